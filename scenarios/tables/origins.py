"""Remembers the cell that each value came from, so that a later check can name it."""

from collections.abc import Callable

from scenarios.errors import Fault
from scenarios.schema.findings import Path
from scenarios.tables.cells.sheets import Line, Sheet, is_blank
from scenarios.tables.table import Table

_STAND_INS = {
    "due_min": ("longest_outage",),
    "site": ("group", "name"),
    "cost": ("customers", "lost_load"),
    "tripped_at_min": ("off_at",),
    "mw": ("cost",),
}
"""The columns that give a key which has none of its own."""


class Origins:
    """The cells behind paths such as ("loads", 3, "mw"), and the problems found in reading."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.changed: dict[Path, str] = {}
        """The option that has set a value."""
        self._cells: dict[Path, tuple[Table, Line, str | None]] = {}
        self._sheets: dict[str | int, tuple[Sheet, Callable[[int], str] | None]] = {}
        self._spoilt: set[Path] = set()

    def add(self, path: Path, table: Table, line: Line, key: str | None = None) -> None:
        """`path` is a cell, or without `key` a row whose keys are the table's columns."""
        self._cells[path] = table, line, key

    def add_sheet(self, kind: str, sheet: Sheet, place: Callable[[int], str] | None = None) -> None:
        """All of `kind` is on a sheet. If that is no `Table`, `place` says where each item is."""
        self._sheets[kind] = sheet, place

    def spoil(self, path: Path) -> None:
        """What is at `path` could not be read, and that has been reported."""
        self._spoilt.add(path)

    def is_spoilt(self, path: Path) -> bool:
        """Whether a finding at `path` only repeats a problem in reading."""
        return any(path[:end] in self._spoilt for end in range(1, len(path) + 1))

    def find(self, path: Path) -> tuple[str, str] | None:
        """The file and the place, if the value came from a table or an option."""
        for end in range(len(path), 0, -1):
            if path[:end] in self.changed:
                return "", self.changed[path[:end]]
            if path[:end] in self._cells:
                table, line, key = self._cells[path[:end]]
                columns = _columns(table, line, (key,) if key else path[end:])
                return table.sheet.file, table.sheet.place(line[0], columns)
        if path and path[0] in self._sheets:
            sheet, place = self._sheets[path[0]]
            return sheet.file, place(int(path[1])) if place and path[1:] else sheet.place()
        return None


def _columns(table: Table, line: Line, path: Path) -> str:
    """The columns of a row that hold a key. Shares and a table of keys may take several."""
    if not path:
        return ""
    outer, inner = str(path[0]), ".".join(map(str, path[:2]))
    keys = table.keys_meeting([outer]) or table.keys_meeting(_STAND_INS.get(outer, ()))
    filled = [key for key in keys if not is_blank(table.cell(line, key))]
    chosen = [inner] if len(path) > 1 and inner in filled else filled or keys
    return " and ".join(str(table.columns[key]) for key in chosen[:6]) or f"column {outer}"
