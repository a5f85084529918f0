"""Arguments and options that several commands share."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from scenarios.tables.hints import Hints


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
    Argument(metavar="SCENARIO", help=f"{_SCENARIO} Not needed with --loads."),
]
Loads = Annotated[Path | None, Option(help="A CSV or XLSX file that replaces the loads.")]
Generators = Annotated[Path | None, Option(help="A CSV or XLSX file that replaces the generators.")]
Crews = Annotated[Path | None, Option(help="A CSV or XLSX file that replaces the crews.")]
Travel = Annotated[
    Path | None, Option(help="A CSV or XLSX file of travel times, as a list or a matrix.")
]
FaultAt = Annotated[
    str | None,
    Option(metavar="TIME", help='The clock time of minute 0: 14:32, or "2026-01-05 14:32".'),
]
Columns = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="HEADER=MEANING",
        help='What a column holds, as in "Dmd=Load (kW)", "Dmd=kW" or "Dmd=ignore". Repeatable.',
    ),
]
Words = Annotated[
    list[str] | None,
    Option(
        "--word",
        metavar="TEXT=MEANING",
        help='What a cell stands for, as in "Mixed=Commercial"; "F7=ignore" drops its row.',
    ),
]
Assume = Annotated[
    list[str] | None,
    Option(metavar="KEY=VALUE", help="What stands in for a missing figure: power_factor=0.9."),
]
Changes = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="PATH=VALUE",
        help='Change one value, as in settle_min=2, "loads.*.priority=1" or '
        '"generators.G1.restart_wait_min=60". The value none takes a key away. Repeatable.',
    ),
]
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
StartsFirst = Annotated[
    bool,
    Option(
        "--starts-first",
        help="Start every unit that needs cranking before any pickup, as is the usual practice.",
    ),
]
Gap = Annotated[float, Option(help="Stop when no order can be cheaper by more than this share.")]
TimeLimit = Annotated[float, Option(help="Seconds of search, after which the best order stands.")]
NodeLimit = Annotated[
    int | None, Option(help="Nodes of search. The same limit always gives the same plan.")
]
Memory = Annotated[float, Option(help="About how many MB the search may take.")]
StartFrom = Annotated[
    Path | None, Option(metavar="PLAN.csv", help="A plan with whose order the search begins.")
]
Out = Annotated[Path | None, Option(help="The folder for results. [default: outputs/NAME]")]
Plots = Annotated[bool, Option(help="Draw the plots.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of tables.")]


def changes_in(texts: list[str] | None) -> dict[str, str]:
    """What `--set` says, by path. A name between a table and its key may have a = in it."""
    found: dict[str, str] = {}
    for text in texts or ():
        named = re.fullmatch(r"\s*((?:generators|loads|crews)\..+?\.[^.=]+)=(.*)", text, re.DOTALL)
        found |= {named[1].strip(): named[2].strip()} if named else pairs("--set", [text], "PATH")
    return found


def hints(
    fault_at: str | None,
    columns: list[str] | None,
    words: list[str] | None,
    assume: list[str] | None,
    changes: list[str] | None = None,
) -> "Hints":
    """What the options say about the scenario and its tables."""
    from scenarios.tables.hints import Hints

    assumed: dict[str, Any] = {}
    for key, text in pairs("--assume", assume).items():
        outer, _, inner = key.partition(".")
        value: str | float = text
        with suppress(ValueError):
            value = text if outer == "sector" else float(text)
        known = assumed.get(outer)
        assumed[outer] = (
            {**(known if isinstance(known, dict) else {}), inner: value} if inner else value
        )
    said = pairs("--column", columns), pairs("--word", words)
    return Hints.of(fault_at, *said, assumed, changes_in(changes))


def pairs(option: str, texts: list[str] | None, noun: str = "NAME") -> dict[str, str]:
    """Each text is cut at its first = outside brackets, as a header may have one within."""
    from scenarios.errors import refusal

    found = {}
    for text in texts or ():
        if (parts := re.fullmatch(r"((?:\([^()]*\)|[^=])++)=(.*)", text, re.DOTALL)) is None:
            raise refusal("", f"expected {noun}=VALUE, found {text!r}", option)
        found[parts[1].strip()] = parts[2].strip()
    return found


def share(option: str, text: str) -> float:
    """A share that may be written in per cent."""
    from restoration import RelightError

    number = text.strip().removesuffix("%")
    try:
        return float(number.replace(",", ".")) / (100 if number != text.strip() else 1)
    except ValueError:
        raise RelightError(f"{option} is a share such as 1% or 0.01, not {text!r}") from None


@dataclass(frozen=True)
class Beside:
    """The options that add to a scenario, or say how to read it."""

    loads: Loads = None
    generators: Generators = None
    crews: Crews = None
    travel: Travel = None
    fault_at: FaultAt = None
    columns: Columns = None
    words: Words = None
    assume: Assume = None
    changes: Changes = None

    @property
    def tables(self) -> dict[str, Path | None]:
        """The files that replace the scenario's tables, by their kind."""
        return {kind: getattr(self, kind) for kind in ("loads", "generators", "crews", "travel")}

    def hints(self) -> "Hints":
        """All the rest."""
        return hints(self.fault_at, self.columns, self.words, self.assume, self.changes)


@dataclass(frozen=True)
class Search:
    """The options of every search. Each has the name that `restoration.plan` gives it."""

    ignore_priority: IgnorePriority = False
    gap: Gap = 1e-4
    time_limit: TimeLimit = 60
    node_limit: NodeLimit = None
    memory_mb: Memory = 1500

    @contextmanager
    def running(self, **more: Any) -> Iterator[dict[str, Any]]:
        """The planner's options, with a line of progress that lasts as long as the block."""
        from sim.report.terminal.progress import live_progress

        with live_progress() as progress:
            yield dict(vars(self), progress=progress, **more)
