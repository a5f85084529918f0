"""A case from a pandapower network, by way of the buses and branches that pandapower solves.

That settles switches, tap changers and three-winding transformers as pandapower does.
"""

import cmath
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from restoration.network.model import Branch, Bus, Network
from scenarios.errors import refusal
from scenarios.networks.case import Case, Solution, Unit, distinct, rounded
from scenarios.networks.formats.pandapower_sources import quiet_pandapower

UNLIMITED = 9900.0
"""Converted cases have this much or more for no limit, in MW, Mvar or kA."""
_ELECTRONICS = ("svc", "tcsc", "ssc", "vsc", "line_dc", "asymmetric_load", "asymmetric_sgen")


def case_of(net: Any, source: str) -> Case:
    """The case in a pandapower network, which is solved in passing."""
    with quiet_pandapower(source, "solving it in pandapower") as pandapower:
        stored = net.res_bus.copy()
        _solve(pandapower, net, source)
        model = _Model(net)
        case = Case(source, model.network(), model.units, model.sheddable(), [])
        if not case.sheddable and net.asymmetric_load.in_service.any():
            raise refusal(source, "has only asymmetric loads, and Relight's power flow is balanced")
        case.solutions.append(Solution("pandapower's own solution", model.solved()))
        if saved := model.voltages(stored):
            case.solutions.append(Solution("the stored solution", saved))
        if kinds := [kind for kind in _ELECTRONICS if kind in net and net[kind].in_service.any()]:
            case.notes.append(f"These are not modelled as pandapower does: {', '.join(kinds)}.")
        if net.dcline.in_service.any():
            case.notes.append("DC lines keep the flow that the case gives them.")
        if idle := int((~net.gen.in_service).sum()):
            case.notes.append(f"Units that are out of service are left out: {idle}.")
        if model.assumed_limits:
            case.notes.append("Assumed where a bus has no voltage limits: 0.9 to 1.1 p.u.")
        return case


def _solve(pandapower: Any, net: Any, source: str) -> None:
    starts = ["auto", "flat", *["results"] * (len(net.res_bus) == len(net.bus))]
    stored = net.res_bus.copy()
    for start in starts:
        net.res_bus = stored.copy()
        try:
            pandapower.runpp(net, init=start, max_iteration=40, numba=False, lightsim2grid=False)
        except pandapower.LoadflowNotConverged:
            continue
        return
    raise refusal(source, "the power flow of the healthy system does not converge in pandapower")


def _label(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}" if math.isfinite(value) else ""
    return str(value).strip() if isinstance(value, str | int | np.integer) else ""


def _limit(row: dict[str, Any], key: str) -> float | None:
    value = row.get(key)
    return rounded(value) if isinstance(value, int | float) and abs(value) < UNLIMITED else None


