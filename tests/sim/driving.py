"""Cases with crews that drive: one that can be worked out by hand, and random ones."""

from dataclasses import replace

from restoration import Crew, Trip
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


def on_the_road(scenario, rng):
    """The scenario with sites, a choice of crews, and perhaps a reserve or no generators."""
    sites, names = ["p", "q", "r", None], ["x", "y", "z"]
    loads = [
        replace(
            load,
            crew=rng.choice([None, "x", tuple(rng.sample(names, 2)), tuple(names)]),
            site=rng.choice(sites),
            due_min=rng.choice([None, None, rng.uniform(20, 200)]),
        )
        for load in scenario.loads
    ]
    return replace(
        scenario,
        loads=tuple(loads),
        generators=scenario.generators * (rng.random() < 0.7),
        crews=tuple(Crew(n, rng.choice(sites), rng.choice([0, 30.5])) for n in names[:2]),
        travel=tuple(Trip(a, b, rng.choice([0, 7, 19.3])) for a, b in ("pq", "qp", "pr", "qr")),
        reserve_fraction=rng.choice([0, 0.15]),
        horizon_min=scenario.horizon_min or 2000,
    )
