"""DC lines, FACTS devices, induction machines and GNE devices, as demand that does not change."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from scenarios.errors import refusal
from scenarios.networks.formats.equivalents import compensator
from scenarios.networks.formats.psse.contents import UNLIMITED, Record
from scenarios.networks.formats.psse.injections import Injections
from scenarios.networks.formats.psse.library import Row

CONVERTER_MVAR_PER_MW = 0.5
MACHINE_MVAR_PER_MW = math.tan(math.acos(0.9))
LCC, VSC, MULTI = "Two-terminal DC lines", "VSC DC lines", "Multi-terminal DC lines"
SERIES, MACHINES, GNE = "Series FACTS devices", "Induction machines", "GNE devices"
SOLVED = "keep the power that they have at the stored voltages"
UNSOLVED = {
    LCC: "keep their scheduled MW, and each converter is assumed to draw half as many Mvar",
    VSC: "keep their scheduled MW, without losses",
    MULTI: "are left out, since the case is not solved",
    SERIES: "keep their scheduled flow if they have one, and are otherwise left out",
    MACHINES: "draw their scheduled MW, at an assumed power factor of 0.9",
    GNE: "are left out, since the case is not solved",
}


class Terminal(NamedTuple):
    """One end of a device, with what its record says that it draws there."""

    kind: str
    name: str
    bus: str
    mva: complex = 0j


def terminals(tables: Row, records: Mapping[str, list[Record]], into: Injections) -> list[Terminal]:
    """The ends of the devices in service. One that holds a voltage also becomes a unit."""
    devices = _Devices({str(row["id"]) for row in tables["buses"]}, into)
    for row in tables["hvdc"]:
        if row["in_service"]:
            name = row["extras"].get("psse_dc_name") or row["uid"]
            for bus, mw in ((row["from"], row["pf"]), (row["to"], -row["pt"])):
                mva = complex(mw, abs(mw) * CONVERTER_MVAR_PER_MW)
                devices.add(Terminal(LCC, name, str(bus), mva))
    devices.read(records)
    return devices.ends


class _Devices:
    """Reads the records that powerio skips."""

    def __init__(self, buses: set[str], into: Injections) -> None:
        self._buses, self._into = buses, into
        self.ends: list[Terminal] = []

    def add(self, end: Terminal) -> None:
        if end.bus in self._into.live:
            self.ends.append(end)
            self._into.demand[end.bus] += end.mva
            if end.kind == MACHINES and end.mva.real > 0:
                self._into.sheddable[end.bus] += end.mva

    def read(self, records: Mapping[str, list[Record]]) -> None:
        def active(table: str, status: str, default: float = 1.0) -> Iterator[Record]:
            return (record for record in records[table] if record.number(status, default))

        for record in active("vscdc", "mdc"):
            self._vsc(record)
        for record in active("facts", "mode"):
            self._facts(record)
        lines = {record.word("name") for record in active("ntermdc", "mdc", 0.0)}
        for record in records["ntermdcconv"]:
            if record.word("name") in lines:
                self.add(Terminal(MULTI, record.word("name"), self._bus(record, "ib")))
        for record in active("indmach", "stat"):
            bus, mw = self._bus(record, "ibus"), record.number("pset")
            mva = complex(mw, abs(mw) * MACHINE_MVAR_PER_MW)
            self.add(Terminal(MACHINES, f"at bus {bus}", bus, mva))
        for record in active("gne", "stat"):
            keys = [key for key in record.cells if key.startswith("bus") and record.number(key)]
            self._into.doubts["The models of GNE devices are not run"].append(record.word("name"))
            for key in keys:
                self.add(Terminal(GNE, record.word("name"), self._bus(record, key)))

    def _vsc(self, record: Record) -> None:
        """The converter of type 2 sets the MW that it feeds in, and one in mode 1 its voltage."""
        if not (record.number("type1") and record.number("type2")):
            return
        setter = "1" if record.number("type1") == 2 else "2"
        for end in "12":
            bus, setting = self._bus(record, f"ibus{end}"), record.number(f"acset{end}", 1.0)
            fed = complex(record.number(f"dcset{setter}") * (1 if end == setter else -1))
            if record.number(f"mode{end}", 1.0) == 1:
                least = record.number(f"minq{end}", -UNLIMITED)
                most = record.number(f"maxq{end}", UNLIMITED)
                self._hold(record, bus, setting, (least, most), f"vsreg{end}")
            elif 0 < abs(setting) <= 1:
                fed += 1j * fed.real * math.sqrt(1 - setting**2) / setting
            self.add(Terminal(VSC, record.word("name"), bus, -fed))

    def _facts(self, record: Record) -> None:
        near, most = self._bus(record, "ibus"), record.number("shmx", UNLIMITED)
        if most > 0:
            self._hold(record, near, record.number("vset", 1.0), (-most, most), "fcreg")
        if record.number("jbus"):
            sent = complex(record.number("pdes"), record.number("qdes"))
            sent *= record.number("mode", 1.0) in (1, 5, 7)
            self.add(Terminal(SERIES, record.word("name"), near, sent))
            self.add(Terminal(SERIES, record.word("name"), self._bus(record, "jbus"), -sent))

    def _hold(
        self, record: Record, bus: str, pu: float, limits: tuple[float, float], remote: str
    ) -> None:
        if bus in self._into.live:
            least, most = (mvar if abs(mvar) < UNLIMITED else None for mvar in limits)
            unit = compensator(f"converter {bus}", bus, pu, least, most)
            self._into.hold(unit, f"{record.number(remote):.15g}", pu, pu)
            sentence = "FACTS and VSC converters that hold a voltage are units of 0 MW"
            self._into.doubts[sentence].append(unit.name)

    def _bus(self, record: Record, key: str) -> str:
        if (bus := f"{abs(record.number(key)):.15g}") not in self._buses:
            raise refusal(record.source, f"bus {bus} is not in the bus data", record.place)
        return bus
