"""Recover the dual solution that SciPy does not return with an assignment.

The duals are a *potential* v for each column. They prove an assignment optimal if every row's own
column minimises ``matrix[row, column] - v[column]``. For the row in column a, that means

    v[b] ≤ v[a] + matrix[row, b] − matrix[row, a]  for every column b.

These are the conditions for shortest paths, in a graph whose arc from a to b costs what a's row
would pay more at b. A negative cycle would be a cheaper assignment, so an optimal one has none, and
the Bellman-Ford method finds the potentials in at most n sweeps.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.positions.assignment.hungarian import row_blocks
from duewindow._types import Flags, Floats, Ids, Indices


class Noise(NamedTuple):
    """Gains this small are passed over, since rounding can make a cycle slightly negative."""

    absolute: Floats  # by column
    relative: float  # a share of the two numbers whose difference is taken


def bellman_ford(
    matrix: Floats, order: Ids, noise: Floats, relative_noise: float = 0.0, *, down: bool = False
) -> Floats:
    """Find potentials at which no row prefers another column to the one that it has.

    ``order`` holds the row of each column. ``noise`` and ``relative_noise`` are the two parts of
    :class:`Noise`. Most arcs of a shortest path lead to a neighbouring column, so the sweeps go up
    and down the columns in turn. ``down`` says that the first goes down.
    """
    n = order.size
    potentials = np.zeros(n)
    has_changed = np.ones(n, np.uint8)
    ignored = Noise(noise, relative_noise)
    for _ in range(n):
        columns = np.arange(n - 1, -1, -1) if down else np.arange(n)
        for block in row_blocks(n):
            _relax(matrix, order, columns[block], ignored, potentials, has_changed)
        if not has_changed.any():
            break
        down = not down
    return potentials


@kernel
def _relax(
    matrix: Floats, order: Ids, tails: Indices, noise: Noise, potentials: Floats, has_changed: Flags
) -> None:
    """Relax the arcs out of those columns in ``tails`` whose potential has changed since last time.

    This lowers ``potentials``, and keeps ``has_changed`` up to date.
    """
    for tail in tails:
        if has_changed[tail]:
            has_changed[tail] = 0
            row = matrix[order[tail]]
            row_potential = row[tail] - potentials[tail]
            for head in range(row.size):
                distance = row[head] - row_potential
                least_gain = noise.absolute[head] + noise.relative * (row[head] + row_potential)
                if distance < potentials[head] - least_gain:
                    potentials[head] = distance
                    has_changed[head] = 1
