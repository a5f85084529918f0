"""Reserve: supply covers `reserve_fraction` more than the demand, so the rest is not on offer."""

from restoration.model import Load
from restoration.timing.rules.base import OperatingRule


class Reserve(OperatingRule):
    """`Supply` leaves the reserve out, so no clock has anything to add."""

    key = "reserve_fraction"

    def longest_wait(self, load: Load) -> float:
        return 0.0
