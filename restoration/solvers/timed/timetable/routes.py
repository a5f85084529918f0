"""Each crew takes its cheapest route through time, and is paid for each piece that it closes."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.timed.rules import Rules
from restoration.solvers.timed.timetable import paths
from restoration.solvers.timed.timetable.grid import ON_A_POINT, Grid
from restoration.solvers.timed.timetable.paths import BARRED, Graph
from restoration.solvers.timed.timetable.route_maps import Round, rounds_of, route_map
from restoration.watch import keep_time

WALKS = 12
LONGEST_MEMORY = 10


class Walk(NamedTuple):
    """A crew's route, on which a kind may repeat."""

    crew: int
    kinds: list[int]
    points: list[int]


class _Router:
    """The tables of one round."""

    def __init__(self, work: Round, graph: Graph, points: int) -> None:
        self.work, self.kinds, self.points = work, np.array(work.kinds), points
        self.crews = list(map(len, work.crews))
        self.take(graph)

    def take(self, graph: Graph) -> None:
        self.graph, self.focused, nodes = graph, graph, len(graph.spans)
        rows = self.points + int(graph.heads.max()) // nodes
        self.values, self.flows = np.zeros((2, rows * nodes))
        self.picks = np.empty(self.points * nodes, np.uint32)
        self.pays = np.full((rows, graph.columns), BARRED)
        self.pays[:, -1] = 0
        self.starts = np.arange(nodes - len(self.work.starts), nodes)
        self.weights = np.empty(int(np.diff(graph.first).max()))

    def _given(self) -> tuple[Graph, Floats, int]:
        return self.focused, self.pays.ravel(), self.points

    def least(self, pays: Floats, softness: float) -> float:
        self.pays[: self.points - 1, :-1] = pays[self.kinds, :-1].T
        paths.values_of(*self._given(), softness, self.values, self.picks)
        return float((self.values[self.starts] * self.crews).sum())

    def send(self, softness: float, closings: Floats) -> None:
        closed = np.zeros(self.pays.shape)
        self.flows[self.starts] = self.crews
        paths.send(
            *self._given(),
            softness,
            self.values,
            self.picks,
            self.flows,
            closed.ravel(),
            self.weights,
        )
        closings[self.kinds] += closed[: self.points, :-1].T

    def walks(self, softness: float, random: np.random.Generator) -> Iterator[Walk]:
        route = np.empty(self.points, np.int64)
        for start, crews in zip(self.starts.tolist(), self.work.crews, strict=True):
            for crew, draws in zip(crews, random.random((len(crews), self.points)), strict=True):
                length = paths.walk(
                    *self._given(), softness, self.values, start, draws, route, self.weights
                )
                keep_time()
                points, columns = np.divmod(route[:length], self.graph.columns)
                yield Walk(crew, self.kinds[columns].tolist(), points.tolist())

    def focus(self, most: float, excess: Floats) -> None:
        graph = self.graph
        before, through = np.full(len(self.values), BARRED), np.full(self.pays.shape, BARRED)
        before[self.starts] = -self.values[self.starts]
        spans, useful = (
            np.tile([self.points, -1], (len(graph.spans), 1)),
            np.zeros(len(graph.heads), bool),
        )
        paths.least_through(
            *self._given(), self.values, before, most, through.ravel(), spans, useful
        )
        excess[self.kinds] = np.minimum(excess[self.kinds], through[: self.points, :-1].T)
        useful[graph.first[:-1]] = True  # A crew may always wait.
        first = np.append(0, useful.cumsum())[graph.first].astype(np.uint32)
        self.focused = Graph(first, graph.heads[useful], graph.closes[useful], graph.columns, spans)


