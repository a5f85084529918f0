"""Draws one sample's world: what is so, and what the planners take to be so."""

import hashlib
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from restoration import Generator, Load, RelightError, Scenario
from scenarios.limits import MOST_PIECES, too_many
from scenarios.studies.model import SURPRISES, Study, Surprise, Variation
from scenarios.studies.targets import Draft
from sim.studies.faults import FaultModel


@dataclass
class World:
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

    def in_hindsight(self) -> Scenario:
        """The world as a plain scenario, in which breakers that would stick are freed at once."""
        if not self.failed_starts and not self.stuck:
            return self.true
        units = list(self.true.generators)
        for place, unit in enumerate(units):
            if pauses := self.failed_starts.get(unit.name):
                lost = sum(pauses) + len(pauses) * unit.warm_up_min
                units[place] = replace(unit, hot_start_min=unit.hot_start_min + lost)
        loads = [
            replace(o, switch_min=o.switch_min + self.stuck[o.name]) if o.name in self.stuck else o
            for o in self.true.loads
        ]
        return replace(self.true, generators=tuple(units), loads=tuple(loads))


class Sampler:
    """Gives the world of any sample, from the study's seed and the sample's index alone."""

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
        self._width = 2 * len(study.variations)
        if self._faults:
            trips = [f"tripped.{unit.name}" for unit in study.scenario.generators]
            self.inputs += [*trips, "lost_mw", "shed_mw"]
            self.idle |= dict.fromkeys(trips, 0.0)
            self._width += self._faults.width
        self.inputs += [f"{surprise.kind}.{surprise.name}" for surprise in study.surprises]
        self._width += sum(3 * surprise.most_failures for surprise in study.surprises)

    def draw(self, index: int) -> World:
        """The numbers in the file's order, then the fault, then the surprises.

        Raises:
            RelightError: A draw is out of range and its rule is to fail, or makes too many pieces.
        """
        study = self._study
        uniforms = _stream(study.seed, index, self._width)
        world = World(study.scenario, study.scenario)
        true = Draft(study.scenario)
        believed = Draft(study.scenario) if self._hides else None
        for place, variation in enumerate(study.variations):
            drafts = [true, believed] if believed and variation.known else [true]
            _vary(world, variation, drafts, uniforms[2 * place], uniforms[2 * place + 1])
        world.true = true.scenario()
        world.believed = believed.scenario() if believed else world.true
        used = 2 * len(study.variations)
        if self._faults:
            outage = self._faults.draw(world.true, uniforms[used:])
            used += self._faults.width
            world.inputs += [float(u.name in outage.tripped) for u in world.true.generators]
            world.inputs += [outage.lost_mw, outage.shed_mw]
            world.true = outage.strike(world.true)
            world.believed = outage.strike(world.believed) if believed else world.true
        for surprise in study.surprises:
            _befall(world, surprise, uniforms[used : used + 3 * surprise.most_failures])
            used += 3 * surprise.most_failures
        if self._resizes:
            _check_pieces(world.true)
        return world


def _stream(seed: int, index: int, count: int) -> list[float]:
    """Uniform numbers strictly within (0, 1): the SHAKE-128 of (seed, index), 52 bits at a time.

    A standard fixes the bits, so no release of a library can change a stored study's draws.
    """
    bits = hashlib.shake_128(struct.pack("<QQ", seed, index)).digest(8 * count)
    return [((word >> 12) + 0.5) * 2.0**-52 for word in struct.unpack(f"<{count}Q", bits)]


def _check_pieces(scenario: Scenario) -> None:
    block_mw = scenario.block_mw
    if block_mw and sum(o.mw for o in scenario.loads if not o.whole) > MOST_PIECES * block_mw:
        raise RelightError(f"the scenario as drawn {too_many('pieces', MOST_PIECES)}")


def _vary(
    world: World, variation: Variation, drafts: list[Draft], first: float, second: float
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
        world.out_of_range.append(len(world.inputs))
    world.inputs.append(unit * value)


def _harmless(surprise: Surprise) -> float:
    """The size that changes nothing."""
    return float(SURPRISES[surprise.kind].size == "factor")


def _befall(world: World, surprise: Surprise, uniforms: Sequence[float]) -> None:
    """Let a surprise strike or not. The input is its size, or else the harmless one."""
    kind, name = SURPRISES[surprise.kind], surprise.name
    struck = None
    if uniforms[0] < surprise.probability:
        struck = next((o for o in getattr(world.true, kind.section) if o.name == name), None)
    if struck is None or (surprise.kind in ("late_restart", "failed_start") and not struck.tripped):
        world.inputs.append(_harmless(surprise))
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
            world.out_of_range.append(len(world.inputs))
    if surprise.kind == "failed_start":
        world.failed_starts[name] = sizes
    elif surprise.kind == "stuck_breaker":
        world.stuck[name] = sizes[0]
    else:
        changed = _changed(struck, surprise.kind, sizes[0])
        parts: Any = tuple(changed if o is struck else o for o in getattr(world.true, kind.section))
        world.true = replace(world.true, **{kind.section: parts})
    world.inputs.append(len(sizes) if surprise.kind == "failed_start" else sizes[0])


def _changed(part: Generator | Load, kind: str, size: float) -> Generator | Load:
    if isinstance(part, Load):
        cold = part.cold_load
        return replace(part, cold_load=cold and replace(cold, peak=1 + (cold.peak - 1) * size))
    if kind == "late_restart":
        return replace(part, restart_wait_min=part.restart_wait_min + size)
    return replace(
        part,
        ramp_mw_per_min=part.ramp_mw_per_min and part.ramp_mw_per_min * size,
        ramp_curve=tuple((minute / size, mw) for minute, mw in part.ramp_curve),
    )
