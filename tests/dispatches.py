"""Cases for a secure dispatch, and two judges of it that share no code with the product."""

import math
import random
from functools import cache

import numpy as np
from scipy.optimize import minimize

from tests.cases import random_case
from tests.networks import Flows, wired
from tests.oracle import Oracle

KV = 100.0


def secure(data, **keys):
    return data | {"network": data["network"] | {"dispatch": "secure"} | keys}


def two_towns(west=None, east=None, tie=None):
    """30 MW at B, behind a 20 MVA tie without losses. The west ramps by 4 MW a minute, B by 1."""
    unit = {"rated_mw": 60, "voltage_pu": 1.0}
    west = {"name": "west", "bus": "A", "ramp_mw_per_min": 4, "before_mw": 0} | (west or {})
    east = {"name": "east", "bus": "B", "ramp_mw_per_min": 1, "before_mw": 30} | (east or {})
    line = {"from_bus": "A", "to_bus": "B", "x_pu": 0.001, "rating_mva": 20} | (tie or {})
    return {
        "name": "two towns",
        "costs": {"flat": {"segments": [{"from_min": 0, "b": 10}]}},
        "loads": [{"name": "works", "bus": "B", "mw": 30, "cost": "flat"}],
        "generators": [unit | west, unit | east],
        "network": {
            "dispatch": "secure",
            "rating_kind": "power",
            "buses": [{"name": "A"}, {"name": "B"}],
            "branches": [line],
        },
    }


def congested(seed, count, rules=(), limited=False):
    """A random case on a ring, with some low ratings. If `limited`, units have Mvar limits."""
    rng = random.Random(seed)
    data = wired(random_case(seed, count, rules), seed)
    total = sum(load["mw"] for load in data["loads"])
    data["network"]["buses"][0]["mw"] = 2
    for unit in data["generators"]:
        unit |= {"rated_mw": unit["rated_mw"] + 0.2 * total, "before_mw": (total + 2) / 3}
        if limited:
            unit |= {"min_mvar": -0.15 * total, "max_mvar": rng.uniform(0.15, 0.4) * total}
    data["generators"][0]["min_mw"] = rng.choice([0, 1.5])
    for branch in rng.sample(data["network"]["branches"], 3):
        branch["rating_mva"] = rng.uniform(0.12, 0.3) * total
    return secure(data, rating_kind=rng.choice(["current", "power"]))


def unit_range(data, unit, minute):
    """The least and the most MW, in the words of the model."""
    first = 0 if unit.get("tripped") else unit.get("output_mw", 0)
    fallen = first - unit["ramp_mw_per_min"] * (minute - data.get("start_min", 0))
    ramped = Oracle(data | {"generators": [unit], "loads": []}).supply(minute)
    return max(fallen, min(first, unit.get("min_mw", 0))), first + ramped


