"""XLSX workbooks, through openpyxl."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

from scenarios.errors import InputError, refusal
from scenarios.limits import MOST_CELLS, MOST_UNPACKED_BYTES, too_many
from scenarios.names import composed
from scenarios.tables.sheets import Cell, Line, Sheet, Unusable, is_blank

LAST_ROW = 1_048_576
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_UNCALCULATED = re.compile(rb"(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>)?</c>")
_NO_VALUE = Unusable("a formula that was never calculated; open the workbook and save it again")


def is_workbook(content: bytes) -> bool:
    """Whether the content is that of a spreadsheet program, whatever the file is called."""
    return content.startswith((b"PK\x03\x04", _OLD_EXCEL))


def sheets(content: bytes, file: str, most_rows: int) -> list[Sheet]:
    """The worksheets of a workbook in which none has more than `most_rows` rows."""
    if content.startswith(_OLD_EXCEL):
        raise refusal(file, "is an old .xls workbook, or has a password; save it as .xlsx or CSV")
    book = _Book(content, file, most_rows)
    return [Sheet(file, page.title, partial(book.lines, page)) for page in book.values.worksheets]


@contextmanager
def _unpacking(file: str) -> Iterator[None]:
    """A damaged archive can fail in zipfile, zlib, the XML parser or openpyxl, each in its way."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = f"is not a readable .xlsx workbook ({str(error)[:100]}); save it as .xlsx or CSV"
        raise refusal(file, cause) from None


class _Book:
    def __init__(self, content: bytes, file: str, most_rows: int) -> None:
        self._content, self._file = content, file
        with _unpacking(file):
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            parts = self._archive.infolist()
            if sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES:
                limit = MOST_UNPACKED_BYTES >> 20
                raise refusal(file, f"unpacks to more than {limit} MB, which is the limit")
            for part in parts:
                if "worksheets/" in part.filename and part.file_size > 20 * most_rows:
                    self._count_rows(part, most_rows)
            self.values = self._open(data_only=True)

    def _count_rows(self, part: zipfile.ZipInfo, most_rows: int) -> None:
        rows = 0
        with self._archive.open(part) as stream:
            while chunk := stream.read(2**20):
                rows += chunk.count(b"</c></row>")
                if rows > most_rows:
                    raise refusal(self._file, too_many("rows in a sheet", most_rows))

    def _open(self, data_only: bool) -> Any:
        import openpyxl

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which we do not read.
            return openpyxl.load_workbook(
                io.BytesIO(self._content), read_only=True, data_only=data_only, keep_links=False
            )

    @cached_property
    def _formulas(self) -> Any:
        return self._open(data_only=False)

    def lines(self, page: Any) -> Iterator[Line]:
        """The rows of a sheet. A cell that is merged downwards has its value in each row."""
        from openpyxl.utils import column_index_from_string

        with _unpacking(self._file):
            # In read-only mode openpyxl tells neither of merged cells nor of missing values.
            xml = self._archive.read(page._worksheet_path)
            merged: dict[int, list[tuple[int, int]]] = {}
            for column, top, bottom in _MERGED.findall(xml):
                index = column_index_from_string(column.decode()) - 1
                merged.setdefault(int(top), []).append((index, int(bottom)))
            twin = self._formulas[page.title] if _UNCALCULATED.search(xml) else None
            carried: dict[int, tuple[int, Cell]] = {}
            for number, cells in self._rows(page, twin):
                if not all(map(is_blank, cells)):
                    for index, (bottom, value) in carried.items():
                        if number <= bottom:
                            cells += [""] * (index + 1 - len(cells))
                            cells[index] = value
                    for index, bottom in merged.get(number, ()):
                        carried[index] = bottom, cells[index] if index < len(cells) else ""
                    yield number, cells

    def _rows(self, page: Any, twin: Any) -> Iterator[Line]:
        for sheet in filter(None, (page, twin)):
            sheet.reset_dimensions()  # The stored size is often wrong.
        written = twin.iter_rows() if twin else None
        count = 0
        for number, row in enumerate(page.iter_rows(), start=1):
            count += len(row)
            if count > MOST_CELLS or number > LAST_ROW:
                raise refusal(self._file, too_many("cells", MOST_CELLS), f"sheet {page.title!r}")
            cells = [_value(cell) for cell in row]
            for index, cell in enumerate(next(written) if written else ()):
                if cell.data_type == "f" and row[index].data_type == "n" and cells[index] == "":
                    cells[index] = _NO_VALUE
            yield number, cells


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unusable(f"the cell shows the error {value}")
    if isinstance(value, str | bool):
        return composed(value) if isinstance(value, str) else value
    if isinstance(value, int | float):
        is_share = cell.has_style and re.search(r'(?<!["\\])%', cell.number_format)
        return f"{Decimal(repr(value)).scaleb(2):e}%" if is_share else value
    if isinstance(value, datetime.time | datetime.timedelta):
        return Unusable(f"{value} is a time of day or a clock duration; write a plain number")
    return Unusable(f"{value} is a date; format the cell as text or as a number, and retype it")
