"""A ranking of improvements in sentences and rows, for the terminal and the report alike."""

import shlex
from collections import Counter
from collections.abc import Iterator

from scenarios.reading import typed
from sim.report.wording.formats import Grid, counted, listing, percent
from sim.results import levers as verdicts
from sim.results.levers import Lever, Ranking
from sim.results.money import amount, money

WIDE = 0.05
"""The answer has a saving's range if that is wider than this share of it."""


def answer(ranking: Ranking) -> list[str]:
    """What helps most, what it is held against, and what was left open."""
    plan, currency, saving = ranking.plan, ranking.scenario.currency, ranking.of(verdicts.SAVES)
    first = "No lever is proved to save anything."
    if not ranking.levers:
        first = "The scenario has no lever of these kinds."
    elif saving:
        best = saving[0]
        size = amount(best.saving or 0.0, currency, plan.cost)
        share, low, high = _share(ranking, best), best.at_least or 0.0, best.at_most or 0.0
        if high - low > WIDE * high:
            size = f"about {size}"
            share += f"; from {money(low, plan.cost)} to {money(high, plan.cost)}"
        most = "most" + " of those reached" * bool(ranking.of(verdicts.NOT_REACHED))
        first = f"{best.label}: that saves {most}, {size} ({share})."
        if rivals := [it for it in ranking.levers[1:] if (it.at_most or 0) > (best.at_least or 0)]:
            first += f" Within the gaps, {counted(len(rivals), 'other lever')} may save as much."
    proof = (
        "proved the least"
        if plan.status == "optimal"
        else f"with a gap of {percent(plan.gap or 0)}"
    )
    base = f"Without any lever the cost is {amount(plan.cost, currency)}, {proof}."
    return [first, base, *_left_open(ranking)]


def _left_open(ranking: Ranking) -> Iterator[str]:
    if unclear := ranking.of(verdicts.UNCLEAR):
        yield f"For {counted(len(unclear), 'lever')} the gaps leave open whether there is a saving."
    if left := ranking.of(verdicts.NOT_REACHED):
        cause = "Ctrl-C" if ranking.stopped_by == "interrupt" else "The time limit"
        kinds = [f"{count:,} {kind}" for kind, count in Counter(it.kind for it in left).items()]
        yield (
            f"{cause} left {len(left):,} of {counted(len(ranking.levers), 'lever')} not reached "
            f"({', '.join(kinds)}); give a longer --time-limit, or --only one kind."
        )


def not_reached(ranking: Ranking, most: int) -> Iterator[str]:
    """Their names."""
    if left := [lever.label for lever in ranking.of(verdicts.NOT_REACHED)]:
        yield f"Not reached: {listing(left, most)}."


def _share(ranking: Ranking, lever: Lever) -> str:
    return percent((lever.saving or 0.0) / abs(ranking.plan.cost)) if ranking.plan.cost else "–"


def table(ranking: Ranking) -> Grid:
    """The levers that were reached."""
    like, rows = ranking.plan.cost, []
    for number, lever in enumerate(ranking.of(*verdicts.VERDICTS[:-1]), start=1):
        figures = [money(lever.saving, like), _share(ranking, lever)] if lever.saving else ["–"] * 2
        ends = ["–" if end is None else money(end, like) for end in (lever.at_least, lever.at_most)]
        rows.append((str(number), lever.label, *figures, *ends, lever.verdict))
    return (">#", "Lever", ">Saving", ">Share", ">At least", ">At most", "Verdict"), rows


def sizes(ranking: Ranking) -> Iterator[str]:
    """What each kind of lever that was tried is, with its step size and the option that sets it."""
    sooner, faster, remote, stronger, lighter, looser = ranking.sizes
    meanings = {
        "restart": f"A restart begins {sooner:g} min sooner, so the unit has also cooled less "
        "(--sooner).",
        "ramp": f"A ramp is {100 * faster:g} % faster (--faster).",
        "crew": "One more crew begins where and when the one that it is like does. One for any "
        "breaker begins as the first to be ready does.",
        "remote": f"A remote breaker needs no crew, and at most {remote:g} min (--remote).",
        "level": "The loads of a level that is dropped join the next.",
        "deadline": "A deadline is dropped whole.",
        "branch": f"A binding branch is rated {100 * stronger:g} % higher, at the same impedance "
        "(--stronger).",
        "self-start": "A unit that starts by itself needs no cranking and has no deadline. Its "
        "restart begins as soon as its restart wait is over.",
        "cranking": f"Cranking takes {100 * lighter:g} % less power (--lighter).",
        "warm-up": f"A cranked unit's warm-up is {sooner:g} min shorter, whenever it is started "
        "(--sooner).",
        "frequency": f"A limit on frequency is {100 * looser:g} % wider (--looser).",
    }
    yield from (meanings[kind] for kind in meanings if kind in {it.kind for it in ranking.levers})


def as_options(lever: Lever) -> str:
    """The lever as it would be typed after `relight run SCENARIO`."""
    return " ".join(
        shlex.quote(word)
        for path, value in lever.changes.items()
        for word in ("--set", f"{path}={typed(value)}")
    )
