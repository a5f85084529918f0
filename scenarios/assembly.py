"""Gathers a scenario's document from its file and from the tables that it names."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from scenarios import damage
from scenarios.changes.editing import Editor
from scenarios.changes.paths import is_setting
from scenarios.checks.moments import fault_time
from scenarios.checks.raw import name_in, rows_in
from scenarios.errors import Fault, InputError, refusal
from scenarios.files.decoding import read_bytes
from scenarios.files.documents import parse_document
from scenarios.names import Names
from scenarios.reading import Rank, notify
from scenarios.schema.findings import Path as KeyPath
from scenarios.schema.findings import describe, findings
from scenarios.schema.hints import FileTable
from scenarios.schema.network import NETWORK_KEYS
from scenarios.sectors import Sectors
from scenarios.tables.book import Book
from scenarios.tables.cells import workbooks
from scenarios.tables.cells.sheets import Sheet, has_rows
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.contents import costs, settings
from scenarios.tables.contents.cost_columns import CostsLayout
from scenarios.tables.contents.crews import CrewsLayout, read_crews
from scenarios.tables.contents.generator_columns import GeneratorsLayout, guess_generator_columns
from scenarios.tables.contents.generators import read_generators
from scenarios.tables.contents.load_columns import LoadsLayout, guess_load_columns
from scenarios.tables.contents.loads import read_loads
from scenarios.tables.contents.moments import Trips, stated_fault
from scenarios.tables.contents.travel import TravelLayout, read_travel
from scenarios.tables.extra_sheets import open_extra
from scenarios.tables.files import open_table, resolved
from scenarios.tables.hints import Hints
from scenarios.tables.origins import Origins
from scenarios.tables.rows.margins import legend_on
from scenarios.tables.table import Table

File = str | os.PathLike[str]


class Assembly:
    """A document with every table read in, the files it came from, and the problems so far."""

    def __init__(self, file: str, hints: Hints) -> None:
        self.file, self._hints = file, hints
        self.document: dict[str, Any] = {}
        self.files: list[Path] = []
        self.origins = Origins()
        self.editor = Editor(hints.changes, self.origins)
        self.aliases: list[tuple[str, str | None]] = []
        """Other names that the table of loads has for them."""
        self._folder = Path()
        self._book: Book | None = None
        self._tables: list[Table] = []

    def open(self, path: Path) -> None:
        """Start from a TOML or JSON file, or from a workbook."""
        self.files.append(path)
        self._folder = path.parent
        content = read_bytes(path)
        if workbooks.is_workbook(content):
            self._book = Book(content, path, layouts(), self._hints)
        elif path.suffix.lower() in (".csv", ".tsv"):
            cause = "is one table, not a scenario; give it with --loads or --generators"
            raise refusal(path, cause)
        elif path.suffix.lower() in (".xlsx", ".xlsm"):
            raise refusal(path, "is not an .xlsx workbook" if content else "is empty")
        else:
            self.document = parse_document(content, path)

    @property
    def is_workbook(self) -> bool:
        """Whether the scenario is one."""
        return self._book is not None

    def read_tables(self, replacements: Mapping[str, File]) -> None:
        """Replace each name of a file by its content. `replacements` come before the scenario's."""
        self._read_settings()
        self.editor.apply(self.document, is_setting)
        self._read_travel(replacements.get("travel"))
        crews = self._crews_table(replacements.get("crews"))
        self._read_costs()
        own = self.document.get("costs")
        sectors = Sectors(map(str, own) if isinstance(own, Mapping) else ())
        tables = self._rows_tables(sectors, replacements)
        spare = [sheet for sheet in self._book.spare if not sheet.hidden] if self._book else []
        for kind, table in tables.items():
            table.legend = legend_on(spare)
            (guess_load_columns if kind == "loads" else guess_generator_columns)(table)
        trips = Trips(self._settle_fault(spare))
        if crews:
            self.document["crews"] = read_crews(crews, self._sites(), trips.fault_at, self.origins)
        for kind, table in tables.items():
            if kind == "generators":
                has_frequency = self.document.get("nominal_hz") is not None
                rows = read_generators(table, trips, self.origins, has_frequency)
                if not rows and not table.faults:
                    table.lacks("name", "no row is left that is a unit which can give power")
            else:
                rows = self._read_loads(table, sectors, trips)
            _keep_connections(rows, self.document.get(kind))
            self.document[kind] = rows
        if trips.latest and "start_min" not in self.document:
            self.document["start_min"] = trips.latest
            cause = f"restoration starts with the last trip, {trips.latest:.3g} min after the fault"
            notify(self.file, cause, "start_min", Rank.CHECK if trips.latest > 10 else Rank.ASSUMED)
        for table in self._tables:
            table.finish()
            self.origins.faults += table.faults
        for cause in dict.fromkeys(said for table in self._tables for said in table.hints.said()):
            notify("", cause, rank=Rank.ASSUMED, aloud=False)
        if self._book:
            self._book.close(aloud=not replacements)

    def fault(self, path: KeyPath, cause: str) -> Fault:
        """A finding with its file and place."""
        return Fault(*self.origins.find(path) or (self.file, describe(path, self.document)), cause)

    def _rows_tables(self, sectors: Sectors, replacements: Mapping[str, File]) -> dict[str, Table]:
        """The tables of generators and of loads, where they are tables."""
        tables, book = {}, self._book
        for kind in ("generators", "loads"):
            layout = LoadsLayout(sectors) if kind == "loads" and sectors.own else layouts()[kind]
            with self._reading((kind,)):
                if named := self._named(kind, replacements.get(kind)):
                    tables[kind] = self._table(named[0], (kind,), layout, named[1])
                elif book and (
                    sheet := book.loads(layout) if kind == "loads" else book.generators()
                ):
                    tables[kind] = self._keep(Table(sheet, layout, self._hints))
        if book and "generators" not in tables and not self.origins.is_spoilt(("generators",)):
            with self._reading(("generators",)):
                book.refuse_unread_units()
        return tables

    def _named(self, kind: str, replacement: File | None) -> tuple[Any, Path] | None:
        """What names the file of a table, and the folder that this is relative to."""
        if replacement is not None:
            return os.fspath(replacement), Path()
        given = self.document.get(kind)
        return (given, self._folder) if _names_file(given) else None

    def _optional_sheet(self, kind: str, replacement: File | None) -> tuple[Sheet, Hints] | None:
        """The sheet of "travel" or "crews". An empty one in the scenario's workbook gives none."""
        if named := self._named(kind, replacement):
            source = self._source(named[0], (kind,), named[1])
            hints = self._hints.over(source)
            return open_extra(kind, source, named[1], layouts()[kind], hints), hints
        if self._book and (sheet := self._book.optional(kind)):
            self.document[kind] = []
            return (sheet, self._hints) if has_rows(sheet) else None
        return None

    def _read_travel(self, replacement: File | None) -> None:
        with self._reading(("travel",)):
            if found := self._optional_sheet("travel", replacement):
                sheet, hints = found
                self.document["travel"] = read_travel(
                    sheet, layouts()["travel"], hints, self.origins
                )

    def _crews_table(self, replacement: File | None) -> Table | None:
        with self._reading(("crews",)):
            if found := self._optional_sheet("crews", replacement):
                return self._keep(Table(found[0], layouts()["crews"], found[1]))
        return None

    def _sites(self) -> Names | None:
        """Those of the travel table, or None if there is none."""
        if "travel" not in self.document and not self.origins.is_spoilt(("travel",)):
            return None
        rows = [row for _, row in rows_in(self.document, "travel")]
        return Names(
            filter(None, (name_in(it, end) for it in rows for end in ("from_site", "to_site")))
        )

    def _read_loads(self, table: Table, sectors: Sectors, trips: Trips) -> list[dict[str, Any]]:
        if self.origins.is_spoilt(("costs",)):
            table.unreadable.add("cost")  # Its columns of shares cannot be recognised.
        crews = filter(None, (name_in(row) for _, row in rows_in(self.document, "crews")))
        rows, curves, self.aliases = read_loads(
            table, sectors, trips, self.origins, crews, self._sites()
        )
        if curves and isinstance(own := self.document.get("costs", {}), Mapping):
            self.document["costs"] = {**own, **curves}
        return rows

    def _settle_fault(self, spare: list[Sheet]) -> str | None:
        """The fault's time: the caller's, the scenario's, or what the tables say."""
        given = self._hints.fault_at or self.document.get("fault_at")
        if given is None:
            given = stated_fault(self._tables, spare)
        if given is not None:
            self.document["fault_at"] = given
        return fault_time(self.document)

    def _read_settings(self) -> None:
        book, layout = self._book, settings.SettingsLayout()
        for sheet in book.named_or(layout, settings.are_settings) if book else ():
            with self._reading(("format",)):
                if table := settings.settings_table(sheet, self._hints):
                    self.document |= settings.settings(self._keep(table), self.origins)

    def _read_costs(self) -> None:
        given = self.document.get("costs")
        with self._reading(("costs",)):
            sheet = self._book and self._book.costs()
            if sheet or _names_file(given):
                self.document["costs"], layout = ..., layouts()["costs"]
                table = (
                    self._keep(Table(sheet, layout, self._hints))
                    if sheet
                    else self._table(given, ("costs",), layout, self._folder)
                )
                self.document["costs"] = costs.curves(table, self.origins) or ...
        if self.document.get("costs") is ...:
            self.origins.spoil(("costs",))
        elif isinstance(given, Mapping) and not _names_file(given):
            self.document["costs"] = {name: self._curve(name, it) for name, it in given.items()}

    def _curve(self, name: str, given: Any) -> Any:
        """One curve: as it is, or a bundled one under another name, or from a file."""
        path = ("costs", name)
        if isinstance(given, str) and given in damage.names():
            return damage.table_of(given, self.document.get("cost_factors"))
        if not _names_file(given):
            return given
        with self._reading(path):
            if isinstance(given, str) and ":" in given and "." not in given:
                raise InputError([self.fault(path, damage.unknown(given))])
            table = self._table(given, path, layouts()["costs"], self._folder)
            if found := costs.curves(table, self.origins, only=name):
                return found[name]
        self.origins.spoil(path)
        return ...

    def _table(self, given: Any, path: KeyPath, layout: Layout, folder: Path) -> Table:
        beside = [it for it in layouts().values() if it.noun != layout.noun]
        source = self._source(given, path, folder)
        return self._keep(open_table(source, folder, layout, self._hints, beside))

    def _source(self, given: Any, path: KeyPath, folder: Path) -> FileTable:
        try:
            keys = given if isinstance(given, Mapping) else {"file": os.fspath(given)}
            source = FileTable.model_validate(keys)
        except ValidationError as error:
            found = findings(error, FileTable)
            raise InputError(self.fault((*path, *at), cause) for at, cause in found) from None
        self.files.append(resolved(source, folder)[0])
        return source

    def _keep(self, table: Table) -> Table:
        self._tables.append(table)
        return table

    @contextmanager
    def _reading(self, path: KeyPath) -> Iterator[None]:
        """Carry on after a refusal of what is at `path`."""
        try:
            yield
        except InputError as error:
            self.origins.faults += error.faults
            self.origins.spoil(path)


@cache
def layouts() -> Mapping[str, Layout]:
    """The kinds of table, as far as they are known before the scenario's own curves are."""
    return {
        "loads": LoadsLayout(Sectors()),
        "generators": GeneratorsLayout(),
        "costs": CostsLayout(),
        "crews": CrewsLayout(),
        "travel": TravelLayout(),
    }


def _names_file(value: object) -> bool:
    is_reference = isinstance(value, Mapping) and isinstance(value.get("file"), str)
    return is_reference or isinstance(value, str | os.PathLike)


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
