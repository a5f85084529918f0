"""Black start."""

from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field

from scenarios.schema.keys import Table, key
from scenarios.schema.values import NonNegative, ascending


def _never_shorter(rows: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if rows[0][0] != 0:
        raise ValueError(f"the first row must be for 0 minutes off, not {rows[0][0]:g}")
    ascending([off for off, _ in rows])
    for (_, before), (off, after) in pairwise(rows):
        if after < before:
            raise ValueError(
                f"a warm-up never gets shorter, but it falls from {before:g} to {after:g} min "
                f"after {off:g} minutes off"
            )
    return rows


WarmUps = Annotated[
    list[tuple[NonNegative, NonNegative]], Field(min_length=1), AfterValidator(_never_shorter)
]


class GeneratorKeys(Table):
    crank_mw: NonNegative = key(
        "What it draws from its start until it synchronises. With none it starts by itself.", 0.0
    )
    due_min: NonNegative | None = key(
        "When a unit with `crank_mw` must have been started.", None, moment=True
    )
    warm_up_table: WarmUps | None = key(
        "`[[minutes off, warm-up minutes], ...]`: the last row reached applies. Replaces the "
        "formula for t_gp.",
        None,
        in_a_cell="Replaces the formula for the warm-up. Rows as minutes off:warm-up, such as {}",
        example="0:15; 20:180",
        axes=("off_min", "minutes"),
    )
