"""Importing Matplotlib under an `MPLBACKEND` that was meant for another Python.

A notebook hands its own backend down to every program that it starts, and Matplotlib cannot be
imported where that backend is not installed. Plots need none, and nor does pandapower's reader.
"""

import os
import sys
from contextlib import suppress


def import_matplotlib() -> None:
    """Call before any import of Matplotlib. A backend that it knows stays the user's choice."""
    if "matplotlib" in sys.modules or not os.environ.get("MPLBACKEND"):
        return
    backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend
