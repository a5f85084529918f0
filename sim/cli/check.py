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
    *,
    beside: o.Beside,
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

    if (
        plan is None
        and source
        and beside.loads
        and (beside.generators or source.lower().endswith(".csv"))
    ):
        plan, source = Path(source), None
    if plan is None:
        raise refusal("", "give a SCENARIO and a PLAN, or both --loads and --generators and a PLAN")
    scenario, inputs, rows, _, read = reading.inputs_of(source, beside, plan)
    folder = out or files.default_folder(scenario.name) / "check"
    runs.spare_study(folder)
    written = [name.replace("plan", "executed") for name in runs.result_files(scenario)]
    reading.spare(inputs, folder, written)
    with live_progress():
        result = running.run(scenario, rows, ignore_priority=ignore_priority)
        appraisal = comparing.appraise(result, ignore_priority=ignore_priority)
    with reading.notices():
        runs.write_run(folder, appraisal, "executed.csv", plots, reading=read)
    conclude(appraisal, read, folder, as_json)
