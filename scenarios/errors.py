"""Bad input, reported all at once with file, place and cause."""

from collections.abc import Iterable
from typing import NamedTuple

from restoration import RelightError

MOST_SHOWN = 50


class Fault(NamedTuple):
    """One thing that is wrong with the input."""

    file: str
    place: str
    cause: str

    def __str__(self) -> str:
        return ": ".join(part for part in self if part)


class InputError(RelightError):
    """Everything that is wrong with a file or a dict."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MOST_SHOWN]]
        if len(self.faults) > MOST_SHOWN:
            lines.append(f"... and {len(self.faults) - MOST_SHOWN} more")
        return "\n".join(lines)


class InputWarning(UserWarning):
    """Input that was read, but may not mean what its author thinks."""


def refusal(file: object, cause: str, place: str = "") -> InputError:
    """An error with one fault."""
    return InputError([Fault(str(file), place, cause)])
