"""How the input was read, as sentences and rows for the terminal and the report."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from scenarios.reading import Note, Rank, Reading, TableReading
from sim.report.wording.formats import Grid, counted

MOST_LEFT_OUT, MOST_CHANGES = 60, 200
CHANGES = "Changed with --set"
_TOTALS = {
    "closings": "Closings",
    "feeders": "Feeders",
    "mw": "Load that is off, MW",
    "customers": "Customers",
    "units": "Units",
    "units_off": "Units that must restart",
    "rated_mw": "All ratings, MW",
    "output_mw": "Output now, MW",
    "mw_to_come": "Still to come, MW",
    "deadlines": "Deadlines",
    "crews": "Crews that are listed",
    "sites": "Sites",
    "trips": "Trips",
}


def totals(reading: Reading) -> list[tuple[str, str]]:
    """Each total with its name."""
    return [
        (name, f"{reading.totals[key]:,.10g}")
        for key, name in _TOTALS.items()
        if key in reading.totals
    ]


def title(table: TableReading) -> str:
    """What a sheet or a file was read as."""
    where = Path(table.file).name + f", sheet {table.sheet!r}" * bool(table.sheet)
    return f"{where}: {table.holds}, {counted(table.rows, 'row')}"


def columns(table: TableReading) -> Grid:
    """One row for each column."""
    rows = [(c.column, c.header, c.read_as or "not used", c.unit, c.remark) for c in table.columns]
    return ("Column", "Header", "Read as", "Unit", "Remark"), rows


def left_out(reading: Reading) -> Grid:
    """One row for each row or sheet that was left out."""
    rows = [(_where(it.file, it.place), it.text, it.why) for it in reading.left_out[:MOST_LEFT_OUT]]
    if more := len(reading.left_out) - len(rows):
        rows.append((f"and {more:,} more", "", "inspect --json lists all"))
    return ("Where", "Text", "Why"), rows


def notes(reading: Reading) -> Iterator[tuple[str, list[str]]]:
    """The notes under their headings, the weightiest first, with the usual assumptions too."""
    if reading.changes:
        yield CHANGES, changes(reading)
    for heading, found in (
        ("To check", [note for note in reading.notes if note.rank is Rank.CHECK]),
        ("Assumed", reading.assumed),
        ("Also noted", [note for note in reading.notes if note.rank is Rank.LEFT_OUT]),
    ):
        if found:
            yield heading, [*map(_sentence, found)]


def changes(reading: Reading) -> list[str]:
    """What `--set` has changed."""
    found = [str(change) for change in islice(reading.changes.values(), MOST_CHANGES)]
    more = len(reading.changes) - len(found)
    return found + [f"and {more:,} more, which --json lists"] * bool(more)


def caution(reading: Reading) -> list[str]:
    """Sentences for the top of a report, if the file was changed or notes could change the plan."""
    count = sum(note.rank is Rank.CHECK for note in reading.notes)
    doubt = f'{counted(count, "note")} on the input could change this: see "To check".'
    changed = f'The scenario has {counted(len(reading.changes), "change")}: see "{CHANGES}".'
    return [changed] * bool(reading.changes) + [doubt] * bool(count)


def _sentence(note: Note) -> str:
    return ": ".join(filter(None, (_where(note.file, note.place), note.cause)))


def _where(file: str, place: str) -> str:
    """A sheet needs no file before it, and a file no folder."""
    return place if place.startswith("sheet") else ", ".join(filter(None, (Path(file).name, place)))
