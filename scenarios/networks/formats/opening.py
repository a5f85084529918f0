"""A path or a name in; the case, cut down to one island, out."""

import os
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from scenarios.errors import refusal
from scenarios.files.decoding import read_bytes
from scenarios.files.documents import text_in
from scenarios.networks.case import Case
from scenarios.networks.formats import matpower, mfiles, pandapower_sources
from scenarios.networks.formats.pandapower_nets import cases as pandapower_nets
from scenarios.networks.formats.psse import cases as psse

FORMATS = (
    "a MATPOWER .m or .mat file, a PSS/E .raw or .rawx file, a pandapower .json file, or a name "
    "such as case39"
)


def open_case(source: str | os.PathLike[str]) -> Case:
    """The case in a file, or the one that pandapower ships under a name."""
    name, path = os.fspath(source), Path(source)
    if name.isidentifier() and not os.path.isfile(name):  # noqa: PTH113
        return pandapower_nets.case_of(pandapower_sources.shipped(name), name)
    content, suffix = read_bytes(path), path.suffix.lower()
    if suffix in (".p", ".pkl", ".pickle"):
        cause = "a pickle can run code, so it is not opened; save it with pandapower.to_json"
        raise refusal(path, cause)
    if suffix == ".mat" or content.startswith(b"MATLAB "):
        return matpower.case_of(mfiles.binary_fields(content, path), name)
    if suffix == ".sav":
        raise refusal(path, "only PSS/E reads its saved cases; have it write a .raw file")
    if suffix in (".raw", ".rawx"):
        return psse.case_of(text_in(content, path), name)
    if suffix not in (".m", ".json", ".txt", ""):
        raise refusal(path, f"expected {FORMATS}")
    text = text_in(content, path)
    if suffix == ".json" or text.lstrip().startswith("{"):
        return pandapower_nets.case_of(pandapower_sources.from_text(text, path), name)
    case = matpower.case_of(mfiles.script_fields(text, path), name)
    case.credit = mfiles.heading(text)
    return case


def keep_one_island(case: Case, wanted: Collection[str]) -> None:
    """Keep the island of a unit or a bus in `wanted`, or else the one with the most load."""
    chosen = {*wanted, *(unit.bus for unit in case.units if unit.name in wanted)}
    held = {unit.bus for unit in case.units if unit.voltage_pu}
    islands = [set(island) for island in case.network.islands()]

    def load(island: set[str]) -> float:
        return sum(case.sheddable[bus].real for bus in island & case.sheddable.keys())

    if not held:
        raise refusal(case.source, "no unit in service holds a voltage, so there is no power flow")
    kept = max(islands, key=lambda buses: (bool(buses & held), bool(buses & chosen), load(buses)))
    if len(islands) > 1:
        lost = sum(map(load, islands)) - load(kept)
        case.warn(
            f"The case has {len(islands)} islands, and a scenario is one. Left out: "
            f"{len(case.network.buses) - len(kept)} buses with {lost:.6g} MW of load; trip a unit "
            "there by name to get its island instead."
        )
    case.units = [unit for unit in case.units if unit.bus in kept]
    case.sheddable = {bus: mva for bus, mva in case.sheddable.items() if bus in kept}
    case.aliases = {alias: bus for alias, bus in case.aliases.items() if bus in kept}
    case.network = replace(
        case.network,
        buses=tuple(bus for bus in case.network.buses if bus.name in kept),
        branches=tuple(branch for branch in case.network.branches if branch.from_bus in kept),
    )
