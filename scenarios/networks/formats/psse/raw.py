"""Finds the sections and records of a RAW file, and writes them as powerio reads them right.

PSS/E knows a section by its position, while powerio goes by the comment before it and takes a file
that is cut short for a whole one. It also has other defaults, and names no lines in its errors.
"""

import math
import re
from collections.abc import Iterator

from scenarios.errors import InputError, refusal
from scenarios.networks.formats.psse.contents import (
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
    section_named,
    sections_of,
)

LONGEST_LINE = 5_000
_CELL = re.compile(r"""\s*(/.*|'.*?'(?![^\s,/])|".*?"|[^\s,/]+|(?=,))\s*,?""")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?|", re.ASCII)

Cells = list[str]


def contents_of(text: str, source: str) -> Contents:
    """The parts of a RAW file."""
    return _Reader(text, source).contents()


class _Reader:
    """Goes through the lines once."""

    def __init__(self, text: str, source: str) -> None:
        self._source, self._lines = source, enumerate(text.split("\n"), start=1)
        self._at, self._line, self._section = 0, "", ""
        self._buses: set[float] = set()
        self._written: list[str] = []
        self._devices: dict[str, list[Record]] = {table: [] for table in DEVICES}
        self._places: dict[str, str] = {}

    def contents(self) -> Contents:
        header = self._record("caseid", first := self._next() or [])
        if not first or not all(map(_NUMBER.fullmatch, first[:3])):
            raise self._fault("is no PSS/E RAW file, which begins like '0, 100.0, 33'")
        self._version = check_header(header)
        for _ in range(2):
            next(self._lines, None)
        self._written += [f"0, {header.number('sbase', 100.0)}, {self._version}", "title", "title"]
        self._read_sections()
        text = "\n".join([*self._written, "Q\n"])
        return Contents(header, text, "psse", self._devices, self._places)

    def _read_sections(self) -> None:
        order, cells = sections_of(self._version), self._next()
        while cells and self._version >= 34 and cells[0][:1].isalpha() and cells[0] != "Q":
            self._written.append(self._line)
            cells = self._next()
        if self._version >= 34:
            self._written.append("0 / END OF SYSTEM-WIDE DATA, BEGIN BUS DATA")
            cells = self._next() if cells and cells[0] == "0" else cells
        self._section, count = order.pop(0), 0
        while cells and cells[0].upper() != "Q":
            if not self._section and cells[0] != "0":
                raise self._fault(f"version {self._version} has no section left for this record")
            if self._section == "sub":
                self._written.append(self._line)
                count = cells[0] != "0"
            elif cells[0] != "0" or (self._section == "impcor" and len(cells) > 2):
                check_count(self._source, self._section, count := count + 1)
                self._take(cells)
            elif order:
                named = section_named(self._line)
                position = order.index(named) if named in order else 0
                titles = SECTIONS[self._section], SECTIONS[order[position]]
                self._section, order, count = order[position], order[position + 1 :], 0
                self._written.append("0 / END OF {} DATA, BEGIN {} DATA".format(*titles))
            else:
                self._section, count = "", 0
            cells = self._next()
        if not cells and (count or "swshunt" in (self._section, *order)):
            raise self._cut_short()

    def _take(self, cells: Cells) -> None:
        table = self._section
        if table in DEVICES:
            return self._take_device(cells)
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
            more = 3 + bool(self._record(table, cells).number("kbus"))
        for cells in self._following(more):
            self._write(cells)
        return None

    def _take_device(self, cells: Cells) -> None:
        table = self._section
        self._devices[table].append(record := self._record(table, cells))
        if table == "vscdc":
            for keys, cells in zip(FIELDS[table][1:], self._following(2), strict=True):
                record.cells |= dict(zip(keys, cells, strict=False))
        elif table == "ntermdc":
            for cells in self._following(record.number("nconv")):
                converter = self._record("ntermdcconv", [record.word("name"), *cells])
                self._devices["ntermdcconv"].append(converter)
            list(self._following(record.number("ndcbs") + record.number("ndcln")))
        elif table == "gne":
            count = min(int(record.number("nterm", 1)), len(cells))
            keys = [*(f"bus{n + 1}" for n in range(count)), "nreal", "nintg", "nchar"]
            record.cells |= dict(zip(keys, cells[3:], strict=False))
            record.cells["stat"] = next(self._following(1))[0]
            list(self._following(sum(math.ceil(record.number(key) / 10) for key in keys[-3:])))

    def _check_buses(self, cells: Cells) -> None:
        """A minus sign before a branch's bus marks the metered end."""
        record, count = self._record("transformer", cells), BUS_FIELDS.get(self._section, 0)
        for index, key in enumerate(FIELDS["transformer"][0][:count]):
            number = abs(record.number(key))
            if self._section == "bus":
                if number in self._buses:
                    raise self._fault(f"bus {number:.15g} is given twice")
                self._buses.add(number)
            elif number not in self._buses and (number or key != "kbus"):
                raise self._fault(f"bus {number:.15g} is not in the bus data")
            cells[index : index + 1] = [f"{number:.15g}"]

    def _write(self, cells: Cells) -> None:
        for index, cell in enumerate(cells):
            if cell[:1] in ("'", '"'):
                cells[index] = "'" + cell[1:-1].replace("'", "\u2019") + "'"
            elif not _NUMBER.fullmatch(cell):
                self._places.setdefault(cell, self._place())
        self._written.append(",".join(cells))

    def _following(self, count: float) -> Iterator[Cells]:
        """The further lines of a record."""
        for _ in range(int(count)):
            cells = self._next()
            if not cells or cells == ["Q"] or (cells == ["0"] and self._section != "gne"):
                raise self._fault("a record lacks its last lines") if cells else self._cut_short()
            yield cells

    def _next(self) -> Cells | None:
        """The cells of the next line that has any."""
        for number, line in self._lines:
            if not line.strip() or line.lstrip().startswith(("@!", "/")):
                continue
            self._at, self._line = number, line
            if len(line := line.rstrip()) > LONGEST_LINE:
                raise self._fault(f"is longer than {LONGEST_LINE:,} characters, unlike a RAW line")
            cells = [cell for cell in _CELL.findall(line) if not cell.startswith("/")]
            for cell in cells:
                if cell[:1] in ("'", '"') and not cell[1:].endswith(cell[0]):
                    raise self._fault(f"the quote in {cell[:40]} is not closed")
            return cells
        return None

    def _record(self, table: str, cells: Cells) -> Record:
        return Record(self._source, self._place(), dict(zip(FIELDS[table][0], cells, strict=False)))

    def _place(self) -> str:
        section = f" ({SECTIONS[self._section].lower()} data)" if self._section else ""
        return f"line {self._at}{section}"

    def _fault(self, cause: str) -> InputError:
        return refusal(self._source, cause, self._place())

    def _cut_short(self) -> InputError:
        return self._fault("the file ends here, without its last sections; it may be cut short")
