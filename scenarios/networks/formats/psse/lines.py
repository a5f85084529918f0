"""The lines of a RAW file, as cells. Commas or blanks part them, and a slash begins a comment."""

import re
from collections.abc import Iterator
from itertools import islice

from scenarios.errors import InputError, refusal
from scenarios.networks.formats.psse.contents import Record
from scenarios.networks.formats.psse.layout import FIELDS, SECTIONS

LONGEST_LINE = 5_000
_CELL = re.compile(r"""\s*(/.*|'[^']*'(?![^\s,/])|'[^,]*?'(?![^\s,/])|".*?"|[^\s,/]+|(?=,))\s*,?""")

Cells = list[str]


class Lines:
    """A place in the file, which only moves on."""

    def __init__(self, text: str, source: str) -> None:
        self._source, self._lines = source, enumerate(text.split("\n"), start=1)
        self._number, self.text = 0, ""
        self.section = ""
        """The one that the line is in, by its name in RAWX."""

    def skip(self, count: int) -> None:
        """Pass over lines of free text."""
        list(islice(self._lines, count))

    def next(self) -> Cells | None:
        """The cells of the next line that has any."""
        for number, line in self._lines:
            if not line.strip() or line.lstrip().startswith(("@!", "/")):
                continue
            self._number, self.text = number, line
            if len(line := line.rstrip()) > LONGEST_LINE:
                raise self.fault(f"is longer than {LONGEST_LINE:,} characters, unlike a RAW line")
            cells = [cell for cell in _CELL.findall(line) if not cell.startswith("/")]
            for cell in cells:
                if cell[:1] in ("'", '"') and not cell[1:].endswith(cell[0]):
                    raise self.fault(f"the quote in {cell[:40]} is not closed")
            return cells
        return None

    def following(self, count: float) -> Iterator[Cells]:
        """The further lines of a record."""
        for _ in range(int(count)):
            cells = self.next()
            if not cells or cells == ["Q"] or (cells == ["0"] and self.section != "gne"):
                raise self.fault("a record lacks its last lines") if cells else self.cut_short()
            yield cells

    def record(self, table: str, cells: Cells) -> Record:
        """The first line of one of a table's records."""
        return Record(self._source, self.place(), dict(zip(FIELDS[table][0], cells, strict=False)))

    def place(self) -> str:
        """Where a message says that it is."""
        section = f" ({SECTIONS[self.section].lower()} data)" if self.section else ""
        return f"line {self._number}{section}"

    def fault(self, cause: str) -> InputError:
        """An error in this line."""
        return refusal(self._source, cause, self.place())

    def cut_short(self) -> InputError:
        """The error for a file that ends too soon."""
        return self.fault("the file ends here, without its last sections; it may be cut short")
