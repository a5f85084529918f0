"""Installed fonts for the characters that Matplotlib's own lacks."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from sim.report.wording.formats import listing

_UNREADABLE = (OSError, RuntimeError, ValueError)
"""NotImplementedError, for a font of bitmaps, is a RuntimeError."""


def add_fallbacks(figures: Iterable[Figure]) -> set[str]:
    """Give each text the fonts that its characters need. Returns those that no font has."""
    texts = [t for figure in figures for t in figure.findobj(Text) if not t.get_text().isascii()]
    wanted = [
        _lacking({c for c in text.get_text() if c.isprintable()}, text.get_fontproperties())
        for text in texts
    ]
    missing, families = set[str]().union(*wanted), []
    if missing:
        _register_new_fonts()
        offers = _offers(missing)
        while missing and (best := max(offers, key=lambda f: len(offers[f] & missing), default="")):
            if found := offers.pop(best) & missing:
                families.append(best)
                missing -= found
    for text, characters in zip(texts, wanted, strict=True):
        if characters:
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
    return missing


def complaint(missing: set[str]) -> str:
    """What to tell the user about characters that no font has."""
    return (
        f"no installed font has the characters {listing(sorted(missing), 12)}, so the PNG plots "
        "show boxes for them; install a font that has them and run again (Noto Sans covers most "
        "scripts; for Chinese, Japanese and Korean, the package fonts-noto-cjk). The report and "
        "the SVG plots use the fonts of whoever opens them"
    )


@contextmanager
def any_weight() -> Iterator[None]:
    """A fallback may come in one weight only, of which Matplotlib would complain."""
    log = logging.getLogger(font_manager.__name__)

    def matters(record: logging.LogRecord) -> bool:
        return "font weight" not in str(record.msg)

    log.addFilter(matters)
    try:
        yield
    finally:
        log.removeFilter(matters)


def _lacking(characters: set[str], font: FontProperties) -> set[str]:
    return characters - _held(characters, font_manager.findfont(font))


def _held(characters: set[str], path: str) -> set[str]:
    with suppress(*_UNREADABLE):
        font = FT2Font(path)
        return {character for character in characters if font.get_char_index(ord(character))}
    return set()


def _register_new_fonts() -> None:
    """Matplotlib lists the fonts once, and never learns of one that is installed later."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        with suppress(*_UNREADABLE):
            manager.addfont(path)


def _offers(characters: set[str]) -> dict[str, set[str]]:
    """What each family has of the characters; sans serif first, and then by name."""
    fonts = [f for f in font_manager.fontManager.ttflist if "lastresort" not in _squeezed(f.name)]
    paths = {path for path in {font.fname for font in fonts} if _held(characters, path)}
    names = {font.name for font in fonts if font.fname in paths}
    return {
        name: _held(characters, font_manager.findfont(FontProperties(family=[name])))
        for name in sorted(names, key=lambda name: ("sans" not in _squeezed(name), name))
    }


def _squeezed(name: str) -> str:
    """Last Resort, however it is spelt, has a box for every character."""
    return name.replace(" ", "").casefold()
