"""A scenario as immutable data. Times are minutes since the fault, and power is MW."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter

from restoration.curves import Curve
from restoration.network.model import SECURE, Network
from restoration.numeric import MINUTE_TOLERANCE, mw_tolerance

START_OF = "start of "
"""With a unit's name, it names that unit's start wherever a load's name can stand in an order."""


@dataclass(frozen=True)
class Generator:
    """A unit that is running or has tripped."""

    name: str
    rated_mw: float
    ramp_mw_per_min: float | None = None
    output_mw: float = 0.0
    tripped: bool = False
    tripped_at_min: float = 0.0
    restart_wait_min: float = 0.0
    """How long the unit cools before its restart begins (t_g0)."""
    cold_extra_min: float = 0.0
    """What a start from cold takes beyond a hot start (q)."""
    cooling_per_min: float = 0.0
    """How fast the unit cools (r)."""
    hot_start_min: float = 0.0
    """What a hot start takes (c_gp)."""
    ramp_curve: tuple[tuple[float, float], ...] = ()
    """(minutes of ramping, added MW) points that replace the single rate."""
    bus: str | None = None
    voltage_pu: float | None = None
    """The voltage that it holds at its bus. Without one it gives `mvar`."""
    mvar: float = 0.0
    min_mvar: float | None = None
    max_mvar: float | None = None
    before_mw: float | None = None
    """Its output before the fault, where that is not `output_mw`."""
    min_mw: float = 0.0
    """The least stable output, below which a secure dispatch takes no running unit."""
    crank_mw: float = 0.0
    """What it draws from its start until it synchronises. With none, it starts by itself."""
    due_min: float | None = None
    """When its start must have been made, if it needs cranking."""
    warm_up_table: tuple[tuple[float, float], ...] = ()
    """(minutes off, warm-up minutes) rows that replace the formula for t_gp."""
    inertia_s: float = 0.0
    """Its kinetic energy over its rating (H)."""
    droop: float | None = None
    """The fall of frequency, as a share, that takes it from nothing to its rating (R)."""
    lead_s: float = 0.0
    lag_s: float = 0.0
    governor_s: float = 0.0
    water_s: float = 0.0
    damping: float = 0.0
    """The share of its rating by which demand falls, for each share that frequency does (D)."""

    @property
    def needs_cranking(self) -> bool:
        """Whether its start is an action of the plan."""
        return self.tripped and self.crank_mw > 0

    @property
    def governs(self) -> bool:
        """Whether it answers a fall of frequency: it has a droop, and room to rise."""
        return self.droop is not None and self.headroom_mw > 0

    @property
    def warm_up_min(self) -> float:
        """From the beginning of the restart to synchronisation (t_gp), if that is not put off."""
        return self.warm_up_after(self.restart_wait_min)

    def warm_up_after(self, minutes_off: float) -> float:
        """t_gp, if the restart begins so long after the trip."""
        for since, minutes in reversed(self.warm_up_table):
            if minutes_off >= since - MINUTE_TOLERANCE:
                return minutes
        cooled = -math.expm1(-self.cooling_per_min * minutes_off)
        return self.cold_extra_min * cooled + self.hot_start_min

    @property
    def headroom_mw(self) -> float:
        """The most that the rating lets the unit add."""
        return self.rated_mw if self.tripped else max(0.0, self.rated_mw - self.output_mw)


@dataclass(frozen=True)
class ColdLoad:
    """The surge of a load that comes back after an outage."""

    peak: float
    hold_min: float
    decay_min: float
    build_min: float | None = None

    def excess(self, minutes_off: float) -> float:
        """The extra demand at closing, as a share of the normal demand (x)."""
        built = -math.expm1(-minutes_off / self.build_min) if self.build_min else 1.0
        return (self.peak - 1) * built

    def unbuilt(self, minutes_off: float) -> float:
        """What `excess` still lacks of its full height, without the rounding of a difference."""
        return (self.peak - 1) * math.exp(-minutes_off / self.build_min) if self.build_min else 0.0


