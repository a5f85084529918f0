"""The report on one restoration, beside the others that it was compared with."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from restoration import Step
from scenarios.clock import clock_at
from scenarios.reading import Reading
from sim.report.pages import appraisals, crews, readings
from sim.report.pages.html import Page, Picture, Section, Table, render
from sim.report.wording import frequency, replans, starts
from sim.report.wording.appraisals import is_its_own_baseline, over
from sim.report.wording.assumptions import assumptions
from sim.report.wording.formats import costs_in, counted, percent
from sim.report.wording.networks import findings
from sim.report.wording.readings import caution
from sim.report.wording.runs import answer
from sim.report.wording.sheets import (
    Line,
    clock_cells,
    cost_cell,
    dearest,
    dip_cell,
    dips_of,
    fold,
    span,
)
from sim.results import tables
from sim.results.appraisal import Appraisal, saved_by
from sim.results.labels import RIVALS, label_of
from sim.results.money import amount, money
from sim.results.provenance import digest, version
from sim.results.replan import Replan
from sim.results.run import Result

MOST_PIECES = 200
"""Beyond this the sheet has one line for consecutive pieces of a load."""
MOST_LINES = 1000
MOST_TOTALS = MOST_MOVES = 30
MOST_UNITS = 200
MOST_VIOLATIONS = 100
NOTEBOOK_LINES = 30

CAPTIONS = {
    "loss": "What the outage has cost by each minute. A line ends with its restoration.",
    "supply": "The output that the units have added, and the load that was picked up with it.",
    "timeline": "What each unit did, when each load came back, and what it had waited for.",
    "dips": "How far each step pulled the frequency down, with the units that were on line then.",
    "crews": "What each crew did and closed. A line ties a closing to its deadline, if in view.",
    "network": "Voltages and loadings in the network as the loads come back.",
}
_WITHOUT_UNITS = {
    "supply": "The load that was picked up. There was all the power that it needed.",
    "timeline": "When each load came back, and what it had waited for.",
}
_WITH_STARTS = {
    "supply": "The output that the units have added, and what loads and cranking drew from it.",
    "timeline": "What each unit did and when each load came back. A mark is a start or a pickup, "
    "and says what it had waited for.",
    "network": "Voltages and loadings in the network after each start and each pickup.",
}


def page(
    appraisal: Appraisal,
    pictures: Mapping[str, str],
    steps_file: str,
    seed: str = "",
    reading: Reading | None = None,
) -> Page:
    """The report, with `pictures` as SVG by name, and the `seed` if a study drew the scenario."""
    result, scenario = appraisal.result, appraisal.result.scenario
    captions = CAPTIONS if scenario.generators else CAPTIONS | _WITHOUT_UNITS
    captions = captions | _WITH_STARTS if scenario.crankings else captions
    dips, network = list(frequency.findings(result)), result.network
    shown = [Picture(name, svg, captions[name]) for name, svg in pictures.items()]
    sections = [
        *(_next(result, steps_file) if isinstance(result, Replan) else ()),
        Section("plots", "The restoration over time", pictures=shown) if shown else None,
        *appraisals.sections(appraisal),
        None if result.past else _sheet(result, result.order, appraisal.label, steps_file),
        _units(result) if scenario.crankings else None,
        Section("frequency", "Frequency", points=dips) if dips else None,
        _totals("loads", "load", tables.load_totals, appraisal),
        _totals("sectors", "sector", tables.sector_totals, appraisal),
        network and Section("network", "Network", points=list(findings(network, scenario))),
        _redispatch(result),
        _violations(result),
        Section("assumptions", "Assumptions", points=list(assumptions(scenario))),
        *(readings.sections(reading) if reading else ()),
        Section("repeat", "To repeat this result", facts=list(_facts(result, seed))),
        *crews.sheets(result, appraisal.label),
    ]
    kind = "Check of a restoration plan" if result.plan is None else "Restoration plan"
    return Page(
        kind + ", from now on" * bool(result.past),
        scenario.name,
        scenario.description,
        [*answer(appraisal), *(caution(reading) if reading else ())],
        result.consistent,
        list(_figures(appraisal)),
        [section for section in sections if section],
    )


def excerpt(result: Result) -> str:
    """The answer and the top of the sheet, as HTML for a notebook."""
    done = len(result.done) if isinstance(result, Replan) else 0
    lines = fold(result.order[done:], dips_of(result, done))
    notes = [violation.message for violation in result.violations[:5]]
    if more := lines[NOTEBOOK_LINES:]:
        notes.insert(0, f"There are {len(more):,} more lines; table() gives every piece.")
    return render(
        "excerpt.html",
        title=result.scenario.name,
        answer=answer(Appraisal({label_of(result): result})),
        table=_sheet_table(result, lines[:NOTEBOOK_LINES]),
        notes=notes,
    )


def _figures(appraisal: Appraisal) -> Iterator[tuple[str, str, str]]:
    result, scenario = appraisal.result, appraisal.result.scenario
    least = ", at least" * bool(result.stranded_mw)
    yield f"Interruption cost{least}", money(result.simulated_cost), scenario.currency
    if not is_its_own_baseline(appraisal) and (saving := appraisal.saving_of(result)):
        late = len(appraisal.baseline.late) if appraisal.baseline else 0
        is_idle = RIVALS[appraisal.saving_over or ""] in appraisal.idle
        yield (
            f"{'More than' if saving.amount < 0 else 'Saved over'} {over(appraisal)}",
            percent(abs(saving.share)),
            amount(abs(saving.amount), scenario.currency, result.simulated_cost)
            + f"; the baseline misses {counted(late, 'deadline')}" * bool(late)
            + "; the baseline stands idle for a start" * is_idle,
        )
    if (other := appraisal.put_off) and (saving := saved_by(result, other)):
        yield (
            f"{'More than' if saving.amount < 0 else 'Saved over'} that list without idling",
            percent(abs(saving.share)),
            amount(abs(saving.amount), scenario.currency, result.simulated_cost)
            + "; that list does not hold" * (not other.consistent),
        )
    if (last := result.steps[-1].minute) is None:
        off = math.fsum(step.mw for step in result.steps if step.minute is None)
        yield "Still off at the end", f"{off:,.6g}", "MW"
    else:
        clock = f", at {clock_at(scenario.fault_at, last)}" if scenario.fault_at else ""
        yield "All load is back after", f"{last:,.1f}", f"minutes{clock}"
    yield "Unserved energy", f"{result.unserved_mwh:,.1f}", "MWh"


def _next(result: Replan, steps_file: str) -> Iterator[Section]:
    """A replan's sheet leads with what is to do."""
    if result.next_order:
        sheet = _sheet(result, result.next_order, "The rest", steps_file, len(result.done))
        lead = " ".join([sheet.lead, *replans.head_starts(result)])
        crews = list(replans.crews(result))
        yield replace(sheet, title="Next actions", lead=lead, points=crews)
    if result.notes:
        yield Section("notes", "Notes", points=result.notes[:MOST_LINES])
    if result.done:
        lead = "These are facts, charged at their logged times."
        sheet = _sheet(result, result.done, "", steps_file)
        yield replace(sheet, key="done", title="Done, by the log", lead=lead)


