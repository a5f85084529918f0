"""From an order that was made earlier, perhaps for other sizes or crews, to one of a problem."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import accumulate

from restoration.errors import PlanningError, suggestion
from restoration.model import Cranking
from restoration.plans import Action, Plan, Row, Step
from restoration.solvers.fixed import listed_starts, pickup_order
from restoration.timing.clock import schedule, total_cost
from restoration.timing.problem import Problem


def rows_of(order: Plan | Iterable[Step | Action | Row | str]) -> list[Row]:
    """An order in any of its forms, as rows."""
    given = order.order if isinstance(order, Plan) else order
    items = [it.to_step() if isinstance(it, Action) else it for it in given]
    return [
        Row(it) if isinstance(it, str) else it if isinstance(it, Row) else Row(*it[:3]).by(it.crew)
        for it in items
    ]


def order_like(problem: Problem, rows: Iterable[Row | Step]) -> list[int]:
    """The pieces in the order of the rows, with the rows' crews where those may work them.

    Rows for pieces that are back are passed over. What the rows leave out goes last. But if they
    have no start at all, they are a list of loads, and the starts go first.
    """
    left = defaultdict[str, list[int]](list)
    for index, piece in enumerate(problem.pieces):
        left[piece.load.name].append(index)
    wanted = _pieces_in(problem, rows)
    spare = Counter(name for name, _, _ in wanted)
    spare.subtract({name: len(indices) for name, indices in left.items()})
    order = []
    for name, is_small, crew in wanted:
        spare[name] -= 1
        if spare[name] < 0 and (indices := left[name]):
            index = indices.pop(-1 if is_small else max(len(indices) - 2, 0))
            jobs, crews = problem.jobs_of(index), problem.pieces[index].load.crews
            order.append(jobs[crews.index(crew)] if len(jobs) > 1 and crew in crews else index)
    placed = set(map(problem.index_of, order))
    rest = [index for index in pickup_order(problem) if index not in placed]
    made, left_off = ([k for k in part if k not in placed] for part in listed_starts(problem))
    if any(isinstance(problem.named[name], Cranking) for name, _, _ in wanted):
        return order + rest + made + left_off
    return made + order + rest + left_off


def _pieces_in(problem: Problem, rows: Iterable[Row | Step]) -> list[tuple[str, bool, str | None]]:
    """For each piece of the rows: its load, whether it is the one less than a block, its crew."""
    scenario, found = problem.scenario, []
    sizes: dict[str, list[float]] = {}
    for row in rows:
        if (load := problem.named.get(row.load)) is None:
            hint = suggestion(row.load, problem.named)
            raise PlanningError(f"the order given has {row.load!r}, which is no load{hint}")
        if load.name not in sizes:
            sizes[load.name] = scenario.piece_sizes(load)[::-1]
        rest, block = sizes[load.name], scenario.block_mw or math.inf
        mw = math.inf if row.mw is None else row.mw
        if rest and rest[0] < block and abs(mw - rest[0]) < abs(mw - block):
            del rest[0]
            found.append((load.name, True, row.crew))
            continue
        while rest:
            mw -= (size := rest.pop())
            found.append((load.name, size < block, row.crew))
            if rest and mw < rest[-1] / 2:
                break
    return found


def nearest_allowed(problem: Problem, wanted: Sequence[int], levels: bool = True) -> list[int]:
    """Again and again the first piece of an order that precedence and the levels allow."""
    loads = [problem.pieces[problem.index_of(job)].load for job in wanted]
    left, order = Counter(load.name for load in loads), []
    free: list[tuple[int, int]] = []
    blockers, waiting = [0] * len(loads), defaultdict[str, list[int]](list)
    highest = accumulate([load.priority for load in loads], max)
    level = [
        high if problem.is_free(o) else o.priority for o, high in zip(loads, highest, strict=True)
    ]
    for place, load in enumerate(loads):
        for name in filter(left.get, problem.follows.get(load.name, ())):
            blockers[place] += 1
            waiting[name].append(place)
        if not blockers[place]:
            heappush(free, (level[place] * levels, place))
    while free:
        order.append(wanted[place := heappop(free)[1]])
        left[name := loads[place].name] -= 1
        for other in () if left[name] else waiting[name]:
            blockers[other] -= 1
            if not blockers[other]:
                heappush(free, (level[other] * levels, other))
    return order


def start_with(problem: Problem, rows: Iterable[Row | Step]) -> Problem:
    """Have every search of the problem begin with the allowed order that is nearest the rows."""
    rows = list(rows)
    orders = [order := order_like(problem, rows)]
    if problem.starts and not any(isinstance(problem.named[row.load], Cranking) for row in rows):
        orders.append(sorted(order, key=problem.starts.__contains__))  # It may need no start.
    orders = [nearest_allowed(problem, order) for order in orders]
    if len(orders) > 1:
        orders.sort(key=lambda order: total_cost(schedule(problem, order)))
    problem.first_order = orders[0]
    return problem
