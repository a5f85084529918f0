"""The units that a header or a cell may name, each with its factor to the scenario's unit."""

import re
from fractions import Fraction

from scenarios.names import folded

Units = dict[str, Fraction]

POWER: Units = {"mw": Fraction(1), "kw": Fraction(1, 1000), "gw": Fraction(1000)}
POWER |= {"w": Fraction(1, 10**6), "megawatts": Fraction(1), "kilowatts": Fraction(1, 1000)}
REACTIVE: Units = {"mvar": Fraction(1), "kvar": Fraction(1, 1000)}
TIME: Units = {
    spelling: minutes
    for minutes, spellings in (
        (Fraction(1), "min mins minute minutes"),
        (Fraction(60), "h hr hrs hour hours"),
        (Fraction(1, 60), "s sec secs second seconds"),
    )
    for spelling in spellings.split()
}
PER_TIME: Units = {f"{one}per{t}": 1 / minutes for t, minutes in TIME.items() for one in ("", "1")}
RAMP: Units = {f"{p}per{t}": mw / span for p, mw in POWER.items() for t, span in TIME.items()}
SHARE: Units = {"": Fraction(1)} | dict.fromkeys(("%", "pct", "percent"), Fraction(1, 100))
PER_UNIT: Units = {"pu": Fraction(1)}
PLAIN: Units = {"": Fraction(1)}
BY_ENDING = {"mw": POWER, "mvar": REACTIVE, "min": TIME, "per_min": PER_TIME, "mw_per_min": RAMP}
BY_ENDING |= {"pu": PER_UNIT, "fraction": SHARE}
"""The units of a key, by the end of its name."""

EVERY = frozenset({*POWER, *REACTIVE, *TIME, *PER_TIME, *RAMP, *SHARE, *PER_UNIT, "perkw", "permw"})


def squashed(text: str) -> str:
    """A header or a unit with only what tells it apart: `Ramp (MW/min)` is `rampmwpermin`."""
    return re.sub(r"[^\w%]|_", "", folded(text[:200]).replace("/", "per"))
