"""Solves a case as it stands, holds that against its stored solution, and balances its units."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from pydantic import ValidationError

from restoration import Generator
from restoration.network.dispatch import Dispatch
from restoration.network.flow import Flow, Grid, NoFlowError
from scenarios.errors import Fault, InputError, refusal
from scenarios.networks.case import Case, Solution, Unit
from scenarios.reading import notify
from scenarios.schema.findings import describe, findings
from scenarios.schema.network import NetworkTable
from scenarios.writing.document import network_keys

AGREES_PU = 0.005
AGREES_DEG = 1.0
SAME_PU = 1e-4
FITS_SHARE = 0.005
"""Voltages fit if no bus misses its balance by more than this share of the largest load."""


class Difference(NamedTuple):
    """The largest distances between the healthy flow and somebody else's."""

    source: str
    pu: float
    bus: str
    deg: float

    @property
    def agrees(self) -> bool:
        """Whether it is no more than rounding and a loose tolerance explain."""
        return self.pu <= AGREES_PU and self.deg <= AGREES_DEG

    def __str__(self) -> str:
        return (
            f"The healthy power flow differs from {self.source} by at most {self.pu:.2g} p.u. "
            f"(at bus {self.bus}) and {self.deg:.2g} degrees."
        )


def settle(case: Case) -> list[Difference]:
    """Give the units the outputs of the healthy flow. Warns if that is not the case's own.

    Solvers differ in whether they obey reactive limits. Both are tried, and if the case's own
    solution ignores them, they are widened as far as that solution needs.
    """
    _check(case)
    flows = _flows(case)
    if not flows and case.solutions:
        _start_from(case, case.solutions[0])
        flows = _flows(case)
    if not flows:
        raise refusal(case.source, "the power flow of the healthy system does not converge")

    def distance(limited: bool) -> float:
        known = [_difference(case, flows[limited], solution) for solution in case.solutions[:1]]
        return sum(min(found.pu, AGREES_PU) for found in known) - SAME_PU * limited

    limited = min(flows, key=distance)
    differences = [_difference(case, flows[limited], solution) for solution in case.solutions]
    for difference, solution in zip(differences, case.solutions, strict=True):
        if not difference.agrees:
            case.notes.append(_diagnosis(case, solution))
            notify(case.source, f"{difference} {case.notes[-1]}")
    if not limited:
        _widen(case, flows[limited])
    for unit, mw in zip(case.units, flows[limited].output_mw.tolist(), strict=True):
        if abs(mw - unit.output_mw) > 0.01:
            unit.remarks["output_mw"] = (
                f"balances the healthy flow; the case has {unit.output_mw:g}"
            )
        unit.output_mw = round(mw, 6)
    _book_consumers(case)
    return differences


def _diagnosis(case: Case, solution: Solution) -> str:
    """Whether the branches or the units are at odds with a solution, by the balance of each bus."""
    names = [bus.name for bus in case.network.buses]
    if not solution.voltage.keys() >= set(names):
        return "It may be out of date."
    voltage = np.array([solution.voltage[name] for name in names])
    grid = Grid(case.network, list(map(_generator, case.units)))
    missing = grid.unbalanced(voltage, np.array([unit.output_mw for unit in case.units]))
    fed = np.isin(names, [unit.bus for unit in case.units])
    passive = int(np.argmax(abs(missing) * ~fed))
    if not fed[passive] and abs(missing[passive]) > FITS_SHARE * abs(grid.fixed_mva).max():
        return (
            f"Those voltages do not fit the case's branches and loads: bus {names[passive]} is "
            f"{abs(missing[passive]):.3g} MVA out of balance. They may be rounded or out of date."
        )
    worst = int(np.argmax(abs(missing.real) * fed))
    holder = max(
        (unit for unit in case.units if unit.voltage_pu),
        key=lambda unit: abs((unit.voltage_pu or 0) - abs(solution.voltage[unit.bus])),
    )
    return (
        "Those voltages fit the branches and loads, but belong to another dispatch than the units "
        f"have: they need {missing.real[worst]:+.4g} MW at bus {names[worst]}, and "
        f"{abs(solution.voltage[holder.bus]):.4f} p.u. at bus {holder.bus}, where the units hold "
        f"{holder.voltage_pu:.4f}. The import follows the units."
    )


