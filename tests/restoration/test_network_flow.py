"""Our Newton's method against pandapower's, on networks that are given to each in its own terms."""

import math
import random
import warnings

import numpy as np
import pytest

from restoration import Generator
from restoration.network.dispatch import Dispatch, pro_rata
from restoration.network.flow import Grid, NoFlowError
from restoration.network.model import Branch, Bus, Network

KV = 110.0
OHM = KV**2 / 100


def random_grid(seed, size=14):
    rng = random.Random(seed)
    buses = [
        Bus(str(k), rng.uniform(0, 25), rng.uniform(-2, 12), rng.choice([0, 1]), rng.choice([0, 5]))
        for k in range(size)
    ]
    pairs = [(rng.randrange(k), k) for k in range(1, size)]
    pairs += [rng.sample(range(size), 2) for _ in range(size // 2)]
    branches = []
    for place, (a, b) in enumerate(pairs):
        kind = {"b_pu": rng.uniform(0, 0.04)}
        if place % 5 == 2:
            kind = {"ratio": rng.uniform(0.95, 1.05), "shift_deg": rng.uniform(-4, 4)}
        x, r = rng.uniform(0.04, 0.12), rng.uniform(0.005, 0.03)
        branches.append(Branch(str(a), str(b), x, r, rating_mva=rng.uniform(30, 90), **kind))
    units = [Generator("G0", 300, output_mw=40, bus="0", voltage_pu=1.02)]
    for k in rng.sample(range(1, size), 3):
        keys = {"voltage_pu": rng.uniform(1, 1.04), "min_mvar": -60, "max_mvar": rng.uniform(5, 15)}
        units.append(Generator(f"G{k}", 90, output_mw=rng.uniform(5, 40), bus=str(k), **keys))
    return Network(tuple(buses), tuple(branches)), units


def in_pandapower(pp, network, units, weights):
    """The net, and the table in which each branch is."""
    net, tables = pp.create_empty_network(sn_mva=100), []
    for bus in network.buses:
        index = pp.create_bus(net, KV)
        pp.create_load(net, index, bus.mw, bus.mvar)
        pp.create_shunt(net, index, -bus.shunt_mvar, bus.shunt_mw)
    for line in network.branches:
        ends = int(line.from_bus), int(line.to_bus)
        tables.append("line" if line.ratio == 1 else "trafo")
        if line.ratio == 1:
            nanofarad = line.b_pu / OHM / (100 * math.pi) * 1e9
            sizes = line.r_pu * OHM, line.x_pu * OHM, nanofarad, line.rating_mva / KV / 3**0.5
            pp.create_line_from_parameters(net, *ends, 1, *sizes)
        else:
            percent = 100 * line.r_pu, 100 * math.hypot(line.r_pu, line.x_pu)
            pp.create_transformer_from_parameters(
                net, *ends, 100, KV * line.ratio, KV, *percent, 0, 0, line.shift_deg
            )
    for unit, weight in zip(units, weights, strict=True):
        keys = {"min_q_mvar": unit.min_mvar or -1e6, "max_q_mvar": unit.max_mvar or 1e6}
        keys |= {"slack": unit is units[0], "slack_weight": weight}
        pp.create_gen(net, int(unit.bus), unit.output_mw, unit.voltage_pu, **keys)
    return net, np.array(tables)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["one slack", "shared slack", "reactive limits"])
def test_the_flow_is_pandapowers(seed, kind):
    pp = pytest.importorskip("pandapower")
    network, units = random_grid(seed)
    shared, limited = kind == "shared slack", kind == "reactive limits"
    weights = np.array([0.1, 0.2, 0.3, 0.4] if shared else [1.0, 0, 0, 0])
    with warnings.catch_warnings(action="ignore"):
        net, tables = in_pandapower(pp, network, units, weights)
        pp.runpp(net, numba=False, distributed_slack=shared, enforce_q_lims=limited)
    grid = Grid(network, units)
    dispatch = Dispatch(np.array([unit.output_mw for unit in units]), (), weights, weights)
    flow = grid.solve(grid.fixed_mva, dispatch, weights >= 0, reactive_limits=limited)
    assert abs(flow.voltage) == pytest.approx(net.res_bus.vm_pu.to_numpy(), abs=1e-7)
    assert np.angle(flow.voltage, deg=True) == pytest.approx(net.res_bus.va_degree.values, abs=1e-5)
    assert flow.output_mw == pytest.approx(net.res_gen.p_mw.to_numpy(), abs=1e-4)
    loading = net.res_line.loading_percent.to_numpy()
    assert flow.loading_percent[tables == "line"] == pytest.approx(loading, abs=1e-4)
    let_go = [abs(abs(flow.voltage[int(u.bus)]) - u.voltage_pu) > 1e-4 for u in units]
    assert any(let_go) == limited


def test_two_buses_follow_the_nose_curve_and_have_no_flow_beyond_its_tip():
    """Behind a reactance x, a load P at unity power factor has V⁴ − V² + (P x)² = 0."""
    network = Network((Bus("a"), Bus("b")), (Branch("a", "b", 0.5),))
    grid, one = Grid(network, [Generator("G", 500, bus="a", voltage_pu=1.0)]), np.ones(1)

    def far_end(mw):
        flow = grid.solve(np.array([0, mw], complex), Dispatch(0 * one, (), one, one), one > 0)
        return abs(flow.voltage[1])

    for mw in (10, 60, 99):
        assert far_end(mw) ** 2 == pytest.approx(0.5 + math.sqrt(0.25 - (mw / 200) ** 2))
    with pytest.raises(NoFlowError, match="does not converge"):
        far_end(101)


def test_units_give_what_they_have_ramped_before_any_room_and_nothing_while_off_line():
    start, ramped, rated = np.array([[10.0, 0, 0], [6, 2, 9], [20, 14, 50]])
    dispatch = pro_rata(start, ramped, rated, np.array([1.0, 1, 0]))
    for added, outputs in ((-1, [9, 0, 0]), (4, [13, 1, 0]), (8, [16, 2, 0]), (12, [17, 5, 0])):
        assert dispatch.at(added)[0] == pytest.approx(outputs)
