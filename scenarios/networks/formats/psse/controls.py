"""What depends on the voltages in a PSS/E case, settled once for the healthy flow.

A scenario has constant-power loads, fixed shunts and units that hold their own bus. Each class here
moves one of those to where PSS/E would have it at given voltages.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from restoration.network.flow import Flow
from restoration.stages import announce
from scenarios.networks.balancing import System
from scenarios.networks.case import Case, Solution, Unit, rounded
from scenarios.networks.formats.equivalents import add_demand

MOST_ROUNDS = 80
SETTLED_PU = 2e-6
SETTLED_MVA = 1e-4
SET_POINTS_PU = (0.8, 1.2)
"""A unit is not driven beyond these for the sake of a remote bus."""

Voltages = Mapping[str, complex]


@dataclass
class Load:
    """The parts of a load that go with the voltage and with its square, in MVA at 1 p.u."""

    bus: str
    current: complex
    admittance: complex
    sheddable: bool
    at_pu: float = 1.0

    def follow(self, voltage: Voltages) -> complex:
        """How much more it draws at these voltages than it did."""
        old, new = self.at_pu, abs(voltage[self.bus])
        self.at_pu = new
        return self.current * (new - old) + self.admittance * (new**2 - old**2)


@dataclass
class Regulator:
    """A unit that keeps a bus, which may be remote, within a band."""

    unit: Unit
    bus: str
    low_pu: float
    high_pu: float
    range_mvar: tuple[float, float] | None = None
    """The limits of a shunt at 1 p.u."""
    at_pu: float = 1.0

    def follow(self, voltage: Voltages) -> float:
        """Move the unit's set point by what the bus is off, and say how far from rest it is."""
        own, far = abs(voltage[self.unit.bus]), abs(voltage[self.bus])
        wanted = own + min(max(far, self.low_pu), self.high_pu) - far
        old, change = self.unit.voltage_pu or 0.0, abs(own - self.at_pu)
        self.unit.voltage_pu = round(min(max(wanted, SET_POINTS_PU[0]), SET_POINTS_PU[1]), 6)
        if self.range_mvar:
            self.unit.min_mvar, self.unit.max_mvar = (round(b * own**2, 4) for b in self.range_mvar)
        self.at_pu = own
        return max(abs(self.unit.voltage_pu - old), change)


@dataclass
class Bank:
    """A switched shunt that steps to keep a bus within a band."""

    at: str
    bus: str
    low_pu: float
    high_pu: float
    settings_mvar: list[float]
    mvar: float
    direction: int = 0

    def step(self, voltage: Voltages) -> float:
        """The Mvar that it adds. It never turns back, so it cannot hunt in a narrow band."""
        size = abs(voltage[self.bus])
        way = (size < self.low_pu - SETTLED_PU) - (size > self.high_pu + SETTLED_PU)
        ahead = [mvar for mvar in self.settings_mvar if way * (mvar - self.mvar) > 1e-6]
        if not ahead or way == -self.direction:
            return 0.0
        old = self.mvar
        self.mvar, self.direction = min(ahead, key=lambda mvar: way * mvar), way
        return self.mvar - old


@dataclass
class Controls:
    """All of those in one case."""

    loads: list[Load] = field(default_factory=list)
    regulators: list[Regulator] = field(default_factory=list)
    banks: list[Bank] = field(default_factory=list)

    def follow(self, case: Case, voltage: Voltages) -> bool:
        """Fit loads and set points to these voltages. True if any moved."""
        more = [(load, load.follow(voltage)) for load in self.loads if load.bus in voltage]
        add_demand(case, ((load.bus, mva) for load, mva in more))
        for load, mva in more:
            if load.sheddable:
                case.sheddable[load.bus] += mva
        known = (each for each in self.regulators if {each.bus, each.unit.bus} <= voltage.keys())
        moves = [each.follow(voltage) for each in known]
        return any(abs(mva) > SETTLED_MVA for _, mva in more) or max(moves, default=0) > SETTLED_PU

    def step(self, case: Case, voltage: Voltages) -> bool:
        """Move each bank whose bus is outside its band by one step. True if any moved."""
        buses, moved = {bus.name: bus for bus in case.network.buses}, False
        for bank in self.banks:
            if {bank.bus, bank.at} <= voltage.keys() and (mvar := bank.step(voltage)):
                bus, moved = buses[bank.at], True
                buses[bank.at] = replace(bus, shunt_mvar=rounded(bus.shunt_mvar + mvar))
        case.network = replace(case.network, buses=tuple(buses.values()))
        return moved


def settle(case: Case, controls: Controls, stored: Voltages, is_solved: bool) -> bool:
    """Put the controls where the healthy flow has them. False if they do not come to rest."""
    if is_solved:
        controls.follow(case, stored)
    voltage = stored
    announce("settling the case's voltage controls")
    for _ in range(MOST_ROUNDS):
        flows, voltage = list(_flows(case, voltage)), {}
        for island, flow in flows:
            names = (bus.name for bus in island.network.buses)
            voltage |= dict(zip(names, flow.voltage.tolist(), strict=True))
        if is_solved or not controls.follow(case, voltage) | controls.step(case, voltage):
            for island, flow in flows:
                _free_swing(island, flow)
            return is_solved or bool(flows) or not any(vars(controls).values())
    return False


def _flows(case: Case, guess: Voltages) -> Iterator[tuple[Case, Flow]]:
    """The flow of each island that has one. Units on a swing bus have no reactive limits."""
    whole, held = case.network, {unit.bus for unit in case.units if unit.voltage_pu}
    for names in map(set, whole.islands()):
        if not names & held:
            continue
        buses = tuple(bus for bus in whole.buses if bus.name in names)
        branches = tuple(branch for branch in whole.branches if branch.from_bus in names)
        units = [unit for unit in case.units if unit.bus in names]
        island = replace(case, network=replace(whole, buses=buses, branches=branches), units=units)
        free = [replace(u, min_mvar=None, max_mvar=None) if u.slack else u for u in units]
        system = System(replace(island, units=free, solutions=[Solution("", dict(guess))]))
        flow = system.as_given().get(True)
        if flow is None or system.within_limits(flow.output_mw) is None:
            flow = system.shared().get(True, flow)
        if flow:
            yield island, flow


def _free_swing(island: Case, flow: Flow) -> None:
    """PSS/E lets a swing bus give any Mvar, so its limits are widened to what it gives."""
    given = dict(zip((b.name for b in island.network.buses), flow.holding_mvar, strict=True))
    for bus in {unit.bus for unit in island.units if unit.slack}:
        units = [unit for unit in island.units if unit.bus == bus and unit.voltage_pu]
        for key, sign in (("max_mvar", 1), ("min_mvar", -1)):
            limits = [getattr(unit, key) for unit in units]
            if limits and None not in limits and (short := sign * (given[bus] - sum(limits))) > 0:
                setattr(units[0], key, sign * math.ceil(1000 * (sign * limits[0] + short)) / 1000)
                units[0].remarks[key] = f"assumed: the swing bus needs more than {limits[0]:g}"
