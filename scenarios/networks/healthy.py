"""Solves a case as it stands, holds that against its stored solution, and balances its units."""

import math
from dataclasses import replace

import numpy as np
from pydantic import ValidationError

from restoration.network.flow import Flow
from restoration.numeric import Floats
from restoration.stages import announce
from scenarios.errors import Fault, InputError, refusal
from scenarios.networks.balancing import ROUNDING, Flows, System
from scenarios.networks.case import Case, Unit
from scenarios.networks.solutions import AGREES_PU, Difference, diagnosis, difference
from scenarios.reading import notify, some
from scenarios.schema.findings import describe, findings
from scenarios.schema.network import NetworkTable
from scenarios.writing.document import network_keys

SAME_PU = 1e-4


def settle(case: Case) -> list[Difference]:
    """Give the units the outputs of the healthy flow. Warns if that is not the case's own.

    Solvers differ in whether they obey reactive limits. Both are tried, and if the case's own
    solution ignores them, they are widened as far as that solution needs.
    """
    _check(case)
    system = System(case)
    flow, limited, output_mw = _balanced(case, system)
    differences = [difference(case, flow, solution) for solution in case.solutions]
    for found, solution in zip(differences, case.solutions, strict=True):
        if not found.agrees:
            case.notes.append(diagnosis(case, system, solution))
            notify(case.source, f"{found} {case.notes[-1]}")
    if not limited:
        _widen(case, flow)
    elif not any(found.agrees for found in differences):
        _tell_of_let_go(case, system, flow)
    _set_outputs(case, output_mw)
    _keep_start(case, flow, output_mw)
    _book_consumers(case)
    return differences


def _balanced(case: Case, system: System) -> tuple[Flow, bool, Floats]:
    """The flow, whether it obeys the reactive limits, and what each unit gives in it."""
    slack = some([unit.name for unit, it in zip(case.units, system.slack, strict=True) if it])
    reason = f"The power flow has no solution with {slack} alone balancing it"
    if own := system.as_given():
        limited = _obeys_limits(case, own)
        if (output_mw := system.within_limits(own[limited].output_mw)) is not None:
            if not np.array_equal(output_mw, own[limited].output_mw):
                case.warn(
                    f"To balance the case alone, {slack} would leave its limits. The units on its "
                    "bus share the imbalance, which leaves the flow as it is."
                )
            return own[limited], limited, output_mw
        alone_mw = own[limited].output_mw[system.slack].sum()
        reason = f"To balance the case alone, {slack} would give {alone_mw:.6g} MW"
        reason += ", which is outside its limits"
    announce("sharing the imbalance among the units")
    if not (flows := system.shared() or own):
        cause = (
            "the power flow of the healthy system does not converge, whether the slack or all "
            f"units balance it; the case has {system.grid.fixed_mva.real.sum():,.6g} MW of demand, "
            f"and its units give {system.output_mw.sum():,.6g} MW"
        )
        raise refusal(case.source, cause)
    limited = _obeys_limits(case, flows)
    moves = flows[limited].output_mw - system.output_mw
    if (moved := abs(moves) > 1e-6)[~system.slack].any() or not own:
        case.warn(
            f"{reason}. The units with room share the imbalance of {moves.sum():+,.6g} MW "
            f"instead: {moved.sum():,} of them."
        )
    return flows[limited], limited, flows[limited].output_mw


def _obeys_limits(case: Case, flows: Flows) -> bool:
    """It does, unless only the other flow converges or is nearer to the case's own solution."""

    def distance(limited: bool) -> float:
        known = [difference(case, flows[limited], solution) for solution in case.solutions[:1]]
        return sum(min(found.pu, AGREES_PU) for found in known) - SAME_PU * limited

    return min(flows, key=distance)


