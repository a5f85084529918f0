"""A result in a sentence or two."""

import math
from collections.abc import Mapping

from restoration.network.plans import PASSES
from sim.comparing import FIXED, OPTIMUM, WITH_LEVELS, saving
from sim.report.wording.formats import counted, percent
from sim.results.money import amount
from sim.results.run import Result

GIVEN = "given plan"


def label_of(result: Result) -> str:
    """What to call a result that was given no label."""
    if result.plan is None:
        return GIVEN
    if result.plan.method == "fixed":
        return FIXED
    levels = [result.scenario.load_named[step.load].priority for step in result.steps]
    return WITH_LEVELS if len(set(levels)) > 1 and levels == sorted(levels) else OPTIMUM


def answer(result: Result, label: str, beside: Mapping[str, Result]) -> list[str]:
    """The cost and the saving; then whether the plan is proved, and whether it held."""
    scenario = result.scenario
    off = f"{math.fsum(load.mw for load in scenario.loads):,.6g} MW"
    order = "in fixed priority" if label == FIXED else "in this order"
    cost = f"Restoring {off} {order} costs {amount(result.simulated_cost, scenario.currency)}"
    if fixed := beside.get(FIXED):
        saved, share = saving(result, fixed)
        change = amount(abs(saved), scenario.currency, result.simulated_cost)
        change += f" ({percent(abs(share))})"
        if math.isclose(result.simulated_cost, fixed.simulated_cost, rel_tol=1e-9):
            cost += ", the same as fixed priority"
        else:
            cost += f", which is {change} {'less' if saved > 0 else 'more'} than fixed priority"
    proof = _proof(result, label)
    if fixed and fixed.violations:
        cost += "; fixed priority itself does not hold"
    if result.consistent:
        held = f"{proof}, and it held in simulation."
    elif result.violations:
        held = (
            f"The plan did not hold in simulation: {counted(len(result.violations), 'violation')}."
        )
    else:
        held = f"The plan did not hold in simulation. {result.verdict}"
    sentences = [f"{cost}.", held]
    if unserved := math.fsum(step.mw for step in result.steps if step.minute is None):
        sentences.append(f"{unserved:,.6g} MW stays off.")
    if result.network and (result.network.before_fault or result.network.after_fault):
        sentences.append("Some network limits are broken before any pickup, whatever the order.")
    return sentences


def _proof(result: Result, label: str) -> str:
    plan = result.plan
    if plan is None:
        return "The order was given and is not proved to be the cheapest"
    if plan.gap is None:
        return "The order ignores cost and is not proved to be the cheapest"
    limits = ["the priority levels"] * (label == WITH_LEVELS)
    limits += ["the network's limits"] * (getattr(plan, "network", None) == PASSES)
    among = f" that {' and '.join(limits)} allow" * bool(limits)
    if plan.status != "optimal":
        return (
            f"The order is not proved to be the cheapest{among} (the search stopped at the "
            f"{plan.stopped_by}; none can be more than {percent(plan.gap)} cheaper)"
        )
    within = f" (to within {percent(plan.gap)})" * (plan.gap > 1e-9)
    return f"The order is proved to be the cheapest{among}{within}"
