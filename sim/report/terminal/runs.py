"""Plans, runs and comparisons in the terminal."""

from collections.abc import Iterable, Sequence

from restoration import Plan, Scenario, Step
from restoration.network.plans import PRO_RATA_NOTE, RELAXATION_LIMIT, NetworkPlan, guessed_units
from restoration.plans import OUT_OF_REACH
from sim.report.terminal.console import MOST_ROWS, say, table
from sim.report.wording import appraisals, deadlines, frequency, replans, starts
from sim.report.wording.formats import counted, percent
from sim.report.wording.networks import energised, findings, inherited
from sim.report.wording.sheets import clock_cells, cost_cell, dearest, dip_cell, dips_of, fold, span
from sim.results.appraisal import Appraisal
from sim.results.labels import RIVALS, STARTS_FIRST
from sim.results.money import amount, money
from sim.results.replan import Replan
from sim.results.run import Result

MOST_VIOLATIONS = 20


def show_steps(
    title: str,
    steps: Sequence[Step],
    scenario: Scenario,
    crews: bool = False,
    dips: Sequence[float] = (),
) -> None:
    """Print an order, with consecutive blocks of a load in one row."""
    lines, fault_at = fold(steps, dips), scenario.fault_at
    chosen = any(len(load.crews) > (not crews) for load in scenario.loads)
    rows, like = [], dearest(lines)
    for number, line in enumerate(lines[:MOST_ROWS], start=1):
        cells = (line.load, f"{line.mw:g}", str(line.pieces), span(line, scenario))
        clock = clock_cells(fault_at, line.first_minute, line.last_minute)
        crew = [line.crews or "-"] * chosen
        figures = *[dip_cell(line)] * bool(dips), cost_cell(line, scenario, like)
        rows.append((str(number), *cells, *clock, *crew, line.waited_for, *figures))
    when = ">minute", *[">time"] * bool(fault_at)
    title += f" (fault at {fault_at})" * bool(fault_at)
    what = "action" if scenario.crankings else "load", ">MW", ">pieces"
    outcome = "waited for", *[">dip, Hz"] * bool(dips), ">cost"
    header = ">#", *what, *when, *["crew"] * chosen, *outcome
    table(title, header, rows, bool(fault_at or chosen or dips))
    if len(lines) > MOST_ROWS:
        say(f"... and {len(lines) - MOST_ROWS:,} more rows; --json and --out give them all.")


def proof(plan: Plan) -> str:
    """What is known about a plan's optimality, in words."""
    if plan.bound is None or plan.gap is None:
        cut = f"; after the {plan.stopped_by}, the fixed order" * (plan.stopped_by != "done")
        return f"the {plan.method} order, which ignores cost{cut}"
    nodes = counted(plan.nodes, "node")
    figures = f"bound {money(plan.bound)}, gap {plan.gap:.4%}, {nodes}, {plan.seconds:.3f} s"
    ending = "" if plan.status == "optimal" else f", stopped by the {plan.stopped_by}"
    if plan.stopped_by == RELAXATION_LIMIT:
        ending = ", with nothing left to try"
    elif plan.stopped_by == OUT_OF_REACH:
        ending = ", with the deadlines that it misses put off"
    among = " among the orders that start all units first" * plan.starts_first
    return f"{plan.status} by {plan.method}{among}{ending} ({figures})"


def show_plan(scenario: Scenario, plan: Plan) -> None:
    """Print the sheet, the cost, and what is proved."""
    show_steps(f"Plan for {scenario.name}", plan.order, scenario)
    say(f"Cost: {amount(plan.cost, scenario.currency)}", "bold")
    say(f"Plan: {proof(plan)}")
    for sentence in starts.left_off(scenario, plan.starts):
        say(f"Units: {sentence}")
    for sentence in deadlines.summary(scenario, plan.order):
        say(f"Deadlines: {sentence}", "red" * bool(plan.late))
    if isinstance(plan, NetworkPlan):
        say(f"Network: {plan.network_verdict}")
        old = inherited(plan.before_fault, plan.after_fault, guessed_units(scenario))
        for sentence in (*old, *plan.notes):
            say(sentence)
        for sentence in energised(plan.after_fault):
            say(sentence, "yellow")


def show_comparison(appraisal: Appraisal) -> None:
    """Print the plans side by side."""
    rows, scenario = [], appraisal.result.scenario
    for label, result in appraisal.results.items():
        names = [line.load for line in fold(result.order)]
        order = ", ".join(names[:8] + ["..."] * (len(names) > 8))
        status = result.plan.status if result.plan and result.consistent else "does not hold"
        status += " of its kind" * (label == STARTS_FIRST and status == "optimal")
        if result.late and len(result.late) == len(result.violations):
            status = f"misses {counted(len(result.late), 'deadline')}"
        figures = appraisals.saving_cell(appraisal, label), f"{result.unserved_mwh:,.1f}"
        rows.append((label, money(result.simulated_cost), *figures, status, order))
    title = scenario.name + (f", costs in {scenario.currency}" if scenario.currency else "")
    title += f", savings over {appraisals.over(appraisal)}" if appraisal.baseline else ""
    table(title, ("plan", ">cost", ">saving", ">unserved MWh", "status", "order"), rows)
    _show_customers(appraisal)
    if appraisal.baseline:
        say(f"{appraisal.label.capitalize()} costs {appraisals.against(appraisal)}.", "bold")
    for sentence in starts.left_off(scenario, appraisal.result.starts):
        say(sentence)
    parts = appraisals.over_starts_first, appraisals.caveats, appraisals.waits, appraisals.levels
    for part in parts:
        if sentences := " ".join(part(appraisal)):
            say(sentences)
    for label, result in appraisal.results.items():
        if not result.consistent:
            say(f"{label.capitalize()}. {result.verdict}")
    if record := appraisal.result.network:
        for sentence in inherited(record.before_fault, record.after_fault, record.guessed):
            say(sentence)
        if not record.is_secure:
            say(PRO_RATA_NOTE)
    _warn(appraisal.result)


