"""`relight plan`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from sim.cli import options as o


def plan(
    source: o.SourceOrTables = None,
    loads: o.Loads = None,
    generators: o.Generators = None,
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
    from sim.cli import reading, terminal
    from sim.output.files import write_steps
    from sim.output.sheet import amount

    scenario, inputs = reading.scenario_of(source, loads, generators)
    if out is not None:
        reading.spare(inputs, out, ["plan.csv"])
    with terminal.live_progress() as progress:
        found = restoration.plan(
            scenario,
            method.value,
            gap,
            time_limit,
            node_limit,
            ignore_priority=ignore_priority,
            ignore_network=ignore_network,
            memory_mb=memory_mb,
            progress=progress,
        )
    if out is not None:
        write_steps(out / "plan.csv", found.steps)
    if as_json:
        terminal.emit(found.to_dict())
    else:
        terminal.show_steps(f"Plan for {scenario.name}", found.steps)
        terminal.say(f"Cost: {amount(found.cost, scenario.currency)}", "bold")
        terminal.say(f"Plan: {terminal.proof(found)}")
        if isinstance(found, NetworkPlan):
            terminal.say(f"Network: {found.network_verdict}")
    if isinstance(found, NetworkPlan) and found.fails:
        raise Exit(1)
