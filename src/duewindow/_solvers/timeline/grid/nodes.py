"""The first relaxation of the grid problem: paths of nodes on which no job follows itself.

A *node* is a job with a start and an end on the grid of times. A *path* is a chain of nodes that do
not overlap, as one machine would run them, except that it may repeat jobs or leave them out. It
pays each node's cost less its job's dual, and an *exit* cost for the time at which it stops.

Any node may follow any other that has ended, so no arcs are stored: a dynamic programme labels
each time with the cheapest paths that lead to it. A second one labels each time with the cheapest
ways to finish from there. Together they give the cheapest path through each node, and a node is
pruned if that is too dear. Each time has two labels, the best and the best with another job beside
it, so that a job is never made to follow itself.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, unsigned
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.grid.labels import (
    NO_JOB,
    NO_NODE,
    Labels,
    TwoBest,
    Visits,
    label_for,
    new_labels,
    offer_path,
    with_path,
)
from duewindow._solvers.timeline.grid.lattice import Cells
from duewindow._types import Counts, Floats, Indices


class Nodes(NamedTuple):
    """The nodes in order of their ends. At each end, those of length 0 come last, by job."""

    first: Indices  # by end: its first node. One more entry holds the count of nodes.
    job: Counts
    start: Counts
    option: Counts  # the job with its length, as a column of `Cells.cost`
    cost: Floats


class NodeNetwork:
    """The nodes that have not been pruned, with room for their labels."""

    def __init__(self, cells: Cells) -> None:
        times = cells.exit.size
        count = int(np.isfinite(cells.cost).sum())
        job, start, option = np.empty((3, count), np.int32)
        self.cells = cells
        self.nodes = Nodes(np.empty(times + 1, np.int64), job, start, option, np.empty(count))
        self.last_idle = _list_nodes(cells, self.nodes)  # No path stands idle after this time.
        self.previous = np.empty(count, np.int32)  # by node: the one before it on its best path
        self.forward, self.backward = new_labels(times)

    @property
    def size(self) -> int:
        """Return the work of one pass."""
        return int(self.nodes.first[-1]) + tuning.ARCS_A_NODE * self.cells.exit.size

    def cheapest(self, duals: Floats, visits: Visits) -> float:
        """Return the cost of the cheapest path at these duals, and describe it in ``visits``."""
        cost, last_node = _forward(
            self.nodes, self.cells.exit, duals, self.last_idle, self.forward, self.previous
        )
        _trace(self.nodes, self.cells.length, self.previous, last_node, visits)
        return cost

    def prune(self, duals: Floats, limit: float) -> None:
        """Drop the nodes that lie on no path that costs less than ``limit``.

        The last call of ``cheapest`` must have had the same duals, since its labels are used.
        """
        _backward(self.nodes, self.cells.exit, duals, self.last_idle, self.backward)
        _prune(self.nodes, duals, self.forward, self.backward, limit)


@lean_kernel
def _list_nodes(cells: Cells, nodes: Nodes) -> int:
    """Fill ``nodes`` with the cells of finite cost. Return the last start worth waiting for.

    Waiting pays only for a node that is cheaper than the same option one time unit sooner.
    """
    count = last_idle = 0
    for end in range(cells.exit.size):
        nodes.first[end] = count
        for has_length in (True, False):
            for option in range(cells.job.size):
                cost, length = cells.cost[end, option], cells.length[option]
                if cost < np.inf and (length > 0) == has_length:
                    nodes.job[count] = cells.job[option]
                    nodes.start[count] = end - length
                    nodes.option[count] = option
                    nodes.cost[count] = cost
                    count += 1
                    if end > length and cost < cells.cost[end - 1, option]:
                        last_idle = max(last_idle, end - length)
    nodes.first[-1] = count
    return last_idle


@lean_kernel
def _forward(
    nodes: Nodes, exit: Floats, duals: Floats, last_idle: int, labels: Labels, previous: Counts
) -> tuple[float, int]:
    """Label each time with the cheapest paths up to it. Return the best's cost and last node.

    ``exit`` is the cost of stopping, by time. A label's job is the last one on its path.
    ``previous`` gets the node before each node that enters a label.
    """
    no_job, no_node = signed(NO_JOB), signed(NO_NODE)
    two = TwoBest(0.0, 0.0, no_job, no_node, no_node)  # the empty path
    cheapest, last_node = np.inf, no_node
    for end in range(exit.size):
        if end > last_idle:  # Until then, paths stand idle and so keep their labels.
            two = TwoBest(np.inf, np.inf, no_job, no_node, no_node)
        best, second = 2 * end, 2 * end + 1
        labels.cost[best], labels.cost[second], labels.job[end] = two.best, two.second, two.job
        labels.via[best], labels.via[second] = two.best_via, two.second_via
        for node in range(unsigned(nodes.first[end]), unsigned(nodes.first[end + 1])):
            job = nodes.job[node]
            label = label_for(labels, unsigned(nodes.start[node]), job)
            cost = labels.cost[label] + (nodes.cost[node] - duals[unsigned(job)])
            if cost < two.second and (cost < two.best or job != two.job):
                previous[node] = labels.via[label]
                two = with_path(two, cost, signed(job), signed(node))
                # Store them at once, since a node of length 0 starts from these very labels.
                labels.cost[best], labels.cost[second] = two.best, two.second
                labels.via[best], labels.via[second] = two.best_via, two.second_via
                labels.job[end] = two.job
        if two.best + exit[end] < cheapest:
            cheapest, last_node = two.best + exit[end], two.best_via
    return cheapest, last_node


@lean_kernel
def _trace(nodes: Nodes, length: Counts, previous: Counts, node: int, visits: Visits) -> None:
    """Follow a path back from its last ``node``, and fill ``visits``. ``length`` is by option."""
    visits.runs[:] = 0.0
    while node != NO_NODE:
        job, own_length = nodes.job[node], length[nodes.option[node]]
        visits.runs[job] += 1
        visits.end[job] = nodes.start[node] + own_length
        visits.length[job] = own_length
        node = previous[node]


@lean_kernel
def _backward(nodes: Nodes, exit: Floats, duals: Floats, last_idle: int, labels: Labels) -> None:
    """Label each time with the cheapest ways to finish from it. A label's job is its first one."""
    for time in range(exit.size):  # One way is to stop at once.
        labels.cost[2 * time] = labels.cost[2 * time + 1] = exit[time]
        labels.job[time] = NO_JOB
    for end in range(exit.size - 1, -1, -1):
        if end < last_idle:  # Another is to stand idle, and go on by a label of the next time.
            later = end + 1
            offer_path(labels, unsigned(end), labels.cost[2 * later], signed(labels.job[later]))
            labels.cost[2 * end + 1] = min(labels.cost[2 * end + 1], labels.cost[2 * later + 1])
        for node in range(nodes.first[end + 1] - 1, nodes.first[end] - 1, -1):
            job = nodes.job[node]
            cost = labels.cost[label_for(labels, end, job)] + (nodes.cost[node] - duals[job])
            offer_path(labels, unsigned(nodes.start[node]), cost, signed(job))


@lean_kernel
def _prune(nodes: Nodes, duals: Floats, forward: Labels, backward: Labels, limit: float) -> None:
    """Keep the nodes whose cheapest path costs less than ``limit``, and close them up in place."""
    kept = stop = 0
    for end in range(nodes.first.size - 1):
        begin, stop = stop, nodes.first[end + 1]  # `first[end]` has been overwritten by now.
        for node in range(begin, stop):
            job, start = nodes.job[node], nodes.start[node]
            before = forward.cost[label_for(forward, start, job)]
            after = backward.cost[label_for(backward, end, job)]
            if before + (nodes.cost[node] - duals[job]) + after < limit:
                nodes.job[kept] = job
                nodes.start[kept] = start
                nodes.option[kept] = nodes.option[node]
                nodes.cost[kept] = nodes.cost[node]
                kept += 1
        nodes.first[end + 1] = kept
