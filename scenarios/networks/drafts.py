"""The scenario for each choice of the load to shed, and the one that harms the network least."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from restoration import Scenario
from restoration.network.limits import Breach
from restoration.network.model import SECURE
from restoration.network.states import States
from restoration.stages import announce
from scenarios.errors import InputError
from scenarios.loading import read
from scenarios.names import encodable
from scenarios.networks.case import Case
from scenarios.networks.units import Row
from scenarios.schema.scenario import FORMAT, LISTS_OF_LOADS
from scenarios.writing.document import network_keys

SLIGHT = 10.0
"""A difference in harm that does not count: 10 points of overload, or 0.01 p.u., in all."""
PERCENT_PER_PU = 1000


class Draft:
    """A scenario's rows, with one choice of the load that is shed."""

    def __init__(
        self, case: Case, name: str, units: list[Row], off: list[Row], shedding: str, is_fault: bool
    ) -> None:
        self.case, self.off, self.shedding = case, _alone(off), shedding
        self.units = units
        self._is_fault, self._network = is_fault, _without(case, off)
        about = _description(case, [u for u in units if u.keys.get("tripped")], off, is_fault)
        self._top = {"format": FORMAT, "name": name, "description": encodable(about)}

    def document(self) -> dict[str, Any]:
        rows = {"generators": [u.keys for u in self.units], "loads": [f.keys for f in self.off]}
        return self._top | rows | {"network": self._network}

    def scenario(self) -> Scenario:
        try:
            return read(self.document(), feasible=self._is_fault).scenario
        except InputError as error:
            raise InputError(f._replace(file=self.case.source) for f in error.faults) from None


def least_harmful(drafts: list[Draft]) -> Draft:
    """The first whose fault does no more harm to the network than another's."""
    if len(drafts) == 1:
        return drafts[0]
    announce("choosing the load to shed")
    harm = [_harm(States(draft.scenario()).after.breaches) for draft in drafts]
    return next(d for d, each in zip(drafts, harm, strict=True) if each <= min(harm) + SLIGHT)


def _harm(breaches: Sequence[Breach]) -> float:
    """How far the elements are beyond what they were before the fault, in all."""
    return sum(
        abs(value - (earlier or limit)) * (PERCENT_PER_PU if kind == "voltage" else 1)
        if value is not None and limit is not None
        else 1e3
        for kind, _, value, limit, earlier in breaches
    )


def _alone(off: list[Row]) -> list[Row]:
    """A feeder need not wait for one that never went off."""
    names = {feeder.keys["name"] for feeder in off}

    def pruned(keys: dict[str, Any]) -> dict[str, Any]:
        lists = filter(keys.get, LISTS_OF_LOADS)
        return keys | {key: [name for name in keys[key] if name in names] for key in lists}

    return [feeder._replace(keys=pruned(feeder.keys)) for feeder in off]


def _without(case: Case, off: Sequence[Row]) -> dict[str, Any]:
    """The network's keys, with only the demand that stays on."""
    left = {bus.name: complex(bus.mw, bus.mvar) for bus in case.network.buses}
    for feeder in off:
        left[feeder.keys["bus"]] -= complex(feeder.keys["mw"], feeder.keys["mvar"])
    buses = [
        replace(bus, mw=round(mva.real, 9) + 0.0, mvar=round(mva.imag, 5) + 0.0)
        for bus, mva in zip(case.network.buses, left.values(), strict=True)
    ]
    return network_keys(replace(case.network, buses=tuple(buses), dispatch=SECURE))


def _description(case: Case, tripped: Sequence[Row], off: Sequence[Row], is_fault: bool) -> str:
    load = f"{math.fsum(feeder.keys['mw'] for feeder in off):,.6g} MW on {len(off):,} feeder"
    load += "s" * (len(off) != 1)
    names = [unit.keys["name"] for unit in tripped]
    units = ", ".join(names[:6]) + f" and {len(names) - 6} more" * (len(names) > 6)
    state = f"with {units or 'no unit'} tripped and {load} off"
    if not is_fault:
        state = f"before any fault, with {load} that a study can shed"
    return f"{Path(case.source).name} {state}. Feeders, customers and restart times are assumed."
