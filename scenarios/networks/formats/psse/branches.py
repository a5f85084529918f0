"""The lines, switching devices and transformers of a PSS/E case, as branches and bus shunts."""

import cmath
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from restoration.network.model import CURRENT, POWER, Branch
from scenarios.errors import refusal
from scenarios.networks.case import distinct, rounded
from scenarios.networks.formats.equivalents import Doubts
from scenarios.networks.formats.psse.contents import Record
from scenarios.networks.formats.psse.library import Row

TIE_PU = 1e-4
"""PSS/E's usual THRSHZ: a line of no more reactance and no resistance makes two buses one."""
LEAST_PU = 1e-5
"""The reactance that a branch without any is given, so that it has a flow and its rating holds."""
_HELD_TAPS = "Taps and phase shifters that the case has under control stay at their stored setting"


class Branches:
    """Those in service between the buses in `live`."""

    def __init__(self, tables: Row, header: Record, live: Collection[str], doubts: Doubts) -> None:
        self._source, self._live, self._doubts = header.source, live, doubts
        self.rating_kind = CURRENT if header.number("nxfrat") > 0 else POWER
        kind = CURRENT if header.number("xfrrat") > 0 else POWER
        self._transformers_kind = None if kind == self.rating_kind else kind
        self.shunts_pu: dict[str, complex] = defaultdict(complex)
        """By bus, the line shunts and the magnetising admittances."""
        self.stars: dict[str, list[Branch]] = {}
        """The windings around the bus inside each three-winding transformer."""
        self.ties: list[Branch] = []
        """The branches whose two ends PSS/E solves as one bus."""
        self._all: list[Branch] = []
        threshold = (tables.get("solver") or {}).get("zero_impedance_threshold")
        self._tie_pu = TIE_PU if threshold is None else threshold
        for row in tables["branches"]:
            if row["in_service"] and (ends := self._ends(row)):
                (self._transformer if row["tap"] or row["control"] else self._line)(row, *ends)
        for row in tables["switches"]:
            if row["closed"] and (ends := self._ends(row)):
                x_pu = row["extras"].get("psse_xpu", TIE_PU)
                self._tie(self._add(*ends, 1j * x_pu, row["thermal_rating"]))
        rows = [row for row in tables["transformers_3w"] if row["in_service"]]
        stars = ["star " + "-".join(str(w["bus"]) for w in row["windings"]) for row in rows]
        for row, star in zip(rows, distinct(stars), strict=True):
            self._three_windings(row, star)

    def named(self) -> tuple[Branch, ...]:
        """All of them, with a number on those that are parallel to an earlier one."""
        names = distinct([branch.label for branch in self._all])
        pairs = zip(self._all, names, strict=True)
        return tuple(b if name == b.label else replace(b, name=name) for b, name in pairs)

    def star_voltages(self, voltage: Mapping[str, complex]) -> Iterator[tuple[str, complex]]:
        """What follows from the voltages around them. Many files do not store it."""
        for star, windings in self.stars.items():
            current, admittance = 0j, self.shunts_pu[star]
            for each in windings:
                series = 1 / complex(each.r_pu, each.x_pu)
                tap = cmath.rect(each.ratio, math.radians(each.shift_deg))
                current += series * voltage[each.from_bus] / tap
                admittance += series
            yield star, current / admittance if admittance else 1.0

    def _ends(self, row: Row) -> tuple[str, str] | None:
        near, far = str(row["from"]), str(row["to"])
        if near == far:
            self._doubts["Branches from a bus to itself are left out, at"].append(near)
        return (near, far) if near != far and near in self._live and far in self._live else None

    def _add(self, near: str, far: str, z_pu: complex, mva: float | None, b: float = 0) -> Branch:
        if abs(z_pu) < LEAST_PU:
            z_pu = complex(z_pu.real, LEAST_PU)
            sentence = f"Branches without impedance are given {LEAST_PU:g} p.u. of reactance"
            self._doubts[sentence].append(f"{near}-{far}")
        x_pu, r_pu, b_pu = map(rounded, (z_pu.imag, z_pu.real, b))
        rating_mva = mva if mva and mva > 0 else None
        self._all.append(Branch(near, far, x_pu, r_pu, b_pu, rating_mva=rating_mva))
        return self._all[-1]

    def _tie(self, branch: Branch) -> None:
        if not branch.r_pu and abs(branch.x_pu) <= self._tie_pu:
            self.ties.append(branch)

    def _line(self, row: Row, near: str, far: str) -> None:
        """powerio adds the line's shunts to its charging. What the ends differ by goes on a bus."""
        ends = _admittances(row)
        half = max(end.imag for end in ends)
        for bus, end in zip((near, far), ends, strict=True):
            self.shunts_pu[bus] += end - 1j * half
        self._tie(self._add(near, far, complex(row["r"], row["x"]), row["rate_a"], 2 * half))

    def _transformer(self, row: Row, near: str, far: str) -> None:
        """powerio has the magnetising admittance behind the tap."""
        correction = row["extras"].get("impedance_correction")
        self._winding(row, near, far, complex(row["r"], row["x"]), correction)
        self.shunts_pu[near] += _admittances(row)[0] / row["tap"] ** 2

    def _three_windings(self, row: Row, star: str) -> None:
        extras, windings = row["extras"], row["windings"]
        across = [complex(pair["r"], pair["x"]) for pair in row["z"]]
        corrections = extras.get("impedance_correction") or [None] * 3
        if any(corrections) and extras.get("psse_zcod"):
            sentence = "Impedance corrections between buses (ZCOD 1) are applied to the winding"
            self._doubts[sentence].append(star)
        for index, is_on in enumerate(extras.get("winding_in_service") or [True] * 3):
            if is_on and (bus := str(windings[index]["bus"])) in self._live:
                own = sum(across) / 2 - across[(index + 1) % 3]
                self._winding(windings[index], bus, star, own, corrections[index])
                last = self._all[-1]
                if last.rating_mva and (last.rating_kind or self.rating_kind) == CURRENT:
                    inner = rounded(last.rating_mva * last.ratio)
                    self._all[-1] = replace(last, to_rating_mva=inner)
                self.stars.setdefault(star, []).append(self._all[-1])
        if star in self.stars:
            first = self.stars[star][0].from_bus
            magnetised = first if first == str(windings[0]["bus"]) else star
            self.shunts_pu[magnetised] += complex(row["mag_g"], row["mag_b"])

    def _winding(self, row: Row, near: str, far: str, z_pu: complex, table: Row | None) -> None:
        if not 0.01 <= row["tap"] <= 100:
            cause = f"its turns ratio is {row['tap']:g} p.u.; check WINDV, CW and the buses' BASKV"
            raise refusal(self._source, cause, f"transformer {near}-{far}")
        if table and table["points"]:
            points = sorted(table["points"], key=lambda point: point["value"])
            factors = [complex(point["factor_re"], point["factor_im"]) for point in points]
            setting = row["tap"] if table["variable"] == "ratio" else row["shift"]
            z_pu *= complex(np.interp(setting, [point["value"] for point in points], factors))
        if (row.get("control") or {}).get("enabled"):
            self._doubts[_HELD_TAPS].append(f"{near}-{far}")
        branch = self._add(near, far, z_pu, row["rate_a"])
        self._all[-1] = replace(
            branch,
            ratio=rounded(row["tap"]),
            shift_deg=row["shift"],
            rating_kind=self._transformers_kind,
        )


def _admittances(row: Row) -> tuple[complex, complex]:
    if not (ends := row["charging"]):
        return 0.5j * row["b"], 0.5j * row["b"]
    return complex(ends["g_fr"], ends["b_fr"]), complex(ends["g_to"], ends["b_to"])
