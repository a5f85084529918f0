"""Makes the changes, and keeps a record of each."""

import math
import re
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

from scenarios.changes.paths import ANY, SCALE, Finder, PathError, Place, table_rows
from scenarios.checks.raw import name_in, number_of, rows_in
from scenarios.errors import Fault
from scenarios.limits import MOST_CHANGES, too_many
from scenarios.reading import Change, notify, recording
from scenarios.schema.findings import Path, shown
from scenarios.tables.origins import Origins

OPTION = "--set"
_UNSET = ("", "none", "null")
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}
_OF_RESTARTS = (
    "restart_wait_min",
    "cold_extra_min",
    "cooling_per_min",
    "hot_start_min",
    "crank_mw",
    "warm_up_table",
)


class Editor:
    """Leaves the caller's own lists and tables as they are."""

    def __init__(self, changes: Mapping[str, Any], origins: Origins) -> None:
        self._origins = origins
        self._left = sorted(changes.items(), key=lambda change: ANY not in str(change[0]))
        """A name takes precedence over a star, so those with one go first."""
        self._copies: dict[int, Any] = {}
        self._shares: dict[Path, dict[str, str]] = {}
        """For each load of which shares were set, their labels by curve."""
        self._rows: list[Place] = []
        if len(self._left) > MOST_CHANGES:
            origins.faults.append(Fault("", OPTION, too_many("changes", MOST_CHANGES)))
            self._left = []

    def apply(self, document: dict[str, Any], is_due: Callable[[str], bool]) -> None:
        """Make those of the changes that are left whose paths are due."""
        due = [(str(path).strip(), value) for path, value in self._left if is_due(str(path))]
        self._left = [change for change in self._left if not is_due(str(change[0]))]
        finder = Finder(document)
        for path, value in due:
            try:
                if not self._origins.is_spoilt((path.partition(".")[0],)):
                    for place in finder.places(path):
                        self._set(document, place, _value(value, place), ANY in path)
            except PathError as error:
                self._origins.faults.append(Fault("", f"{OPTION} {path[:200]}", str(error)))
        while self._shares:
            self._rebalance(document, *self._shares.popitem())
        for place in self._rows:
            _doubt(document, place)
        self._rows = []

    def _set(self, document: dict[str, Any], place: Place, value: Any, is_starred: bool) -> None:
        path = self._with_crew_listed(document, place.path)
        if path[0] == "costs" and path[2] == SCALE:
            self._scale(self._holder(document, path), value)
            before: Any = 1
        elif path[0] == "costs" and len(path) == 4 and path[2] != "minutes":
            before = self._set_point(self._holder(document, path[:3]), path, value)
        else:
            holder, key = self._holder(document, path), path[-1]
            if isinstance(holder, dict):
                before, holder[key] = holder.get(key), value
                if value is None:
                    del holder[key]
            else:
                before, holder[key] = holder[key], value
        if path[0] == "loads" and path[2:3] == ("cost",) and len(path) == 4:
            self._shares.setdefault(path[:3], {})[str(path[3])] = place.label
        if path[0] == "generators" and value is not None and not is_starred:
            self._rows.append(place)
        self._origins.changed[path] = f"{OPTION} {place.label}"
        _record(place.label, before, value)

    @staticmethod
    def _with_crew_listed(document: dict[str, Any], path: Path) -> Path:
        """A first entry in `crews` brings all the others, or they would seem to be misspelt."""
        if path[0] != "crews" or isinstance(path[1], int):
            return path
        listed = [row for _, row in rows_in(document, "crews")]
        listed = listed or [{"name": name} for name in table_rows(document, "crews")]
        document["crews"] = listed
        if path[1] not in (names := list(map(name_in, listed))):
            listed.append({"name": path[1]})
            names.append(path[1])
        return ("crews", names.index(path[1]), *path[2:])

    def _holder(self, document: dict[str, Any], path: Path) -> Any:
        """The list or table that has the last key of a path, which is ours to change."""
        holder: Any = document
        for key, following in pairwise(path):
            inner = holder.get(key, {}) if isinstance(holder, dict) else holder[key]
            if key == "cost" and isinstance(inner, str):
                inner = {inner: 1.0}
            if not isinstance(inner, list | tuple if isinstance(following, int) else Mapping):
                raise PathError(f"the scenario's {shown(key)} has no such part")
            if isinstance(following, int) and following >= len(inner):
                raise PathError(f"the scenario's {shown(key)} is too short")
            if id(inner) not in self._copies:
                inner = dict(inner) if isinstance(inner, Mapping) else list(inner)
                self._copies[id(inner)] = inner
            holder[key] = inner
            holder = inner
        return holder

    def _set_point(self, curve: dict[str, Any], path: Path, value: Any) -> Any:
        """A point's cost may be given for each MW or for each kW, whichever the curve has."""
        column = "per_mw" if curve.get("per_mw") else "per_kw"
        ratio = 1 if column == path[2] else 1000 if column == "per_mw" else 0.001
        costs = self._holder(curve, (column, path[3]))
        before, number = number_of(costs[path[3]]), number_of(value)
        costs[path[3]] = value if number is None else number * ratio
        return before and before / ratio

    def _scale(self, curve: dict[str, Any], value: Any) -> None:
        if (scale := number_of(value)) is None or scale < 0:
            raise PathError(f"expected a number, 0 or more, found {shown(value)}")

        def scaled(cost: Any) -> Any:
            return cost if number_of(cost) is None else scale * cost

        for column in ("per_mw", "per_kw"):
            if isinstance(curve.get(column), list | tuple):
                curve[column] = list(map(scaled, curve[column]))
        if segments := rows_in(curve, "segments"):
            curve["segments"] = [
                {key: it if key == "from_min" else scaled(it) for key, it in row.items()}
                for _, row in segments
            ]

    def _rebalance(self, document: dict[str, Any], path: Path, given: Mapping[str, str]) -> None:
        """The other shares of a load divide what is left as they did before."""
        shares = self._holder(document, (*path, ""))
        if any(number_of(share) is None for share in shares.values()):
            return
        others = {name: share for name, share in shares.items() if name not in given}
        rest = 1 - math.fsum(share for name, share in shares.items() if name in given)
        total, stem = math.fsum(others.values()), next(iter(given.items()))
        for name, share in others.items() if rest >= 0 and abs(total - rest) > 1e-9 else ():
            shares[name] = rest * (share / total if total else 1 / len(others))
            _record(stem[1].removesuffix(stem[0]) + str(name), share, shares[name])


