"""The units and the sheddable loads of a solved pandapower network."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from scenarios.networks.case import Unit, distinct, rounded
from scenarios.networks.formats.equivalents import Doubts, compensator
from scenarios.networks.formats.pandapower_nets.buses import Buses
from scenarios.networks.formats.pandapower_nets.tables import (
    Row,
    label,
    name_of,
    number,
    rows,
    title,
)

CONSUMERS = ("load", "motor", "storage", "asymmetric_load")
PRODUCERS = ("ext_grid", "gen", "sgen", "asymmetric_sgen")
CONVERTERS = ("svc", "ssc", "vsc", "vsc_stacked", "vsc_bipolar")


class Injections:
    """Whatever draws power is a load, and whatever gives it or holds a voltage is a unit.

    Only a negative load and the power of wards and DC links stay as they are on their buses.
    """

    def __init__(self, net: Any, buses: Buses, doubts: Doubts) -> None:
        self._net, self._buses, self._doubts = net, buses, doubts
        self._held: dict[str, float] = {}
        self.units: list[Unit] = []
        self.sheddable: dict[str, complex] = defaultdict(complex)
        self.drawn_mva: list[tuple[str, complex]] = []
        """What buses draw beyond the demand in pandapower's solved table."""
        self.inexact: set[str] = set()
        """The buses whose demand only pandapower's solution tells."""
        for kind in (*PRODUCERS, *CONSUMERS):
            for bus, index, row, power in self._active(kind):
                self._element(kind, bus, row, power if kind in CONSUMERS else -power)
                self._simplified(kind, bus, index, row)
        self._extended_wards()
        self._dc_lines()
        self._converters()
        for unit, name in zip(self.units, distinct([u.name for u in self.units]), strict=True):
            unit.name = name

    def _active(self, kind: str) -> Iterator[tuple[str, int, Row, complex]]:
        """The bus, the index, the row and the solved power of each element that is connected."""
        results = dict(rows(self._net, f"res_{kind}"))
        for index, row in rows(self._net, kind):
            if bus := self._buses.by_index.get(row["bus"]):
                result = results.get(index, {})
                yield bus, index, row, complex(result.get("p_mw", 0), result.get("q_mvar", 0))

    def _element(self, kind: str, bus: str, row: Row, drawn: complex) -> None:
        """Static generators can be units: pandapower makes them of the extra units on a bus."""
        is_machine = kind in ("ext_grid", "gen")
        is_rated = kind == "sgen" and (number(row, "max_p_mw") or 0) > 0
        if is_machine or is_rated or (drawn.real < 0 and kind in (*PRODUCERS, "storage")):
            self.units.append(self._unit(kind, bus, row, -drawn))
            self.drawn_mva += [] if is_machine else [(bus, -drawn)]
        elif drawn.real > 0:
            self.sheddable[bus] += drawn

    def _unit(self, kind: str, bus: str, row: Row, power: complex) -> Unit:
        """One that is static gives no more than it does, unless it is marked as controllable."""
        rated_mw, least_mw = number(row, "max_p_mw"), number(row, "min_p_mw") or 0.0
        if kind == "storage":
            rated_mw, least_mw = -least_mw or None, 0.0
        usual = f"grid {bus}" if kind == "ext_grid" and rated_mw is None else f"G{bus}"
        unit = Unit(name_of(row) or usual, bus, rounded(power.real), rated_mw)
        unit.min_mw, unit.technology = least_mw, label(row.get("type"))
        unit.slack = kind == "ext_grid" or row.get("slack") is True
        is_controllable = row.get("controllable") is True
        if kind == "ext_grid":
            unit.technology = "grid" if rated_mw is None else unit.technology
        elif kind == "gen":
            if rated_mw is None and (mva := number(row, "sn_mva") or 0) > 0:
                unit.rated_mw, unit.remarks["rated_mw"] = mva, "assumed: its sn_mva"
        elif rated_mw is None or not is_controllable:
            unit.technology, unit.rated_mw = "static", None
        elif kind == "storage":
            unit.technology = "storage"
        least, most = number(row, "min_q_mvar"), number(row, "max_q_mvar")
        joins_in = kind == "sgen" and bus in self._held and is_controllable and most
        if kind in ("ext_grid", "gen") or joins_in:
            unit.voltage_pu = self._held.setdefault(bus, row.get("vm_pu", 1.0))
            unit.min_mvar, unit.max_mvar = least, most
        else:
            unit.mvar = rounded(power.imag)
        return unit

    def _simplified(self, kind: str, bus: str, index: int, row: Row) -> None:
        if kind == "load" and self._net._options["voltage_depend_loads"]:
            if not any(number(row, key) for key in row if str(key).startswith("const_")):
                return
            sentence = "Loads that vary with voltage keep the power of the healthy flow"
            self.inexact.add(bus)
        elif kind.startswith("asymmetric"):
            sentence = "The flow is balanced, so these have the sum of their three phases"
        elif kind == "storage":
            sentence = "Storage is a load if it charges and else a unit, with no limit of energy"
        else:
            return
        self._doubts[sentence].append(title(kind, index, row))

    def _hold(
        self, name: str, bus: str, pu: float, least: float | None, most: float | None
    ) -> None:
        self.units.append(compensator(name, bus, self._held.setdefault(bus, pu), least, most))
        self._doubts["These hold a voltage, so they are units of 0 MW"].append(name)

    def _extended_wards(self) -> None:
        """Each has a source behind an impedance, which may share in a distributed slack."""
        net = self._net
        for bus, index, row, _ in self._active("xward"):
            branch = net._pd2ppc_lookups["branch"]["xward"][0] + net.xward.index.get_loc(index)
            inner = self._buses.by_place[int(net._ppc["branch"][branch, 1].real)]
            self._hold(title("xward", index, row), inner, row["vm_pu"], None, None)
            if net._options["distributed_slack"]:
                self.inexact |= {bus, inner}

    def _dc_lines(self) -> None:
        for index, row in rows(self._net, "dcline"):
            name = title("dcline", index, row)
            for end in ("from", "to"):
                if bus := self._buses.by_index.get(row[f"{end}_bus"]):
                    limits = (number(row, f"{key}_q_{end}_mvar") for key in ("min", "max"))
                    self._hold(f"{name} {end}", bus, row[f"vm_{end}_pu"], *limits)
                    self.inexact.add(bus)
                    self._doubts["DC links keep the flow that the case gives them"].append(name)

    def _converters(self) -> None:
        for kind in CONVERTERS:
            for bus, index, row, _ in self._active(kind):
                name, mode = title(kind, index, row), row.get("control_mode_ac", "vm_pu")
                self.inexact.add(bus)
                if kind.startswith("vsc"):
                    self._doubts["DC links keep the flow that the case gives them"].append(name)
                if row.get("controllable", True) and mode in ("vm_pu", "slack"):
                    pu = rounded(self._net.res_bus.vm_pu[row["bus"]])
                    kv = pu * self._net.bus.vn_kv[row["bus"]]
                    self._hold(
                        name, bus, pu, *(_svc_range(row, kv) if kind == "svc" else (None, None))
                    )
                else:
                    self._doubts["These keep the Mvar of the healthy flow"].append(name)


def _svc_range(row: Row, kv: float) -> list[float]:
    """The Mvar of a capacitor beside a reactor that is fired at its first and its last angle."""
    angles = (math.radians(row[f"{end}_angle_degree"]) for end in ("min", "max"))
    shares = ((2 * (math.pi - angle) + math.sin(2 * angle)) / math.pi for angle in angles)
    return sorted(rounded(-(kv**2) * (s / row["x_l_ohm"] + 1 / row["x_cvar_ohm"])) for s in shares)
