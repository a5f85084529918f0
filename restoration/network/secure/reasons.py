"""A search's outcome for people: each unit's output, who was moved, or what was in the way."""

from collections.abc import Sequence

import numpy as np

from restoration.network.limits import Breach
from restoration.network.newton import Phasors
from restoration.network.secure.points import LOSSES, Move, OperatingPoint
from restoration.network.secure.sensitivities import Sensitivities
from restoration.network.secure.trials import PERCENT_PER_PU, SLACK_MW, Setting, Trial, Trials
from restoration.numeric import Ints
from restoration.plans import Wait

NOTABLE_SHARE, NOTABLE_PU = 1e-3, 5e-4
"""A smaller move is not listed. The share is of a usual unit's output."""
AT_LIMIT_PERCENT = 1.0
RELIEF_PERCENT = 0.005


def point_of(
    trials: Trials, trial: Trial, names: Sequence[str], moves: tuple[Move, ...]
) -> OperatingPoint:
    """The units on a bus share its Mvar by the room that they have."""
    grid, online = trials.grid, trials.window.online
    holding, buses = online & (grid.set_pu > 0), grid.unit_buses
    mvar = np.clip(0.0, grid.least_mvar, grid.most_mvar) * holding
    left = (trial.flow.holding_mvar - grid.circuit.on_buses(mvar))[buses]
    room = np.minimum(np.where(left > 0, grid.most_mvar - mvar, mvar - grid.least_mvar), 1e9)
    share = room * holding / np.maximum(grid.circuit.on_buses(room * holding)[buses], 1e-12)
    mvar = np.clip(mvar + left * share, grid.least_mvar, grid.most_mvar)
    columns = (
        trial.setting.output_mw,
        np.where(holding, mvar, grid.fixed_mvar),
        abs(trial.flow.voltage)[buses],
    )
    mw, mvars, sizes = (tuple((column[online] + 0.0).tolist()) for column in columns)
    units = tuple([names[index] for index in np.flatnonzero(online).tolist()])
    spare = (trials.window.range_at(trial.minute)[1] - trial.setting.output_mw).sum()
    wait = Wait.GENERATION if spare < NOTABLE_SHARE * trials.unit_mw else Wait.NETWORK
    return OperatingPoint(units, mw, mvars, sizes, float(trial.demand_mva.real.sum()), moves, wait)


def moves_between(
    trials: Trials, usual: Setting, trial: Trial, watched: Ints, names: Sequence[str]
) -> tuple[Move, ...]:
    """Each unit that is not where it would usually be, with the limit that it relieves most."""
    grid, online, size = trials.grid, trials.window.online, trials.grid.circuit.size
    least, most = trials.window.range_at(trial.minute)
    base, output = np.clip(usual.output_mw, least, most), trial.setting.output_mw
    room = most - base if output.sum() > base.sum() else base - least
    mw = output - base - room * (output - base).sum() / max(room.sum(), 1e-12)
    mw *= abs(mw) > NOTABLE_SHARE * trials.unit_mw
    held = (trial.setting.set_pu > 0) & (trial.flow.side == 0)
    pu = ((trial.setting.set_pu - usual.set_pu) * held)[grid.unit_buses] * (grid.set_pu > 0)
    pu *= online & (abs(pu) > NOTABLE_PU)
    if not len(moved := np.flatnonzero((mw != 0) | (pu != 0))):
        return ()
    slopes = Sensitivities(grid, trial.flow, held, online)
    tight, outwards = _tight(trials, slopes.readings, watched)
    rows = (slopes.of(tight) * outwards[:, None]).real
    by_mw, by_pu = rows[:, grid.unit_buses], rows[:, size + grid.unit_buses]
    by_mw -= (by_mw @ abs(mw) / max(abs(mw).sum(), 1e-12))[:, None]
    relief = np.vstack([np.full(len(mw), RELIEF_PERCENT), -(by_mw * mw + by_pu * pu)])
    limits = [LOSSES, *[_element(trials, reading) for reading in tight.tolist()]]
    return tuple(
        Move(names[k], float(mw[k]) + 0.0, float(pu[k]) + 0.0, limits[int(relief[:, k].argmax())])
        for k in moved.tolist()
    )


def _tight(trials: Trials, readings: Phasors, watched: Ints) -> tuple[Ints, Phasors]:
    """The flows and voltages that are at a limit, and what turns a change into per cent beyond."""
    envelope, ratings = trials.envelope, np.concatenate(trials.grid.ratings)
    high = np.append(np.tile(envelope.full_percent, 2), PERCENT_PER_PU * envelope.high_pu)
    low = np.append(np.full(len(ratings), -np.inf), PERCENT_PER_PU * envelope.low_pu)
    watched = watched[watched < len(high)]
    weight = np.append(100 / ratings, np.full(len(envelope.low_pu), PERCENT_PER_PU))[watched]
    size = abs(readings[watched]) * weight
    below, above = size - low[watched], high[watched] - size
    outwards = np.where(above < below, 1, -1) * weight * np.exp(-1j * np.angle(readings[watched]))
    tight = np.minimum(below, above) < AT_LIMIT_PERCENT
    return watched[tight], outwards[tight]


def _element(trials: Trials, reading: int) -> str:
    network = trials.grid.circuit.network
    if reading < 2 * len(network.branches):
        return f"branch {network.branches[reading % len(network.branches)].label}"
    return f"bus {network.buses[reading - 2 * len(network.branches)].name}"


def obstacle_in(trials: Trials, nearest: Trial | None) -> Breach:
    """The worst thing about the trial that came nearest to passing."""
    if nearest is None:
        return Breach("diverged", "the power flow does not converge")
    if breaches := trials.envelope.breaches(nearest.flow):
        return breaches[0]
    short, losses = (
        (nearest.flow.output_mw - nearest.setting.output_mw).sum(),
        nearest.flow.losses_mw,
    )
    if short > SLACK_MW:
        return Breach("supply", f"the units lack {short:,.4g} MW, with losses of {losses:,.4g} MW")
    if short < -SLACK_MW:
        return Breach("supply", f"the units cannot come down by the last {-short:,.4g} MW")
    return Breach("diverged", "the power flow has no solution within the units' reactive limits")
