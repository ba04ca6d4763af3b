"""The graph of the grid problem: how its nodes are first linked, and how a job splits it.

A *node* is a job with a start and an end on the grid of times, or one unit of idle time. An
*option* is a job with one of its lengths. An arc leads from a node, its *tail*, to one that starts
when the tail ends. So each machine's plan is a path from the source.

An arc is left out if a local change of its two nodes would be better. *Better* means cheaper; on a
tie, with fewer pairs of jobs out of rank (jobs are numbered by rank); and then with earlier ends.
No local change improves on the plan that is best in this sense, so that plan keeps all its arcs.
Costs are whole numbers, so ties are exact.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.timeline.grid.lattice import Cells
from duewindow._solvers.timeline.grid.nodes import Nodes
from duewindow._types import Counts, Floats

SOURCE = 0  # the first node, at which all paths start
IDLE = -1  # in place of a job or an option: the source, a unit of idle time, or a setup
DROPPED = -1  # in place of the new number of a node that no arc reaches
TOO_LARGE = -1  # in place of a count of nodes, if the arcs do not fit
LONGER, SHORTER = 1, -1  # the step from an option to the same job's next one
BEFORE, AFTER = 0, 1  # the two copies of a node in a split: the job has yet to run, or has run


class Graph(NamedTuple):
    """Nodes in an order in which every arc leads forward, with the arcs into each."""

    job: Counts
    option: Counts
    end: Counts
    cost: Floats
    exit: Floats  # the cost of stopping at the node; infinite where a path may not stop
    first: Counts  # by node: its first arc. One more entry holds the count of arcs.
    tail: Counts  # by arc: the node that it comes from

    def cut_to(self, nodes: int) -> "Graph":
        """Return a view of the first so many nodes, and of their arcs."""
        return Graph(
            job=self.job[:nodes],
            option=self.option[:nodes],
            end=self.end[:nodes],
            cost=self.cost[:nodes],
            exit=self.exit[:nodes],
            first=self.first[: nodes + 1],
            tail=self.tail[: self.first[nodes]],
        )


def empty_graph(nodes: int, arcs: int) -> Graph:
    """Make room for so many nodes and arcs."""
    job, option, end = np.empty((3, nodes), np.int32)
    first, tail = np.zeros(nodes + 1, np.int32), np.empty(arcs, np.int32)
    return Graph(job, option, end, np.empty(nodes), np.empty(nodes), first, tail)


@subroutine
def _resized(cells: Cells, end: int, option: int, change: int) -> float:
    """Return the cost at ``end`` of the job's next longer or shorter option, or infinity."""
    other = option + change
    exists = 0 <= other < cells.job.size and cells.job[other] == cells.job[option]
    return cells.cost[end, other] if exists and end < cells.exit.size else np.inf


@subroutine
def _is_dominated(cells: Cells, a: int, b: int, middle: int, end: int) -> bool:
    """Tell whether option ``a``, ending at ``middle``, should not precede ``b``, ending at ``end``.

    Each change below fills the same stretch of time, so the rest of the plan stays as it is. A
    comparison allows a tie where the change gives an earlier end, or puts the jobs in rank.
    """
    longer, shorter = signed(LONGER), signed(SHORTER)
    if a == IDLE:  # Job b could move into the idle unit before it, or stretch over that.
        if b == IDLE or middle == 0:
            return False
        own = cells.cost[end, b]
        return bool(cells.cost[end - 1, b] <= own or _resized(cells, end, b, longer) < own)
    own = cells.cost[middle, a]
    if b == IDLE:  # Job a could move into the idle unit after it, or stretch over that.
        return bool(min(cells.cost[end, a], _resized(cells, end, a, longer)) < own)
    own += cells.cost[end, b]
    swapped = cells.cost[end - cells.length[a], b] + cells.cost[end, a]
    if swapped < own or (swapped == own and a > b) or cells.job[a] == cells.job[b]:
        return True
    if cells.job.size == cells.job[-1] + 1:  # No job has two options.
        return False
    # One job could hand a time unit to the other.
    a_grows = _resized(cells, middle + 1, a, longer) + _resized(cells, end, b, shorter)
    b_grows = _resized(cells, middle - 1, a, shorter) + _resized(cells, end, b, longer)
    return bool(a_grows < own or b_grows <= own)


