"""Finding what a typed name refers to."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator

ACCENTS = re.compile(r"[\u0300-\u036f\u1161-\u11c2\u3099\u309a]+")
_ACCENTED = re.compile(r"[^\W\d_]" + ACCENTS.pattern)
_SURROGATE = re.compile(r"[\ud800-\udfff]")


def half_character(text: object) -> str:
    """Why text cannot be UTF-8, if so. A JSON escape or a file's name can bring such a thing in."""
    half = _SURROGATE.search(text) if isinstance(text, str) and not text.isascii() else None
    return f"has {half[0]!r}, half of a character, which a text file cannot hold" if half else ""


def encodable(text: str) -> str:
    """Text with the replacement character for each half of a character."""
    return _SURROGATE.sub("\ufffd", text)


def name_from(stem: str) -> str:
    """The name of a scenario that has only its file's."""
    return encodable(stem) if stem.strip() else "scenario"


def composed(text: str) -> str:
    """Text in which a letter and its accent are one character; macOS stores them as two."""
    if text.isascii():
        return text
    return _ACCENTED.sub(lambda letter: unicodedata.normalize("NFC", letter[0]), text)


def folded(text: str) -> str:
    """Text without what people do not see as a difference: case, spacing, Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def gist(name: str) -> str:
    """What is the same when somebody types a name a second time."""
    return folded(name).rstrip(".")


def skeleton(name: str) -> str:
    """A name without what a spreadsheet or a typist drops: `ASH-01` and `ash 1` have the same."""
    text = re.sub(r"(?<![\d.])0+(?=\d)", "", folded(name))
    return re.sub(r"(?<=[^\W\d_])[ _.:/#-]+(?=[^\W_])|(?<=\d)[ _.:/#-]+(?=[^\W\d_])", "", text)


class Names:
    """A set of names that also answers to another spelling, where only one name has it."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = dict.fromkeys(names)
        self._indexes: dict[Callable[[str], str], dict[str, str | None]] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._exact)

    def find(self, text: str) -> str | None:
        """The name that `text` stands for, if there is one."""
        for spelling in (text, text.strip()):
            if spelling in self._exact:
                return spelling
        for form in (composed, folded, skeleton):
            if form not in self._indexes:
                index = self._indexes[form] = {}
                for name in self._exact:
                    key = form(name)
                    index[key] = None if key in index else name
            if found := self._indexes[form].get(form(text)):
                return found
        return None
