"""Small scenarios on the edges of the model, where tolerances and rounding decide.

Round numbers make ties by themselves. Others are planted: boundaries and horizons are put on
minutes at which some order closes a piece, and ratings on the sum of some loads and surges.
"""

import math
import random
import warnings
import zlib
from dataclasses import replace
from typing import NamedTuple

import scenarios
from restoration import Errand, Situation
from restoration.frequency import Frequency
from restoration.solvers.promises import with_dues
from restoration.timing.clock import schedule
from restoration.timing.problem import Problem
from tests.cases import GOVERNORS, with_vans

PENALTIES = (1e9, 1e12, 5e14, 1e15)
NEAR = (0,) * 8 + (5e-10, -5e-10, 1e-9, -1e-9, 2e-9, -2e-9, 1e-7, -1e-7)
TIES_WITHIN_MIN = 1e6
"""Supply over its slowest ramp. Beyond this, floats cannot place a minute within the tolerance."""


class Case(NamedTuple):
    data: dict
    situation: Situation | None
    rule: object
    paper: bool


def edge_case(seed, most_pieces=5, starts=False):
    """With `starts`, up to three units need cranking, and the frequency may have limits."""
    rng = random.Random(seed)
    family = rng.choice(
        ["paper", "supply", "supply", "rules", "rules", "rules", "surges", "surges"]
    )
    scale = rng.choice([1] * 6 + [1e-6, 1e-3, 1e3, 1e6])
    data = {"start_min": rng.choice([0, 0, 5]), "costs": {"c": {"segments": [{"from_min": 0}]}}}
    data["loads"] = _loads(rng, data, family, scale, rng.randint(2, most_pieces))
    data["generators"] = _units(rng, data["loads"], family, scale)
    if family == "rules" and rng.random() < 0.3:
        data["settle_min"] = rng.choice([0.1, 1, 5])
    if family in ("rules", "surges") and rng.random() < 0.2:
        units = data["generators"]
        steps = [o["mw"] * o.get("cold_load", {}).get("peak", 1) for o in data["loads"]]
        step = rng.choice([max(steps), max(steps), *steps])
        rated = sum(unit["rated_mw"] for unit in units[: rng.randint(1, len(units))])
        data["max_step_fraction"] = min(max(step / rated, 1e-9), 1)
    if vans := family in ("rules", "surges") and rng.random() < 0.4:
        with_vans(data, seed)
    if starts and "generators" in data:
        family = "rules" if family == "paper" else family
        _black_start(rng, data, scale)
    problem = Problem(load_quietly(data | {"horizon_min": 1e5}))
    steps = [s for s in schedule(problem, allowed_order(problem, rng)) if s.minute is not None]
    minutes = [step.minute + rng.choice(NEAR) for step in steps] or [10.0]
    slowest = min(filter(None, problem.supply.rates), default=math.inf)
    if problem.supply.mw[-1] > TIES_WITHIN_MIN * slowest:
        minutes = [minute + 0.0123 for minute in minutes]
    if family != "paper" and rng.random() < 0.35:
        data["horizon_min"] = max(
            rng.choice([*minutes, max(minutes) + 20, 1440]), data["start_min"]
        )
    for load in data["loads"] if family != "paper" and rng.random() < 0.15 + 0.2 * vans else ():
        if rng.random() < 0.4:
            load["due_min"] = max(rng.choice(minutes), data["start_min"])
    for unit in data.get("generators", ()) if starts else ():
        if "crank_mw" in unit and rng.random() < 0.25:
            unit["due_min"] = max(rng.choice([*minutes, max(minutes) + 30]), data["start_min"])
        if "warm_up_table" in unit and rng.random() < 0.6:
            unit["warm_up_table"][1][0] = max(rng.choice(minutes), 0.5)
    price = rng.choice([1] * 6 + [1e-6, 1e4])
    for number, load in enumerate(data["loads"]):
        durations = [minute - load["tripped_at_min"] for minute in minutes]
        data["costs"][f"c{number}"] = _curve(rng, durations, price)
        other = f"c{rng.randint(0, number)}"
        mixed = other != f"c{number}" and rng.random() < 0.5
        load["cost"] = {f"c{number}": 0.3, other: 0.7} if mixed else other
        load["cost"] = load["cost"] if rng.random() < 0.3 else f"c{number}"
    situation = _situation(rng, data, steps) if rng.random() < 0.25 else None
    rule = _rule(seed, rng.random() < 0.5) if rng.random() < 0.12 else None
    return Case(data, situation, rule, family == "paper" and not situation and not rule)


def load_quietly(data):
    """The scenario, even if its units are too small, so that the planner has to find that out."""
    limits = {"horizon_min", "max_step_fraction", "max_dip_hz", "max_rocof_hz_per_s"}
    units = data.get("generators", [])
    dues = {f"start of {unit['name']}": unit["due_min"] for unit in units if "due_min" in unit}
    data = data | ({"generators": [unit | {"due_min": None} for unit in units]} if dues else {})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        scenario = scenarios.load(
            {key: data[key] for key in data.keys() - limits} | {"horizon_min": 1e9}
        )
    return replace(with_dues(scenario, dues), **{key: data.get(key) for key in limits})


