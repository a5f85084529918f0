"""Pictures of results. Each function draws on the `ax` given, or on a new one, and returns it."""

# ruff: noqa: E402
from scenarios.backend import import_matplotlib

import_matplotlib()

from sim.plots.frequency import dips
from sim.plots.losses import loss
from sim.plots.network import network
from sim.plots.power import supply
from sim.plots.rankings import savings
from sim.plots.routes import crews
from sim.plots.saving import save
from sim.plots.studies import convergence, drivers, exceedance, fan
from sim.plots.timelines import timeline

__all__ = [
    "convergence",
    "crews",
    "dips",
    "drivers",
    "exceedance",
    "fan",
    "loss",
    "network",
    "save",
    "savings",
    "supply",
    "timeline",
]
