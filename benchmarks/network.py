"""RTS-GMLC without its two largest units: the time of a run, and what the plan saves.

The peer is pandapower, which solves the state after each pickup of the same plan and no more.

Run from the repository's root: python benchmarks/network.py [RTS_GMLC.m]
The case is RTS_Data/FormattedData/MATPOWER/RTS_GMLC.m in github.com/GridMod/RTS-GMLC (NREL).
"""

import math
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandapower as pp

import restoration
import scenarios
import sim
from restoration.network.rule import NetworkRule

USUAL_CASE = Path(__file__).parents[2] / "shared/data/rts-gmlc/RTS_GMLC.m"
SEEDS = range(5)
NODES = 10_000
KV = 100.0
"""Every bus gets this voltage, so that on 100 MVA one per unit is 100 ohms."""


def timed(function, *arguments):
    began = time.perf_counter()
    return function(*arguments), time.perf_counter() - began


def peer_net(scenario):
    """The network in pandapower's elements, with one unit for all those on a bus."""
    network, net = scenario.network, pp.create_empty_network(sn_mva=100)
    assert network.base_mva == 100
    at = {bus.name: pp.create_bus(net, KV) for bus in network.buses}
    for bus in network.buses:
        pp.create_load(net, at[bus.name], 0)
        pp.create_shunt(net, at[bus.name], -bus.shunt_mvar, bus.shunt_mw)
    for line in network.branches:
        ends, r, x = (at[line.from_bus], at[line.to_bus]), 100 * line.r_pu, 100 * line.x_pu
        if line.ratio == 1:
            pp.create_line_from_parameters(net, *ends, 1, r, x, line.b_pu * 1e5 / math.pi, 1)
        else:
            rated = 100, KV * line.ratio, KV
            pp.create_transformer_from_parameters(net, *ends, *rated, r, math.hypot(r, x), 0, 0)
    for bus, volts in {unit.bus: unit.voltage_pu for unit in scenario.generators}.items():
        pp.create_gen(net, at[bus], 0, volts, name=bus)
    return net


def peer_flows(scenario, steps):
    """pandapower's seconds for the flows after the pickups, and its largest distance from ours."""
    net, rule, units = peer_net(scenario), NetworkRule(scenario), scenario.generators
    on_bus = np.array([[unit.bus == bus for unit in units] for bus in net.gen.name])
    least, most = np.array([(unit.min_mvar, unit.max_mvar) for unit in units]).T
    back, seconds, distance = {}, 0.0, 0.0
    for step in steps:
        back[step.load] = step.mw
        point = rule.operating_point(restoration.Closing(*step[:3], {}, back))
        (demand, _, online), ours = point, rule.states.at(*point).flow
        net.load["p_mw"], net.load["q_mvar"] = demand.real, demand.imag
        net.gen["p_mw"], net.gen["in_service"] = on_bus @ ours.output_mw, on_bus @ online
        net.gen["min_q_mvar"] = on_bus @ (least * online)
        net.gen["max_q_mvar"] = on_bus @ (most * online)
        # pandapower never limits its slack, so that is the unit furthest from its limit.
        room = net.gen.max_q_mvar - abs(ours.holding_mvar[net.gen.bus])
        net.gen["slack"] = net.gen.index == room.idxmax()
        seconds += timed(lambda: pp.runpp(net, enforce_q_lims=True, numba=False))[1]
        distance = abs(net.res_bus.vm_pu.to_numpy() - abs(ours.voltage)).max(initial=distance)
    return seconds, distance


def speed(case):
    made, importing = timed(scenarios.import_case, case, "largest:2")
    sim.run(made.scenario)  # Compiles the kernels, if they are not cached.
    result, running = timed(sim.run, made.scenario)
    assert result.consistent
    peer, distance = peer_flows(made.scenario, result.steps)
    with tempfile.TemporaryDirectory() as folder:
        made.save(Path(folder, "rts.toml"))
        command = [sys.executable, Path(__file__).parents[1] / "run_sim.py", "run", "rts.toml"]
        whole = timed(lambda: subprocess.run(command, cwd=folder, capture_output=True, check=True))
    print("| task | seconds | times pandapower's flows |\n|---|---|---|")
    for task, seconds in (
        (f"pandapower {pp.__version__}: a flow after each of {len(result.steps)} pickups", peer),
        ("import the case", importing),
        (f"plan ({result.plan.power_flows} flows), simulate, and check each pickup", running),
        ("`relight run`, from start-up to plots and report", whole[1]),
    ):
        print(f"| {task} | {seconds:.2f} | {seconds / peer:.2f} |")
    print(f"\nAfter any pickup the two differ by at most {distance:.1e} p.u. at a bus.\n")


def saving_row(label, scenario):
    best = sim.run(scenario, time_limit=None, node_limit=NODES)
    appraisal = sim.appraise(best)
    by_size = sorted(scenario.loads, key=lambda load: load.mw)
    smallest = sim.run(scenario, [restoration.Row(load.name) for load in by_size])
    assert best.consistent
    cells = [label, len(scenario.loads), f"{best.steps[-1].minute:.0f}"]
    cells += [f"{best.simulated_cost / 1e6:.2f}", f"{100 * best.plan.gap:.2f} %"]
    cells.append(f"`{appraisal.saving_over}`")
    for other in (appraisal.baseline, smallest):
        saved = 1 - best.simulated_cost / other.simulated_cost
        cells.append(f"{100 * saved:.1f} %" + " (breaks a limit)" * (not other.consistent))
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def savings(case):
    print("| import | feeders | all back, minute | million USD | gap ", end="")
    print("| cheaper baseline | saving over it | over smallest first |\n" + "|---" * 8 + "|")
    drawn = [scenarios.import_case(case, "largest:2", seed=seed).scenario for seed in SEEDS]
    for seed, scenario in zip(SEEDS, drawn, strict=True):
        saving_row(f"`--seed {seed}`", scenario)
    free = tuple(replace(unit, ramp_curve=()) for unit in drawn[0].generators)
    saving_row("seed 0, no network, no caps", replace(drawn[0], generators=free, network=None))


def main():
    case = Path(sys.argv[1]) if sys.argv[1:] else USUAL_CASE
    if not case.is_file():
        sys.exit(f"{case} is missing.\n\n{__doc__}")
    warnings.simplefilter("ignore")
    speed(case)
    savings(case)


if __name__ == "__main__":
    main()
