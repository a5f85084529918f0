"""A first order from the relaxed timetable: of the pieces that can close soon, the most urgent.

Where settling or power is scarce, the timetable's own order would waste it, since every piece waits
for the one ahead. Here none waits long while another could close.
"""

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import kernel
from restoration.solvers.timed.clock import close, closing_minute, ready_minute
from restoration.solvers.timed.draft import COST
from restoration.solvers.timed.local.moves import crew_of, handed
from restoration.solvers.timed.rules import Rules, kind_of, may_go
from restoration.solvers.timed.timetable.grid import Grid
from restoration.solvers.timed.timetable.routes import Walk

LOOK_AHEAD = 500


def along(rules: Rules, sequence: Ints, walks: list[Walk], grid: Grid, minutes: Floats) -> Ints:
    """The sequence with the crews of some routes, whose minutes replace those in `minutes`.

    A kind that is on several goes by the stop that is nearest to its minute.
    """
    stops: dict[int, tuple[float, int, float]] = {}
    for crew, kinds, points in walks:
        for k, minute in zip(kinds, grid.minutes[points].tolist(), strict=True):
            stop = abs(minute - minutes[k]), crew, minute
            stops[k] = min(stop, stops.get(k, stop))
    jobs = sequence.tolist()
    for place, k in enumerate(rules.crews.jobs["kind"][sequence].tolist()):
        if k in stops and rules.kinds[k]["count"] == 1:
            _, crew, minutes[k] = stops[k]
            jobs[place] = handed(rules, jobs[place], crew)
    return np.array(jobs)


@kernel
def dispatch(
    rules: Rules, start: Floats, ranking: Ints, urgency: Floats, patience: float, order: Ints
) -> float:
    """Write an `order` of the jobs in `ranking`, which each crew works down. Returns its cost.

    The next is the kind with the least `urgency` that can close within `patience` of the soonest.
    """
    state, new, minutes = start.copy(), start.copy(), np.empty(LOOK_AHEAD)
    left, taken = np.empty(len(rules.kinds), np.int32), np.empty(rules.crews.number, np.int64)
    for k in range(len(left)):
        left[k] = rules.kinds[k].count
    for place in range(len(order)):
        order[place] = ranking[place]
    for place in range(len(order)):
        for crew in range(len(taken)):
            taken[crew] = 0
        soonest, count = np.inf, min(LOOK_AHEAD, len(order) - place)
        for at in range(count):
            job, minutes[at] = order[place + at], np.inf
            crew = crew_of(rules, job)
            if crew < 0 or not taken[crew]:
                in_time = ready_minute(rules, state, job, True) <= soonest + patience
                if in_time and may_go(rules, left, kind_of(rules, job), place):
                    minutes[at] = closing_minute(rules, state, job)
                    soonest = min(soonest, minutes[at])
            if crew >= 0:
                taken[crew] = 1
        chosen, least = 0, np.inf
        for at in range(count if soonest < np.inf else 0):
            own = urgency[kind_of(rules, order[place + at])]
            if minutes[at] <= soonest + patience and own < least:
                chosen, least = at, own
        job = order[place + chosen]
        for at in range(place + chosen, place, -1):
            order[at] = order[at - 1]
        order[place] = job
        left[kind_of(rules, job)] -= 1
        close(rules, state, job, minutes[chosen], new)
        state, new = new, state
    return float(state[COST])
