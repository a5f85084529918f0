"""Reasons, visible before any search, why no order can bring every load back."""

import math
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from restoration.model import Load, Scenario
from restoration.numeric import mw_tolerance
from restoration.supply import Supply

Obstacle = tuple[tuple[str | int, ...], str]
"""A path into the scenario, and what is wrong there with its remedy."""


def order_obstacles(scenario: Scenario) -> Iterator[Obstacle]:
    """Contradictions among `after` lists and priority levels."""
    waiting = {load.name: load.after for load in scenario.loads if load.after}
    if not waiting:
        return
    place = {load.name: index for index, load in enumerate(scenario.loads)}
    try:
        TopologicalSorter(waiting).prepare()
    except CycleError as error:
        ring = error.args[1][::-1]
        yield (
            ("loads", place[ring[0]], "after"),
            f"these loads wait for each other in a cycle: {' after '.join(map(repr, ring))}; "
            "remove one of the links",
        )
    for index, load in enumerate(scenario.loads):
        for name in load.after:
            first = scenario.load_named.get(name)
            if first and first.priority > load.priority:
                yield (
                    ("loads", index, "after"),
                    f"{load.name!r} (priority {load.priority}) must close after {name!r} "
                    f"(priority {first.priority}), whose level comes later; give {name!r} "
                    f"priority {load.priority}, or remove the link",
                )


def power_obstacles(scenario: Scenario, supply: Supply) -> Iterator[Obstacle]:
    """Too little generation, and pieces that are too large for the step limit."""
    demand = math.fsum([load.mw for load in scenario.loads])
    if scenario.horizon_min is None and supply.minute_of(demand) == math.inf:
        yield (
            ("generators",),
            f"too little generation: the units can add {supply.mw[-1]:.10g} MW and the loads "
            f"need {demand:.10g} MW, a shortfall of {demand - supply.mw[-1]:.6g} MW; add "
            "generation, or set horizon_min to leave load unserved",
        )
    if scenario.max_step_fraction is None:
        return
    for index, load in enumerate(scenario.loads):
        needed, own, rated = _easiest_step(load, scenario.piece_sizes(load)[0], supply)
        if own > scenario.max_step_fraction * rated + mw_tolerance(own):
            remedy = f", or raise max_step_fraction to {math.ceil(needed * 1e3) / 1e3:g}"
            yield (
                ("loads", index, "mw"),
                f"{load.name!r} can never pass the step limit: a piece of it draws {own:.6g} MW "
                f"at closing, and the limit is {scenario.max_step_fraction * rated:.6g} MW; "
                f"split the load or set a smaller block_mw{remedy if needed <= 1 else ''}",
            )


def _easiest_step(load: Load, mw: float, supply: Supply) -> tuple[float, float, float]:
    """The least share of the synchronised rating that a piece takes, its demand, the rating."""
    ratings = zip(supply.minutes, supply.rated_mw, strict=True)
    steps = [(load.demand_mw(mw, minute), rated) for minute, rated in ratings if rated > 0]
    return min(((own / rated, own, rated) for own, rated in steps), default=(math.inf, mw, 0.0))
