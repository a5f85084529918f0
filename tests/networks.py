"""Networks for the tests, and a plain power flow that shares no code with the product."""

import random

import numpy as np
from scipy.optimize import fsolve

from tests.oracle import Oracle

CASE = """function mpc = valley
% Five invented buses. The transformer's tap is on its low-voltage side.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
    1 3  0  0 0 0 1 1 0 230 1 1.1 0.9;
    2 2 20  5 0 0 1 1 0 230 1 1.1 0.9;
    3 1 60 15 0 8 1 1 0 230 1 1.1 0.9;
    4 1 45 10 0 0 1 1 0 110 1 1.1 0.9;
    5 1 30  6 1 0 1 1 0 110 1 1.1 0.9;
];
mpc.gen = [
    1 70 0 90 -90 1.03 100 1 150 0;
    2 50 0 40 -40 1.02 100 1 100 0;
    2 35 0 30 -30 1.02 100 1  60 0;
    3 40 0 30 -30 1.05 100 0 500 0;
];
mpc.branch = [
    1 2 0.01  0.06 0.03 200 0 0 0    0 1 -360 360;
    1 3 0.02  0.09 0.02 200 0 0 0    0 1 -360 360;
    2 3 0.015 0.07 0.02 200 0 0 0    0 1 -360 360;
    4 3 0.002 0.08 0    150 0 0 1.04 0 1 -360 360;
    4 5 0.03  0.1  0.01  80 0 0 0    0 1 -360 360;
    1 5 0.01  0.01 0    200 0 0 0    0 0 -360 360;
];
"""


def corridor(rating_mva=25, **line):
    """The dear load is behind a weak line, and can only come back once its own unit is on line."""
    west = {"name": "west", "bus": "W", "rated_mw": 60, "ramp_mw_per_min": 2, "voltage_pu": 1.0}
    east = {"name": "east", "bus": "E", "rated_mw": 60, "ramp_mw_per_min": 4, "voltage_pu": 1.0}
    loads = [("works", "E", 30, 100), ("farms", "W", 24, 1), ("town", "W", 20, 3)]
    tie = {"name": "tie", "from_bus": "W", "to_bus": "E", "r_pu": 0.01, "x_pu": 0.1}
    return {
        "name": "corridor",
        "generators": [west, east | {"tripped": True, "restart_wait_min": 18, "before_mw": 30}],
        "loads": [{"name": n, "bus": bus, "mw": mw, "cost": n} for n, bus, mw, _ in loads],
        "costs": {n: {"segments": [{"from_min": 0, "b": b}]} for n, _, _, b in loads},
        "network": {
            "buses": [{"name": "W"}, {"name": "E"}],
            "branches": [tie | {"rating_mva": rating_mva} | line],
        },
    }


def wired(data, seed, size=5):
    """`data` on a random ring with a chord, with taps, shifts and shunts but no ratings."""
    rng = random.Random(seed)
    names = [f"B{k}" for k in range(size)]
    buses = [{"name": name, "shunt_mvar": rng.choice([0, 0, 0.5])} for name in names]
    pairs = [*zip(names, [*names[1:], names[0]], strict=True), (names[0], names[2])]
    branches = [
        {
            "from_bus": a,
            "to_bus": b,
            "r_pu": rng.uniform(0.005, 0.02),
            "x_pu": rng.uniform(0.05, 0.1),
        }
        for a, b in pairs
    ]
    branches[1] |= {"ratio": rng.uniform(0.99, 1.01), "shift_deg": rng.uniform(-0.5, 0.5)}
    branches[2]["b_pu"] = 0.02
    for unit, bus in zip(data["generators"], rng.sample(names, size), strict=False):
        unit |= {"bus": bus, "voltage_pu": 1.0}
    for load in data["loads"]:
        load |= {"bus": rng.choice(names), "mvar": load["mw"] * rng.uniform(0, 0.4)}
    return data | {"network": {"base_mva": 20, "buses": buses, "branches": branches}}


