"""Solve a degenerate core on ever finer cells, each level starting from the one before.

The *core* is a large set of jobs near break-even between their two times. Each may here be short by
any *fraction* from 0 to 1. The line of job times is cut into cells, and the dual potential is
corrected by a function that is linear in each, so the unknowns are its *rises* across the cells. A
cell's *curvature* is how much it rises if one more job is longer than the times in the cell.

Each *level* takes one step of the augmented Lagrangian method: the fractions move against their
reduced costs, as far as a *penalty* lets them. That leaves a duality gap in two parts. The *line
gap* is what Newton's method failed to remove, and a greater penalty lowers it. The *regret* is what
jobs would still gain at the corrected potential, and finer cells with a smaller penalty lower it.

Once the gap meets the target, the fractions are rounded, and the potential is restated as
thresholds. The caller computes the true cost and bound from those, so this file need only aim well.
"""

import numpy as np

from duewindow._solvers.positions.assignment.degenerate.cells import (
    Cells,
    curvature_below,
    cut,
    find_borders,
    gather,
)
from duewindow._solvers.positions.assignment.degenerate.newton import maximise_dual
from duewindow._solvers.positions.assignment.degenerate.rounding import round_fractions
from duewindow._solvers.positions.assignment.degenerate.thresholds import thresholds_of
from duewindow._solvers.positions.assignment.degenerate.tuning import (
    FIRST_CELLS,
    LEAST_GROWTH,
    LEAST_PER_CELL_ERROR,
    LEAST_PROGRESS,
    MAX_LEVELS,
    MOST_GROWTH,
    MOST_PER_CELL_ERROR,
    MOST_SHORTFALL,
    NEWTON_AIM,
    PENALTY_GROWTH,
    PER_CURVATURE,
    PER_FIRST_REGRET,
    SPARE,
)
from duewindow._solvers.positions.assignment.line import FlowState
from duewindow._solvers.positions.assignment.unfixed import Graph
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.tolerances import TINY
from duewindow._types import Floats, Ids

# A cell's *error* is the regret that it is estimated to leave: its ends to the power 1.5, times its
# curvature. With c times as many cells, each has 1/c of both, and so 1/c^2.5 of the error. Together
# they have 1/c^1.5.
CELL_POWER = 2.5
TOTAL_POWER = 1.5


def solve_core(state: FlowState, graph: Graph, target_gap: float, limits: Limits) -> Floats:
    """Choose anew for the graph's jobs, in ``state.short``, and return descending thresholds.

    ``target_gap`` is the absolute duality gap to aim for before rounding.
    """
    core = gather(graph, state.short)
    below = curvature_below(state, graph)
    fractions = core.was_short.astype(np.float64)
    first_regret = float((fractions * core.reduced_cost - np.minimum(core.reduced_cost, 0.0)).sum())
    fading_penalty = PER_FIRST_REGRET * max(first_regret, target_gap) / fractions.size
    penalty_factor = 1.0
    cell_error = _first_cell_error(graph, below)
    # The last level that was accepted: its gap, and its correction at each of its borders.
    last_gap = np.inf
    last_border, last_correction = np.zeros(1), np.zeros(1)
    for _ in range(MAX_LEVELS):
        borders = find_borders(graph, below, cell_error)
        cells = cut(core, below, borders)
        ends_in = np.diff(graph.first_incident[borders])
        penalty = penalty_factor * (fading_penalty + _penalties(cells, ends_in, cell_error))
        rise = np.diff(np.interp(cells.border, last_border, last_correction))
        fractions_before = fractions.copy()
        point = maximise_dual(core, cells, rise, fractions, penalty, NEWTON_AIM * target_gap)

        gap = point.line_gap + point.regret
        if gap <= target_gap or limits.out_of_time():
            break
        if point.line_gap > point.regret:  # Newton's method did not converge.
            penalty_factor *= PENALTY_GROWTH
            if gap > last_gap:  # It did harm, so take the same cells again.
                fractions[:] = fractions_before
                continue
        cells_are_fine = cell_error < target_gap / rise.size
        if cells_are_fine and gap > last_gap / LEAST_PROGRESS:
            break

        last_gap = gap
        last_border, last_correction = cells.border, np.append(0.0, point.rise.cumsum())
        growth = _growth(point.regret, target_gap)
        cell_error /= growth**CELL_POWER
        fading_penalty /= growth**2
    round_fractions(graph, core, fractions, state.short)
    count_moves = point.rise / cells.curvature
    return thresholds_of(state, graph.line_index[borders], count_moves)


def _first_cell_error(graph: Graph, below: Floats) -> float:
    """Start from the error of one cell for the whole line, and lower it until there are enough.

    ``below`` is the curvature of the line below each of the graph's nodes.
    """
    error = float(graph.node.size * below[-1] * np.sqrt(graph.line_index[-1] + 1.0))
    for _ in range(MAX_LEVELS):
        error /= 2**CELL_POWER  # about twice as many cells
        if find_borders(graph, below, error).size > FIRST_CELLS:
            break
    return error


def _growth(regret: float, target_gap: float) -> float:
    """Return the factor by which the cells should multiply, to bring the regret to the target."""
    shortfall = SPARE * regret / max(target_gap, regret / MOST_SHORTFALL, TINY)
    needed: float = shortfall ** (1 / TOTAL_POWER)
    return min(max(needed, LEAST_GROWTH), MOST_GROWTH)


def _penalties(cells: Cells, ends_in: Ids, cell_error: float) -> Floats:
    """Return a penalty for each group of jobs: that of the coarser of the two cells it joins.

    ``ends_in`` counts the core's times in each cell. A cell's penalty follows how far it may
    misprice one of them, since a smaller one would let the fractions chase that error.
    """
    factor = min(max(ends_in.mean() ** 0.5 / 2, LEAST_PER_CELL_ERROR), MOST_PER_CELL_ERROR)
    by_cell = factor * cell_error / ends_in + PER_CURVATURE * cells.curvature * np.sqrt(ends_in)
    return np.maximum(by_cell[cells.lower_cell], by_cell[cells.upper_cell])
