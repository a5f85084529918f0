"""The baselines under a secure dispatch: the same lists, with pieces that wait for the network."""

import math

from restoration.errors import NoPlanError
from restoration.network.secure.clock import Fleet, SecureClock
from restoration.network.secure.points import OperatingPoint
from restoration.plans import Step, Wait
from restoration.solvers.fixed import fixed_order
from restoration.solvers.ranked import ranked_steps
from restoration.stages import announce
from restoration.timing.problem import Problem
from restoration.watch import Watch, overtime


def by_list(
    problem: Problem, fleet: Fleet, method: str, watch: Watch
) -> tuple[tuple[Step, ...], tuple[OperatingPoint, ...]]:
    """The steps of "fixed" or of "ranked", and their dispatch."""
    clock, count, steps = SecureClock(problem, fleet), len(problem.pieces), list[Step]()
    made = (clock.close(problem.pieces[index]) for index in fixed_order(problem, clock=clock))
    if method == "ranked":
        made = (step for step, _ in ranked_steps(problem, lambda: False, clock))
    with overtime():
        for step in made:
            if step.cost == math.inf:
                cause = f"waits for ever for {step.waited_for}"
                if step.waited_for == Wait.NETWORK:
                    cause = f"finds no dispatch that passes: at best {clock.obstacle}"
                raise NoPlanError(
                    f"in the {method} order {step.load!r} {cause}; set horizon_min to leave load "
                    "unserved"
                )
            steps.append(step)
            announce(f"the {method} order: {len(steps):,} of {count:,} pickups have a dispatch")
    if len(steps) < count and watch.interrupted:
        raise KeyboardInterrupt
    if len(steps) < count:
        raise NoPlanError(
            f"the time limit came when {len(steps):,} of the {count:,} pickups of "
            f"the {method} order had a dispatch"
        )
    return tuple(steps), tuple(found.point for found in clock.found)
