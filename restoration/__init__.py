"""The restoration model as immutable data, its timing rule, and the planners.

The names in `__all__` are the public interface; every other module is internal.
"""

from restoration.curves import Curve, Segment
from restoration.errors import NoPlanError, PlanningError, RelightError
from restoration.model import ColdLoad, Generator, Load, Scenario
from restoration.planning import METHODS, plan
from restoration.plans import Closing, Plan, Progress, Row, Rule, Situation, Step, Wait

__all__ = [
    "METHODS",
    "Closing",
    "ColdLoad",
    "Curve",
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
    "Step",
    "Wait",
    "plan",
]
