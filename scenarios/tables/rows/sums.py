"""Rows that add up other rows."""

import math
from itertools import accumulate

from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells.sheets import Line
from scenarios.tables.cells.spelling import is_total
from scenarios.tables.table import Table
from scenarios.tables.vocabulary import phrases

_KEPT = 'the sum of other rows, and kept; if it is only that, give --word "NAME=ignore"'
ROUNDING = 5e-3
"""Figures that were rounded one by one still add up to within this share."""


def drop_sums(table: Table) -> None:
    """Leave out each row that is a sum, going by its name, its size, and what it lacks."""
    rows, layout = table.rows, table.layout
    detail = [key for key in table.columns if layout.size and layout.met([key])[-1]]
    labels = [_label(table, line, "sums") for line in rows]
    bare = [bool(detail) and all(table.is_empty(line, key) for key in detail) for line in rows]
    hints = [
        not label and bool(_label(table, line, "near_sums"))
        for label, line in zip(labels, rows, strict=True)
    ]
    is_rare = 2 * sum(bare) <= len(rows)
    nameless = _nameless(table)
    doubted = [
        bool(label) or is_hinted or is_nameless or (is_bare and is_rare)
        for is_nameless, label, is_hinted, is_bare in zip(
            nameless, labels, hints, bare, strict=True
        )
    ]
    if not any(doubted):
        _doubt_the_ends(table)
        return
    sizes = [table.glance(line, table.layout.size) for line in rows]
    sums = _Sums(table, sizes, doubted)
    left_out: list[tuple[Line, str, Rank | None]] = []
    for index, line in enumerate(rows):
        label, size = labels[index], sizes[index]
        if not doubted[index]:
            continue
        if not bare[index] and (table.is_released or (hints[index] and not label)):
            if size and not table.is_released and sums.match(index, size, False, False):
                table.note(Rank.CHECK, _KEPT, line)
            sums.count(index)
        elif size and sums.match(index, size, bool(label), bare[index]):
            is_sure = bool(nameless[index] or label) and bare[index]
            is_sure = is_sure or (table.is_empty(line, "name") and bool(label or not detail))
            left_out.append((line, "a sum of other rows", Rank.LEFT_OUT if is_sure else Rank.CHECK))
        elif label and (not size or bare[index] or table.is_empty(line, "name")):
            why = "named like a sum, though the rows do not add up to it" if size else "a sum"
            left_out.append((line, why, Rank.CHECK if size else Rank.LEFT_OUT))
        elif label and (
            (line is rows[-1] and _opens_as_sum(label))
            or (index and size == sizes[index - 1] and not doubted[index - 1])
        ):
            cause = (
                f'{shown(label)} may be a sum; leave it out with --word "{label}=ignore", or if '
                f'it is one of the {table.layout.noun}, rename it with --word "{label}=NAME"'
            )
            table.complain(line, "name", cause)
            left_out.append((line, "may be a sum", None))
        else:
            sums.count(index)
            if label:
                table.note(Rank.CHECK, "named like a sum, but is none, and was kept", line)
    table.leave_out(left_out)


def _nameless(table: Table) -> list[bool]:
    """For each row, whether it lacks a name. Where all do, that says nothing about any."""
    lacking = [table.is_empty(line, "name") for line in table.rows]
    if all(lacking):
        lacking = [table.is_empty(line, "group") for line in table.rows]
    return [False] * len(lacking) if all(lacking) else lacking


def _doubt_the_ends(table: Table) -> None:
    """The first or the last row may add up the others in every column, whatever its name."""
    keys = [
        key
        for key, it in table.columns.items()
        if it.meaning.quantity.holds in ("number", "count") and key not in ("priority", "rank")
    ]
    if 2 < len(table.rows) < 200 and len(keys) > 1 and not table.is_released:
        columns = [[table.glance(line, key) for line in table.rows] for key in keys]
        for end in (0, -1):
            adding = [math.isclose(2 * it[end], sum(it)) for it in columns if any(it)]
            if len(adding) > 1 and all(adding):
                table.note(Rank.CHECK, _KEPT, table.rows[end])


class _Sums:
    """The sums that a row could be: of a run of rows next to it, of its group, or of all."""

    def __init__(self, table: Table, sizes: list[float], doubted: list[bool]) -> None:
        self._sizes, self._groups = sizes, list(map(table.group, table.rows))
        plain = [0.0 if doubt else size for size, doubt in zip(sizes, doubted, strict=True)]
        self._before = [0.0, *accumulate(plain)]
        self._sized = [0, *accumulate(int(bool(size)) for size in sizes)]
        self._marks = [-1, *(k for k, doubt in enumerate(doubted) if doubt), len(sizes)]
        self._places = {index: place for place, index in enumerate(self._marks)}
        self._kept: list[int] = []
        self.whole = self._before[-1]
        self._by_group: dict[str, float] = {}
        for group, size in zip(self._groups, plain, strict=True):
            self._by_group[group] = self._by_group.get(group, 0.0) + size
        self._positive = math.fsum(size for size in plain if size > 0)

    def count(self, index: int) -> None:
        """A row in doubt has turned out to be data."""
        self._kept.append(index)
        self.whole += self._sizes[index]

    def match(self, index: int, size: float, is_named: bool, is_bare: bool) -> bool:
        """Whether `size` is one of the sums. The more speaks for a sum, the more are tried."""
        place, reach = self._places[index], 50 if is_named else 1
        runs = [(mark + 1, index) for mark in (-1, *self._marks[max(0, place - reach) : place])]
        runs += [(index + 1, mark) for mark in self._marks[place + 1 : place + 1 + reach]]
        is_sure = is_named and is_bare
        if not is_named and not is_bare:  # A twin beside some zeros is no sum.
            runs = [(a, b) for a, b in runs if self._sized[b] - self._sized[a] > 1]
        sums = [self._over(start, stop) for start, stop in runs if stop - start > (not is_sure)]
        if is_sure or (is_named and len(self._sizes) > 2):
            sums += [self.whole, self._positive]
            sums += [self._by_group[self._groups[index]]] * is_sure
        if is_sure:
            sums += [self._over(start, index) for start in range(max(0, index - 200), index)]
        return any(math.isclose(size, total, rel_tol=ROUNDING) for total in sums)

    def _over(self, start: int, stop: int) -> float:
        kept = sum(self._sizes[k] for k in self._kept[-20:] if start <= k < stop)
        return self._before[stop] - self._before[start] + kept


def _label(table: Table, line: Line, words: str) -> str:
    """The text that calls a row a sum. Where the name is empty, it may stand in any column."""
    cells = [table.cell(line, "name"), *[table.cell(line, "group")] * (words == "sums")]
    cells = line[1][:20] if table.is_empty(line, "name") else cells
    return next((str(cell).strip() for cell in cells if is_total(cell, words)), "")


def _opens_as_sum(label: str) -> bool:
    return bool(
        phrases("sums").find(" ".join(label.split()[: 1 + label.lower().startswith("grand")]))
    )
