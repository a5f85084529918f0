"""`relight run`, `check` and `compare`."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit

from sim.cli import options as o

if TYPE_CHECKING:
    from sim.result import Result

MOST_VIOLATIONS = 20


def run(
    source: o.SourceOrTables = None,
    loads: o.Loads = None,
    generators: o.Generators = None,
    method: o.Method = o.MethodName.BNB,
    ignore_priority: o.IgnorePriority = False,
    gap: o.Gap = 1e-4,
    time_limit: o.TimeLimit = 60,
    node_limit: o.NodeLimit = None,
    memory_mb: o.Memory = 1500,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Simulate from the fault to the last pickup, and write tables and plots."""
    from sim import comparing, running
    from sim.cli import reading, terminal
    from sim.output import atomic, files

    scenario, inputs = reading.scenario_of(source, loads, generators)
    folder = out or files.default_folder(scenario.name)
    reading.spare(inputs, folder)
    atomic.make_folder(folder)
    with terminal.live_progress() as progress:
        result = running.run(
            scenario,
            method=method.value,
            ignore_priority=ignore_priority,
            gap=gap,
            time_limit=time_limit,
            node_limit=node_limit,
            memory_mb=memory_mb,
            progress=progress,
        )
    levels = not ignore_priority and len({load.priority for load in scenario.loads}) > 1
    label, beside = comparing.FIXED, {}
    if method is not o.MethodName.FIXED:
        label = comparing.WITH_LEVELS if levels else comparing.OPTIMUM
        beside = comparing.baseline(scenario)
    files.write_run(folder, result, label, beside, draw=plots)
    _conclude(result, beside, folder, as_json)


def check(
    source: o.Source,
    plan: Annotated[
        Path, Argument(metavar="PLAN.csv", help="Columns: load, and optionally mw and minute.")
    ],
    loads: o.Loads = None,
    generators: o.Generators = None,
    ignore_priority: o.IgnorePriority = False,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Play a given plan against the timed dynamics. Results go to outputs/NAME/check."""
    from sim import comparing, running
    from sim.cli import reading
    from sim.output import files, wording

    scenario, inputs = reading.scenario_of(source, loads, generators)
    folder = out or files.default_folder(scenario.name) / "check"
    written = [name.replace("plan", "executed") for name in reading.RESULT_FILES]
    reading.spare([*inputs, plan], folder, written)
    with reading.notices():
        result = running.run(scenario, plan, ignore_priority=ignore_priority)
    beside = comparing.baseline(scenario)
    files.write_run(folder, result, wording.GIVEN, beside, "executed.csv", plots)
    _conclude(result, beside, folder, as_json)


def compare(
    source: o.SourceOrTables = None,
    loads: o.Loads = None,
    generators: o.Generators = None,
    method: o.Method = o.MethodName.BNB,
    ignore_priority: o.IgnorePriority = False,
    gap: o.Gap = 1e-4,
    time_limit: o.TimeLimit = 60,
    node_limit: o.NodeLimit = None,
    memory_mb: o.Memory = 1500,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Set the optimum, with and without levels, beside fixed priority.

    Results go to outputs/NAME/compare.
    """
    from restoration import PlanningError
    from sim import comparing
    from sim.cli import reading, terminal
    from sim.output import atomic, files

    if method is o.MethodName.FIXED:
        raise PlanningError("compare always shows fixed priority; --method picks the other planner")
    scenario, inputs = reading.scenario_of(source, loads, generators)
    folder = out or files.default_folder(scenario.name) / "compare"
    reading.spare(inputs, folder)
    atomic.make_folder(folder)
    with terminal.live_progress() as progress:
        results = comparing.compare(
            scenario,
            method=method.value,
            ignore_priority=ignore_priority,
            gap=gap,
            time_limit=time_limit,
            node_limit=node_limit,
            memory_mb=memory_mb,
            progress=progress,
        )
    summary = files.write_comparison(folder, results, plots)
    if as_json:
        terminal.emit(summary)
    else:
        _show_comparison(results)
    terminal.note(f"Results are in {folder}")
    if not all(result.consistent for label, result in results.items() if label != comparing.FIXED):
        raise Exit(1)


def _show_comparison(results: "Mapping[str, Result]") -> None:
    from sim import comparing
    from sim.cli import terminal
    from sim.network.wording import inherited
    from sim.output.sheet import fold, money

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
    terminal.table(title, ("plan", ">cost", ">saving", ">unserved MWh", "status", "order"), rows)
    if fixed is None:
        terminal.say("Fixed priority cannot bring every load back.")
    for label, result in results.items():
        if not result.consistent:
            terminal.say(f"{label.capitalize()}. {result.verdict}")
    if record := next(iter(results.values())).network:
        for sentence in inherited(record.before_fault, record.after_fault):
            terminal.say(sentence)


def _conclude(
    result: "Result", beside: "Mapping[str, Result]", folder: Path, as_json: bool
) -> None:
    from sim.cli import terminal

    if as_json:
        terminal.emit(result.to_dict())
    else:
        _show_result(result, beside)
    terminal.note(f"Results are in {folder}")
    if not result.consistent:
        raise Exit(1)


def _show_result(result: "Result", beside: "Mapping[str, Result]") -> None:
    from sim import comparing
    from sim.cli import terminal
    from sim.network.wording import findings
    from sim.output import sheet

    amount = partial(sheet.amount, currency=result.scenario.currency)
    terminal.show_steps(f"{result.scenario.name}, as simulated", result.steps)
    if result.plan is not None:
        terminal.say(f"Plan:            {terminal.proof(result.plan)}")
    terminal.say(f"Planned cost:    {amount(result.planned_cost)}")
    terminal.say(f"Simulated cost:  {amount(result.simulated_cost)}", "bold")
    if fixed := beside.get(comparing.FIXED):
        saved, share = comparing.saving(result, fixed)
        change = f"saves {share:.2%}" if saved >= 0 else f"costs {-share:.2%} more"
        change = "costs the same" if abs(share) < 1e-9 else change
        broken = ", and does not hold" * (not fixed.consistent)
        terminal.say(f"Fixed priority:  {amount(fixed.simulated_cost)}{broken}; this plan {change}")
    terminal.say(f"Unserved energy: {result.unserved_mwh:,.2f} MWh")
    for place, sentence in enumerate(findings(result.network) if result.network else ()):
        terminal.say(f"{'' if place else 'Network:':17}{sentence}")
    verdict = "The plan does not hold:" if result.violations else result.verdict
    terminal.say(verdict, "green" if result.consistent else "red")
    for violation in result.violations[:MOST_VIOLATIONS]:
        terminal.say(f"  {violation.kind}: {violation.message}")
    if len(result.violations) > MOST_VIOLATIONS:
        terminal.say(f"  ... and {len(result.violations) - MOST_VIOLATIONS} more in summary.json")
