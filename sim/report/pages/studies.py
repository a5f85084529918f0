"""The report on a study."""

from collections.abc import Iterator, Mapping

from sim.report.pages.html import Page, Picture, Section, Table, render
from sim.report.wording import studies as wording
from sim.report.wording.appraisals import EXPLAINED, the
from sim.report.wording.formats import costs_in, percent, rounded
from sim.report.wording.studies import LABELS, with_error
from sim.results.provenance import version
from sim.studies.result import StudyResult

MOST_LOADS = 30

_CAPTIONS = {
    "fan": "What the outage has cost by each minute, and how widely that differs among samples.",
    "exceedance": "How often a restoration costs at least a given amount. The grey line is 5 %.",
    "convergence": "The estimate as samples are added. Four times as many halve the interval.",
    "drivers": "A bar to the right: the larger that number, the higher the cost. To the left: the "
    "lower. A slow ramp is drawn as a factor on the rate, so there larger means faster.",
}
_METHODS = {
    "fixed": EXPLAINED[LABELS["fixed"]],
    "ranked": f"{EXPLAINED[LABELS['ranked']]} It goes by what is known at the start.",
    "bnb": "Planned once is the cheapest order by what is known at the start.",
    "replan": "Replanned orders the remaining loads again at each surprise.",
    "hindsight": "Hindsight knows every surprise in advance, which no dispatcher does.",
}


def page(result: StudyResult, pictures: Mapping[str, str]) -> Page:
    """The report, with `pictures` as SVG by name."""
    about, cautions = result.about, list(wording.cautions(result))
    money = costs_in(about.currency)
    money += " All figures but the plain mean are given a trip." * (result.trip_chance is not None)
    shown = [Picture(name, svg, _CAPTIONS[name]) for name, svg in pictures.items()]
    sections = [Section("cautions", "Read this first", points=cautions)] * bool(cautions)
    if len(result.failures) < result.samples:
        sections += [Section("plots", "The spread of the cost", pictures=shown)] * bool(shown)
        sections += _figure_sections(result, money)
    facts = [
        ("Relight version", " and ".join(dict.fromkeys([about.version, version()]))),
        ("Scenario", about.scenario),
        ("Input digest", f"SHA-256 {about.digest}"),
        ("Seed", str(about.seed)),
        (
            "Samples",
            f"{result.samples:,}; samples.csv lists them, and --replay N shows one in full",
        ),
    ]
    sections += [
        Section("assumptions", "Assumptions", points=about.assumptions),
        Section("repeat", "To repeat this result", facts=facts),
    ]
    return Page(
        "Monte Carlo study",
        about.name,
        about.description,
        wording.answer(result),
        not result.failures,
        list(_figures(result)),
        sections,
    )


def excerpt(result: StudyResult) -> str:
    """The answer and the costs, as HTML for a notebook."""
    return render(
        "excerpt.html",
        title=result.about.name,
        answer=wording.answer(result),
        table=Table(*wording.costs(result)),
        notes=list(wording.cautions(result)),
    )


def _figures(result: StudyResult) -> Iterator[tuple[str, str, str]]:
    method, currency = wording.leading(result), result.about.currency
    summary = result.methods[method]
    if summary.mean is None:
        return
    given = wording.given(result)
    yield f"Mean cost{given}", rounded(summary.mean), currency
    if result.trip_chance is not None:
        yield "Chance of a trip", f"{result.trip_chance:.3g}", ""
        yield "Plain mean cost", rounded(summary.plain_mean), currency
    if (change := wording.saving(result)) and change.share is not None:
        name = "More than" if change.share > 1e-9 else "Saved over"
        share, size = percent(round(abs(change.share), 9)), rounded(abs(change.mean or 0))
        yield f"{name} {the(LABELS[change.baseline])}", share, f"{size} {currency}"
    yield f"In the worst 5 %{given}", rounded(summary.cvar95), currency
    yield f"Mean unserved energy{given}", rounded(summary.unserved_mwh), "MWh"


def _figure_sections(result: StudyResult, money: str) -> Iterator[Section]:
    yield Section(
        "methods",
        "Cost by method",
        " ".join(_METHODS[name] for name in result.methods) + money,
        table=Table(*wording.costs(result)),
        note="One sample in twenty costs more than the 95th percentile. CVaR 95 is their mean.",
    )
    if result.differences:
        lead = "Methods meet the same draws, so a difference is surer than either mean."
        lead += f" A negative one is a saving.{money}"
        table = Table(*wording.differences(result))
        yield Section("differences", "Differences between methods", lead, table=table)
    lead = f"Means{wording.given(result)}, with their standard errors."
    yield Section("service", "Energy and time", lead, table=Table(*wording.service(result)))
    if count := len(result.about.deadlines):
        yield Section(
            "deadlines",
            "Missed deadlines",
            f"The share of the samples{wording.given(result)} in which a load or a start came "
            "too late, or not at all. The costs above charge nothing extra for that.",
            table=Table(*wording.deadlines(result, MOST_LOADS)),
            note=f"summary.json has all {count:,} deadlines." * (count > MOST_LOADS),
        )
    yield _loads(result, money)


def _loads(result: StudyResult, money: str) -> Section:
    method = wording.leading(result)
    methods = list(dict.fromkeys([method, result.baseline or method]))
    rows = {(row.method, row.load): row for row in result.loads}
    names = sorted(result.about.loads, key=lambda name: -(rows[method, name].cost or 0))
    header, cells = ["Load"], [[name] for name in names[:MOST_LOADS]]
    for each in methods:
        header += [f">Minutes off, {LABELS[each]}", f">Cost, {LABELS[each]}"]
        for line in cells:
            row = rows[each, line[0]]
            line.append(with_error(row.outage_min, row.outage_min_stderr))
            line.append(with_error(row.cost, row.cost_stderr))
    return Section(
        "loads",
        "Cost by load",
        "Means with their standard errors, the dearest first. A sample in which a load stays on "
        f"counts as 0.{money}",
        table=Table(header, cells),
        note=f"load-means.csv has all {len(names):,} loads." * (len(names) > MOST_LOADS),
    )
