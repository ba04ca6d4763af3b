"""Solve a core on ever finer cells, each level starting from the one before."""

import numpy as np

from duewindow._solvers.positions.assignment.degenerate.cells import (
    Cells,
    cut,
    find_borders,
    gather,
    resistance_below,
)
from duewindow._solvers.positions.assignment.degenerate.newton import balance
from duewindow._solvers.positions.assignment.degenerate.rounding import round_shares
from duewindow._solvers.positions.assignment.degenerate.thresholds import thresholds_of
from duewindow._solvers.positions.assignment.line import Line
from duewindow._solvers.positions.assignment.unfixed import Graph
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.tolerances import TINY
from duewindow._types import Counts, Flags, Floats, Ids

FIRST_CELLS = 64
MAX_LEVELS = 24
LEAST_GROWTH, MOST_GROWTH = 1.5, 2.0  # of the number of cells, from one level to the next
SPARE = 1.5  # The last level aims this many times under the allowance.
LEAST_PROGRESS = 1.2  # Fine cells that divide the gap by less have nothing more to give.

# With c times as many cells, each has 1/c of the ends and of the resistance, and so 1/c^2.5 of
# the estimated regret. Together they have 1/c^1.5.
CELL_POWER, TOTAL_POWER = 2.5, 1.5

# A small penalty needs more of Newton's steps, and a large one more cells. It has three parts:
PER_CELL_ERROR = 2.0, 8.0  # times the regret that a cell is estimated to leave to each end
PER_RESISTANCE = 0.2  # times its resistance and the root of its ends, for ties and long arcs
PER_FIRST_REGRET = 8.0  # times the mean regret at the start; this part fades as cells shrink
CAUTION = 4.0  # The penalty grows by this factor whenever Newton's method fails to settle.


def solve_core(
    line: Line,
    weights: Floats,
    short: Flags,
    counts: Counts,
    graph: Graph,
    allowance: float,
    limits: Limits,
) -> Floats:
    """Choose anew for the unfixed jobs. Return thresholds that aim at a gap of ``allowance``."""
    core, below = gather(graph, short), resistance_below(line, weights, counts, graph)
    shares = core.was_short.astype(np.float64)
    regret = float((shares * core.reduced_cost - np.minimum(core.reduced_cost, 0.0)).sum())
    fading = PER_FIRST_REGRET * max(regret, allowance) / shares.size
    cell_error, caution, last_gap = _first_cell_error(graph, below), 1.0, np.inf
    border, correction = np.zeros(1), np.zeros(1)
    for _ in range(MAX_LEVELS):
        borders = find_borders(graph, below, cell_error)
        cells = cut(core, below, borders)
        penalty = caution * (fading + _penalties(cells, np.diff(graph.first[borders]), cell_error))
        rise, before = np.diff(np.interp(cells.border, border, correction)), shares.copy()
        rise, _, imbalance, regret = balance(core, cells, rise, shares, penalty, allowance / 4)
        gap = imbalance + regret
        if gap <= allowance or limits.out_of_time():
            break
        if imbalance > regret:
            caution *= CAUTION
            if gap > last_gap:  # It did harm, so take the same cells again.
                shares[:] = before
                continue
        if gap > last_gap / LEAST_PROGRESS and cell_error < allowance / rise.size:
            break
        border, correction, last_gap = cells.border, np.append(0.0, rise.cumsum()), gap
        needed = (SPARE * regret / max(allowance, regret / 1000, TINY)) ** (1 / TOTAL_POWER)
        growth = min(max(needed, LEAST_GROWTH), MOST_GROWTH)
        cell_error, fading = cell_error / growth**CELL_POWER, fading / growth**2
    round_shares(graph, core, shares, short)
    offsets = rise / cells.resistance
    return thresholds_of(line, weights, counts, graph.line_index[borders], offsets)


def _first_cell_error(graph: Graph, below: Floats) -> float:
    """Start from the error of one cell for the whole line, and lower it until there are enough."""
    error = float(graph.node.size * below[-1] * np.sqrt(graph.line_index[-1] + 1.0))
    for _ in range(MAX_LEVELS):
        error /= 2**CELL_POWER
        if find_borders(graph, below, error).size > FIRST_CELLS:
            break
    return error


def _penalties(cells: Cells, ends: Ids, cell_error: float) -> Floats:
    """Give each bundle the penalty of the coarser of its two cells."""
    least, most = PER_CELL_ERROR  # While cells are few, more of them cost less than more steps.
    factor = min(max(ends.mean() ** 0.5 / 2, least), most)
    by_cell = factor * cell_error / ends + PER_RESISTANCE * cells.resistance * np.sqrt(ends)
    return np.maximum(by_cell[cells.lower_cell], by_cell[cells.upper_cell])
