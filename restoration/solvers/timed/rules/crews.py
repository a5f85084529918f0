"""Breaker time: each crew is a lane, and a state has the minute at which it last closed."""

from typing import Any, NamedTuple

import numpy as np

from restoration.numeric import MINUTE_RESOLUTION, Floats
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import EARLIEST, Draft, Kinds
from restoration.solvers.timed.price_tables import Bounds, Counts, Lanes, Scale, price_at

COLUMNS = {"crew": int, "switch": float, "soonest": float, "work": float}
"""`crew` is -1 for none, `soonest` is `ready` as a bound must take it, and `work` is how long an
operation keeps its crew from now on."""
NEVER = -1.0


class Crews(NamedTuple):
    """How many there are, and where their part of a state begins."""

    number: int
    at: int


def encode(draft: Draft) -> Crews:
    """Number the crews."""
    kinds, loads = draft.kinds, [piece.load for piece in draft.pieces]
    names = dict.fromkeys(load.crew for load in loads if load.crew is not None)
    number = {name: place for place, name in enumerate(names)}
    kinds["crew"] = [-1 if load.crew is None else number[load.crew] for load in loads]
    kinds["switch"] = [load.switch_min for load in loads]
    kinds["soonest"] = [draft.problem.roster.at_its_soonest(p).ready_min for p in draft.pieces]
    begin = min(draft.problem.now, draft.problem.horizon)
    kinds["work"] = np.minimum(kinds["switch"], np.maximum(kinds["ready"] - begin, 0))
    draft.gaps.append(lambda a, b: kinds["switch"][b] * (0 <= kinds["crew"][b] == kinds["crew"][a]))
    draft.leaves_gaps |= bool(kinds["switch"].any())
    draft.state += [NEVER] * len(names)
    return Crews(len(names), len(draft.state) - len(names))


@leaf
def ready(crews: Crews, kind: Any, state: Floats, next_up: bool) -> float:
    """When the kind's breaker can close if it is `next_up`, or else at any later place."""
    if kind.crew >= 0 and state[crews.at + kind.crew] >= 0:
        return float(state[crews.at + kind.crew] + kind.switch)
    return float(kind.ready if next_up else kind.soonest)


@leaf
def close(crews: Crews, kind: Any, state: Floats, minute: float, new: Floats) -> None:
    """The crews' part of the state after a closing."""
    for at in range(crews.at, crews.at + crews.number):
        new[at] = state[at]
    if kind.crew >= 0:
        new[crews.at + kind.crew] = minute


@leaf
def no_later(crews: Crews, a: Floats, b: Floats) -> bool:
    """Whether each crew is free as soon after `a` as after `b`."""
    for at in range(crews.at, crews.at + crews.number):
        if a[at] > b[at] + MINUTE_RESOLUTION:
            return False
    return True


@leaf
def lag(crews: Crews, new: Floats, old: Floats, least: float, most: float) -> tuple[float, float]:
    """Widen the range by which `new` is behind `old`."""
    for at in range(crews.at, crews.at + crews.number):
        behind = 0.0 if new[at] == old[at] else new[at] - old[at]
        least, most = min(least, behind), max(most, behind)
    return least, most


@leaf
def forget(crews: Crews, kinds: Kinds, left: Counts, state: Floats, longest: Floats) -> None:
    """Forget how long an idle crew has been idle. `longest` is scratch."""
    if not crews.number:
        return
    for crew in range(crews.number):
        longest[crew] = -1.0
    for k in range(len(left)):
        if left[k] and kinds[k].crew >= 0:
            longest[kinds[k].crew] = max(longest[kinds[k].crew], kinds[k].switch)
    for crew in range(crews.number):
        if longest[crew] < 0:
            state[crews.at + crew] = 0.0
        elif state[crews.at + crew] >= 0:
            state[crews.at + crew] = max(state[crews.at + crew], state[EARLIEST] - longest[crew])


@leaf
def refunded(
    crews: Crews, kinds: Kinds, bounds: Bounds, row: int, scratch: Floats, total: float
) -> float:
    """`total` less the price of each crew's time from when it can begin its next job."""
    free = len(kinds)
    for crew in range(crews.number):
        scratch[free + crew] = np.inf
    for k in range(len(kinds)):
        kind = kinds[k]
        if kind.crew >= 0:
            scratch[free + kind.crew] = min(scratch[free + kind.crew], scratch[k] - kind.work)
    for crew in range(crews.number):
        total += price_at(bounds, row + crew, scratch[free + crew]) - bounds.tables[row + crew, -1]
    return total


class Prices(Lanes):
    def __init__(self, scale: Scale, crews: Crews) -> None:
        super().__init__(scale, crews)
        self.use(crews.number, self.kinds["crew"], self.kinds["work"])
