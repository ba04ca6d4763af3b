"""The second relaxation of the grid problem: paths along explicit arcs, without i → j → i.

A *node* is a job with a start and an end on the grid of times, or one unit of idle time. An arc
lets one node follow another. A path from the source is what one machine might run, except that it
may repeat jobs or leave them out. It pays each node's cost less its job's dual, and an *exit* cost
at its last node. Arcs make the bound tighter than nodes alone do: those that no best plan uses are
left out, and no job may come back after just one other.

For that last rule each node has two labels: the cheapest path, and the cheapest on which the
node's neighbour is another job. A forward and a backward pass together give the cheapest path
through each arc, and the arc is pruned if that is too dear.
"""

import copy

import numpy as np

from duewindow._jit import lean_kernel, signed, unsigned
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.grid.graph import (
    DROPPED,
    IDLE,
    SOURCE,
    TOO_LARGE,
    Graph,
    empty_graph,
    link,
    split,
)
from duewindow._solvers.timeline.grid.labels import (
    NO_JOB,
    Labels,
    TwoBest,
    Visits,
    label_for,
    new_labels,
    offer_path,
    with_path,
)
from duewindow._solvers.timeline.grid.lattice import Cells
from duewindow._solvers.timeline.grid.nodes import NodeNetwork
from duewindow._types import Counts, Floats


class ArcNetwork:
    """The nodes and arcs that have not been pruned, with room for their labels."""

    def __init__(self, cells: Cells, graph: Graph) -> None:
        self.cells = cells
        self._set_graph(graph)

    def _set_graph(self, graph: Graph) -> None:
        self.graph = graph
        self.forward, self.backward = new_labels(graph.job.size)

    @property
    def size(self) -> int:
        """Return the work of one pass."""
        return self.graph.tail.size + tuning.ARCS_A_NODE * self.graph.job.size

    def cheapest(self, duals: Floats, visits: Visits) -> float:
        """Return the cost of the cheapest path at these duals, and describe it in ``visits``."""
        cost, last_node = _forward(self.graph, duals, self.forward)
        _trace(self.graph, self.cells.length, self.forward, last_node, visits)
        return cost

    def prune(self, duals: Floats, limit: float) -> None:
        """Drop the arcs that lie on no path that costs less than ``limit``.

        The last call of ``cheapest`` must have had the same duals, since its labels are used.
        """
        _backward(self.graph, duals, self.backward)
        nodes_left = _prune(self.graph, self.forward, self.backward, limit)
        self.graph = self.graph.cut_to(nodes_left)

    def best_labels(self, duals: Floats) -> tuple[Floats, Floats]:
        """Return the least cost of a path up to each node, and from it on, both with its own."""
        _forward(self.graph, duals, self.forward)
        _backward(self.graph, duals, self.backward)
        best = slice(0, 2 * self.graph.job.size, 2)
        return self.forward.cost[best].copy(), self.backward.cost[best].copy()

    def copy(self) -> "ArcNetwork":
        return ArcNetwork(self.cells, copy.deepcopy(self.graph))

    def split(self, job: int) -> None:
        """Keep only the paths on which a job runs exactly once. The graph may double."""
        old = self.graph
        new = empty_graph(2 * old.job.size, 2 * old.tail.size + 1)
        scratch = self.forward.via  # It has two entries for each node, and is about to be replaced.
        self._set_graph(new.cut_to(split(old, job, scratch, new)))


def linked(network: NodeNetwork, most_arcs: float, limits: Limits) -> ArcNetwork | None:
    """Join a network's nodes by arcs. Return None if they are too many, or the time runs out."""
    nodes, times = network.nodes, network.cells.exit.size
    nodes_at_end = np.diff(nodes.first) + 1  # Each end may get an idle node too.
    starts = nodes.start[: nodes.first[-1]]
    possible_arcs = int(nodes_at_end[starts].sum() + nodes_at_end.sum())
    graph = empty_graph(int(nodes_at_end.sum()), int(min(possible_arcs, most_arcs)))
    first_at_end = np.zeros(times + 1, np.int32)
    for first in range(0, times, tuning.ENDS_A_BATCH):
        ends = first, min(first + tuning.ENDS_A_BATCH, times)
        count = link(network.cells, nodes, network.last_idle, ends, first_at_end, graph)
        if count == TOO_LARGE or limits.out_of_time():
            return None
    return ArcNetwork(network.cells, graph.cut_to(count))


