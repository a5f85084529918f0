"""A workbook that is a whole scenario: which sheet gives what, and which are left over."""

import os
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

from scenarios.errors import refusal
from scenarios.reading import Omission, Rank, notify, recording
from scenarios.tables.cells.sheets import Sheet
from scenarios.tables.cells.units import squashed
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.files import choose, workbook_sheets
from scenarios.tables.hints import Hints
from scenarios.tables.rows.heads import find_head


class Book:
    """Hands out each sheet once. `spare` has those that nobody has asked for."""

    def __init__(
        self, content: bytes, path: Path, layouts: Mapping[str, Layout], hints: Hints
    ) -> None:
        self._file, self._layouts, self._hints = os.fspath(path), layouts, hints
        self.spare = workbook_sheets(content, path, list(layouts.values()), hints)

    def named(self, layout: Layout) -> list[Sheet]:
        """The sheets that are called as a layout is."""
        return [self._take(s) for s in self.spare if squashed(s.name) in layout.sheet_names]

    def costs(self) -> Sheet | None:
        """A sheet of loads may have values of lost load too, and a template's may have no rows."""
        kinds = ("loads", "generators")
        free = [s for s in self.spare if not any(self._suits(s, kind) for kind in kinds)]
        sheet = choose(free, self._layouts["costs"], self._hints)
        has_rows = sheet and any(islice(self._take(sheet).lines(), 1, 2))
        return sheet if has_rows else None

    def needed(self, kind: str, layout: Layout) -> Sheet:
        """The sheet of "loads" or "generators"."""
        other = "generators" if kind == "loads" else "loads"
        free = [sheet for sheet in self.spare if not self._is_rather(sheet, other, layout)]
        if (sheet := choose(free, layout, self._hints)) is None:
            columns = " and ".join(need[0] for need in layout.needs[:2])
            cause = f"has no sheet called {layout.noun!r}, nor one with the columns {columns}"
            cure = f"name it with --{kind} FILE#SHEET, or its columns with --column"
            raise refusal(self._file, f"{cause}; {cure}")
        return self._take(sheet)

    def close(self, aloud: bool) -> None:
        """Add the spare sheets to the reading."""
        spare = [sheet for sheet in self.spare if any(sheet.lines())]
        with recording() as reading:
            why = "no table that the scenario needs"
            reading.left_out += [Omission(self._file, sheet.place(), "", why) for sheet in spare]
        if spare and aloud:
            names = ", ".join(repr(sheet.name) + " (hidden)" * sheet.hidden for sheet in spare)
            notify(self._file, f"sheets not used: {names}", rank=Rank.LEFT_OUT)

    def _is_rather(self, sheet: Sheet, kind: str, layout: Layout) -> bool:
        """Whether a sheet is of another kind, as it has more of that one's columns."""
        own, other = (find_head(sheet, it, self._hints) for it in (layout, self._layouts[kind]))
        is_named = squashed(sheet.name) in layout.sheet_names
        return (
            not is_named
            and other.nearly_suits(self._layouts[kind])
            and (other.score[1], other.score[0]) > (own.score[1], own.score[0])
        )

    def _suits(self, sheet: Sheet, kind: str) -> bool:
        return find_head(sheet, self._layouts[kind], self._hints).suits(self._layouts[kind])

    def _take(self, sheet: Sheet) -> Sheet:
        self.spare = [
            other for other in self.spare if other is not sheet and other.name not in sheet.parts
        ]
        return sheet