class Routes:
    """A kind whose operation is shorter than a step is on no route, and closes by itself."""

    def __init__(self, rules: Rules, grid: Grid, liked: Ints, most_arcs: int) -> None:
        """`liked` is the point that each kind likes best so far."""
        kinds, crews = rules.kinds, rules.crews
        steps = np.array([grid.steps_in(minutes) for minutes in kinds["switch"].tolist()])
        crewed = crews.jobs[crews.jobs["crew"] >= 0]
        jobs = crewed[steps[crewed["kind"]] > 0]
        self.kinds: Ints = np.unique(jobs["kind"])
        travel, ready = (
            (crews.travel, "ready") if len(jobs) == len(crewed) else (crews.quickest, "soonest")
        )
        self._travel = np.minimum(travel / grid.step_min + ON_A_POINT, grid.points).astype(np.int64)
        self._once, self._points, self._room = kinds["count"] == 1, grid.points, most_arcs
        self._minds = [int(each) << k for k, each in enumerate(self._once)]
        jobs = jobs[np.lexsort((jobs["kind"], liked[jobs["kind"]], kinds["site"][jobs["kind"]]))]
        self._routers: list[_Router] = []
        for pooled in (False, True):
            if self._take_up(rounds_of(rules, grid, jobs, ready, pooled)):
                return
        self.kinds = self.kinds[:0]

    def _take_up(self, rounds: list[Round]) -> bool:
        graphs, room = [], self._room // 2
        for work in rounds:
            if (graph := self._map(work, room)) is None or (room := room - len(graph.heads)) < 0:
                return False
            graphs.append(graph)
        self._routers = [_Router(*each, self._points) for each in zip(rounds, graphs, strict=True)]
        return True

    def _map(self, work: Round, most: int) -> Graph | None:
        return route_map(work, self._travel, self._minds, self._points, most)

    @property
    def arcs(self) -> int:
        """At each point."""
        return sum(len(router.graph.heads) for router in self._routers)

    @property
    def effort(self) -> int:
        """The arcs that are looked at in all."""
        graphs = [router.focused for router in self._routers]
        spans = [np.maximum(np.diff(graph.spans)[:, 0] + 1, 0) for graph in graphs]
        return sum(
            int((np.diff(g.first) * n + self._points).sum())
            for g, n in zip(graphs, spans, strict=True)
        )

    def least(self, pays: Floats, softness: float) -> float:
        """What all crews together pay at the least, given each kind's payment at each point."""
        return sum([router.least(pays, softness) for router in self._routers])

    def send(self, softness: float, closings: Floats) -> None:
        """Add how much of each kind they close at each point, on the routes of the last `least`."""
        for router in self._routers:
            router.send(softness, closings)

    def focus(self, most: float, excess: Floats) -> None:
        """From now on take only the routes that add at `most` so much to the last `least`.

        That must have been hard and unfocused. `excess` is lowered to what each closing adds.
        """
        for router in self._routers:
            router.focus(most, excess)

    def worth(self) -> Floats:
        """What a crew that is free from each point on pays at the least, on average."""
        tables = [each.values.reshape(len(each.pays), -1) for each in self._routers]
        worth: Floats = np.mean([table[: self._points, -1] for table in tables], axis=0)
        return worth

    def unfocus(self) -> None:
        """Take all routes again."""
        for router in self._routers:
            router.focused = router.graph

    def walks(self, softness: float, random: np.random.Generator) -> list[Walk]:
        """For each crew, one of the routes of the last `least`."""
        return [walk for router in self._routers for walk in router.walks(softness, random)]

    def remember(self, softness: float, random: np.random.Generator) -> bool:
        """Bar the commonest short repeats on the routes of the last `least`, if there is room."""
        repeats = Counter[tuple[int, frozenset[int]]]()
        for _, route, _ in [walk for _ in range(WALKS) for walk in self.walks(softness, random)]:
            last: dict[int, int] = {}
            for place, k in enumerate(route):
                if k in last and self._once[k]:
                    repeats[k, frozenset(route[last[k] : place])] += 1
                last[k] = place
        wanted = sorted(repeats, key=lambda repeat: len(repeat[1]) ** 2 / repeats[repeat])
        before, share = self._minds, 1.0
        while wanted and share * len(self.kinds) >= 1:
            self._minds = _with_repeats(before, wanted, int(share * len(self.kinds)))
            if self._minds != before and self._remap(before):
                return True
            share /= 4
        self._minds = before
        return False

    def memories(self) -> tuple[list[int], list[Graph]]:
        """What the routes remember now, for `recall`."""
        return self._minds, [router.graph for router in self._routers]

    def recall(self, memories: tuple[list[int], list[Graph]]) -> None:
        """Go back to shorter memories."""
        self._minds, graphs = memories
        for router, graph in zip(self._routers, graphs, strict=True):
            router.take(graph)

    def _remap(self, before: list[int]) -> bool:
        graphs, room = [], self._room
        for router in self._routers:
            same = all(self._minds[k] == before[k] for k in router.work.kinds)
            graph = router.graph if same else self._map(router.work, room)
            if graph is None or (room := room - len(graph.heads)) < 0:
                return False
            graphs.append(graph)
        for router, graph in zip(self._routers, graphs, strict=True):
            if graph is not router.graph:
                router.take(graph)
        return True


def _with_repeats(
    minds: list[int], repeats: list[tuple[int, frozenset[int]]], most: int
) -> list[int]:
    minds = list(minds)
    for k, between in repeats:
        lacking = [other for other in between if not minds[other] >> k & 1]
        if len(lacking) <= most and all(minds[o].bit_count() < LONGEST_MEMORY for o in lacking):
            most -= len(lacking)
            for other in lacking:
                minds[other] |= 1 << k
    return minds
