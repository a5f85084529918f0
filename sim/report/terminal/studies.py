"""Studies and their samples in the terminal."""

import math
from collections.abc import Mapping

from sim.report.terminal.console import MOST_ROWS, note, say, table
from sim.report.terminal.runs import show_steps
from sim.report.wording import studies as wording
from sim.report.wording.deadlines import remark
from sim.report.wording.formats import percent
from sim.results.money import amount
from sim.studies.replaying import Replay
from sim.studies.result import StudyResult


def show_study(result: StudyResult) -> None:
    """Print the figures and the answer."""
    about, given = result.about, wording.given(result)
    money = f" in {about.currency}" * bool(about.currency)
    if len(result.failures) < result.samples:
        table(f"{about.name}, seed {about.seed}: cost{given}{money}", *wording.costs(result))
        if result.differences:
            table(f"Differences on the same draws{given}", *wording.differences(result))
        table(f"Energy and time{given}", *wording.service(result))
        if about.deadlines:
            table(f"Samples that missed a deadline{given}", *wording.deadlines(result, MOST_ROWS))
    say(" ".join(wording.answer(result)), "bold")


def warn(result: StudyResult, share: float | None, stored: int) -> None:
    """Note what a reader must know, given the error asked for and the samples in the folder."""
    for caution in wording.cautions(result):
        note(f"warning: {caution}")
    if share and share < result.error < math.inf:
        reached = f"{percent(result.error)} of the mean, not {percent(share)}"
        note(f"warning: the samples ran out at an error of {reached}; raise --samples")
    if stored > result.samples and not share:
        note(f"The folder keeps {stored:,} samples; --samples {stored} reports them all.")


def show_replay(found: Replay, idle: Mapping[str, float]) -> None:
    """Print what was drawn, but for inputs at their `idle` values, and each method's sheet."""
    drawn = [(name, f"{x:,.6g}") for name, x in found.inputs.items() if x != idle.get(name)]
    if more := drawn[MOST_ROWS:]:
        drawn[MOST_ROWS:] = [(f"and {len(more):,} more in summary.json", "")]
    table(f"Drawn for sample {found.sample}", ("input", ">value"), drawn)
    for method, result in found.results.items():
        cost = amount(result.simulated_cost, result.scenario.currency)
        show_steps(
            f"{wording.label(method)}: {cost}{remark(result)}", result.order, result.scenario
        )
    if not found.results and not found.errors:
        say("No load went off in this sample, so it costs nothing.")
