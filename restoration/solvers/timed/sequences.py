"""Between an order of the problem's pieces and a sequence of the compiled search's jobs."""

from collections.abc import Sequence

from restoration.numeric import Ints
from restoration.solvers.fixed import fixed_order
from restoration.solvers.timed.rules import Rules
from restoration.timing.clock import schedule
from restoration.timing.problem import Problem, deal


class Sequences:
    """For the pieces of some kinds."""

    def __init__(self, problem: Problem, kinds: Sequence[Sequence[int]], rules: Rules) -> None:
        self._problem, self._kinds, self._rules = problem, kinds, rules
        self._kind_of = {index: k for k, kind in enumerate(kinds) for index in kind}

    def of(self, order: Sequence[int]) -> Ints:
        """An order's sequence. A choice that it leaves open goes to the soonest crew."""
        problem = self._problem
        kinds = [self._kind_of[problem.index_of(job)] for job in order]
        jobs: Ints = self._rules.kinds["first_job"][kinds]
        for place, step in enumerate(schedule(problem, order) if problem.has_choice else ()):
            crews = problem.named[step.load].crews
            jobs[place] += 0 if step.crew is None else crews.index(step.crew)
        return jobs

    def dealt(self, sequence: list[int]) -> list[int]:
        """The order of a sequence, or of the start of one."""
        kinds = self._rules.crews.jobs["kind"][sequence]
        order = deal(self._kinds, kinds.tolist())
        if not self._problem.has_choice:
            return order
        choices = (sequence - self._rules.kinds["first_job"][kinds]).tolist()
        return [self._problem.jobs_of(i)[choice] for i, choice in zip(order, choices, strict=True)]

    def completed(self, head: list[int]) -> list[int]:
        """The jobs of `head`, then the other pieces in the fixed order."""
        order = self.dealt(head)
        placed = set(map(self._problem.index_of, order))
        rest = fixed_order(self._problem) if len(order) < len(self._kind_of) else []
        return order + [index for index in rest if index not in placed and index in self._kind_of]
