"""`relight check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from sim.cli import options as o


def check(
    source: o.SourceOrTables = None,
    plan: Annotated[
        Path | None,
        Argument(metavar="PLAN.csv", help="A plan or a log: load, and optionally mw and a time."),
    ] = None,
    loads: o.Loads = None,
    generators: o.Generators = None,
    crews: o.Crews = None,
    travel: o.Travel = None,
    fault_at: o.FaultAt = None,
    columns: o.Columns = None,
    words: o.Words = None,
    assume: o.Assume = None,
    ignore_priority: o.IgnorePriority = False,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Play a given plan against the timed dynamics. Results go to outputs/NAME/check."""
    from scenarios.errors import refusal
    from sim import comparing, running
    from sim.cli import reading
    from sim.cli.run import conclude
    from sim.report.folders import files, runs
    from sim.report.terminal.progress import live_progress

    if plan is None and source and loads and (generators or source.lower().endswith(".csv")):
        plan, source = Path(source), None
    if plan is None:
        raise refusal("", "give a SCENARIO and a PLAN, or both --loads and --generators and a PLAN")
    tables = {"loads": loads, "generators": generators, "crews": crews, "travel": travel}
    hints = o.hints(fault_at, columns, words, assume)
    scenario, inputs, read, rows = reading.inputs_of(source, tables, hints, plan)
    folder = out or files.default_folder(scenario.name) / "check"
    runs.spare_study(folder)
    reading.spare(
        [*inputs, plan], folder, [n.replace("plan", "executed") for n in runs.RESULT_FILES]
    )
    with live_progress():
        result = running.run(scenario, rows, ignore_priority=ignore_priority)
        appraisal = comparing.appraise(result, ignore_priority=ignore_priority)
    with reading.notices():
        runs.write_run(folder, appraisal, "executed.csv", plots, reading=read)
    conclude(appraisal, folder, as_json)
