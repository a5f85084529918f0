"""What the benchmarks share: timing, a warm compiler cache, and Markdown tables."""

import math
import os
import platform
import sys
import timeit
from pathlib import Path

from instances import feeders, routes, with_rules

import restoration
import scenarios

SHARED = Path(__file__).resolve().parents[2] / "shared"


def best_of(function, repeat=5):
    """The least seconds that a call takes."""
    return min(timeit.repeat(function, number=1, repeat=repeat))


def warm_up():
    """Compile or load every kernel, so that no figure includes it."""
    cases = feeders(60, 0), feeders(2500, 0, decimals=6), with_rules(40, 0, cold=True)
    for data in (*cases, routes(40, 3, 10, 0)):
        restoration.plan(scenarios.load(data), gap=0, time_limit=4)


def spread(values, form):
    low, high = (format(value, form) for value in (min(values), max(values)))
    return "no plan" if min(values) == math.inf else low if low == high else f"{low} to {high}"


def heading(title, *columns):
    print(f"\n{title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def run_parts(*parts):
    """Run the functions that the command line names, or all of them."""
    named = {part.__name__: part for part in parts}
    if unknown := set(sys.argv[1:]) - set(named):
        sys.exit(f"unknown part {', '.join(unknown)}; choose from {', '.join(named)}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for name in sys.argv[1:] or named:
        named[name]()
