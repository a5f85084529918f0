"""The results that Nara and Yamashiro (1980) print, for comparison with ours."""

from typing import NamedTuple


class Printed(NamedTuple):
    """One line of the paper's results. Costs are in thousand yen."""

    case: int
    method: str
    order: str
    cost: float
    seconds: str
    """On a HITAC M-180; empty where the paper gives none."""

    @property
    def scenario(self) -> str:
        """The bundled scenario that this line is about."""
        suffix = {"2 levels": "-2level", "3 levels": "-3level"}.get(self.method, "")
        return f"nara-{self.case}{suffix}"


RESULTS = (
    Printed(1, "all at once", "6 5 11 7 13", 3561.75, "over 600"),
    Printed(1, "2 levels", "6 5 13 11 7", 3565.5, "375.56"),
    Printed(1, "3 levels", "6 5 11 13 7", 3568.2, "112.33"),
    Printed(1, "fixed", "5 6 11 13 7", 3674.25, ""),
    Printed(2, "all at once", "6 5 7 13", 3487.25, "over 600"),
    Printed(2, "2 levels", "6 5 13 7", 3492.25, "1.48"),
    Printed(2, "3 levels", "6 5 13 7", 3492.25, "1.07"),
    Printed(2, "fixed", "5 6 13 7", 3600.25, ""),
    Printed(3, "all at once", "5 11 13", 3671.5, "9.68"),
    Printed(3, "2 levels", "5 11 13", 3671.5, "9.56"),
    Printed(3, "3 levels", "5 11 13", 3671.5, "4.34"),
    Printed(3, "fixed", "5 11 13", 3671.5, ""),
    Printed(4, "all at once", "13 11", 146.0, "1.00"),
    Printed(4, "2 levels", "13 11", 146.0, "0.97"),
    Printed(4, "3 levels", "11 13", 193.5, "1.02"),
    Printed(4, "fixed", "11 13", 193.5, ""),
)
