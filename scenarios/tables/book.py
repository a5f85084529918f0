"""A workbook that is a whole scenario: which sheet gives what, and which are left over."""

import os
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import islice
from pathlib import Path

from scenarios.errors import InputError, refusal
from scenarios.limits import MOST_ROWS_ABOVE_HEADER
from scenarios.reading import Omission, Rank, notify, recording
from scenarios.tables.cells.sheets import Sheet, as_shown, has_rows
from scenarios.tables.cells.units import squashed
from scenarios.tables.columns.headers import split
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.extra_sheets import crews_sheet, travel_sheet
from scenarios.tables.files import choose, workbook_sheets
from scenarios.tables.hints import Hints
from scenarios.tables.rows.heads import find_head
from scenarios.tables.rows.matrix import square_matrix
from scenarios.tables.vocabulary import phrases

_OTHERS = ("loads", "generators", "costs")
_POWERS = ("power", "apparent", "power/time")


class Book:
    """Hands out each sheet once. `spare` has those that nobody has asked for."""

    def __init__(
        self, content: bytes, path: Path, layouts: Mapping[str, Layout], hints: Hints
    ) -> None:
        self._file, self._layouts, self._hints = os.fspath(path), layouts, hints
        self.spare = workbook_sheets(content, path, list(layouts.values()), hints)
        self._denies_units = False
        """Whether it has a sheet for generators, and none on it."""

    def named(self, layout: Layout) -> list[Sheet]:
        """The sheets that are called as a layout is."""
        return [self._take(s) for s in self.spare if squashed(s.name) in layout.sheet_names]

    def named_or(self, layout: Layout, is_such: Callable[[Sheet], bool]) -> list[Sheet]:
        """The same, or else the first that is no table of loads or units and passes a test."""
        if found := self.named(layout):
            return found
        return [self._take(sheet) for sheet in islice(filter(is_such, self._free()), 1)]

    def costs(self) -> Sheet | None:
        """A sheet of loads may have values of lost load too, and a template's may have no rows."""
        free = [s for s in self._free() if not ((it := square_matrix(s)) and it.is_worded)]
        sheet = choose(free, self._layouts["costs"], self._hints)
        return sheet if sheet and has_rows(self._take(sheet)) else None

    def optional(self, kind: str) -> Sheet | None:
        """The sheet of "travel" or "crews", which may have no rows."""
        pick = travel_sheet if kind == "travel" else crews_sheet
        others = {name for kind in _OTHERS for name in self._layouts[kind].sheet_names}
        tables = Counter(sheet.name for sheet in self.spare)
        free = [
            sheet
            for sheet in self._free()
            if (squashed(sheet.name) not in others or tables[sheet.name] > 1)
            and find_head(sheet, self._layouts["loads"], self._hints).score[0] < 2
        ]
        sheet = pick(free, self._layouts[kind], self._hints)
        return sheet and self._take(sheet)

    def loads(self, layout: Layout) -> Sheet:
        """The one sheet that a workbook must have."""
        free = [sheet for sheet in self.spare if not self._is_rather(sheet, "generators", layout)]
        if (sheet := choose(free, layout, self._hints)) is None:
            raise self._lacking("loads")
        return self._take(sheet)

    def generators(self) -> Sheet | None:
        """None if there is no such sheet, or it is blank, or a template's without its rows."""
        layout = self._layouts["generators"]
        free = [sheet for sheet in self.spare if not self._is_rather(sheet, "loads", layout)]
        empty = [s for s in free if squashed(s.name) in layout.sheet_names and _is_vacant(s)]
        self._denies_units = bool([self._take(sheet) for sheet in empty])
        sheet = choose([s for s in free if s in self.spare], layout, self._hints)
        return sheet and self._take(sheet)

    def refuse_unread_units(self) -> None:
        """Without generators power has no limit, so no spare sheet may look as if it had some."""
        layout = self._layouts["generators"]
        for sheet in () if self._denies_units else filter(has_rows, self.spare):
            lines = islice(sheet.lines(), MOST_ROWS_ABOVE_HEADER)
            texts = (as_shown(cell) for _, cells in lines for cell in cells[:50])
            if (
                phrases("generation").find(sheet.name)
                or find_head(sheet, layout, self._hints).score[0] > 1
                or any(it.unit.dimension in _POWERS for text in texts for it in split(text).units)
            ):
                cure = (
                    f". The sheet {sheet.name!r} may have units; if there are none, add an "
                    "empty sheet 'Generators'"
                )
                raise self._lacking("generators", cure)

    def _lacking(self, kind: str, more: str = "") -> InputError:
        layout = self._layouts[kind]
        columns = " and ".join(need[0] for need in layout.needs[:2])
        cause = f"has no sheet called {layout.noun!r}, nor one with the columns {columns}"
        cure = f"name it with --{kind} FILE#SHEET, or its columns with --column"
        return refusal(self._file, f"{cause}; {cure}{more}")

    def close(self, aloud: bool) -> None:
        """Add the spare sheets to the reading."""
        spare = [sheet for sheet in self.spare if any(sheet.lines())]
        with recording() as reading:
            why = "no table that the scenario needs"
            reading.left_out += [Omission(self._file, sheet.place(), "", why) for sheet in spare]
        if spare and aloud:
            names = ", ".join(repr(sheet.name) + " (hidden)" * sheet.hidden for sheet in spare)
            notify(self._file, f"sheets not used: {names}", rank=Rank.LEFT_OUT)

    def _free(self) -> list[Sheet]:
        kinds = ("loads", "generators")
        return [s for s in self.spare if not any(self._suits(s, kind) for kind in kinds)]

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


def _is_vacant(sheet: Sheet) -> bool:
    header = next(sheet.lines(), (0, []))[1]
    return not has_rows(sheet) and (not header or {"rated_mw", "ramp_curve"} <= {*header})
