"""Scenarios for the benchmarks, as dicts in the file's schema."""

import csv
import math
import random
from itertools import combinations
from pathlib import Path

# Four sector curves of the RBTS (Billinton et al., IEEE Trans. Power Systems 4(3), 1989), in 1987
# CAD per kW, from a public transcription; the original was not opened.
SECTORS = {
    "residential": [0.001, 0.093, 0.482, 4.914, 15.69],
    "commercial": [0.381, 2.969, 8.552, 31.317, 83.008],
    "industrial": [1.625, 3.868, 9.085, 25.163, 55.808],
    "government": [0.044, 0.369, 1.492, 6.558, 26.04],
}


def feeders(count, seed, decimals=1, mw=None):
    """Feeders of 1 to 15 MW with a random sector mix. One in five has backup that runs out."""
    rng = random.Random(seed)
    costs = {n: {"minutes": [1, 20, 60, 240, 480], "per_kw": kw} for n, kw in SECTORS.items()}
    loads = []
    for k in range(count):
        if rng.random() < 0.2:
            lasts, cost = rng.randint(30, 200), f"backup{k}"
            costs[cost] = {
                "minutes": [lasts, lasts + 30, 480],
                "per_kw": [1, rng.randint(15, 50), 90],
            }
        else:
            weights = {name: rng.randint(0, 11) for name in SECTORS}
            weights["residential"] += 1
            cost = {name: w / sum(weights.values()) for name, w in weights.items() if w}
        loads.append(
            {"name": f"F{k}", "mw": mw or round(rng.uniform(1, 15), decimals), "cost": cost}
        )
    total = sum(load["mw"] for load in loads)
    units = []
    for k in range(8):
        rated = round(total * rng.uniform(0.16, 0.24), 1)
        unit = {"name": f"G{k}", "rated_mw": rated}
        unit["ramp_mw_per_min"] = round(rated / rng.uniform(25, 110), 3)
        if k < 2:
            unit["output_mw"] = round(0.4 * rated, 1)
        else:
            unit |= {"tripped": True, "restart_wait_min": rng.randint(5, 110)}
            unit |= {"cold_extra_min": rng.randint(240, 600), "cooling_per_min": 9e-4}
            unit["hot_start_min"] = rng.randint(5, 25)
        units.append(unit)
    return {
        "name": f"feeders-{count}",
        "start_min": 5,
        "generators": units,
        "loads": loads,
        "costs": costs,
    }


