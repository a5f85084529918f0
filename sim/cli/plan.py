"""`relight plan`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from sim.cli import options as o


def plan(
    source: o.SourceOrTables = None,
    loads: o.Loads = None,
    generators: o.Generators = None,
    crews: o.Crews = None,
    travel: o.Travel = None,
    fault_at: o.FaultAt = None,
    columns: o.Columns = None,
    words: o.Words = None,
    assume: o.Assume = None,
    method: o.Method = o.MethodName.BNB,
    ignore_priority: o.IgnorePriority = False,
    ignore_network: Annotated[
        bool, Option("--ignore-network", help="Plan as if there were no network.")
    ] = False,
    gap: o.Gap = 1e-4,
    time_limit: o.TimeLimit = 60,
    node_limit: o.NodeLimit = None,
    memory_mb: o.Memory = 1500,
    out: Annotated[Path | None, Option(help="Also write plan.csv to this folder.")] = None,
    as_json: o.Json = False,
) -> None:
    """Find the order of pickup, without simulating it."""
    import restoration
    from restoration.network.plans import NetworkPlan
    from sim.cli import reading
    from sim.report.terminal.console import emit
    from sim.report.terminal.runs import show_plan

    tables = {"loads": loads, "generators": generators, "crews": crews, "travel": travel}
    hints = o.hints(fault_at, columns, words, assume)
    scenario, inputs, _, _ = reading.inputs_of(source, tables, hints)
    if out is not None:
        reading.spare(inputs, out, ["plan.csv", "dispatch.csv"])
    with o.searching(method, ignore_priority, gap, time_limit, node_limit, memory_mb) as options:
        found = restoration.plan(scenario, ignore_network=ignore_network, **options)
    if out is not None:
        from sim.report.folders import files, runs

        files.make_folder(out)
        runs.write_steps(out / "plan.csv", found.steps, scenario.fault_at)
        if isinstance(found, NetworkPlan):
            runs.write_dispatch(out, found.dispatch, scenario)
    if as_json:
        emit(found.to_dict())
    else:
        show_plan(scenario, found)
    if found.late or (isinstance(found, NetworkPlan) and found.fails):
        raise Exit(1)
