"""Runs the local searches, from the roughest to the exact one, and offers what they find."""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.search import Work
from restoration.solvers.timed.draft import COST
from restoration.solvers.timed.local import annealing, crew_lists, dispatching, gap_filling
from restoration.solvers.timed.rules import Rules
from restoration.solvers.timed.timetable.relaxation import Payments
from restoration.solvers.timed.timetable.windows import links_in_order

Heats = tuple[float, float]
"""The first and the last, as shares of what a typical piece has at stake."""

LISTING, ROUGH, RANKING = (2.0, 0.02), (0.3, 0.01), (0.05, 0.005)
HOT, POLISHING, COLD = (0.1, 0.002), (0.01, 0.0003), (1e-12, 1e-12)
WAITING_PAYS = 0.1
CHOOSING = (0.6, 0.01), (0.15, 0.003), (0.04, 0.001)
FREE_SHARE = 0.8
"""Of the runs on the lists of crews that do not drive, those in which the soonest is taken."""
STIRRING = 7e-6
"""The first heat, for each move that a piece gets."""
UNTRIED, WANING = 1e6, 0.6
"""The promise of a way to search at first, and beside the least once it has saved nothing."""
DISPATCHES, BEGINNINGS = 30, 6
MOVES_PER_PIECE = 330
STRETCH = 200_000
"""Moves times pieces between two yields."""
MOVES_PER_NODE = 20
"""Of the plain search. The others count by the time that they take beside it."""


