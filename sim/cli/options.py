"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class MethodName(StrEnum):
    """The planners."""

    BNB = "bnb"
    LITTLE = "little"
    LP = "lp"
    FIXED = "fixed"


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
        "fixed: by priority and rank, ignoring cost."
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


def example(arguments: str) -> str:
    """The last line of a command's help."""
    return f"Example: relight {arguments}"
