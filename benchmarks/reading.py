"""How long it takes to read and check a table of loads, beside only parsing the same file.

Run from the repository's root: python benchmarks/reading.py
"""

import csv
import json
import random
import tempfile
import timeit
import tomllib
from functools import partial
from pathlib import Path

import openpyxl

import scenarios

SECTORS = ("lbnl2015:residential", "lbnl2015:small_ci", "lbnl2015:medium_large_ci")
SYSTEM = {"generators": [{"name": "G", "rated_mw": 1e6, "ramp_mw_per_min": 100}]}
PARSERS = {
    "csv": lambda path: list(csv.DictReader(path.read_text().splitlines())),
    "xlsx": lambda path: list(openpyxl.load_workbook(path, read_only=True).active.values),
    "toml": lambda path: tomllib.loads(path.read_text()),
    "json": lambda path: json.loads(path.read_text()),
}


def write(folder, count):
    """The same loads in each format, with a unit to convert, a mix, crews and precedence."""
    rng = random.Random(count)
    rows = [["Feeder", "Load (kW)", *SECTORS, "switch_min", "crew", "after"]]
    for k in range(count):
        homes, after = rng.randint(1, 89), f"F{rng.randrange(k)}" if k % 10 == 9 else None
        mix = (homes / 100, 0.1, (90 - homes) / 100)
        rows.append([f"F{k}", rng.randint(500, 15000), *mix, 5, f"crew {k % 20}", after])
    with (folder / "loads.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(folder / "loads.xlsx")
    scenario = scenarios.load(SYSTEM, loads=folder / "loads.csv")
    for suffix in ("toml", "json"):
        scenarios.save(scenario, folder / f"loads.{suffix}", overwrite=True)


def read(path):
    is_table = path.suffix in (".csv", ".xlsx")
    return scenarios.load(SYSTEM, loads=path) if is_table else scenarios.load(path)


def seconds(function, path):
    return min(timeit.repeat(partial(function, path), number=1, repeat=3))


def main():
    ours, bare = {}, {}
    with tempfile.TemporaryDirectory() as name:
        for count in (500, 5000):
            write(Path(name), count)
            for suffix, parse in PARSERS.items():
                path = Path(name, f"loads.{suffix}")
                assert len(read(path).loads) == count
                ours[suffix, count], bare[suffix] = seconds(read, path), seconds(parse, path)
    print("| format | 500 loads (s) | 5,000 loads (s) | growth | times the bare parser |")
    print("|---|---|---|---|---|")
    for suffix in PARSERS:
        small, large = ours[suffix, 500], ours[suffix, 5000]
        ratios = f"{large / small:.1f} | {large / bare[suffix]:.1f}"
        print(f"| {suffix} | {small:.3f} | {large:.3f} | {ratios} |")


if __name__ == "__main__":
    main()
