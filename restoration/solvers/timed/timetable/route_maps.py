"""What a crew can do next, as a graph whose nodes are a site and a few pieces that it has closed.

A route may close a piece again once it has forgotten it. It remembers one for as long as it only
closes pieces that keep that one in mind (the ng-routes of Baldacci, Mingozzi and Roberti, 2011).
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from restoration.numeric import Ints
from restoration.solvers.timed.draft import Jobs
from restoration.solvers.timed.rules import Rules
from restoration.solvers.timed.timetable.grid import Grid
from restoration.solvers.timed.timetable.paths import Graph
from restoration.watch import keep_time, paced

GROUP, FEW_KINDS = 6, 12
"""With more than a few kinds, nodes share their arcs to groups of pieces that they do not know."""

Arc = tuple[object, int, int]
"""The key of the node that it reaches, its steps, and the column that it closes or -1."""


class Round(NamedTuple):
    """The work of the crews that may close the same kinds. All times are in steps."""

    kinds: list[int]
    """In the order of their sites, and then of their likely minutes."""
    sites: list[int]
    steps: list[int]
    starts: list[tuple[int, ...]]
    """For each way in which a crew begins, when it can first close each kind."""
    crews: list[list[int]]
    """Those that begin in each way."""


def rounds_of(rules: Rules, grid: Grid, jobs: Jobs, ready: str, pooled: bool) -> list[Round]:
    """The rounds of some jobs, which are sorted as a round's kinds are.

    If `pooled`, a crew may close any kind of its pool once it has begun, so they share a round.
    """
    kinds, pools = rules.kinds, rules.crews.pools
    starts: dict[tuple[int, ...], dict[tuple[int, ...], list[int]]] = {}
    for crew in paced(np.unique(jobs["crew"]).tolist()):
        own = jobs[jobs["crew"] == crew]
        first = dict(
            zip(own["kind"].tolist(), map(grid.point_before, own[ready].tolist()), strict=True)
        )
        key = tuple(
            dict.fromkeys(
                (jobs[pools[jobs["crew"]] == pools[crew]] if pooled else own)["kind"].tolist()
            )
        )
        start = tuple([first.get(k, grid.points - 1) for k in key])
        starts.setdefault(key, {}).setdefault(start, []).append(crew)
    found = []
    for key, ways in starts.items():
        own = kinds[list(key)]
        steps = list(map(grid.steps_in, own["switch"].tolist()))
        found.append(Round(list(key), own["site"].tolist(), steps, [*ways], [*ways.values()]))
    return found


def route_map(
    work: Round, travel: Ints, minds: Sequence[int], points: int, most: int
) -> Graph | None:
    """The graph, with the starts last; or None if it has over `most` arcs.

    `minds` has a bit for each kind that a kind keeps in mind. One of several pieces is in
    no mind, not even its own.
    """
    columns = range(len(work.kinds))
    kept = [minds[k] for k in work.kinds]
    bits = [minds[k] & 1 << k for k in work.kinds]
    fresh = [(site, bit) for site, bit in zip(work.sites, bits, strict=True)]
    groups = list(_groups(work.sites, kept)) if len(columns) > FEW_KINDS else []
    known = [_union([kept[column] for column in group]) for group in groups]
    trips = {site: travel[site, work.sites].tolist() for site in set(work.sites)}
    shared: dict[object, list[Arc]] = {
        number: [(fresh[column], work.steps[column], column) for column in group]
        for number, group in enumerate(groups)
    }
    states: dict[object, list[Arc]] = {}
    waiting, arcs = list(dict.fromkeys(fresh)), len(work.starts) * (len(columns) + 1)
    seen = set(waiting)
    while waiting:
        site, memory = state = waiting.pop()
        out: list[Arc] = [(state, 1, -1)]
        near = list(columns)
        if groups:
            far = tuple([number for number, mind in enumerate(known) if not mind & memory])
            near = [
                c for group, mind in zip(groups, known, strict=True) if mind & memory for c in group
            ]
            if far and (key := ("far", site, far)) not in shared:
                shared[key] = [(number, trips[site][groups[number][0]], -1) for number in far]
                arcs += len(far)
            out += [(key, 0, -1)] if far else []
        for column in near:
            if not memory & bits[column]:
                head = work.sites[column], memory & kept[column] | bits[column]
                out.append((head, trips[site][column] + work.steps[column], column))
                if head not in seen:
                    seen.add(head)
                    waiting.append(head)
        states[state] = out
        if (arcs := arcs + len(out)) > most:
            return None
        if not len(states) % 256:
            keep_time()
    for number, start in enumerate(work.starts):
        firsts = [(fresh[column], start[column], column) for column in columns]
        states["start", number] = [(("start", number), 1, -1), *firsts]
    return _flattened(shared | states, len(columns) + 1, points)


def _union(sets: list[int]) -> int:
    union = 0
    for each in sets:
        union |= each
    return union


def _groups(sites: list[int], kept: list[int]) -> Iterator[list[int]]:
    for site in dict.fromkeys(sites):
        own = [column for column, each in enumerate(sites) if each == site and kept[column]]
        if mindless := [c for c, each in enumerate(sites) if each == site and not kept[c]]:
            yield mindless
        size = max(GROUP, int(len(own) ** 0.5 / 2))
        yield from (own[first : first + size] for first in range(0, len(own), size))


def _flattened(nodes: dict[object, list[Arc]], columns: int, points: int) -> Graph:
    number = {key: place for place, key in enumerate(nodes)}
    arcs = [(number[head], steps, column) for out in nodes.values() for head, steps, column in out]
    heads, steps, closed = np.array(arcs).T
    steps = np.minimum(steps, points - 1)
    return Graph(
        np.cumsum([0, *map(len, nodes.values())]).astype(np.uint32),
        (steps * len(nodes) + heads).astype(np.uint32),
        np.where(closed < 0, columns - 1, steps * columns + closed).astype(np.uint32),
        columns,
        np.tile([0, points - 1], (len(nodes), 1)),
    )