def _record(label: str, before: Any, after: Any) -> None:
    with recording() as reading:
        earlier = reading.changes.get(label)
        reading.changes[label] = Change(label, earlier.before if earlier else before, after)


def _value(given: Any, place: Place) -> Any:
    """Text is read as it would be in a TOML file, though a name or a time needs no quotes."""
    if not isinstance(given, str):
        return given
    text = given.strip()
    if text.lower() in _UNSET:
        return None
    if place.holds is bool and text.lower() in _FLAGS:
        return _FLAGS[text.lower()]
    if text[0] in "[{\"'" or place.holds is not str:
        with suppress(ValueError, RecursionError):
            if len(parsed := tomllib.loads(f"value = {text}")) == 1 and not _has_colon(text):
                return parsed["value"]
    if place.holds is float and re.fullmatch(r"[-+]?([1-9]\d*\.|\.\d+)", text):
        return float(text)
    if text[0] == "[" and text[-1] == "]":  # A shell has taken the quotes.
        return [name.strip() for name in text[1:-1].split(",")]
    return text


def _has_colon(text: str) -> bool:
    """A clock time stays text, so that the record of the change is plain data."""
    return text[0].isdigit() and (":" in text or re.match(r"\d{4}-", text) is not None)


def _doubt(document: Mapping[str, Any], place: Place) -> None:
    """A change to a unit that has no use for it."""
    _, index, key, *_ = place.path
    unit, cause = document["generators"][index], ""
    if key == "ramp_mw_per_min" and unit.get("ramp_curve"):
        cause = "the unit follows its ramp_curve; set that too, or to none"
    elif key in _OF_RESTARTS and not unit.get("tripped"):
        cause = "the unit has not tripped; set tripped=true too"
    elif key == "kind" and document.get("nominal_hz") is None:
        cause = "only the frequency depends on it; set nominal_hz too"
    if cause:
        notify("", f"changes nothing, as {cause}", f"{OPTION} {place.label}")
