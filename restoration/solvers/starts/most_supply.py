"""The pickups alone, as if every unit were started at once and for free.

No pickup is later in it, so it bounds the whole. That is worth having where crews drive or are
chosen, which the search without starts bounds and orders far better than prices on windows do.
"""

from dataclasses import replace

from restoration.model import Generator
from restoration.timing.problem import Problem
from restoration.timing.rules.black_start import self_started


def with_most_supply(problem: Problem) -> Problem | None:
    """None if there is no pickup, or one could gain by being later."""
    scenario, situation = problem.scenario, problem.situation
    if not all(scenario.costs[name].rises for load in scenario.loads for name, _ in load.cost):
        return None

    def by_itself(unit: Generator) -> Generator:
        soonest = max(problem.now, unit.tripped_at_min + unit.restart_wait_min)
        return self_started(unit, problem.started.get(unit.name, soonest))

    units = tuple([by_itself(u) if u.needs_cranking else u for u in scenario.generators])
    if situation:
        pickups = tuple([step for step in problem.closed if step.load not in scenario.crankings])
        situation = replace(situation, minute=problem.now, closed=pickups)
    eased = Problem(
        replace(scenario, generators=units, max_dip_hz=None), situation, problem.punctual
    )
    return eased if eased.pieces else None


def with_starts_of(problem: Problem, best: list[int], pickups: list[int]) -> list[int]:
    """An order of the pickups alone, with each start at the place that it has in `best`."""
    jobs, starts = problem.jobs_from(pickups, range(len(pickups))), set(problem.starts)
    for place, job in enumerate(best):
        if job in starts:
            jobs.insert(place, job)
    return jobs
