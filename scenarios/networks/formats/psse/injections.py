"""The loads, generators and shunts of a PSS/E case."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate

from scenarios.networks.case import Unit, rounded
from scenarios.networks.formats.equivalents import Doubts, compensator
from scenarios.networks.formats.psse.contents import UNLIMITED
from scenarios.networks.formats.psse.controls import Bank, Controls, Load, Regulator
from scenarios.networks.formats.psse.library import Row, properties

MOST_STEPS = 99
"""Of one block of a switched shunt. PSS/E allows 9."""
MOST_SETTINGS = 2_000
SYMMETRIC_PF, FIXED_PF = 2, 3
"""The values of WMOD with which a power factor sets a machine's reactive limits."""


class Injections:
    """What is in service on the buses in `live`, with each load as it is at 1 p.u."""

    def __init__(self, tables: Row, live: Mapping[str, Row], doubts: Doubts) -> None:
        self._tables, self.live, self.doubts = tables, live, doubts
        self.demand: dict[str, complex] = defaultdict(complex)
        self.sheddable: dict[str, complex] = defaultdict(complex)
        self.shunts_mva: dict[str, complex] = defaultdict(complex)
        self.units: list[Unit] = []
        self.controls = Controls()
        for bus, row in self._active("loads"):
            self._load(bus, row)
        about = properties(tables, "generator")
        for bus, row in self._active("generators"):
            self._generator(bus, row, about.get(row["uid"], {}))
        self.idle = len(tables["generators"]) - len(self.units)
        for bus, row in self._active("shunts"):
            self._shunt(bus, row)

    def hold(self, unit: Unit, remote: object, low_pu: float, high_pu: float) -> Regulator:
        """Add a unit that keeps its own bus, or a remote one, within a band."""
        bus = str(remote) if str(remote) in self.live else unit.bus
        regulator = Regulator(unit, bus, low_pu, high_pu)
        self.units.append(unit)
        if bus != unit.bus:
            sentence = (
                "Units that regulate a remote bus hold their own instead, at the voltage that it "
                "has in the healthy flow"
            )
            self.doubts[sentence].append(unit.name)
            self.controls.regulators.append(regulator)
        return regulator

    def _active(self, table: str) -> Iterator[tuple[str, Row]]:
        rows = (row for row in self._tables[table] if row["in_service"])
        return ((str(row["bus"]), row) for row in rows if str(row["bus"]) in self.live)

    def _load(self, bus: str, row: Row) -> None:
        """powerio has taken the distributed generation off, and added up the three parts."""
        mva, model, extras = complex(row["p"], row["q"]), row["voltage_model"] or {}, row["extras"]
        self.demand[bus] += mva
        if mva.real > 0:
            self.sheddable[bus] += mva
        current, admittance = (
            complex(model.get(f"p_constant_{part}", 0), model.get(f"q_constant_{part}", 0))
            for part in ("current", "impedance")
        )
        if current or admittance:
            self.controls.loads.append(Load(bus, current, admittance, mva.real > 0))
            sentence = "Loads that vary with voltage keep the power of the healthy flow, at buses"
            self.doubts[sentence].append(bus)
        if extras.get("psse_flagstatus") and (extras.get("psse_pdgen") or extras.get("psse_qdgen")):
            sentence = "Distributed generation is netted with its load and shed with it, at buses"
            self.doubts[sentence].append(bus)

    def _generator(self, bus: str, row: Row, about: Row) -> None:
        kind, mode = self.live[bus]["kind"], float(about.get("psse_wmod", 0))
        unit = Unit(f"G{bus}", bus, row["pg"], slack=kind == "REF", min_mw=row["pmin"])
        unit.rated_mw = row["pmax"] if 0 <= row["pmax"] < UNLIMITED else None
        unit.technology = "wind" if mode else ""
        least, most = row["qmin"], row["qmax"]
        if mode in (SYMMETRIC_PF, FIXED_PF) and (factor := float(about.get("psse_wpf", 1))):
            mvar = rounded(row["pg"] * math.sqrt(max(1 - factor**2, 0)) / factor)
            least, most = (mvar, mvar) if mode == FIXED_PF else (-abs(mvar), abs(mvar))
        if float(about.get("psse_xt", 0)) or float(about.get("psse_rt", 0)):
            sentence = "Step-up transformers inside generator records are not part of the flow"
            self.doubts[sentence].append(unit.name)
        if kind == "PQ":
            sentence = "Units in service on a load bus (type 1) keep their stored MW and Mvar"
            self.doubts[sentence].append(unit.name)
        if kind == "PQ" or (least == most and not unit.slack):
            unit.mvar = row["qg"] if kind == "PQ" else most
            self.units.append(unit)
            return
        if least != most:
            unit.min_mvar, unit.max_mvar = (
                q if abs(q) < UNLIMITED else None for q in (least, most)
            )
        unit.voltage_pu = row["vg"]
        self.hold(unit, None if unit.slack else row["regulated_bus"], row["vg"], row["vg"])

    def _shunt(self, bus: str, row: Row) -> None:
        control, extras = row["control"] or {"mode": "locked"}, row["extras"]
        blocks = [(min(b["steps"], MOST_STEPS), b["b"]) for b in control.get("blocks", ())]
        if control["mode"] == "continuous" and blocks:
            return self._continuous(bus, control, _settings(blocks, any_order=False))
        self.shunts_mva[bus] += complex(row["g"], row["b"])
        if control["mode"] != "locked":
            sentence = "Switched shunts do not step during the restoration, at buses"
            self.doubts[sentence].append(bus)
        if control["mode"] == "discrete" and extras.get("psse_modsw", 1) == 1:
            watched = str(control["control_bus"])
            band, settings = _band(control), _settings(blocks, bool(extras.get("psse_adjm")))
            bank = Bank(bus, watched if watched in self.live else bus, *band, settings, row["b"])
            self.controls.banks.append(bank)
        return None

    def _continuous(self, bus: str, control: Row, settings: list[float]) -> None:
        band, limits = _band(control), (min(settings), max(settings))
        unit = compensator(f"shunt {bus}", bus, rounded(sum(band) / 2), *limits)
        regulator = self.hold(unit, control["control_bus"], *band)
        regulator.range_mvar = limits
        if regulator.bus == bus:
            self.controls.regulators.append(regulator)
        sentence = "Shunts under continuous control are units of 0 MW that hold a voltage"
        self.doubts[sentence].append(unit.name)


def _band(control: Row) -> tuple[float, float]:
    """PSS/E takes 1 p.u. for a limit that is omitted."""
    low, high = sorted((control["vlow"] or 1.0, control["vhigh"] or 1.0))
    return low, high


def _settings(blocks: list[tuple[int, float]], any_order: bool) -> list[float]:
    """The Mvar that a bank can have. Reactors and capacitors each come on in the file's order."""
    if any_order and math.prod(count + 1 for count, _ in blocks) <= MOST_SETTINGS:
        sums = {0.0}
        for count, mvar in blocks:
            sums = {rounded(some + n * mvar) for some in sums for n in range(count + 1)}
        return sorted(sums)
    steps = [mvar for count, mvar in blocks for _ in range(count)]
    reactors, capacitors = [b for b in steps if b < 0], [b for b in steps if b > 0]
    return sorted([*accumulate(reactors), 0.0, *accumulate(capacitors)])
