"""Plays plans out in SimPy, checks them, and shows the results.

The names in `__all__` are the public interface; every other module is internal. They are
imported on first use, so that the command line starts at once.
"""

TYPE_CHECKING = False  # Even `typing` would load before the command can answer Ctrl-C.
if TYPE_CHECKING:
    from typing import Any

    from sim import plots as plots
    from sim.comparing import appraise as appraise
    from sim.comparing import compare as compare
    from sim.engine.events import Event as Event
    from sim.engine.events import Kind as Kind
    from sim.engine.simulation import Simulation as Simulation
    from sim.questions.explaining import why as why
    from sim.questions.ranking import levers as levers
    from sim.questions.replanning import replan as replan
    from sim.report.folders.studies import study as study
    from sim.results.appraisal import Appraisal as Appraisal
    from sim.results.explanation import Explanation as Explanation
    from sim.results.explanation import Promise as Promise
    from sim.results.levers import Lever as Lever
    from sim.results.levers import Ranking as Ranking
    from sim.results.replan import Replan as Replan
    from sim.results.run import Result as Result
    from sim.results.run import Violation as Violation
    from sim.running import run as run
    from sim.studies.replaying import Replay as Replay
    from sim.studies.replaying import replay as replay
    from sim.studies.result import StudyResult as StudyResult
    from sim.studies.running import open_study as open_study

_HOMES = {
    "Appraisal": "results.appraisal",
    "Event": "engine.events",
    "Explanation": "results.explanation",
    "Kind": "engine.events",
    "Lever": "results.levers",
    "Promise": "results.explanation",
    "Ranking": "results.levers",
    "Replan": "results.replan",
    "Replay": "studies.replaying",
    "Result": "results.run",
    "Simulation": "engine.simulation",
    "StudyResult": "studies.result",
    "Violation": "results.run",
    "appraise": "comparing",
    "compare": "comparing",
    "levers": "questions.ranking",
    "open_study": "studies.running",
    "plots": "plots",
    "replan": "questions.replanning",
    "replay": "studies.replaying",
    "run": "running",
    "study": "report.folders.studies",
    "why": "questions.explaining",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)


def __getattr__(name: str) -> "Any":
    from importlib import import_module

    if name not in _HOMES:
        raise AttributeError(f"module 'sim' has no attribute {name!r}")
    home = import_module(f"sim.{_HOMES[name]}")
    globals()[name] = home if name == "plots" else getattr(home, name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
