"""Gathers a scenario's document from its file and from the tables that it names."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from scenarios import damage
from scenarios.errors import Fault, InputError, notify, refusal
from scenarios.files.decoding import read_bytes
from scenarios.files.documents import parse_document
from scenarios.limits import MOST_LOADS, MOST_ROWS_ABOVE_HEADER
from scenarios.names import Names
from scenarios.schema.findings import Path as KeyPath
from scenarios.schema.findings import describe, findings
from scenarios.schema.network import NETWORK_KEYS
from scenarios.schema.scenario import FileTable
from scenarios.tables import costs, records, settings, workbooks
from scenarios.tables.files import choose, open_table, resolved
from scenarios.tables.headers import Layout
from scenarios.tables.origins import Origins
from scenarios.tables.sheets import Sheet
from scenarios.tables.table import Table
from scenarios.tables.units import squashed


class Assembly:
    """A document with every table read in, the files it came from, and the problems so far."""

    def __init__(self, file: str = "") -> None:
        self.file = file
        self.document: dict[str, Any] = {}
        self.files: list[Path] = []
        self.origins = Origins()
        self._folder = Path()
        self._sheets: list[Sheet] | None = None

    def open(self, path: Path) -> None:
        """Start from a TOML or JSON file, or from a workbook."""
        self.files.append(path)
        self._folder = path.parent
        content = read_bytes(path)
        if workbooks.is_workbook(content):
            most_rows = MOST_LOADS + MOST_ROWS_ABOVE_HEADER + 2
            self._sheets = workbooks.sheets(content, str(path), most_rows)
        elif path.suffix.lower() in (".csv", ".tsv"):
            cause = "is one table, not a scenario; give it with --loads or --generators"
            raise refusal(path, cause)
        elif path.suffix.lower() in (".xlsx", ".xlsm"):
            raise refusal(path, "is not an .xlsx workbook" if content else "is empty")
        else:
            self.document = parse_document(content, path)

    def read_tables(self, replacements: Mapping[str, str | os.PathLike[str]]) -> None:
        """Replace each name of a file by its content. `replacements` come before the scenario's."""
        if self._sheets is not None:
            self._read_settings(self._sheets)
        self._read_costs()
        own = self.document.get("costs")
        curves = Names([*damage.names(), *(map(str, own) if isinstance(own, Mapping) else ())])
        layouts = {"generators": records.generators_layout(), "loads": records.loads_layout(curves)}
        for kind, layout in layouts.items():
            given = self.document.get(kind)
            with self._reading((kind,)) as opened:
                if kind in replacements:
                    table = opened(
                        self._table(os.fspath(replacements[kind]), (kind,), layout, Path())
                    )
                elif self._sheets is not None:
                    table = opened(Table(self._needed_sheet(layout), layout))
                elif isinstance(given, str | os.PathLike) or _is_reference(given):
                    table = opened(self._table(given, (kind,), layout, self._folder))
                else:
                    continue
                if kind == "loads" and self.origins.is_spoilt(("costs",)):
                    table.unreadable.add("cost")  # Its columns of shares cannot be recognised.
                self.document[kind] = records.records(table, kind, curves, self.origins)
                _keep_connections(self.document[kind], given)
        spare = [repr(s.name) for s in self._sheets or () if squashed(s.name) != "help"]
        if spare and not replacements:
            notify(self.file, f"sheets not used: {', '.join(spare)}")

    def fault(self, path: KeyPath, cause: str) -> Fault:
        """A finding with its file and place."""
        return Fault(*self.origins.find(path) or (self.file, describe(path, self.document)), cause)

    def _read_settings(self, sheets: list[Sheet]) -> None:
        for sheet in [s for s in sheets if squashed(s.name) in settings.LAYOUT.sheet_names]:
            sheets.remove(sheet)
            if len(list(zip(range(2), sheet.lines(), strict=False))) > _header_rows(sheet):
                with self._reading(("format",)) as opened:
                    table = opened(settings.settings_table(sheet))
                    self.document |= settings.settings(table, self.origins)

    def _read_costs(self) -> None:
        given = self.document.get("costs")
        sheet = self._take_sheet(costs.LAYOUT)
        if sheet and len(list(zip(range(2), sheet.lines(), strict=False))) < 2:
            return
        if sheet or isinstance(given, str | os.PathLike) or _is_reference(given):
            self.document["costs"] = ...
            with self._reading(("costs",)) as opened:
                table = Table(sheet, costs.LAYOUT) if sheet else None
                table = opened(table or self._table(given, ("costs",), costs.LAYOUT, self._folder))
                self.document["costs"] = costs.curves(table, self.origins) or ...
            if self.document["costs"] is ...:
                self.origins.spoil(("costs",))
        elif isinstance(given, Mapping):
            self.document["costs"] = {name: self._curve(name, it) for name, it in given.items()}

    def _curve(self, name: str, given: Any) -> Any:
        """One curve: as it is, or a bundled one under another name, or from a file."""
        path = ("costs", name)
        if isinstance(given, str) and given in damage.names():
            return damage.table_of(given, self.document.get("cost_factors"))
        if not (isinstance(given, str | os.PathLike) or _is_reference(given)):
            return given
        with self._reading(path) as opened:
            if isinstance(given, str) and ":" in given and "." not in given:
                raise InputError([self.fault(path, damage.unknown(given))])
            table = opened(self._table(given, path, costs.LAYOUT, self._folder))
            if found := costs.curves(table, self.origins, only=name):
                return found[name]
        self.origins.spoil(path)
        return ...

    def _table(self, given: Any, path: KeyPath, layout: Layout, folder: Path) -> Table:
        try:
            keys = given if isinstance(given, Mapping) else {"file": os.fspath(given)}
            source = FileTable.model_validate(keys)
        except ValidationError as error:
            found = findings(error, FileTable)
            raise InputError(self.fault((*path, *at), cause) for at, cause in found) from None
        self.files.append(resolved(source, folder)[0])
        return open_table(source, folder, layout)

    def _take_sheet(self, layout: Layout) -> Sheet | None:
        sheet = choose(self._sheets, layout) if self._sheets else None
        if self._sheets and sheet:
            self._sheets.remove(sheet)
        return sheet

    def _needed_sheet(self, layout: Layout) -> Sheet:
        if sheet := self._take_sheet(layout):
            return sheet
        columns = " and ".join(layout.required)
        cause = f"has no sheet called {layout.noun!r}, nor one with the columns {columns}"
        raise refusal(self.file, cause)

    @contextmanager
    def _reading(self, path: KeyPath) -> Iterator[Callable[[Table], Table]]:
        """Collect the problems of the tables opened inside, and carry on after a refusal."""
        tables: list[Table] = []

        def opened(table: Table) -> Table:
            tables.append(table)
            return table

        try:
            yield opened
        except InputError as error:
            self.origins.faults += error.faults
            self.origins.spoil(path)
        for table in tables:
            self.origins.faults += table.faults


def _header_rows(sheet: Sheet) -> int:
    first = next(sheet.lines(), (0, []))
    return int(settings.LAYOUT.score(first[1])[0] == 2)


def _is_reference(value: object) -> bool:
    return isinstance(value, Mapping) and isinstance(value.get("file"), str)


def _keep_connections(rows: list[dict[str, Any]], replaced: object) -> None:
    """A row that replaces one of the same name, and names no bus, stays where that one was."""
    earlier = replaced if isinstance(replaced, list) else []
    old = {str(row.get("name")): row for row in earlier if isinstance(row, Mapping)}
    for row in rows:
        before = old.get(str(row.get("name")), {})
        if "bus" in before and str(row.get("bus", before["bus"])) == str(before["bus"]):
            kept = {key: before[key] for key in NETWORK_KEYS if key in before and key not in row}
            sizes = kept.get("mvar"), row.get("mw"), before.get("mw")
            if all(type(size) in (int, float) for size in sizes) and row["mw"] != before["mw"] != 0:
                kept["mvar"] *= row["mw"] / before["mw"]  # The power factor stays.
            row.update(kept)
