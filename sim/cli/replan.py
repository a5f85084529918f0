"""`relight replan`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from sim.cli import options as o


class UnderWay(StrEnum):
    """What crews have been at since their last closing."""

    OLD = "old"
    ANY = "any"
    NONE = "none"


def replan(
    source: o.SourceOrTables = None,
    log: Annotated[
        str | None,
        Argument(
            metavar="LOG", help="What has closed or been started so far: any file that check reads."
        ),
    ] = None,
    *,
    now: Annotated[
        str, Option(metavar="TIME", help="Minutes since the fault, or a clock time such as 15:10.")
    ],
    old: Annotated[
        Path | None,
        Option(metavar="PLAN.csv", help="The order that is being followed, to compare with."),
    ] = None,
    under_way: Annotated[
        UnderWay | None,
        Option(
            help="What each crew has been at since its last closing. old: its next job in the old "
            "order. any: whichever job it now gets. none: it sets out now. "
            "[default: old with --old, else any]"
        ),
    ] = None,
    crew_at: Annotated[
        list[str] | None,
        Option(metavar="CREW=SITE", help="A crew that stands idle now, and where. Repeatable."),
    ] = None,
    ignore_later: Annotated[
        bool, Option("--ignore-later", help="Leave out the log's closings after --now.")
    ] = False,
    beside: o.Beside,
    method: o.Method = o.MethodName.BNB,
    search: o.Search,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Take a log's closings as done, and plan and simulate the rest from now.

    News comes in by --set. Results go to outputs/NAME/replan-MINUTE.
    """
    from scenarios.clock import minute_of
    from scenarios.errors import refusal
    from scenarios.tables.contents.logs import SoFar
    from sim import comparing
    from sim.checking.given import Given
    from sim.cli import reading
    from sim.cli.run import conclude
    from sim.questions import replanning
    from sim.report.folders import files, runs
    from sim.report.terminal.console import note
    from sim.report.wording.replans import unheeded

    source, log = reading.shifted(source, log, beside)
    if log is None:
        raise refusal("", "give a SCENARIO and a LOG; a log may be only the header load,time")
    so_far = SoFar(now if ignore_later else None)
    given = reading.inputs_of(source, beside, Path(log), old, so_far)
    scenario = given.scenario
    minute = minute_of(now, scenario.fault_at, "--now")
    folder = out or files.default_folder(scenario.name) / f"replan-{minute:.0f}"
    runs.spare_study(folder)
    reading.spare(given.files, folder, runs.result_files(given.scenario))
    with search.running(method=method.value) as options:
        crews_at = o.pairs("--crew-at", crew_at, "CREW")
        result = replanning.replanned(
            Given(*given[:-1]), so_far, minute, under_way, crews_at, options
        )
        appraisal = comparing.appraise(
            result, ignore_priority=search.ignore_priority, time_limit=search.time_limit
        )
    for sentence in unheeded(result, given.reading):
        note(f"warning: {sentence}")
    with reading.notices():
        runs.write_run(folder, appraisal, draw=plots, reading=given.reading)
    conclude(appraisal, given.reading, folder, as_json)
