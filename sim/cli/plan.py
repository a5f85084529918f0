"""`relight plan`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from sim.cli import options as o


def plan(
    source: o.SourceOrTables = None,
    *,
    beside: o.Beside,
    method: o.Method = o.MethodName.BNB,
    ignore_network: Annotated[
        bool, Option("--ignore-network", help="Plan as if there were no network.")
    ] = False,
    search: o.Search,
    starts_first: o.StartsFirst = False,
    start_from: o.StartFrom = None,
    out: Annotated[Path | None, Option(help="Also write plan.csv to this folder.")] = None,
    as_json: o.Json = False,
) -> None:
    """Find the order of pickups and starts, without simulating it."""
    import restoration
    from restoration.network.plans import NetworkPlan
    from sim.cli import reading
    from sim.report.terminal.console import emit
    from sim.report.terminal.runs import show_plan
    from sim.results.labels import STARTS_FIRST

    given = reading.inputs_of(source, beside, order=start_from)
    scenario = given.scenario
    if out is not None:
        reading.spare(given.files, out, ["plan.csv", "dispatch.csv"])
    with search.running(method=method.value, start_from=given.order) as options:
        found = restoration.plan(
            scenario, ignore_network=ignore_network, starts_first=starts_first, **options
        )
    if out is not None:
        from sim.report.folders import files, runs

        files.make_folder(out)
        runs.write_steps(out / "plan.csv", found.order, scenario)
        if isinstance(found, NetworkPlan):
            runs.write_dispatch(out, found.dispatch, scenario)
    if as_json:
        among = {"among": STARTS_FIRST} if found.starts_first else {}
        emit(found.to_dict() | among | given.reading.of_changes())
    else:
        show_plan(scenario, found)
    if found.late or (isinstance(found, NetworkPlan) and found.fails):
        raise Exit(1)
