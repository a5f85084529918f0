"""Splits the buses that open switches in their substation divide, which powerio leaves whole."""

from collections import Counter
from typing import Any

from restoration.network.model import Branch, Bus, Network
from scenarios.networks.formats.equivalents import Doubts
from scenarios.networks.formats.psse.library import Row, properties

_TABLES = ("loads", "shunts", "generators", "branches", "switches", "hvdc", "transformers_3w")


def split_buses(tables: Row, doubts: Doubts) -> None:
    """The section with the most equipment keeps the bus's number, and the next is `7/2`."""
    detail = tables.get("detailed_connectivity") or {}
    bus_of = {_id(n): n.get("calculated_bus") for n in detail.get("connectivity_nodes", ())}
    section_of = _sections(tables, list(bus_of))
    rows = {row["uid"]: row for table in _TABLES for row in tables[table]}
    terminals = [
        (rows[end["equipment"]["local_id"]], end["node"]["local_id"])
        for end in detail.get("terminals", ())
        if end["equipment"]["component_type"] != "busbar_section" and end.get("node")
        if end["equipment"]["local_id"] in rows
    ]
    buses = {row["id"]: row for row in tables["buses"]}
    sizes = Counter((bus_of[node], section_of[node]) for _, node in terminals)
    counts, names = Counter[int](), dict[tuple[int, int], Any]()
    for (bus, section), _ in sizes.most_common():
        counts[bus] += 1
        if counts[bus] > 1 and bus in buses:
            name = names[bus, section] = f"{bus}/{counts[bus]}"
            tables["buses"].append(buses[bus] | {"id": name, "name": None})
            doubts["Open switches in their substations split these off their buses"].append(name)
    for row, node in terminals:
        for end in row.get("windings", [row]):
            for key in ("bus", "from", "to"):
                if key in end and end[key] == bus_of[node]:
                    end[key] = names.get((end[key], section_of[node]), end[key])


def _sections(tables: Row, nodes: list[str]) -> dict[str, int]:
    """A number for each node, the same for those that closed switches join."""
    about = properties(tables, "connectivity_node")
    live = {node for node in nodes if about.get(node, {}).get("psse_stat") != "0"}
    pairs = (
        (_id(switch["endpoint1"]), _id(switch["endpoint2"]))
        for switch in (tables.get("detailed_connectivity") or {}).get("switches", ())
        if not switch["open"]
    )
    closed = tuple(Branch(near, far, 0.0) for near, far in pairs if {near, far} <= live)
    islands = Network(tuple(map(Bus, nodes)), closed).islands()
    return {node: number for number, island in enumerate(islands) for node in island}


def _id(row: Row) -> str:
    return str(row["component"]["local_id"])