def _sheet(
    result: Result, steps: Sequence[Step], label: str, steps_file: str, first: int = 0
) -> Section:
    """The part of the order that begins at the place `first`."""
    dips = dips_of(result, first)
    if len(steps) > MOST_PIECES:
        lines = fold(steps, dips)
    else:
        lines = [fold([step], dips[place : place + 1])[0] for place, step in enumerate(steps)]
    more, fault_at = len(lines) - MOST_LINES, result.scenario.fault_at
    clock = f" at {fault_at}" if fault_at else ""
    return Section(
        "sheet",
        "Switching sheet",
        f"{label.capitalize()}, as simulated. Minutes count from the fault{clock}."
        + " Consecutive blocks of a load share a line." * (len(lines) < len(steps))
        + " The MW of a start are its cranking power." * bool(result.starts)
        + costs_in(result.scenario.currency),
        table=_sheet_table(result, lines[:MOST_LINES]),
        note=f"There are {more:,} more lines; {steps_file} has them all." * (more > 0),
    )


def _sheet_table(result: Result, lines: Sequence[Line]) -> Table:
    scenario, has_dips = result.scenario, bool(result.dips)
    has_crews = bool(scenario.crew_named) or not has_dips  # A phone has no room for an empty one.
    like, fault_at = dearest(lines), scenario.fault_at
    rows = [
        (
            str(number),
            span(line, scenario),
            *clock_cells(fault_at, line.first_minute, line.last_minute),
            line.load,
            f"{line.mw:,.6g}",
            *[line.crews or "–"] * has_crews,
            line.waited_for,
            *[dip_cell(line)] * has_dips,
            cost_cell(line, scenario, like),
        )
        for number, line in enumerate(lines, start=1)
    ]
    when = ">Minute", *[">Time"] * bool(fault_at)
    what = _subject(result), ">MW", *["Crew"] * has_crews, "Waited for", *[">Dip, Hz"] * has_dips
    return Table((">#", *when, *what, ">Cost"), rows)


def _subject(result: Result) -> str:
    return "Action" if result.scenario.crankings else "Load"