class Optimal(Flows):
    """Each pickup's first minute is an optimal power flow in rectangular voltages, by SLSQP.

    It takes steady loads, and units without reactive limits. `limits` are the loadings allowed.
    """

    def __init__(self, data, limits):
        super().__init__(data)
        self.limits, self.first_minute = limits, cache(self._first_minute)
        self.starts = sorted({max(self.start, self.online_at(unit)) for unit in self.units})

    def next_minute(self, closed, name, mw, crews=None):
        ready = super().next_minute(closed, name, mw, crews)
        back = tuple(sorted([(name, mw), *[piece[:2] for piece in closed]]))
        for since, until in zip(self.starts, [*self.starts[1:], 500], strict=True):
            if (
                ready < until
                and (minute := max(ready, self.first_minute(back, since, until))) < until
            ):
                return minute if minute <= self.horizon else math.inf
        return math.inf

    def _first_minute(self, back, since, until):
        size, units = len(self.at), [u for u in self.units if self.online_at(u) <= since]
        places, branches = [self.at[unit["bus"]] for unit in units], self.network["branches"]
        drawn = np.array([complex(bus.get("mw", 0)) for bus in self.network["buses"]])
        for name, mw in back:
            load = self.loads[name]
            drawn[self.at[load["bus"]]] += mw * complex(1, load["mvar"] / load["mw"])
        shunts = np.diag([1j * bus.get("shunt_mvar", 0) for bus in self.network["buses"]])
        ports = np.array([self.end_currents(b, np.eye(size)) for b in branches]) * self.base
        ends = np.array([[self.at[b["from_bus"]], self.at[b["to_bus"]]] for b in branches])
        admittance = shunts + np.eye(size)[ends.ravel()].T @ ports.reshape(-1, size)
        most = np.array([b.get("rating_mva", 1e3) for b in branches]) * self.limits / 100
        others = [k for k in range(size) if k not in places]
        first = np.array([unit_range(self.data, unit, since) for unit in units]).T
        last = np.array([unit_range(self.data, unit, 1e4) for unit in units]).T
        rates = np.array([unit["ramp_mw_per_min"] for unit in units])

        def state(x):
            v = x[:size] + 1j * x[size:-1]
            return v, v * (admittance @ v).conj() + drawn

        def balance(x):
            given = state(x)[1][others]
            return np.concatenate([given.real, given.imag, [x[size]]])

        def room(x):
            v, given = state(x)
            mw, moved = given.real[places], rates * (x[-1] - since)
            by_power = abs(v[ends]) if self.network["rating_kind"] == "power" else 1
            flows = most[:, None] ** 2 - abs(ports @ v * by_power) ** 2
            ramps = first[1] + moved - mw, last[1] - mw, mw - first[0] + moved, mw - last[0]
            bands = 0.03 - (abs(v[places]) - 1), 0.03 + (abs(v[places]) - 1), abs(v) - 0.9
            return np.concatenate([(flows / most[:, None]).ravel(), *ramps, *bands])

        found = minimize(
            lambda x: x[-1],
            [1.0] * size + [0.0] * size + [until],
            method="SLSQP",
            bounds=[(None, None)] * 2 * size + [(since, until)],
            constraints=[{"type": "eq", "fun": balance}, {"type": "ineq", "fun": room}],
            options={"maxiter": 60, "ftol": 1e-8},
        )
        passes = max(abs(balance(found.x)).max(), -room(found.x).min()) < 1e-5
        return float(found.x[-1]) if passes else math.inf


