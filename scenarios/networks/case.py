"""A healthy network case, whatever format it came in."""

from dataclasses import dataclass, field
from typing import NamedTuple

from restoration.network.model import Network
from scenarios.reading import notify


@dataclass
class Unit:
    """A unit in service. What the case does not give is None."""

    name: str
    bus: str
    output_mw: float
    rated_mw: float | None = None
    ramp_mw_per_min: float | None = None
    voltage_pu: float | None = None
    mvar: float = 0.0
    min_mvar: float | None = None
    max_mvar: float | None = None
    technology: str = ""
    """The case's own words for its type and fuel."""
    slack: bool = False
    """Whether it balances the healthy system."""
    remarks: dict[str, str] = field(default_factory=dict)
    """By key, why a value is not the case's."""
    min_mw: float = 0.0
    export_mw: float = 0.0
    """What it takes out of the healthy system as its slack. That is among its bus's demand."""


class Solution(NamedTuple):
    """Voltages that somebody else computed for the healthy system."""

    source: str
    voltage: dict[str, complex]


@dataclass
class Case:
    """Each bus of `network` has all its demand, of which `sheddable` can be cut into feeders."""

    source: str
    network: Network
    units: list[Unit]
    sheddable: dict[str, complex]
    solutions: list[Solution]
    notes: list[str] = field(default_factory=list)
    """What was left out or simplified, in sentences for the scenario's heading."""
    credit: str = ""
    """What the file says of its authors."""
    aliases: dict[str, str] = field(default_factory=dict)
    """The case's other names for buses, each with the name that the network has for it."""

    def warn(self, sentence: str) -> None:
        """Tell the user now, and in the scenario's heading, of something that is not modelled."""
        notify(self.source, sentence)
        self.notes.append(sentence)

    def other_names(self) -> dict[str, str]:
        """The aliases that are not the name of a bus of the network, which comes first."""
        taken = {bus.name for bus in self.network.buses}
        return {alias: bus for alias, bus in self.aliases.items() if alias not in taken}


def distinct(names: list[str]) -> list[str]:
    """The names, with a number after those that would be repeated."""
    taken, counts, result = set[str](), dict[str, int](), []
    for name in names:
        fresh = name
        while fresh in taken:
            counts[name] = counts.get(name, 1) + 1
            fresh = f"{name}/{counts[name]}"
        taken.add(fresh)
        result.append(fresh)
    return result


def rounded(value: float) -> float:
    """Twelve significant digits: all that the case meant, without the noise of conversions."""
    return float(f"{value:.12g}") + 0.0
