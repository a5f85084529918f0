"""Crews. A state has the minute at which each last closed and, if they drive, where each stands.

Crews that share a piece are one pool, whose time has a price.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from restoration.numeric import MINUTE_RESOLUTION, Floats, Ints
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import EARLIEST, Draft, Jobs, Kinds
from restoration.solvers.timed.price_tables import Bounds, Counts, price_at
from restoration.solvers.timed.timetable.charges import Charges
from restoration.timing.rules.crews import Roster

COLUMNS = {"switch": float, "work": float, "site": int, "first_job": int, "end_job": int}
"""`work` is how long an operation keeps its crew from now on. `site` is -1 for none."""
JOB = np.dtype((np.record, [("kind", "i8"), ("crew", "i8"), ("ready", "f8"), ("soonest", "f8")]))
"""`crew` is -1 for none. `ready` holds if it is the crew's first job, and `soonest` in any case."""
NEVER = -1.0


class Crews(NamedTuple):
    """How many there are, where their part of a state begins, and what they can do."""

    number: int
    at: int
    sites: int
    """Where the sites begin in a state, or 0 if nobody drives."""
    first_sites: Ints
    jobs: Jobs
    travel: Floats
    quickest: Floats
    """`travel` by way of any other jobs."""
    longest_trip: float
    pools: Ints
    twins: Ints
    """For each crew, an earlier one that begins alike and has the same jobs, or -1."""


def encode(draft: Draft) -> Crews:
    """Number the crews, the sites and the jobs."""
    problem, kinds, roster = draft.problem, draft.kinds, draft.problem.roster
    loads = [piece.load for piece in draft.pieces]
    teams = [load.crews[: None if problem.has_choice else 1] for load in loads]
    names = list(dict.fromkeys(name for team in dict.fromkeys(teams) for name in team))
    drives = problem.has_routes and len(roster.sites) > 1
    kinds["switch"] = [load.switch_min for load in loads]
    kinds["site"] = [roster.number_of(load.site) if drives and load.crew else -1 for load in loads]
    ends = np.cumsum([0, *[len(team) or 1 for team in teams]])
    kinds["first_job"], kinds["end_job"] = ends[:-1], ends[1:]
    begin = min(problem.now, problem.horizon)
    kinds["work"] = np.minimum(kinds["switch"], np.maximum(kinds["ready"] - begin, 0))
    jobs = _jobs(draft, roster, names, teams)
    only = np.where(np.diff(ends) == 1, jobs["crew"][ends[:-1]], -1)
    draft.gaps.append(lambda a, b: kinds["switch"][b] * (0 <= only[b] == only[a]))
    draft.leaves_gaps |= bool(kinds["switch"].any()) or problem.has_routes
    at, sites = len(draft.state), [roster.number_of(roster.site.get(name)) for name in names]
    draft.state += [NEVER] * len(names) + [float(site) for site in sites if drives]
    travel, quickest = (roster.travel, roster.quickest) if drives else np.zeros((2, 1, 1))
    return Crews(
        len(names),
        at,
        (at + len(names)) * drives,
        np.array(sites if drives else [-1] * len(names), np.int64),
        jobs,
        travel,
        quickest,
        float(travel[travel < np.inf].max()),
        _pools(jobs, len(names)),
        _twins(jobs, sites) if problem.has_choice else np.full(len(names), -1),
    )


def _jobs(draft: Draft, roster: Roster, names: list[str], teams: list[tuple[str, ...]]) -> Jobs:
    number = {name: place for place, name in enumerate(names)}
    numbers = cache(lambda team: [number[name] for name in team] or [-1])
    kinds = draft.kinds
    jobs = np.zeros(kinds["end_job"][-1], JOB)
    jobs["kind"] = np.arange(len(kinds)).repeat(kinds["end_job"] - kinds["first_job"])
    jobs["crew"] = [crew for team in teams for crew in numbers(team)]
    free = np.array([*map(roster.free_min, names), draft.problem.now], float)[jobs["crew"]]
    origins = np.array([*[roster.number_of(roster.site.get(name)) for name in names], -1])
    trips, switch = (origins[jobs["crew"]], kinds["site"][jobs["kind"]]), kinds["switch"]
    jobs["ready"] = free + roster.travel[trips] + switch[jobs["kind"]]
    jobs["soonest"] = free + roster.quickest[trips] + switch[jobs["kind"]]
    for kind, piece, team in zip(kinds, draft.pieces, teams, strict=True):
        if not team or roster.under_way:
            ways = [roster.given_to(piece, name) for name in team] or [piece]
            own = jobs[kind["first_job"] : kind["end_job"]]
            own["ready"] = [way.ready_min for way in ways]
            own["soonest"] = [roster.at_its_soonest(way).ready_min for way in ways]
    return jobs


