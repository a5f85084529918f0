"""How many networks import, and agree with the flow of their own tool.

Run from the repository's root: python benchmarks/formats.py [FOLDER ...]

Takes every network that pandapower ships, by name and as JSON, and the PSS/E files in the folders.
"""

import argparse
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import scenarios
from scenarios.networks.formats.pandapower_sources import network_makers, quiet_pandapower, shipped

AGREES, DIFFERS, UNSOLVED, REFUSED = "agrees", "differs", "stores no solution", "refused"


def outcome(source: str | Path) -> tuple[str, str]:
    """How an import goes, and its distance from the first solution that the case has."""
    try:
        differences = scenarios.import_case(source).differences
    except scenarios.InputError as error:
        return REFUSED, error.faults[0].cause
    if not differences:
        return UNSOLVED, ""
    first = differences[0]
    return AGREES if first.agrees else DIFFERS, f"{first.pu:.1e} p.u., {first.deg:.1e} degrees"


def count(title: str, sources: list[str] | list[Path]) -> None:
    """A line for each case, and one for all."""
    counts = Counter[str]()
    for source in sources:
        began = time.perf_counter()
        verdict, detail = outcome(source)
        counts[verdict] += 1
        seconds = time.perf_counter() - began
        print(f"{Path(source).name:44} {seconds:5.1f} s  {verdict}  {detail}", flush=True)
    imported = len(sources) - counts[REFUSED]
    print(f"== {title}: {len(sources)} cases, {imported} import, {counts[AGREES]} agree\n")


def pandapower_networks() -> None:
    """Those that need no arguments."""
    with tempfile.TemporaryDirectory() as folder:
        with quiet_pandapower("pandapower", "saving its networks") as pandapower:
            files = [Path(folder, f"{name}.json") for name in sorted(network_makers())]
            for file in files:
                pandapower.to_json(shipped(file.stem).net, str(file))
        count(f"pandapower {pandapower.__version__}, by name", [file.stem for file in files])
        count(f"pandapower {pandapower.__version__}, as JSON", files)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="with .raw and .rawx files")
    parser.add_argument("--no-pandapower", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if not arguments.no_pandapower:
        pandapower_networks()
    for folder in arguments.folders:
        files = sorted(f for f in folder.rglob("*") if f.suffix.lower() in (".raw", ".rawx"))
        count(f"PSS/E files in {folder.name}", files)


if __name__ == "__main__":
    main()
