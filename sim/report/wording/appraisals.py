"""A plan beside the baselines, in sentences and tables for the terminal and the report alike."""

from collections.abc import Iterator, Mapping, Sequence

from restoration import Scenario, Wait
from sim.report.wording.deadlines import misses
from sim.report.wording.formats import Grid, counted, listing, moment, percent
from sim.results.appraisal import Appraisal, Saving, saved, saved_by
from sim.results.customers import uncounted
from sim.results.delays import Delay, Delays
from sim.results.idling import Idle
from sim.results.labels import FIXED, OLD, OPTIMUM, RANKED, RIVALS, STARTS_FIRST, keeps_levels
from sim.results.money import amount
from sim.results.run import Result

EXPLAINED = {
    FIXED: "Fixed priority takes the loads strictly by priority and rank, and ignores cost.",
    RANKED: "The ranked list goes by priority and rank, but passes over a load that would "
    "keep another waiting for long, as a careful operator does.",
    OLD: "The old order goes on as it was, each load as early as it can.",
    STARTS_FIRST: "All units first is the usual practice in a blackout: the cheapest order found "
    "among those that start every unit before they pick up any load.",
}


def the(label: str) -> str:
    """A baseline's label within a sentence."""
    return label if label == FIXED else f"the {label}"


def over(appraisal: Appraisal) -> str:
    """The cheaper baseline within a sentence."""
    return the(RIVALS[appraisal.saving_over or ""])


def is_its_own_baseline(appraisal: Appraisal) -> bool:
    """Whether the plan is the cheaper baseline itself, or there is none."""
    return appraisal.baseline is None or appraisal.baseline is appraisal.result


def against(appraisal: Appraisal) -> str:
    """The saving, as in "1,200 USD (19.2 %) less than the ranked list"."""
    return _beside(appraisal.result, appraisal.saving_of(appraisal.result), over(appraisal))


def _beside(result: Result, saving: Saving | None, other: str) -> str:
    if saving is None or not saving.amount:
        return f"the same as {other}"
    return f"{_size(result, saving)} {'less' if saving.amount > 0 else 'more'} than {other}"


def _size(result: Result, saving: Saving) -> str:
    size = amount(abs(saving.amount), result.scenario.currency, result.simulated_cost)
    return size + f" ({percent(abs(saving.share))})" * bool(saving.share)


def saving_cell(appraisal: Appraisal, label: str) -> str:
    """What one of the plans saves, for a table. Only like is compared with like."""
    if appraisal.levels and label == OPTIMUM and not keeps_levels(appraisal.results[label]):
        return "ignores levels"
    saving = appraisal.saving_of(appraisal.results[label])
    return percent(saving.share) if saving and label not in RIVALS.values() else ""


def over_starts_first(appraisal: Appraisal) -> Iterator[str]:
    """What is gained or lost beside the plan that starts all units first, and what is proved."""
    result, usual = appraisal.result, appraisal.starts_first
    if reason := appraisal.no_starts_first.partition("\n")[0].rstrip(".:"):
        yield f"No plan that starts all units first was found: {reason}."
    if not usual or not usual.plan or (saving := appraisal.saving_over_starts_first) is None:
        return
    is_proved = usual.plan.status == "optimal"
    other = f"the cheapest plan{' found' * (not is_proved)} that starts all units first"
    other += " (proved)" if is_proved else " (not proved)"
    other += ", which itself does not hold" * (not usual.consistent)
    if saving.amount > 0 and result.plan and result.consistent:
        yield f"Choosing starts and pickups together saves {_size(result, saving)} over {other}."
    else:
        yield f"This plan costs {_beside(result, saving, other)}."
    if saving.amount > 0 and not is_proved:
        least = saved(result.simulated_cost, usual.plan.bound or 0.0)
        known = usual.plan.bound is not None and least.amount > 0
        floor = f"as little as {percent(least.share)}" if known else "none"
        yield f"Over the best such plan, the gain may be {floor}."
    elif saving.amount < 0 and usual.consistent and result.plan and result.plan.status != "optimal":
        other_way = ", or plan with --starts-first" * (not result.past)
        yield f"The search was cut short; let it run{other_way}."


