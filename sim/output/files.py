"""The folder that a run leaves behind."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from restoration import Step
from sim import series
from sim.engine.events import Event
from sim.output.atomic import write_csv, write_json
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
) -> None:
    """Write a result's tables, summary and plots. The loss plot also shows the results `beside`."""
    write_steps(folder / steps_file, result.steps)
    write_csv(folder / "events.csv", Event._fields, result.events)
    minutes, loss = series.loss_trajectory(result.events)
    trajectory = zip(minutes.tolist(), loss.tolist(), strict=True)
    write_csv(folder / "loss.csv", ("minute", "loss"), trajectory)
    write_json(folder / "summary.json", result.to_dict())
    if draw:
        from sim import plots

        plots.save(plots.loss({label: result, **beside}), folder / "loss")
        plots.save(plots.supply(result), folder / "supply")
        plots.save(plots.timeline(result), folder / "timeline")


def write_comparison(folder: Path, results: Mapping[str, Result], draw: bool) -> dict[str, Any]:
    """Write each result's plan, one summary, and one loss plot. Returns the summary."""
    for label, result in results.items():
        write_steps(folder / f"{label.replace(' ', '-')}.csv", result.steps)
    summary = {"plans": {label: result.to_dict() for label, result in results.items()}}
    write_json(folder / "summary.json", summary)
    if draw:
        from sim import plots

        plots.save(plots.loss(results), folder / "loss")
    return summary
