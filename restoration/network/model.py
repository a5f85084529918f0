"""A network as immutable data. Impedances are per unit of `Network.base_mva`."""

from dataclasses import dataclass, field

PRO_RATA, SECURE = "pro rata", "secure"
CURRENT, POWER = "current", "power"


@dataclass(frozen=True)
class Bus:
    """A node, with whatever stays connected to it throughout."""

    name: str
    mw: float = 0.0
    """Demand that is not among the scenario's loads. A fixed infeed is negative."""
    mvar: float = 0.0
    shunt_mw: float = 0.0
    """What the shunt draws at 1 p.u."""
    shunt_mvar: float = 0.0
    """What the shunt gives at 1 p.u.; a capacitor is positive."""
    min_pu: float = 0.9
    max_pu: float = 1.1
    start_pu: float | None = None
    """Where Newton's method starts, for a network that it cannot solve from a flat start."""
    start_deg: float = 0.0


@dataclass(frozen=True)
class Branch:
    """A line or a transformer: a pi section behind an ideal transformer at the `from_bus` end."""

    from_bus: str
    to_bus: str
    x_pu: float
    r_pu: float = 0.0
    b_pu: float = 0.0
    g_pu: float = 0.0
    ratio: float = 1.0
    shift_deg: float = 0.0
    rating_mva: float | None = None
    """A current, as MVA at the bus's nominal voltage, or an apparent power. None for no limit."""
    to_rating_mva: float | None = None
    """The same for the `to_bus` end, where that differs."""
    name: str | None = None
    rating_kind: str | None = None
    """Where it is not the network's."""
    max_loading_percent: float | None = None
    """Where it is not the network's."""

    @property
    def label(self) -> str:
        """What messages call it."""
        return self.name or f"{self.from_bus}-{self.to_bus}"


@dataclass(frozen=True)
class Network:
    """One synchronous island. Units and loads name the bus that they are on."""

    buses: tuple[Bus, ...] = field(repr=False)
    branches: tuple[Branch, ...] = field(repr=False)
    base_mva: float = 100.0
    max_loading_percent: float = 100.0
    worse_pu: float = 0.001
    """By how much a voltage that was already outside its limits may get worse."""
    worse_percent: float = 0.5
    """The same for a branch that was already overloaded, in points of loading."""
    dispatch: str = PRO_RATA
    """How the units share the load: "pro rata", or "secure" for as the limits need."""
    voltage_band_pu: float = 0.03
    """How far a secure dispatch may move a unit's set point from its `voltage_pu`."""
    rating_kind: str = CURRENT
    """What a branch's rating limits: its "current", or its apparent "power"."""

    def loading_limit(self, branch: Branch) -> float:
        """The per cent of its rating that a branch may carry."""
        return branch.max_loading_percent or self.max_loading_percent

    def limits_power(self, branch: Branch) -> bool:
        """Whether a branch's rating is of apparent power."""
        return (branch.rating_kind or self.rating_kind) == POWER

    def islands(self) -> list[list[str]]:
        """The names of the buses that branches join, group by group."""
        neighbours: dict[str, list[str]] = {bus.name: [] for bus in self.buses}
        for branch in self.branches:
            neighbours[branch.from_bus].append(branch.to_bus)
            neighbours[branch.to_bus].append(branch.from_bus)
        groups: list[list[str]] = []
        seen: set[str] = set()
        for first in neighbours:
            if first not in seen:
                seen.add(first)
                group = [first]
                for name in group:
                    fresh = [n for n in dict.fromkeys(neighbours[name]) if n not in seen]
                    seen.update(fresh)
                    group += fresh
                groups.append(group)
        return groups
