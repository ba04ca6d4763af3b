"""The core, and the cells that the line is cut into for it.

The line is measured in *resistance*: how far the potential rises across a stretch if its
counts all grow by one. A correction to the central potential is linear in that measure
within each cell, so one number for each cell describes it.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, lean_kernel, signed
from duewindow._solvers.positions.assignment.line import Line, is_upper_end, job_of, weight_at
from duewindow._solvers.positions.assignment.unfixed import Graph
from duewindow._solvers.shared.tolerances import LEAST_RESISTANCE, TINY
from duewindow._types import Counts, Flags, Floats, Ids

SECANT = 16  # Ranks on each side. Merged runs of weights rise unevenly from one to the next.


class DegenerateCore(NamedTuple):
    """The unfixed jobs in order of their upper ends, so that neighbours share cells."""

    member: Ids
    lower: Ids  # the node of the lower end
    upper: Ids
    reduced_cost: Floats  # under the central potential
    was_short: Flags  # when the counts were taken


class Cells(NamedTuple):
    """Cells of the line. The jobs that join the same two cells form a *bundle*."""

    border: Floats  # the resistance below each cell, and below the top of the last
    resistance: Floats  # by cell
    bundle: Ids  # by job of the core
    lower_part: Floats  # by job: how far into its cell the lower end lies, from 0 to 1
    upper_part: Floats
    lower_cell: Ids  # by bundle
    upper_cell: Ids


def gather(graph: Graph, short: Flags) -> DegenerateCore:
    size = graph.job.size
    member, lower, upper = np.empty((3, size), np.uint32)
    core = DegenerateCore(member, lower, upper, np.empty(size), np.empty(size, np.uint8))
    _gather(graph, short, core)
    return core


@lean_kernel
def _gather(graph: Graph, short: Flags, out: DegenerateCore) -> None:
    found = 0
    for i in range(graph.node.size):
        if found < out.member.size:  # Every end writes, and only an upper one keeps its place.
            end = signed(graph.incident[i])
            out.member[found] = job_of(end)
            found += is_upper_end(end)
    for i in range(found):
        member = out.member[i]
        out.lower[i], out.upper[i] = graph.node[2 * member], graph.node[2 * member + 1]
        out.reduced_cost[i], out.was_short[i] = graph.reduced_cost[member], short[graph.job[member]]


@inline
def weight_step(weights: Floats, count: int) -> float:
    """Return how much steeper the potential is for one more job on an arc."""
    rise = weight_at(weights, count + SECANT) - weight_at(weights, count - 1 - SECANT)
    return rise / (2 * SECANT + 1)


def resistance_below(line: Line, weights: Floats, counts: Counts, graph: Graph) -> Floats:
    """Return the resistance from the first node to each."""
    below = np.zeros(graph.line_index.size)
    _sum_resistance(line.time, weights, counts, graph.line_index, below)
    return below


@lean_kernel
def _sum_resistance(
    time: Floats, weights: Floats, counts: Counts, line_index: Ids, below: Floats
) -> None:
    total, node = 0.0, 1
    for k in range(signed(line_index[0]), signed(line_index[-1])):
        total += (time[k + 1] - time[k]) * weight_step(weights, counts[k])
        below[node] = total
        node += line_index[node] == k + 1


@inline
def _cell_error(graph: Graph, below: Floats, bottom: int, top: int) -> float:
    """Estimate the regret that a cell between two nodes would leave to the ends inside it.

    The counts wander as a random walk does, which no linear correction can follow.
    """
    unfixed_ends = signed(graph.first[top]) - signed(graph.first[bottom + 1])
    all_ends = signed(graph.line_index[top]) - signed(graph.line_index[bottom])
    return float(unfixed_ends * (below[top] - below[bottom]) * np.sqrt(all_ends))


def find_borders(graph: Graph, below: Floats, cell_error: float) -> Ids:
    """Return the nodes that bound the widest cells of at most this estimated regret."""
    nodes = np.empty(below.size, np.uint32)
    return nodes[: _find_borders(graph, below, cell_error, nodes) + 1]


@lean_kernel
def _find_borders(graph: Graph, below: Floats, cell_error: float, nodes: Ids) -> int:
    last = width = below.size - 1
    cells = bottom = nodes[0] = 0
    while bottom < last:
        # The next cell is about as wide as the last, which spares most of the bisection.
        top, too_far = bottom + 1, min(bottom + 2 * width, last + 1)
        if too_far <= last and _cell_error(graph, below, bottom, too_far) <= cell_error:
            top, too_far = too_far, last + 1
        while top + 1 < too_far:
            middle = (top + too_far) >> 1
            if _cell_error(graph, below, bottom, middle) <= cell_error:
                top = middle
            else:
                too_far = middle
        cells, width = cells + 1, top - bottom
        nodes[cells] = bottom = top
    return cells


def cut(core: DegenerateCore, below: Floats, borders: Ids) -> Cells:
    """Cut the line at these nodes, and place the core in the cells."""
    border = below[borders]
    resistance = np.diff(border)
    resistance = np.maximum(resistance, LEAST_RESISTANCE * resistance.mean() + TINY)
    nodes_in = np.diff(borders).astype(np.int64)
    nodes_in[-1] += 1  # The top border belongs to the last cell.
    cell_of = np.repeat(np.arange(resistance.size, dtype=np.uint32), nodes_in)
    bundle, lower_cell, upper_cell = np.empty((3, core.member.size), np.uint32)
    lower_part, upper_part = np.empty((2, core.member.size))
    cells = Cells(border, resistance, bundle, lower_part, upper_part, lower_cell, upper_cell)
    bundles = _place(core, below, cell_of, cells)
    return cells._replace(lower_cell=lower_cell[:bundles], upper_cell=upper_cell[:bundles])


@kernel
def _place(core: DegenerateCore, below: Floats, cell_of: Ids, out: Cells) -> int:
    """Find each job's bundle and its place in both cells. Return the number of bundles."""
    border, resistance = out.border, out.resistance
    lower_cell, upper_cell = out.lower_cell, out.upper_cell
    latest = np.full(resistance.size, -1)  # by lower cell: its latest bundle
    bundles = 0
    for i in range(core.member.size):
        lower, upper = core.lower[i], core.upper[i]
        a, b = cell_of[lower], cell_of[upper]
        if latest[a] < 0 or upper_cell[latest[a]] != b:
            latest[a], lower_cell[bundles], upper_cell[bundles] = bundles, a, b
            bundles += 1
        out.bundle[i] = latest[a]
        out.lower_part[i] = (below[lower] - border[a]) / resistance[a]
        out.upper_part[i] = (below[upper] - border[b]) / resistance[b]
    return bundles
