"""Precedence, priced by links: a piece closes some time after each one in its `after`.

Where supply alone sets the times, its MW begin after theirs have ended. A kind of several pieces
pays their mean. Elsewhere levels are links too, through a milestone for the end of each.
"""

from typing import Any, NamedTuple

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import Draft, Kinds
from restoration.solvers.timed.price_tables import Bounds, Counts, look_up, price_at
from restoration.solvers.timed.timetable.charges import Charges

COLUMNS = {"first_after": int, "end_after": int, "level": int}
MOST_LINKS = 1500


class Links(NamedTuple):
    """A kind follows those in its stretch of `after`."""

    after: Ints
    pairs: Ints
    """(first, second) kinds. The milestones are numbered after the kinds."""
    lags: Floats
    """The least time between their closings."""
    priced: int
    """So many of the pairs have a price."""
    milestones: int


def encode(draft: Draft) -> Links:
    """Comes after the rules that keep closings apart."""
    kinds, kinds_of = draft.kinds, dict[str, list[int]]()
    for k, piece in enumerate(draft.pieces):
        kinds_of.setdefault(piece.load.name, []).append(k)
    ahead = [[k for name in p.load.after for k in kinds_of.get(name, ())] for p in draft.pieces]
    edges = np.cumsum([0, *map(len, ahead)])
    kinds["first_after"], kinds["end_after"] = edges[:-1], edges[1:]
    kinds["level"] = np.unique(kinds["first_place"], return_inverse=True)[1]
    pairs = [(a, b) for b, firsts in enumerate(ahead) for a in firsts]
    lags = [max([draft.spacing, *[gap(*pair) for gap in draft.gaps]]) for pair in pairs]
    milestones = int(kinds["level"].max()) * draft.problem.timed
    for k, level in enumerate(kinds["level"].tolist() if milestones else ()):
        if level < milestones:
            pairs.append((k, len(kinds) + level))
            lags.append(0.0)
        if level:
            pairs.append((len(kinds) + level - 1, k))
            lags.append(draft.spacing)
    return Links(
        np.array([k for firsts in ahead for k in firsts], np.int64),
        np.array(pairs, np.int64).reshape(-1, 2),
        np.array(lags, float),
        len(pairs) if len(pairs) <= MOST_LINKS else min(int(edges[-1]), MOST_LINKS // 5),
        milestones,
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
def refund(
    links: Links, bounds: Bounds, row: int, off: Floats, ready: Floats, used: float, timed: bool
) -> float:
    """The most that is charged for links of which the first is closed and the second is not.

    `off` is the share of each kind or milestone that is still to come, from its `ready` on.
    """
    total = 0.0
    for link in range(links.priced):
        second = links.pairs[link, 1]
        share = (1 - off[links.pairs[link, 0]]) * off[second]
        if share and timed:
            total += share * price_at(bounds, row + link, ready[second] - links.lags[link])
        elif share:
            total += share * look_up(bounds, row + link, used)
    return total


def charge(links: Links, kinds: Kinds, charges: Charges) -> None:
    """The second of a pair pays for being early, and the first earns as much."""
    for link, (first, second) in enumerate(links.pairs[: links.priced].tolist()):
        charges.add_link(first, second, float(links.lags[link]))
