"""`relight curves`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from sim.cli import options as o

if TYPE_CHECKING:
    from scenarios import DamageFunction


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
    from sim.report.folders.files import make_folder
    from sim.report.terminal.console import emit, note
    from sim.report.terminal.curves import curve_data, show_curves

    groups: dict[str, dict[str, DamageFunction]] = {}
    for wanted in names or [""]:
        for name, function in _named(wanted).items():
            groups.setdefault(set_of(name) if function.source else wanted, {})[name] = function
    if plots:
        from sim.cli.reading import notices
        from sim.plots.curves import panels
        from sim.plots.saving import save

        make_folder(out)
        with notices():
            save(panels(groups), out / "curves")
    if as_json:
        found = {name: curve_data(it) for group in groups.values() for name, it in group.items()}
        emit({"curves": found})
    else:
        for title, group in groups.items():
            show_curves(title, group)
    if plots:
        note(f"The plot is {out / 'curves.png'}")


def _named(wanted: str) -> "dict[str, DamageFunction]":
    from restoration.errors import suggestion
    from scenarios import DamageFunction, damage_functions, examples
    from scenarios.damage import set_of
    from scenarios.errors import refusal
    from sim.cli.reading import inputs_of

    bundled = damage_functions()
    if found := {name: it for name, it in bundled.items() if wanted in ("", name, set_of(name))}:
        return found
    if wanted not in examples() and "." not in wanted:
        hint = suggestion(wanted, {*bundled, *map(set_of, bundled)})
        raise refusal(wanted, f"no such set, curve or scenario{hint}")
    scenario = inputs_of(wanted, o.Beside()).scenario
    return {
        name: DamageFunction(curve, "", scenario.currency, scenario.price_year, "", "")
        for name, curve in scenario.costs.items()
    }
