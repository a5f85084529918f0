"""A case from a pandapower network."""

from typing import Any

from restoration.network.model import Network
from scenarios.networks.case import Case, Solution
from scenarios.networks.formats.equivalents import Doubts, add_demand, surplus_mva
from scenarios.networks.formats.pandapower_nets.branches import Branches
from scenarios.networks.formats.pandapower_nets.buses import Buses
from scenarios.networks.formats.pandapower_nets.injections import (
    CONSUMERS,
    PRODUCERS,
    Injections,
)
from scenarios.networks.formats.pandapower_nets.solving import solve
from scenarios.networks.formats.pandapower_nets.tables import rows
from scenarios.networks.formats.pandapower_sources import Stored, quiet_pandapower


def case_of(stored: Stored, source: str) -> Case:
    """The case in a pandapower network, which is solved in passing."""
    net, doubts = stored.net, Doubts()
    with quiet_pandapower(source, "solving it in pandapower") as pandapower:
        results = net.res_bus.copy()
        solve(pandapower, stored, source, doubts)
        buses = Buses(net)
        branches, at = Branches(net, buses, doubts), Injections(net, buses, doubts)
        nodes = tuple(buses.bus(k, branches.shunts_mva[name]) for k, name in buses.by_place.items())
        network = Network(nodes, branches.all, float(net._ppc["baseMVA"]))
        case = Case(source, network, at.units, dict(at.sheddable), [], aliases=buses.aliases)
        add_demand(case, at.drawn_mva)
        voltage = buses.solved()
        if inexact := at.inexact | branches.inexact:
            surplus = surplus_mva(case, voltage)
            add_demand(case, ((bus, surplus[bus]) for bus in inexact))
        case.solutions.append(Solution("pandapower's own solution", voltage))
        if saved := buses.voltages(results):
            case.solutions.append(Solution("the stored solution", saved))
        _unsupplied(net, buses, doubts)
        if idle := int((~net.gen.in_service).sum()):
            case.notes.append(f"Units that are out of service are left out: {idle}.")
    if buses.assumed_limits:
        case.notes.append("Assumed where a bus has no voltage limits: 0.9 to 1.1 p.u.")
    doubts["Elements that this release of pandapower does not know are left out"] += stored.unknown
    doubts.tell(case)
    return case


def _unsupplied(net: Any, buses: Buses, doubts: Doubts) -> None:
    """pandapower solves only what is connected to a slack."""
    dead = {i: buses.labels[i] for i, _ in rows(net, "bus") if i not in buses.by_index}
    on = {k: [r for _, r in rows(net, k) if r["bus"] in dead] for k in (*CONSUMERS, *PRODUCERS)}
    if any(on.values()):
        load_mw, output_mw = (
            sum(row.get("p_mw", 0) * row.get("scaling", 1) for k in kinds for row in on[k])
            for kinds in (CONSUMERS, PRODUCERS)
        )
        sentence = (
            f"Islands without a slack are left out, as in pandapower, with {load_mw:.6g} MW of "
            f"load and {output_mw:.6g} MW of generation. Their buses"
        )
        doubts[sentence] += dead.values()
