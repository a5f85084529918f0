"""A study's figures as people read them, in the terminal and in the report alike."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from sim.report.wording.appraisals import the
from sim.report.wording.formats import Grid, counted, listing, percent, rounded
from sim.results.labels import BASELINES

if TYPE_CHECKING:
    from sim.studies.result import Difference, StudyResult

LABELS = {"bnb": "planned once", **BASELINES, "replan": "replanned", "hindsight": "hindsight"}
_RULES = {"redraw": "drawn again within it", "clip": "moved to its nearest end"}


def label(method: str) -> str:
    """A method's plain name, with the one that files use unless that is part of it."""
    return LABELS[method] if method in LABELS[method].split() else f"{LABELS[method]} ({method})"


def leading(result: "StudyResult") -> str:
    """The method that the answer is about: the best that a dispatcher could follow."""
    best = "replan", "bnb", result.baseline, *BASELINES, "hindsight"
    return next(method for method in best if method and method in result.methods)


def saving(result: "StudyResult") -> "Difference | None":
    """The leading method against the cheaper baseline."""
    pair = leading(result), result.baseline
    return next((change for change in result.differences if change[:2] == pair), None)


def given(result: "StudyResult") -> str:
    """What to add to the name of a figure, if only faults with a trip were drawn."""
    return "" if result.trip_chance is None else " given a trip"


def _span(ends: tuple[float, float] | None, like: float | None) -> str:
    return " to ".join(rounded(end, like) for end in ends) if ends else "n/a"


def _sure(ends: tuple[float, float] | None, like: float | None) -> str:
    return f" (95 % interval {_span(ends, like)})" if ends else ""


def answer(result: "StudyResult") -> list[str]:
    """The cost and its tail, the saving, and what is proved."""
    good = result.samples - len(result.failures)
    if not good:
        return [f"There is no result: all of {counted(result.samples, 'sample')} failed."]
    method = leading(result)
    summary, money = result.methods[method], f" {result.about.currency}".rstrip()
    how = {
        "replan": "planned by cost and again at each surprise",
        "bnb": "planned by cost",
        "fixed": "in fixed priority",
        "ranked": "by the ranked list",
        "hindsight": "planned with hindsight",
    }[method]
    sentences = [
        f"Over {counted(good, 'sample')}, a restoration {how} costs {rounded(summary.mean)}{money} "
        f"on average{given(result)}{_sure(summary.ci95, summary.mean)}, and "
        f"{rounded(summary.cvar95)} in the worst 5 %."
    ]
    if change := saving(result):
        baseline = the(LABELS[change.baseline])
        share = f" ({percent(abs(change.share))})" if change.share else ""
        side = "less" if (change.mean or 0) < 0 else "more"
        clear = change.ci95 and change.ci95[0] * change.ci95[1] > 0
        doubt = "" if clear else ", a difference that chance could explain"
        size = f"{rounded(abs(change.mean or 0))}{money}{share} {side} than"
        sentences.append(
            f"That is {size} {baseline}{doubt}."
            if abs(change.share or 0) > 1e-12
            else f"{baseline.capitalize()} costs the same."
        )
        if "ranked" not in result.methods:
            sentences.append('The baseline "ranked" was not among the methods, and may cost less.')
    sentences += _of_deadlines(result, method)
    if result.trip_chance is not None:
        plain = summary.plain_mean
        sentences.append(
            f"The chance of a trip is {result.trip_chance:.3g}, so the plain mean is "
            f"{rounded(plain)}{money}{_sure(summary.plain_ci95, plain)}."
        )
    planned = result.methods.values()
    plans, unproved = sum(s.plans for s in planned), sum(s.unproved for s in planned)
    if unproved:
        sentences.append(f"{unproved:,} of {counted(plans, 'plan')} stopped short of a proof.")
    elif plans:
        sentences.append("Every plan by cost was proved to be the cheapest for what was known.")
    if result.failures:
        sentences.append(f"{counted(len(result.failures), 'more sample')} failed.")
    return sentences


def _of_deadlines(result: "StudyResult", method: str) -> Iterator[str]:
    """A cost says nothing of them, so a cheap method may be a late one."""
    for name in dict.fromkeys([method, result.baseline or method]):
        late = result.methods[name].late
        missed = sorted((load for load in late if late[load]), key=lambda load: -late[load])
        loads = set(result.about.loads)
        shares = listing(
            [f"{'the ' * (o not in loads)}{o} in {percent(late[o])}" for o in missed], 3
        )
        who = the(LABELS[name]).capitalize() if name in BASELINES else "The plan"
        if missed:
            yield f"{who} misses the deadline of {shares} of the samples."
        elif late:
            yield f"{who} keeps every deadline in every sample."


