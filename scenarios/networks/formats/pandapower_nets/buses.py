"""The buses that pandapower solves, each of which is one or more of the network's."""

import cmath
import math
from collections import Counter
from typing import Any

from restoration.network.model import Bus
from scenarios.networks.case import distinct
from scenarios.networks.formats.pandapower_nets.tables import Row, label, number

ISOLATED = 4


class Buses:
    """Reads the table of MATPOWER's kind that pandapower leaves behind after a flow."""

    def __init__(self, net: Any) -> None:
        self._rows, lookup = net._ppc["bus"].real, net._pd2ppc_lookups["bus"]
        live = net.res_bus.index[net.res_bus.vm_pu.notna()]
        place = {index: int(lookup[index]) for index in live}
        given = dict(zip(net.bus.index, map(label, net.bus.name), strict=True))
        counts = Counter(given.values())
        is_named = "" not in counts and len(counts) == len(given)
        self.labels = given if is_named else {index: str(index) for index in given}
        """By its index, what each bus of the network is called."""
        self._members: dict[int, list[Row]] = {}
        for index, row in net.bus.to_dict("index").items():
            if index in place:
                self._members.setdefault(place[index], []).append(row | {"as": self.labels[index]})
        ends = {*net._ppc["branch"].real[:, :2].astype(int).flat, *self._members}
        places = [k for k in sorted(map(int, ends)) if self._rows[k, 1] != ISOLATED]
        names = [self._members.get(k, [{"as": f"inner {k}"}])[0]["as"] for k in places]
        self.by_place = dict(zip(places, distinct(names), strict=True))
        """The names, by the row of the solved table."""
        self.by_index = {index: self.by_place[k] for index, k in place.items()}
        """The same by the index of the network's table, for those that are supplied."""
        own = set(self.by_place.values())
        self.aliases = {
            alias: bus
            for index, bus in self.by_index.items()
            for alias in (self.labels[index], given[index] * (counts[given[index]] == 1))
            if alias and alias not in own
        }
        self.assumed_limits = False

    def solved(self) -> dict[str, complex]:
        """The voltages that pandapower has just found."""
        return {name: _phasor(*self._rows[k, 7:9]) for k, name in self.by_place.items()}

    def voltages(self, results: Any) -> dict[str, complex]:
        """The voltages in a table of results."""
        return {
            self.by_index[index]: _phasor(row["vm_pu"], row["va_degree"])
            for index, row in results[["vm_pu", "va_degree"]].dropna().to_dict("index").items()
            if index in self.by_index and row["vm_pu"] > 0
        }

    def bus(self, place: int, more_shunt_mva: complex) -> Bus:
        """With the demand of all that is no generator. A bus inside an element has no limits."""
        low, high = 0.0, 2.0
        for row in self._members.get(place, ()):
            least, most = number(row, "min_vm_pu") or 0, number(row, "max_vm_pu") or 2
            self.assumed_limits |= least <= 0 or most >= 2
            low, high = max(low, least or 0.9), min(high, most if most < 2 else 1.1)
        parts = self._rows[place, 2:6] + (0, 0, more_shunt_mva.real, more_shunt_mva.imag)
        mw, mvar, shunt_mw, shunt_mvar = (round(float(part), 9) + 0.0 for part in parts)
        return Bus(self.by_place[place], mw, mvar, shunt_mw, shunt_mvar, low, high)


def _phasor(pu: float, degrees: float) -> complex:
    return cmath.rect(pu, math.radians(degrees))