def _check(case: Case) -> None:
    keys = network_keys(case.network)
    try:
        NetworkTable.model_validate(keys)
    except ValidationError as error:
        for row, branch in zip(keys.get("branches", ()), case.network.branches, strict=True):
            row["name"] = branch.label
        found = findings(error, NetworkTable)
        raise InputError(Fault(case.source, describe(at, keys), why) for at, why in found) from None
    if not case.sheddable:
        raise refusal(case.source, "has no load, so there is nothing to restore")


def _flows(case: Case) -> dict[bool, Flow]:
    """The flows that converge, by whether they obey the reactive limits."""
    units = case.units
    slack = [u for u in units if u.slack] or [max(units, key=lambda u: u.rated_mw or u.output_mw)]
    balancing = {id(unit) for unit in {unit.bus: unit for unit in reversed(slack)}.values()}
    shares = np.array([float(id(unit) in balancing) for unit in units])
    dispatch = Dispatch(np.array([unit.output_mw for unit in units]), (), shares, shares)
    grid, flows = Grid(case.network, list(map(_generator, units))), dict[bool, Flow]()
    for limited in (False, True):
        guess = flows[False].voltage if flows else None
        try:
            flows[limited] = grid.solve(grid.fixed_mva, dispatch, shares >= 0, guess, limited)
        except NoFlowError:
            continue
    return flows


def _generator(unit: Unit) -> Generator:
    keys = ("bus", "voltage_pu", "mvar", "min_mvar", "max_mvar")
    return Generator(unit.name, 0.0, **{key: getattr(unit, key) for key in keys})


def _start_from(case: Case, solution: Solution) -> None:
    known = [solution.voltage.get(bus.name, 1 + 0j) for bus in case.network.buses]
    buses = [
        replace(bus, start_pu=round(abs(v), 4), start_deg=round(float(np.angle(v, deg=True)), 3))
        for bus, v in zip(case.network.buses, known, strict=True)
    ]
    case.network = replace(case.network, buses=tuple(buses))


def _difference(case: Case, flow: Flow, solution: Solution) -> Difference:
    names = [bus.name for bus in case.network.buses]
    theirs = np.array([solution.voltage.get(name, np.nan) for name in names], complex)
    known = np.flatnonzero(np.isfinite(theirs))
    if not known.size:
        return Difference(solution.source, 0.0, names[0], 0.0)
    ours, theirs = flow.voltage[known], theirs[known]
    sizes, turns = abs(abs(ours) - abs(theirs)), ours / theirs
    degrees = abs(np.angle(turns / turns.mean(), deg=True))
    worst = names[known[sizes.argmax()]]
    return Difference(solution.source, float(sizes.max()), worst, float(degrees.max()))


def _widen(case: Case, flow: Flow) -> None:
    holders: dict[str, list[Unit]] = {}
    for unit in case.units:
        if unit.voltage_pu:
            holders.setdefault(unit.bus, []).append(unit)
    for bus, needed in zip(case.network.buses, flow.holding_mvar.tolist(), strict=True):
        for key, sign in (("max_mvar", 1), ("min_mvar", -1)):
            limits = [getattr(unit, key) for unit in holders.get(bus.name, ())]
            if limits and None not in limits and (short := sign * (needed - sum(limits))) > 0:
                first = holders[bus.name][0]
                setattr(first, key, sign * math.ceil(1000 * (sign * limits[0] + short)) / 1000)
                first.remarks[key] = f"assumed: the healthy flow needs more than {limits[0]:g}"


def _book_consumers(case: Case) -> None:
    """A unit that draws power, such as a pump or an export, goes on drawing it at its bus."""
    drawn: dict[str, float] = {}
    for unit in case.units:
        if unit.output_mw < 0:
            drawn[unit.bus] = drawn.get(unit.bus, 0.0) - unit.output_mw
            unit.remarks["output_mw"] = f"it draws {-unit.output_mw:g} MW, which its bus now has"
            unit.output_mw = 0.0
    buses = [replace(bus, mw=bus.mw + drawn.get(bus.name, 0.0)) for bus in case.network.buses]
    case.network = replace(case.network, buses=tuple(buses))