def blocks(count, seed):
    """`feeders` of 20 MW, cut into `count` blocks of 1 MW."""
    return feeders(count // 20, seed, mw=20) | {"block_mw": 1}


def with_rules(count, seed, cold):
    """`feeders` with crews, precedence, settling, a step limit, and cold load pickup if `cold`."""
    data, rng = feeders(count, seed), random.Random(-seed - 1)
    crews = 2 + round(count / 10)
    for k, load in enumerate(data["loads"]):
        load["switch_min"] = 1
        if rng.random() < 0.7:
            load |= {"switch_min": rng.randint(15, 70), "crew": f"crew{rng.randrange(crews)}"}
        if k and rng.random() < 0.2:
            load["after"] = [f"F{rng.randrange(k)}"]
        if cold and rng.random() < 0.6:
            surge = {"hold_min": 15, "decay_min": 20, "build_min": 30}
            load["cold_load"] = {"peak": rng.choice([1.5, 2.0]), **surge}
    largest = max(o["mw"] * o.get("cold_load", {}).get("peak", 1) for o in data["loads"])
    rated = sum(unit["rated_mw"] for unit in data["generators"])
    fraction = round((1.4 if cold else 2.8) * largest / rated, 3)
    return data | {"settle_min": 1, "max_step_fraction": fraction, "horizon_min": 1440}


def critical_first(count, seed):
    """`with_rules`, no surges, and about one feeder in seven on a level of its own."""
    data, rng = with_rules(count, seed, cold=False), random.Random(seed + 1000)
    loads = {load["name"]: load | {"priority": 2} for load in data["loads"]}
    for name in rng.sample(sorted(loads), count // 8):
        while name:
            loads[name]["priority"] = 1
            name = loads[name].get("after", [None])[0]
    return data | {"loads": list(loads.values())}


def cold_only(count, seed):
    """`feeders` with cold load pickup on six in ten, and no other rule."""
    data, surging = feeders(count, seed), with_rules(count, seed, cold=True)["loads"]
    for load, twin in zip(data["loads"], surging, strict=True):
        load |= {key: twin[key] for key in twin.keys() & {"cold_load"}}
    return data | {"horizon_min": 1440}


GOVERNORS = [
    {"inertia_s": 4, "droop": 0.05, "lag_s": 0.4, "governor_s": 0.1},
    {"inertia_s": 3, "droop": 0.05, "lead_s": 2.1, "lag_s": 7, "governor_s": 0.3},
    {"inertia_s": 3.5, "droop": 0.05, "lead_s": 5, "lag_s": 38, "governor_s": 0.2, "water_s": 1},
]


def blackout(units, count, seed, frequency=False):
    """`feeders`, one unit of a tenth of their demand that starts by itself, and some to crank."""
    data, rng = feeders(count, seed), random.Random(seed + 3000)
    total = sum(load["mw"] for load in data["loads"])
    own = round(max(0.1 * total, 14), 1)
    fleet = [{"name": "B", "rated_mw": own, "ramp_mw_per_min": own / 25, "hot_start_min": 10}]
    for k in range(units):
        rated = round(1.5 * total / units * rng.uniform(0.65, 1.35), 1)
        unit = {"name": f"G{k}", "rated_mw": rated, "cooling_per_min": 9e-4}
        unit["ramp_mw_per_min"] = round(rated * rng.uniform(0.01, 0.035), 3)
        unit["crank_mw"] = round(min(rated * rng.uniform(0.04, 0.25), 0.6 * own), 1)
        unit |= {"hot_start_min": rng.randint(10, 50), "cold_extra_min": rng.randint(0, 500)}
        unit["restart_wait_min"] = 40 * (rng.random() < 0.2)
        fleet.append(unit | ({"due_min": 60} if k == 2 else {}))
    for k, unit in enumerate(fleet):
        unit |= {"tripped": True} | (rng.choice(GOVERNORS[: 3 if k else 1]) if frequency else {})
    limits = {"nominal_hz": 50, "max_dip_hz": 1.3, "reserve_fraction": 0.08} if frequency else {}
    return (
        data | {"name": f"blackout-{units}-{count}", "generators": fleet, "settle_min": 1} | limits
    )


def routes(count, vans, sites, seed):
    """`feeders`, of which four in five need a van. A quarter of those need one particular van."""
    data, rng = feeders(count, seed), random.Random(seed + 2000)
    names = [f"van{k}" for k in range(vans)]
    places = {f"S{k}": (rng.uniform(0, 45), rng.uniform(0, 45)) for k in range(sites)}
    for load in data["loads"]:
        load["switch_min"] = 1
        if rng.random() < 0.8:
            load["crew"] = rng.choice(names) if rng.random() < 0.25 else names
            load |= {"switch_min": rng.randint(5, 25), "site": rng.choice(list(places))}
    data["loads"][0]["due_min"] = 130
    data["crews"] = [
        {"name": name, "site": rng.choice(list(places)), "ready_min": rng.choice([0, 25])}
        for name in names
    ]
    data["travel"] = [
        {"from_site": a, "to_site": b, "minutes": round(4 + math.dist(places[a], places[b]))}
        for a, b in combinations(places, 2)
    ]
    return data | {"settle_min": 1}


def parallel_tardiness(folder, optima, jobs, machines):
    """(number, scenario, published optimum) for OR-Library's problems on identical machines.

    `optima` is the table of Pessoa, Uchoa, Poggi and Rodrigues, who divide each due date.
    """
    numbers = [int(word) for word in Path(folder, f"wt{jobs}.txt").read_text().split()]
    crews = [f"M{k}" for k in range(machines)]
    for row in csv.DictReader(Path(optima).read_text("utf-8-sig").splitlines()):
        if (row["n"], row["m"]) == (str(jobs), str(machines)):
            index, loads, costs = int(row["Inst"]) - 1, [], {}
            sizes, weights, dues = (numbers[(3 * index + k) * jobs :][:jobs] for k in range(3))
            for k, (minutes, weight, due) in enumerate(zip(sizes, weights, dues, strict=True)):
                due //= machines
                late = {"from_min": due, "a": -due * weight, "b": weight}
                costs[f"c{k}"] = {"segments": [{"from_min": 0}, late] if due else [late]}
                load = {"name": f"J{k}", "mw": 1, "cost": f"c{k}"}
                loads.append(load | {"switch_min": minutes, "crew": crews})
            yield index + 1, {"loads": loads, "costs": costs}, int(row["Opt"].lstrip("≤ "))


def weighted_tardiness(folder, jobs):
    """(scenario, published optimum) for each OR-Library instance with this many jobs."""
    numbers = [int(word) for word in Path(folder, f"wt{jobs}.txt").read_text().split()]
    optima = Path(folder, "wtbest100b.txt" if jobs == 100 else f"wtopt{jobs}.txt")
    values = [int(word) for word in optima.read_text().split() if word.isdigit()]
    for index, optimum in enumerate(values[:125]):
        sizes, weights, dues = (numbers[(3 * index + k) * jobs :][:jobs] for k in range(3))
        loads, costs = [], {}
        for k, (mw, weight, due) in enumerate(zip(sizes, weights, dues, strict=True)):
            late = {"from_min": due, "a": -due * weight / mw, "b": weight / mw}
            costs[f"c{k}"] = {"segments": [{"from_min": 0}, late] if due else [late]}
            loads.append({"name": f"J{k}", "mw": mw, "cost": f"c{k}"})
        unit = {"name": "G", "rated_mw": sum(sizes), "ramp_mw_per_min": 1}
        yield {"generators": [unit], "loads": loads, "costs": costs}, optimum