def _pools(jobs: Jobs, count: int) -> Ints:
    pools, shared = np.arange(count), jobs["kind"][1:] == jobs["kind"][:-1]
    for pair in np.unique(jobs["crew"][1:][shared] * count + jobs["crew"][:-1][shared]).tolist():
        pools[pools == pools[pair // count]] = pools[pair % count]
    return np.unique(pools, return_inverse=True)[1].astype(np.int64)


def _twins(jobs: Jobs, sites: list[int]) -> Ints:
    twins, last = np.full(len(sites), -1), dict[object, int]()
    for crew, site in enumerate(sites):
        own = jobs[jobs["crew"] == crew]
        key = site, own["kind"].tobytes(), own["ready"].tobytes()
        twins[crew], last[key] = last.get(key, -1), crew
    return twins


@leaf
def ready(crews: Crews, kind: Any, job: int, state: Floats, next_up: bool) -> float:
    """When the job's breaker can close if it is `next_up`, or else at any later place."""
    crew = crews.jobs[job].crew
    if crew < 0 or state[crews.at + crew] < 0:
        return float(crews.jobs[job].ready if next_up else crews.jobs[job].soonest)
    minute = state[crews.at + crew]
    if crews.sites:
        site = int(state[crews.sites + crew])
        minute += crews.travel[site, kind.site] if next_up else crews.quickest[site, kind.site]
    return float(minute + kind.switch)


@leaf
def close(crews: Crews, kind: Any, job: int, state: Floats, minute: float, new: Floats) -> None:
    """The crews' part of the state after a closing."""
    for at in range(crews.at, max(crews.at, crews.sites) + crews.number):
        new[at] = state[at]
    crew = crews.jobs[job].crew
    if crew >= 0:
        new[crews.at + crew] = minute
        if kind.site >= 0:
            new[crews.sites + crew] = kind.site


@leaf
def has_twin(crews: Crews, job: int, state: Floats) -> bool:
    """Whether another job comes to the same, as its crew is alike and has done nothing either."""
    crew = crews.jobs[job].crew
    if crew < 0 or crews.twins[crew] < 0:
        return False
    return bool(state[crews.at + crew] < 0 and state[crews.at + crews.twins[crew]] < 0)


@leaf
def _comparable(crews: Crews, a: Floats, b: Floats, crew: int) -> bool:
    if crews.sites and a[crews.sites + crew] != b[crews.sites + crew]:
        return False
    return bool((a[crews.at + crew] < 0) == (b[crews.at + crew] < 0))


@leaf
def no_later(crews: Crews, a: Floats, b: Floats) -> bool:
    """Whether each crew is free as soon after `a` as after `b`, and at the same site."""
    for crew in range(crews.number):
        later = a[crews.at + crew] > b[crews.at + crew] + MINUTE_RESOLUTION
        if later or not _comparable(crews, a, b, crew):
            return False
    return True


@leaf
def lag(crews: Crews, new: Floats, old: Floats, least: float, most: float) -> tuple[float, float]:
    """Widen the range by which `new` is behind `old`."""
    for crew in range(crews.number):
        if not _comparable(crews, new, old, crew):
            return -np.inf, np.inf
        at = crews.at + crew
        behind = 0.0 if new[at] == old[at] else new[at] - old[at]
        least, most = min(least, behind), max(most, behind)
    return least, most


@leaf
def forget(crews: Crews, kinds: Kinds, left: Counts, state: Floats, longest: Floats) -> None:
    """Forget how long an idle crew has been idle, and all of one that is done."""
    if not crews.number:
        return
    for crew in range(crews.number):
        longest[crew] = -1.0
    for job in crews.jobs:
        if left[job.kind] and job.crew >= 0:
            longest[job.crew] = max(longest[job.crew], kinds[job.kind].switch + crews.longest_trip)
    for crew in range(crews.number):
        if longest[crew] < 0:
            state[crews.at + crew] = 0.0
            if crews.sites:
                state[crews.sites + crew] = -1.0
        elif state[crews.at + crew] >= 0:
            state[crews.at + crew] = max(state[crews.at + crew], state[EARLIEST] - longest[crew])


@leaf
def refund(crews: Crews, bounds: Bounds, row: int, free: Floats) -> float:
    """The price of each crew's time from when it can begin its next job."""
    total = 0.0
    for crew in range(crews.number):
        total += price_at(bounds, row + crews.pools[crew], free[crew])
    return total


def first_free(crews: Crews, kinds: Kinds) -> Floats:
    """When each crew can begin its first operation."""
    jobs, free = crews.jobs[crews.jobs["crew"] >= 0], np.full(crews.number, np.inf)
    np.minimum.at(free, jobs["crew"], jobs["soonest"] - kinds["work"][jobs["kind"]])
    return free


def pool_of_kinds(crews: Crews, kinds: Kinds) -> Ints:
    """Each kind's pool, or -1."""
    pools: Ints = np.append(crews.pools, -1)[crews.jobs["crew"][kinds["first_job"]]]
    return pools


def charge(crews: Crews, kinds: Kinds, charges: Charges) -> None:
    """A pool serves as many pieces at a time as it has crews."""
    free, pools = first_free(crews, kinds), pool_of_kinds(crews, kinds)
    for pool in range(crews.pools.max(initial=-1) + 1):
        own = np.flatnonzero(pools == pool)
        charges.add_lane(own, kinds["work"][own], free[crews.pools == pool])
