"""`replan`, `why` and `levers`, beside the same answers from edited copies that are planned afresh.

Run from the repository's root: python benchmarks/questions.py [PART ...]
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from instances import with_rules
from measuring import SHARED, heading, row, run_parts, warm_up

import relight

LATE = {"generators.Steam unit.restart_wait_min": 75}


def timed(function, *arguments, **options):
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def command(*arguments):
    """Its JSON, and the seconds of the whole process."""
    line = [sys.executable, "run_sim.py", *map(str, arguments), "--json"]
    done, seconds = timed(subprocess.run, line, capture_output=True, check=True)
    return json.loads(done.stdout), seconds


def town():
    """Each row is the worst of its kind. The peer plans each copy without `start_from`."""
    warm_up()
    scenario = relight.load("town")
    relight.levers(scenario, only="crew")
    plan, once = timed(relight.plan, scenario)
    late = relight.load("town", changes=LATE)
    heading("town", "work", "s", "times one plan", "times the peer", "whole command, s")
    with tempfile.TemporaryDirectory() as folder:
        replans = []
        for count in range(0, len(plan.steps), 3):
            now = plan.steps[count - 1].minute + 1 if count else 0
            for old in (None, plan):
                seconds = timed(relight.replan, late, plan.steps[:count], now, old=old)[1]
                replans.append((seconds, count, now))
        seconds, count, now = max(replans)
        log = Path(folder, "log.csv")
        log.write_text(
            "load,minute\n" + "".join(f"{s.load},{s.minute}\n" for s in plan.steps[:count])
        )
        news = [word for path, value in LATE.items() for word in ("--set", f"{path}={value}")]
        whole = [
            command("replan", "town", log, "--now", now, *news, "--out", folder, plots)[1]
            for plots in ("--no-plots", "--plots")
        ]
        peer = timed(relight.run, late)[1]
        ratios = f"{seconds / once:.1f}", f"{seconds / peer:.2f}"
        row(
            f"`replan`, worst of {len(replans)}",
            f"{seconds:.2f}",
            *ratios,
            "{:.1f}; {:.1f} with plots".format(*whole),
        )

        asked = [(*timed(relight.why, scenario, name), name) for name in scenario.load_named]
        found, seconds, name = max(asked, key=lambda it: it[1])
        assert all(it.earliest_min == it.not_before_min for it, _, _ in asked)
        due = {f"loads.{name}.due_min": found.earliest_min + 1e-6}
        peer = once + timed(relight.plan, relight.load("town", changes=due))[1]
        ratios = f"{seconds / once:.1f}", f"{seconds / peer:.2f}"
        whole = command("why", "town", name)[1]
        row(f"`why`, worst of {len(asked)}", f"{seconds:.2f}", *ratios, f"{whole:.1f}")

        ranking, seconds = timed(relight.levers, scenario)
        assert ranking.stopped_by == "done"
        copies = [relight.load("town", changes=lever.changes) for lever in ranking.levers]
        peer = once + sum(timed(relight.plan, copy)[1] for copy in copies)
        ratios = f"{seconds / once:.1f}", f"{seconds / peer:.2f}"
        whole = command("levers", "town", "--out", folder)[1]
        row(f"`levers`, all {len(copies)}", f"{seconds:.1f}", *ratios, f"{whole:.1f}")


def limit():
    """More levers than there is time for."""
    warm_up()
    heading(
        "100 feeders with every rule",
        "case",
        "limit, s",
        "whole command, s",
        "reached",
        "proved to save",
    )
    with tempfile.TemporaryDirectory() as folder:
        own, example = Path(folder, "generated.json"), SHARED / "examples/cold-load-100.json"
        own.write_text(json.dumps(with_rules(100, 0, cold=True)))
        for file in [own, example][: 1 + example.exists()]:
            for seconds in (10, 50):
                found, whole = command("levers", file, "--time-limit", seconds, "--out", folder)
                count, saving = (
                    len(found["levers"]),
                    sum(bool(it["saving"]) for it in found["levers"]),
                )
                reached = f"{count - len(found['not_reached'])} of {count}"
                row(file.stem, seconds, f"{whole:.1f}", reached, saving)


if __name__ == "__main__":
    run_parts(town, limit)
