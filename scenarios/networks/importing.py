"""A network case in; a scenario file that runs as it is out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from restoration import Scenario
from restoration.network.limits import Breach
from restoration.network.model import SECURE
from restoration.network.states import States
from restoration.stages import announce
from scenarios import writing
from scenarios.errors import InputError, refusal
from scenarios.files.atomic import write_bytes
from scenarios.loading import File, read
from scenarios.names import Names, encodable, name_from
from scenarios.networks import fault, feeders, healthy, overrides
from scenarios.networks.case import Case
from scenarios.networks.formats.opening import keep_one_island, open_case
from scenarios.networks.units import Row, unit_row
from scenarios.schema.scenario import FORMAT, LISTS_OF_LOADS
from scenarios.tables.hints import Hints
from scenarios.writing.document import network_keys
from scenarios.writing.toml import Remarks

MOST_SHED = 300
"""Feeders grow beyond their usual size rather than that many more than this are shed."""
SLIGHT = 10.0
"""A difference in harm that does not count: 10 points of overload, or 0.01 p.u., in all."""
PERCENT_PER_PU = 1000
SPREAD = "Assumed: the lost output is shed from feeders all over the system."
NEAREST = "Assumed: the lost output is shed from the feeders nearest to the tripped units."


class Imported(NamedTuple):
    """A scenario made from a case, with what its file says beside the keys."""

    scenario: Scenario
    differences: tuple[healthy.Difference, ...]
    """How far the healthy flow is from each solution that came with the case."""
    document: dict[str, Any]
    remarks: Remarks

    def save(self, path: File, *, overwrite: bool = False) -> None:
        """Write TOML, with each assumed value marked, or JSON, whose description lists them."""
        document = self.document
        if Path(path).suffix.lower() == ".json":
            marked = (at for at, text in self.remarks.items() if at and text.startswith("assumed"))
            keys = ", ".join(sorted({f"{at[0]}.{at[-1]}" for at in marked}))
            about = f"{document['description']} Assumed, in some or all rows: {keys}."
            document = document | {"description": f"{about}\n{self.remarks[()]}"}
        write_bytes(Path(path), writing.encode(document, Path(path), self.remarks), overwrite)


def import_case(
    source: File,
    trip: str | Sequence[str] = (),
    shed: str | Sequence[str] = (),
    *,
    generators: File | None = None,
    loads: File | None = None,
    feeder_mw: float | None = None,
    seed: int = 0,
    name: str | None = None,
    columns: Mapping[str, str] | None = None,
    words: Mapping[str, str] | None = None,
    assume: Mapping[str, Any] | None = None,
) -> Imported:
    """Make a scenario of a network case. Doubts are told in `InputWarning`s.

    Args:
        source: A MATPOWER .m or .mat file, a pandapower JSON file, or a network's name in
            pandapower.
        trip: Names of units, or "largest:N". With none, the result is the healthy system that a
            study trips units of.
        shed: Buses or feeders that are off. By default as much as the tripped units gave.
        generators: A table whose values replace those of the units that it names.
        loads: The same for feeders or buses; a row with `bus` and `mw` is a feeder of your own.
        feeder_mw: The largest feeder; 15 MW unless the case is very large.
        seed: For the feeders' sizes and customers.
        name: The scenario's name; the case's by default.
        columns: What the columns of those tables hold. It is as in `load`, as are the next two.
        words: What their cells stand for.
        assume: What stands in for figures that they lack.

    Raises:
        InputError: The case cannot be read or solved, or an argument does not fit it.
    """
    hints = Hints.of(None, columns, words, assume)
    trip, shed = ([words] if isinstance(words, str) else list(words) for words in (trip, shed))
    announce("reading the case")
    case = open_case(source)
    keep_one_island(case, fault.listed(trip or shed, Names(unit.name for unit in case.units)))
    announce("solving the healthy power flow")
    differences = healthy.settle(case)
    total_mw = sum(load.real for load in case.sheddable.values())
    units = [unit_row(unit, total_mw) for unit in case.units]
    if generators is not None:
        overrides.override_units(generators, units, hints)
    trip += [unit.keys["name"] for unit in units if unit.keys.pop("tripped", False)]
    tripped = fault.units_named(trip, units, case.source)
    lost_mw = math.fsum(unit.keys["output_mw"] for unit in tripped)
    step_mw = feeders.size_step(case.sheddable)
    largest = _feeder_size(case, feeder_mw, total_mw, lost_mw)
    every = [
        feeder
        for bus, load in case.sheddable.items()
        for feeder in feeders.cut(bus, load, largest, step_mw, seed)
    ]
    if loads is not None:
        every = overrides.override_feeders(loads, every, case, seed, hints)
    if hints.faults():
        raise InputError(hints.faults())
    fault.strike(tripped)
    choices = {"": every}
    if shed:
        choices = {"": fault.feeders_named(shed, every, case.source)}
        surplus_mw = math.fsum(feeder.keys["mw"] for feeder in choices[""]) - lost_mw
        fault.rebalance(units, surplus_mw * (abs(surplus_mw) >= step_mw), case.source)
    elif tripped:
        fault.demand_enough_load(units, every, case.network, case.source)
        choices = {
            SPREAD: fault.spread_feeders(lost_mw, every, step_mw, seed),
            NEAREST: fault.nearest_feeders(tripped, every, case.network, step_mw),
        }
    if not all(choices.values()):
        cause = f"the units give {lost_mw:g} MW, so no load is shed; trip others, or use --shed"
        raise refusal(case.source, cause, "--trip")
    title, is_fault = name_from(name or Path(case.source).stem), bool(shed or tripped)
    drafts = [
        _Draft(case, title, units, _alone(off), how, is_fault) for how, off in choices.items()
    ]
    draft = _least_harmful(drafts)
    case.notes += filter(None, [draft.shedding])
    remarks = _remarks(case, draft.units, draft.off, [*map(str, differences)], largest)
    return Imported(draft.scenario(), tuple(differences), draft.document(), remarks)


class _Draft:
    """A scenario's rows, with one choice of the load that is shed."""

    def __init__(
        self, case: Case, name: str, units: list[Row], off: list[Row], shedding: str, is_fault: bool
    ) -> None:
        self.case, self.off, self.shedding = case, off, shedding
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


