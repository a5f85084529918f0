"""The sections of a report that set its plan beside the others."""

from collections.abc import Iterator

from sim.report.pages.html import Section, Table
from sim.report.wording import appraisals as wording
from sim.report.wording import deadlines
from sim.report.wording.formats import costs_in
from sim.results.appraisal import Appraisal
from sim.results.delays import Delays
from sim.results.labels import RANKED, RIVALS, STARTS_FIRST
from sim.results.money import money

MOST_DELAYS = MOST_DEADLINES = 30


def sections(appraisal: Appraisal) -> Iterator[Section]:
    """The plans side by side, the deadlines, the levels, the customers, and who waits longer."""
    if len(appraisal.results) > 1:
        yield _side_by_side(appraisal)
    header, rows = deadlines.table(list(appraisal.results.items()), MOST_DEADLINES + 1)
    if rows:
        started = " or unit is started" * (header[0] != "Load")
        lead = f"When each load is back{started}, against its deadline. "
        lead += "Missed and close ones come first."
        note = f"These are the first {MOST_DEADLINES}." * (len(rows) > MOST_DEADLINES)
        table = Table(header, rows[:MOST_DEADLINES])
        yield Section("deadlines", "Deadlines", lead, table=table, note=note)
    if appraisal.levels:
        price, delayed = appraisal.levels
        lead = " ".join(wording.levels(appraisal))
        delayed = delayed if price.amount > 0 else Delays((), ())
        yield _delays("levels", "What the levels cost", lead, delayed, "no levels", "this plan")
    if appraisal.customers:
        count = appraisal.customers[appraisal.label].customers
        yield Section(
            "customers",
            "Customers",
            f"Of {count:,.0f} customers. A block brings back its share of its load's customers.",
            table=Table(*wording.customer_table(appraisal)),
            note=" ".join(wording.customer_notes(appraisal)),
        )
    if appraisal.waits_longer and (lead := " ".join(wording.waits(appraisal))):
        baseline = RIVALS[appraisal.saving_over or ""]
        title = "Who waits longer"
        yield _delays("waits", title, lead, appraisal.waits_longer, "this plan", baseline)


def _side_by_side(appraisal: Appraisal) -> Section:
    rows, scenario = [], appraisal.result.scenario
    for label, result in appraisal.results.items():
        proved = result.consistent and result.plan is not None and result.plan.status == "optimal"
        marks = ["yes" if mark else "no" for mark in (proved, result.consistent)]
        marks[0] += ", of its kind" * (proved and label == STARTS_FIRST)
        marks[1] += deadlines.remark(result)
        figures = wording.saving_cell(appraisal, label), f"{result.unserved_mwh:,.1f}"
        rows.append((label, money(result.simulated_cost), *figures, *marks))
    over = f" over {wording.over(appraisal)}" if appraisal.baseline else ""
    header = ("Plan", ">Cost", f">Saving{over}", ">Unserved MWh", "Proved", "Held")
    lead = [text for label, text in wording.EXPLAINED.items() if label in appraisal.results]
    if RANKED in appraisal.results:
        patience = f"Its patience is {scenario.patience_min:g} minutes."
        lead.insert(lead.index(wording.EXPLAINED[RANKED]) + 1, patience)
    if scenario.crankings and appraisal.baselines:
        lead.append("The lists start all units first too, by their deadlines.")
    remarks = *wording.over_starts_first(appraisal), *wording.caveats(appraisal)
    return Section(
        "comparison",
        "The plans side by side",
        " ".join(lead) + costs_in(scenario.currency),
        table=Table(header, rows),
        note=" ".join(remarks) if appraisal.result.past else "",
    )


def _delays(key: str, title: str, lead: str, found: Delays, ours: str, theirs: str) -> Section:
    if not found.loads:
        return Section(key, title, lead)
    note = "Minutes off are means over the MW of a load's blocks, or of a sector."
    if max(map(len, found)) > MOST_DELAYS:
        note += f" These are the {MOST_DELAYS} longest delays; summary.json has them all."
    table = Table(*wording.delay_table(found, ours, theirs, MOST_DELAYS))
    return Section(key, title, lead, table=table, note=note)
