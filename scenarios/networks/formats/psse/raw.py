"""Finds the sections and records of a RAW file, and writes them as powerio reads them right.

PSS/E knows a section by its position, while powerio goes by the comment before it and takes a file
that is cut short for a whole one. It also has other defaults, and names no lines in its errors.
"""

import math
import re

from scenarios.networks.formats.psse.contents import (
    APOSTROPHE,
    DEVICES,
    UNIT_DEFAULTS,
    Contents,
    Record,
    check_count,
    check_header,
)
from scenarios.networks.formats.psse.layout import (
    BUS_FIELDS,
    FIELDS,
    NEEDED,
    SECTIONS,
    SUBSTATION_ENDINGS,
    section_named,
    sections_of,
)
from scenarios.networks.formats.psse.lines import Cells, Lines

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?|", re.ASCII)


def contents_of(text: str, source: str) -> Contents:
    """The parts of a RAW file."""
    return _Reader(text, source).contents()


class _Reader:
    """Goes through the sections once."""

    def __init__(self, text: str, source: str) -> None:
        self._source, self._lines = source, Lines(text, source)
        self._buses: set[float] = set()
        self._written: list[str] = []
        self._devices: dict[str, list[Record]] = {table: [] for table in DEVICES}
        self._places: dict[tuple[int, str], str] = {}

    def contents(self) -> Contents:
        header = self._lines.record("caseid", first := self._lines.next() or [])
        if not first or not all(map(_NUMBER.fullmatch, first[:3])):
            raise self._lines.fault("is no PSS/E RAW file, which begins like '0, 100.0, 33'")
        self._version = check_header(header)
        self._lines.skip(2)
        self._written += [f"0, {header.number('sbase', 100.0)}, {self._version}", "title", "title"]
        self._read_sections()
        text = "\n".join([*self._written, "0 / END OF SUBSTATION DATA", "Q\n"])
        return Contents(header, text, "psse", self._devices, self._places)

    def _read_sections(self) -> None:
        order, cells = sections_of(self._version), self._lines.next()
        while cells and self._version >= 34 and cells[0][:1].isalpha() and cells[0] != "Q":
            self._written.append(self._lines.text)
            cells = self._lines.next()
        if self._version >= 34:
            self._written.append("0 / END OF SYSTEM-WIDE DATA, BEGIN BUS DATA")
            cells = self._lines.next() if cells and cells[0] == "0" else cells
        self._lines.section, count = order.pop(0), 0
        while cells and cells[0].upper() != "Q":
            if not self._lines.section and cells[0] != "0":
                raise self._lines.fault(
                    f"version {self._version} has no section left for this record"
                )
            if cells[0] != "0" or (self._lines.section == "impcor" and len(cells) > 2):
                check_count(self._source, self._lines.section, count := count + 1)
                self._take(cells)
            elif order:
                order, count = self._begin_next(order, count), 0
            else:
                self._lines.section, count = "", 0
            cells = self._lines.next()
        if not cells and (count or "swshunt" in (self._lines.section, *order)):
            raise self._lines.cut_short()

    def _begin_next(self, order: list[str], count: int) -> list[str]:
        """Some programs leave empty sections out, and say so only in the comments."""
        ended, named = (section_named(self._lines.text, words) for words in ("END OF", "BEGIN"))
        if count and ended in order:
            raise self._lines.fault("ends a later section, so a line with 0 is missing above it")
        position = order.index(named) if named in order else 0
        titles = SECTIONS[self._lines.section], SECTIONS[order[position]]
        self._written.append("0 / END OF {} DATA, BEGIN {} DATA".format(*titles))
        self._lines.section = order[position]
        return order[position + 1 :]

    def _take(self, cells: Cells) -> None:
        table = self._lines.section
        if table in DEVICES:
            return self._take_device(cells)
        if table == "sub":
            return self._take_substation(cells)
        if table not in NEEDED:
            return None
        self._check_buses(cells)
        if table == "generator":
            fields = [key for key in FIELDS[table][0] if key != "nreg" or self._version > 34]
            cells += [""] * (len(fields) - len(cells))
            for key, default in UNIT_DEFAULTS.items():
                cells[fields.index(key)] = cells[fields.index(key)] or str(default)
        elif table == "swshunt" and self._version > 34:
            blocks = (cells[start : start + 3] for start in range(12, len(cells), 3))
            cells[12:] = [cell for block in blocks if block[0] != "0" for cell in block]
        self._write(cells)
        more = 2 * (table == "twotermdc")
        if table == "transformer":
            more = 3 + bool(self._lines.record(table, cells).number("kbus"))
        for cells in self._lines.following(more):
            self._write(cells)
        return None

    def _take_device(self, cells: Cells) -> None:
        table = self._lines.section
        self._devices[table].append(record := self._lines.record(table, cells))
        if table == "vscdc":
            for keys, cells in zip(FIELDS[table][1:], self._lines.following(2), strict=True):
                record.cells |= dict(zip(keys, cells, strict=False))
        elif table == "ntermdc":
            for cells in self._lines.following(record.number("nconv")):
                converter = self._lines.record("ntermdcconv", [record.word("name"), *cells])
                self._devices["ntermdcconv"].append(converter)
            list(self._lines.following(record.number("ndcbs") + record.number("ndcln")))
        elif table == "gne":
            count = min(int(record.number("nterm", 1)), len(cells))
            keys = [*(f"bus{n + 1}" for n in range(count)), "nreal", "nintg", "nchar"]
            record.cells |= dict(zip(keys, cells[3:], strict=False))
            record.cells["stat"] = next(self._lines.following(1))[0]
            list(
                self._lines.following(sum(math.ceil(record.number(key) / 10) for key in keys[-3:]))
            )

    def _take_substation(self, cells: Cells) -> None:
        self._write(cells)
        self._written.append("/ BEGIN SUBSTATION NODE DATA")
        for ending in SUBSTATION_ENDINGS:
            while (line := self._lines.next()) and line[0] != "0":
                self._write(line)
            if not line:
                raise self._lines.cut_short()
            self._written.append(f"0 / {ending}")

    def _check_buses(self, cells: Cells) -> None:
        """A minus sign before a branch's bus marks the metered end."""
        record, count = (
            self._lines.record("transformer", cells),
            BUS_FIELDS.get(self._lines.section, 0),
        )
        for index, key in enumerate(FIELDS["transformer"][0][:count]):
            number = abs(record.number(key))
            if self._lines.section == "bus":
                if number in self._buses:
                    raise self._lines.fault(f"bus {number:.15g} is given twice")
                self._buses.add(number)
            elif number not in self._buses and (number or key != "kbus"):
                raise self._lines.fault(f"bus {number:.15g} is not in the bus data")
            cells[index : index + 1] = [f"{number:.15g}"]

    def _write(self, cells: Cells) -> None:
        for index, cell in enumerate(cells):
            if cell[:1] in ("'", '"'):
                cells[index] = "'" + cell[1:-1].replace("'", APOSTROPHE) + "'"
            if not _NUMBER.fullmatch(cell):
                self._places.setdefault((index, cell.strip("'\" ")), self._lines.place())
        self._written.append(",".join(cells))