@dataclass(frozen=True)
class Crew:
    """A crew that begins somewhere, or late. Any other needs only its name on a load."""

    name: str
    site: str | None = None
    """Where it stands at first. Without one, its first job takes no travel."""
    ready_min: float = 0.0
    """When it can set out."""


@dataclass(frozen=True)
class Trip:
    """The time that a crew takes from one site to another, and back unless that is given too."""

    from_site: str
    to_site: str
    minutes: float


@dataclass(frozen=True)
class Load:
    """A feeder or group of customers that is off."""

    name: str
    mw: float
    cost: tuple[tuple[str, float], ...]
    """(curve name, share) pairs; the shares sum to 1."""
    tripped_at_min: float = 0.0
    priority: int = 1
    rank: float | None = None
    whole: bool = False
    switch_min: float = 0.0
    crew: str | tuple[str, ...] | None = None
    """The crew that works its breaker, or several of which any one will do."""
    after: tuple[str, ...] = ()
    cold_load: ColdLoad | None = None
    bus: str | None = None
    mvar: float = 0.0
    customers: float | None = None
    """How many it serves. Only the reported figures depend on it."""
    site: str | None = None
    """Where its breaker is."""
    due_min: float | None = None
    """When all of it must be back."""

    @property
    def crews(self) -> tuple[str, ...]:
        """The crews that may work its breaker, whether there are none, one or several."""
        crew = self.crew
        return () if crew is None else (crew,) if isinstance(crew, str) else crew

    @property
    def last_min(self) -> float:
        """The last minute at which a piece of it is in time."""
        return math.inf if self.due_min is None else self.due_min + MINUTE_TOLERANCE

    def is_late(self, minute: float | None) -> bool:
        """Whether a piece that closes at `minute`, or never if None, misses the deadline."""
        return (math.inf if minute is None else minute) > self.last_min

    def demand_mw(self, mw: float, minute: float) -> float:
        """What `mw` of this load draws at the moment when it closes at `minute`."""
        if self.cold_load is None:
            return mw
        return mw * (1 + self.cold_load.excess(minute - self.tripped_at_min))


@dataclass(frozen=True)
class Cranking(Load):
    """A unit's start as the load that it is until the unit synchronises. Its wait costs nothing."""

    unit: Generator = field(kw_only=True)

    @classmethod
    def of(cls, unit: Generator) -> "Cranking":
        """Its `priority` and `rank` put it where a list has it: first, and by its deadline."""
        given = START_OF + unit.name, unit.crank_mw, (), unit.tripped_at_min, -(2**31), unit.due_min
        return cls(*given, whole=True, bus=unit.bus, due_min=unit.due_min, unit=unit)

    @property
    def ready_min(self) -> float:
        """Before which the unit cannot be started."""
        return self.unit.tripped_at_min + self.unit.restart_wait_min


class _Curves(Mapping[str, Curve]):
    """A read-only mapping that, unlike a mapping proxy, can be hashed and pickled."""

    def __init__(self, curves: Mapping[str, Curve]) -> None:
        self._curves = dict(curves)

    def __getitem__(self, name: str) -> Curve:
        return self._curves[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._curves)

    def __len__(self) -> int:
        return len(self._curves)

    def __hash__(self) -> int:
        return hash(frozenset(self._curves.items()))

    def __repr__(self) -> str:
        return repr(self._curves)


