"""Cuts a MATLAB file into statements, and tells which of them MATLAB would come to."""

import re
from collections.abc import Callable, Iterator

TEXT = r"'(?:[^'\n]|'')*+'|\"[^\"\n]*+\""
JOINED = "\v"
"""Stands for a line end after `...`, which counts as a line but ends no row."""
_QUOTED = rf"(?<![\w)\]])(?:{TEXT})"
_COMMENT = re.compile(rf"({_QUOTED})|[%#][^\n]*+|\.\.\.[^\n]*+\n")
_BLOCK_EDGE = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.M)
_BRACKETS = rf"\((?:{_QUOTED}|[^()\n])*+\)"
for _ in range(5):
    _BRACKETS = rf"\((?:{_QUOTED}|[^()\n]|{_BRACKETS})*+\)"
_STATEMENT = re.compile(
    rf"(?:\[[^\]]*+\]?|\{{(?:{TEXT}|[^}}])*+\}}?|{_QUOTED}|{_BRACKETS}|[^;,\n])++"
)
_KEYWORD = re.compile(
    r"(if|elseif|else|for|while|switch|try|function|return"
    r"|end(?:if|for|while|switch|function|_try_catch)?)\b\s*(.*)",
    re.S,
)
_RUNNING, _WAITING, _DONE = range(3)
"""A block is in the branch that is taken, has yet to find it, or will take none any more."""


def statements(text: str) -> Iterator[tuple[int, str]]:
    """Each statement with its line, and without comments."""
    text = _without_block_comments(text)
    text = _COMMENT.sub(lambda found: found[1] or JOINED * found[0].endswith("\n"), text)
    line, done = 1, 0
    for found in _STATEMENT.finditer(text):
        line += text.count("\n", done, found.start()) + text.count(JOINED, done, found.start())
        done = found.start()
        if statement := found[0].strip():
            yield line, statement


def _without_block_comments(text: str) -> str:
    """They can be nested. Their line ends stay."""
    parts, depth, done = [], 0, 0
    for edge in _BLOCK_EDGE.finditer(text):
        part, done = text[done : edge.start()], edge.end()
        parts.append("\n" * part.count("\n") if depth else part)
        depth = depth + 1 if edge[1] == "{" else max(0, depth - 1)
    return "".join(parts) + ("" if depth else text[done:])


class Control:
    """Follows `if`, `return` and the end of the file's first function."""

    def __init__(self, holds: Callable[[str], bool]) -> None:
        self._holds, self._blocks = holds, list[int]()
        self._has_begun = self.has_ended = False

    def reached(self, statement: str) -> str:
        """What is left to do of the next statement: nothing, if it only steers or is passed over.

        Raises:
            ValueError: It begins a loop or another block that cannot be followed.
        """
        has_begun, self._has_begun = self._has_begun, True
        blocks = self._blocks
        is_running = not blocks or blocks[-1] == _RUNNING
        if not (found := _KEYWORD.fullmatch(statement)):
            return statement if is_running else ""
        word, rest = found.groups()
        if word == "function":
            self.has_ended = has_begun
        elif word == "return":
            self.has_ended = is_running
        elif word.startswith("end"):
            del blocks[-1:]
        elif word.startswith("else") and blocks:
            if blocks[-1] != _WAITING:
                blocks[-1] = _DONE
            elif word == "else" or self._holds(rest):
                blocks[-1] = _RUNNING
            return self.reached(rest) if word == "else" and not rest.startswith("else") else ""
        elif not is_running:
            blocks.append(_DONE)
        elif word == "if":
            blocks.append(_RUNNING if self._holds(rest) else _WAITING)
        else:
            raise ValueError(statement)
        return ""
