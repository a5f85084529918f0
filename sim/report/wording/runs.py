"""A result in a sentence or two."""

import math

from restoration.network.plans import PASSES, RELAXATION_LIMIT
from sim.engine.rules.deadlines import Deadlines
from sim.report.wording import appraisals, deadlines, frequency, networks, replans, starts
from sim.report.wording.formats import counted, listing, percent
from sim.results.appraisal import Appraisal
from sim.results.labels import FIXED, RANKED, STARTS_FIRST, WITH_LEVELS, has_levels
from sim.results.money import amount
from sim.results.replan import Replan


def answer(appraisal: Appraisal) -> list[str]:
    """The cost and the saving; then whether the plan is proved, and whether it held."""
    result, label = appraisal.result, appraisal.label
    scenario = result.scenario
    off = f"{math.fsum(load.mw for load in scenario.loads):,.6g} MW"
    order = {FIXED: "in fixed priority", RANKED: "by the ranked list"}.get(label, "in this order")
    cost = f"Restoring {off} {order} costs {amount(result.simulated_cost, scenario.currency)}"
    if result.stranded_mw:
        cost = f"This order costs at least {amount(result.simulated_cost, scenario.currency)}"
    elif result.past:
        cost = f"The whole event costs {amount(result.simulated_cost, scenario.currency)}"
    if not appraisals.is_its_own_baseline(appraisal) and appraisal.saving_over != "old":
        cost += f", which is {appraisals.against(appraisal)}"
    proof = _proof(appraisal)
    if result.consistent:
        held = f"{proof}, and it held in simulation."
    elif result.violations:
        held = (
            f"The plan did not hold in simulation: {counted(len(result.violations), 'violation')}."
        )
    else:
        held = f"The plan did not hold in simulation. {result.verdict}"
    sentences = [f"{cost}.", held, *deadlines.summary(scenario, result.order)]
    if not result.past:  # A replan's answer is kept short, and has these beside its baselines.
        sentences += appraisals.over_starts_first(appraisal)
        sentences += [*appraisals.caveats(appraisal), *appraisals.levels(appraisal)]
    if isinstance(result, Replan):
        sentences[:0] = [replans.state(result), *replans.change(result)]
        sentences += [f"See the {counted(len(result.notes), 'note')} below."] * bool(result.notes)
    if unserved := math.fsum(step.mw for step in result.steps if step.minute is None):
        sentences.append(f"{unserved:,.6g} MW stays off.")
    sentences += starts.left_off(scenario, result.starts)
    sentences += frequency.warnings(result)
    if result.network and (dead := [*networks.energised(result.network.after_fault)]):
        sentences += dead
    elif result.network and (result.network.before_fault or result.network.after_fault):
        sentences.append("Some network limits are broken before any pickup, whatever the order.")
    return sentences


def _proof(appraisal: Appraisal) -> str:
    result, label = appraisal.result, appraisal.label
    plan, is_usual = result.plan, label == STARTS_FIRST
    if plan is None:
        return "The order was given and is not proved to be the cheapest"
    if plan.gap is None:
        return "The order ignores cost and is not proved to be the cheapest"
    is_levelled = is_usual and has_levels(result.scenario) and not appraisal.levels_ignored
    limits = ["the priority levels"] * (label == WITH_LEVELS or is_levelled)
    limits += ["the deadlines"] * Deadlines.is_set(result.scenario)
    limits += ["the network's limits"] * (getattr(plan, "network", None) == PASSES)
    among = " from now on" * bool(result.past) + f" that {listing(limits)} allow" * bool(limits)
    if result.network and not result.network.is_secure:
        among += " with the load shared pro rata"
    among += " among those that start all units first" * is_usual
    if plan.status != "optimal":
        why = f"the search stopped at the {plan.stopped_by}; "
        return (
            f"The order is not proved to be the cheapest{among} "
            f"({why * (plan.stopped_by != RELAXATION_LIMIT)}"
            f"none can be more than {percent(plan.gap)} cheaper)"
        )
    within = f" (to within {percent(plan.gap)})" * (plan.gap > 1e-9)
    return f"The order is proved to be the cheapest{among}{within}"
