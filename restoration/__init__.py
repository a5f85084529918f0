"""The restoration model as immutable data, its timing rule, and the planners.

The names in `__all__` are the public interface; every other module is internal.
"""

from restoration.curves import Curve, Segment
from restoration.errors import NoPlanError, PlanningError, RelightError
from restoration.model import ColdLoad, Crew, Generator, Load, Scenario, Trip
from restoration.planning import METHODS, plan
from restoration.plans import (
    Action,
    Closing,
    Errand,
    Plan,
    Progress,
    Row,
    Rule,
    Situation,
    Start,
    Step,
    Wait,
)

__all__ = [
    "METHODS",
    "Action",
    "Closing",
    "ColdLoad",
    "Crew",
    "Curve",
    "Errand",
    "Generator",
    "Load",
    "NoPlanError",
    "Plan",
    "PlanningError",
    "Progress",
    "RelightError",
    "Row",
    "Rule",
    "Scenario",
    "Segment",
    "Situation",
    "Start",
    "Step",
    "Trip",
    "Wait",
    "plan",
]