class _Model:
    """Reads the tables of MATPOWER's kind that pandapower leaves behind after a flow."""

    def __init__(self, net: Any) -> None:
        self._net, self._ppc = net, net._ppc
        self._rows = self._ppc["bus"].real
        lookup = net._pd2ppc_lookups["bus"]
        live = net.res_bus.index[net.res_bus.vm_pu.notna()]
        self._place = {index: int(lookup[index]) for index in live}
        labels = [_label(name) for name in net.bus.name]
        if not all(labels) or len(set(labels)) < len(labels):
            labels = [str(index) for index in net.bus.index]
        self._members: dict[int, list[dict[str, Any]]] = {}
        for label, (index, row) in zip(labels, net.bus.to_dict("index").items(), strict=True):
            if index in self._place:
                self._members.setdefault(self._place[index], []).append(row | {"name": label})
        places = np.flatnonzero(self._rows[:, 1] != 4).tolist()
        names = [self._members.get(k, [{"name": f"inner {k}"}])[0]["name"] for k in places]
        self._names = dict(zip(places, distinct(names), strict=True))
        self.assumed_limits = False
        self.units = list(self._units())
        for unit, name in zip(self.units, distinct([u.name for u in self.units]), strict=True):
            unit.name = name

    def solved(self) -> dict[str, complex]:
        """The voltages that pandapower has just found."""
        rows = self._rows
        return {n: cmath.rect(rows[k, 7], math.radians(rows[k, 8])) for k, n in self._names.items()}

    def voltages(self, results: Any) -> dict[str, complex]:
        """The voltages in a table of results."""
        return {
            self._names[self._place[index]]: cmath.rect(
                row["vm_pu"], math.radians(row["va_degree"])
            )
            for index, row in results[["vm_pu", "va_degree"]].dropna().to_dict("index").items()
            if index in self._place and row["vm_pu"] > 0
        }

    def _active(self, kind: str) -> Iterator[tuple[str, dict[str, Any], complex]]:
        """The bus, the row and the solved power of each element that is connected."""
        results = self._net[f"res_{kind}"].to_dict("index")
        for index, row in self._net[kind].to_dict("index").items():
            if row["in_service"] and row["bus"] in self._place:
                power = complex(results[index]["p_mw"], results[index]["q_mvar"])
                yield self._names[self._place[row["bus"]]], row, power

    def sheddable(self) -> dict[str, complex]:
        """The loads of each bus."""
        total: dict[str, complex] = {}
        for bus, _, power in self._active("load"):
            if power.real > 0:
                total[bus] = total.get(bus, 0) + power
        return total

    def _units(self) -> Iterator[Unit]:
        """Static generators count too: pandapower makes them of the extra units on a bus."""
        held: dict[str, float] = {}
        for kind in ("ext_grid", "gen", "sgen"):
            for bus, row, power in self._active(kind):
                rated_mw = _limit(row, "max_p_mw")
                if kind == "sgen" and power.real <= 0 and not rated_mw:
                    continue
                name = row["name"] if isinstance(row["name"], str) and row["name"].strip() else ""
                usual = f"grid {bus}" if kind == "ext_grid" and rated_mw is None else f"G{bus}"
                unit = Unit(name.strip() or usual, bus, rounded(power.real), rated_mw)
                unit.slack = kind == "ext_grid" or row.get("slack") is True
                unit.technology = _label(row.get("type"))
                if rated_mw is None and kind != "gen":
                    unit.technology = "grid" if kind == "ext_grid" else f"static {unit.technology}"
                least, most = _limit(row, "min_q_mvar"), _limit(row, "max_q_mvar")
                if kind != "sgen" or (bus in held and row.get("controllable") is True and most):
                    unit.voltage_pu = held.setdefault(bus, row.get("vm_pu", 1.0))
                    unit.min_mvar, unit.max_mvar = least, most
                else:
                    unit.mvar = rounded(power.imag)
                yield unit

    def network(self) -> Network:
        """Whatever is no unit becomes demand that stays on: wards, motors, storage, DC lines."""
        demand = {name: complex(*self._rows[k, 2:4]) for k, name in self._names.items()}
        for bus, row, power in self._active("sgen"):
            if power.real > 0 or _limit(row, "max_p_mw"):
                demand[bus] += power
        for kind in ("ext_grid", "gen"):
            for bus, _, power in self._active(kind):
                demand[bus] += power
        for bus, mw, mvar in self._ppc["gen"].real[:, :3].tolist():
            if int(bus) in self._names:
                demand[self._names[int(bus)]] -= complex(mw, mvar)
        shunts = {name: complex(*self._rows[k, 4:6]) for k, name in self._names.items()}
        branches = tuple(self._branches(shunts))
        buses = tuple(
            self._bus(k, name, demand[name], shunts[name]) for k, name in self._names.items()
        )
        return Network(buses, branches, float(self._ppc["baseMVA"]))

    def _bus(self, place: int, name: str, demand: complex, shunt: complex) -> Bus:
        """A bus inside a transformer or behind an open switch has no limits."""
        low, high = 0.0, 2.0
        for row in self._members.get(place, ()):
            least, most = _limit(row, "min_vm_pu") or 0, _limit(row, "max_vm_pu") or 2
            self.assumed_limits |= least <= 0 or most >= 2
            low, high = max(low, least or 0.9), min(high, most if most < 2 else 1.1)
        parts = demand.real, demand.imag, shunt.real, shunt.imag
        mw, mvar, shunt_mw, shunt_mvar = (round(float(part), 9) + 0.0 for part in parts)
        return Bus(name, mw, mvar, shunt_mw, shunt_mvar, low, high)

    def _branches(self, shunts: dict[str, complex]) -> Iterator[Branch]:
        from pandapower.pypower import idx_brch as at

        rows, about = self._ppc["branch"].real, dict(self._ratings())
        used = [
            (index, self._names[int(row[0])], self._names[int(row[1])], row)
            for index, row in enumerate(rows.tolist())
            if row[at.BR_STATUS] and {int(row[0]), int(row[1])} <= self._names.keys()
            if row[0] != row[1]
        ]
        usual = [f"{near}-{far}" for _, near, far, _ in used]
        names = distinct([about.get(u[0], ("",))[0] or n for u, n in zip(used, usual, strict=True)])
        for (index, near, far, row), label, name in zip(used, usual, names, strict=True):
            shunts[far] += complex(row[at.BR_G_ASYM], row[at.BR_B_ASYM]) * self._ppc["baseMVA"] / 2
            volts = [self._rows[int(end), 9] for end in row[:2]]
            amperes = about.get(index, ("", math.nan, math.nan))[1:]
            near_mva, far_mva = (
                float(f"{math.sqrt(3) * kv * ka:.8g}") if 0 < ka < UNLIMITED else None
                for kv, ka in zip(volts, amperes, strict=True)
            )
            yield Branch(
                near,
                far,
                x_pu=rounded(row[at.BR_X]),
                r_pu=rounded(row[at.BR_R]),
                b_pu=rounded(row[at.BR_B]),
                g_pu=rounded(row[at.BR_G]),
                ratio=rounded(row[at.TAP]) or 1.0,
                shift_deg=rounded(row[at.SHIFT]),
                rating_mva=near_mva,
                to_rating_mva=None if far_mva == near_mva else far_mva,
                name=None if name == label else name,
            )

    def _ratings(self) -> Iterator[tuple[int, tuple[str, float, float]]]:
        """For a row of the branch table: its name, and the rated kA at its two ends."""
        for kind, (first, _) in self._net._pd2ppc_lookups["branch"].items():
            table = self._net[kind].to_dict("records") if kind != "switch" else []
            for index, row in enumerate(table, start=first):
                name = row["name"].strip() if isinstance(row.get("name"), str) else ""
                many = row.get("parallel", 1) * row.get("df", 1)
                if kind == "line":
                    yield index, (name, row["max_i_ka"] * many, row["max_i_ka"] * many)
                elif kind == "trafo":
                    high, low = (_ka(row["sn_mva"], row[kv]) for kv in ("vn_hv_kv", "vn_lv_kv"))
                    yield index, (name, high * many, low * many)
                elif kind == "trafo3w":
                    for turn, side in enumerate(("hv", "mv", "lv")):
                        outer = _ka(row[f"sn_{side}_mva"], row[f"vn_{side}_kv"])
                        pair = (math.nan, outer) if turn else (outer, math.nan)
                        yield index + turn * len(table), (name and f"{name} {side}", *pair)


def _ka(mva: float, kv: float) -> float:
    return mva / kv / math.sqrt(3) if mva < UNLIMITED - 1 else math.nan
