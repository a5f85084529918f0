"""The words in which messages tell a start from a pickup."""

from typing import NamedTuple

from restoration import Load
from restoration.model import Cranking


class Verbs(NamedTuple):
    """What an action does."""

    close: str
    closes: str
    closed: str
    is_back: str
    is_unserved: str
    stays_unserved: str


_OF_PICKUP = Verbs("close", "closes", "closed", "is back", "is unserved", "stays unserved")
_OF_START = Verbs("be made", "is made", "was made", "is made", "is never made", "is never made")


def verbs(load: Load) -> Verbs:
    """Those for a load, or for a start."""
    return _OF_START if isinstance(load, Cranking) else _OF_PICKUP
