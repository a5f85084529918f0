"""`relight paper`."""

from typing import Annotated

from typer import Option

from sim.cli import options as o


def paper(
    time_limit: Annotated[float, Option(help="Seconds for each search.")] = 5,
    as_json: o.Json = False,
) -> None:
    """Set the source paper's results beside ours, computed on the spot."""
    from sim.report.terminal.paper import show_paper

    show_paper(time_limit, as_json)
