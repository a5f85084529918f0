"""The price of power: at every minute, supply covers what is back and what is being saved up.

A piece cannot close bit by bit as supply rises. Before it does, the MW that it will draw must stand
unused, less what supply can still rise and surges can still fall by then. It pays for those too.

How fast surges fall depends on the order, so there are several outlooks, each with its own price.
The first allows for the fastest fall of any order. Each other looks only a few minutes ahead, and
takes the surges as they will be by then.
"""

import numpy as np

from restoration.numeric import Floats, Ints, mw_tolerance
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import LEVEL, Kinds
from restoration.solvers.timed.price_tables import OUTLOOK, Bounds, price_at
from restoration.solvers.timed.rules import cold_load
from restoration.solvers.timed.timetable import savings
from restoration.solvers.timed.timetable.charges import Charges, Use
from restoration.timing.supply import Supply
from restoration.watch import paced

AT_POINT, MEAN, RATE, RISE, PRICED = range(5)
"""Rows of `Bounds.supply`: the MW at each point, their mean in the step from there, the most by
which they and by which spare power can rise in it, and for each outlook the price of all supply
from there on."""
LONGEST_LEAD = 64
AHEAD = 0.4, 0.8, 1.6
"""The further outlooks, in the minutes that supply takes to rise by a typical piece."""


class Power:
    """The first resources. They have no price if there is enough for everything from the start."""

    def __init__(
        self,
        supply: Supply,
        surges: cold_load.Surges,
        kinds: Kinds,
        start: Floats,
        charges: Charges,
    ) -> None:
        grid, counts, drawn = charges.grid, kinds["count"], kinds["mw"] * (1 + kinds["excess"])
        edges = np.append(grid.minutes, grid.minutes[-1] + grid.step_min)
        rows, (past, fall) = _supplied(supply, edges), cold_load.of_the_past(surges, start, edges)
        spare = rows[AT_POINT] - start[LEVEL]
        relief = cold_load.most_relief(surges, kinds, edges, np.maximum(spare, 0))
        rows[RISE, :-1] += (relief[1:] + fall[:-1]) * grid.step_min
        self.supply = rows[:, :-1].copy()
        scarce = (spare - past < (drawn * counts).sum())[:-1]
        stock = np.where(scarce & (spare >= past)[:-1], rows[MEAN, :-1] - start[LEVEL], np.nan)
        use = Use(float(counts.sum()), float(np.average(kinds["mw"], weights=counts)))
        leads = [LONGEST_LEAD] if scarce.any() else []
        if leads and relief.any():
            rise = max(float(self.supply[RATE, scarce].mean()), 1e-300)
            steps = float(np.average(drawn, weights=drawn * counts)) / rise
            leads += sorted(
                {round(min(share * steps, LONGEST_LEAD)) - 1 for share in AHEAD} - {-1, 0, 1}
            )
        self.outlooks, self._draws = np.zeros(len(leads), OUTLOOK), []
        self._resources: list[int] = []
        for number, lead in enumerate(leads):
            minutes = (lead + 1) * grid.step_min if number else 0.0
            then = cold_load.of_the_past(surges, start, edges[1:] + minutes)[0]
            row = charges.add_resource(stock - then, use)
            self.outlooks[number] = row, lead, RATE if number else RISE, minutes
            self._resources.append(charges.resource(row))
            self._draws.append(
                kinds["mw"][:, None] + cold_load.add_charges(surges, kinds, charges, row, minutes)
            )
            for k in paced(range(len(kinds))):
                charges.add(k, row, 0, kinds[k]["mw"])

    def charge(self, prices: Floats, windows: Ints, priced: Floats, exact: bool) -> None:
        """Add the price of what is saved up for each kind. It is a true bound only if `exact`."""
        for outlook, draws, resource in zip(
            self.outlooks, self._draws, self._resources, strict=True
        ):
            given = draws, self.supply[outlook["rise"]], int(outlook["lead"]), prices[resource]
            savings.charge(*given, windows, priced)
            if exact:
                savings.allow_for_sag(*given, windows, priced)

    def use(self, closings: Floats, used: Floats) -> None:
        """Add what is saved up in each step."""
        for outlook, draws, resource in zip(
            self.outlooks, self._draws, self._resources, strict=True
        ):
            savings.use(
                draws, self.supply[outlook["rise"]], int(outlook["lead"]), closings, used[resource]
            )

    def priced_supply(self, prices: Floats) -> Floats:
        """`Bounds.supply`."""
        worth = prices[self._resources] * self.supply[MEAN]
        return np.vstack([self.supply, worth[:, ::-1].cumsum(axis=1)[:, ::-1]])


def _supplied(supply: Supply, edges: Floats) -> Floats:
    minutes = np.union1d(edges, np.clip(supply.minutes, edges[0], edges[-1]))
    mw = np.interp(minutes, supply.minutes, supply.mw)
    mw += 4 * mw_tolerance(mw) + 4 * mw_tolerance(supply.mw[-1])
    points, step = minutes.searchsorted(edges), edges[1] - edges[0]
    rates = np.array(supply.rates)[np.searchsorted(supply.minutes, minutes[:-1], "right") - 1]
    rows = np.zeros((PRICED, len(edges)))
    rows[AT_POINT] = mw[points]
    rows[MEAN, :-1] = np.add.reduceat(np.diff(minutes) / step * (mw[1:] + mw[:-1]) / 2, points[:-1])
    rows[RATE, :-1] = rows[RISE, :-1] = np.maximum.reduceat(rates, points[:-1]) * step
    return rows


@leaf
def refund(surges: cold_load.Surges, bounds: Bounds, state: Floats, minute: float) -> float:
    """At least the price of the power that the closed pieces leave, if none closes by `minute`."""
    total, at, supply = 0.0, (minute - bounds.begin) / bounds.step_min, bounds.supply
    for number in range(len(bounds.outlooks) if at < supply.shape[1] - 1 else 0):
        outlook, step = bounds.outlooks[number], int(at)
        table, share = bounds.tables[outlook.row], at - step
        if not table[max(step - outlook.lead - 1, 0)]:
            continue
        total += supply[PRICED + number, step]
        total -= share * (table[step] - table[step + 1]) * supply[AT_POINT, step]
        total -= state[LEVEL] * price_at(bounds, outlook.row, minute)
        surging, paid = cold_load.paid(surges, bounds, outlook.row, state, minute, outlook.minutes)
        most = min(supply[AT_POINT, step] + share * supply[RATE, step], supply[AT_POINT, step + 1])
        spare, total = most - state[LEVEL] - surging, total - paid
        for back in range(step, max(step - outlook.lead - 2, -1), -1):
            if spare <= 0:
                break
            gained = share * supply[outlook.rise, back]
            total += share * (table[back] - table[back + 1]) * savings.mean_saved(spare, gained)
            spare, share = spare - gained, 1.0
    return float(total)
