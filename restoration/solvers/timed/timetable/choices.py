"""The kernel in which each piece that is on no route takes its cheapest minute alone."""

import math

from restoration.numeric import Flags, Floats, Ints
from restoration.solvers.compiled import lean_kernel
from restoration.solvers.timed.timetable.paths import BARRED


@lean_kernel
def choose(
    priced: Floats,
    windows: Ints,
    counts: Floats,
    routed: Flags,
    pay: Floats,
    softness: float,
    closings: Floats,
) -> float:
    """Each kind takes its cheapest points. One that is for routes can only take the last point."""
    total, end = 0.0, priced.shape[1] - 1
    for k in range(len(priced)):
        row, shares, low, high = priced[k], closings[k], windows[k, 0], windows[k, 1]
        for at in range(end + 1):
            shares[at] = 0.0
            row[at] = row[at] - pay[k] if low <= at <= high else BARRED
        if routed[k]:
            near = max(softness - abs(row[end]), 0.0)
            total += counts[k] * (pay[k] + min(row[end], 0.0))
            if softness:
                total -= counts[k] * near * near / (4 * softness)
                shares[end] = counts[k] * min(max(0.5 - row[end] / (2 * softness), 0.0), 1.0)
            continue
        least, weight = BARRED, 0.0
        for at in range(low, high + 1):
            least = row[at] if row[at] < least else least
        total += counts[k] * least
        for at in range(low, high + 1 if softness else 0):
            if row[at] - least < 16 * softness:
                shares[at] = math.exp((least - row[at]) / softness)
                weight += shares[at]
        if weight:
            total -= counts[k] * softness * math.log(weight)
            for at in range(low, high + 1):
                shares[at] *= counts[k] / weight
    return total