class LocalSearch:
    """Gives each good sequence of jobs, with its cost, to `offer`."""

    def __init__(
        self,
        rules: Rules,
        start: Floats,
        earliest: Floats,
        scale: float,
        offer: Callable[[Ints, float], None],
    ) -> None:
        self._rules, self._start, self._earliest = rules, start, earliest
        self.scale, self._offer, self._least = scale, offer, math.inf
        self._chooses = len(rules.crews.jobs) > len(rules.kinds)
        self._are_alike = self._chooses and not rules.crews.sites
        is_powered = rules.knots[0, 3] == math.inf and not rules.spacing
        self._lists_are_exact = is_powered and rules.crews.number and not rules.deadlines
        ways = {
            self._dispatched: rules.leaves_gaps,
            self._listed: rules.leaves_gaps and rules.crews.number,
            self._begun: self._are_alike,
            self._stirred: True,
            self._ranked: rules.leaves_gaps and not self._lists_are_exact,
        }
        self._promise = {way: UNTRIED for way, applies in ways.items() if applies}
        """What each way of searching has lately saved, for its effort."""
        self._count = int(rules.kinds["count"].sum())
        self._weight = (self._count / 45 if rules.timed else 1) / MOVES_PER_NODE
        self._random = np.random.default_rng(0)
        self._keys = self._random.integers(1, 2**62, len(rules.kinds))
        self._payments: Payments | None = None
        self._links = links_in_order(rules)

    def begin(self, sequence: Ints) -> Work:
        """A quick improvement, before there are prices."""
        if self._rules.leaves_gaps:
            yield from self._rank(sequence, min(30 * self._count, 4000), ROUGH)
        else:
            hot = self._rules.timed and self._count < 300
            yield from self.reorder(sequence, min(self._count**3, 60_000), HOT if hot else COLD)

    def use_prices(self, payments: Payments) -> None:
        """Prices let the crews' lists be searched alone, and say when pieces should close."""
        self._payments = payments

    def improve(self, sequence: Ints, effort: float) -> Work:
        """One round. An `effort` of 1 gives a hundred pieces about two seconds."""
        size = effort * min(self._count, 100) * min(1, self._count / 30)
        if not self._rules.timed:
            yield from self.reorder(sequence, int(3000 * size))
            return
        is_blind = self._chooses and not (self._payments and self._payments.walks)
        ways = [way for way in self._promise if not (is_blind and way == self._dispatched)]
        way, before = max(ways, key=self._promise.__getitem__), self._least
        yield from way(sequence, size)
        saved = (before - self._least) / (effort * self.scale) if self._least < before else 0.0
        self._promise[way] = min(saved, UNTRIED / 2) or WANING * min(self._promise.values())

    def _stirred(self, sequence: Ints, size: float) -> Work:
        """The order itself, as hot as there are moves to cool it again."""
        moves = int(6000 * size)
        heat = min(STIRRING * moves / self._count, HOT[0]) * 3.0 ** self._random.integers(-1, 2)
        yield from self.reorder(sequence, moves, (heat, heat / 20))

    def _ranked(self, sequence: Ints, size: float) -> Work:
        sequence = yield from self._rank(sequence, int(500 * size), RANKING)
        yield from self._polished(sequence, size)

    def _polished(self, sequence: Ints, size: float) -> Work:
        moves = max(int(1500 * size), 100 * min(self._count, 1000))
        heat = min(POLISHING[0], 5 * STIRRING * moves / self._count)
        yield from self.reorder(sequence, moves, (heat, POLISHING[1]))

    def _listed(self, sequence: Ints, size: float) -> Work:
        """The best of several runs. Where crews are chosen they are longer, and begin cooler."""
        moves = 8000 * size
        length = int(max(MOVES_PER_PIECE * min(self._count, 300), moves / 3 * self._chooses))
        runs = max(1, int(moves / length))
        heats = [CHOOSING[n] for n in self._random.integers(len(CHOOSING), size=runs)]
        starts = [(sequence, span if self._chooses else LISTING) for span in heats]
        yield from self._on_lists(starts, length, size)

    def _begun(self, sequence: Ints, size: float) -> Work:
        """For crews that do not drive: short runs from the order in which pieces would begin."""
        starts, switch = [], self._rules.kinds["switch"]
        for heat in np.geomspace(0.03, 0.001, BEGINNINGS):
            minutes = self._minutes(self._random.uniform(0.2, 0.8))
            minutes[: len(switch)] -= switch
            starts.append((self._ranked_by(sequence, minutes), (heat, heat / 10)))
        yield from self._on_lists(starts, int(8000 * size / BEGINNINGS) + 1, size)

    def _on_lists(self, starts: list[tuple[Ints, Heats]], moves: int, size: float) -> Work:
        assert self._payments is not None
        estimates = crew_lists.estimate(self._payments, WAITING_PAYS * self.scale)
        best, least = starts[0][0].copy(), math.inf
        for start, span in starts:
            now, free = start.copy(), self._are_alike and self._random.random() < FREE_SHARE
            heats = self.scale * np.geomspace(*span, moves)
            for part in np.array_split(heats, 1 + moves * self._count // (5 * STRETCH)):
                yield math.ceil(len(part) * self._weight / 2.5)
                given = now, best, least, self._random.random((len(part), 4)), part, free
                least = crew_lists.anneal(self._rules, estimates, *given)
        self._keep(best, float(annealing.play(self._rules, self._start, best)[:, COST].sum()))
        if not self._lists_are_exact:
            best = yield from self._rank(best, int(200 * size), RANKING)
            yield from self._polished(best, size)

    def _dispatched(self, sequence: Ints, size: float) -> Work:
        """The best of several, each with its own idea of what is soon and what is urgent."""
        assert self._payments is not None
        rules, grid, walks = self._rules, self._payments.grid, self._payments.walks
        lead = rules.kinds["switch"] / 2 * (rules.crews.jobs["crew"][rules.kinds["first_job"]] >= 0)
        usual, best, least = (grid.minutes[-1] - grid.begin) / self._count, sequence, math.inf
        for turn in range(max(1, min(DISPATCHES, 20_000 // self._count))):
            yield 3 + self._count * min(self._count, dispatching.LOOK_AHEAD) // 1500
            share, haste, wait = self._random.random(3)
            minutes, ranking, order = self._minutes(0.2 + 0.6 * share), sequence, sequence.copy()
            if walks and self._chooses:
                ranking = dispatching.along(rules, ranking, walks[turn % len(walks)], grid, minutes)
            ranking = self._ranked_by(ranking, minutes)
            urgency, patience = minutes[: len(lead)] - haste * lead, 4 * usual * wait**3
            given = ranking, urgency, max(0.99 * rules.spacing, patience), order
            if (cost := dispatching.dispatch(rules, self._start, *given)) < least:
                best, least = order, cost
        yield from self._polished(best, size * (2 if self._chooses else 1))

    def _minutes(self, share: float) -> Floats:
        """By when the relaxed timetable has closed this share of each kind."""
        assert self._payments is not None
        closed = self._payments.closings.cumsum(axis=1)
        minutes: Floats = self._payments.grid.minutes[(closed >= share * closed[:, -1:]).argmax(1)]
        return minutes

    def _ranked_by(self, sequence: Ints, minutes: Floats) -> Ints:
        """In the order of the minutes, which are first put off as levels and precedence need."""
        for first, second, _ in self._links:
            minutes[second] = max(minutes[second], minutes[first])
        places: Ints = minutes[self._rules.crews.jobs["kind"][sequence]].argsort(kind="stable")
        return sequence[places]

    def reorder(self, sequence: Ints, moves: int, heats: Heats = COLD) -> Work:
        """Anneal the order itself."""
        states = annealing.play(self._rules, self._start, sequence)
        sequence, best, cost = sequence.copy(), sequence.copy(), float(states[:, COST].sum())
        for draws, heat in self._stretches(moves, heats, 1):
            yield math.ceil(len(draws) * self._weight)
            cost = annealing.anneal(self._rules, sequence, states, best, cost, draws, heat)
            self._keep(best, cost)

    def _rank(self, sequence: Ints, moves: int, heats: Heats) -> Generator[int, None, Ints]:
        now, trial = (gap_filling.unplayed(sequence, self._start) for _ in range(2))
        best, cost = sequence.copy(), math.inf
        for draws, heat in self._stretches(moves, heats, 5):
            yield math.ceil(9 * len(draws) * self._weight)
            cost = gap_filling.anneal(
                self._rules, self._earliest, self._keys, now, trial, best, cost, draws, heat
            )
            self._keep(best, cost)
        return best

    def _keep(self, sequence: Ints, cost: float) -> None:
        self._least = min(self._least, cost)
        self._offer(sequence, cost)

    def _stretches(self, moves: int, heats: Heats, weight: int) -> Iterator[tuple[Floats, float]]:
        """Random numbers for a few moves at a time, with a heat that falls."""
        stretch = max(MOVES_PER_NODE, min(STRETCH // (weight * self._count), moves // 30))
        for heat in np.geomspace(*heats, math.ceil(moves / stretch)):
            yield self._random.random((stretch, 4)), float(self.scale * heat)
