"""The source paper's results beside ours."""

from typing import Any

import restoration
import scenarios
from scenarios.bundled.paper import RESULTS, Printed
from sim.report.terminal.console import emit, say, table
from sim.report.wording.sheets import fold

_FITTED = (
    "The paper gives neither the start of the computation nor the units' cooling time. "
    "start_min = 20 and restart_wait_min = 38 were fitted to its printed orders, so the agreement "
    "is a fit of two numbers and no prediction. The unit of the cost slope b, the ranks and some "
    "running units in cases 3 and 4 were inferred; docs/paper.md has the details."
)
_METHODS = ("little", "lp", "bnb")


def show_paper(time_limit: float, as_json: bool) -> None:
    """Plan each of the paper's cases, and print the two tables."""
    for method in _METHODS:  # Keep the time that imports take out of the first row.
        restoration.plan(scenarios.load("nara-3"), method, node_limit=1)
    rows = [_recompute(printed, time_limit) for printed in RESULTS]
    if as_json:
        emit({"rows": rows, "fitted": _FITTED, "mismatches": _mismatches(rows)})
        return
    table(
        "Nara and Yamashiro (1980): orders, and costs in thousand yen",
        ("case", "method", "printed order", "our order", ">printed cost", ">our cost"),
        [
            (
                *(str(row[key]) for key in ("case", "method", "printed_order", "order")),
                f"{row['printed_cost']:.2f}",
                f"{row['cost']:.3f}",
            )
            for row in rows
        ],
    )
    table(
        "Time (nodes). The paper's are from a HITAC M-180. * stopped unproved by --time-limit.",
        ("case", "method", ">paper, s", *(f">{method}, ms" for method in _METHODS)),
        [
            (str(row["case"]), row["method"], row["printed_seconds"], *map(_effort, efforts))
            for row in rows
            if (efforts := row["searches"].values())
        ],
    )
    for line in (_FITTED, *_mismatches(rows)):
        say(line)


def _recompute(printed: Printed, time_limit: float) -> dict[str, Any]:
    scenario = scenarios.load(printed.scenario)
    fixed = printed.method == "fixed"
    plans = {}
    for method in ("fixed",) if fixed else _METHODS:
        plans[method] = restoration.plan(scenario, method, gap=0, time_limit=time_limit)
        if plans[method].stopped_by == "interrupt":
            raise KeyboardInterrupt
    ours = plans["fixed" if fixed else "bnb"]
    figures = ("status", "cost", "seconds", "nodes")
    return {
        "case": printed.case,
        "method": printed.method,
        "printed_order": printed.order,
        "order": " ".join(line.load.removeprefix("L") for line in fold(ours.steps)),
        "printed_cost": printed.cost,
        "cost": ours.cost,
        "printed_seconds": printed.seconds,
        "searches": {
            method: {name: getattr(found, name) for name in figures}
            for method, found in plans.items()
            if not fixed
        },
    }


def _effort(search: dict[str, Any]) -> str:
    mark = "" if search["status"] == "optimal" else "*"
    return f"{mark}{1000 * search['seconds']:,.1f} ({search['nodes']:,})"


def _mismatches(rows: list[dict[str, Any]]) -> list[str]:
    other = [f"case {r['case']}, {r['method']}" for r in rows if r["order"] != r["printed_order"]]
    lines = [
        f"{len(rows) - len(other)} of {len(rows)} orders match. "
        f"Does not match: {'; '.join(other) or 'none'}."
    ]
    for case in sorted({row["case"] for row in rows}):
        worst = max(abs(r["cost"] / r["printed_cost"] - 1) for r in rows if r["case"] == case)
        verdict = "come close" if worst < 0.05 else "do not match"
        lines.append(f"Case {case}: the costs {verdict}, and differ by up to {worst:.1%}.")
    return lines
