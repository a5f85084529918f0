"""Local search on a ranking of the pieces, for scenarios in which breakers hold things up.

A change to one crew's jobs shifts all of its later closings, and in a plain order every other
piece then queues behind them. Here a ranking is turned into an order: each crew works down the
ranking, and while a piece waits for its breaker, a lower one that fits in the gap goes first.
"""

from typing import NamedTuple

import numpy as np

from restoration.numeric import MINUTE_TOLERANCE, Floats, Ints
from restoration.solvers.compiled import kernel, leaf
from restoration.solvers.timed.clock import close, closing_minute, ready_minute
from restoration.solvers.timed.draft import COST, EARLIEST
from restoration.solvers.timed.local.annealing import STRANDED
from restoration.solvers.timed.local.moves import crew_of, propose
from restoration.solvers.timed.price_tables import Counts
from restoration.solvers.timed.rules import Rules, kind_of, lag, length, may_go

LOOK_AHEAD = 40
"""Ranks that may fill a gap, or three for each crew if that is more."""
MOST_MISSES = 2
FAR_SHARE = 0.2


class Played(NamedTuple):
    """A ranking and the order that it gives. The last three have an entry before each place."""

    ranking: Ints
    sequence: Ints
    states: Floats
    """With the cost so far."""
    seen: Ints
    """How far down the ranking the choices so far have looked."""
    key: Ints
    """A hash of the closed pieces."""


def unplayed(ranking: Ints, start: Floats) -> Played:
    """A ranking whose order is still to be worked out, and which any trial beats."""
    count = len(ranking)
    states = np.zeros((count + 1, len(start)))
    states[0], states[1:, COST] = start, np.inf
    seen, key = np.full(count + 1, count), np.zeros(count + 1, np.int64)
    return Played(ranking.copy(), np.full(count, -1), states, seen, key)


@leaf
def _choose(
    rules: Rules,
    earliest: Floats,
    state: Floats,
    left: Counts,
    ranking: Ints,
    rest: Ints,
    place: int,
    taken: Ints,
) -> tuple[int, float, int]:
    """Which of the ranks `rest[place:]` closes next and when, and the last one looked at."""
    for crew in range(rules.crews.number):
        taken[crew] = 0
    chosen, minute, gap_ends, misses, at = place, np.inf, np.inf, 0, place
    for at in range(place, min(place + max(LOOK_AHEAD, 3 * rules.crews.number), len(rest))):
        job = ranking[rest[at]]
        k, crew = kind_of(rules, job), crew_of(rules, job)
        if crew >= 0:
            if taken[crew]:
                continue
            taken[crew] = 1
        ready = max(ready_minute(rules, state, job, True), earliest[k])
        if at > place and (ready >= gap_ends or not may_go(rules, left, k, place)):
            continue
        closes = closing_minute(rules, state, job)
        if at == place or closes < gap_ends:
            chosen, minute, gap_ends = at, closes, ready - rules.spacing
            if (closes > ready + 1e-6 and closes < np.inf) or gap_ends <= state[EARLIEST]:
                break
        else:
            misses += 1
            if misses == MOST_MISSES:
                break
    return chosen, minute, at


@kernel
def anneal(
    rules: Rules,
    earliest: Floats,
    keys: Ints,
    now: Played,
    trial: Played,
    best: Ints,
    best_cost: float,
    draws: Floats,
    heat: float,
) -> float:
    """Try one move for each row of four uniform `draws`. Returns the cost of `best`."""
    n = len(best)
    rest, left = np.empty(n, np.int64), np.empty(len(rules.kinds), np.int32)
    taken, ranking = np.empty(rules.crews.number, np.int64), trial.ranking
    for draw in draws:
        for at in range(n):
            ranking[at] = now.ranking[at]
        low, high = propose(rules, now.ranking, draw, FAR_SHARE, ranking, rest)
        if low > high:
            continue
        first = 0
        while now.seen[first + 1] < low:
            first += 1
        _remaining(ranking, now.sequence, first, rules, left, rest)
        allowed, end, same = -heat * np.log(1 - draw[3]), first, True
        state, seen, key = now.states[first], now.seen[first] if first else 0, now.key[first]
        while end < n:
            chosen, minute, last = _choose(rules, earliest, state, left, ranking, rest, end, taken)
            job, seen = ranking[rest[chosen]], max(seen, rest[last])
            for at in range(chosen, end, -1):
                rest[at] = rest[at - 1]
            left[kind_of(rules, job)] -= 1
            key += keys[kind_of(rules, job)]
            same &= job == now.sequence[end]
            trial.sequence[end] = job
            end += 1
            trial.seen[end], trial.key[end] = seen, key
            close(rules, state, job, minute, trial.states[end])
            trial.states[end, COST] = min(trial.states[end, COST], state[COST] + STRANDED)
            state = trial.states[end]
            if end < n and rest[end] > high and key == now.key[end]:
                dearer = state[COST] - now.states[end, COST] > allowed
                if same or (dearer and lag(rules, state, now.states[end])[0] > -MINUTE_TOLERANCE):
                    break
        if state[COST] - now.states[end, COST] <= allowed:
            for at in range(low, high + 1):
                now.ranking[at] = ranking[at]
            for place in range(first + 1, end + 1):
                now.sequence[place - 1] = trial.sequence[place - 1]
                now.seen[place], now.key[place] = trial.seen[place], trial.key[place]
                for at in range(length(rules, trial.states[place])):
                    now.states[place, at] = trial.states[place, at]
            if now.states[n, COST] < best_cost:
                best_cost = now.states[n, COST]
                for place in range(n):
                    best[place] = now.sequence[place]
    return best_cost


@leaf
def _remaining(
    ranking: Ints, sequence: Ints, first: int, rules: Rules, left: Counts, rest: Ints
) -> None:
    """Fill `left` and `rest[first:]` with what is still off after `sequence[:first]`."""
    for k in range(len(left)):
        left[k] = 0
    for place in range(first):
        left[kind_of(rules, sequence[place])] -= 1
    for rank in range(len(ranking)):
        left[kind_of(rules, ranking[rank])] += 1
        if left[kind_of(rules, ranking[rank])] > 0:
            rest[first] = rank
            first += 1
