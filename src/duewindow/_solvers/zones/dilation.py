"""Shor's r-algorithm: subgradient steps in a space that is dilated across each ridge.

Lump sums put the best duals at the far end of a narrow ridge, on which plain steps only zigzag.
A step takes O(n²) time.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.shared.tolerances import TINY
from duewindow._types import Floats

DILATION = 2.5
FIRST_STRIDE = 0.3  # as a share of the gap
LONGER = 1.2  # The stride grows by this while the bound still rises along the heading.


class Space(NamedTuple):
    """The state between two steps."""

    basis: Floats  # maps the dilated space to the duals
    heading: Floats
    uses: Floats  # of each job, by the path at which the heading was set
    spare: Floats
    stride: Floats  # one number, or 0 before the first step


def new_space(n: int) -> Space:
    return Space(np.eye(n), np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(1))


@lean_kernel
def _head_for(space: Space, wanted: Floats, uses: Floats) -> None:
    """Put the unit vector of wanted − uses, dilated, in ``spare``, and head for its image."""
    basis, unit, square = space.basis, space.spare, 0.0
    for k in range(unit.size):
        unit[k] = 0.0
        for j in range(unit.size):
            unit[k] += basis[j, k] * (wanted[j] - uses[j])
        square += unit[k] ** 2
    for k in range(unit.size):
        unit[k] /= np.sqrt(square) + TINY
    for j in range(unit.size):
        space.heading[j] = 0.0
        for k in range(unit.size):
            space.heading[j] += basis[j, k] * unit[k]


@lean_kernel
def dilated_step(space: Space, uses: Floats, gap: float, duals: Floats) -> None:
    """Go on while the bound rises. Past a ridge, shrink the space across it, and turn."""
    n, slope = duals.size, 0.0
    for j in range(n):
        slope += space.heading[j] * (1.0 - uses[j])
    if slope > 0.0:
        space.stride[0] *= LONGER
    else:
        if space.stride[0] == 0.0:
            space.stride[0] = FIRST_STRIDE * gap
        else:
            _head_for(space, space.uses, uses)
            for j in range(n):
                for k in range(n):
                    space.basis[j, k] -= (1 - 1 / DILATION) * space.heading[j] * space.spare[k]
        space.uses[:] = 1.0
        _head_for(space, space.uses, uses)
        for j in range(n):
            space.uses[j] = uses[j]
    for j in range(n):
        duals[j] += space.stride[0] * space.heading[j]
