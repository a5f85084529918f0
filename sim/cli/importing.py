"""`relight import`."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from sim.cli import options as o

_CASE = "A MATPOWER .m or .mat, PSS/E .raw or .rawx, or pandapower .json file, or a name as case39."
_TRIP = "Units, with commas between them, or largest:N. Without it: a healthy system for `study`."
_SHED = "Buses or feeders that are off. [default: as much as the tripped units gave]"


def import_case(
    case: Annotated[str, Argument(metavar="CASE", help=_CASE)],
    trip: Annotated[list[str] | None, Option(help=_TRIP)] = None,
    shed: Annotated[list[str] | None, Option(help=_SHED)] = None,
    out: Annotated[Path | None, Option(help="A .toml or .json file. [default: CASE.toml]")] = None,
    generators: Annotated[
        Path | None, Option(help="A table of your own values for the units that it names.")
    ] = None,
    loads: Annotated[
        Path | None, Option(help="The same for feeders or buses, or your own feeders.")
    ] = None,
    columns: o.Columns = None,
    words: o.Words = None,
    assume: o.Assume = None,
    feeder_mw: Annotated[float | None, Option(help="The largest feeder. [default: 15]")] = None,
    seed: Annotated[int, Option(help="For the feeders' assumed sizes and customers.")] = 0,
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
    as_json: o.Json = False,
) -> None:
    """Make an editable scenario of a network case."""
    from restoration.network.states import States
    from restoration.stages import announce
    from scenarios.errors import refusal
    from scenarios.networks import importing
    from sim.cli import reading
    from sim.report.terminal import console
    from sim.report.terminal.progress import live_progress
    from sim.report.wording.networks import energised, inherited

    target = out or Path()
    if os.path.isdir(target) or not target.suffix:  # noqa: PTH112
        target /= f"{Path(case).stem}.toml"
    inputs = [Path(case), *filter(None, (generators, loads))]
    reading.spare(inputs, target.parent, [target.name])
    if target.suffix.lower() not in (".toml", ".json"):
        raise refusal(target, "a scenario with a network is a .toml or .json file")
    if os.path.lexists(target) and not force:
        raise refusal(target, "exists already, and was left as it is; --force replaces it")
    hints = o.hints(None, columns, words, assume)
    with reading.notices(), live_progress():
        made = importing.import_case(
            case,
            trip or (),
            shed or (),
            generators=generators,
            loads=loads,
            feeder_mw=feeder_mw,
            seed=seed,
            name=target.stem,
            columns=hints.columns,
            words=hints.words,
            assume=hints.assume.model_dump(exclude_unset=True),
        )
    with live_progress():
        announce("writing the scenario")
        made.save(target, overwrite=force)
        announce("solving the flows before and after the fault")
        scenario, states, is_fault = made.scenario, States(made.scenario), bool(trip or shed)
    is_fault |= any(unit.tripped for unit in scenario.generators)
    if as_json:
        console.emit(
            {
                "file": str(target),
                "tripped": [unit.name for unit in scenario.generators if unit.tripped],
                "loads": len(scenario.loads),
                "load_mw": round(sum(load.mw for load in scenario.loads), 9),
                "differences": [difference._asdict() for difference in made.differences],
                "before_fault": [str(breach) for breach in states.before.breaches],
            }
        )
        return
    console.say(f"Wrote {target}: {scenario.description}")
    after = states.after.breaches if is_fault else ()
    agreeing = [str(difference) for difference in made.differences if difference.agrees]
    for sentence in (*agreeing, *inherited(states.before.breaches, after), *energised(after)):
        console.say(sentence)
    following = f"relight run {target}" if is_fault else "name it as the scenario of a study"
    console.say(f"Next: {following}")
