"""Plans, runs and comparisons in the terminal."""

from collections.abc import Mapping, Sequence

from restoration import Plan, Scenario, Step
from restoration.network.plans import NetworkPlan
from sim import comparing
from sim.report.terminal.console import MOST_ROWS, say, table
from sim.report.wording.formats import counted
from sim.report.wording.networks import findings, inherited
from sim.report.wording.sheets import dearest, fold, span
from sim.results.money import amount, money
from sim.results.run import Result

MOST_VIOLATIONS = 20


def show_steps(title: str, steps: Sequence[Step]) -> None:
    """Print the sequence, with consecutive blocks of a load in one row."""
    lines = fold(steps)
    rows, like = [], dearest(lines)
    for number, line in enumerate(lines[:MOST_ROWS], start=1):
        cells = (line.load, f"{line.mw:g}", str(line.pieces), span(line))
        rows.append((str(number), *cells, line.waited_for, money(line.cost, like)))
    table(title, (">#", "load", ">MW", ">pieces", ">minute", "waited for", ">cost"), rows)
    if len(lines) > MOST_ROWS:
        say(f"... and {len(lines) - MOST_ROWS:,} more rows; --json and --out give them all.")


def proof(plan: Plan) -> str:
    """What is known about a plan's optimality, in words."""
    if plan.bound is None or plan.gap is None:
        return "the fixed order, which ignores cost"
    nodes = counted(plan.nodes, "node")
    figures = f"bound {money(plan.bound)}, gap {plan.gap:.4%}, {nodes}, {plan.seconds:.3f} s"
    ending = "" if plan.status == "optimal" else f", stopped by the {plan.stopped_by}"
    return f"{plan.status} by {plan.method}{ending} ({figures})"


def show_plan(scenario: Scenario, plan: Plan) -> None:
    """Print the sheet, the cost, and what is proved."""
    show_steps(f"Plan for {scenario.name}", plan.steps)
    say(f"Cost: {amount(plan.cost, scenario.currency)}", "bold")
    say(f"Plan: {proof(plan)}")
    if isinstance(plan, NetworkPlan):
        say(f"Network: {plan.network_verdict}")


def show_comparison(results: Mapping[str, Result]) -> None:
    """Print the plans side by side."""
    fixed, rows = results.get(comparing.FIXED), []
    for label, result in results.items():
        saved = f"{comparing.saving(result, fixed)[1]:.2%}" if fixed else ""
        names = [line.load for line in fold(result.steps)]
        order = ", ".join(names[:8] + ["..."] * (len(names) > 8))
        status = result.plan.status if result.plan and result.consistent else "does not hold"
        energy = f"{result.unserved_mwh:,.1f}"
        rows.append((label, money(result.simulated_cost), saved, energy, status, order))
    scenario = next(iter(results.values())).scenario
    title = scenario.name + (f", costs in {scenario.currency}" if scenario.currency else "")
    table(title, ("plan", ">cost", ">saving", ">unserved MWh", "status", "order"), rows)
    if fixed is None:
        say("Fixed priority cannot bring every load back.")
    for label, result in results.items():
        if not result.consistent:
            say(f"{label.capitalize()}. {result.verdict}")
    if record := next(iter(results.values())).network:
        for sentence in inherited(record.before_fault, record.after_fault):
            say(sentence)


def show_result(result: Result, beside: Mapping[str, Result]) -> None:
    """Print the sheet, the costs and the verdict."""
    currency = result.scenario.currency
    show_steps(f"{result.scenario.name}, as simulated", result.steps)
    if result.plan is not None:
        say(f"Plan:            {proof(result.plan)}")
    say(f"Planned cost:    {amount(result.planned_cost, currency)}")
    say(f"Simulated cost:  {amount(result.simulated_cost, currency)}", "bold")
    if fixed := beside.get(comparing.FIXED):
        saved, share = comparing.saving(result, fixed)
        change = f"saves {share:.2%}" if saved >= 0 else f"costs {-share:.2%} more"
        change = "costs the same" if abs(share) < 1e-9 else change
        broken = ", and does not hold" * (not fixed.consistent)
        cost = amount(fixed.simulated_cost, currency)
        say(f"Fixed priority:  {cost}{broken}; this plan {change}")
    say(f"Unserved energy: {result.unserved_mwh:,.2f} MWh")
    for place, sentence in enumerate(findings(result.network) if result.network else ()):
        say(f"{'' if place else 'Network:':17}{sentence}")
    verdict = "The plan does not hold:" if result.violations else result.verdict
    say(verdict, "green" if result.consistent else "red")
    for violation in result.violations[:MOST_VIOLATIONS]:
        say(f"  {violation.kind}: {violation.message}")
    if len(result.violations) > MOST_VIOLATIONS:
        say(f"  ... and {len(result.violations) - MOST_VIOLATIONS} more in summary.json")
