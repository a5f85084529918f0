"""`relight check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from sim.cli import options as o


def check(
    source: o.Source,
    plan: Annotated[
        Path, Argument(metavar="PLAN.csv", help="Columns: load, and optionally mw and minute.")
    ],
    loads: o.Loads = None,
    generators: o.Generators = None,
    ignore_priority: o.IgnorePriority = False,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Play a given plan against the timed dynamics. Results go to outputs/NAME/check."""
    from sim import comparing, running
    from sim.cli import reading
    from sim.cli.run import conclude
    from sim.report.folders import files, runs

    scenario, inputs, _ = reading.scenario_of(source, loads, generators)
    folder = out or files.default_folder(scenario.name) / "check"
    runs.spare_study(folder)
    reading.spare(
        [*inputs, plan], folder, [n.replace("plan", "executed") for n in runs.RESULT_FILES]
    )
    with reading.notices():
        result = running.run(scenario, plan, ignore_priority=ignore_priority)
    appraisal = comparing.appraise(result, ignore_priority=ignore_priority)
    with reading.notices():
        runs.write_run(folder, appraisal, "executed.csv", plots)
    conclude(appraisal, folder, as_json)