@dataclass(frozen=True)
class Scenario:
    """The system just after a fault. `relight.load` builds one and checks it."""

    name: str
    generators: tuple[Generator, ...]
    """Without any, there is all the power that the loads need."""
    loads: tuple[Load, ...]
    costs: Mapping[str, Curve]
    currency: str = ""
    description: str = ""
    start_min: float = 0.0
    """When the computation starts (t_ers)."""
    block_mw: float | None = None
    """The size that loads are cut into (Δ)."""
    horizon_min: float | None = None
    settle_min: float = 0.0
    max_step_fraction: float | None = None
    price_year: int | None = None
    network: Network | None = None
    patience_min: float = 5.0
    """How long the method `ranked` waits for a piece that is higher on the list."""
    fault_at: str | None = None
    """The clock time of minute 0 in ISO 8601, with or without its date."""
    reserve_fraction: float = 0.0
    """Supply must cover this share more than the demand."""
    crews: tuple[Crew, ...] = ()
    travel: tuple[Trip, ...] = ()
    nominal_hz: float | None = None
    """With it, the dip of each step is found."""
    max_dip_hz: float | None = None
    max_rocof_hz_per_s: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.costs, _Curves):
            object.__setattr__(self, "costs", _Curves(self.costs))

    @cached_property
    def load_named(self) -> Mapping[str, Load]:
        """The loads by name."""
        return {load.name: load for load in self.loads}

    @cached_property
    def crankings(self) -> Mapping[str, Cranking]:
        """The starts that a plan may make, by their names: "start of G1" for the unit G1."""
        starts = [Cranking.of(unit) for unit in self.generators if unit.needs_cranking]
        return {start.name: start for start in starts}

    @cached_property
    def action_named(self) -> Mapping[str, Load]:
        """All that an order can name: the loads and the starts."""
        return {**self.load_named, **self.crankings} if self.crankings else self.load_named

    @cached_property
    def crew_named(self) -> Mapping[str, Crew]:
        """Every crew by name: those of `crews`, then those that only the loads name."""
        found = {crew.name: crew for crew in self.crews}
        named = dict.fromkeys([name for load in self.loads for name in load.crews])
        return found | {name: Crew(name) for name in named if name not in found}

    @cached_property
    def trips(self) -> Mapping[tuple[str, str], float]:
        """The minutes of each (from, to) pair of sites that `travel` covers."""
        back = {(trip.to_site, trip.from_site): trip.minutes for trip in self.travel}
        return back | {(trip.from_site, trip.to_site): trip.minutes for trip in self.travel}

    def travel_min(self, from_site: str | None, to_site: str | None) -> float:
        """A trip's minutes. Within a site, or where either is unknown, it takes none."""
        if from_site is None or to_site is None or from_site == to_site:
            return 0.0
        return self.trips[from_site, to_site]

    @property
    def is_secure(self) -> bool:
        """Whether pickups wait for a secure dispatch."""
        return self.network is not None and self.network.dispatch == SECURE

    def sets(self, key: str) -> bool:
        """Whether a key is in use, at the top level or by any load or unit."""
        of_loads, of_units = key in Load.__dataclass_fields__, key in Generator.__dataclass_fields__
        if not of_loads and not of_units:
            return bool(getattr(self, key) != getattr(Scenario, key))
        read = attrgetter(key)
        return any(map(read, self.loads * of_loads)) or any(map(read, self.generators * of_units))

    def piece_sizes(self, load: Load) -> list[float]:
        """What each breaker operation of `load` closes: its blocks, then what is left over."""
        block = self.block_mw
        if block is None or load.whole:
            return [load.mw]
        count = round(load.mw / block)
        if count and abs(load.mw - count * block) <= mw_tolerance(load.mw):
            return [block] * count
        count = int(load.mw / block)
        return [block] * count + [_without_dust(load.mw - count * block, load.mw)]

    def loss(self, load: Load, mw: float, minute: float) -> float:
        """What `mw` of `load` has cost when it comes back at `minute`."""
        duration = minute - load.tripped_at_min
        per_mw = 0.0
        for name, share in load.cost:
            per_mw += share * self.costs[name](duration)
        return mw * per_mw


def _without_dust(rest_mw: float, whole_mw: float) -> float:
    """What is left of a load as it would be typed: 0.1 and not 0.09999999999999987."""
    return round(rest_mw, 12 + max(0, -math.floor(math.log10(whole_mw))))
