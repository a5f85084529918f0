"""The name of each row, and the other names that a log may have for it."""

from collections.abc import Callable, Iterator

from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells.numbers import is_numeric
from scenarios.tables.cells.sheets import Line, as_shown
from scenarios.tables.cells.spelling import name_of
from scenarios.tables.columns.assignment import SAMPLE, Column
from scenarios.tables.columns.layouts import Trust
from scenarios.tables.guessing import guess
from scenarios.tables.table import Table


def guess_names(table: Table) -> None:
    """Without a header for them, the names are the first column of text that has each once."""

    def is_unique(column: Column) -> bool:
        cells = column.sample(table.rows)
        return len(set(cells)) == len(cells) >= min(len(table.rows), SAMPLE) / 2 and not any(
            map(is_numeric, cells)
        )

    if len(found := guess(table, "name", is_unique)) > 1:
        table.adopt(found[0])


def name_reader(table: Table) -> Callable[[Line], str | None]:
    """Names that repeat get their group in front, or give way to a column whose names do not."""
    groups = {as_shown(table.cell(line, "group")) for line in table.rows} - {""}
    is_serial = all(table.glance(line, "name") == k for k, line in enumerate(table.rows, start=1))
    if (
        is_serial
        and "name" in table.columns
        and len(groups) == len(table.rows)
        and table.columns["name"].meaning.trust is Trust.LOOSE
    ):
        table.set_aside("name", "it only numbers the rows")
    if "name" not in table.columns and "group" in table.columns:
        table.adopt(table.columns.pop("group"), "name")
    rivals = table.assignment.rivals.get("name", [])

    def own(line: Line) -> str:
        cells = [table.cell(line, "name"), *(rival.cell(line) for rival in rivals)]
        return next(filter(None, map(as_shown, cells)), "")

    def differ(name: Callable[[Line], str]) -> bool:
        names = [name(line) for line in table.rows if own(line)]
        return len(set(names)) == len(names)

    repeats = not differ(own)
    is_grouped = repeats and differ(lambda line: f"{table.group(line)} {own(line)}")
    if is_grouped:
        example = next(
            f"{table.group(line)} {own(line)}" for line in table.rows if table.group(line)
        )
        table.note(
            Rank.ASSUMED,
            f"names repeat, so each has its group in front, as in {shown(example)}",
            key="name",
        )
    else:
        table.set_aside("group", "not needed, as the names differ")
        for rival in rivals * repeats:
            if differ(lambda line, rival=rival: as_shown(rival.cell(line))):  # type: ignore[misc]
                table.set_aside(
                    "name",
                    f"its names repeat, so {shown(rival.title)} names the rows",
                    Rank.ASSUMED,
                )
                table.columns["name"] = rival
                break

    def read(line: Line) -> str | None:
        name = table.read(line, "name", name_of) or own(line) or None
        return name and f"{table.group(line)} {name}".strip() if is_grouped else name

    return read


def other_names(table: Table, line: Line) -> Iterator[str]:
    """What else a row may be called: by any column of names, with or without its group."""
    columns = [table.columns.get("name"), *table.assignment.rivals.get("name", ())]
    for name in filter(None, (as_shown(column.cell(line)) for column in columns if column)):
        yield name
        yield from [f"{table.group(line)} {name}"] * bool(table.group(line))
