"""Draws one sample: what is so, and what the planners take to be so."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

from restoration import Generator, RelightError, Scenario
from scenarios.limits import MOST_PIECES, too_many
from scenarios.studies.model import Study, Surprise, Variation
from scenarios.studies.surprises import SURPRISES
from scenarios.studies.targets import Draft
from sim.studies.sampling import stream
from sim.studies.sampling.faults import FaultModel


@dataclass
class Draw:
    """One draw of everything that is uncertain."""

    true: Scenario
    believed: Scenario
    """The very same object as `true` if nothing is hidden in it."""
    inputs: list[float] = field(default_factory=list)
    """What was drawn, in the order of `Sampler.inputs`."""
    out_of_range: list[int] = field(default_factory=list)
    """The places in `inputs` whose first draw was out of range."""
    failed_starts: dict[str, Sequence[float]] = field(default_factory=dict)
    stuck: dict[str, float] = field(default_factory=dict)

    @property
    def is_as_believed(self) -> bool:
        """Whether nothing is hidden, and no surprise strikes."""
        return self.true is self.believed and not self.failed_starts and not self.stuck

    def in_hindsight(self) -> Scenario:
        """The sample as a plain scenario, in which breakers that would stick are freed at once."""
        if not self.failed_starts and not self.stuck:
            return self.true
        units = list(self.true.generators)
        for place, unit in enumerate(units):
            if pauses := self.failed_starts.get(unit.name):
                units[place] = _failing(unit, pauses)
        loads = [
            replace(o, switch_min=o.switch_min + self.stuck[o.name]) if o.name in self.stuck else o
            for o in self.true.loads
        ]
        return replace(self.true, generators=tuple(units), loads=tuple(loads))


def _failing(unit: Generator, pauses: Sequence[float]) -> Generator:
    """A unit whose one warm-up is as long as all its tries, whenever it is started."""
    if not unit.needs_cranking and not unit.warm_up_table:
        lost = sum(pauses) + len(pauses) * unit.warm_up_min
        return replace(unit, hot_start_min=unit.hot_start_min + lost)
    tries, paused = 1 + len(pauses), sum(pauses)
    return replace(
        unit,
        hot_start_min=tries * unit.hot_start_min + paused,
        cold_extra_min=tries * unit.cold_extra_min,
        warm_up_table=tuple((off, tries * it + paused) for off, it in unit.warm_up_table),
    )


class Sampler:
    """Draws any sample, from the study's seed and the sample's index alone."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._hides = any(not variation.known for variation in study.variations)
        self._resizes = any(
            v.target.key == "block_mw" or v.target.field == ("mw",) for v in study.variations
        )
        self._faults = FaultModel(study.faults, study.scenario) if study.faults else None
        self.inputs = [str(variation.target) for variation in study.variations]
        """The names of what is drawn."""
        self.idle = {f"{s.kind}.{s.name}": _harmless(s) for s in study.surprises}
        """For a surprise or a trip, the input's value when it does not happen."""
        self._width = self.fault_place = 2 * len(study.variations)
        self.variation_places = range(0, self._width, 2)
        """Where each one's uniform numbers begin."""
        if self._faults:
            trips = [f"tripped.{unit.name}" for unit in study.scenario.generators]
            self.inputs += [*trips, "lost_mw", "shed_mw"]
            self.idle |= dict.fromkeys(trips, 0.0)
            self._width += self._faults.width
        self.inputs += [f"{surprise.kind}.{surprise.name}" for surprise in study.surprises]
        widths = [3 * surprise.most_failures for surprise in study.surprises]
        *self.surprise_places, self._width = accumulate(widths, initial=self._width)

    def draw(self, index: int) -> Draw:
        """The numbers in the file's order, then the fault, then the surprises.

        Raises:
            RelightError: A draw is out of range and its rule is to fail, or makes too many pieces.
        """
        study = self._study
        uniforms = stream.uniforms(study.seed, range(index, index + 1), self._width)[0].tolist()
        drawn = Draw(study.scenario, study.scenario)
        true = Draft(study.scenario)
        believed = Draft(study.scenario) if self._hides else None
        for variation, place in zip(study.variations, self.variation_places, strict=True):
            drafts = [true, believed] if believed and variation.known else [true]
            _vary(drawn, variation, drafts, uniforms[place], uniforms[place + 1])
        drawn.true = true.scenario()
        drawn.believed = believed.scenario() if believed else drawn.true
        if self._faults:
            outage = self._faults.draw(drawn.true, uniforms[self.fault_place :])
            drawn.inputs += [float(u.name in outage.tripped) for u in drawn.true.generators]
            drawn.inputs += [outage.lost_mw, outage.shed_mw]
            drawn.true = outage.strike(drawn.true)
            drawn.believed = outage.strike(drawn.believed) if believed else drawn.true
        for surprise, place in zip(study.surprises, self.surprise_places, strict=True):
            _befall(drawn, surprise, uniforms[place : place + 3 * surprise.most_failures])
        if self._resizes:
            _check_pieces(drawn.true)
        return drawn


def _check_pieces(scenario: Scenario) -> None:
    block_mw = scenario.block_mw
    if block_mw and sum(o.mw for o in scenario.loads if not o.whole) > MOST_PIECES * block_mw:
        raise RelightError(f"the scenario as drawn {too_many('pieces', MOST_PIECES)}")


def _vary(
    drawn: Draw, variation: Variation, drafts: list[Draft], first: float, second: float
) -> None:
    low, high, unit = variation.limits(drafts[0])
    for draft in drafts[1:]:
        other_low, other_high, _ = variation.limits(draft)
        low, high = max(low, other_low), min(high, other_high)
    try:
        value, outside = variation.quantity.draw(first, second, low, high)
    except ValueError as error:
        raise RelightError(f"{variation.target}: {error}") from None
    for draft in drafts:
        variation.target.write(draft, unit * value)
    if outside:
        drawn.out_of_range.append(len(drawn.inputs))
    drawn.inputs.append(unit * value)


def _harmless(surprise: Surprise) -> float:
    """The size that changes nothing."""
    return float(SURPRISES[surprise.kind].size == "factor")


def _befall(drawn: Draw, surprise: Surprise, uniforms: Sequence[float]) -> None:
    """Let a surprise strike or not. The input is its size, or else the harmless one."""
    kind, name = SURPRISES[surprise.kind], surprise.name
    struck = None
    if uniforms[0] < surprise.probability:
        struck = next((o for o in getattr(drawn.true, kind.section) if o.name == name), None)
    if struck is None or (kind.needs == "tripped" and not struck.tripped):
        drawn.inputs.append(_harmless(surprise))
        return
    sizes = []
    for at in range(0, len(uniforms), 3):
        if uniforms[at] >= surprise.probability:
            break
        try:
            size, outside = surprise.size.draw(
                uniforms[at + 1], uniforms[at + 2], kind.low, kind.high
            )
        except ValueError as error:
            raise RelightError(f"{surprise.kind}.{name}: {error}") from None
        sizes.append(size)
        if outside:
            drawn.out_of_range.append(len(drawn.inputs))
    if surprise.kind == "failed_start":
        drawn.failed_starts[name] = sizes
    elif surprise.kind == "stuck_breaker":
        drawn.stuck[name] = sizes[0]
    elif kind.change:
        changed = kind.change(struck, sizes[0])
        parts: Any = tuple(changed if o is struck else o for o in getattr(drawn.true, kind.section))
        drawn.true = replace(drawn.true, **{kind.section: parts})
    drawn.inputs.append(len(sizes) if surprise.kind == "failed_start" else sizes[0])
