"""The folder that a run leaves behind."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from restoration import Step
from sim.engine.events import Event
from sim.network.record import Reading
from sim.output.atomic import discard, write_csv, write_json
from sim.output.tables import loss_rows
from sim.report import runs
from sim.report.pages import write_page
from sim.result import Result


def default_folder(name: str) -> Path:
    """`outputs/<name>`, with whatever a file name cannot safely hold replaced."""
    safe = re.sub(r'[\x00-\x1f\x7f-\x9f\ud800-\udfff<>:"/\\|?*]', "_", name)[:60].strip(". ")
    return Path("outputs") / (safe or "scenario")


def write_steps(path: Path, steps: tuple[Step, ...]) -> None:
    """A plan that `check` reads back. Minutes keep every digit, so that it costs the same."""
    write_csv(path, Step._fields, steps)


def write_run(
    folder: Path,
    result: Result,
    label: str,
    beside: Mapping[str, Result],
    steps_file: str = "plan.csv",
    draw: bool = True,
    seed: str = "",
) -> None:
    """Write a result's tables, summary, plots and report.

    The loss plot also shows the results `beside`.
    """
    write_steps(folder / steps_file, result.steps)
    write_json(folder / "summary.json", result.to_dict())
    write_csv(folder / "events.csv", Event._fields, result.events)
    write_csv(folder / "loss.csv", ("minute", "loss"), loss_rows(result))
    if result.network:
        write_csv(folder / "network.csv", Reading._fields, result.network.readings)
    else:
        discard([folder / "network.csv"], ",".join(Reading._fields))
    pictures = _draw(folder, {label: result, **beside}, draw)
    write_page(folder, runs.page(result, label, beside, pictures, steps_file, seed))


def write_comparison(folder: Path, results: Mapping[str, Result], draw: bool) -> dict[str, Any]:
    """Write each result's plan, and one summary, set of plots and report. Returns the summary."""
    for label, result in results.items():
        write_steps(folder / f"{label.replace(' ', '-')}.csv", result.steps)
    summary = {"plans": {label: result.to_dict() for label, result in results.items()}}
    write_json(folder / "summary.json", summary)
    pictures = _draw(folder, results, draw)
    (label, first), *others = results.items()
    steps_file = f"{label.replace(' ', '-')}.csv"
    write_page(folder, runs.page(first, label, dict(others), pictures, steps_file))
    return summary


def plot_files(names: Iterable[str]) -> list[str]:
    """The files that hold some plots."""
    return [f"{name}.{suffix}" for name in names for suffix in ("png", "svg")]


def _draw(folder: Path, results: Mapping[str, Result], wanted: bool) -> dict[str, str]:
    """Save the loss of all results and the other plots of the first. Returns each plot's SVG."""
    first, pictures = next(iter(results.values())), {}
    if wanted:
        from sim import plots

        drawn = {
            "loss": plots.loss(results),
            "supply": plots.supply(first),
            "timeline": plots.timeline(first),
        }
        if first.network:
            drawn["network"] = plots.network(first)
        pictures = {name: plots.save(ax, folder / name) for name, ax in drawn.items()}
    discard(folder / file for file in plot_files(runs.CAPTIONS.keys() - pictures))
    return pictures
