"""The branches that pandapower solves, with the limits of lines, transformers and switches."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from restoration.network.model import POWER, Branch
from scenarios.networks.case import distinct, rounded
from scenarios.networks.formats.equivalents import Doubts
from scenarios.networks.formats.pandapower_nets.buses import Buses
from scenarios.networks.formats.pandapower_nets.tables import (
    UNLIMITED,
    Row,
    name_of,
    number,
    rows,
    title,
)

_SWITCHED = {"line": "l", "trafo": "t", "trafo3w": "t3"}


class _Limits(NamedTuple):
    """What the network's own tables say of a branch."""

    name: str = ""
    mva: tuple[float, float] = (math.inf, math.inf)
    """At each end; a current counts at the bus's nominal voltage."""
    percent: float | None = None
    kind: str | None = None


class Branches:
    """Reads the table of MATPOWER's kind that pandapower leaves behind after a flow."""

    def __init__(self, net: Any, buses: Buses, doubts: Doubts) -> None:
        self._net, self._buses, self._doubts = net, buses, doubts
        self._kv: dict[int, float] = net.bus.vn_kv.to_dict()
        self._switch_ka: dict[tuple[str, int, int], float] = defaultdict(lambda: math.inf)
        for _, row in rows(net, "switch"):
            key = row["et"], row["element"], row["bus"]
            self._switch_ka[key] = min(self._switch_ka[key], _ka(row, "in_ka"))
        self.shunts_mva: dict[str, complex] = defaultdict(complex)
        """By bus, what the two ends of a branch differ by."""
        self.inexact: set[str] = set()
        """The buses at the ends of branches that only come near pandapower's."""
        found = [*self._solved(), *self._series_capacitors()]
        names = distinct([branch.label for branch in found])
        self.all = tuple(
            replace(b, name=None if name == f"{b.from_bus}-{b.to_bus}" else name)
            for b, name in zip(found, names, strict=True)
        )

    def _solved(self) -> Iterator[Branch]:
        from pandapower.pypower import idx_brch as at

        ppc, names, about = self._net._ppc, self._buses.by_place, dict(self._limits())
        for index, row in enumerate(ppc["branch"].real.tolist()):
            near, far = names.get(int(row[0])), names.get(int(row[1]))
            if not row[at.BR_STATUS] or near is None or far is None or near == far:
                continue
            self.shunts_mva[far] += (
                complex(row[at.BR_G_ASYM], row[at.BR_B_ASYM]) * ppc["baseMVA"] / 2
            )
            limits = about.get(index, _Limits())
            near_mva, far_mva = (
                float(f"{m:.8g}") if 0 < m < math.inf else None for m in limits.mva
            )
            branch = Branch(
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
                name=limits.name or None,
                rating_kind=limits.kind,
                max_loading_percent=limits.percent,
            )
            if math.hypot(row[at.BR_R_ASYM], row[at.BR_X_ASYM]) > 1e-9 * abs(branch.x_pu):
                sentence = (
                    "Impedances that differ by direction have their from-to value, and their "
                    "buses keep the power that this misses in the healthy flow"
                )
                self._doubts[sentence].append(branch.label)
                self.inexact |= {near, far}
            yield branch

    def _series_capacitors(self) -> Iterator[Branch]:
        net, names = self._net, self._buses.by_index
        for index, row in rows(net, "tcsc"):
            if row["from_bus"] in names and row["to_bus"] in names:
                base_ohm = self._kv[row["from_bus"]] ** 2 / net._ppc["baseMVA"]
                x_pu = rounded(net.res_tcsc.x_ohm[index] / base_ohm)
                sentence = "Controlled series capacitors keep the reactance of the healthy flow"
                self._doubts[sentence].append(title("tcsc", index, row))
                near, far = names[row["from_bus"]], names[row["to_bus"]]
                yield Branch(near, far, x_pu, name=name_of(row) or None)

    def _limits(self) -> Iterator[tuple[int, _Limits]]:
        """By the row of the solved table. Each winding of three has a block of rows."""
        net = self._net
        for kind, (first, _) in net._pd2ppc_lookups["branch"].items():
            table = net.switch[net._impedance_bb_switches] if kind == "switch" else net[kind]
            for place, (index, row) in enumerate(table.to_dict("index").items(), start=first):
                if kind == "trafo3w":
                    for turn, side in enumerate(("hv", "mv", "lv")):
                        limits = self._rated(
                            kind, index, row, (side, None) if not turn else (None, side)
                        )
                        name = limits.name and f"{limits.name} {side}"
                        yield place + turn * len(table), limits._replace(name=name)
                elif kind in _SWITCHED:
                    sides = ("from", "to") if kind == "line" else ("hv", "lv")
                    yield place, self._rated(kind, index, row, sides)
                elif kind == "switch":
                    mva = math.sqrt(3) * self._kv[row["bus"]] * _ka(row, "in_ka")
                    yield place, _Limits(name_of(row), (mva, mva))
                elif kind == "impedance":
                    yield place, _Limits(name_of(row))

    def _rated(self, kind: str, index: int, row: Row, sides: tuple[str | None, ...]) -> _Limits:
        """A switch at one end may carry all of its own rating, whatever the branch's limit."""
        percent = max(number(row, "max_loading_percent") or 0.0, 0.0) or 100.0
        of_power = kind != "line" and self._net._options["trafo_loading"] == POWER
        many = row.get("parallel", 1) * row.get("df", 1)

        def mva(side: str | None) -> float:
            if side is None:
                return math.inf
            bus = row[f"{side}_bus"]
            kv = self._kv[bus]
            if kind == "line":
                own = math.sqrt(3) * kv * _ka(row, "max_i_ka")
            else:
                rated = row["sn_mva" if kind == "trafo" else f"sn_{side}_mva"]
                own = rated * (1 if of_power else kv / row[f"vn_{side}_kv"])
                own = own if rated < UNLIMITED - 1 else math.inf
            switch = math.sqrt(3) * kv * self._switch_ka[_SWITCHED[kind], index, bus]
            return float(min(own * many, switch * 100 / percent))

        ends = mva(sides[0]), mva(sides[1])
        return _Limits(
            name_of(row), ends, None if percent == 100 else percent, POWER if of_power else None
        )


def _ka(row: Row, key: str) -> float:
    ka = number(row, key)
    return ka if ka and ka > 0 else math.inf
