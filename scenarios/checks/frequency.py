"""What the limits on frequency need, and the constants that look wrong or have no effect."""

from collections.abc import Container, Iterator

from restoration import Scenario
from scenarios.kinds import OFFER
from scenarios.reading import some
from scenarios.schema.findings import Finding, shown
from scenarios.schema.rules.frequency import CONSTANTS, LIMITS

MOST_INERTIA_S = 30
"""No machine has more, so a larger figure is probably its whole energy."""


def frequency_errors(scenario: Scenario) -> Iterator[Finding]:
    """A limit that could not be applied."""
    units, limits = scenario.generators, [key for key in LIMITS if scenario.sets(key)]
    if not units:
        cause = "limits what the units can take, and there are no generators; add them, or drop it"
        yield from (((key,), cause) for key in limits)
    elif scenario.nominal_hz is None:
        yield from (((key,), "needs nominal_hz, such as 50 or 60") for key in limits)
    else:
        if not any(unit.inertia_s * unit.rated_mw for unit in units):
            yield (
                ("nominal_hz",),
                f"no unit has inertia_s, so no dip can be found; give it, {OFFER}",
            )
        if scenario.max_dip_hz and not scenario.sets("droop"):
            cause = "no unit has a droop, so nothing would stop the frequency's fall; give it"
            yield ("max_dip_hz",), f"{cause}, {OFFER}"


def frequency_doubts(scenario: Scenario, without_inertia: Container[int]) -> Iterator[Finding]:
    """Figures in the wrong unit, and units that lack inertia without meaning to."""
    units, nominal = scenario.generators, scenario.nominal_hz
    if nominal and not units and not any(map(scenario.sets, LIMITS)):
        yield ("nominal_hz",), "has no effect, as there are no generators"
    if nominal and (scenario.max_dip_hz or 0) > nominal / 2:
        yield ("max_dip_hz",), f"is the fall from {nominal:g} Hz, not the lowest frequency"
    if steep := [k for k, unit in enumerate(units) if (unit.droop or 0) >= 1]:
        droop = units[steep[0]].droop or 0
        cause = f"{droop:g} is a droop of {100 * droop:g} %; for {droop:g} %, write {droop / 100:g}"
        yield ("generators", steep[0], "droop"), cause + _others(scenario, steep)
    if heavy := [k for k, unit in enumerate(units) if unit.inertia_s > MOST_INERTIA_S]:
        cause = f"{units[heavy[0]].inertia_s:g} s is beyond any machine; divide MW·s by the rating"
        yield ("generators", heavy[0], "inertia_s"), cause + _others(scenario, heavy)
    light = [k for k, unit in enumerate(units) if unit.rated_mw and not unit.inertia_s]
    light = [k for k in light if k not in without_inertia]
    if nominal and light and scenario.sets("inertia_s"):
        cause = "is not given, so the unit does nothing to slow a fall; give it, or the unit's kind"
        yield ("generators", light[0], "inertia_s"), cause + _others(scenario, light)


def idle_constants(scenario: Scenario) -> Iterator[Finding]:
    """The first of the units' constants, if nothing reads them."""
    if scenario.nominal_hz is not None or any(map(scenario.sets, LIMITS)):
        return
    if keys := [key for key in CONSTANTS if scenario.sets(key)]:
        index = next(k for k, unit in enumerate(scenario.generators) if getattr(unit, keys[0]))
        others = f", nor has {some(keys[1:], len(keys))}" * (len(keys) > 1)
        yield ("generators", index, keys[0]), f"has no effect without nominal_hz{others}"


def _others(scenario: Scenario, indexes: list[int]) -> str:
    names = [shown(scenario.generators[k].name) for k in indexes[1:]]
    return f"; likewise for {some(names)}" * bool(names)
