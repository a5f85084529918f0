"""A slow, plain reading of the model, on raw dicts. It shares no code with the product."""

import math
from functools import cache
from itertools import permutations

import numpy as np


def curve_value(curve, d):
    if "segments" in curve:
        part = [s for s in curve["segments"] if s["from_min"] <= d + 1e-9][-1]
        return part.get("a", 0) + part.get("b", 0) * d + part.get("c", 0) * d * d
    xs = list(curve["minutes"])
    ys = list(curve["per_mw"]) if "per_mw" in curve else [1000 * y for y in curve["per_kw"]]
    if xs[0] > 0:
        xs, ys = [0, *xs], [0, *ys]
    if d > xs[-1]:
        return ys[-1] + (ys[-1] - ys[-2]) / (xs[-1] - xs[-2]) * (d - xs[-1])
    return float(np.interp(d, xs, ys))


class Oracle:
    """Times are found by scanning a fine grid and then bisecting."""

    def __init__(self, data):
        self.data = data
        self.start = data.get("start_min", 0)
        self.horizon = data.get("horizon_min", math.inf)
        self.loads = {load["name"]: load for load in data["loads"]}
        self.pieces = []
        for load in data["loads"]:
            left = load["mw"]
            block = left if load.get("whole") else data.get("block_mw", left)
            while left > 1e-7:
                self.pieces.append((load["name"], block if left > block - 1e-7 else left))
                left -= block

    def online_at(self, unit):
        if not unit.get("tripped"):
            return 0
        wait = unit.get("restart_wait_min", 0)
        cooled = 1 - math.exp(-unit.get("cooling_per_min", 0) * wait)
        warm_up = unit.get("cold_extra_min", 0) * cooled + unit.get("hot_start_min", 0)
        return unit.get("tripped_at_min", 0) + wait + warm_up

    def supply(self, t):
        total = 0.0 if "generators" in self.data else np.inf + 0 * t
        for unit in self.data.get("generators", ()):
            ramping = np.maximum(t - max(self.start, self.online_at(unit)), 0)
            if "ramp_curve" in unit:
                added = np.interp(ramping, *zip((0, 0), *unit["ramp_curve"], strict=True))
            else:
                added = ramping * unit["ramp_mw_per_min"]
            room = unit["rated_mw"] - (0 if unit.get("tripped") else unit.get("output_mw", 0))
            total = total + np.minimum(added, max(room, 0))
        return total / (1 + self.data.get("reserve_fraction", 0))

    def demand(self, name, mw, closed_at, t):
        cold = self.loads[name].get("cold_load")
        if not cold:
            return mw
        x = cold["peak"] - 1
        if "build_min" in cold:
            off = closed_at - self.loads[name].get("tripped_at_min", 0)
            x = x * (1 - np.exp(-off / cold["build_min"]))
        fading = np.maximum(0, t - closed_at - cold.get("hold_min", 0))
        return mw * (1 + x * np.exp(-fading / cold["decay_min"]))

    def loss(self, name, mw, minute, punctual=False):
        load = self.loads[name]
        shares = {load["cost"]: 1} if isinstance(load["cost"], str) else load["cost"]
        d = min(minute, self.horizon) - load.get("tripped_at_min", 0)
        if d == math.inf or (punctual and minute > load.get("due_min", math.inf) + 1e-9):
            return math.inf
        return mw * sum(w * curve_value(self.data["costs"][c], d) for c, w in shares.items())

    def crews_of(self, name):
        crew = self.loads[name].get("crew")
        return crew if isinstance(crew, list) else [crew]

    def breaker_ready(self, closed, crews, name, crew):
        """`crews` says who worked each piece in `closed`."""
        load = self.loads[name]
        told = next((c for c in self.data.get("crews", ()) if c["name"] == crew), {})
        free, site = max(self.start, told.get("ready_min", 0)), told.get("site")
        for (other, _, minute), worker in zip(closed, crews, strict=True):
            if crew is not None and worker == crew:
                free, site = minute, self.loads[other].get("site", site)
        trip = site, load.get("site")
        if None not in trip and trip[0] != trip[1]:
            table = {(t["from_site"], t["to_site"]): t["minutes"] for t in self.data["travel"]}
            free += table[trip if trip in table else trip[::-1]]
        return free + load.get("switch_min", 0)

    def next_minute(self, closed, name, mw, crews=None):
        """When a piece closes after `closed`, a list of (name, mw, minute); inf if unserved.

        Where there is a choice, `crews` says who works each of those and this one.
        """
        data = self.data
        *crews, crew = crews or [self.crews_of(n)[0] for n in [*[c[0] for c in closed], name]]
        low = self.breaker_ready(closed, crews, name, crew)
        if closed:
            low = max(low, closed[-1][2] + data.get("settle_min", 0))
        if low == math.inf:
            return low

        def holds(t, slack):
            own = self.demand(name, mw, t, t)
            fine = self.supply(t) + slack >= own + sum(self.demand(*piece, t) for piece in closed)
            if "max_step_fraction" in data:
                rated = sum(u["rated_mw"] * (t >= self.online_at(u)) for u in data["generators"])
                fine = fine & (own <= data["max_step_fraction"] * rated + 1e-9)
            return fine

        online = [t for t in map(self.online_at, data.get("generators", ())) if t > low]
        grid = np.union1d(low + np.append(0, np.geomspace(0.05, 3000, 1500)), online)
        fine = holds(grid, 1e-12)
        if not fine.any():
            return math.inf
        first = int(fine.argmax())
        low, high = grid[max(first - 1, 0)], grid[first]
        while high - low > 1e-11:
            grid = np.linspace(low, high, 129)
            first = max(int(holds(grid, 1e-12).argmax()), 1)
            low, high = grid[first - 1], grid[first]
        return float(high) if high <= self.horizon + 1e-9 else math.inf

    def play(self, order):
        closed = []
        for name, mw in order:
            closed.append((name, mw, self.next_minute(closed, name, mw)))
        return closed

    def cost(self, order):
        return sum(self.loss(*piece) for piece in self.play(order))

    def may_go(self, name, waiting):
        load = self.loads[name]
        return not any(
            other in load.get("after", ())
            or self.loads[other].get("priority", 1) < load.get("priority", 1)
            for other, _ in waiting
        )

    def allowed(self, order):
        return all(self.may_go(name, order[k + 1 :]) for k, (name, _) in enumerate(order))

    def brute_force(self, rule=None):
        """The least cost of all orders and crews. `rule` gets (closed, name, mw, minute)."""

        def best(closed, crews, left):
            costs = [math.inf if left else 0.0]
            for name, mw in dict.fromkeys(left):
                for crew in self.crews_of(name) if self.may_go(name, left) else ():
                    minute = self.next_minute(closed, name, mw, [*crews, crew])
                    if rule is None or minute == math.inf or rule(closed, name, mw, minute):
                        rest = list(left)
                        rest.remove((name, mw))
                        later = best([*closed, (name, mw, minute)], [*crews, crew], rest)
                        costs.append(self.loss(name, mw, minute, punctual=True) + later)
            return min(costs)

        return best([], [], self.pieces)

    def subset_table(self):
        """The least cost where supply alone sets the times, over all sets of closed pieces."""
        count = len(self.pieces)
        masks = np.arange(1 << count)
        member = (masks[:, None] >> np.arange(count)) & 1
        levels = member @ np.array([mw for _, mw in self.pieces])
        levels, which = np.unique(levels.round(9), return_inverse=True)
        low, high = np.full(len(levels), float(self.start)), np.full(len(levels), 1e4)
        for _ in range(60):
            middle = (low + high) / 2
            enough = self.supply(middle) >= levels - 1e-12
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        minutes = np.where(high < 1e4, high, math.inf)
        per_mw = cache(lambda name: np.array([self.loss(name, 1, t) for t in minutes])[which])
        least = np.full(len(masks), math.inf)
        least[0] = 0
        for size in range(1, count + 1):
            layer = masks[member.sum(axis=1) == size]
            for bit, (name, mw) in enumerate(self.pieces):
                needs = sum(1 << k for k, p in enumerate(self.pieces) if not self.may_go(name, [p]))
                sets = layer[(layer >> bit & 1 == 1) & (layer & needs == needs)]
                through = least[sets ^ (1 << bit)] + mw * per_mw(name)[sets]
                least[sets] = np.minimum(least[sets], through)
        return float(least[-1])

    def orders(self):
        return (order for order in set(permutations(self.pieces)) if self.allowed(order))
