"""Files in, validated scenarios out; and the bundled examples.

The names in `__all__` are the public interface; every other module is internal.
"""

from scenarios.catalogue import examples
from scenarios.damage import DamageFunction, damage_functions
from scenarios.errors import Fault, InputError, InputWarning
from scenarios.loading import load
from scenarios.plans import load_plan
from scenarios.writing import save
from scenarios.writing.document import to_dict

__all__ = [
    "DamageFunction",
    "Fault",
    "InputError",
    "InputWarning",
    "damage_functions",
    "examples",
    "load",
    "load_plan",
    "save",
    "to_dict",
]
