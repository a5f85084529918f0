"""A network case in; a scenario file that runs as it is out."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from restoration import Scenario
from restoration.stages import announce
from scenarios import writing
from scenarios.errors import InputError, refusal
from scenarios.files.atomic import write_bytes
from scenarios.loading import File
from scenarios.names import Names, name_from
from scenarios.networks import exports, fault, feeders, healthy, overrides
from scenarios.networks.case import Case
from scenarios.networks.drafts import Draft, least_harmful
from scenarios.networks.formats.opening import keep_one_island, open_case
from scenarios.networks.solutions import Difference
from scenarios.networks.units import Row, unit_row
from scenarios.tables.hints import Hints
from scenarios.writing.toml import Remarks

MOST_SHED = 300
"""Feeders grow beyond their usual size rather than that many more than this are shed."""
SPREAD = "Assumed: the lost output is shed from feeders all over the system."
NEAREST = "Assumed: the lost output is shed from the feeders nearest to the tripped units."


class Imported(NamedTuple):
    """A scenario made from a case, with what its file says beside the keys."""

    scenario: Scenario
    differences: tuple[Difference, ...]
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
        source: A MATPOWER .m or .mat file, a PSS/E .raw or .rawx file, a pandapower JSON file,
            or a network's name in pandapower.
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
    keep_one_island(case, _named(case, trip or shed))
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
        choices = {"": fault.feeders_named(shed, every, case)}
        surplus_mw = math.fsum(feeder.keys["mw"] for feeder in choices[""]) - lost_mw
        surplus_mw += exports.cut_exports(case, tripped, -surplus_mw)
        fault.rebalance(units, surplus_mw * (abs(surplus_mw) >= step_mw), case.source)
    elif tripped:
        owed_mw = exports.left_to_shed(case, tripped, every, step_mw)
        fault.demand_enough_load(units, every, case.network, case.source)
        choices = {
            SPREAD: fault.spread_feeders(owed_mw, every, step_mw, seed),
            NEAREST: fault.nearest_feeders(tripped, every, case.network, step_mw),
        }
    if not all(choices.values()):
        raise refusal(case.source, fault.nothing_shed(tripped, lost_mw, step_mw), "--trip")
    title, is_fault = name_from(name or Path(case.source).stem), bool(shed or tripped)
    drafts = [Draft(case, title, units, off, how, is_fault) for how, off in choices.items()]
    draft = least_harmful(drafts)
    case.notes += filter(None, [draft.shedding])
    remarks = _remarks(case, draft.units, draft.off, [*map(str, differences)], largest)
    announce("checking the scenario")
    return Imported(draft.scenario(), tuple(differences), draft.document(), remarks)


def _named(case: Case, words: Sequence[str]) -> list[str]:
    """The units and buses that some words stand for, as the case spells them."""
    known = case.other_names() | {it.name: it.name for it in case.network.buses}
    known |= {unit.name: unit.name for unit in case.units}
    names = Names(known)
    return [known[name] for word in fault.listed(words, names) if (name := names.find(word))]


def _feeder_size(case: Case, asked: float | None, total_mw: float, lost_mw: float) -> float:
    mean = (1 + feeders.SMALLEST_SHARE) / 2
    if asked is None:
        needed = max(total_mw / feeders.MOST_FEEDERS, lost_mw / MOST_SHED) / mean
        return max(feeders.FEEDER_MW, 5.0 * math.ceil(needed / 5))
    if not (least := total_mw / feeders.MOST_FEEDERS / 5) <= asked < 1e9:
        cause = f"must be at least {least:.3g} MW for a case with {total_mw:,.6g} MW of load"
        raise refusal(case.source, cause, "--feeder-mw")
    return asked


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
