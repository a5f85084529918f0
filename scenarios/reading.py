"""How the input was read: its columns, what was left out or assumed, and the notes on it."""

import json
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

from scenarios.errors import Fault, InputWarning


class Rank(IntEnum):
    """How much a note matters, the most first."""

    CHECK = 1
    """The plan may be wrong if this is not what was meant."""
    ASSUMED = 2
    LEFT_OUT = 3

    def __str__(self) -> str:
        return self.name.lower().replace("_", " ")


class Note(NamedTuple):
    """Something that the author of the input should know."""

    rank: Rank
    file: str
    place: str
    cause: str

    def __str__(self) -> str:
        return str(Fault(*self[1:]))

    def to_dict(self) -> dict[str, str]:
        """The note as plain data."""
        return {**self._asdict(), "rank": str(self.rank)}


class Change(NamedTuple):
    """One value that is not as the file has it. None stands for a key that is not given."""

    path: str
    before: Any
    after: Any

    def __str__(self) -> str:
        return f"{self.path}: {typed(self.before)} to {typed(self.after)}"

    def to_dict(self) -> dict[str, Any]:
        """The change as plain data."""
        plain: dict[str, Any] = json.loads(json.dumps(self._asdict(), default=str))
        return plain


def typed(value: Any) -> str:
    """A value as it would follow `--set PATH=`."""
    if isinstance(value, Mapping):
        pairs = [
            f"{json.dumps(key, ensure_ascii=False)} = {typed(it)}" for key, it in value.items()
        ]
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple | bool):
        return json.dumps(value, ensure_ascii=False, default=str)
    return "none" if value is None else f"{value:.12g}" if type(value) is float else str(value)


class ColumnReading(NamedTuple):
    """What became of one column."""

    column: str
    header: str
    read_as: str | None
    """None if it was not used."""
    unit: str
    remark: str


class Omission(NamedTuple):
    """A row or a sheet that was left out."""

    file: str
    place: str
    text: str
    why: str


class TableReading(NamedTuple):
    """What became of one sheet or CSV file."""

    file: str
    sheet: str
    holds: str
    header_row: int
    rows: int
    columns: tuple[ColumnReading, ...]


@dataclass
class Reading:
    """All that was made of some input."""

    tables: list[TableReading] = field(default_factory=list)
    left_out: list[Omission] = field(default_factory=list)
    assumed: list[Note] = field(default_factory=list)
    """Every assumption, with those that are too usual for a note."""
    notes: list[Note] = field(default_factory=list)
    """By rank. Each is also issued as an `InputWarning`."""
    totals: dict[str, float] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    """Why the input cannot be used, if so."""
    changes: dict[str, Change] = field(default_factory=dict)
    """What was set beside the file, by its path."""

    def of_changes(self) -> dict[str, Any]:
        """What a result's plain data gains if the scenario was changed."""
        return {"changes": [it.to_dict() for it in self.changes.values()]} if self.changes else {}

    def to_dict(self) -> dict[str, Any]:
        """The reading as plain data, as `relight inspect --json` prints it."""
        return {
            "tables": [
                {**table._asdict(), "columns": [column._asdict() for column in table.columns]}
                for table in self.tables
            ],
            "left_out": [omission._asdict() for omission in self.left_out],
            "assumed": [note.to_dict() for note in self.assumed],
            "notes": [note.to_dict() for note in self.notes],
            "totals": self.totals,
            **self.of_changes(),
            "faults": [fault._asdict() for fault in self.faults],
        }


_current: ContextVar[Reading | None] = ContextVar("reading", default=None)


@contextmanager
def recording(warn: bool = True) -> Iterator[Reading]:
    """Gather what is read within, then issue the notes by rank. Inner blocks join the outer."""
    if (outer := _current.get()) is not None:
        yield outer
        return
    reading = Reading()
    token = _current.set(reading)
    try:
        yield reading
    finally:
        _current.reset(token)
        reading.assumed = list(dict.fromkeys(reading.assumed))
        reading.notes = sorted(dict.fromkeys(reading.notes), key=lambda note: note.rank)
        for note in reading.notes if warn else ():
            warnings.warn(str(note), InputWarning, stacklevel=3)


@contextmanager
def aside() -> Iterator[None]:
    """For reading what has been read before: its notes are dropped."""
    token = _current.set(Reading())
    try:
        yield
    finally:
        _current.reset(token)


def notify(
    file: object, cause: str, place: str = "", rank: Rank = Rank.CHECK, aloud: bool = True
) -> None:
    """Make a note. An assumption that is not said `aloud` is only listed in the reading."""
    note = Note(rank, str(file), place, cause)
    with recording() as reading:
        reading.notes += [note] * aloud
        reading.assumed += [note] * (rank is Rank.ASSUMED)


def some(items: Sequence[str], most: int = 4) -> str:
    """The first of some texts, and how many more there are."""
    return ", ".join(items[:most]) + f" and {len(items) - most:,} more" * (len(items) > most)
