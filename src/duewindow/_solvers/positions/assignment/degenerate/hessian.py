"""Solve the linear system of one Newton step for a degenerate core, by conjugate gradients.

A *core* is the set of jobs that the quick steps leave undecided between their two times. Its dual
is smoothed by a quadratic *penalty* on each job's choice, so that Newton's method applies.

The line of job times is cut into cells. The unknown u[c] is how much a correction to the dual
potential rises across cell c, and R[c] > 0 is the cell's *curvature*. A job covers the stretch
between its two times, and a[c] is the part of cell c that it covers: 1 for a whole cell, and less
for the cells in which it begins and ends. The dual's Hessian, with its sign turned, is

    H = diag(1 / R) + Σ a·aᵀ / penalty,

summed over the jobs that are *fractional*, that is, neither wholly short nor wholly long. H is
positive definite, so conjugate gradients apply. It is dense, and is never formed. Jobs that begin
and end in the same two cells form a *group*, whose terms add up to six moments. With those and
prefix sums, a product with H takes one pass over the groups and a few over the cells.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, lean_kernel
from duewindow._solvers.positions.assignment.degenerate.tuning import MAX_CG_ITERATIONS
from duewindow._types import Floats, Ids

# The columns of ``Hessian.moments``. Let low and up be how far into their cells a job's two times
# lie, from 0 to 1. The columns sum 1, low, up, low², low·up and up², each divided by the penalty,
# over the group's fractional jobs.
TOTAL, LOW, UP, LOW_LOW, LOW_UP, UP_UP = range(6)
MOMENTS = 6


class Hessian(NamedTuple):
    border: Floats  # by cell: the sum of the curvatures below it
    curvature: Floats  # by cell
    lower_cell: Ids  # by group: the cell of its jobs' shortest times
    upper_cell: Ids  # by group: the cell of their longest times
    moments: Floats  # by group; further rows and columns are ignored


class Preconditioner(NamedTuple):
    """Two approximations of H that are easy to invert. Their inverses are added.

    The first is written in the potentials p at the cells' borders. A job's term there is
    (p(longest) − p(shortest))², and dropping the cross term leaves a tridiagonal matrix. That suits
    jobs that cover many cells, and fine detail.

    The second is diagonal in the rises. It bounds a job's term by the Cauchy–Schwarz inequality,
    (Σ a·u)² ≤ (Σ a·R) · Σ a·u² / R. That suits jobs that cover few cells, and broad changes.
    """

    inverse_pivot: Floats  # by cell: the factors of the tridiagonal matrix
    multiplier: Floats
    diagonal: Floats  # by cell: the second approximation


@inline
def sum_rises(rise: Floats, potential: Floats) -> None:
    """Fill in the potential at the bottom of each cell, from the rises across them."""
    total = 0.0
    for cell in range(rise.size):
        potential[cell] = total
        total += rise[cell]


@inline
def add_cover(
    jumps: Floats, out: Floats, cells: tuple[int, int], amounts: tuple[float, float, float]
) -> None:
    """Add Σ y·a to ``out``, for a group whose jobs each carry some number y.

    ``cells`` are its lower and upper cell, and ``amounts`` are Σ y, Σ y·low and Σ y·up. The first
    goes to every cell from the lower to just below the upper. To take constant time, it waits in
    ``jumps`` as a difference until ``add_jumps`` is called. The other two correct the end cells.
    """
    low_cell, up_cell = cells
    whole, low, up = amounts
    jumps[low_cell] += whole
    jumps[up_cell] -= whole
    out[low_cell] -= low
    out[up_cell] += up


@inline
def add_jumps(jumps: Floats, out: Floats) -> None:
    """Add the running sum of ``jumps`` to ``out``, and clear them for the next use."""
    total = 0.0
    for cell in range(out.size):
        total += jumps[cell]
        out[cell] += total
        jumps[cell] = 0.0


@kernel
def solve_newton_system(hessian: Hessian, residual: Floats, tolerance: float, step: Floats) -> int:
    """Solve H·step = gradient by preconditioned conjugate gradients. Count the iterations.

    ``step`` must start as zeros. ``residual`` starts as the gradient, and is overwritten. The solve
    ends once ½ Σ R·residual², which is the residual's part of the duality gap, is at most
    ``tolerance``.
    """
    size = step.size
    curvature = hessian.curvature
    direction = np.zeros(size)
    image = np.zeros(size)  # H times the direction
    preconditioned = np.zeros(size)
    potential, jumps = np.zeros(size), np.zeros(size)  # scratch space
    preconditioner = Preconditioner(np.zeros(size), np.zeros(size), np.zeros(size))
    _factorise(hessian, jumps, preconditioner)
    last_product = np.inf  # so that the first direction owes nothing to an earlier one
    for iteration in range(MAX_CG_ITERATIONS):
        product = _precondition(preconditioner, residual, preconditioned)
        for cell in range(size):
            direction[cell] = preconditioned[cell] + product / last_product * direction[cell]
        quadratic_form = _multiply(hessian, direction, potential, jumps, image)
        if not (quadratic_form > 0.0 and product > 0.0):  # Solved, or lost to rounding.
            return iteration
        length = product / quadratic_form
        last_product = product
        gap = 0.0
        for cell in range(size):
            step[cell] += length * direction[cell]
            residual[cell] -= length * image[cell]
            gap += 0.5 * curvature[cell] * residual[cell] * residual[cell]
        if gap <= tolerance:
            return iteration + 1
    return MAX_CG_ITERATIONS


@lean_kernel
def _multiply(
    hessian: Hessian, rise: Floats, potential: Floats, jumps: Floats, out: Floats
) -> float:
    """Set ``out`` to H·rise, and return riseᵀ·H·rise. The other two arrays are scratch space.

    For one job, aᵀ·rise is the potential's rise between the bottoms of its two cells, plus ``up``
    times the rise of its upper cell, less ``low`` times that of its lower cell.
    """
    moments = hessian.moments
    sum_rises(rise, potential)
    for cell in range(rise.size):
        out[cell] = rise[cell] / hessian.curvature[cell]
    for group in range(hessian.lower_cell.size):
        low_cell, up_cell = hessian.lower_cell[group], hessian.upper_cell[group]
        between = potential[up_cell] - potential[low_cell]
        low_rise, up_rise = rise[low_cell], rise[up_cell]
        total, low, up = moments[group, TOTAL], moments[group, LOW], moments[group, UP]
        low_up = moments[group, LOW_UP]
        amounts = (
            total * between + up * up_rise - low * low_rise,
            low * between + low_up * up_rise - moments[group, LOW_LOW] * low_rise,
            up * between + moments[group, UP_UP] * up_rise - low_up * low_rise,
        )
        add_cover(jumps, out, (low_cell, up_cell), amounts)
    add_jumps(jumps, out)
    product = 0.0
    for cell in range(rise.size):
        product += rise[cell] * out[cell]
    return product


@kernel
def _factorise(hessian: Hessian, jumps: Floats, out: Preconditioner) -> None:
    """Build both approximations of H. ``jumps`` is scratch space, and must be zeros.

    The tridiagonal one is the quadratic form Σ coupling·(p[c + 1] − p[c])² + Σ at_border·p[c]²,
    with p[0] held at 0.
    """
    border, curvature, lower_cell, upper_cell, moments = hessian
    diagonal = out.diagonal
    size = curvature.size
    at_border = np.zeros(size + 1)
    coupling = np.zeros(size)
    for group in range(lower_cell.size):
        low_cell, up_cell = lower_cell[group], upper_cell[group]
        total, low, up = moments[group, TOTAL], moments[group, LOW], moments[group, UP]
        if low_cell == up_cell:  # Both approximations are exact here: Σ (up − low)² / penalty.
            squares = moments[group, UP_UP] - 2 * moments[group, LOW_UP] + moments[group, LOW_LOW]
            coupling[low_cell] += max(squares, 0.0)
        elif total > 0.0:
            # Each end is shared between the two borders of its cell.
            at_border[low_cell] += total - low
            at_border[low_cell + 1] += low
            at_border[up_cell] += total - up
            at_border[up_cell + 1] += up
            in_end_cells = (up * curvature[up_cell] - low * curvature[low_cell]) / total
            span = border[up_cell] - border[low_cell] + in_end_cells  # the jobs' mean Σ a·R
            add_cover(jumps, diagonal, (low_cell, up_cell), (span * total, span * low, span * up))
    add_jumps(jumps, diagonal)
    for cell in range(size):
        diagonal[cell] = coupling[cell] + (1.0 + max(diagonal[cell], 0.0)) / curvature[cell]
        coupling[cell] += 1.0 / curvature[cell]

    # Gaussian elimination from the top down, written with no subtraction, so that nothing cancels.
    from_above = 0.0
    for cell in range(size - 1, -1, -1):
        at_top = from_above + at_border[cell + 1]
        out.inverse_pivot[cell] = 1.0 / (coupling[cell] + at_top)
        out.multiplier[cell] = coupling[cell] * out.inverse_pivot[cell]
        from_above = at_top * out.multiplier[cell]


@lean_kernel
def _precondition(preconditioner: Preconditioner, residual: Floats, out: Floats) -> float:
    """Set ``out`` to an estimate of H⁻¹·residual, and return its product with the residual."""
    inverse_pivot, multiplier, diagonal = preconditioner
    # Eliminate downwards. A border's right-hand side is the difference of its cells' residuals.
    carried = residual_above = 0.0
    for cell in range(out.size - 1, -1, -1):
        right_side = residual[cell] - residual_above + carried
        out[cell] = right_side * inverse_pivot[cell]
        carried = right_side * multiplier[cell]
        residual_above = residual[cell]
    # Substitute upwards, turn the potentials into rises, and add the diagonal estimate.
    bottom = product = 0.0
    for cell in range(out.size):
        top = out[cell] + multiplier[cell] * bottom
        out[cell] = top - bottom + residual[cell] / diagonal[cell]
        product += out[cell] * residual[cell]
        bottom = top
    return product