def _check(case: Case) -> None:
    keys = network_keys(case.network)
    try:
        NetworkTable.model_validate(keys)
    except ValidationError as error:
        for row, branch in zip(keys.get("branches", ()), case.network.branches, strict=True):
            row["name"] = branch.label
        found = findings(error, NetworkTable)
        raise InputError(Fault(case.source, describe(at, keys), why) for at, why in found) from None
    if wrong := [unit for unit in case.units if (unit.voltage_pu or 0) < 0]:
        cause = "its voltage set point is below 0"
        raise InputError(Fault(case.source, f"unit {unit.name}", cause) for unit in wrong)
    if not case.sheddable:
        raise refusal(case.source, "has no load, so there is nothing to restore")


def _widen(case: Case, flow: Flow) -> None:
    holders: dict[str, list[Unit]] = {}
    widened = []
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
                widened.append(first.name)
    if widened:
        case.warn(
            "Reactive limits are widened where the healthy flow, solved without them, needs more: "
            f"{some(widened)}."
        )


def _tell_of_let_go(case: Case, system: System, flow: Flow) -> None:
    off = (system.set_pu > 0) & (abs(abs(flow.voltage) - system.set_pu) > SAME_PU)
    if off.any():
        buses = some([case.network.buses[index].name for index in np.flatnonzero(off)])
        case.warn(
            "The healthy flow obeys the reactive limits, which MATPOWER and pandapower do only if "
            f"asked. Buses that are off their set points for it: {buses}."
        )


def _set_outputs(case: Case, output_mw: Floats) -> None:
    over, under = [], []
    for unit, mw in zip(case.units, output_mw.tolist(), strict=True):
        leeway = ROUNDING * abs(mw) + 1e-3
        if unit.rated_mw is not None and mw > unit.rated_mw + leeway:
            over.append(f"{unit.name} ({mw:.6g} of {unit.rated_mw:g} MW)")
        if mw < min(unit.min_mw, unit.output_mw) - leeway:
            under.append(unit.name)
        if abs(mw - unit.output_mw) > 0.01:
            unit.remarks["output_mw"] = (
                f"balances the healthy flow; the case has {unit.output_mw:g}"
            )
        unit.output_mw = round(mw, 6) + 0.0
    if over:
        case.warn(f"Units that give more than their rating are rated at that: {some(over, 3)}.")
    if under:
        case.warn(f"The demand is so low that units run below their minimum: {some(under)}.")


def _keep_start(case: Case, flow: Flow, output_mw: Floats) -> None:
    """Name the healthy voltages in the network, if a scenario would not find them by itself."""
    announce("solving the healthy power flow from a cold start")
    cold = System(case).from_cold(output_mw)
    voltage = flow.voltage * np.exp(-1j * np.angle(flow.voltage[0]))
    if cold and abs(cold.voltage * np.exp(-1j * np.angle(cold.voltage[0])) - voltage).max() < 1e-3:
        return
    sizes, angles = abs(voltage).round(5).tolist(), np.angle(voltage, deg=True).round(4).tolist()
    buses = [
        replace(bus, start_pu=size, start_deg=angle + 0.0)
        for bus, size, angle in zip(case.network.buses, sizes, angles, strict=True)
    ]
    case.network = replace(case.network, buses=tuple(buses))


def _book_consumers(case: Case) -> None:
    """A unit that draws power, such as a pump or an export, goes on drawing it at its bus."""
    drawn: dict[str, float] = {}
    if fixed := [unit for unit in case.units if unit.output_mw < 0 and not unit.slack]:
        case.warn(
            f"Units that draw power, {-sum(unit.output_mw for unit in fixed):,.6g} MW in all, "
            f"become demand that is not shed: {some([unit.name for unit in fixed])}."
        )
    for unit in case.units:
        if unit.output_mw < 0:
            drawn[unit.bus] = drawn.get(unit.bus, 0.0) - unit.output_mw
            unit.remarks["output_mw"] = f"it draws {-unit.output_mw:g} MW, which its bus now has"
            unit.export_mw, unit.output_mw = -unit.output_mw * unit.slack, 0.0
    buses = [replace(bus, mw=bus.mw + drawn.get(bus.name, 0.0)) for bus in case.network.buses]
    case.network = replace(case.network, buses=tuple(buses))
