"""A list of numbers in which the small ones are found without looking at the others."""

import math
from collections.abc import Callable, Iterator


class Minima:
    """A binary tree in which each node has the least of its leaves. Infinity stands for absent."""

    def __init__(self, count: int) -> None:
        self._leaves = 1 << count.bit_length()
        self._tree = [math.inf] * (2 * self._leaves)

    def set(self, place: int, value: float) -> None:
        """Change one number."""
        tree, node = self._tree, self._leaves + place
        while node and tree[node] != value:
            tree[node] = value
            value = min(value, tree[node ^ 1])
            node >>= 1

    def least(self) -> int | None:
        """The first place of the least number, if there is any."""
        return next(self.passing(lambda value: value <= self._tree[1]), None)

    def passing(self, test: Callable[[float], bool]) -> Iterator[int]:
        """In order, the places that pass a test which, if it passes a number, passes all below."""
        tree, stack = self._tree, [1]
        passes, fails = -math.inf, math.inf
        while stack:
            node = stack.pop()
            if passes < (value := tree[node]) < fails:
                passes, fails = (value, fails) if test(value) else (passes, value)
            if value > passes:
                continue
            if node >= self._leaves:
                yield node - self._leaves
            else:
                stack += 2 * node + 1, 2 * node
