"""`relight curves`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from sim.cli import options as o

if TYPE_CHECKING:
    from scenarios import DamageFunction

MINUTES = (1, 20, 60, 240, 480)


def curves(
    names: Annotated[
        list[str] | None,
        Argument(help="Bundled sets or curves, or a scenario. [default: all bundled curves]"),
    ] = None,
    out: Annotated[Path, Option(help="The folder for the plot.")] = Path("outputs/curves"),
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """List and plot the bundled damage functions, or the curves of a scenario."""
    from scenarios.damage import set_of
    from sim.cli import terminal

    groups: dict[str, dict[str, DamageFunction]] = {}
    for wanted in names or [""]:
        for name, function in _named(wanted).items():
            groups.setdefault(set_of(name) if function.source else wanted, {})[name] = function
    if plots:
        from sim.plots.curves import panels
        from sim.plots.style import save

        save(panels(groups), out / "curves")
    if as_json:
        found = {name: _data(it) for group in groups.values() for name, it in group.items()}
        terminal.emit({"curves": found})
    else:
        for title, group in groups.items():
            _show(title, group)
    if plots:
        terminal.note(f"The plot is {out / 'curves.png'}")


def _named(wanted: str) -> "dict[str, DamageFunction]":
    from restoration.errors import suggestion
    from scenarios import DamageFunction, damage_functions, examples
    from scenarios.damage import set_of
    from scenarios.errors import refusal
    from sim.cli.reading import scenario_of

    bundled = damage_functions()
    if found := {name: it for name, it in bundled.items() if wanted in ("", name, set_of(name))}:
        return found
    if wanted not in examples() and "." not in wanted:
        hint = suggestion(wanted, {*bundled, *map(set_of, bundled)})
        raise refusal(wanted, f"no such set, curve or scenario{hint}")
    scenario = scenario_of(wanted, None, None).scenario
    return {
        name: DamageFunction(curve, "", scenario.currency, scenario.price_year, "", "")
        for name, curve in scenario.costs.items()
    }


def _data(function: "DamageFunction") -> dict[str, Any]:
    about = {key: value for key, value in function._asdict().items() if key != "curve"}
    per_kw = [round(function.curve(minute) / 1000, 9) for minute in MINUTES]
    return about | {"minutes": MINUTES, "per_kw": per_kw}


def _show(title: str, group: "Mapping[str, DamageFunction]") -> None:
    from sim.cli import terminal

    first = next(iter(group.values()))
    columns = ("curve", *[f">{minute} min" for minute in MINUTES], "customers")
    rows = [
        (name, *[f"{cost:,.3f}" for cost in _data(function)["per_kw"]], function.description)
        for name, function in group.items()
    ]
    terminal.table(f"{title}: total loss per kW, in {first.money}", columns, rows)
    if first.source:
        terminal.say(f"Source: {first.source}. {first.caveat}")
        terminal.say("")
