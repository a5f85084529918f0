"""What a study draws, in sentences for a report."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from scenarios.studies.model import Faults, Study
from scenarios.studies.surprises import SURPRISES
from sim.report.wording.assumptions import assumptions
from sim.report.wording.formats import listing
from sim.results.labels import BASELINES
from sim.studies.store.manifest import loads_with_deadlines


def study_assumptions(study: Study) -> Iterator[str]:
    """One sentence for each thing that is drawn, and then the scenario's."""
    if study.changes:
        yield f"The scenario was changed with --set. {'; '.join(study.changes[:50])}" + (
            "; and more." if study.changes[50:] else "."
        )
    if study.faults:
        yield from _of_faults(study.faults, [unit.name for unit in study.scenario.generators])
    alike = groupby(study.variations, lambda v: (v.quantity, v.known, v.relative, v.target.field))
    for (quantity, known, relative, _), group in alike:
        names = [str(variation.target) for variation in group]
        yield (
            f"{listing(names, 3)}{', each by itself' * (len(names) > 1)}: "
            f"{'the usual value times a factor that is ' * relative}{quantity}. "
            f"The planner {'knows' if known else 'does not know'} the draw."
        )
    for surprise, struck in groupby(study.surprises, lambda s: replace(s, name="")):
        what = SURPRISES[surprise.kind].words.format(surprise.size)
        again = f", up to {surprise.most_failures} times" * (surprise.most_failures > 1)
        names = [each.name for each in struck]
        yield (
            f"{listing(names)}: with probability {surprise.probability:g}"
            f"{' each' * (len(names) > 1)}{again}, {what}."
        )
    if "replan" in study.methods:
        yield (
            f"When replanning, whatever is overdue is expected in {study.overdue_min:g} minutes, "
            "or in as long again if it is later than that."
        )
    if set(study.methods) - set(BASELINES):
        yield (
            f"Each plan is searched for up to {study.node_limit:,} nodes, and counts as proved "
            f"within {100 * study.gap:g} % of the optimum."
            + " Priority levels bind the baselines only."
            * study.ignore_priority
        )
        if loads_with_deadlines(study):
            yield (
                "If no order keeps all deadlines, they are taken earliest first, and each that "
                "cannot be kept beside those before it is given up. It then goes by cost alone."
            )
    if study.scenario.sets("crank_mw") and (
        study.surprises or not all(v.known for v in study.variations)
    ):
        yield (
            "If the units that were started can never take an order's next action, another is "
            "started ahead of it: the next in that order, or else the one that is due first."
        )
    yield from assumptions(study.scenario)


def _of_faults(faults: Faults, units: Sequence[str]) -> Iterator[str]:
    chances = faults.probabilities
    each = listing([f"{name} {chance:g}" for name, chance in zip(units, chances, strict=True)], 12)
    if faults.trip_count:
        odds = "all equally likely" if len(set(chances)) == 1 else f"by their chances: {each}"
        yield f"Exactly {faults.trip_count} of the {len(units)} units trip, {odds}."
    else:
        each = f"{chances[0]:g}" if len(set(chances)) == 1 else each
        only = " Only faults in which something trips are drawn." * faults.at_least_one
        yield f"Units trip independently, with probability {each}.{only}"
    for group in faults.groups:
        when = "whenever one of them does"
        if group.probability is not None:
            when = f"with probability {group.probability:g}"
        yield f"{listing(group.units)} trip together {when}."
    order = "in random order"
    if faults.shed_order is not None:
        order = f"in the order {listing(faults.shed_order, 12)}"
    pieces = "exactly" if faults.shed_exactly else "in whole blocks or feeders"
    yield f"Load is shed {order}, to make up for the lost output {pieces}."
