"""Scenarios for the tests, as dicts in the file's schema."""

import random
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"
RULES = ("switch", "crew", "after", "settle", "step", "cold", "horizon", "levels", "ramp", "blocks")
GAS = {"inertia_s": 4, "droop": 0.05, "lag_s": 0.4, "governor_s": 0.1}
STEAM = {"inertia_s": 3, "droop": 0.05, "lead_s": 2.1, "lag_s": 7, "governor_s": 0.3}
HYDRO = {"inertia_s": 3.5, "droop": 0.05, "lead_s": 5, "lag_s": 38, "governor_s": 0.2, "water_s": 1}
HUNTING = {"inertia_s": 1, "droop": 0.02, "governor_s": 0.2, "water_s": 2}
"""A hydro unit without transient droop. It is unstable alone, and makes others worse off."""
GOVERNORS = GAS, STEAM, HYDRO, HUNTING, {"inertia_s": 5, "damping": 1}


def shared(name):
    """A file beside the checkout; the test is skipped without it."""
    if not (SHARED / name).exists():
        pytest.skip(f"needs ../shared/{name}")
    return SHARED / name


def linear(loads, ramp=1.0, rated=1000.0, **top):
    """One ramping unit, and loads given as (name, mw, cost per MW and minute[, more keys])."""
    return {
        "name": "linear",
        "generators": [{"name": "G", "rated_mw": rated, "ramp_mw_per_min": ramp}],
        "loads": [
            {"name": name, "mw": mw, "cost": name, **(more[0] if more else {})}
            for name, mw, _, *more in loads
        ],
        "costs": {name: {"segments": [{"from_min": 0, "b": b}]} for name, _, b, *_ in loads},
    } | top


def random_curve(rng, falling):
    """Concave, convex or jumping; it may step down or slope down if `falling`."""
    minutes = sorted(rng.sample(range(3, 120), 3))
    if rng.random() < 0.5:
        costs = [rng.uniform(0, 500) for _ in minutes]
        return {"minutes": minutes, "per_mw": costs if falling else sorted(costs)}
    segments, value = [], 0.0
    for begin, end in zip([0, *minutes], [*minutes, 200], strict=True):
        begin += 0.37 * bool(begin)
        b, c = rng.uniform(-1 if falling else 0, 5), rng.choice([0, rng.uniform(0, 0.05)])
        a = value + rng.uniform(-60 if falling and begin else 0, 80) - begin * (b + c * begin)
        segments.append({"from_min": begin, "a": a, "b": b, "c": c})
        value = a + (end + 0.37) * (b + c * (end + 0.37))
    return {"segments": segments}


def random_case(seed, count, rules=(), falling=None, decimals=1):
    """A scenario of `count` loads with the named RULES. "paper" makes every piece one block."""
    rng = random.Random(seed)
    falling = rng.random() < 0.4 if falling is None else falling
    curves = {f"c{k}": random_curve(rng, falling) for k in range(rng.randint(1, count + 1))}
    data = {"name": f"random-{seed}", "start_min": rng.choice([0, 4.5]), "costs": curves}
    data["loads"] = [_random_load(rng, k, data, rules, decimals) for k in range(count)]
    loads = data["loads"]
    if "paper" in rules:
        data["block_mw"] = rng.choice([0.1, 2.5, 10])
        for load in loads:
            load["mw"] = round(data["block_mw"] * rng.randint(1, 2), 6)
    elif "blocks" in rules:
        data["block_mw"] = 4
        for load in loads[2:]:
            load["whole"] = True
    if "after" in rules:
        for k, load in enumerate(loads):
            earlier = [
                o["name"] for o in loads[:k] if o.get("priority", 1) <= load.get("priority", 1)
            ]
            if earlier and rng.random() < 0.4:
                load["after"] = rng.sample(earlier, min(len(earlier), rng.randint(1, 2)))
    total = sum(load["mw"] for load in loads)
    room = total * (rng.uniform(0.6, 1.6) if "horizon" in rules else rng.uniform(1.05, 1.3))
    room += 15 * ("cold" in rules and "horizon" not in rules)
    data["generators"] = [_random_unit(rng, k, room / 3, rules) for k in range(3)]
    if "horizon" in rules:
        data["horizon_min"] = rng.uniform(40, 140)
    if "settle" in rules:
        data["settle_min"] = rng.uniform(0.5, 8)
    if "step" in rules:
        largest = max(o["mw"] * o.get("cold_load", {}).get("peak", 1) for o in loads)
        rated = sum(unit["rated_mw"] for unit in data["generators"])
        data["max_step_fraction"] = largest / rated * rng.uniform(1.01, 1.6)
    rng.shuffle(loads)
    return data


