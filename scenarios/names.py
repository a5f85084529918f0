"""Finding what a typed name refers to."""

import re
import unicodedata
from collections.abc import Iterable

ACCENTS = re.compile(r"[\u0300-\u036f\u1161-\u11c2\u3099\u309a]+")
_ACCENTED = re.compile(r"[^\W\d_]" + ACCENTS.pattern)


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


class Names:
    """A set of names that also answers to another spelling, where only one name has it."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._loose: dict[str, str | None] = {}
        for name in self._exact:
            key = folded(name)
            self._loose[key] = None if key in self._loose else name

    def find(self, text: str) -> str | None:
        """The name that `text` stands for, if there is one."""
        for spelling in (text, text.strip()):
            if spelling in self._exact:
                return spelling
        return self._loose.get(folded(text))
