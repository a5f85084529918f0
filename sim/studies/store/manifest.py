"""What identifies a study, and labels its stored samples."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from restoration.model import START_OF
from scenarios.studies.model import Study
from sim.results.provenance import digest, version
from sim.studies.sampling.faults import trip_chance
from sim.studies.sampling.occurrences import Occurrence, occurrences
from sim.studies.sampling.sampler import Sampler


@dataclass(frozen=True)
class Manifest:
    """All that is needed, beside the samples, to report on a study without its files."""

    name: str
    description: str
    scenario: str
    currency: str
    seed: int
    methods: tuple[str, ...]
    inputs: tuple[str, ...]
    out_of_range: tuple[str, ...]
    """The rule of each input."""
    loads: tuple[str, ...]
    assumptions: tuple[str, ...]
    digest: str
    """Equal for two studies whose samples are the same, however many each asks for."""
    version: str
    trip_chance: float | None = None
    """The chance of any trip, if only faults with one are drawn."""
    occurrences: tuple[Occurrence, ...] = ()
    fault_at: str | None = None
    deadlines: tuple[str, ...] = ()
    """The loads and starts that have one."""

    @classmethod
    def of(cls, study: Study, assumptions: Iterable[str]) -> "Manifest":
        """The manifest of a study that is about to run."""
        scenario, inputs = study.scenario, Sampler(study).inputs
        rules = [variation.quantity.out_of_range for variation in study.variations]
        rules += [""] * (len(inputs) - len(rules) - len(study.surprises))
        rules += [surprise.size.out_of_range for surprise in study.surprises]
        return cls(
            name=study.name,
            description=study.description,
            scenario=scenario.name,
            currency=scenario.currency,
            seed=study.seed,
            methods=study.methods,
            inputs=tuple(inputs),
            out_of_range=tuple(rules),
            loads=tuple(scenario.load_named),
            assumptions=tuple(assumptions),
            digest=digest(replace(study, name="", samples=0, scenario=replace(scenario, name=""))),
            version=version(),
            trip_chance=trip_chance(study.faults) if study.faults else None,
            occurrences=tuple(occurrences(study)),
            fault_at=scenario.fault_at,
            deadlines=loads_with_deadlines(study),
        )


def loads_with_deadlines(study: Study) -> tuple[str, ...]:
    """The loads and the starts that have a deadline, or for which one is drawn."""
    scenario, drawn = study.scenario, {str(variation.target) for variation in study.variations}
    loads = [
        o.name
        for o in scenario.loads
        if o.due_min is not None or f"loads.{o.name}.due_min" in drawn
    ]
    starts = [
        START_OF + unit.name
        for unit in scenario.generators
        if (unit.tripped or study.faults)
        and (unit.crank_mw or f"generators.{unit.name}.crank_mw" in drawn)
        and (unit.due_min is not None or f"generators.{unit.name}.due_min" in drawn)
    ]
    return *loads, *starts
