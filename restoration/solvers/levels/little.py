"""The source paper's search: the branch and bound of Little et al. (1963) on blocks and slots."""

from functools import partial
from operator import call
from typing import NamedTuple

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.levels.level import Level
from restoration.solvers.levels.slots import slot_costs
from restoration.solvers.search import Work
from restoration.watch import aside

BYTES_PER_CELL = 48
HEAVY_BLOCKS = 1000


class _Node(NamedTuple):
    """A subproblem. Its matrix is rebuilt from what was subtracted, to keep the stack small."""

    bound: float
    """Known before the node's own reduction."""
    subtracted: float
    blocks: Ints
    slots: Ints
    from_blocks: Floats
    from_slots: Floats
    barred: tuple[tuple[int, int], ...]
    """(kind, slot) cells that may not be used."""
    taken: Ints
    """The kind in each slot that is decided."""


def little(level: Level) -> Work:
    """Depth first, branching on the zero cell with the largest penalty."""
    size = len(level.members)
    if size * size * BYTES_PER_CELL > level.limits.memory_mb * 1e6:
        level.out_of_memory = True
        return
    costs = slot_costs(level)
    rounding = level.rounding(costs)
    kind_of = np.repeat(np.arange(len(level.kinds)), level.counts)
    every, nothing = np.arange(size), np.zeros(size)
    stack = [_Node(-np.inf, 0.0, every, every, nothing, nothing, (), np.zeros(size, dtype=int))]
    dropped, do = np.inf, aside if size > HEAVY_BLOCKS else call
    while stack:
        level.prove(min(dropped, *[node.bound for node in stack]) - rounding)
        if stack[-1].bound >= level.cutoff:
            dropped = min(dropped, stack.pop().bound)
            continue
        yield 1
        node, matrix = do(partial(_reduce, stack.pop(), costs, kind_of))
        if node.bound >= level.cutoff:
            dropped = min(dropped, node.bound)
        elif len(node.slots) == 1:
            node.taken[node.slots[0]] = kind_of[node.blocks[0]]
            if costs[node.taken, every].sum() < level.cost:
                level.offer_kinds(node.taken)
        else:
            stack += do(partial(_branch, node, matrix, kind_of))
    level.prove(dropped - rounding)


def _reduce(node: _Node, costs: Floats, kind_of: Ints) -> tuple[_Node, Floats]:
    """Subtract each column's minimum, then each row's."""
    by_kind = costs.copy()
    for cell in node.barred:
        by_kind[cell] = np.inf
    matrix = by_kind[kind_of[node.blocks]][:, node.slots]
    matrix -= node.from_blocks[:, None] + node.from_slots
    columns = matrix.min(axis=0)
    if np.isinf(columns).any() or np.isinf(matrix.min(axis=1)).any():
        return node._replace(bound=np.inf), matrix
    matrix -= columns
    rows = matrix.min(axis=1)
    matrix -= rows[:, None]
    total = node.subtracted + float(columns.sum() + rows.sum())
    return node._replace(
        bound=total,
        subtracted=total,
        from_blocks=node.from_blocks + rows,
        from_slots=node.from_slots + columns,
    ), matrix


def _branch(node: _Node, matrix: Floats, kind_of: Ints) -> list[_Node]:
    """The children, last first: "i does not take j", then "i takes j"."""
    next_in_row = np.partition(matrix, 1, axis=1)[:, 1]
    next_in_column = np.partition(matrix, 1, axis=0)[1]
    penalties = np.where(matrix == 0, next_in_row[:, None] + next_in_column, -1.0)
    row, column = divmod(int(penalties.argmax()), len(matrix))
    kind, slot = int(kind_of[node.blocks[row]]), int(node.slots[column])
    # Barring the whole kind is the paper's skipping of blocks with the same curve.
    refused = node._replace(
        bound=node.bound + float(penalties[row, column]), barred=(*node.barred, (kind, slot))
    )
    taken = node.taken.copy()
    taken[slot] = kind
    rows, columns = np.arange(len(matrix)) != row, np.arange(len(matrix)) != column
    accepted = node._replace(
        blocks=node.blocks[rows],
        slots=node.slots[columns],
        from_blocks=node.from_blocks[rows],
        from_slots=node.from_slots[columns],
        barred=tuple(cell for cell in node.barred if cell[1] != slot),
        taken=taken,
    )
    return [refused, accepted]
