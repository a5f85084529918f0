"""A matrix of travel times, as the trips of a scenario document. Each row is where trips begin."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from scenarios.errors import Fault, InputError, refusal
from scenarios.limits import MOST_ROWS_ABOVE_HEADER, MOST_SITES, too_many
from scenarios.names import Names
from scenarios.reading import ColumnReading, Omission, Rank, TableReading, notify, recording, some
from scenarios.schema.findings import shown
from scenarios.tables.cells.numbers import Numbers, is_figure, is_numeric
from scenarios.tables.cells.sheets import Cell, Line, Sheet, as_shown, is_blank, letters, text_in
from scenarios.tables.cells.spelling import is_mark, is_total, name_of
from scenarios.tables.cells.units import atoms
from scenarios.tables.contents.travel_units import (
    DISTANCES,
    IN_MINUTES,
    are_distances,
    time_unit,
    title_of,
)
from scenarios.tables.hints import Hints
from scenarios.tables.origins import Origins
from scenarios.tables.rows.matrix import Matrix, cell_at
from scenarios.tables.rows.rewording import reworded

Spot = tuple[int, int]
"""A cell's row number and column."""


def titles_of(sheet: Sheet, matrix: Matrix) -> list[str]:
    """The corner, a row of units, the texts above and below, and last the sheet's name."""
    lines = list(islice(sheet.lines(), matrix.top + MOST_SITES + MOST_ROWS_ABOVE_HEADER))
    corner = lines[matrix.top][1][: matrix.side + 1]
    feet = [it for it in lines[matrix.top + 1 :] if len([*filter(as_shown, it[1][:9])]) == 1]
    around = [*lines[: matrix.top][::-1], *[it for it in feet if " " in text_in(it)]]
    units = [cell for cell in lines[matrix.top + 1][1][matrix.side + 1 :] if not is_numeric(cell)]
    return [*map(as_shown, [*corner, *units[:1]]), *map(text_in, around), title_of(sheet)]


