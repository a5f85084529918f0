"""Least-cost load restoration after a power-system fault, proved in simulation.

`relight.run("nara-1")` is a whole program. This module offers the public names of `restoration`,
`scenarios` and `sim`, and imports each when it is first used. Only `plan` is not the package's own
object: it reads its scenario as `run` and `compare` do, which `restoration.plan` cannot.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from restoration import *  # noqa: F403
    from scenarios import *  # noqa: F403
    from sim import *  # noqa: F403

    plan: Any  # type: ignore[no-redef]

_PACKAGES = ("restoration", "scenarios", "sim")


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return sorted(each for package in _PACKAGES for each in import_module(package).__all__)
    for package in map(import_module, () if name.startswith("_") else _PACKAGES):
        if name in package.__all__:
            home = import_module("sim.running") if name == "plan" else package
            return globals().setdefault(name, getattr(home, name))
    raise AttributeError(f"module 'relight' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
