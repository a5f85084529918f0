"""`relight run`."""

from pathlib import Path
from typing import TYPE_CHECKING

from typer import Exit

from sim.cli import options as o

if TYPE_CHECKING:
    from scenarios import Reading
    from sim.results.appraisal import Appraisal


def run(
    source: o.SourceOrTables = None,
    *,
    beside: o.Beside,
    method: o.Method = o.MethodName.BNB,
    search: o.Search,
    starts_first: o.StartsFirst = False,
    start_from: o.StartFrom = None,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Simulate from the fault to the last pickup, and write tables and plots."""
    from sim import comparing, running
    from sim.cli import reading
    from sim.report.folders import files, runs

    given = reading.inputs_of(source, beside, order=start_from)
    folder = out or files.default_folder(given.scenario.name)
    reading.result_folder(folder, given.files, given.scenario)
    with search.running(method=method.value, start_from=given.order) as options:
        result = running.run(given.scenario, starts_first=starts_first, **options)
        appraisal = comparing.appraise(
            result,
            ignore_priority=search.ignore_priority,
            time_limit=search.time_limit,
            node_limit=search.node_limit,
        )
    with reading.notices():
        runs.write_run(folder, appraisal, draw=plots, reading=given.reading)
    conclude(appraisal, given.reading, folder, as_json)


def conclude(appraisal: "Appraisal", read: "Reading", folder: Path, as_json: bool) -> None:
    """Print a result, and exit with 1 if the plan does not hold."""
    from sim.report.terminal.console import emit, note
    from sim.report.terminal.runs import show_result

    if as_json:
        emit(appraisal.to_dict() | read.of_changes())
    else:
        show_result(appraisal)
    note(f"Results are in {folder}")
    if not appraisal.result.consistent:
        raise Exit(1)
