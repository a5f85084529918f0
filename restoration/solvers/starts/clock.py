"""The timing rule with starts, compiled. A state keeps the stretch of supply that it is in."""

import numpy as np

from restoration.numeric import MINUTE_TOLERANCE, Floats, mw_tolerance
from restoration.solvers.compiled import leaf
from restoration.solvers.starts.units import Units, output, row_at, synchronises
from restoration.solvers.timed.clock import close, next_try, ready_minute
from restoration.solvers.timed.draft import COST, LEVEL
from restoration.solvers.timed.rules import Rules, kind_of
from restoration.solvers.timed.rules.black_start import (
    CRANKED,
    LARGEST,
    RATE,
    SINCE,
    SUPPLY,
    SYNCHRONISES,
    UNTIL,
    WANTED,
)


@leaf
def act(rules: Rules, units: Units, state: Floats, job: int, new: Floats) -> float:
    """Write into `new` the state after a job, with that job's cost alone. Returns its minute."""
    k, at = kind_of(rules, job), rules.black_start
    kind = rules.kinds[k]
    for place in range(at, at + SYNCHRONISES + len(units.each)):
        new[place] = state[place]
    is_optional = kind.unit >= 0 and kind.due == np.inf
    minute = np.inf
    if state[at + WANTED] or not is_optional:
        minute = _first_minute(rules, units, state, job, new)
    own, state[COST] = state[COST], 0.0
    close(rules, state, job, minute, new)
    state[COST] = own
    if is_optional:
        new[COST] = 0.0
    else:
        new[at + WANTED] -= 1
    if kind.unit >= 0 and minute < np.inf:
        begins = synchronises(units, units.each[kind.unit], minute)
        new[at + SYNCHRONISES + kind.unit] = begins
        new[at + CRANKED] += kind.mw
        new[at + UNTIL] = min(new[at + UNTIL], begins)
    return minute


@leaf
def _first_minute(rules: Rules, units: Units, state: Floats, job: int, new: Floats) -> float:
    kind, at = rules.kinds[kind_of(rules, job)], rules.black_start
    minute, needed = ready_minute(rules, state, job, True), state[LEVEL] + kind.mw
    if kind.unit >= 0:
        minute = max(minute, units.each[kind.unit].ready)
    slack = mw_tolerance(needed - state[at + CRANKED])
    while minute <= rules.horizon + MINUTE_TOLERANCE and minute < np.inf:
        if minute >= new[at + UNTIL]:
            _enter_stretch(rules, units, new, minute)
        rate = new[at + RATE]
        spare = new[at + SUPPLY] + rate * (minute - new[at + SINCE]) - needed
        stretch = spare, rate, new[at + LARGEST], new[at + UNTIL]
        later = next_try(rules, state, kind, minute, stretch, slack)
        if later == minute:
            return min(minute, rules.horizon)
        minute = later
    return np.inf


@leaf
def _enter_stretch(rules: Rules, units: Units, state: Floats, minute: float) -> None:
    base, steps, at = units.base, units.steps, rules.black_start
    knot, row = row_at(base[:, 0], minute), row_at(steps.minutes, minute)
    rate, rated, online, gained = base[knot, 2], base[knot, 3], 0, 0.0
    supply = base[knot, 1] + rate * (minute - base[knot, 0])
    until = base[knot + 1, 0] if knot + 1 < len(base) else np.inf
    for number in range(len(units.each)):
        unit, begins = units.each[number], state[at + SYNCHRONISES + number]
        if begins > minute:
            until = min(until, begins)
            continue
        mw, rise, end = output(units, unit, begins, minute)
        supply, rate, until, rated = supply + mw, rate + rise, min(until, end), rated + unit.rated
        if not steps.exact:
            gained += steps.gains[row, number]
        elif steps.of_sets.shape[1] > 1:
            online += 1 << number
    largest = steps.of_sets[row, online] + gained
    if rules.step_limit < np.inf:
        largest = min(largest, rules.step_limit * rated)
    state[at + SINCE], state[at + SUPPLY], state[at + RATE] = minute, supply, rate
    state[at + UNTIL], state[at + LARGEST] = until, largest


@leaf
def supply_lag(rules: Rules, units: Units, new: Floats, old: Floats) -> tuple[float, float]:
    """The least and the most by which a unit synchronises later after `new` than after `old`."""
    least = most = 0.0
    first = rules.black_start + SYNCHRONISES
    for at in range(first, first + len(units.each)):
        if new[at] != old[at]:
            least, most = min(least, new[at] - old[at]), max(most, new[at] - old[at])
    return least, most