class Flows(Oracle):
    """Rectangular voltages, a dense matrix and MINPACK. It knows no reactive limits."""

    def __init__(self, data):
        super().__init__(data)
        self.network, self.units = data["network"], data["generators"]
        self.base = self.network.get("base_mva", 100)
        self.at = {bus["name"]: k for k, bus in enumerate(self.network["buses"])}

    def end_currents(self, branch, v):
        turns = branch.get("ratio", 1) * np.exp(1j * np.radians(branch.get("shift_deg", 0)))
        near, far = v[self.at[branch["from_bus"]]] / turns, v[self.at[branch["to_bus"]]]
        through = (near - far) / complex(branch.get("r_pu", 0), branch["x_pu"])
        charging = 0.5j * branch.get("b_pu", 0)
        return (through + charging * near) / turns.conjugate(), charging * far - through

    def dispatch(self, minute):
        """Each unit's MW: first what is ramped, then the room that is left, each pro rata."""
        on = np.array([self.online_at(unit) <= minute + 1e-6 for unit in self.units])
        start = np.array([0 if u.get("tripped") else u.get("output_mw", 0) for u in self.units])
        alone = (Oracle(self.data | {"generators": [unit]}) for unit in self.units)
        ramped = np.array([one.supply(minute) for one in alone])
        rated = np.array([unit["rated_mw"] for unit in self.units]) * on
        room = np.maximum(rated - start - ramped, 0)

        def at(added):
            if added < 0:
                return start + added * start / start.sum()
            first = min(added, ramped.sum())
            second = min(added - first, room.sum())
            shares = (first, ramped), (second, room), (added - first - second, rated)
            return start + sum(mw * band / band.sum() for mw, band in shares if mw > 0)

        return on, at

    def solve(self, closed, minute):
        """Voltages and per cent loadings at `minute`, with (name, mw, minute) pieces closed."""
        buses, size = self.network["buses"], len(self.at)
        drawn = np.array([complex(bus.get("mw", 0), bus.get("mvar", 0)) for bus in buses])
        for name, mw, since in closed:
            load = self.loads[name]
            factor = complex(1, load.get("mvar", 0) / load["mw"])
            drawn[self.at[load["bus"]]] += self.demand(name, mw, since, minute) * factor
        on, outputs = self.dispatch(minute)
        places = [self.at[unit["bus"]] for unit in self.units]
        shunts = np.array([1j * bus.get("shunt_mvar", 0) for bus in buses]) / self.base

        def errors(x):
            v = x[:size] + 1j * x[size:-1]
            current = shunts * v
            for branch in self.network["branches"]:
                ends = [self.at[branch["from_bus"]], self.at[branch["to_bus"]]]
                current[ends] += self.end_currents(branch, v)
            wrong = (
                v * current.conj() * self.base + drawn - np.bincount(places, outputs(x[-1]), size)
            )
            second = wrong.imag.copy()
            for unit, place, is_on in zip(self.units, places, on, strict=True):
                if is_on:
                    second[place] = abs(v[place]) - unit["voltage_pu"]
            return [*wrong.real, *second, x[size]]

        x = fsolve(errors, [1.0] * size + [0.0] * size + [drawn.real.sum()], full_output=True)[0]
        assert np.abs(errors(x)).max() < 1e-5
        v = x[:size] + 1j * x[size:-1]
        return v, [
            100 * self.base * max(map(abs, self.end_currents(b, v))) / b.get("rating_mva", np.inf)
            for b in self.network["branches"]
        ]

    def passes(self, closed, name, mw, minute):
        """The rule for `brute_force`, with the limits as they stand."""
        v, loadings = self.solve([*closed, (name, mw, minute)], minute)
        limits = [(b.get("min_pu", 0.9), b.get("max_pu", 1.1)) for b in self.network["buses"]]
        fine = all(low <= size <= high for size, (low, high) in zip(abs(v), limits, strict=True))
        return fine and max(loadings) <= 100