@lean_kernel
def _forward(graph: Graph, duals: Floats, labels: Labels) -> tuple[float, int]:
    """Label each node with the cheapest paths up to it. Return the best's cost and last node.

    A label includes its own node's cost, and its job is that of the node before.
    """
    labels.cost[2 * SOURCE] = labels.cost[2 * SOURCE + 1] = 0.0
    labels.job[SOURCE] = NO_JOB
    cheapest, last_node = graph.exit[SOURCE], signed(SOURCE)
    for node in range(unsigned(SOURCE + 1), unsigned(graph.job.size)):
        job = graph.job[node]
        two = TwoBest(np.inf, np.inf, signed(NO_JOB), signed(SOURCE), signed(SOURCE))
        for arc in range(unsigned(graph.first[node]), unsigned(graph.first[node + 1])):
            tail = unsigned(graph.tail[arc])
            cost = labels.cost[label_for(labels, tail, job)]
            if cost < two.second:
                two = with_path(two, cost, signed(graph.job[tail]), signed(tail))
        own = graph.cost[node] if job == IDLE else graph.cost[node] - duals[unsigned(job)]
        labels.cost[2 * node], labels.cost[2 * node + 1] = two.best + own, two.second + own
        labels.via[2 * node], labels.via[2 * node + 1] = two.best_via, two.second_via
        labels.job[node] = NO_JOB if two.job == IDLE else two.job  # Idle time may come back.
        if two.best + own + graph.exit[node] < cheapest:
            cheapest, last_node = two.best + own + graph.exit[node], signed(node)
    return cheapest, last_node


@lean_kernel
def _trace(graph: Graph, length: Counts, labels: Labels, node: int, visits: Visits) -> None:
    """Follow a path back from its last ``node``, and fill ``visits``. ``length`` is by option."""
    visits.runs[:] = 0.0
    next_job = IDLE
    while node != SOURCE:
        job = graph.job[node]
        if job != IDLE:
            visits.runs[job] += 1
            visits.end[job] = graph.end[node]
            visits.length[job] = length[graph.option[node]]
        node = labels.via[label_for(labels, node, next_job)]
        next_job = job


@lean_kernel
def _backward(graph: Graph, duals: Floats, labels: Labels) -> None:
    """Label each node with the cheapest ways to finish from it.

    A label includes its own node's cost, and its job is that of the node after.
    """
    for node in range(graph.job.size):  # One way is to stop at once.
        labels.cost[2 * node] = labels.cost[2 * node + 1] = graph.exit[node]
        labels.job[node] = NO_JOB
    for node in range(graph.job.size - 1, SOURCE, -1):
        job = graph.job[node]
        own = graph.cost[node] if job == IDLE else graph.cost[node] - duals[job]
        labels.cost[2 * node] += own
        labels.cost[2 * node + 1] += own
        barred_job = NO_JOB if job == IDLE else job  # Idle time may come back.
        for arc in range(unsigned(graph.first[node]), unsigned(graph.first[node + 1])):
            tail = unsigned(graph.tail[arc])
            cost = labels.cost[label_for(labels, node, graph.job[tail])]
            offer_path(labels, tail, cost, signed(barred_job))


@lean_kernel
def _prune(graph: Graph, forward: Labels, backward: Labels, limit: float) -> int:
    """Keep the arcs whose cheapest path costs less than ``limit``, and the nodes that they reach.

    The graph is closed up in place. Return the count of its nodes.
    """
    # Closing up overwrites the old nodes. So this array, which is free by now, takes each one's
    # new number at 2·node, and its job at 2·node + 1.
    moved = forward.via
    moved[2 * SOURCE], moved[2 * SOURCE + 1] = SOURCE, IDLE
    kept_nodes = 1
    kept_arcs = 0
    stop = graph.first[1]
    for node in range(1, graph.job.size):
        job = graph.job[node]
        begin, stop = stop, graph.first[node + 1]
        moved[2 * node], moved[2 * node + 1] = DROPPED, job
        for arc in range(unsigned(begin), unsigned(stop)):
            tail = unsigned(graph.tail[arc])
            new_tail, tail_job = moved[2 * tail], moved[2 * tail + 1]
            through = forward.cost[label_for(forward, tail, job)]
            through += backward.cost[label_for(backward, node, tail_job)]
            # Branch-free on purpose: the arc is always written, and counts only if it is kept.
            graph.tail[kept_arcs] = new_tail
            kept_arcs += (through < limit) & (new_tail != DROPPED)
        if kept_arcs > graph.first[kept_nodes]:
            graph.job[kept_nodes] = job
            graph.option[kept_nodes] = graph.option[node]
            graph.end[kept_nodes] = graph.end[node]
            graph.cost[kept_nodes] = graph.cost[node]
            graph.exit[kept_nodes] = graph.exit[node]
            graph.first[kept_nodes + 1] = kept_arcs
            moved[2 * node] = kept_nodes
            kept_nodes += 1
    return kept_nodes