def is_allowed(problem, index, left):
    load = problem.pieces[index].load
    others = [problem.pieces[other].load for other in left if other not in problem.starts]
    return not any(other.priority < load.priority or other.name in load.after for other in others)


def allowed_order(problem, rng):
    left, order = list(range(len(problem.pieces))), []
    while left:
        order.append(rng.choice([index for index in left if is_allowed(problem, index, left)]))
        left.remove(order[-1])
    return order


def _loads(rng, data, family, scale, pieces):
    grain = scale * rng.choice([1, 1, 0.1, 0.1, 1 / 3])
    if family == "paper" or rng.random() < 0.15:
        data["block_mw"] = 3 * grain
    levels, links, loads = rng.random() < 0.25, family != "paper" and rng.random() < 0.25, []
    while pieces > 0:
        load = {"name": f"L{len(loads)}", "cost": "c", "mw": grain * rng.randint(1, 9)}
        if "block_mw" in data:
            blocks = min(rng.randint(1, 2), pieces)
            load["mw"] = grain * (3 * blocks - (0 if family == "paper" else rng.randint(0, 2)))
            pieces -= blocks - 1
        elif rng.random() < 0.05:
            load["mw"] = max(load["mw"] * rng.choice([1e-6, 1e-2, 1e3, 1e6]), 1e-9)
        load["tripped_at_min"] = rng.choice([0, 0, data["start_min"] / 2])
        load["priority"] = rng.randint(1, 2) if levels else 1
        ahead = [other["name"] for other in loads if other["priority"] <= load["priority"]]
        if links and ahead and rng.random() < 0.5:
            load["after"] = [rng.choice(ahead)]
        if family == "rules" or (family == "surges" and rng.random() < 0.4):
            load["switch_min"] = rng.choice([0, 1, 10, 29, 52, 0.1, 0.7, rng.uniform(0, 60)])
            load |= {"crew": rng.choice("AB")} if rng.random() < 0.6 else {}
        if rng.random() < {"surges": 0.6, "rules": 0.15}.get(family, 0):
            cold = {"peak": rng.choice([1, 1.5, 2, 3.5]), "hold_min": rng.choice([0, 10, 40, 60])}
            cold["decay_min"] = rng.choice([0.1, 1, 1, 5, 20])
            cold |= {"build_min": rng.choice([1, 30])} if rng.random() < 0.4 else {}
            load["cold_load"] = cold
        loads.append(load)
        pieces -= 1
    return loads


def _units(rng, loads, family, scale):
    """Their ratings add up to the demand of some loads, and at last of all."""

    def demand(some, surging):
        peaks = [load.get("cold_load", {}).get("peak", 1) for load in some]
        draws = [peak if rng.random() < surging else 1 for peak in peaks]
        return sum(load["mw"] * draw for load, draw in zip(some, draws, strict=True))

    top = demand(loads, rng.choice([0, 0, 0.4, 1]))
    top *= rng.choice(
        [1] * 8 + [1 - 1e-13, 1 + 1e-12, 1 + 1e-9, 1 + 1e-6, 1 - 1e-6, 0.8, 1.3, 2, 4]
    )
    top += rng.choice(NEAR) * min(scale, 1)
    some = [demand(rng.sample(loads, rng.randint(1, len(loads))), 0.3) for _ in range(2)]
    tops, units, below = (
        sorted({mw for mw in some if mw < 0.99 * top and rng.random() < 0.6}),
        [],
        0,
    )
    for mw in [*tops, top]:
        if (room := mw - below) < 1e-3 * top:
            continue
        unit = {"name": f"G{len(units)}", "rated_mw": room}
        unit["ramp_mw_per_min"] = rng.choice(
            [scale * rng.choice([0.1, 0.3, 1, 10]), max(room / 10, 1e-9)]
        )
        if units or rng.random() < 0.2:
            unit |= {"tripped": True, "restart_wait_min": rng.choice([0.1, 10, 30, 60])}
            unit["hot_start_min"] = rng.choice([0, 0.2, 20])
        elif rng.random() < 0.3:
            unit |= {"rated_mw": room + 7.7 * scale, "output_mw": 7.7 * scale}
        if family != "paper" and rng.random() < 0.15:
            hold = min(rng.choice(loads)["mw"], room / 2)
            unit["ramp_curve"] = [[4, hold], [30, hold], [40, room]]
        units.append(unit)
        below = mw
    return units


