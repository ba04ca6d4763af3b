"""One step of the augmented Lagrangian method for a degenerate core, by Newton's method.

The *core* is a large set of jobs near break-even between their shortest and longest time. Here job
i may be short by any *fraction* y[i] from 0 to 1, and y0[i] is its present choice. The line of job
times is cut into cells, and a[i, c] is the part of cell c that lies between the job's two times.
The *count* at a time is the number of jobs that are longer, so the mean count of cell c moves by

    m[c] = −Σ_i a[i, c] · (y[i] − y0[i]).

The cost of the cell is taken as quadratic in that move, with the *curvature* R[c]. With d[i] the
job's reduced cost at the present dual potential, the problem is

    minimise  Σ_i d[i] · (y[i] − y0[i]) + ½ Σ_c R[c] · m[c]².

Its dual has one unknown for each cell: the *rise* u[c] of a correction to the potential across it.
That makes the reduced costs r[i] = d[i] − Σ_c a[i, c] · u[c]. The dual has a kink wherever one of
them is 0, so the proximal term ½ · penalty · (y[i] − centre[i])² is added, about the fractions at
the start. A job's best response is then

    y[i] = centre[i] − r[i] / penalty, clipped to [0, 1].

The dual is now concave and piecewise quadratic, with the gradient m[c] − u[c] / R[c], and Newton's
method with a line search maximises it. For any rises and fractions, the duality gap of the problem
without the proximal term is the sum of two parts:

- the *line gap*, ½ Σ_c R[c] · gradient[c]², which Newton's method drives to 0;
- the *regret*, Σ_i (y[i] · r[i] − min(r[i], 0)), which the caller lowers with further steps.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, unsigned
from duewindow._solvers.positions.assignment.degenerate.cells import Cells, DegenerateCore
from duewindow._solvers.positions.assignment.degenerate.hessian import (
    LOW,
    LOW_LOW,
    LOW_UP,
    MOMENTS,
    TOTAL,
    UP,
    UP_UP,
    Hessian,
    add_cover,
    add_jumps,
    solve_newton_system,
    sum_rises,
)
from duewindow._solvers.positions.assignment.degenerate.tuning import (
    FORCING,
    LEAST_SECANT,
    MAX_NEWTON_STEPS,
    MAX_TRIALS,
    MOST_SECANT,
    SETTLED,
)
from duewindow._threads import in_halves
from duewindow._types import Floats

# Jobs whose times lie in the same two cells form a *group*, and ``Response.sums`` has a row for
# each. Let low and up be how far into their cells a job's two times lie, from 0 to 1. The first
# columns are the Hessian's moments of those. The last three sum y − y0 over the group's jobs:
# alone, times low, and times up.
SHORTENED, SHORTENED_LOW, SHORTENED_UP = range(MOMENTS, MOMENTS + 3)
COLUMNS = MOMENTS + 3


class DualPoint(NamedTuple):
    """A point of the dual, with the two parts of the duality gap there."""

    rise: Floats  # by cell
    gradient: Floats  # by cell: the jobs' mean count, less the one that the rise stands for
    line_gap: float
    regret: float


class ProximalTerm(NamedTuple):
    centre: Floats  # by job: its fraction at the start
    inverse_penalty: Floats  # by group


class Response(NamedTuple):
    """The jobs' best responses to the rises that were last evaluated."""

    fractions: Floats  # by job
    sums: Floats  # by group, with the columns above


def maximise_dual(
    core: DegenerateCore,
    cells: Cells,
    rise: Floats,
    fractions: Floats,
    penalty: Floats,
    enough: float,
) -> DualPoint:
    """Take Newton steps from ``rise``, until the line gap is small, and return the last point.

    It is small if it is under ``enough``, or far under the regret. ``penalty`` has an entry for
    each group. ``fractions`` are the centre of the proximal term, and are overwritten with the
    responses to the point returned.
    """
    proximal = ProximalTerm(centre=fractions.copy(), inverse_penalty=1 / penalty)
    sums = np.empty((penalty.size, COLUMNS))
    response = Response(fractions, sums)

    def evaluate(rise: Floats) -> DualPoint:
        sums.fill(0.0)
        regret = sum(in_halves(_respond, fractions.size, core, cells, rise, proximal, response))
        count_moves = np.zeros(rise.size)
        _add_count_moves(cells, sums, count_moves)
        gradient = count_moves - rise / cells.curvature
        line_gap = 0.5 * float((cells.curvature * gradient**2).sum())
        return DualPoint(rise, gradient, line_gap, regret)

    point = evaluate(rise)
    for _ in range(MAX_NEWTON_STEPS):
        goal = max(enough, point.regret * SETTLED)
        if point.line_gap <= goal:
            break
        step = newton_step(_hessian_of(cells, sums), point.gradient, point.line_gap, goal)
        point = line_search(step, point, evaluate)
    return point


