"""What a sheet merges, hides, strikes out, colours or remarks on."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells.sheets import SHEET_ROWS, Line, Looks, letters
from scenarios.tables.columns.assignment import Column

_CURE = 'leave a row out with --word "NAME=ignore"'


def merged_rows(looks: Looks, rows: Sequence[Line]) -> dict[tuple[int, int], int]:
    """By row and column, over how many of some rows a cell is merged."""
    numbers, found = [line[0] for line in rows], dict[tuple[int, int], int]()
    for top, bottom, left, _ in looks.merged:
        within = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        found |= {(row, left): len(within) for row in within}
    return found


def remarks_on(
    looks: Looks, head: int, rows: Sequence[Line], columns: Mapping[str, Column]
) -> Iterator[tuple[Rank, str, Line | None, str]]:
    """Notes, each with its row and the key of its column, if it has them."""
    keys = {column.position: key for key, column in columns.items()}
    lines = {line[0]: line for line in rows}
    for row in sorted(looks.hidden_rows & lines.keys()):
        yield Rank.CHECK, f"hidden, and read all the same; {_CURE}", lines[row], ""
    for row in sorted({row for row, column in looks.struck if column in keys} & lines.keys()):
        yield Rank.CHECK, f"struck out, and read all the same; {_CURE}", lines[row], ""
    for position in sorted(looks.hidden_columns & keys.keys()):
        yield Rank.CHECK, "hidden, and read all the same", None, keys[position]
    last = rows[-1][0] if rows else head
    said = [
        f"{letters(c)}{r % SHEET_ROWS} {shown(text)}"
        for (r, c), text in looks.comments.items()
        if head <= r <= last
    ]
    if said:
        more = f" and {len(said) - 5} more" * (len(said) > 5)
        yield Rank.CHECK, f"comments were not read: {', '.join(said[:5])}{more}", None, ""
    for position in keys if looks.colours else ():
        colours = [looks.colours.get((row, position), "") for row in lines]
        usual = Counter(colours).most_common(1)[0][0] if colours else ""
        if colours[2:] != colours[:-2]:  # Bands of two colours only guide the eye.
            for line, colour in zip(rows, colours, strict=True):
                if colour not in (usual, ""):
                    yield Rank.LEFT_OUT, "marked with a colour, which was not read", line, ""
