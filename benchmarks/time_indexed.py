"""Black start on a grid of time steps, as a mixed-integer program in HiGHS.

Its order is then timed in continuous time like any other, which can only make it cheaper.
"""

import math

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import sim
from restoration import Row


def added_mw(unit, begins, minutes):
    return np.clip((minutes - begins) * unit.ramp_mw_per_min, 0, unit.headroom_mw)


def solve(scenario, last_min, step_min, seconds):
    """The simulated cost of its best order, and its gap on its own grid. Both may be infinite."""
    minutes = np.arange(scenario.start_min, last_min, step_min)
    count, actions = len(minutes), list(scenario.action_named.values())
    supply, costs, draws, allowed = np.zeros(count), [], [], []
    for unit in scenario.generators:
        if not unit.needs_cranking:
            begins = (unit.restart_wait_min + unit.warm_up_min) * unit.tripped
            supply += added_mw(unit, max(begins, scenario.start_min), minutes)
    for load in scenario.loads:
        costs += [scenario.loss(load, load.mw, minute) for minute in minutes]
        draws.append(load.mw * sparse.identity(count))
        allowed.append(np.ones(count))
    for start in scenario.crankings.values():
        unit, now = start.unit, minutes[:, None]
        begins = minutes + [unit.warm_up_after(minute) for minute in minutes]
        net = start.mw * ((now >= minutes) & (now < begins)) - added_mw(unit, begins, now)
        costs += [0.0] * count
        draws.append(sparse.csr_matrix(np.diff(net, axis=0, prepend=0)))
        allowed.append((minutes >= start.ready_min) & (minutes <= start.last_min))
    # A variable for each action and step, then the spare power after each step.
    carried = sparse.identity(count) - sparse.eye(count, k=-1)
    rise = np.diff(supply, prepend=0)
    once = sparse.kron(sparse.identity(len(actions)), np.ones((1, count)))
    needed = [float(bool(load.cost) or load.due_min is not None) for load in actions]
    at_once = sparse.kron(np.ones((1, len(actions))), sparse.identity(count))
    most = math.floor(step_min / scenario.settle_min) if scenario.settle_min else math.inf

    def padded(matrix):
        return sparse.hstack([matrix, sparse.csr_matrix((matrix.shape[0], count))])

    found = milp(
        [*costs, *[0.0] * count],
        integrality=[1] * len(costs) + [0] * count,
        bounds=Bounds(0, np.append(allowed, [math.inf] * count)),
        constraints=[
            LinearConstraint(sparse.hstack([*draws, carried]), rise, rise),
            LinearConstraint(padded(once), needed, 1),
            LinearConstraint(padded(at_once), 0, most),
        ],
        options={"time_limit": seconds},
    )
    if found.x is None:
        return math.inf, math.inf
    taken = found.x[: len(costs)].reshape(len(actions), count) > 0.5
    made = [(row.argmax(), load) for row, load in zip(taken, actions, strict=True) if row.any()]

    def urgency(pair):
        step, load = pair
        rate = np.diff([scenario.loss(load, 1, minutes[step] + k) for k in (0, 1)])[0]
        return step, bool(load.cost), -rate

    rows = [Row(load.name) for _, load in sorted(made, key=urgency)]
    return sim.run(scenario, rows).simulated_cost, found.mip_gap
