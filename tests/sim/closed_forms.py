"""Studies with rare events whose cost is a formula of a sample's uniform numbers.

So the rule for stopping can be run on millions of samples. A load of 10 MW costs 1,000 a minute.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from scenarios.studies.loading import read_study
from sim.studies.result import StudyResult
from sim.studies.sampling.stream import uniforms
from sim.studies.store.batches import FIGURES, Batch
from sim.studies.store.manifest import Manifest
from sim.studies.tally import Tally
from tests.cases import linear

WAIT = "generators.A.restart_wait_min"


class Case(NamedTuple):
    study: dict
    mean: float
    minutes: Callable
    """The loads' outages in all, from the uniform numbers by their place."""


def unit(name, wait, **more):
    return {"name": name, "rated_mw": 20, "ramp_mw_per_min": 1, "restart_wait_min": wait} | more


def study(units, loads=1, **keys):
    scenario = linear([(f"L{n}", 10, 100) for n in range(loads)], generators=units)
    return {"scenario": scenario, "methods": ["fixed"], **keys}


def late(probability, minutes):
    return [{"kind": "late_restart", "probability": probability, "minutes": minutes}]


def lognormal(mean, sd, share):
    variance = math.log1p((sd / mean) ** 2)
    return mean * np.exp(math.sqrt(variance) * ndtri(share) - variance / 2)


DOWN = [unit("A", 30, tripped=True)]
ABOUT_30 = [{"target": WAIT, "distribution": "uniform", "low": 29, "high": 31}]
FULL = {"rated_mw": 10, "output_mw": 10}

CASES = {
    "a late restart in 1 %": Case(
        study(DOWN, vary=ABOUT_30, surprises=late(0.01, 600)),
        46_000,
        lambda u: 39 + 2 * u[0] + 600 * (u[2] < 0.01),
    ),
    "a late restart in 99 %": Case(
        study(DOWN, vary=ABOUT_30, surprises=late(0.99, 600)),
        634_000,
        lambda u: 39 + 2 * u[0] + 600 * (u[2] < 0.99),
    ),
    "a lognormal delay in 2 %": Case(
        study(DOWN, surprises=late(0.02, {"distribution": "lognormal", "mean": 300, "sd": 400})),
        46_000,
        lambda u: 40 + lognormal(300, 400, u[1]) * (u[0] < 0.02),
    ),
    "a listed value in 0.5 %": Case(
        study(
            DOWN,
            vary=[
                {
                    "target": WAIT,
                    "distribution": "values",
                    "values": [29, 31, 830],
                    "weights": [199, 199, 2],
                }
            ],
        ),
        44_000,
        lambda u: 39 + 2 * (u[0] >= 0.4975) + 799 * (u[0] >= 0.995),
    ),
    "a dear trip in 0.4 %": Case(
        study(
            [unit("A", 30, **FULL), unit("B", 600, **FULL)],
            loads=2,
            faults={"trip_probability": {"A": 0.3, "B": 0.004}},
        ),
        14_440,
        lambda u: 40 * (u[0] < 0.3) + 610 * (u[1] < 0.004),
    ),
    "a trip and then a delay in 0.5 %": Case(
        study(
            [unit("A", 30, **FULL)], faults={"trip_probability": 0.25}, surprises=late(0.02, 600)
        ),
        13_000,
        lambda u: (u[0] < 0.25) * (40 + 600 * (u[1] < 0.02)),
    ),
    "only two trips are dear, in 0.25 %": Case(
        study(
            [unit(name, 600, output_mw=10) for name in "AB"],
            loads=2,
            faults={"trip_probability": 0.05},
        ),
        3987.5,
        lambda u: np.choose((u[:2] < 0.05).sum(axis=0), [0, 10, 1215]),
    ),
    "only two delays are dear, in 0.25 %": Case(
        study([unit(name, 30, tripped=True) for name in "AB"], surprises=late(0.05, 600)),
        36_975,
        lambda u: np.choose((u[[0, 3]] < 0.05).sum(axis=0), [35, 40, 635]),
    ),
    "a lognormal wait with sd twice its mean": Case(
        study(DOWN, vary=[{"target": WAIT, "distribution": "lognormal", "mean": 30, "sd": 60}]),
        40_000,
        lambda u: 10 + lognormal(30, 60, u[0]),
    ),
}


def by_formula(case, seed, until_error=None, samples=1_000_000):
    """What `sim.study` gives for the cost, without playing a sample."""
    design = read_study(case.study, seed=seed)
    manifest = Manifest.of(design, ())
    tally = Tally(manifest, until_error)
    while tally.count < samples and not tally.precise:
        drawn = range(tally.count, min(samples, tally.count + 1000))
        numbers, count = uniforms(seed, drawn, 4).T, len(drawn)
        inputs = np.zeros((count, len(manifest.inputs)))
        for place, chance in enumerate(design.faults.probabilities if design.faults else ()):
            inputs[:, place] = numbers[place] < chance
        figures = np.zeros((count, 1, len(FIGURES)))
        figures[:, 0, 0] = 1000 * case.minutes(numbers)
        loads = np.zeros((count, 1, 2, len(manifest.loads)))
        losses, late = np.zeros((0, 1, 1)), np.zeros((len(figures), 1, 0), bool)
        tally.add(Batch(drawn.start, inputs, inputs < 0, figures, loads, losses, late, late))
    return StudyResult(manifest, tally)
