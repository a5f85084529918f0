"""The arrays of the compiled search while the rules fill them in."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece

NOW, EARLIEST, LEVEL, COST = range(4)
"""A state is a vector: these fields, then each rule's part. NOW is infinite once load is unserved,
and no piece can close before EARLIEST."""

Kinds = NDArray[Any]
"""A record for each kind of piece."""
Jobs = NDArray[Any]
"""A record for each way to close a kind: with each of its crews. The sequences hold these."""


@dataclass
class Draft:
    """A rule fills its columns of `kinds`, and adds its part to `state`."""

    problem: Problem
    pieces: list[Piece]
    """One of each kind."""
    kinds: Kinds
    state: list[float]
    spacing: float = 0.0
    """The least minutes between any two closings."""
    gaps: list[Callable[[int, int], float]] = field(default_factory=list)
    """Each gives the least minutes from the closing of one kind to that of another."""
    leaves_gaps: bool = False
    """Whether a piece can be held up while power is there for others."""