def show_result(appraisal: Appraisal) -> None:
    """Print the sheet, the costs and the verdict."""
    result, scenario = appraisal.result, appraisal.result.scenario
    currency = scenario.currency
    if isinstance(result, Replan):
        _show_next(result)
    else:
        show_steps(f"{scenario.name}, as simulated", result.order, scenario, dips=dips_of(result))
    _show_units(result)
    _show_customers(appraisal)
    if result.plan is not None:
        say(f"Plan:            {proof(result.plan)}")
    say(f"Planned cost:    {amount(result.planned_cost, currency)}")
    say(f"Simulated cost:  {amount(result.simulated_cost, currency)}", "bold")
    for name, cost in appraisal.baselines.items():
        if cost is not None and RIVALS[name] != appraisal.label:
            remark = deadlines.remark(appraisal.results[RIVALS[name]])
            _headed(RIVALS[name].capitalize(), [amount(cost, currency) + remark])
    if usual := appraisal.starts_first:
        _headed(STARTS_FIRST.capitalize(), [amount(usual.simulated_cost, currency)])
    remarks = *appraisals.over_starts_first(appraisal), *appraisals.caveats(appraisal)
    _headed("Saving", [*_saving(appraisal), *remarks])
    _headed("Units", starts.left_off(scenario, result.starts))
    _headed("Deadlines", deadlines.summary(scenario, result.order))
    _headed("Who waits", appraisals.waits(appraisal))
    say(f"Unserved energy: {result.unserved_mwh:,.2f} MWh")
    _headed("Frequency", frequency.findings(result))
    _headed("Network", findings(result.network, scenario) if result.network else ())
    _warn(result)
    verdict = "The plan does not hold:" if result.violations else result.verdict
    say(verdict, "green" if result.consistent else "red")
    for kind, _, minute, message in result.violations[:MOST_VIOLATIONS]:
        clock = "".join(clock_cells(scenario.fault_at, minute))
        say(f"  {kind}{f' at {clock}' * bool(clock)}: {message}")
    if len(result.violations) > MOST_VIOLATIONS:
        say(f"  ... and {len(result.violations) - MOST_VIOLATIONS} more in summary.json")


def _warn(result: Result) -> None:
    """What the model lets pass, and a real system might not."""
    dead = energised(result.network.after_fault if result.network else ())
    for sentence in (*frequency.warnings(result), *dead):
        say(sentence, "yellow")


def _show_next(result: Replan) -> None:
    """The next actions come first, and then what is done."""
    scenario = result.scenario
    say(" ".join([replans.state(result), *replans.change(result)]), "bold")
    for sentence in replans.head_starts(result):
        say(sentence, "yellow")
    for sentence in list(replans.crews(result))[:MOST_VIOLATIONS]:
        say(f"  {sentence}")
    say("")
    if result.next_order:
        dips = dips_of(result, len(result.done))
        show_steps("Next actions", result.next_order, scenario, True, dips)
    if result.done:
        show_steps("Done, by the log", result.done, scenario, True, dips_of(result))
    more = len(result.notes) - MOST_VIOLATIONS
    _headed("Notes", [*result.notes[:MOST_VIOLATIONS], *[f"... and {more:,} more"] * (more > 0)])


def _saving(appraisal: Appraisal) -> list[str]:
    if appraisals.is_its_own_baseline(appraisal):
        return []
    share = appraisal.saving or 0.0
    if share < -1e-6:  # Two searches for a dispatch differ by that much.
        return [f"none; it costs {appraisals.against(appraisal)}"]
    return [f"{percent(max(share, 0.0))} over {appraisals.over(appraisal)}"]


def _headed(heading: str, lines: Iterable[str]) -> None:
    for place, line in enumerate(lines):
        say(f"{'' if place else f'{heading}:':17}{line}")


def _show_units(result: Result) -> None:
    if result.scenario.crankings:
        header, rows = starts.table(result)
        if isinstance(result, Replan) and result.notes:
            say("")
        names = [name.lower().replace("mw", "MW") for name in header]
        table("Units", names, rows[:MOST_ROWS], tight=True)
        if len(rows) > MOST_ROWS:
            say(f"... and {len(rows) - MOST_ROWS:,} more rows; units.csv has them all.")


def _show_customers(appraisal: Appraisal) -> None:
    if appraisal.customers:
        header, rows = appraisals.customer_table(appraisal)
        count = appraisal.customers[appraisal.label].customers
        title = " ".join([f"{count:,.0f} customers.", *appraisals.customer_notes(appraisal)])
        names = [name.lstrip(">").lower() for name in header]
        plans, *figures = zip(names, *rows, strict=True)
        table(title, ["", *[f">{label}" for label in plans[1:]]], figures, tight=True)
