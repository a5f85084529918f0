"""Looks for the first minute of a window at which some dispatch passes.

It starts from the last dispatch, with the new load shared pro rata. Convex programs about the AC
flow then move the units, first until the flow passes, and then while that gains time. The search
is local: a dispatch that it finds is real, and one that it misses may still exist.
"""

import math
from typing import NamedTuple

import numpy as np

from restoration.model import Scenario
from restoration.network.limits import Breach
from restoration.network.secure.points import OperatingPoint
from restoration.network.secure.proposals import Model
from restoration.network.secure.reasons import moves_between, obstacle_in, point_of
from restoration.network.secure.trials import Setting, Trial, Trials
from restoration.network.secure.windows import Window
from restoration.network.states import States
from restoration.numeric import Ints

MINUTES_PER_BUS = 2e-5
"""A gain of less than this many minutes for each bus is not sought: large programs are slow."""
MOST_REPAIRS, MOST_GAINS = 25, 20
LEAST_REACH = 1e-4
MOST_MOVES = 40
"""A move must gain at least the tolerance over this, or hundreds are made to save a second."""


class Found(NamedTuple):
    """A dispatch that passes, with all that the next search starts from."""

    trial: Trial
    point: OperatingPoint
    watched: Ints
    delay: float = 0.0
    """How much later it is than the other rules allow."""

    @property
    def minute(self) -> float:
        """When the units can give it."""
        return self.trial.minute


class Redispatch:
    """The searches on one scenario's network. None depends on those before it."""

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.network is not None
        self.states, self._scenario = States(scenario), scenario
        self.tolerance_min = MINUTES_PER_BUS * len(scenario.network.buses)
        self.haste = 1.0
        """Above 1 it widens the tolerance and keeps programs small, for a search short of time."""
        self.power_flows = 0

    def earliest(
        self, window: Window, last: Found | None, tolerance_min: float = math.inf
    ) -> Found | Breach:
        """The dispatch, or else what was in the way of the nearest miss."""
        if not self.states.grid.set_points(window.online).any():
            return Breach("diverged", "no unit that holds a voltage is on line")
        trials = Trials(self.states, window)
        watched = last.watched if last and self.haste == 1 else np.zeros(0, np.int64)
        search = _Search(trials, min(tolerance_min, self.haste * self.tolerance_min), watched)
        usual = self._usual(trials, last)
        flow = last.trial.flow if last else self.states.after.flow or self.states.before.flow
        guess, side = (flow.voltage, flow.side) if flow else (None, None)
        starts = [usual, usual._replace(minute=window.end, set_pu=trials.band[1])]
        try:
            for start in starts:
                trial = trials.run(start, guess, side)
                if trial and (passing := search.repair(trial, True)):
                    best = search.hasten(passing)
                    names = [unit.name for unit in self._scenario.generators]
                    moves = moves_between(trials, usual, best, search.watched, names)
                    point = point_of(trials, best, names, moves)
                    return Found(best, point, search.watched)
                if trial and not window.surging_min:
                    break
            return obstacle_in(trials, search.nearest)
        finally:
            self.power_flows += trials.flows

    def _usual(self, trials: Trials, last: Found | None) -> Setting:
        """The units as they stand. One that has just synchronised is at its own set point."""
        output, set_pu = self.states.output_mw, trials.grid.set_points(trials.window.online)
        if last:
            _, output, before = last.trial.setting
            set_pu = np.where(before > 0, before, set_pu)
        return Setting(trials.window.begin, output, np.clip(set_pu, *trials.band))


class _Search:
    def __init__(self, trials: Trials, tolerance_min: float, watched: Ints) -> None:
        self._trials, self._tolerance = trials, tolerance_min
        self.watched = watched
        self.nearest: Trial | None = None
        self._minute_price = min(2 * trials.window.online.sum(), MOST_MOVES) / tolerance_min

    def repair(self, trial: Trial, from_afar: bool, reach: float = 1.0) -> Trial | None:
        """A trial near this one that passes."""
        model, begin = None, self._trials.window.begin
        for turn in range(MOST_REPAIRS if from_afar else 4):
            if not trial.excess or reach < LEAST_REACH:
                break
            if self.nearest is None or trial.excess < self.nearest.excess:
                self.nearest = trial
            if (model := model or self._model(trial)) is None:
                break
            hurried = from_afar and turn < 3 and trial.minute <= begin + self._tolerance
            proposal = model.propose(reach, self._minute_price if hurried else 0.0)
            self.watched = model.watched
            if proposal is None or proposal.excess > (1 - 0.1 * reach) * trial.excess + 1e-9:
                break
            following = self._trials.run(proposal.setting, trial.flow.voltage, trial.flow.side)
            if following and following.excess < trial.excess:
                hoped = trial.excess - proposal.excess
                reach *= 1.0 if trial.excess - following.excess > 0.5 * hoped else 0.5
                trial, model = following, None
            else:
                reach /= 4
        return None if trial.excess else trial

    def hasten(self, best: Trial) -> Trial:
        """From a trial that passes to the soonest that can be reached from it."""
        best = self._descend(best, False)
        return self._descend(best, True) if self._trials.cornered(best).any() else best

    def _descend(self, best: Trial, lets_go: bool) -> Trial:
        model, reach, begin = None, 1.0, self._trials.window.begin
        for _ in range(MOST_GAINS):
            if best.minute <= begin + self._tolerance or reach < LEAST_REACH:
                break
            if (model := model or self._model(best, lets_go)) is None:
                break
            proposal = model.propose(reach, self._minute_price)
            self.watched = model.watched
            if not proposal or (hoped := best.minute - proposal.minute) < self._tolerance:
                break
            trial = self._trials.run(proposal.setting, best.flow.voltage, best.flow.side)
            trial = trial and self.repair(trial, False, reach)
            gained = best.minute - trial.minute if trial else 0.0
            if trial and gained > 0:
                best, model = trial, None
            reach = min(1.0, reach * (1.5 if gained > 0.75 * hoped else 0.5 if gained > 0 else 0.2))
        return best

    def _model(self, trial: Trial, lets_go: bool = False) -> Model | None:
        try:
            return Model(self._trials, trial, self.watched, lets_go)
        except RuntimeError:  # The Jacobian is singular: the flow is at the edge of collapse.
            return None
