"""A case from a PSS/E file. Buses go by their numbers, and their names are aliases."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from restoration.network.model import Bus, Network
from scenarios.errors import refusal
from scenarios.networks.case import Case, Solution, distinct, rounded
from scenarios.networks.formats.equivalents import Doubts, add_demand, surplus_mva
from scenarios.networks.formats.psse import devices, raw, rawx
from scenarios.networks.formats.psse.branches import Branches
from scenarios.networks.formats.psse.contents import TOO_LARGE, Contents
from scenarios.networks.formats.psse.controls import Controls, Voltages, settle
from scenarios.networks.formats.psse.injections import Injections
from scenarios.networks.formats.psse.library import Row, equipment
from scenarios.networks.formats.psse.substations import split_buses

SOLVED_SHARE = 0.005
"""A case is solved if no bus misses its balance by more than this share of the largest load."""
ROUNDING_PU = 2e-5
"""Beside that, a bus may miss it by what so large an error in the stored voltages explains."""


def case_of(text: str, source: str) -> Case:
    """The case in the text of a RAW or RAWX file."""
    contents = (rawx if text.lstrip().startswith("{") else raw).contents_of(text, source)
    try:
        with np.errstate(all="ignore"):
            return _case(contents, source)
    except OverflowError:
        raise refusal(source, TOO_LARGE) from None


def _case(contents: Contents, source: str) -> Case:
    doubts = Doubts()
    tables = equipment(contents, doubts)
    split_buses(tables, doubts)
    live = {str(row["id"]): row for row in tables["buses"] if row["kind"] != "ISOLATED"}
    if not live:
        raise refusal(source, "has no bus in service")
    branches, at = Branches(tables, contents.header, live, doubts), Injections(tables, live, doubts)
    ends = devices.terminals(tables, contents.devices, at)
    base = float(tables["base_mva"])
    buses = tuple(_buses(at, branches, base))
    network = Network(buses, branches.named(), base, rating_kind=branches.rating_kind)
    for unit, name in zip(at.units, distinct([unit.name for unit in at.units]), strict=True):
        unit.name = name
    case = Case(source, network, at.units, dict(at.sheddable), [], aliases=_aliases(live))
    stored = {name: cmath.rect(row["vm"], math.radians(row["va"])) for name, row in live.items()}
    stored |= dict(branches.star_voltages(stored))
    if len({row["va"] for row in live.values()}) > 1 and all(r["vm"] > 0 for r in live.values()):
        case.solutions.append(Solution("the stored solution", stored))
    _solve(case, at.controls, stored, branches, ends, doubts)
    if at.idle:
        case.notes.append(f"Units that are out of service are left out: {at.idle}.")
    swings = live.keys() - {unit.bus for unit in case.units}
    sentence = "No unit is in service to balance the flow at the swing buses"
    doubts[sentence] += sorted(bus for bus in swings if live[bus]["kind"] == "REF")
    areas = [str(area["number"]) for area in tables["areas"] if area["slack_bus"]]
    doubts["The interchange of areas is not held"] += areas if len(tables["areas"]) > 1 else []
    doubts["Tables that PSS/E 35 does not have are left out"] += contents.unknown
    doubts.tell(case)
    return case


def _buses(at: Injections, branches: Branches, base_mva: float) -> Iterator[Bus]:
    """A bus inside a transformer has no limits."""
    for name in (*at.live, *branches.stars):
        demand, shunt = at.demand[name], at.shunts_mva[name] + branches.shunts_pu[name] * base_mva
        parts = (round(x, 9) + 0.0 for x in (demand.real, demand.imag, shunt.real, shunt.imag))
        row = at.live.get(name, {"vmin": 0.0, "vmax": 2.0})
        yield Bus(name, *parts, *((row["vmin"], row["vmax"]) if row["vmax"] > 0 else ()))


def _aliases(live: Mapping[str, Row]) -> dict[str, str]:
    """Each name that only one bus has, alone or followed by the bus's kV."""
    pairs = [
        (alias, bus)
        for bus, row in live.items()
        if (name := " ".join((row.get("name") or "").split()))
        for alias in (name, f"{name} {row['base_kv']:g}")
    ]
    counts = Counter(alias for alias, _ in pairs)
    return {alias: bus for alias, bus in pairs if counts[alias] == 1 and alias not in live}


def _solve(
    case: Case,
    controls: Controls,
    stored: Voltages,
    branches: Branches,
    ends: list[devices.Terminal],
    doubts: Doubts,
) -> None:
    """Take the state of the controls from the stored solution, or else from a flow of our own."""
    if not case.units:
        return
    trial = replace(case, sheddable=dict(case.sheddable))
    Controls(loads=[replace(load) for load in controls.loads]).follow(trial, stored)
    surplus = surplus_mva(trial, stored)
    terminals = {end.bus for end in ends}
    is_solved = bool(case.solutions) and _balances(trial, surplus, branches, terminals)
    if is_solved:
        add_demand(case, ((bus, surplus[bus]) for bus in terminals))
    for end in ends:
        how = devices.SOLVED if is_solved else devices.UNSOLVED[end.kind]
        doubts[f"{end.kind} {how}"].append(end.name)
    if not settle(case, controls, stored, is_solved):
        case.warn("No flow was found in which the voltage controls rest; they may miss their aim.")
    moved = [f"bus {b.at} to {rounded(b.mvar):g} Mvar" for b in controls.banks if b.direction]
    doubts["The case is not solved, so switched shunts are stepped as their controls would"] += (
        moved
    )


def _balances(
    case: Case, surplus: Mapping[str, complex], branches: Branches, unknown: set[str]
) -> bool:
    """Whether the surplus is slight. Buses that ties join count as one, as in PSS/E."""
    network, ties = case.network, {(tie.from_bus, tie.to_bus) for tie in branches.ties}
    allowed = dict.fromkeys(surplus, 0.0)
    for branch in network.branches:
        for bus in ends if (ends := (branch.from_bus, branch.to_bus)) not in ties else ():
            allowed[bus] += ROUNDING_PU * network.base_mva / math.hypot(branch.r_pu, branch.x_pu)
    slight = SOLVED_SHARE * max(math.hypot(bus.mw, bus.mvar) for bus in network.buses)
    free = unknown | {unit.bus for unit in case.units if unit.slack}
    held = {unit.bus for unit in case.units if unit.voltage_pu}
    for group in replace(network, branches=tuple(branches.ties)).islands():
        left = sum(surplus[bus] for bus in group)
        miss = abs(left) if held.isdisjoint(group) else abs(left.real)
        if free.isdisjoint(group) and not miss <= slight + sum(allowed[bus] for bus in group):
            return False
    return True
