"""Precedence, priced by links: a piece closes some time after each one in its `after`.

Where supply alone sets the times, its MW begin after theirs have ended. A kind of several pieces
pays their mean.
"""

from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import Draft, Kinds
from restoration.solvers.timed.price_tables import (
    Axis,
    Bounds,
    Counts,
    Price,
    Scale,
    Term,
    look_up,
    price_at,
)

COLUMNS = {"first_after": int, "end_after": int}
MOST_LINKS = 300


class Links(NamedTuple):
    """A kind follows those in its stretch of `after`."""

    after: Ints
    pairs: Ints
    """The (first, second) kinds that have a price."""
    lags: Floats
    """The least time between their closings."""


def encode(draft: Draft) -> Links:
    """Comes after the rules that keep closings apart."""
    kinds_of: dict[str, list[int]] = {}
    for k, piece in enumerate(draft.pieces):
        kinds_of.setdefault(piece.load.name, []).append(k)
    ahead = [[k for name in p.load.after for k in kinds_of.get(name, ())] for p in draft.pieces]
    edges = np.cumsum([0, *map(len, ahead)])
    draft.kinds["first_after"], draft.kinds["end_after"] = edges[:-1], edges[1:]
    pairs = list(islice(((a, b) for b, firsts in enumerate(ahead) for a in firsts), MOST_LINKS))
    return Links(
        np.array([k for firsts in ahead for k in firsts], np.int64),
        np.array(pairs, np.int64).reshape(-1, 2),
        np.array([max([draft.spacing, *[gap(*p) for gap in draft.gaps]]) for p in pairs], float),
    )


@leaf
def needs(links: Links, kind: Any, other: int) -> bool:
    """Whether the kind follows the `other`."""
    for at in range(kind.first_after, kind.end_after):  # noqa: SIM110
        if links.after[at] == other:
            return True
    return False


@leaf
def allows(links: Links, kind: Any, left: Counts) -> bool:
    """Whether all that the kind follows has closed."""
    for at in range(kind.first_after, kind.end_after):  # noqa: SIM110
        if left[links.after[at]]:
            return False
    return True


@leaf
def refunded(
    links: Links,
    kinds: Kinds,
    bounds: Bounds,
    row: int,
    left: Counts,
    ready: Floats,
    used: float,
    timed: bool,
    total: float,
) -> float:
    """`total` with each link of which the first piece is closed and the second is not."""
    for link in range(len(links.lags)):
        first, second = links.pairs[link, 0], links.pairs[link, 1]
        share = (1 - left[first] / kinds[first].count) * left[second] / kinds[second].count
        if share and timed:
            total += share * price_at(bounds, row + link, ready[second] - links.lags[link])
        elif share:
            total += share * look_up(bounds, row + link, used)
    return total


class Prices(Price):
    def __init__(self, scale: Scale, links: Links) -> None:
        super().__init__(scale, links)
        self.rows = len(links.lags)

    def shifts(self, k: int) -> Iterable[float]:
        return list(self.rule.lags[self.rule.pairs[:, 1] == k])

    def terms(self, k: int, axis: Axis, filled: tuple[Floats, Floats]) -> list[Term]:
        share, sides = 1 / self.kinds[k]["count"], np.argwhere(self.rule.pairs == k).tolist()
        if not self.scale.problem.timed:
            signs = share, -share
            return [Term(self.row + link, signs[side], filled[1 - side]) for link, side in sides]
        at, lags = self.scale.position, self.rule.lags
        terms = [Term(self.row + n, share, at(axis.minutes)) for n, side in sides if not side]
        return terms + [
            Term(self.row + n, -share, at(axis.minutes - lags[n])) for n, side in sides if side
        ]