class Peer:
    """pandapower's view of a scenario's document and the rows of its `dispatch.csv`."""

    def __init__(self, data):
        import pandapower as pp

        self.data, self.network, self.pp = data, data["network"], pp
        base = self.network.get("base_mva", 100)
        self.net = net = pp.create_empty_network(sn_mva=base)
        buses, lines = self.network["buses"], self.network["branches"]
        self.at = {bus["name"]: k for k, bus in enumerate(buses)}
        self.ends = np.array([[self.at[b["from_bus"]], self.at[b["to_bus"]]] for b in lines])
        shunts = np.array([complex(b.get("shunt_mw", 0), b.get("shunt_mvar", 0)) for b in buses])
        r, x, g, b, shift = (
            [k.get(key, 0) for k in lines] for key in ("r_pu", "x_pu", "g_pu", "b_pu", "shift_deg")
        )
        ratio = np.array([line.get("ratio", 1) for line in lines])
        # Each branch is a bare transformer, and its own shunts stand at its buses.
        self.halves = (
            (np.array(g) + 1j * np.array(b))[:, None] / 2 * base / np.c_[ratio**2, 0 * ratio + 1]
        )
        np.add.at(shunts, self.ends, self.halves)
        every = pp.create_buses(net, len(buses), KV)
        pp.create_loads(net, every, 0.0)
        pp.create_shunts(net, every, -shunts.imag, shunts.real)
        vk = 100 * np.hypot(r, x) * np.sign(x)
        pp.create_transformers_from_parameters(
            net, *self.ends.T, base, KV * ratio, KV, 100 * np.array(r), vk, 0, 0, shift_degree=shift
        )
        self.units = {unit["name"]: unit for unit in data["generators"]}
        self.held = sorted({self.at[u["bus"]] for u in self.units.values() if "voltage_pu" in u})
        pp.create_gens(net, self.held, 0.0)

    def flow(self, drawn_mw, rows):
        """Voltages, loadings, and the worst mismatch with the rows in MW and in Mvar."""
        net, loads = self.net, {load["name"]: load for load in self.data["loads"]}
        demand = np.array(
            [complex(b.get("mw", 0), b.get("mvar", 0)) for b in self.network["buses"]]
        )
        for name, mw in drawn_mw.items():
            load = loads[name]
            demand[self.at[load["bus"]]] += mw * complex(1, load.get("mvar", 0) / load["mw"])
        holding = {}
        for row in rows:
            unit = self.units[row["unit"]]
            demand[self.at[unit["bus"]]] -= complex(float(row["mw"]), float(row["mvar"]))
            if "voltage_pu" in unit:
                holding[self.at[unit["bus"]]] = float(row["voltage_pu"])
        net.load["p_mw"], net.load["q_mvar"] = demand.real, demand.imag
        net.gen["in_service"] = [bus in holding for bus in self.held]
        net.gen["vm_pu"] = [holding.get(bus, 1.0) for bus in self.held]
        net.gen["slack"] = [bus == next(iter(holding)) for bus in self.held]
        self.pp.runpp(net, numba=False, calculate_voltage_angles=True, max_iteration=30)
        size, done = net.res_bus.vm_pu.to_numpy(), net.res_trafo
        power = np.c_[done.p_hv_mw + 1j * done.q_hv_mvar, done.p_lv_mw + 1j * done.q_lv_mvar]
        mva, loadings = abs(power + self.halves.conj() * size[self.ends] ** 2), []
        for line, both, ends in zip(self.network["branches"], mva, self.ends, strict=True):
            by_power = line.get("rating_kind", self.network.get("rating_kind")) == "power"
            near = line.get("rating_mva", math.inf)
            rated = np.array([near, line.get("to_rating_mva", near)])
            loadings.append(100 * max(both / rated / (1 if by_power else size[ends])))
        return size, np.array(loadings), abs(net.res_gen.p_mw).max(), abs(net.res_gen.q_mvar).max()

    def faults(self, steps, rows, inherited=()):
        """All that is wrong at any step. `inherited` names elements that are let off."""
        oracle, closed = Oracle(self.data), []
        band = self.network.get("voltage_band_pu", 0.03) + 1e-6
        for number, (name, mw, minute) in enumerate(steps, start=1):
            closed.append((name, mw, minute))
            drawn = dict.fromkeys([piece[0] for piece in closed], 0.0)
            for piece in closed:
                drawn[piece[0]] += oracle.demand(*piece, minute)
            mine = [row for row in rows if int(row["step"]) == number]
            online = [
                n for n, unit in self.units.items() if oracle.online_at(unit) <= minute + 1e-6
            ]
            if [row["unit"] for row in mine] != online:
                yield number, "other units are on line"
            for row in mine:
                unit, mvar = self.units[row["unit"]], float(row["mvar"])
                least, most = unit_range(self.data, unit, minute)
                if not least - 1e-6 <= float(row["mw"]) <= most + 1e-6:
                    yield number, f"the MW of {row['unit']}"
                if "voltage_pu" in unit:
                    low, high = unit.get("min_mvar", -math.inf), unit.get("max_mvar", math.inf)
                    off = float(row["voltage_pu"]) - unit["voltage_pu"]
                    spare = mvar - low if off > 0 else high - mvar
                    if not low <= mvar <= high or (abs(off) > band and spare > 1e-3):
                        yield number, f"the Mvar or the set point of {row['unit']}"
            size, loadings, *mismatch = self.flow(drawn, mine)
            if max(mismatch) > 1e-3:
                yield number, f"out of balance by {mismatch}"
            for bus, pu in zip(self.network["buses"], size, strict=True):
                fine = bus.get("min_pu", 0.9) - 1e-6 <= pu <= bus.get("max_pu", 1.1) + 1e-6
                if not fine and f"bus {bus['name']}" not in inherited:
                    yield number, f"bus {bus['name']} at {pu}"
            for line, percent in zip(self.network["branches"], loadings, strict=True):
                label = "branch " + line.get("name", f"{line['from_bus']}-{line['to_bus']}")
                if percent > 100 + 1e-4 and label not in inherited:
                    yield number, f"{label} at {percent}"