def caveats(appraisal: Appraisal) -> Iterator[str]:
    """What makes the comparison less than plain."""
    if stranded := appraisal.result.stranded_mw:
        yield (
            f"There is no saving: {stranded:,.6g} MW stays off for ever, and the cost counts it "
            "only up to when that became certain."
        )
    yield from _idling(appraisal)
    for name in [name for name, cost in appraisal.baselines.items() if cost is None]:
        yield f"{the(RIVALS[name]).capitalize()} cannot bring every load back."
    runs = {k: run for k, run in appraisal.results.items() if k in RIVALS.values()}
    for label, run in runs.items():
        if run.violations and run is not appraisal.result:
            used = ", and is taken at its cost all the same" * (run is appraisal.baseline)
            faults = ["itself does not hold"] * (len(run.violations) > len(run.late))
            faults += [misses(run.scenario, run.order)] * bool(run.late)
            yield f"{the(label).capitalize()} {' and '.join(faults)}{used}."
        if run.plan and run.plan.stopped_by != "done":
            yield f"{the(label).capitalize()} met its time limit, and ends in the fixed order."
    yield from _beside_a_late_baseline(appraisal, runs)
    plan, baseline = appraisal.result.plan, appraisal.baseline
    stopped = plan and plan.bound is not None and plan.stopped_by != "done"
    if stopped and (appraisal.saving or 0) < 0 and baseline and baseline.consistent:
        yield f"The search was cut short; let it run, or use the method {appraisal.saving_over}."
    if appraisal.levels_ignored:
        yield "The plan and the baselines all ignore the priority levels."
    elif runs and not keeps_levels(appraisal.result):
        yield "The baselines keep the priority levels, and this plan does not."


def _idling(appraisal: Appraisal) -> Iterator[str]:
    """How much of a saving comes only from the other plan's waiting for a start."""
    result, other = appraisal.result, appraisal.put_off
    by_wait: dict[str, list[str]] = {}
    for label, idle in appraisal.idle.items() if not result.stranded_mw else ():
        if appraisal.results[label] is not result:
            longest_first = sorted(idle, key=lambda it: it.since_min - it.until_min)
            name = "the plan with all units first" if label == STARTS_FIRST else the(label)
            by_wait.setdefault(listing([*map(_idle, longest_first)], 2), []).append(name)
    for text, names in by_wait.items():
        yield f"{listing(names).capitalize()} stand{'s' * (len(names) == 1)} idle {text}."
    if other:
        cost = amount(other.simulated_cost, result.scenario.currency)
        fault = misses(other.scenario, other.order) if other.late else "does not hold"
        yield (
            f"If load is picked up while a start has to wait, {over(appraisal)} costs {cost}"
            f"{f' and {fault}' * (not other.consistent)}. "
            f"This plan costs {_beside(result, saved_by(result, other), 'that')}."
        )


def _idle(idle: Idle) -> str:
    cause = {Wait.RESTART: "its restart wait", Wait.SURGE: "a surge"}.get(idle.waited_for)
    return (
        f"for {idle.until_min - idle.since_min:,.1f} min until {idle.unit} can be started at "
        f"minute {idle.until_min:,.1f} ({cause or f'it waits for {idle.waited_for}'})"
    )


def _beside_a_late_baseline(appraisal: Appraisal, runs: Mapping[str, Result]) -> Iterator[str]:
    """What a saving over it, or the lack of one, does not say."""
    result, baseline = appraisal.result, appraisal.baseline
    if baseline is None or not baseline.late or result.violations:
        return
    if (appraisal.saving or 0) < 0:
        yield "This plan costs more, but keeps the deadlines."
    for label, run in runs.items():
        if not run.violations and run is not result:
            saving = saved(result.simulated_cost, run.simulated_cost)
            yield f"The plan costs {_beside(result, saving, the(label))}, which keeps them too."


