"""Lower bounds for plans that wait: each piece at its best, and what a network must delay."""

from collections.abc import Generator, Iterable
from functools import cache

import numpy as np

from restoration.network.secure.clock import Fleet
from restoration.network.secure.relaxation import Period, Relaxation
from restoration.numeric import Floats, Ints, mw_tolerance
from restoration.timing.problem import Problem
from restoration.watch import keep_time

PROGRAMS, SLICES = 24, 1500


def back_mw(problem: Problem, back: Iterable[int]) -> Floats:
    """The MW of each load, with these pieces and those that closed before planning."""
    mw = dict.fromkeys(problem.scenario.load_named, 0.0)
    for name, size, *_ in problem.closed:
        mw[name] += size
    for index in back:
        mw[problem.pieces[index].load.name] += problem.pieces[index].mw
    return np.array(list(mw.values()))


class LeastLosses:
    """A curve may step down, so a piece that waits may cost less than it would have."""

    def __init__(self, problem: Problem, fleet: Fleet) -> None:
        self._problem = problem
        waits = (
            fleet.settled_min - problem.supply.minutes[-1] + len(problem.pieces) * fleet.surging_min
        )
        self._latest = min(problem.latest + waits, problem.horizon)
        self.of = cache(self._of)

    def _of(self, index: int, minute: float) -> float:
        return self._problem.least_loss_from(self._problem.pieces[index], minute, self._latest)

    def from_each(self, minutes: Floats) -> Floats:
        """The same for every piece (rows) and some ascending minutes (columns)."""
        edges = np.append(minutes, max(minutes[-1], self._latest))
        least = self._problem.least_costs(self._problem.pieces, edges)
        return np.minimum.accumulate(least[:, ::-1], axis=1)[:, ::-1]

    def most_gained(self) -> float:
        """What all pieces together can save by closing later than the timing rule has them."""
        problem, total = self._problem, 0.0
        for load, mw, _, _ in problem.pieces:
            span = [t - load.tripped_at_min for t in (min(problem.now, self._latest), self._latest)]
            total += mw * sum(
                s * problem.scenario.costs[n].largest_fall(*span) for n, s in load.cost
            )
        return total


def sliced_bound(
    problem: Problem, relaxation: Relaxation, losses: LeastLosses, closings: Floats
) -> Generator[int, None, tuple[float, Floats]]:
    """A bound, and for each piece how late the relaxation would have it.

    In each slice of time, the loss grows by at least that of the pieces that are off when the most
    valuable shares of them are on. `closings` are a plan's minutes, near which slices are thin.
    """
    last = min(float(closings.max()), problem.horizon)
    marks = np.unique(np.clip([*closings, *relaxation.begins, problem.now], problem.now, last))
    by_count = np.interp(np.linspace(0, len(marks) - 1, SLICES), np.arange(len(marks)), marks)
    minutes = np.unique([*by_count, *marks, *np.linspace(problem.now, last, SLICES // 3)])
    least, sizes = losses.from_each(minutes), np.array([piece.mw for piece in problem.pieces])
    growth = np.diff(least, axis=1)
    place = {name: number for number, name in enumerate(problem.scenario.load_named)}
    owners = np.array([place[piece.load.name] for piece in problem.pieces])
    before, whole = back_mw(problem, ()), back_mw(problem, range(len(sizes)))
    ends = np.flatnonzero(np.isin(minutes[1:], relaxation.begins))
    chosen = np.union1d(np.linspace(0, len(minutes) - 2, PROGRAMS).astype(int), ends)
    lateness, since = np.zeros(len(sizes)), problem.now
    for column in chosen.tolist() if len(minutes) > 1 else ():
        yield 1
        minute = float(minutes[column + 1])
        values = np.zeros(len(whole))
        values[owners] = growth[:, column] / sizes
        period = next(relaxation.periods(minute))
        mw = period.cut(minute, before, whole, values, problem.supply.stretch(minute)[0])[1]
        off = 1 - np.clip((mw - before)[owners] / (whole - before)[owners], 0, 1).round(2)
        lateness, since = lateness + off * (minute - since), minute
    saved = np.zeros(len(minutes) - 1)
    for period in relaxation.periods():
        if period.begin >= last:
            break
        yield 0
        later = minutes[1:] > period.begin
        most = _most_saved(problem, period, minutes[1:][later], growth[:, later], owners, before)
        saved[later] = np.maximum(saved[later], most)
    return float(least[:, -1].sum() - saved.sum()), lateness


def _most_saved(
    problem: Problem, period: Period, minutes: Floats, growth: Floats, owners: Ints, before: Floats
) -> Floats:
    """For each slice, the most that is saved by a state that passed in the period, by its end."""
    sizes = np.array([piece.mw for piece in problem.pieces])
    moments, again = np.unique(np.minimum(minutes, period.end), return_inverse=True)
    supply = np.array([problem.supply.stretch(minute)[0] for minute in moments])
    supply += mw_tolerance(supply) - problem.closed_mw
    most = _knapsacks(growth, sizes, supply[again])
    least_mw, most_mw = (
        np.array(side) for side in zip(*map(period.range_at, moments), strict=True)
    )
    for cut in period.cuts:
        keep_time()
        room = cut.earned(least_mw, most_mw) - cut.by_load @ before
        most = np.minimum(most, _knapsacks(growth, cut.by_load[owners] * sizes, room[again]))
    return most


def _knapsacks(values: Floats, weights: Floats, room: Floats) -> Floats:
    """For each column of values, the most that shares of the rows give within its room."""
    free = weights <= 0
    room, taken = room - weights[free].sum(), values[free].sum(axis=0)
    values, weights = values[~free], weights[~free]
    order = np.argsort(-values / weights[:, None], axis=0)
    filled = weights[order].cumsum(axis=0)
    shares = np.clip((room - filled) / weights[order] + 1, 0, 1)
    best = taken + (np.take_along_axis(values, order, axis=0) * shares).sum(axis=0)
    return np.where(room >= 0, best, 0.0)