def _random_load(rng, number, data, rules, decimals):
    names = rng.sample(sorted(data["costs"]), min(2, len(data["costs"])))
    mixed = len(names) == 2 and rng.random() < 0.4
    load = {
        "name": f"L{number}",
        "mw": round(rng.uniform(1, 8), decimals),
        "cost": {names[0]: 0.3, names[1]: 0.7} if mixed else names[0],
        "tripped_at_min": rng.choice([0, 0, data["start_min"] / 2]),
    }
    if "levels" in rules:
        load["priority"] = rng.randint(1, 2)
    if {"switch", "crew"} & set(rules):
        load["switch_min"] = rng.choice([0, rng.uniform(1, 30), rng.uniform(1, 30)])
    if "crew" in rules and rng.random() < 0.7:
        load["crew"] = rng.choice("AB")
    if "cold" in rules and rng.random() < 0.7:
        cold = {"peak": rng.uniform(1, 2.5), "hold_min": rng.choice([0, 6, 15])}
        cold["decay_min"] = rng.choice([5, 20])
        load["cold_load"] = cold | ({"build_min": rng.uniform(5, 60)} if rng.random() < 0.7 else {})
    return load


def _random_unit(rng, number, room, rules):
    unit = {"name": f"G{number}", "rated_mw": room, "ramp_mw_per_min": room / rng.uniform(15, 70)}
    if number:
        unit |= {"tripped": True, "restart_wait_min": rng.uniform(0, 40), "hot_start_min": 3}
        unit |= {"cold_extra_min": rng.uniform(0, 400), "cooling_per_min": 1e-3}
    else:
        unit |= {"rated_mw": room + 2, "output_mw": 2}
    if "ramp" in rules and rng.random() < 0.6:
        hold = rng.uniform(0.1, 0.8) * room
        unit["ramp_curve"] = [[8, hold], [rng.uniform(9, 40), hold], [60, 1.2 * room]]
    return unit


def with_vans(data, seed):
    """Some of: a choice of crews, travel, deadlines, a reserve, and no generators.

    Trips may differ by direction, and be quicker by way of another site.
    """
    rng, vans, sites = random.Random(f"vans {seed}"), ["A", "B", "C"], ["n", "s", "w"]
    minutes = rng.choice([rng.randint, rng.uniform])
    chooses, drives, has_dues = (rng.random() < share for share in (0.7, 0.7, 0.5))
    for load in data["loads"]:
        load["switch_min"] = rng.choice([0, *[minutes(1, 30)] * 5])
        load.pop("crew", None)
        if rng.random() < 0.85:
            load["crew"] = rng.sample(vans, rng.randint(2, 3)) if chooses else "A"
            load |= {"crew": rng.choice(vans[:2])} if rng.random() < 0.3 else {}
            load |= {"site": rng.choice(sites)} if drives and rng.random() < 0.85 else {}
        load |= {"due_min": minutes(25, 150)} if has_dues and rng.random() < 0.4 else {}
    data["crews"] = [
        {"name": name, "ready_min": rng.choice([0, 0, minutes(0, 40)])} for name in vans
    ]
    for crew in data["crews"] if drives else ():
        crew |= {"site": rng.choice(sites)} if rng.random() < 0.7 else {}
    if drives:
        pairs = [(a, b) for a in sites for b in sites if a < b or (a > b and rng.random() < 0.3)]
        trips = [(*pair, rng.choice([0, minutes(1, 15), minutes(1, 70)])) for pair in pairs]
        data["travel"] = [{"from_site": a, "to_site": b, "minutes": m} for a, b, m in trips]
    if rng.random() < 0.3:
        data["reserve_fraction"] = rng.choice([0.1, 0.25])
        for unit in data["generators"]:
            unit["rated_mw"] *= 1 + data["reserve_fraction"]
    elif rng.random() < 0.35:
        del data["generators"]
        data.pop("max_step_fraction", None)
    return data


def random_rules(seed):
    """Some of the RULES."""
    rng = random.Random(-seed - 1)
    return [rule for rule in RULES if rng.random() < 0.5]