def _hessian_of(cells: Cells, sums: Floats) -> Hessian:
    """Keep only the groups that have a fractional job. Among fine cells, those are few."""
    kept = np.flatnonzero(sums[:, TOTAL])
    lower_cell, upper_cell = cells.lower_cell[kept], cells.upper_cell[kept]
    return Hessian(cells.border, cells.curvature, lower_cell, upper_cell, sums[kept])


def newton_step(hessian: Hessian, gradient: Floats, line_gap: float, goal: float) -> Floats:
    """Solve for a step, only as exactly as it takes to bring ``line_gap`` towards ``goal``."""
    step = np.zeros(gradient.size)
    tolerance = max(FORCING * line_gap, goal / 2)
    solve_newton_system(hessian, gradient.copy(), tolerance, step)
    return step


def line_search(
    step: Floats, origin: DualPoint, evaluate: Callable[[Floats], DualPoint]
) -> DualPoint:
    """Take the whole step, or else close in on where the dual's slope has at least halved.

    The dual is concave, so its slope along the step falls, and safeguarded secants bracket its
    zero. The point returned is always the last one evaluated.
    """
    first_slope = float((origin.gradient * step).sum())
    too_short, slope_if_short = 0.0, first_slope
    too_long, slope_if_long = 1.0, 0.0
    length = 1.0
    for _ in range(MAX_TRIALS):
        trial = evaluate(origin.rise + length * step)
        slope = float((trial.gradient * step).sum())
        has_halved = abs(slope) <= first_slope / 2
        whole_step_ascends = slope > 0 and length == 1
        if has_halved or whole_step_ascends or first_slope <= 0:
            break
        if slope > 0:
            too_short, slope_if_short = length, slope
        else:
            too_long, slope_if_long = length, slope
        secant = slope_if_short / (slope_if_short - slope_if_long)
        length = too_short + (too_long - too_short) * min(max(secant, LEAST_SECANT), MOST_SECANT)
    return trial


@kernel
def _respond(
    core: DegenerateCore,
    cells: Cells,
    rise: Floats,
    proximal: ProximalTerm,
    out: Response,
    begin: int,
    stop: int,
) -> float:
    """Find the best responses to ``rise`` of the jobs from about ``begin`` to ``stop``.

    Set their fractions, add their terms to their groups' sums, and return their regret.
    """
    reduced_costs, was_short = core.reduced_cost, core.was_short
    groups, lower_part, upper_part = cells.group, cells.lower_part, cells.upper_part
    lower_cell, upper_cell = cells.lower_cell, cells.upper_cell
    centre, inverse_penalty = proximal
    fractions, sums = out
    potential = np.empty(rise.size)
    sum_rises(rise, potential)
    regret = 0.0
    for i in range(_first_of_a_cell(cells, begin), _first_of_a_cell(cells, stop)):
        group = groups[i]
        low, up = lower_part[i], upper_part[i]
        low_cell, up_cell = lower_cell[group], upper_cell[group]
        between = potential[up_cell] - potential[low_cell]
        reduced_cost = reduced_costs[i] - (between + up * rise[up_cell] - low * rise[low_cell])
        unclipped = centre[i] - inverse_penalty[group] * reduced_cost
        fraction = min(max(unclipped, 0.0), 1.0)
        fractions[i] = fraction
        regret += fraction * reduced_cost - min(reduced_cost, 0.0)
        if fraction == unclipped:  # Only such a job responds to a small change of the rises.
            term = inverse_penalty[group]
            sums[group, TOTAL] += term
            sums[group, LOW] += term * low
            sums[group, UP] += term * up
            sums[group, LOW_LOW] += term * low * low
            sums[group, LOW_UP] += term * low * up
            sums[group, UP_UP] += term * up * up
        shortened = fraction - was_short[i]
        sums[group, SHORTENED] += shortened
        sums[group, SHORTENED_LOW] += shortened * low
        sums[group, SHORTENED_UP] += shortened * up
    return regret


@inline
def _first_of_a_cell(cells: Cells, i: int) -> int:
    """Move on from job ``i`` to the first job of an upper cell. The jobs are sorted by those.

    Two ranges that are cut there share no group, so two threads never write to the same sums.
    """
    group, upper_cell = cells.group, cells.upper_cell
    while 0 < i < group.size and upper_cell[group[i]] == upper_cell[group[i - 1]]:
        i += 1
    return unsigned(i)


@kernel
def _add_count_moves(cells: Cells, sums: Floats, count_moves: Floats) -> None:
    """Add m[c], the move of each cell's mean count, to ``count_moves``."""
    lower_cell, upper_cell = cells.lower_cell, cells.upper_cell
    jumps = np.zeros(count_moves.size)
    for group in range(lower_cell.size):
        amounts = -sums[group, SHORTENED], -sums[group, SHORTENED_LOW], -sums[group, SHORTENED_UP]
        add_cover(jumps, count_moves, (lower_cell[group], upper_cell[group]), amounts)
    add_jumps(jumps, count_moves)
