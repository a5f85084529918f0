"""The user's tables, whose values take the place of what an import would assume."""

import os
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from restoration.errors import suggestion
from scenarios import damage
from scenarios.errors import Fault, InputError
from scenarios.loading import File
from scenarios.names import Names
from scenarios.networks.case import Case
from scenarios.networks.feeders import customers
from scenarios.networks.units import Row, by_name_or_bus
from scenarios.reading import notify, recording
from scenarios.schema.findings import findings, shown
from scenarios.schema.hints import FileTable
from scenarios.schema.scenario import GeneratorTable, LoadTable
from scenarios.sectors import Sectors
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.contents.cranking import settle_cranking
from scenarios.tables.contents.generator_columns import GeneratorsLayout
from scenarios.tables.contents.generators import read_generators
from scenarios.tables.contents.governors import settle_constants
from scenarios.tables.contents.load_columns import LoadsLayout
from scenarios.tables.contents.loads import read_loads
from scenarios.tables.contents.moments import Trips
from scenarios.tables.files import open_table
from scenarios.tables.hints import Hints
from scenarios.tables.origins import Origins

_CONVERTING = ("kv", "power_factor", "idle")
"""Beside the keys. A status or a mark would have to speak for rows that are not listed."""


class _Overrides:
    """The rows of one table, which needs no column but the names."""

    def __init__(self, file: File, kind: str, hints: Hints) -> None:
        sectors, is_loads = Sectors(), kind == "loads"
        layout: Layout = LoadsLayout(sectors) if is_loads else GeneratorsLayout()
        layout.needs, layout.size, layout.bare = (("name",),), "", True
        layout.quantities = {
            k: it for k, it in layout.quantities.items() if it.is_key or k in _CONVERTING
        }
        self._kind, self._origins = kind, Origins()
        self._schema = LoadTable if is_loads else GeneratorTable
        with recording():
            table = open_table(FileTable(file=os.fspath(file)), Path(), layout, hints)
            if is_loads:
                self.rows = read_loads(table, sectors, Trips(None), self._origins).rows
            else:
                settle_cranking(table)
                settle_constants(table)
                self.rows = read_generators(table, Trips(None), self._origins)
            table.finish()
        self.faults = list(table.faults)
        seen = set()
        for index, row in enumerate(self.rows):
            if not isinstance(name := row.get("name"), str) or name in seen:
                self.complain(index, "name", "is given twice" if name in seen else "missing")
            seen.add(name)
        self.refuse()

    def complain(self, index: int, key: str, cause: str) -> None:
        self.faults.append(Fault(*self._origins.find((self._kind, index, key)) or ("", ""), cause))

    def apply(self, index: int, values: dict[str, Any], target: Row) -> None:
        """The values are then the user's, and no longer marked as assumed."""
        target.keys.update(values)
        for key in values:
            target.remarks.pop(key, None)
        try:
            self._schema.model_validate(target.keys)
        except ValidationError as error:
            for path, cause in findings(error, self._schema):
                self.complain(index, str(path[0]) if path else "name", cause)

    def refuse(self) -> None:
        if self.faults:
            raise InputError(dict.fromkeys(self.faults))


def override_units(file: File, units: list[Row], hints: Hints) -> None:
    """Each row changes the unit of its name. Rows for units that are not in service are named."""
    table, by_name = (
        _Overrides(file, "generators", hints),
        {unit.keys["name"]: unit for unit in units},
    )
    names, unknown = Names(by_name), []
    for index, row in enumerate(table.rows):
        if name := names.find(row["name"]):
            table.apply(index, row | {"name": name}, by_name[name])
        else:
            unknown.append(row["name"])
    if len(unknown) == len(table.rows):
        hint = suggestion(unknown[0], by_name) or f", such as {next(iter(by_name))!r}"
        table.complain(0, "name", f"no row names a unit in service{hint}")
    table.refuse()
    if unknown:
        some = ", ".join(map(shown, unknown[:5])) + ", ..." * (len(unknown) > 5)
        notify(file, f"rows not used, as they name no unit in service: {len(unknown)} ({some})")


def override_feeders(
    file: File, feeders: list[Row], case: Case, seed: int, hints: Hints
) -> list[Row]:
    """A row changes a feeder, or all feeders of a bus; or with `bus` and `mw` it is a new feeder.

    New feeders take the place of the assumed ones on their bus.
    """
    table, aliases = _Overrides(file, "loads", hints), case.other_names()
    buses = Names([*case.sheddable, *(a for a, bus in aliases.items() if bus in case.sheddable)])
    groups = by_name_or_bus(feeders, aliases)
    names, own = Names(groups), list[Row]()
    left = {bus: load.real for bus, load in case.sheddable.items()}
    for index, row in sorted(
        enumerate(table.rows), key=lambda entry: not buses.find(entry[1]["name"])
    ):
        for curve in _unknown_curves(row):
            table.complain(index, "cost", damage.unknown(curve))
        if "mw" not in row and (name := names.find(row["name"])):
            values = {key: value for key, value in row.items() if key not in ("name", "bus")}
            for feeder in groups[name]:
                table.apply(index, values, feeder)
        elif "mw" in row and (bus := buses.find(row.get("bus", ""))):
            bus = aliases.get(bus, bus)
            load, draws = case.sheddable[bus], random.Random(f"{seed} {row['name']}")
            keys = {"name": row["name"], "bus": bus, "mw": row["mw"]}
            own.append(
                customers(keys | {"mvar": round(row["mw"] * load.imag / load.real, 6)}, draws)
            )
            table.apply(index, row | {"bus": bus}, own[-1])
            left[bus] -= row["mw"]
            if left[bus] < -1e-3 * load.real:
                cause = f"the feeders on bus {bus} come to more than its load of {load.real:g} MW"
                table.complain(index, "mw", cause)
        elif "mw" in row:
            table.complain(
                index, "bus", "a row with a size is a new feeder, and needs a bus with load"
            )
        else:
            cause = f"{shown(row['name'])} is neither a feeder nor a bus with load"
            table.complain(index, "name", cause + suggestion(row["name"], groups))
    table.refuse()
    replaced = {feeder.keys["bus"] for feeder in own}
    return [feeder for feeder in feeders if feeder.keys["bus"] not in replaced] + own


def _unknown_curves(row: dict[str, Any]) -> Iterator[str]:
    cost = row.get("cost", {})
    return (
        name for name in ([cost] if isinstance(cost, str) else cost) if name not in damage.names()
    )
