"""Files in, validated scenarios out; and the bundled examples.

The names in `__all__` are the public interface; every other module is internal.
"""

from typing import TYPE_CHECKING, Any

from scenarios.bundled import examples
from scenarios.damage import DamageFunction, damage_functions
from scenarios.errors import Fault, InputError, InputWarning
from scenarios.inspecting import inspect
from scenarios.loading import load
from scenarios.reading import Reading
from scenarios.tables.contents.plans import load_plan
from scenarios.writing import save
from scenarios.writing.document import to_dict

if TYPE_CHECKING:
    from scenarios.networks.importing import import_case

__all__ = [
    "DamageFunction",
    "Fault",
    "InputError",
    "InputWarning",
    "Reading",
    "damage_functions",
    "examples",
    "import_case",
    "inspect",
    "load",
    "load_plan",
    "save",
    "to_dict",
]


def __getattr__(name: str) -> Any:
    if name != "import_case":
        raise AttributeError(f"module 'scenarios' has no attribute {name!r}")
    from scenarios.networks.importing import import_case  # SciPy's solvers take a while to load.

    return import_case
