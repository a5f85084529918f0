"""The report on what would help most."""

from collections.abc import Mapping

from scenarios.reading import Reading
from sim.report.pages import readings
from sim.report.pages.html import Page, Picture, Section, Table
from sim.report.wording import levers as wording
from sim.report.wording.assumptions import assumptions
from sim.report.wording.formats import costs_in
from sim.report.wording.readings import caution
from sim.results import levers as verdicts
from sim.results.levers import Ranking
from sim.results.money import money
from sim.results.provenance import digest, version

MOST_ROWS = 300
FILE = "levers.csv"
_CAPTION = "A bar is a saving that is proved. A line is the range in which the true saving lies."


def page(ranking: Ranking, pictures: Mapping[str, str], reading: Reading) -> Page:
    """The report, with `pictures` as SVG by name."""
    scenario, plan = ranking.scenario, ranking.plan
    header, rows = wording.table(ranking)
    lead = (
        "Each lever is planned again by itself, so savings do not add up. Neither what it costs to "
        "make nor how likely this fault is has a part in them." + costs_in(scenario.currency)
    )
    note = f"{FILE} has every lever, with the --set options that make it."
    shown = [Picture(name, svg, _CAPTION) for name, svg in pictures.items()]
    left, sizes = list(wording.not_reached(ranking, MOST_ROWS)), list(wording.sizes(ranking))
    facts = [("Relight version", version()), ("Input digest", f"SHA-256 {digest(scenario)}")]
    sections = [
        shown and Section("plots", "The savings", pictures=shown),
        rows
        and Section(
            "levers", "The ranking", lead, table=Table(header, rows[:MOST_ROWS]), note=note
        ),
        left and Section("not-reached", "Not reached", left[0].partition(": ")[2]),
        sizes and Section("sizes", "The steps", points=sizes),
        Section("assumptions", "Assumptions", points=list(assumptions(scenario))),
        *readings.sections(reading),
        Section("repeat", "To repeat this result", facts=facts),
    ]
    saving, count = ranking.of(verdicts.SAVES), f"of {len(ranking.levers):,}"
    figures = [
        ("Cost without a lever", money(plan.cost), scenario.currency),
        (
            "Largest saving",
            money(saving[0].saving or 0.0, plan.cost) if saving else "–",
            scenario.currency,
        ),
        ("Levers that save", f"{len(saving):,}", count),
        ("Levers reached", f"{len(rows):,}", count),
    ]
    return Page(
        "What would help most",
        scenario.name,
        scenario.description,
        [*wording.answer(ranking), *caution(reading)],
        not left,
        figures,
        [section for section in sections if isinstance(section, Section)],
    )