def _units(result: Result) -> Section:
    header, rows = starts.table(result)
    lead = (
        "A unit is cranked from its start until it is on line. Minutes after the last action are "
    )
    lead += "those that it was heading for."
    more = len(rows) - MOST_UNITS
    note = f"There are {more:,} more; units.csv has them all." * (more > 0)
    return Section("units", "Units", lead, table=Table(header, rows[:MOST_UNITS]), note=note)


def _totals(key: str, noun: str, totals_of: tables.TotalsOf, appraisal: Appraisal) -> Section:
    """The dearest loads or sectors, one by one, and the rest together."""
    result = appraisal.result
    other = None if is_its_own_baseline(appraisal) else appraisal.baseline
    totals = sorted(totals_of(result.scenario, result.events), key=lambda total: -total.cost)
    usual = {t[0]: t.cost for t in totals_of(other.scenario, other.events)} if other else {}
    groups = [(total[0], [total]) for total in totals]
    if len(totals) > MOST_TOTALS + 1:
        rest = totals[MOST_TOTALS:]
        groups[MOST_TOTALS:] = [(counted(len(rest), f"other {noun}"), rest)]
    rows, costs, like = [], [], result.simulated_cost
    for name, group in [*groups, ("All", totals)]:
        costs.append(math.fsum(total.cost for total in group))
        row = [name, f"{math.fsum(total.mw for total in group):,.6g}"]
        if noun == "load":
            row.append(f"{max(total[2] for total in group):,.1f}")
        row += [f"{math.fsum(total.unserved_mwh for total in group):,.1f}", money(costs[-1], like)]
        if other:
            row.append(money(math.fsum(usual[total[0]] for total in group), like))
        rows.append(row)
    header = [noun.capitalize(), ">MW", *[">Minutes off"] * (noun == "load"), ">Unserved MWh"]
    header += [">Cost", *([f">Under {over(appraisal)}"] if other else [])]
    single = costs[: min(len(groups), MOST_TOTALS + (len(groups) == len(totals)))]
    bars = [max(cost, 0) / max(single) if max(single) > 0 else 0 for cost in single]
    lead = {
        "load": "The dearest first. A load is off until its last piece is back.",
        "sector": "A sector is all the load that follows one cost curve.",
    }[noun]
    lead += " Bars show this plan's cost." + costs_in(result.scenario.currency)
    table = Table(header, rows[:-1], rows[-1], [*bars, 0])
    return Section(key, f"Cost by {noun}", lead, table=table)


def _redispatch(result: Result) -> Section | None:
    moved = result.network.redispatch if result.network else []
    rows = [
        (
            row.limit,
            row.unit,
            f"{row.mw:+,.2f}" if row.mw else "–",
            f"{row.voltage_pu:+.4f}" if row.voltage_pu else "–",
            str(row.pickups),
            " to ".join(dict.fromkeys(f"{t:,.1f}" for t in (row.first_minute, row.last_minute))),
        )
        for row in moved[:MOST_MOVES]
    ]
    action = starts.actions(result.scenario)
    lead = (
        f"Each {action} is first shared pro rata by the room that the units have. These are the "
        f"largest moves away from that, and of each set point, at any one {action}. dispatch.csv "
        f"has every unit's output after every {action}."
    )
    header = "For", "Unit", ">MW", ">Set point, p.u.", f">{action.capitalize()}s", ">Minutes"
    more = len(moved) - len(rows)
    note = f"There are {more:,} more; summary.json has them all." * bool(more)
    return (
        Section("redispatch", "Who was moved", lead, table=Table(header, rows), note=note)
        if rows
        else None
    )


def _violations(result: Result) -> Section:
    found, fault_at = result.violations, result.scenario.fault_at
    rows = [
        (kind, load, "" if at is None else f"{at:,.2f}", *clock_cells(fault_at, at), message)
        for kind, load, at, message in found[:MOST_VIOLATIONS]
    ]
    more = len(found) - len(rows)
    header = "Kind", _subject(result), ">Minute", *[">Time"] * bool(fault_at), "What went wrong"
    return Section(
        "violations",
        "Violations",
        "" if found else f"None. {result.verdict}",
        table=Table(header, rows) if rows else None,
        note=f"There are {more:,} more; summary.json has them all." * bool(more),
    )


def _facts(result: Result, seed: str) -> Iterator[tuple[str, str]]:
    yield "Relight version", version()
    yield "Input digest", f"SHA-256 {digest(result.scenario)}"
    yield "Seed", seed or "None: a single run draws nothing at random."
    if (plan := result.plan) is not None:
        yield "Method", plan.method
    if plan is not None and plan.bound is not None:
        repeat = f"; --node-limit {plan.nodes} stops there again" * (plan.status != "optimal")
        yield "Search", f"{counted(plan.nodes, 'node')}, lower bound {money(plan.bound)}{repeat}"