@lean_kernel
def link(
    cells: Cells,
    nodes: Nodes,
    last_idle: int,
    ends: tuple[int, int],
    first_at_end: Counts,
    graph: Graph,
) -> int:
    """Append to ``graph`` those ``nodes`` with an end in ``range(*ends)`` that some arc reaches.

    Each end up to ``last_idle`` also gets an idle node, and that of end 0 is the source.
    ``first_at_end`` holds the graph's first node of each end, from one call to the next. Return the
    graph's count of nodes so far, or ``TOO_LARGE``.
    """
    first_end, stop_end = ends
    count = signed(first_at_end[first_end])
    for end in range(first_end, stop_end):
        idle_node = nodes.first[end] - 1  # It is not in `nodes`, and takes the turn before them.
        for node in range(idle_node if end <= last_idle else idle_node + 1, nodes.first[end + 1]):
            is_idle = node == idle_node
            option, start = (IDLE, end - 1) if is_idle else (nodes.option[node], nodes.start[node])
            # The tails end at `start`. For a node of length 0, they are those added so far.
            first_tail = first_at_end[max(start, 0)]
            stop_tail = first_at_end[start + 1] if start < end else count
            arcs = signed(graph.first[count])
            if arcs + stop_tail - first_tail > graph.tail.size:
                return TOO_LARGE
            for tail in range(first_tail, stop_tail):
                if not _is_dominated(cells, graph.option[tail], option, start, end):
                    graph.tail[arcs] = tail
                    arcs += 1
            if arcs > graph.first[count] or count == SOURCE:
                graph.job[count] = IDLE if is_idle else nodes.job[node]
                graph.cost[count] = 0.0 if is_idle else nodes.cost[node]
                graph.option[count] = option
                graph.end[count] = end
                # A machine stops after a job, or at the source if it runs none.
                graph.exit[count] = np.inf if is_idle and end > 0 else cells.exit[end]
                graph.first[count + 1] = arcs
                count += 1
        first_at_end[end + 1] = count
    return count


@lean_kernel
def split(old: Graph, job: int, copies: Counts, new: Graph) -> int:
    """Fill ``new`` with the paths of ``old`` that run ``job`` once. Return its count of nodes.

    Each node gets a copy for before the job has run, and one for after. Only the job's own nodes
    lead from the first kind to the second, and only the second kind may end a path. ``copies`` is
    scratch space: at 2·node + copy it gets that copy's number in ``new``, or ``DROPPED``.
    """
    count = 0
    for node in range(old.job.size):
        runs_job = old.job[node] == job
        for copy in range(BEFORE, AFTER + 1):
            copies[2 * node + copy] = DROPPED
            if runs_job and copy == BEFORE:
                continue
            tail_copy = BEFORE if runs_job else copy
            arcs = new.first[count]
            for arc in range(old.first[node], old.first[node + 1]):
                # Branch-free on purpose: the arc is always written, and counts only if it is kept.
                new.tail[arcs] = tail = copies[2 * old.tail[arc] + tail_copy]
                arcs += tail != DROPPED
            if arcs > new.first[count] or count == SOURCE:
                new.job[count] = old.job[node]
                new.option[count] = old.option[node]
                new.end[count] = old.end[node]
                new.cost[count] = old.cost[node]
                new.exit[count] = old.exit[node] if copy == AFTER else np.inf
                new.first[count + 1] = arcs
                copies[2 * node + copy] = count
                count += 1
    return count
