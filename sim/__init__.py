"""Plays plans out in SimPy, checks them, and shows the results.

The names in `__all__` are the public interface; every other module is internal. They are
imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sim import plots
    from sim.comparing import compare
    from sim.engine.events import Event, Kind
    from sim.engine.simulation import Simulation
    from sim.result import Result, Violation
    from sim.running import run
    from sim.studies.replaying import Replay, replay
    from sim.studies.result import StudyResult
    from sim.studies.running import open_study, study

_HOMES = {
    "Event": "sim.engine.events",
    "Kind": "sim.engine.events",
    "Replay": "sim.studies.replaying",
    "Result": "sim.result",
    "Simulation": "sim.engine.simulation",
    "StudyResult": "sim.studies.result",
    "Violation": "sim.result",
    "compare": "sim.comparing",
    "open_study": "sim.studies.running",
    "replay": "sim.studies.replaying",
    "run": "sim.running",
    "study": "sim.studies.running",
}

__all__ = [
    "Event",
    "Kind",
    "Replay",
    "Result",
    "Simulation",
    "StudyResult",
    "Violation",
    "compare",
    "open_study",
    "plots",
    "replay",
    "run",
    "study",
]


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("sim.plots")
    if name not in _HOMES:
        raise AttributeError(f"module 'sim' has no attribute {name!r}")
    globals()[name] = getattr(import_module(_HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