class TravelMatrix:
    """Reads one matrix.

    Raises:
        InputError: With each cell that is no time, or the reason why none is.
    """

    def __init__(self, sheet: Sheet, matrix: Matrix, hints: Hints) -> None:
        self._sheet, self._side, self._faults = sheet, matrix.side, list[Fault]()
        lines = list(islice(sheet.lines(), matrix.top + MOST_SITES + MOST_ROWS_ABOVE_HEADER))
        self._above, self._header = lines[: matrix.top], lines[matrix.top]
        rows, ignored = reworded(lines[matrix.top + 1 :], hints.words, dittos=False)
        rows = [line for line in rows if line[0] not in ignored]
        said = reworded([(0, [*matrix.columns.values()])], hints.words, dittos=False)[0][0][1]
        along = {
            k: self._name(c, self._header[0], k) for k, c in zip(matrix.columns, said, strict=True)
        }
        tops = Names(along.values())
        self._rows = [it for it in rows if self._is_row(it, tops)]
        self._aside = [it for it in rows if not self._is_row(it, tops)]
        names = [self._name(cell_at(it, self._side), it[0], self._side) for it in self._rows]
        self._from = [tops.find(name) or name for name in names]
        self._to = {k: it for k, it in along.items() if it in self._from or self._has_figures(k)}
        self._unused = {k: name for k, name in along.items() if k not in self._to}
        if len({*self._from, *along.values()}) > MOST_SITES or len(self._rows) > MOST_SITES:
            raise refusal(sheet.file, too_many("sites", MOST_SITES), sheet.place())
        if are_distances(titles := titles_of(sheet, matrix)):
            raise refusal(sheet.file, DISTANCES, sheet.place())
        self._stated = time_unit(titles)
        self._unit = self._stated or atoms()["min"]
        self._numbers = Numbers(self._cells, sheet.delimiter, hints.assume.decimal)

    def trips(self, origins: Origins) -> list[dict[str, Any]]:
        """A pair that takes the same time both ways is one trip."""
        found = self._without_filler(dict(self._minutes()))
        if self._faults:
            raise InputError(self._faults)
        kept: dict[Spot, dict[str, Any]] = {}
        seen: dict[tuple[str, str], float] = {}
        origin_of = {line[0]: name for line, name in zip(self._rows, self._from, strict=True)}
        for spot, minutes in found.items():
            origin, end = origin_of[spot[0]], self._to[spot[1]]
            if (origin, end) in seen or seen.get((end, origin)) != minutes:
                kept[spot] = {"from_site": origin, "to_site": end, "minutes": minutes}
            seen[origin, end] = minutes
        spots, sheet = list(kept), self._sheet
        origins.add_sheet("travel", sheet, lambda index: self._place(*spots[index]))
        self._account()
        return list(kept.values())

    def _name(self, cell: Cell, row: int, position: int) -> str:
        try:
            if name := name_of(cell):
                return name
            raise ValueError("missing: the row needs the name of its site")
        except ValueError as error:
            self._faults.append(
                Fault(
                    self._sheet.file,
                    self._sheet.place(row, f"column {letters(position)}"),
                    str(error),
                )
            )
            return ""

    def _is_row(self, line: Line, tops: Names) -> bool:
        name = cell_at(line, self._side)
        has_times = any(map(is_figure, line[1][self._side + 1 :])) and not is_total(name)
        return has_times or tops.find(as_shown(name)) is not None

    def _has_figures(self, position: int) -> bool:
        return any(is_figure(cell_at(line, position)) for line in self._rows)

    def _cells(self) -> Iterator[Cell]:
        return (cell_at(line, position) for line in self._rows for position in self._to)

    def _place(self, row: int, position: int) -> str:
        name = f" ({shown(self._to[position])})" if position in self._to else ""
        return self._sheet.place(row, f"column {letters(position)}{name}")

    def _minutes(self) -> Iterator[tuple[Spot, float]]:
        """Whatever marks the diagonal is passed over, unless it is a time."""
        doubts: dict[tuple[Rank, str], Spot] = {}
        is_bare = False
        for line, origin in zip(self._rows, self._from, strict=True):
            for position, cell in enumerate(line[1]):
                spot, is_within = (line[0], position), self._to.get(position) == origin
                if position <= self._side or position in self._unused or is_blank(cell):
                    continue
                if is_mark(cell, "empty") or (is_within and not is_numeric(cell)):
                    continue
                try:
                    if position not in self._to:
                        raise ValueError(f"{shown(as_shown(cell))} stands under no site")
                    if (
                        not isinstance(cell, float | int)
                        and as_shown(cell)[-1:].isalpha()
                        and are_distances([as_shown(cell)])
                    ):
                        raise ValueError(DISTANCES)
                    minutes, unit = self._numbers.read(cell, ("time",), self._unit)
                except ValueError as error:
                    self._faults.append(Fault(self._sheet.file, self._place(*spot), str(error)))
                    continue
                is_bare = is_bare or (
                    bool(minutes) and as_shown(cell)[-1].isdigit() and unit is self._unit
                )
                while self._numbers.doubts:
                    doubts.setdefault(self._numbers.doubts.pop(), spot)
                if minutes or not is_within:
                    yield spot, minutes
        for (rank, cause), spot in doubts.items():
            notify(self._sheet.file, cause, self._place(*spot), rank)
        if is_bare and not self._stated:
            cause = f"{IN_MINUTES}; the corner may name another, as in 'hours'"
            notify(self._sheet.file, cause, self._sheet.place(), Rank.ASSUMED)

    def _without_filler(self, found: dict[Spot, float]) -> dict[Spot, float]:
        """A triangle of nothing but zeros, beside one of times, only fills the square."""
        column_of = {name: position for position, name in self._to.items()}
        own = {
            line[0]: column_of.get(name) for line, name in zip(self._rows, self._from, strict=True)
        }
        halves: tuple[list[Spot], list[Spot]] = [], []
        for row, position in found:
            if (diagonal := own[row]) not in (None, position):
                halves[position > (diagonal or 0)].append((row, position))
        for half, other in (halves, halves[::-1]):
            if half and not any(map(found.get, half)) and any(map(found.get, other)):
                cause = "one half of the matrix is all 0, so the other half holds both ways"
                notify(self._sheet.file, cause, self._sheet.place(), Rank.ASSUMED)
                return {spot: found[spot] for spot in sorted(found.keys() - half)}
        return found

    def _account(self) -> None:
        sheet, corner = self._sheet, as_shown(cell_at(self._header, self._side))
        columns = [
            ColumnReading(
                letters(self._side), corner * (corner not in self._to.values()), "from_site", "", ""
            )
        ]
        for position, name in sorted((self._to | self._unused).items()):
            use = (
                ("minutes to it", self._unit.text, "")
                if position in self._to
                else (None, "", "no times")
            )
            columns.append(ColumnReading(letters(position), name, *use))
        if self._unused:
            names = some([*map(shown, self._unused.values())])
            notify(sheet.file, f"columns not used: {names}", sheet.place(), Rank.LEFT_OUT)
        if self._aside:
            place = sheet.places({line[0]: text_in(line) for line in self._aside}, "")
            notify(sheet.file, "left out: a row of no site", place, Rank.LEFT_OUT)
        with recording() as reading:
            reading.tables.append(
                TableReading(
                    sheet.file,
                    sheet.name,
                    "travel times",
                    self._header[0],
                    len(self._rows),
                    tuple(columns),
                )
            )
            for lines, why in ((self._above, "a title"), (self._aside, "a row of no site")):
                reading.left_out += [
                    Omission(sheet.file, sheet.place(it[0]), text_in(it)[:200], why) for it in lines
                ]
