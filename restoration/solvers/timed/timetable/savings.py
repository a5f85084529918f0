"""Kernels for the MW that stand unused while a piece waits for all that it will draw.

`draws` is the least that each kind draws if it closes within a step of each point, and `rise` the
most by which spare power grows in each step. Only the last `lead` steps before a closing count.
"""

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf, lean_kernel


@leaf
def mean_saved(mw: float, gained: float) -> float:
    """The mean over a step at whose end `mw` stand unused, and in which at most so much came."""
    return mw * mw / (2 * gained) if mw < gained else mw - gained / 2


@lean_kernel
def charge(
    draws: Floats, rise: Floats, lead: int, prices: Floats, windows: Ints, priced: Floats
) -> None:
    last = -lead - 1
    for point in range(1, len(rise) - 1):
        last = point - 1 if prices[point - 1] else last
        for k in range(len(draws) if last >= point - lead else 0):
            if windows[k, 0] <= point <= windows[k, 1]:
                mw, step, total = draws[k, point], point - 1, 0.0
                while mw > 0 and step >= max(point - lead, 0):
                    total += prices[step] * mean_saved(mw, rise[step])
                    mw, step = mw - rise[step], step - 1
                priced[k, point] += total


@lean_kernel
def use(draws: Floats, rise: Floats, lead: int, closings: Floats, used: Floats) -> None:
    for k in range(len(draws)):
        for point in range(len(rise) - 1):
            mw, step, share = draws[k, point], point - 1, closings[k, point]
            while share and mw > 0 and step >= max(point - lead, 0):
                used[step] += share * mean_saved(mw, rise[step])
                mw, step = mw - rise[step], step - 1


@lean_kernel
def allow_for_sag(
    draws: Floats, rise: Floats, lead: int, prices: Floats, windows: Ints, priced: Floats
) -> None:
    """Between two points the charge can sag below their line, so both are lowered by that much.

    It bends up while the saving begins in a step where a MW is saved at a higher price than in the
    last. A bend at a share s of the way sags by at most s, and a quarter, of its change of slope.
    """
    for k in range(len(draws)):
        before = 0.0
        for point in range(windows[k, 0], min(windows[k, 1] + 1, len(rise))):
            sag, own = 0.0, rise[point]
            mw, step = (
                draws[k, point + 1] if point < min(windows[k, 1], len(rise) - 1) else 0.0,
                point - 1,
            )
            while own and mw > 0 and step >= max(point - lead, 0):
                swept = min(mw, own) - max(mw - rise[step], 0.0)
                if swept >= 0:
                    share = swept / rise[step] if rise[step] else 1.0
                    bend = own * prices[step] * share - prices[point] * swept
                    sag += max(bend, 0.0) * min(mw / own, 0.25)
                mw, step = mw - rise[step], step - 1
            priced[k, point] -= max(sag, before)
            before = sag
