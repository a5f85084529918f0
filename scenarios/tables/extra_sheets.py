"""Which sheet has the travel times or the crews. Unless its name says so, its cells must."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from scenarios.clock import stamps
from scenarios.errors import refusal
from scenarios.reading import notify
from scenarios.schema.hints import FileTable
from scenarios.tables.cells.numbers import is_figure
from scenarios.tables.cells.sheets import Cell, Sheet, as_shown, has_rows
from scenarios.tables.columns.assignment import SAMPLE, Column, candidates
from scenarios.tables.columns.layouts import Layout, Trust
from scenarios.tables.contents.travel import matrix_on
from scenarios.tables.contents.travel_matrix import titles_of
from scenarios.tables.contents.travel_units import DISTANCES, are_distances, time_unit, title_of
from scenarios.tables.files import sheets_of
from scenarios.tables.hints import Hints
from scenarios.tables.rows.heads import find_head
from scenarios.tables.vocabulary import phrases

_TIMES, _LENGTHS, _UNSURE = "times", "lengths", "unsure"


def open_extra(kind: str, source: FileTable, folder: Path, layout: Layout, hints: Hints) -> Sheet:
    """The sheet of "travel" or "crews" in a file that is named for it."""
    sheets = sheets_of(source, folder, [layout], hints)
    sheets = [sheet for sheet in sheets if any(sheet.lines())] or sheets[:1]
    if len(sheets) == 1:
        return sheets[0]
    if sheet := (travel_sheet if kind == "travel" else crews_sheet)(sheets, layout, hints):
        return sheet
    example = f"{Path(sheets[0].file).name}#{sheets[-1].name}"
    raise refusal(sheets[0].file, f"has no sheet called {kind!r}; name one, as in {example}")


def travel_sheet(sheets: Sequence[Sheet], layout: Layout, hints: Hints) -> Sheet | None:
    """Of several, a visible one wins, and then one that is named for it.

    Raises:
        InputError: Nothing tells two sheets apart.
    """
    kinds = [(sheet, travel_kind(sheet, layout, hints)) for sheet in sheets]
    found = [sheet for sheet, kind in kinds if kind == _TIMES]
    found = found or [sheet for sheet, _ in kinds if _is_called(sheet, "travel")]
    for sheet, kind in () if found else kinds:
        if kind:
            unsure = "if it has travel times, call the sheet 'Travel'"
            cause = f"not used: it {DISTANCES}" if kind == _LENGTHS else f"not used; {unsure}"
            notify(sheet.file, cause, sheet.place())
    return _only(found, "travel")


def travel_kind(sheet: Sheet, layout: Layout, hints: Hints) -> str | None:
    """What a sheet gives for pairs of places, if it is a matrix or a list of them."""
    if matrix := matrix_on(sheet, layout, hints, _is_called(sheet, "travel")):
        titles = titles_of(sheet, matrix)
        is_timed = time_unit(titles) or any(map(phrases("travel").find, titles))
        is_timed = is_timed or "time" in title_of(sheet).lower()
        return _LENGTHS if are_distances(titles) else _TIMES if is_timed else _UNSURE
    found = _columns(sheet, layout, hints)
    if not {"from_site", "to_site"} <= found.keys():
        return None
    titles, (origin, cells) = [*find_head(sheet, layout, hints).titles], found["from_site"]
    is_called = _is_called(sheet, "travel") or origin.meaning.trust <= Trust.KEY
    if not is_called and any(is_figure(cell) or stamps(cell) for cell in cells):
        return None  # From one time to another, or a line between two buses.
    if "minutes" in found:
        return _TIMES
    return _LENGTHS if are_distances(titles) else None


def crews_sheet(sheets: Sequence[Sheet], layout: Layout, hints: Hints) -> Sheet | None:
    """The same for the crews."""
    found = []
    for sheet in sheets:
        is_called = _is_called(sheet, "crews")
        if are_crews(sheet, layout, hints):
            found.append(sheet)
        elif is_called and sheet.name and has_rows(sheet):
            cause = "not used, as no column names the crews; say which, as in"
            notify(sheet.file, f'{cause} --column "{sheet.name}!A=name"', sheet.place())
    return _only(found, "crews")


def are_crews(sheet: Sheet, layout: Layout, hints: Hints) -> bool:
    """Whether a sheet lists crews. Under another name it has each once, with a site or a time."""
    found = _columns(sheet, layout, hints)
    if "name" not in found:
        return False
    column, cells = found["name"]
    if _is_called(sheet, "crews") and (sheet.name or len(found) > 1):
        return True
    is_crew = phrases("crews").find(column.title) or ("ready_min" in found and "site" in found)
    return bool(is_crew) and len(found) > 1 and len({*map(as_shown, cells)}) == len(cells)


def _is_called(sheet: Sheet, kind: str) -> bool:
    title = title_of(sheet)
    return bool(phrases(kind).find(title) or phrases(kind).find(title.lower().removesuffix("s")))


def _columns(sheet: Sheet, layout: Layout, hints: Hints) -> dict[str, tuple[Column, list[Cell]]]:
    """By key, the column that is plainly named for it, and its first cells."""
    head = find_head(sheet, layout, hints)
    rows = list(islice(sheet.lines(), head.stop, head.stop + SAMPLE))
    found = sorted(candidates(sheet, head.titles, layout, hints), key=lambda it: it.meaning.rank)
    return {
        it.meaning.key: (it, it.sample(rows))
        for it in reversed(found)
        if it.meaning.trust <= Trust.LOOSE and it.meaning.key != "idle"
    }


def _only(sheets: Sequence[Sheet], kind: str) -> Sheet | None:
    def rank(sheet: Sheet) -> tuple[bool, ...]:
        return (
            has_rows(sheet),
            not sheet.hidden,
            sheet.name.lower() == kind,
            _is_called(sheet, kind),
        )

    if not sheets:
        return None
    chosen, *others = sorted(sheets, key=rank, reverse=True)
    if others and rank(others[0]) == rank(chosen) and rank(chosen)[0]:
        cause = (
            f"the sheets {chosen.name!r} and {others[0].name!r} could each give the {kind}; call "
            f"one of them just {kind.title()!r}"
        )
        raise refusal(chosen.file, cause)
    for sheet in others:
        if rank(sheet)[0]:
            cause = f"not used, though it could give the {kind}; {chosen.name!r} was read"
            notify(sheet.file, cause, sheet.place())
    if chosen.hidden:
        notify(chosen.file, "hidden, and read all the same", chosen.place())
    return chosen