def _least_harmful(drafts: list[_Draft]) -> _Draft:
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


def _feeder_size(case: Case, asked: float | None, total_mw: float, lost_mw: float) -> float:
    mean = (1 + feeders.SMALLEST_SHARE) / 2
    if asked is None:
        needed = max(total_mw / feeders.MOST_FEEDERS, lost_mw / MOST_SHED) / mean
        return max(feeders.FEEDER_MW, 5.0 * math.ceil(needed / 5))
    if not (least := total_mw / feeders.MOST_FEEDERS / 5) <= asked < 1e9:
        cause = f"must be at least {least:.3g} MW for a case with {total_mw:,.6g} MW of load"
        raise refusal(case.source, cause, "--feeder-mw")
    return asked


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
    load = f"{math.fsum(feeder.keys['mw'] for feeder in off):,.6g} MW on {len(off):,} feeders"
    names = [unit.keys["name"] for unit in tripped]
    units = ", ".join(names[:6]) + f" and {len(names) - 6} more" * (len(names) > 6)
    state = f"with {units or 'no unit'} tripped and {load} off"
    if not is_fault:
        state = f"before any fault, with {load} that a study can shed"
    return f"{Path(case.source).name} {state}. Feeders, customers and restart times are assumed."


def _remarks(
    case: Case, units: Sequence[Row], off: Sequence[Row], agreement: list[str], largest_mw: float
) -> Remarks:
    notes = [
        'A value that is marked "assumed" is not from the case. Edit it here, or import again with '
        "tables of your own (--generators, --loads).",
        f"Assumed: feeders of up to {largest_mw:g} MW, no cold load surge, breakers that close at "
        "once, and a start at minute 0.",
        *(agreement or ["The case has no stored solution to compare the healthy power flow with."]),
        *case.notes,
    ]
    top = f"Imported from {Path(case.source).name}.\n" + "\n".join(f"- {note}" for note in notes)
    remarks: dict[tuple[str | int, ...], str] = {(): top}
    for table, rows in (("generators", units), ("loads", off)):
        for index, row in enumerate(rows):
            remarks |= {(table, index, k): text for k, text in row.remarks.items() if k in row.keys}
    remarks["network",] = "A bus's mw and mvar are the demand that is not among the loads above."
    if case.credit:
        remarks["network",] += f"\nThe case file says of itself:\n{case.credit}"
    return remarks
