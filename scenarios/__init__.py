"""Files in, validated scenarios out; and the bundled examples.

The names in `__all__` are the public interface; every other module is internal.
"""

from scenarios.catalogue import examples
from scenarios.errors import Fault, InputError
from scenarios.loading import load
from scenarios.plans import load_plan

__all__ = ["Fault", "InputError", "examples", "load", "load_plan"]
