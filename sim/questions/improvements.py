"""The improvements that a scenario allows, each as changes to its file."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from restoration import Crew, Generator, Load, Scenario
from restoration.timing.rules.crews import Crews
from restoration.timing.supply import ramp_begins
from sim.results.levers import Lever, StepSizes

EXTRA = "extra crew"


def improvements(scenario: Scenario, sizes: StepSizes, binding: Iterable[str]) -> list[Lever]:
    """Every lever, not yet tried. `binding` are elements of the network, such as "branch 6-8"."""
    return [
        *_restarts(scenario, sizes.sooner_min),
        *_starts(scenario, sizes),
        *_limits(scenario, sizes.looser),
        *_ramps(scenario, sizes.faster),
        *_crews(scenario),
        *_remotes(scenario, sizes.remote_min),
        *_levels(scenario),
        *_deadlines(scenario),
        *_branches(scenario, sizes.stronger, set(binding)),
    ]


def _restarts(scenario: Scenario, minutes: float) -> Iterator[Lever]:
    """A unit that waits less has also cooled less. Past its wait, the hot start is shortened.

    But a unit that needs cranking may be started long after its wait, so its warm-up is a lever of
    its own.
    """
    for unit in scenario.generators:
        wait = min(minutes, unit.restart_wait_min)
        if unit.needs_cranking:
            hot, held_until = 0.0, unit.tripped_at_min + unit.restart_wait_min
        else:
            hot = min(minutes - wait, unit.warm_up_after(0.0))
            held_until = ramp_begins(unit, scenario.start_min)
        if wait + hot and held_until > scenario.start_min:
            changes = {"restart_wait_min": unit.restart_wait_min - wait} if wait else {}
            changes |= _warm_sooner(unit, hot) if hot else {}
            label = f"Restart {unit.name} {wait + hot:g} min sooner"
            yield Lever("restart", unit.name, label, _under(f"generators.{unit.name}", changes))


def _warm_sooner(unit: Generator, minutes: float) -> dict[str, Any]:
    if unit.warm_up_table:
        return {"warm_up_table": [[off, max(it - minutes, 0.0)] for off, it in unit.warm_up_table]}
    return {"hot_start_min": unit.hot_start_min - minutes}


def _starts(scenario: Scenario, sizes: StepSizes) -> Iterator[Lever]:
    """For each unit that needs cranking: none, less, and a shorter warm-up."""
    for start in scenario.crankings.values():
        unit, name, row = start.unit, start.unit.name, f"generators.{start.unit.name}"
        alone = {"crank_mw": 0} | ({} if unit.due_min is None else {"due_min": None})
        yield Lever("self-start", name, f"Let {name} start by itself", _under(row, alone))
        label = f"Crank {name} with {100 * sizes.lighter:g} % less power"
        yield Lever("cranking", name, label, {f"{row}.crank_mw": start.mw * (1 - sizes.lighter)})
        longest = unit.warm_up_table[-1][1] if unit.warm_up_table else unit.hot_start_min
        if minutes := min(sizes.sooner_min, longest):
            label = f"Warm {name} up in {minutes:g} min less"
            yield Lever("warm-up", name, label, _under(row, _warm_sooner(unit, minutes)))


def _limits(scenario: Scenario, share: float) -> Iterator[Lever]:
    """A limit can shape the order though no step waits for it, so only a search tells."""
    words = {"max_dip_hz": "a dip of {:g} Hz", "max_rocof_hz_per_s": "a first slope of {:g} Hz/s"}
    for key, what in words.items():
        if limit := getattr(scenario, key):
            wider = limit * (1 + share)
            yield Lever("frequency", key, f"Allow {what.format(wider)}", {key: wider})


def _ramps(scenario: Scenario, share: float) -> Iterator[Lever]:
    for unit in scenario.generators:
        changes: dict[str, Any] = {"ramp_mw_per_min": (unit.ramp_mw_per_min or 0) * (1 + share)}
        if unit.ramp_curve:
            changes = {"ramp_curve": [[at / (1 + share), mw] for at, mw in unit.ramp_curve]}
        if unit.headroom_mw and any(changes.values()):
            label = f"Ramp {unit.name} {100 * share:g} % faster"
            yield Lever("ramp", unit.name, label, _under(f"generators.{unit.name}", changes))


def _crews(scenario: Scenario) -> Iterator[Lever]:
    """A twin of each crew, and one for any crewed breaker, which begins as the first does."""
    if not Crews.is_set(scenario):
        return
    name, crewed = EXTRA, [load for load in scenario.loads if load.crews]
    while name in scenario.crew_named:
        name += "+"
    seen = set()
    work: dict[str, list[Load]] = {crew: [] for crew in scenario.crew_named}
    for load in crewed:
        for worker in load.crews:
            work[worker].append(load)
    twins = [(scenario.crew_named[crew], loads) for crew, loads in work.items() if loads]
    soonest = sorted([crew for crew, _ in twins], key=lambda crew: crew.ready_min)[:1]
    for place, (crew, loads) in enumerate([*twins, *[(crew, crewed) for crew in soonest]]):
        key = crew.site, crew.ready_min, tuple(load.name for load in loads)
        is_twin = place < len(twins)
        if key not in seen and (is_twin or _can_drive(scenario, crew, loads)):
            seen.add(key)
            label = (
                f"One more crew, like {crew.name}" if is_twin else "One more crew, for any breaker"
            )
            changes: dict[str, Any] = {f"loads.{o.name}.crew": [*o.crews, name] for o in loads}
            own = {"site": crew.site, "ready_min": crew.ready_min}
            changes |= _under(f"crews.{name}", {key: it for key, it in own.items() if it})
            yield Lever("crew", crew.name if is_twin else "any", label, changes)


def _can_drive(scenario: Scenario, crew: Crew, loads: Sequence[Load]) -> bool:
    """Whether the travel table has all the trips that the crew might make."""
    alone = replace(scenario, crews=(crew,), loads=tuple(replace(o, crew=crew.name) for o in loads))
    return not any(Crews(alone).contradictions())


def _remotes(scenario: Scenario, minutes: float) -> Iterator[Lever]:
    for load in scenario.loads if Crews.is_set(scenario) else ():
        if load.crews:
            changes = {"crew": None, "switch_min": min(load.switch_min, minutes)}
            label = f"Remote control for {load.name}"
            yield Lever("remote", load.name, label, _under(f"loads.{load.name}", changes))


def _levels(scenario: Scenario) -> Iterator[Lever]:
    """A level that is dropped joins the next."""
    paths: dict[int, list[str]] = {}
    for load in sorted(scenario.loads, key=lambda load: load.priority):
        paths.setdefault(load.priority, []).append(f"loads.{load.name}.priority")
    for level, following in pairwise(paths):
        label = f"Drop level {level} into level {following}"
        yield Lever("level", str(level), label, dict.fromkeys(paths[level], following))
    if len(paths) > 2:
        *earlier, last = paths
        moved = {path: last for level in earlier for path in paths[level]}
        yield Lever("level", "all", "Drop all levels", moved)


def _deadlines(scenario: Scenario) -> Iterator[Lever]:
    for load in scenario.loads:
        if load.due_min is not None:
            label = f"Drop the deadline of {load.name}"
            yield Lever("deadline", load.name, label, {f"loads.{load.name}.due_min": None})
    for name, start in scenario.crankings.items():
        if start.due_min is not None:
            changes = {f"generators.{start.unit.name}.due_min": None}
            yield Lever("deadline", name, f"Drop the deadline to start {start.unit.name}", changes)


def _branches(scenario: Scenario, share: float, binding: set[str]) -> Iterator[Lever]:
    """Parallel circuits of one name go together. Impedances stay as they are."""
    changes: dict[str, dict[str, float]] = {}
    for place, branch in enumerate(scenario.network.branches if scenario.network else (), start=1):
        ratings = {"rating_mva": branch.rating_mva, "to_rating_mva": branch.to_rating_mva}
        if f"branch {branch.label}" in binding:
            higher = {key: mva * (1 + share) for key, mva in ratings.items() if mva}
            changes.setdefault(branch.label, {}).update(
                _under(f"network.branches.#{place}", higher)
            )
    for name, own in changes.items():
        yield Lever("branch", name, f"Rate branch {name} {100 * share:g} % higher", own)


def _under(row: str, changes: dict[str, Any]) -> dict[str, Any]:
    return {f"{row}.{key}": value for key, value in changes.items()}