def levels(appraisal: Appraisal) -> Iterator[str]:
    """What the priority levels cost, and whom dropping them would delay."""
    if appraisal.levels is None:
        return
    (price, delayed), result = appraisal.levels, appraisal.result
    plans = result.plan, appraisal.results[OPTIMUM].plan
    proved = all(plan and plan.status == "optimal" for plan in plans)
    if price.amount <= 0:
        yield (
            "The priority levels cost nothing" + " that the search could find" * (not proved) + "."
        )
        return
    size = amount(price.amount, result.scenario.currency, result.simulated_cost)
    about = "about " * (not proved)
    yield f"The priority levels cost {about}{size}, {percent(price.share)} of this plan's cost."
    loads = result.scenario.load_named
    urgent = sorted(delayed.loads, key=lambda delay: loads[delay.name].priority)
    names = [_delayed(delay, f"priority {loads[delay.name].priority}, ") for delay in urgent]
    yield f"Dropping them would delay {listing(names, 3) or 'no load'}."


def waits(appraisal: Appraisal) -> Iterator[str]:
    """Who waits longer than under the cheaper baseline: the loads, and then the sectors."""
    found, scenario = appraisal.waits_longer, appraisal.result.scenario
    if found is None or is_its_own_baseline(appraisal):
        return
    if not found.loads:
        yield f"No load waits longer than under {over(appraisal)}."
        return
    count = f"{len(found.loads):,} of {counted(len(scenario.loads), 'load')}"
    verb = "waits" if len(found.loads) == 1 else "wait"
    yield f"{count} {verb} longer than under {over(appraisal)}: {longest(found.loads)}."
    yield f"By sector, on average: {longest(found.sectors) or 'none waits longer'}."


def longest(delays: Sequence[Delay]) -> str:
    """The first few of some delays, each with its minutes."""
    return listing([_delayed(delay) for delay in delays], 3)


def _delayed(delay: Delay, remark: str = "") -> str:
    fate = "left off" if delay.left_off else f"+{delay.longer_min:,.1f} min"
    return f"{delay.name} ({remark}{fate})"


def delay_table(found: Delays, ours: str, theirs: str, most: int) -> Grid:
    """The sectors and the loads that wait longer, with their minutes off in the two plans."""
    rows = [
        (
            delay.name,
            kind,
            f"{delay.mw:,.6g}",
            f"{delay.baseline_outage_min:,.1f}",
            "left off" if delay.left_off else f"{delay.outage_min:,.1f}",
            "at least " * delay.left_off + f"{delay.longer_min:,.1f}",
        )
        for kind, delays in (("load", found.loads), ("sector", found.sectors))
        for delay in delays[:most]
    ]
    header = f">Minutes off, {theirs}", f">Minutes off, {ours}", ">Minutes longer"
    return ("Who", "Kind", ">MW", *header), rows


def customer_table(appraisal: Appraisal) -> Grid:
    """Each plan's customer-minutes, and when its customers are back."""
    scenario, rows = appraisal.result.scenario, []
    for label, outage in appraisal.customers.items():
        least = "at least " * bool(outage.still_off)
        minutes = outage.half_back_min, outage.ninety_percent_back_min, outage.all_back_min
        back = ["not reached" if at is None else moment(scenario.fault_at, at) for at in minutes]
        lost = f"{least}{outage.customer_minutes:,.0f}", f"{least}{outage.average_outage_min:,.1f}"
        rows.append((label, *lost, *back))
    stages = [f">{stage} back, minute" for stage in ("Half", "90 %", "All")]
    return ("Plan", ">Customer-minutes lost", ">Average outage, min", *stages), rows


def customer_notes(appraisal: Appraisal) -> Iterator[str]:
    """Whom the customers' figures leave out, and who stays off."""
    scenario = appraisal.result.scenario
    if left_out := uncounted(scenario):
        yield _left_out(scenario, left_out)
    off = [f"{o.still_off:,.0f} under {k}" for k, o in appraisal.customers.items() if o.still_off]
    if off:
        yield f"Customers who stay off are counted up to the end of the run: {listing(off)}."


def _left_out(scenario: Scenario, names: Sequence[str]) -> str:
    mw = sum(scenario.load_named[name].mw for name in names)
    return (
        f"These figures leave out {counted(len(names), 'load')} ({mw:,.6g} MW) with no number of "
        f"customers: {listing(names, 3)}."
    )
