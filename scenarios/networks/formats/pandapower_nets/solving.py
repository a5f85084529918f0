"""Has pandapower solve a network as its file asks: with its options, curves and tap controllers.

A file's objects come as plain data. Those of the few kinds below are made anew from their numbers.
"""

import math
from typing import Any

import numpy as np

from scenarios.errors import refusal
from scenarios.networks.formats.equivalents import Doubts
from scenarios.networks.formats.pandapower_nets.tables import Row, number, rows, title
from scenarios.networks.formats.pandapower_sources import Stored

_MODEL_OPTIONS = (
    "calculate_voltage_angles consider_line_temperature delta_q distributed_slack enforce_p_lims "
    "enforce_q_lims neglect_open_switch_branches switch_rx_ratio tdpf tdpf_delay_s "
    "tdpf_update_r_theta trafo3w_losses trafo_loading trafo_model voltage_depend_loads"
)
_SOLVER_OPTIONS = (
    "ac algorithm check_connectivity copy_constraints_to_ppc init init_va_degree init_vm_pu "
    "lightsim2grid max_iteration mode numba only_v_results permc_spec recycle run_control "
    "tolerance_mva use_umfpack v_debug"
)
_TAP_CONTROLS = {
    "DiscreteTapControl": ("vm_lower_pu", "vm_upper_pu", "side", "tol", "hunting_limit"),
    "ContinuousTapControl": ("vm_set_pu", "side", "tol", "check_tap_bounds"),
}
SWITCH_DROP_PU = 1e-5
"""An ideal switch with a rating is given so much impedance that it has a flow to be held to it."""


def solve(pandapower: Any, stored: Stored, source: str, doubts: Doubts) -> None:
    """Leave the results, and the tables behind them, in the network."""
    net = stored.net
    options = _options(net, doubts)
    if _reactive_curves(net, doubts):
        options.setdefault("enforce_q_lims", True)
    _rated_switches(net)
    for index, curve in stored.objects.get("characteristic", {}).items():
        _characteristic(pandapower.control, net, index, curve)
    for index, controller in stored.objects.get("controller", {}).items():
        _controller(pandapower.control, net, index, controller, doubts)
    options |= {"max_iteration": 40, "numba": False, "lightsim2grid": False, "tolerance_mva": 1e-7}
    saved = net.res_bus.copy()
    for start in ["auto", "flat", *["results"] * (len(saved) == len(net.bus))]:
        net.res_bus = saved.copy()
        try:
            pandapower.runpp(net, init=start, **options)
        except pandapower.LoadflowNotConverged:
            continue
        if len(net.controller):
            pandapower.control.run_control(net, init="results", max_iter=100, **options)
        return
    raise refusal(source, "the power flow of the healthy system does not converge in pandapower")


def _options(net: Any, doubts: Doubts) -> Row:
    """Those of the network's own that change the model, and not merely how it is solved."""
    given, net["user_pf_options"] = net.get("user_pf_options") or {}, {}
    known = f"{_MODEL_OPTIONS} {_SOLVER_OPTIONS}".split()
    doubts["These power flow options are not applied"] += [k for k in given if k not in known]
    if given.get("tdpf"):
        doubts["Lines keep the temperature of the healthy flow, despite the option"].append("tdpf")
    return {key: value for key, value in given.items() if key in _MODEL_OPTIONS.split()}


def _reactive_curves(net: Any, doubts: Doubts) -> bool:
    """Give each unit that has a capability curve the curve's limits at its output."""
    table, found = net.get("q_capability_curve_table"), False
    points = [] if table is None else table.sort_values("p_mw").to_dict("records")
    net.pop("q_capability_characteristic", None)
    for kind in ("gen", "sgen"):
        for index, row in rows(net, kind):
            wanted = number(row, "id_q_capability_characteristic")
            curve = [point for point in points if point["id_q_capability_curve"] == wanted]
            if row.get("reactive_capability_curve") is not True or not curve:
                continue
            outputs, mw, found = [point["p_mw"] for point in curve], row["p_mw"], True
            if row.get("curve_style") == "constantYValue":
                mw = max((each for each in outputs if each <= mw), default=mw)
            for end in ("min", "max"):
                limits = [point[f"q_{end}_mvar"] for point in curve]
                net[kind].loc[index, f"{end}_q_mvar"] = np.interp(mw, outputs, limits)
            sentence = "Units with a capability curve keep its Mvar limits at their healthy output"
            doubts[sentence].append(title(kind, index, row))
    return found


def _rated_switches(net: Any) -> None:
    for index, row in rows(net, "switch"):
        ka = number(row, "in_ka")
        if row["et"] == "b" and row["closed"] and ka and ka > 0 and not number(row, "z_ohm"):
            rated_ohm = net.bus.vn_kv[row["bus"]] / math.sqrt(3) / ka
            net.switch.loc[index, "z_ohm"] = SWITCH_DROP_PU * rated_ohm


def _characteristic(control: Any, net: Any, index: int, curve: Row) -> None:
    """Files from before pandapower 3 give a transformer's impedance by tap in this way."""
    kind, points = curve.get("class"), (curve.get("x_vals"), curve.get("y_vals"))
    if kind == "Characteristic":
        made = control.Characteristic(net, *points)
    elif kind == "SplineCharacteristic":
        given = curve.get("kwargs") or {}
        style = {"kind": given["kind"]} if "kind" in given else {}
        method = curve.get("interpolator_kind", "interp1d")
        made = control.SplineCharacteristic(net, *points, method, **style)
    else:
        return
    net["characteristic"] = net.characteristic.rename(index={made.index: index})


def _controller(control: Any, net: Any, index: int, stored: Row, doubts: Doubts) -> None:
    kind = str(stored.get("class"))
    if not stored.get("in_service", True):
        return
    if kind not in _TAP_CONTROLS:
        doubts["These controllers are not run"].append(f"{kind[:40]} {index}")
        return
    table = "trafo3w" if stored.get("element", stored.get("trafotable")) == "trafo3w" else "trafo"
    which: Any = stored.get("element_index", stored.get("tid"))
    keys = (*_TAP_CONTROLS[kind], "order", "level")
    settings = {key: stored[key] for key in keys if stored.get(key) is not None}
    maker = control.DiscreteTapControl if "vm_lower_pu" in keys else control.ContinuousTapControl
    net[table]["tap_pos"] = net[table].tap_pos.astype(float)
    maker(net, which, element=table, **settings)
    sentence = "Taps stay where their controllers put them in the healthy flow"
    for each in which if isinstance(which, list) else [which]:
        doubts[sentence].append(title(table, each, net[table].loc[each].to_dict()))
