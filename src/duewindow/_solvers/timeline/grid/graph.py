"""The graph of nodes and arcs: how it is first linked, and how a job splits it.

An arc is left out if a local change of the two nodes would be better. *Better* means cheaper; on a
tie, with fewer pairs of jobs out of rank; and then with earlier ends. So the best plan keeps all
its arcs.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.timeline.grid.lattice import Cells
from duewindow._solvers.timeline.grid.nodes import Nodes
from duewindow._types import Counts, Floats

SOURCE = 0  # the first node
IDLE = -1  # in place of a job or an option: the source, or a unit of idle time
TOO_LARGE = -1


class Graph(NamedTuple):
    """Nodes in an order in which every arc leads forward, with the arcs into each."""

    job: Counts
    option: Counts
    end: Counts
    cost: Floats
    exit: Floats  # infinite where a path may not stop
    first: Counts  # by node: its first arc
    tail: Counts  # by arc

    def cut_to(self, nodes: int) -> "Graph":
        first = self.first[: nodes + 1]
        return Graph(*(part[:nodes] for part in self[:5]), first, self.tail[: first[-1]])  # type: ignore[call-arg,arg-type]


def empty_graph(nodes: int, arcs: int) -> Graph:
    numbers, first = np.empty((3, nodes), np.int32), np.zeros(nodes + 1, np.int32)
    return Graph(*numbers, np.empty(nodes), np.empty(nodes), first, np.empty(arcs, np.int32))  # type: ignore[call-arg]


@subroutine
def _resized(cells: Cells, end: int, option: int, change: int) -> float:
    """Return the cost at an end of the job's next longer or shorter option."""
    other = option + change
    exists = 0 <= other < cells.job.size and cells.job[other] == cells.job[option]
    return cells.cost[end, other] if exists and end < cells.exit.size else np.inf


@subroutine
def _is_dominated(cells: Cells, a: int, b: int, middle: int, end: int) -> bool:
    """Tell whether option ``a``, which ends at ``middle``, should not come right before ``b``."""
    if a == IDLE:
        if b == IDLE or middle == 0:
            return False
        own = cells.cost[end, b]
        return bool(cells.cost[end - 1, b] <= own or _resized(cells, end, b, signed(1)) < own)
    own = cells.cost[middle, a]
    if b == IDLE:
        return bool(min(cells.cost[end, a], _resized(cells, end, a, signed(1))) < own)
    own += cells.cost[end, b]
    swapped = cells.cost[end - cells.length[a], b] + cells.cost[end, a]
    if swapped < own or (swapped == own and a > b) or cells.job[a] == cells.job[b]:
        return True
    if cells.job.size == cells.job[-1] + 1:  # No job has two options.
        return False
    longer = _resized(cells, middle + 1, a, signed(1)) + _resized(cells, end, b, signed(-1))
    shorter = _resized(cells, middle - 1, a, signed(-1)) + _resized(cells, end, b, signed(1))
    return bool(longer < own or shorter <= own)


@lean_kernel
def link(
    cells: Cells, nodes: Nodes, last_idle: int, span: tuple[int, int], by_end: Counts, g: Graph
) -> int:
    """Add the nodes of a range of ends that some arc reaches. Return the count of nodes so far."""
    count = signed(by_end[span[0]])
    for end in range(span[0], span[1]):
        for node in range(nodes.first[end] - (end <= last_idle), nodes.first[end + 1]):
            is_idle, arcs = node < nodes.first[end], signed(g.first[count])
            option, start = (IDLE, end - 1) if is_idle else (nodes.option[node], nodes.start[node])
            tails = by_end[max(start, 0)], by_end[start + 1] if start < end else count
            if arcs + tails[1] - tails[0] > g.tail.size:
                return TOO_LARGE
            for tail in range(tails[0], tails[1]):
                if not _is_dominated(cells, g.option[tail], option, start, end):
                    g.tail[arcs] = tail
                    arcs += 1
            if arcs > g.first[count] or count == SOURCE:
                g.job[count], g.cost[count] = (
                    (IDLE, 0.0) if is_idle else (nodes.job[node], nodes.cost[node])
                )
                g.option[count], g.end[count], g.first[count + 1] = option, end, arcs
                g.exit[count] = np.inf if is_idle and end else cells.exit[end]
                count += 1
        by_end[end + 1] = count
    return count


@lean_kernel
def split(old: Graph, job: int, copies: Counts, g: Graph) -> int:
    """Give each node a copy for before the job has run, and one for after. Return their count."""
    count = 0
    for node in range(old.job.size):
        runs = old.job[node] == job
        for is_done in range(2):
            arcs, copies[2 * node + is_done] = g.first[count], -1
            for arc in range(old.first[node], old.first[node + 1] if is_done >= runs else 0):
                g.tail[arcs] = tail = copies[2 * old.tail[arc] + is_done - runs]
                arcs += tail >= 0
            if arcs > g.first[count] or count == SOURCE:
                g.job[count], g.option[count], g.end[count] = (
                    old.job[node],
                    old.option[node],
                    old.end[node],
                )
                g.cost[count], g.exit[count] = old.cost[node], old.exit[node] if is_done else np.inf
                copies[2 * node + is_done], g.first[count + 1] = count, arcs
                count += 1
    return count
