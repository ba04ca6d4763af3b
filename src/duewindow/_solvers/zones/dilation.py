"""Shor's r-algorithm: subgradient steps in a space that is dilated across each ridge.

The exact step maximises a concave bound over one dual for each job. Its subgradient is
g = 1 − (how often the cheapest path uses each job). Lump sums put the best duals at the far end of
a narrow ridge, on which plain steps only zigzag. So this method keeps a matrix B, and steps along
B·Bᵀg / |Bᵀg|. When it has passed over a ridge, the difference r of the last two subgradients points
across it. With ξ = Bᵀr / |Bᵀr|, it then sets B to B − (1 − 1/DILATION)·B·ξ·ξᵀ, which shortens all
later steps in that direction. A step takes O(n²) time.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.shared.tolerances import TINY
from duewindow._solvers.zones.tuning import DILATION, FIRST_STRIDE, STRIDE_GROWTH
from duewindow._types import Floats


class Space(NamedTuple):
    """The state between two steps."""

    basis: Floats  # B, which maps the dilated space to the duals
    heading: Floats  # the direction of the steps
    uses: Floats  # of each job, by the path at which the heading was set
    unit: Floats  # the heading's unit vector in the dilated space
    stride: Floats  # the step length, as an array of one number; 0 before the first step


def new_space(n: int) -> Space:
    """Return the state before the first step, for n duals."""
    return Space(np.eye(n), np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(1))


@lean_kernel
def _head_for(space: Space, wanted: Floats, uses: Floats) -> None:
    """With v = wanted − uses, set ``unit`` to Bᵀv / |Bᵀv|, and ``heading`` to B times that."""
    basis, unit = space.basis, space.unit
    squared_norm = 0.0
    for k in range(unit.size):
        unit[k] = 0.0
        for j in range(unit.size):
            unit[k] += basis[j, k] * (wanted[j] - uses[j])
        squared_norm += unit[k] ** 2
    for k in range(unit.size):
        unit[k] /= np.sqrt(squared_norm) + TINY
    for j in range(unit.size):
        space.heading[j] = 0.0
        for k in range(unit.size):
            space.heading[j] += basis[j, k] * unit[k]


@lean_kernel
def dilated_step(space: Space, uses: Floats, gap: float, duals: Floats) -> None:
    """Move ``duals`` on while the bound rises. Past a ridge, update B and turn first.

    ``uses`` is from the cheapest path at these duals. ``gap``, the best plan's cost less their
    bound, sets the length of the first step.
    """
    n = duals.size
    slope = 0.0
    for j in range(n):
        slope += space.heading[j] * (1.0 - uses[j])
    if slope > 0.0:
        space.stride[0] *= STRIDE_GROWTH
    else:
        if space.stride[0] == 0.0:
            space.stride[0] = FIRST_STRIDE * gap
        else:
            _head_for(space, space.uses, uses)  # This gives ξ and B·ξ.
            for j in range(n):
                for k in range(n):
                    space.basis[j, k] -= (1 - 1 / DILATION) * space.heading[j] * space.unit[k]
        space.uses[:] = 1.0  # For a moment it holds the uses that are wanted, to give g.
        _head_for(space, space.uses, uses)
        for j in range(n):
            space.uses[j] = uses[j]
    for j in range(n):
        duals[j] += space.stride[0] * space.heading[j]
