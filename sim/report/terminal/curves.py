"""Damage functions in the terminal."""

from collections.abc import Mapping
from typing import Any

from scenarios import DamageFunction
from sim.report.terminal.console import say, table

MINUTES = (1, 20, 60, 240, 480)


def curve_data(function: DamageFunction) -> dict[str, Any]:
    """What is known of a curve, with its loss at some durations."""
    about = {key: value for key, value in function._asdict().items() if key != "curve"}
    per_kw = [round(function.curve(minute) / 1000, 9) for minute in MINUTES]
    return about | {"minutes": MINUTES, "per_kw": per_kw}


def show_curves(title: str, group: Mapping[str, DamageFunction]) -> None:
    """Print curves that are in one money."""
    first = next(iter(group.values()))
    columns = ("curve", *[f">{minute} min" for minute in MINUTES], "customers")
    rows = [
        (name, *[f"{cost:,.3f}" for cost in curve_data(function)["per_kw"]], function.description)
        for name, function in group.items()
    ]
    table(f"{title}: total loss per kW, in {first.money}", columns, rows)
    if first.source:
        say(f"Source: {first.source}. {first.caveat}")
        say("")
