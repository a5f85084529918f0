"""Arguments and options that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


class MethodName(StrEnum):
    """The planners."""

    BNB = "bnb"
    LITTLE = "little"
    LP = "lp"
    FIXED = "fixed"
    RANKED = "ranked"


_SCENARIO = "A TOML, JSON or XLSX file, or a bundled name such as nara-1."
Source = Annotated[str, Argument(metavar="SCENARIO", help=_SCENARIO)]
SourceOrTables = Annotated[
    str | None,
    Argument(
        metavar="SCENARIO", help=f"{_SCENARIO} Not needed with both --loads and --generators."
    ),
]
Loads = Annotated[Path | None, Option(help="A CSV or XLSX file that replaces the loads.")]
Generators = Annotated[Path | None, Option(help="A CSV or XLSX file that replaces the generators.")]
Method = Annotated[
    MethodName,
    Option(
        help="bnb: branch and bound. little: the paper's search. lp: its linear program. "
        "fixed: by priority and rank, ignoring cost. ranked: the same, but passing over a load "
        "that would keep others waiting."
    ),
]
IgnorePriority = Annotated[
    bool, Option("--ignore-priority", help="Treat all loads as one priority level.")
]
Gap = Annotated[float, Option(help="Stop when no order can be cheaper by more than this share.")]
TimeLimit = Annotated[float, Option(help="Seconds of search, after which the best order stands.")]
NodeLimit = Annotated[
    int | None, Option(help="Nodes of search. The same limit always gives the same plan.")
]
Memory = Annotated[float, Option(help="About how many MB the search may take.")]
Out = Annotated[Path | None, Option(help="The folder for results. [default: outputs/NAME]")]
Plots = Annotated[bool, Option(help="Draw the plots.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of tables.")]


@contextmanager
def searching(
    method: MethodName,
    ignore_priority: bool,
    gap: float,
    seconds: float,
    nodes: int | None,
    mb: float,
) -> Iterator[dict[str, Any]]:
    """The planner's options, with a line of progress that lasts as long as the block."""
    from sim.report.terminal.progress import live_progress

    options = {"method": method.value, "ignore_priority": ignore_priority, "gap": gap}
    with live_progress() as progress:
        yield dict(options, time_limit=seconds, node_limit=nodes, memory_mb=mb, progress=progress)
