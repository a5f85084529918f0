"""`relight run`."""

from pathlib import Path
from typing import TYPE_CHECKING

from typer import Exit

from sim.cli import options as o

if TYPE_CHECKING:
    from sim.results.appraisal import Appraisal


def run(
    source: o.SourceOrTables = None,
    loads: o.Loads = None,
    generators: o.Generators = None,
    crews: o.Crews = None,
    travel: o.Travel = None,
    fault_at: o.FaultAt = None,
    columns: o.Columns = None,
    words: o.Words = None,
    assume: o.Assume = None,
    method: o.Method = o.MethodName.BNB,
    ignore_priority: o.IgnorePriority = False,
    gap: o.Gap = 1e-4,
    time_limit: o.TimeLimit = 60,
    node_limit: o.NodeLimit = None,
    memory_mb: o.Memory = 1500,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Simulate from the fault to the last pickup, and write tables and plots."""
    from sim import comparing, running
    from sim.cli import reading
    from sim.report.folders import files, runs

    tables = {"loads": loads, "generators": generators, "crews": crews, "travel": travel}
    hints = o.hints(fault_at, columns, words, assume)
    scenario, inputs, read, _ = reading.inputs_of(source, tables, hints)
    folder = reading.result_folder(out or files.default_folder(scenario.name), inputs)
    with o.searching(method, ignore_priority, gap, time_limit, node_limit, memory_mb) as options:
        result = running.run(scenario, **options)
        appraisal = comparing.appraise(result, ignore_priority=ignore_priority)
    with reading.notices():
        runs.write_run(folder, appraisal, draw=plots, reading=read)
    conclude(appraisal, folder, as_json)


def conclude(appraisal: "Appraisal", folder: Path, as_json: bool) -> None:
    """Print a result, and exit with 1 if the plan does not hold."""
    from sim.report.terminal.console import emit, note
    from sim.report.terminal.runs import show_result

    if as_json:
        emit(appraisal.to_dict())
    else:
        show_result(appraisal)
    note(f"Results are in {folder}")
    if not appraisal.result.consistent:
        raise Exit(1)
