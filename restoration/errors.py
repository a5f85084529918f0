"""Errors that are the user's to fix. Each is rebuilt from its `args`, so it survives pickling."""

from collections.abc import Iterable
from difflib import get_close_matches


class RelightError(ValueError):
    """Base of every error that bad input causes."""


class PlanningError(RelightError):
    """The request cannot be planned: a bad option, or a model that the method does not take."""


class NoPlanError(PlanningError):
    """No order that brings every load back exists, or none was found within the limits."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A clause that offers the nearest known word, or nothing when none is near."""
    folded = {name.casefold(): name for name in known}
    near = get_close_matches(word[:100].casefold(), folded, n=1)
    return f"; did you mean {folded[near[0]]!r}?" if near else ""
