"""The jobs of a degenerate core, and the cells that the line is cut into for them.

Each job takes one of two times, its *ends*, and all ends lie sorted on a line. An arc joins two
neighbours, and its *count* is the number of jobs that are longer. One more job on an arc costs its
length times ``weights[count]``. The dual *potential* is the sum of such marginal costs up the line.
The *core* is a large set of jobs near break-even, and the graph's *nodes* are their ends.

An arc's *curvature* is the second derivative of its cost: its length, times the weights' rise per
rank at its count. Summed over a stretch of the line, it says how much more the potential rises
there if all those counts grow by one. The curvature below a node serves as its coordinate. If the
counts of a cell all move alike, the correction to the potential is linear in that coordinate. So
one number for each cell describes the correction: its *rise* across the cell.

This file chooses the cells and places the jobs in them. Narrow cells fit the true correction
better, and wide ones are quicker to solve. The choice affects the gap reached, never its truth.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, lean_kernel, signed
from duewindow._solvers.positions.assignment.degenerate.tuning import LEAST_CURVATURE, SECANT_RANKS
from duewindow._solvers.positions.assignment.line import FlowState, is_upper_end, job_of, weight_at
from duewindow._solvers.positions.assignment.unfixed import Graph
from duewindow._solvers.shared.tolerances import TINY
from duewindow._types import Counts, Flags, Floats, Ids

NO_GROUP = -1


class DegenerateCore(NamedTuple):
    """The graph's jobs in order of their upper ends, so that neighbours share cells."""

    member: Ids  # the job's index in the graph
    lower: Ids  # the node of its lower end
    upper: Ids  # the node of its upper end
    reduced_cost: Floats  # its fee, less the uncorrected potential's rise between its ends
    was_short: Flags  # its choice when the counts were taken


class Cells(NamedTuple):
    """Cells of the line. The jobs whose ends lie in the same two cells form a *group*."""

    border: Floats  # the curvature below each cell, and below the top of the last
    curvature: Floats  # by cell
    group: Ids  # by job of the core
    lower_part: Floats  # by job: how far into its cell the lower end lies, from 0 to 1
    upper_part: Floats  # the same for the upper end
    lower_cell: Ids  # by group
    upper_cell: Ids


def gather(graph: Graph, short: Flags) -> DegenerateCore:
    """List the graph's jobs as a core, with their present choices."""
    size = graph.job.size
    member, lower, upper = np.empty((3, size), np.uint32)
    core = DegenerateCore(member, lower, upper, np.empty(size), np.empty(size, np.uint8))
    _gather(graph, short, core)
    return core


@lean_kernel
def _gather(graph: Graph, short: Flags, out: DegenerateCore) -> None:
    """Fill in the core. ``graph.incident`` already lists the ends in their order on the line."""
    found = 0
    for i in range(graph.node.size):
        if found < out.member.size:
            # Branch-free on purpose: every end writes, and only an upper one keeps its place.
            end = signed(graph.incident[i])
            out.member[found] = job_of(end)
            found += is_upper_end(end)
    for i in range(found):
        member = out.member[i]
        out.lower[i] = graph.node[2 * member]
        out.upper[i] = graph.node[2 * member + 1]
        out.reduced_cost[i] = graph.reduced_cost[member]
        out.was_short[i] = short[graph.job[member]]


@inline
def weight_step(weights: Floats, count: int) -> float:
    """Return the weights' mean rise per rank around a count: the curvature of a unit of time."""
    rise = weight_at(weights, count + SECANT_RANKS) - weight_at(weights, count - 1 - SECANT_RANKS)
    return rise / (2 * SECANT_RANKS + 1)


def curvature_below(state: FlowState, graph: Graph) -> Floats:
    """Return the curvature of the line from the first node to each."""
    below = np.zeros(graph.line_index.size)
    _sum_curvature(state.line.time, state.weights, state.counts, graph.line_index, below)
    return below


@lean_kernel
def _sum_curvature(
    time: Floats, weights: Floats, counts: Counts, line_index: Ids, below: Floats
) -> None:
    """Sum the arcs' curvatures into ``below``. ``line_index`` is each node's index in ``time``."""
    total = 0.0
    node = 1
    for k in range(signed(line_index[0]), signed(line_index[-1])):
        total += (time[k + 1] - time[k]) * weight_step(weights, counts[k])
        # Branch-free on purpose: every arc writes, and the one that arrives at the node is last.
        below[node] = total
        has_arrived = line_index[node] == k + 1
        node += has_arrived


