"""Recover the duals that SciPy does not return with an assignment."""

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.positions.assignment.hungarian import row_blocks
from duewindow._types import Flags, Floats, Ids, Indices


def bellman_ford(
    matrix: Floats, order: Ids, noise: Floats, relative_noise: float = 0.0, *, down: bool = False
) -> Floats:
    """Find potentials at which no row prefers another column to the one that ``order`` gives it.

    An arc from column a to column b costs what a's row would pay more at b. An optimal assignment
    leaves no negative cycle, but for rounding: gains within the noise are passed over. Most arcs
    of a path lead to a neighbour, so the sweeps alternate, and ``down`` is the first one's way.
    """
    n = order.size
    potentials, changed = np.zeros(n), np.ones(n, np.uint8)
    for sweep in range(down, n + down):
        columns = np.arange(n)[:: -1 if sweep % 2 else 1].copy()
        for block in row_blocks(n):
            _relax(matrix, order, columns[block], (noise, relative_noise), potentials, changed)
        if not changed.any():
            break
    return potentials


@kernel
def _relax(
    matrix: Floats, order: Ids, tails: Indices, noise: tuple[Floats, float], v: Floats, new: Flags
) -> None:
    """Follow the arcs out of those columns whose potential is new."""
    for a in tails:
        if new[a]:
            new[a] = 0
            row = matrix[order[a]]
            held = row[a] - v[a]
            for b in range(row.size):
                if row[b] - held < v[b] - (noise[0][b] + noise[1] * (row[b] + held)):
                    v[b], new[b] = row[b] - held, 1
