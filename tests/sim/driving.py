"""A small case with crews that drive, for minutes that can be worked out by hand."""

from tests.cases import linear

BOTH = ["north", "south"]
TRIPS = [
    ("depot", "A", 5),
    ("depot", "B", 15),
    ("depot", "C", 30),
    ("B", "A", 10),
    ("A", "B", 12),
    ("A", "C", 20),
    ("B", "C", 9),
]


def two_vans(**top):
    """Three loads of 1 MW at three sites, and no generators."""
    jobs = [("a", 3, 2), ("b", 2, 3), ("c", 1, 4)]
    data = linear(
        [(n, 1, b, {"crew": BOTH, "site": n.upper(), "switch_min": t}) for n, b, t in jobs],
        crews=[{"name": "north", "site": "depot"}, {"name": "south", "site": "B", "ready_min": 8}],
        travel=[{"from_site": a, "to_site": b, "minutes": t} for a, b, t in TRIPS],
    )
    del data["generators"]
    return data | top