@inline
def _cell_error(graph: Graph, below: Floats, bottom: int, top: int) -> float:
    """Estimate how much a cell between two nodes would add to the duality gap.

    Inside it, the counts wander as a random walk does, by about the square root of its ends. No
    linear correction can follow that, so each end of the core in the cell is mispriced by that
    many times the cell's curvature.
    """
    core_ends = signed(graph.first_incident[top]) - signed(graph.first_incident[bottom + 1])
    all_ends = signed(graph.line_index[top]) - signed(graph.line_index[bottom])
    return float(core_ends * (below[top] - below[bottom]) * np.sqrt(all_ends))


def find_borders(graph: Graph, below: Floats, cell_error: float) -> Ids:
    """Return the nodes that bound the widest cells of at most this estimated error.

    ``below`` is the result of ``curvature_below``.
    """
    borders = np.empty(below.size, np.uint32)
    cells = _find_borders(graph, below, cell_error, borders)
    return borders[: cells + 1]


@lean_kernel
def _find_borders(graph: Graph, below: Floats, cell_error: float, borders: Ids) -> int:
    """Fill in the borders from the bottom up, each by bisection. Return the number of cells."""
    last = below.size - 1
    last_width = last
    borders[0] = 0
    cells = 0
    bottom = 0
    while bottom < last:
        top = bottom + 1  # A cell with no node inside has no error.
        # The next cell is about as wide as the last, which spares most of the bisection.
        too_far = min(bottom + 2 * last_width, last + 1)
        if too_far <= last and _cell_error(graph, below, bottom, too_far) <= cell_error:
            top = too_far
            too_far = last + 1
        while top + 1 < too_far:
            middle = (top + too_far) >> 1
            if _cell_error(graph, below, bottom, middle) <= cell_error:
                top = middle
            else:
                too_far = middle
        cells += 1
        borders[cells] = top
        last_width = top - bottom
        bottom = top
    return cells


def cut(core: DegenerateCore, below: Floats, borders: Ids) -> Cells:
    """Cut the line at these nodes, and place the core in the cells."""
    border = below[borders]
    curvature = np.diff(border)
    curvature = np.maximum(curvature, LEAST_CURVATURE * curvature.mean() + TINY)
    nodes_in = np.diff(borders).astype(np.int64)
    nodes_in[-1] += 1  # The top border belongs to the last cell.
    cell_of = np.repeat(np.arange(curvature.size, dtype=np.uint32), nodes_in)
    group, lower_cell, upper_cell = np.empty((3, core.member.size), np.uint32)
    lower_part, upper_part = np.empty((2, core.member.size))
    cells = Cells(border, curvature, group, lower_part, upper_part, lower_cell, upper_cell)
    groups = _place(core, below, cell_of, cells)
    return cells._replace(lower_cell=lower_cell[:groups], upper_cell=upper_cell[:groups])


@kernel
def _place(core: DegenerateCore, below: Floats, cell_of: Ids, out: Cells) -> int:
    """Find each job's group, and its place in both cells. Return the number of groups.

    ``cell_of`` is each node's cell. The jobs come in order of their upper cells, so a job can only
    belong to the latest group of its lower cell, or to a new one.
    """
    border, curvature = out.border, out.curvature
    lower_cell, upper_cell = out.lower_cell, out.upper_cell
    latest = np.full(curvature.size, NO_GROUP)  # by lower cell
    groups = 0
    for i in range(core.member.size):
        lower, upper = core.lower[i], core.upper[i]
        low_cell, up_cell = cell_of[lower], cell_of[upper]
        if latest[low_cell] == NO_GROUP or upper_cell[latest[low_cell]] != up_cell:
            latest[low_cell] = groups
            lower_cell[groups] = low_cell
            upper_cell[groups] = up_cell
            groups += 1
        out.group[i] = latest[low_cell]
        out.lower_part[i] = (below[lower] - border[low_cell]) / curvature[low_cell]
        out.upper_part[i] = (below[upper] - border[up_cell]) / curvature[up_cell]
    return groups
