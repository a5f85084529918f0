"""Plays plans out in SimPy, checks them, and shows the results.

The names in `__all__` are the public interface; every other module is internal. They are
imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sim.comparing import compare
    from sim.engine.events import Event, Kind
    from sim.engine.simulation import Simulation
    from sim.result import Result, Violation
    from sim.running import run

_HOMES = {
    "Event": "sim.engine.events",
    "Kind": "sim.engine.events",
    "Result": "sim.result",
    "Simulation": "sim.engine.simulation",
    "Violation": "sim.result",
    "compare": "sim.comparing",
    "run": "sim.running",
}

__all__ = ["Event", "Kind", "Result", "Simulation", "Violation", "compare", "run"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sim' has no attribute {name!r}")
    globals()[name] = getattr(import_module(_HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
