"""Small random blackouts, and brute force on their starts and pickups. It uses only the oracle."""

import math
import random

import numpy as np

from tests.cases import random_case
from tests.oracle import Oracle

START = "start of "


def small_blackout(seed):
    """Three loads and two cranked units, with any of the other rules."""
    rng = random.Random(f"blackout {seed}")
    rules = [
        rule for rule in ("cold", "crew", "settle", "levels", "horizon") if rng.random() < 0.45
    ]
    data = random_case(seed, 3, rules, falling=False)
    data["reserve_fraction"] = rng.choice([0, 0, 0.1])
    for place, unit in enumerate(data["generators"]):
        unit["rated_mw"] *= rng.choice([1.2, 1.2, 2.5])
        if place:
            unit |= {"crank_mw": rng.uniform(0.3, 3), "restart_wait_min": rng.choice([0, 0, 20])}
            unit |= {"due_min": rng.uniform(25, 70)} if rng.random() < 0.3 else {}
        if place and rng.random() < 0.3:
            unit |= {"hot_start_min": 0, "cold_extra_min": 0, "cooling_per_min": 0}
            unit["warm_up_table"] = [[0, 8], [rng.uniform(10, 40), 35]]
    if rng.random() < 0.3:
        data["loads"][0]["due_min"] = rng.uniform(40, 120)
    if rng.random() < 0.6:
        rated = sum(unit["rated_mw"] for unit in data["generators"])
        most = max(o["mw"] * o.get("cold_load", {}).get("peak", 1) for o in data["loads"])
        share = most / rated * rng.uniform(1.05, 2.5)
        limit = rng.choice([{"max_dip_hz": 2.5 * share}, {"max_rocof_hz_per_s": 6.25 * share}])
        data |= {"nominal_hz": 50} | limit
        for unit in data["generators"]:
            unit |= {"inertia_s": 4, "droop": 0.05}
    return data


class Blackout:
    """`facts` are (name, minute). Governors have no lags, so a dip is the lasting fall."""

    def __init__(self, data, facts=(), now=0.0):
        self.data, self.facts, self.now = data, list(facts), now
        units = [unit for unit in data["generators"] if unit.get("crank_mw")]
        self.starts = {START + unit["name"]: unit for unit in units}
        self.plain = Oracle(data)
        self.names = [*self.plain.loads, *self.starts]

    def joins(self, unit, done):
        if not unit.get("tripped"):
            return 0
        began = unit.get("restart_wait_min", 0)
        if unit.get("crank_mw"):
            began = done.get(START + unit["name"], math.inf)
        if table := unit.get("warm_up_table"):
            return began + [minutes for off, minutes in table if began >= off - 1e-9][-1]
        cooled = 1 - math.exp(-unit["cooling_per_min"] * began)
        return began + unit["cold_extra_min"] * cooled + unit.get("hot_start_min", 0)

    def draws(self, name, minute, t, joins):
        if unit := self.starts.get(name):
            return unit["crank_mw"] * (t < joins[unit["name"]])
        return self.plain.demand(name, self.plain.loads[name]["mw"], minute, t)

    def next_minute(self, done, name):
        data, units, loads = self.data, self.data["generators"], self.plain.loads
        low = max(
            [self.now, self.plain.start, *[t + data.get("settle_min", 0) for t in done.values()]]
        )
        if name in self.starts:
            low = max(low, self.starts[name].get("restart_wait_min", 0))
        else:
            crew = loads[name].get("crew")
            own = [
                t for other, t in done.items() if crew and loads.get(other, {}).get("crew") == crew
            ]
            low = max(low, max([self.plain.start, *own]) + loads[name].get("switch_min", 0))
        if low == math.inf:
            return low
        joins = {unit["name"]: self.joins(unit, done) for unit in units}

        def holds(t):
            supply = rated = 0
            for unit in units:
                ramping = np.maximum(t - max(joins[unit["name"]], self.plain.start), 0)
                room = unit["rated_mw"] - unit.get("output_mw", 0)
                supply = supply + np.minimum(ramping * unit["ramp_mw_per_min"], room)
                rated = rated + unit["rated_mw"] * (t >= joins[unit["name"]])
            step = self.draws(name, t, t, joins)
            demand = step + sum(self.draws(*it, t, joins) for it in done.items())
            return (
                (supply + 1e-12 >= demand * (1 + data.get("reserve_fraction", 0)))
                & (50 * step * 0.05 / rated <= data.get("max_dip_hz", math.inf))
                & (50 * step / (8 * rated) <= data.get("max_rocof_hz_per_s", math.inf))
            )

        later = [t for t in joins.values() if low < t < math.inf]
        grid = np.union1d(low + np.append(0, np.geomspace(0.02, 3000, 1500)), later)
        while (fine := holds(grid)).any() and (first := int(fine.argmax())):
            if grid[first] - grid[first - 1] < 1e-10:
                break
            grid = np.linspace(grid[first - 1], grid[first], 257)
        minute = float(grid[fine.argmax()]) if fine.any() else math.inf
        return minute if minute <= self.plain.horizon + 1e-9 else math.inf

    def loss(self, name, minute, punctual=True):
        if unit := self.starts.get(name):
            return math.inf if punctual and minute > unit.get("due_min", math.inf) + 1e-9 else 0
        return self.plain.loss(name, self.plain.loads[name]["mw"], minute, punctual)

    def outcomes(self):
        """The cost and the minutes of each allowed order. An action that is never made has inf."""
        spent = sum(self.loss(*fact, punctual=False) for fact in self.facts)
        return self._on(dict(self.facts), spent)

    def _on(self, done, cost):
        left = [name for name in self.names if name not in done]
        waiting = [(name, 0) for name in left if name not in self.starts]
        if not any(name not in self.starts or "due_min" in self.starts[name] for name in left):
            yield cost, dict.fromkeys(left, math.inf) | done
        for name in left:
            if name in self.starts or self.plain.may_go(name, waiting):
                minute = self.next_minute(done, name)
                if (loss := self.loss(name, minute)) < math.inf:
                    yield from self._on(done | {name: minute}, cost + loss)

    def least(self):
        return min((cost for cost, _ in self.outcomes()), default=math.inf)
