"""XLSX workbooks, through openpyxl."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from scenarios.errors import InputError, refusal
from scenarios.limits import MOST_CELLS, MOST_COLUMNS, MOST_UNPACKED_BYTES, too_many
from scenarios.tables.cells.formats import cell_of
from scenarios.tables.cells.sheets import Cell, Line, Looks, Sheet, Span, Unusable, is_blank, kept

AUTHOR = "Relight"
"""Of the comments that explain a template's headers."""
LAST_ROW = 1_048_576
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)(\s[^<>]*\bhidden=["'](?:1|true)[^<>]*)""")
_ATTRIBUTE = re.compile(rb"""(\w+)=["'](\d{1,7})["']""")
_ROW_END = re.compile(rb"c>\s*</(?:\w+:)?row>")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_NO_VALUE = Unusable("a formula that was never calculated; open the workbook and save it again")


def is_workbook(content: bytes) -> bool:
    """Whether the content is that of a spreadsheet program, whatever the file is called."""
    return content.startswith((b"PK\x03\x04", _OLD_EXCEL))


def sheets(content: bytes, file: str, most_rows: int) -> list[Sheet]:
    """The worksheets of a workbook in which none has more than `most_rows` rows."""
    if content.startswith(_OLD_EXCEL):
        raise refusal(file, "is an old .xls workbook, or has a password; save it as .xlsx or CSV")
    book = _Book(content, file, most_rows)
    found = []
    for page in book.values.worksheets:
        looks, hidden = Looks(), page.sheet_state != "visible"
        found.append(Sheet(file, page.title, kept(book.lines(page, looks)), looks, "", hidden))
    return found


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
                rows += len(_ROW_END.findall(chunk))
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

    def lines(self, page: Any, looks: Looks) -> Iterator[Line]:
        """The rows of a sheet. A cell that is merged downwards has its value in each row."""
        with _unpacking(self._file):
            # In read-only mode openpyxl tells nothing of what is merged, hidden or uncalculated.
            xml = self._archive.read(page._worksheet_path)
            _outline(xml, looks)
            looks.comments |= self._comments(page._worksheet_path)
            merged: dict[int, list[Span]] = {}
            for span in looks.merged:
                merged.setdefault(span.top, []).append(span)
            twin = self._formulas[page.title] if _FORMULA.search(xml) else None
            carried: dict[int, tuple[int, Cell]] = {}
            for number, cells in self._rows(page, twin, looks):
                if not all(map(is_blank, cells)):
                    for index, (bottom, value) in carried.items():
                        if number <= bottom:
                            cells += [""] * (index + 1 - len(cells))
                            cells[index] = value
                    for _, bottom, index, _ in merged.get(number, ()):
                        carried[index] = bottom, cells[index] if index < len(cells) else ""
                    yield number, cells

    def _comments(self, path: str) -> Iterator[tuple[tuple[int, int], str]]:
        from openpyxl.comments.comment_sheet import CommentSheet
        from openpyxl.packaging.relationship import get_dependents, get_rels_path
        from openpyxl.utils.cell import coordinate_to_tuple
        from openpyxl.xml.constants import COMMENTS_NS
        from openpyxl.xml.functions import fromstring

        links = posixpath.normpath(get_rels_path(path))
        if links in self._archive.namelist():
            for link in get_dependents(self._archive, links).find(COMMENTS_NS):
                tree = fromstring(self._archive.read(link.target))
                for reference, comment in CommentSheet.from_tree(tree).comments:
                    row, column = coordinate_to_tuple(reference.partition(":")[0])
                    if comment.author != AUTHOR and comment.text.strip():
                        yield (row, column - 1), " ".join(comment.text.split())

    def _rows(self, page: Any, twin: Any, looks: Looks) -> Iterator[Line]:
        for sheet in filter(None, (page, twin)):
            sheet.reset_dimensions()  # The stored size is often wrong.
        written = twin.iter_rows() if twin else None
        # A program that cannot calculate stores nothing, or 0 and a request to calculate.
        stand_ins = ("", 0) if self._wants_calculation else ("",)
        styles: dict[int, tuple[bool, str]] = {}
        count = 0
        for number, row in enumerate(page.iter_rows(), start=1):
            count += len(row)
            if count > MOST_CELLS or number > LAST_ROW:
                raise refusal(self._file, too_many("cells", MOST_CELLS), f"sheet {page.title!r}")
            cells = [cell_of(cell) for cell in row]
            for index, cell in enumerate(next(written) if written else ()):
                stored = "" if row[index].value is None else row[index].value
                if cell.data_type == "f" and row[index].data_type == "n" and stored in stand_ins:
                    cells[index] = _NO_VALUE
            for index, cell in enumerate(row):
                if cell.value is not None and cell.has_style:
                    if cell._style_id not in styles:
                        styles[cell._style_id] = _style(cell)
                    struck, colour = styles[cell._style_id]
                    looks.struck.update([(number, index)] * struck)
                    looks.colours.update([((number, index), colour)] * bool(colour))
            yield number, cells

    @cached_property
    def _wants_calculation(self) -> bool:
        """Asked of the XML, since openpyxl takes a missing request for one."""
        books = [name for name in self._archive.namelist() if name.endswith("workbook.xml")]
        xml = b"".join(map(self._archive.read, books))
        return bool(re.search(rb"""fullCalcOnLoad=["'](?:1|true)""", xml))


def _outline(xml: bytes, looks: Looks) -> None:
    from openpyxl.utils.cell import range_boundaries

    for reference in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        looks.merged.append(Span(top, bottom, left - 1, right - 1))
    for tag, text in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
        numbers = {name: int(number) for name, number in _ATTRIBUTE.findall(text)}
        if tag == b"row":
            looks.hidden_rows.add(numbers.get(b"r", 0))
        else:
            looks.hidden_columns.update(
                range(numbers[b"min"] - 1, min(numbers[b"max"], MOST_COLUMNS))
            )


def _style(cell: Any) -> tuple[bool, str]:
    """Whether a cell is struck out, and its colour if it has one."""
    is_filled = getattr(cell.fill, "patternType", None) == "solid"
    colour = str(cell.fill.fgColor.value) if is_filled else ""
    return bool(cell.font.strike), "" if colour in ("0", "FFFFFFFF", "00FFFFFF") else colour
