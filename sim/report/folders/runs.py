"""The folder that a run leaves behind."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from restoration import Step
from scenarios.errors import refusal
from scenarios.files.atomic import together, write_json
from sim.engine.events import Event
from sim.report.folders.files import discard, make_folder, plot_files, write_csv
from sim.report.pages import runs
from sim.report.pages.html import write_page
from sim.results.flows import Reading
from sim.results.run import Result
from sim.results.tables import loss_rows
from sim.studies.store.layout import holds_study

RESULT_FILES = (
    "plan.csv",
    "events.csv",
    "loss.csv",
    "network.csv",
    "summary.json",
    "least-cost.csv",
    "least-cost-within-levels.csv",
    "fixed-priority.csv",
)


def spare_study(folder: Path) -> None:
    """Refuse a study's folder, since a run has files of the same names."""
    if holds_study(folder):
        raise refusal(folder, "holds a study, whose report would be replaced; choose another --out")


def write_steps(path: Path, steps: tuple[Step, ...]) -> None:
    """A plan that `check` reads back. Minutes keep every digit, so that it costs the same."""
    write_csv(path, Step._fields, steps)


@together()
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
    make_folder(folder)
    write_steps(folder / steps_file, result.steps)
    write_json(folder / "summary.json", result.to_dict())
    write_csv(folder / "events.csv", Event._fields, result.events)
    write_csv(folder / "loss.csv", ("minute", "loss"), loss_rows(result.events))
    if result.network:
        write_csv(folder / "network.csv", Reading._fields, result.network.readings)
    else:
        discard([folder / "network.csv"], ",".join(Reading._fields))
    pictures = _draw(folder, {label: result, **beside}, draw)
    write_page(folder, runs.page(result, label, beside, pictures, steps_file, seed))


@together()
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
