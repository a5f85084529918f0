"""CP-SAT on scenarios with crews, in whole tenths of a minute or in whole minutes.

Times and sizes are rounded, so its order is timed again by Relight's clock, and its bound is only
that of its own model. Surges and curves that bend within a segment are beyond it.
"""

import math
import os
import time
from itertools import permutations

import numpy as np
from ortools.sat.python import cp_model

from restoration.timing.clock import Clock, schedule, total_cost
from restoration.timing.problem import Problem

KW, SLOPE = 1000, 1000
"""Whole numbers stand for so many to a MW, and to a unit of a slope."""


def solve(scenario, start, time_limit):
    """(true cost of its plan, its bound, seconds). It begins from the plan `start`."""
    problem = Problem(scenario, punctual=True)
    model = _Model(problem, start)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.num_workers = max(os.cpu_count(), 8)  # Fewer would leave out its best ones.
    began = time.perf_counter()
    status = solver.solve(model.model)
    seconds, bound = time.perf_counter() - began, solver.best_objective_bound / SLOPE
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return math.inf, bound, seconds
    order = []
    for index in sorted(range(len(problem.pieces)), key=lambda i: solver.value(model.closes[i])):
        taken = [solver.value(chosen) for chosen in model.takes[index].values()] or [1]
        order.append(problem.jobs_of(index)[taken.index(1)])
    return total_cost(schedule(problem, order)), bound, seconds


class _Model:
    def __init__(self, problem, start):
        scenario, self.problem, self.model = problem.scenario, problem, cp_model.CpModel()
        self.per_min = 10 if scenario.generators else 1
        minutes = {step.load: step.minute for step in start.steps}
        self.last = self.ticks(min(1.5 * max(minutes.values()), problem.horizon))
        self.loads, self.closes, self.takes, clock = scenario.loads, [], [], Clock(problem)
        for piece in problem.pieces:
            first = self.ticks(clock.earliest(problem.roster.at_its_soonest(piece))[0])
            last = self.last if piece.load.due_min is None else self.ticks(piece.load.due_min)
            self.closes.append(self.model.new_int_var(first, last, ""))
            self.takes.append({crew: self.model.new_bool_var("") for crew in piece.load.crews})
            if piece.load.crews:
                self.model.add_exactly_one(self.takes[-1].values())
        for step in start.steps:
            index = self.loads.index(scenario.load_named[step.load])
            self.model.add_hint(self.closes[index], self.ticks(step.minute))
            for crew, chosen in self.takes[index].items():
                self.model.add_hint(chosen, crew == step.crew)
        self.add_order()
        if scenario.generators:
            self.add_supply()
        for crew in scenario.crew_named:
            self.add_crew(crew)
        self.model.minimize(sum(map(self.cost_of, range(len(self.loads)))))

    def ticks(self, minutes):
        return math.ceil(minutes * self.per_min - 1e-6)

    def add_order(self):
        settle = self.ticks(self.problem.scenario.settle_min)
        if settle:
            fixed = self.model.new_fixed_size_interval_var
            self.model.add_no_overlap([fixed(close, settle, "") for close in self.closes])
        for (a, first), (b, second) in permutations(enumerate(self.loads), 2):
            if first.priority < second.priority or first.name in second.after:
                self.model.add(self.closes[b] >= self.closes[a] + settle)

    def add_supply(self):
        """A load takes its MW from its closing on, and what supply lacks is taken till it comes."""
        supply, model, end = self.problem.supply, self.model, self.last + 1
        times = np.arange(0, end, self.per_min // 5)
        lacks = np.ceil(
            KW * (supply.mw[-1] - np.interp(times / self.per_min, supply.minutes, supply.mw))
        )
        drops = (lacks - np.append(lacks[1:], 0)).astype(int).tolist()
        spans = [(int(until), kw) for until, kw in zip([*times[1:], end], drops, strict=True) if kw]
        intervals = [model.new_fixed_size_interval_var(0, until, "") for until, _ in spans]
        for close in self.closes:
            intervals.append(model.new_interval_var(close, model.new_int_var(0, end, ""), end, ""))
        demands = [kw for _, kw in spans] + [round(KW * load.mw) for load in self.loads]
        model.add_cumulative(intervals, demands, math.ceil(KW * supply.mw[-1]))

    def add_crew(self, crew):
        model, roster, scenario = self.model, self.problem.roster, self.problem.scenario
        own = [index for index, takes in enumerate(self.takes) if crew in takes]
        work, intervals = {i: self.ticks(self.loads[i].switch_min) for i in own}, []
        for i in own:
            given = self.closes[i] - work[i], work[i], self.takes[i][crew], ""
            intervals.append(model.new_optional_fixed_size_interval_var(*given))
        model.add_no_overlap(intervals)
        if not scenario.travel:
            return
        arcs = [(0, 0, model.new_bool_var(""))]
        for node, i in enumerate(own, 1):
            first = model.new_bool_var("")
            arcs += [
                (0, node, first),
                (node, 0, model.new_bool_var("")),
                (node, node, ~self.takes[i][crew]),
            ]
            ready = self.ticks(roster.anew(self.loads[i], crew))
            model.add(self.closes[i] >= ready).only_enforce_if(first)
        for (a, i), (b, j) in permutations(enumerate(own, 1), 2):
            arcs.append((a, b, follows := model.new_bool_var("")))
            trip = self.ticks(scenario.travel_min(self.loads[i].site, self.loads[j].site))
            model.add(self.closes[j] >= self.closes[i] + trip + work[j]).only_enforce_if(follows)
        model.add_circuit(arcs)

    def cost_of(self, index):
        """The curve as a sum of hinges."""
        load, scenario, total, before = self.loads[index], self.problem.scenario, 0, 0
        bends = {s.from_min for name, _ in load.cost for s in scenario.costs[name].segments}
        for bend in sorted(bend for bend in bends if self.ticks(bend) < self.last):
            rise = scenario.loss(load, load.mw, bend + 1e-3) - scenario.loss(load, load.mw, bend)
            slope = round(SLOPE * rise / 1e-3 / self.per_min)
            if slope != before:
                past = self.model.new_int_var(0, self.last, "")
                self.model.add_max_equality(past, [0, self.closes[index] - self.ticks(bend)])
                total, before = total + (slope - before) * past, slope
        return total