def _black_start(rng, data, scale):
    units, sizes = data["generators"], [load["mw"] for load in data["loads"]]
    for _ in range(rng.randint(0 if len(units) > 1 else 1, 4 - len(units))):
        rated = rng.choice([*sizes, sum(sizes), 10 * scale])
        unit = {"name": f"G{len(units)}", "rated_mw": rated, "tripped": True}
        unit["ramp_mw_per_min"] = max(rated / rng.choice([0.1, 10, 40]), 1e-9)
        units.append(unit | {"hot_start_min": rng.choice([0, 3, 20])})
    for unit in units[1:]:
        if rng.random() < 0.85:
            own = units[0]["rated_mw"]
            crank = rng.choice(
                [min(*sizes, own), own, own / 2, own / 10, own / 10, unit["rated_mw"] / 20]
            )
            unit |= {"crank_mw": max(crank, 1e-9), "restart_wait_min": rng.choice([0, 0, 10, 30])}
        if rng.random() < 0.3:
            hot = unit.pop("hot_start_min", 0)
            unit["warm_up_table"] = [[0, hot], [rng.choice([5, 20]), hot + rng.choice([1, 60])]]
        elif rng.random() < 0.5:
            unit |= {
                "cold_extra_min": rng.choice([30, 400]),
                "cooling_per_min": 10 ** rng.uniform(-3, 0),
            }
    if rng.random() < 0.2:
        data["reserve_fraction"] = 0.25
    if rng.random() < 0.45:
        for number, unit in enumerate(units):
            unit |= rng.choice(GOVERNORS[: None if number else 3])
        data["nominal_hz"] = 50
        scenario = load_quietly(data)
        some = [scenario.generators[0], *[u for u in scenario.generators[1:] if rng.random() < 0.6]]
        step = rng.choice([max(sizes), max(sizes), *sizes]) * rng.choice([1.001, 1.2, 2, 4])
        dip = step * Frequency(scenario).hz_per_mw(some)
        data["max_dip_hz"] = min(max(dip, 1e-9), 1e15) if dip < math.inf else 1
        if rng.random() < 0.3:
            momentum = sum(2 * unit.inertia_s * unit.rated_mw for unit in some)
            data["max_rocof_hz_per_s"] = min(max(50 * step / momentum, 1e-9), 1e15)


def _curve(rng, durations, price):
    at, slope = max(rng.choice(durations), 0.5), price * rng.choice([1, 2, 3, rng.uniform(0, 9)])
    at = at if rng.random() < 0.7 else rng.choice([1, 6, 20, 45, 60])
    first, penalty = {"from_min": 0, "b": slope}, rng.choice(PENALTIES)
    later = {
        "jump": [{"from_min": at, "a": 100 * price, "b": slope}],
        "drop": [{"from_min": at, "b": slope / 4}],
        "penalty": [{"from_min": at, "a": penalty}],
        "window": [{"from_min": at, "a": penalty}, {"from_min": at + 5, "b": slope}],
        "reward": [{"from_min": at, "a": -rng.choice([30, 300]) * price, "b": slope}],
        "bowl": [{"from_min": at, "a": 50 * price, "b": -3 * price, "c": 0.03 * price}],
    }
    shape = rng.choice([*later, "line", "line", "points", "points", "steep", "paid"])
    if shape in later:
        return {"segments": [first, *later[shape]]}
    if shape == "line":
        return {"segments": [first]}
    if shape == "paid":
        return {"segments": [first | {"a": -price * rng.choice([10, 100, at])}]}
    if shape == "steep":
        top = min(penalty, 1e12)
        return {"minutes": [at, at + 1, at + 500], "per_mw": [slope * at, top, top]}
    values = sorted(price * rng.randint(0, 300) for _ in range(3))
    return {"minutes": [at, at + 20, at + 200], "per_mw": values}


def _situation(rng, data, steps):
    closed = tuple(steps[: rng.randint(0, min(2, len(steps)))])
    minute = max([data["start_min"], *[s.minute for s in closed]]) + rng.choice([0, 0, 1, 5, 30])
    busy = [load["name"] for load in data["loads"] if rng.random() < 0.35]
    ready = {name: max(minute + rng.choice([-2, 0, 0.5, 3, 20, 55]), 0) for name in busy}
    teams = {o["name"]: o["crew"] for o in data["loads"] if isinstance(o.get("crew"), list)}
    assigned = {name: rng.choice(teams[name]) for name in ready if name in teams}
    if any("crew" in load for load in data["loads"]) and rng.random() < 0.5:
        return Situation(minute, closed, errands=tuple(_errands(rng, data, closed, minute)))
    return Situation(minute, closed, ready, assigned)


def _errands(rng, data, closed, minute):
    scenario, is_open = load_quietly(data), rng.random() < 0.5
    off = [load for load in scenario.loads if all(step.load != load.name for step in closed)]
    for crew in scenario.crew_named:
        since = rng.choice([0, minute, rng.uniform(0, minute)])
        own = [load.name for load in off if crew in load.crews]
        yield Errand(crew, since, None if is_open or not own else rng.choice(own))


def _rule(seed, by_time):
    def allows(closing):
        asked = seed, sorted(closing.closed), closing.load, by_time and closing.minute // 7.13131
        return zlib.crc32(repr(asked).encode()) % 5 > 0

    return allows
