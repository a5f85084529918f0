"""`relight levers`."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from sim.cli import options as o


@dataclass(frozen=True)
class Searches(o.Search):
    """Their limit leaves the whole command within a minute."""

    time_limit: Annotated[float, Option(help="Seconds for all searches together.")] = 50


def levers(
    source: o.SourceOrTables = None,
    *,
    sooner: Annotated[
        float,
        Option(metavar="MIN", help="How much sooner each unit restarts, or a cranked one is warm."),
    ] = 10,
    faster: Annotated[str, Option(metavar="SHARE", help="How much faster each ramp is.")] = "25%",
    remote: Annotated[
        float, Option(metavar="MIN", help="How long a breaker takes under remote control.")
    ] = 1,
    stronger: Annotated[
        str, Option(metavar="SHARE", help="How much higher each binding branch is rated.")
    ] = "25%",
    lighter: Annotated[
        str, Option(metavar="SHARE", help="How much less power each unit's cranking takes.")
    ] = "25%",
    looser: Annotated[
        str, Option(metavar="SHARE", help="How much wider each limit on frequency is.")
    ] = "25%",
    only: Annotated[
        list[str] | None,
        Option(
            metavar="KIND",
            help="restart, ramp, crew, remote, level, deadline, branch, self-start, cranking, "
            "warm-up or frequency.",
        ),
    ] = None,
    beside: o.Beside,
    search: Searches,
    start_from: o.StartFrom = None,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Rank what each possible improvement would save. Results go to outputs/NAME/levers."""
    from scenarios.errors import refusal
    from sim.cli import reading
    from sim.questions import ranking
    from sim.report.folders import files, runs
    from sim.report.folders.levers import FILES, write_levers
    from sim.report.terminal.console import emit, note
    from sim.report.terminal.levers import show_ranking

    texts = {"faster": faster, "stronger": stronger, "lighter": lighter, "looser": looser}
    shares = {name: o.share(f"--{name}", text) for name, text in texts.items()}
    for name, text in texts.items():
        if shares[name] > 2 and "%" not in text:
            raise refusal("", f"is a share; write {text}% if that is meant", f"--{name}")
    given = reading.inputs_of(source, beside, order=start_from)
    folder = out or files.default_folder(given.scenario.name) / "levers"
    runs.spare_study(folder)
    reading.spare(given.files, folder, FILES)
    files.make_folder(folder)
    with search.running(sooner_min=sooner, remote_min=remote, only=only, **shares) as options:
        found = ranking.levers(given.scenario, start_from=given.order, **options)
    with reading.notices():
        write_levers(folder, found, plots, given.reading)
    if as_json:
        emit(found.to_dict() | given.reading.of_changes())
    else:
        show_ranking(found)
    note(f"Results are in {folder}")
