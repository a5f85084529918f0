"""The folder that a run leaves behind."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import scenarios
from restoration import Scenario, Step
from restoration.network.secure.points import OperatingPoint, UnitOutput, outputs_in
from scenarios.errors import refusal
from scenarios.files.atomic import together, write_json
from sim.engine.events import Event
from sim.report.folders.files import discard, make_folder, plot_files, write_csv
from sim.report.pages import crews, runs
from sim.report.pages.html import write_page
from sim.report.wording.sheets import clock_cells
from sim.results.appraisal import Appraisal
from sim.results.dips import Dip
from sim.results.flows import Reading
from sim.results.labels import STARTS_FIRST
from sim.results.replan import Replan
from sim.results.run import Result
from sim.results.tables import loss_rows
from sim.results.units import UnitTimes
from sim.studies.store.layout import holds_study

RESULT_FILES = (
    "plan.csv",
    "events.csv",
    "loss.csv",
    "network.csv",
    "dispatch.csv",
    "units.csv",
    "dips.csv",
    crews.FILE,
    "summary.json",
    "least-cost.csv",
    "least-cost-within-levels.csv",
    "fixed-priority.csv",
    "ranked-list.csv",
    "all-units-first.csv",
)


def result_files(scenario: Scenario) -> list[str]:
    """Those that matter for a scenario. Where no unit is cranked, units.csv may be an input."""
    return [name for name in RESULT_FILES if scenario.crankings or name != "units.csv"]


def spare_study(folder: Path) -> None:
    """Refuse a study's folder, since a run has files of the same names."""
    if holds_study(folder):
        raise refusal(folder, "holds a study, whose report would be replaced; choose another --out")


def write_steps(
    path: Path,
    order: Sequence[Step],
    scenario: Scenario,
    arrivals: Mapping[int, float] | None = None,
) -> None:
    """A plan that `check` reads back. Minutes keep every digit, so that it costs the same."""
    crewed, fault_at = any(step.crew for step in order), scenario.fault_at
    header = *Step._fields, *["time"] * bool(fault_at), *["crew"] * crewed
    rows = ((*step, *clock_cells(fault_at, step.minute), *[step.crew] * crewed) for step in order)
    if any(step.load in scenario.crankings for step in order):
        header = "action", *header
        rows = ((*_action(scenario, load), *rest) for load, *rest in rows)
    if arrivals:
        header = *header, "on_site_min"
        rows = ((*row, arrivals.get(number)) for number, row in enumerate(rows, start=1))
    write_csv(path, header, rows)


def _action(scenario: Scenario, name: Any) -> tuple[str, str]:
    start = scenario.crankings.get(name)
    return ("start", start.unit.name) if start else ("pickup", name)


def _write_black_start(folder: Path, result: Result) -> None:
    """The units' times if any is cranked, and the dips if they are found."""
    units = result.units if result.scenario.crankings else ()
    for name, header, rows in (
        ("units", UnitTimes._fields, units),
        ("dips", Dip._fields, result.dips),
    ):
        if rows:
            write_csv(folder / f"{name}.csv", header, rows)
        else:
            discard([folder / f"{name}.csv"], ",".join(header))


def _write_crew_sheets(folder: Path, result: Result) -> None:
    """The jobs of one crew after another, each minute also on the clock if that is known."""
    table, fault_at = result.table("crews"), result.scenario.fault_at
    if not table["crew"]:
        discard([folder / crews.FILE], ",".join(table))
        return
    for name in [name for name in table if fault_at and name.endswith("_min")]:
        times = [clock_cells(fault_at, minute)[0] for minute in table[name]]
        table[f"{name.removesuffix('_min')}_time"] = times
    write_csv(folder / crews.FILE, list(table), zip(*table.values(), strict=True))


def write_dispatch(folder: Path, points: tuple[OperatingPoint, ...], scenario: Scenario) -> None:
    """Each unit's output after each action, if the dispatch is secure."""
    if scenario.is_secure:
        write_csv(folder / "dispatch.csv", UnitOutput._fields, outputs_in(points))
    else:
        discard([folder / "dispatch.csv"], ",".join(UnitOutput._fields))


@together()
def write_run(
    folder: Path,
    appraisal: Appraisal,
    steps_file: str = "plan.csv",
    draw: bool = True,
    seed: str = "",
    reading: scenarios.Reading | None = None,
) -> None:
    """Write a result's tables, summary, plots and report."""
    result = appraisal.result
    make_folder(folder)
    arrivals = result.arrivals if isinstance(result, Replan) else None
    write_steps(folder / steps_file, result.order, result.scenario, arrivals)
    write_json(
        folder / "summary.json", appraisal.to_dict() | (reading.of_changes() if reading else {})
    )
    write_csv(folder / "events.csv", Event._fields, result.events)
    write_csv(folder / "loss.csv", ("minute", "loss"), loss_rows(result.events))
    if result.network:
        write_csv(folder / "network.csv", Reading._fields, result.network.readings)
    else:
        discard([folder / "network.csv"], ",".join(Reading._fields))
    write_dispatch(folder, result.network.dispatch if result.network else (), result.scenario)
    _write_black_start(folder, result)
    _write_crew_sheets(folder, result)
    pictures = _draw(folder, appraisal.results, draw)
    write_page(folder, runs.page(appraisal, pictures, steps_file, seed, reading))


@together()
def write_comparison(
    folder: Path, appraisal: Appraisal, draw: bool, reading: scenarios.Reading
) -> dict[str, Any]:
    """Write each result's plan, and one summary, set of plots and report. Returns the summary."""
    results = appraisal.results
    for label, result in results.items():
        write_steps(folder / _file_of(label), result.order, result.scenario)
    if STARTS_FIRST not in results:
        discard([folder / _file_of(STARTS_FIRST)], ",".join(Step._fields))
    plans = {label: result.to_dict() for label, result in results.items()}
    summary = {
        "plans": plans,
        "lead": appraisal.label,
        **appraisal.figures(),
        **reading.of_changes(),
    }
    write_json(folder / "summary.json", summary)
    _write_black_start(folder, appraisal.result)
    _write_crew_sheets(folder, appraisal.result)
    pictures = _draw(folder, results, draw)
    write_page(folder, runs.page(appraisal, pictures, _file_of(appraisal.label), reading=reading))
    return summary


def _file_of(label: str) -> str:
    return f"{label.replace(' ', '-')}.csv"


def _draw(folder: Path, results: Mapping[str, Result], wanted: bool) -> dict[str, str]:
    """Save the loss of all results and the other plots of the first. Returns each plot's SVG."""
    first, pictures = next(iter(results.values())), {}
    if wanted:
        from sim import plots
        from sim.plots.saving import save_all

        drawn = {
            "loss": plots.loss(results),
            "supply": plots.supply(first),
            "timeline": plots.timeline(first),
        }
        if first.dips:
            drawn["dips"] = plots.dips(first)
        if any(step.crew for step in first.steps):
            drawn["crews"] = plots.crews(first)
        if first.network:
            drawn["network"] = plots.network(first)
        pictures = save_all(folder, drawn)
    discard(folder / file for file in plot_files(runs.CAPTIONS.keys() - pictures))
    return pictures