def cautions(result: "StudyResult") -> Iterator[str]:
    """What a reader must know before trusting the figures."""
    if result.failures:
        yield (
            f"{len(result.failures):,} of {counted(result.samples, 'sample')} failed. They are "
            "left out of every method's figures, which are too low if they were the bad ones."
        )
        causes: dict[str, list[str]] = {}
        for index, cause in result.failures.items():
            causes.setdefault(cause, []).append(str(index))
        for cause, indices in list(causes.items())[:5]:
            yield f"Sample {listing(indices)}: {cause}"
        if len(causes) > 5:
            yield "samples.csv gives the cause of every other failure."
    if len(result.failures) < result.samples:
        yield from _doubts(result)
        yield from _cheaper_by_lateness(result)
    for row in result.out_of_range[:10]:
        yield (
            f"{row['input']} fell outside its range in {counted(row['samples'], 'sample')}, and "
            f"was {_RULES[row['rule']]}."
        )
    if more := result.out_of_range[10:]:
        yield f"So did {counted(len(more), 'more input')}; summary.json lists them."
    for name, summary in result.methods.items():
        if summary.unproved:
            yield (
                f"{name}: {summary.unproved:,} of {counted(summary.plans, 'plan')} stopped at the "
                "node limit, so a cheaper order may exist; raise node_limit."
            )
        if summary.gave_up:
            yield (
                f"{name}: in {counted(summary.gave_up, 'sample')} no order was found that keeps "
                "every deadline, so some were given up. Those samples count in all figures."
            )
        if summary.unrestored:
            samples = counted(summary.unrestored, "sample")
            yield f"{name}: load was still off at the horizon in {samples}."


def _cheaper_by_lateness(result: "StudyResult") -> Iterator[str]:
    """Why a method that should cost the least does not, where deadlines may be the cause."""
    for name in dict.fromkeys([leading(result), "hindsight"]):
        if name in BASELINES or (own := result.methods.get(name)) is None:
            continue
        rivals = result.methods if name == "hindsight" else BASELINES
        cheaper = [
            the(LABELS[rival]) if rival in BASELINES else LABELS[rival]
            for rival, other in result.methods.items()
            if rival in rivals
            and (other.mean or 0) < (own.mean or 0) * (1 - 1e-9)
            and sum(other.late.values()) > sum(own.late.values()) + 1e-9
        ]
        if cheaper:
            yield (
                f"{name}: it costs more than {listing(cheaper)}, but misses fewer deadlines. A "
                "missed deadline adds nothing to the cost."
            )


def _doubts(result: "StudyResult") -> Iterator[str]:
    """Why the intervals may not hold."""
    from sim.studies.estimates import ENOUGH_DRAWS  # Only a study loads a study's code.

    if result.seldom_drawn:
        rare = [f"{name} ({counted(n, 'time')})" for name, n in result.seldom_drawn.items()]
        yield (
            f"Drawn too seldom in {counted(result.samples, 'sample')}: {listing(rare, 3)}. A mean "
            f"may lie outside its interval until each has been drawn {ENOUGH_DRAWS} times; raise "
            "--samples."
        )
    elif result.skewed:
        yield "A few samples carry much of the mean, so its interval may miss; raise --samples."


def costs(result: "StudyResult") -> Grid:
    """Each method's cost."""
    plain = [">Plain mean"] * (result.trip_chance is not None)
    rows = [
        (
            label(name),
            rounded(s.mean),
            rounded(s.stderr, s.mean and s.mean / 10),
            _span(s.ci95, s.mean),
            rounded(s.p95, s.mean),
            rounded(s.cvar95, s.mean),
            *[rounded(s.plain_mean) for _ in plain],
        )
        for name, s in result.methods.items()
    ]
    spread = ">Std. error", ">95 % interval", ">95th pct.", ">CVaR 95"
    return ("Method", f">Mean{given(result)}", *spread, *plain), rows


def service(result: "StudyResult") -> Grid:
    """Each method's unserved energy, time to full restoration, and plans."""
    rows = [
        (
            label(name),
            with_error(s.unserved_mwh, s.unserved_mwh_stderr),
            with_error(s.restored_min, s.restored_min_stderr),
            rounded(s.restored_min_p95),
            *[f"{count:,}" if name not in BASELINES else "n/a" for count in (s.plans, s.unproved)],
        )
        for name, s in result.methods.items()
    ]
    header = ("Method", ">Unserved MWh", ">All back, minute", ">95th pct.", ">Plans", ">Not proved")
    return header, rows


def deadlines(result: "StudyResult", most: int) -> Grid:
    """The share of the samples in which each method missed each deadline, the worst first."""
    methods = result.methods
    loads = sorted(result.about.deadlines, key=lambda o: -max(s.late[o] for s in methods.values()))
    rows = [(load, *[percent(s.late[load]) for s in methods.values()]) for load in loads[:most]]
    head = "Load" if set(loads) <= set(result.about.loads) else "Action"
    return (head, *[f">{LABELS[name].capitalize()}" for name in methods]), rows


def differences(result: "StudyResult") -> Grid:
    """Each method against each that knows less, but no plan against the dearer baseline."""
    rows = []
    for method, baseline, mean, stderr, ci95, share in result.differences:
        if method not in BASELINES and baseline in BASELINES and baseline != result.baseline:
            continue
        like = max(abs(mean or 0), stderr or 0, 1e-6 * abs(result.methods[baseline].mean or 0))
        change = "n/a" if share is None else percent(round(share, 9) + 0.0)
        figures = rounded(mean, like), rounded(stderr, like), _span(ci95, like), change
        rows.append((LABELS[method], LABELS[baseline], *figures))
    return ("Method", "Against", ">Mean", ">Std. error", ">95 % interval", ">Change"), rows


def with_error(value: float | None, stderr: float | None) -> str:
    """A mean and its standard error."""
    return rounded(value) + ("" if stderr is None else f" ± {rounded(stderr, value)}")
