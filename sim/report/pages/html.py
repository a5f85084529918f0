"""A report as data, and its way into HTML. All text is escaped; only the plots are markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from scenarios.files.atomic import write_bytes
from sim.report.wording.formats import printable


class Table(NamedTuple):
    """Cells of text. A header that starts with ">" is that of a column of numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    total: Sequence[str] = ()
    bars: Sequence[float] = ()
    """For each row, the length of a bar beside it, from 0 to 1."""


class Picture(NamedTuple):
    """A plot."""

    name: str
    svg: str
    caption: str


@dataclass(frozen=True)
class Section:
    """One subject, with whichever of these parts it has."""

    key: str
    title: str
    lead: str = ""
    pictures: Sequence[Picture] = ()
    table: Table | None = None
    points: Sequence[str] = ()
    facts: Sequence[tuple[str, str]] = ()
    note: str = ""
    own_page: bool = False
    """Whether it is printed apart, to be handed out."""


@dataclass(frozen=True)
class Page:
    """A whole report."""

    kind: str
    title: str
    description: str
    answer: Sequence[str]
    sound: bool
    """False if the reader must not act on the figures without reading on."""
    figures: Sequence[tuple[str, str, str]]
    """The key figures: what each is, its value and its unit."""
    sections: Sequence[Section]


def write_page(folder: Path, page: Page) -> None:
    """Write `report.html`."""
    write_bytes(folder / "report.html", render("report.html", page=page).encode())


def render(template: str, **values: Any) -> str:
    """One of the templates, filled in."""
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("sim.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_visible,
    )
    environment.filters["inline"] = _inline
    return environment


def _visible(value: object) -> object:
    is_text = isinstance(value, str) and not isinstance(value, Markup) and not value.isprintable()
    return printable(" ".join(str(value).split())) if is_text else value


def _inline(picture: Picture) -> Markup:
    """An SVG file as an element that scales with the page, and shares no id with another."""
    root = ElementTree.fromstring(picture.svg)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.tail = None
        for key, value in list(element.attrib.items()):
            del element.attrib[key]
            key = key.rpartition("}")[2]
            if key == "id":
                value = f"{picture.name}-{value}"
            elif key in ("href", "clip-path"):
                value = value.replace("#", f"#{picture.name}-", 1)
            element.set(key, value)
    for child in list(root):
        if child.tag == "metadata" or child.find("style") is not None:
            root.remove(child)
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": picture.caption}
    return Markup(ElementTree.tostring(root, "unicode"))
