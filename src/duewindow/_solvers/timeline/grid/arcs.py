"""The second relaxation: paths along the arcs, in which no job comes back after just one other."""

import copy
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, unsigned
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.timeline.grid.graph import (
    IDLE,
    SOURCE,
    TOO_LARGE,
    Graph,
    empty_graph,
    link,
    split,
)
from duewindow._solvers.timeline.grid.lattice import Cells
from duewindow._solvers.timeline.grid.nodes import NodeNetwork
from duewindow._types import Counts, Floats

NOBODY = -2  # An idle neighbour bars no node, so it is not `IDLE`.
BATCH = 2000  # ends


class Labels(NamedTuple):
    """By node: the cheapest path, and the cheapest on which its neighbour is another job."""

    value: Floats  # two to a node
    neighbour: Counts  # the job beside the node, on the cheapest
    node: Counts  # two to a node: the one ahead


class ArcNetwork:
    """The graph that is left."""

    def __init__(self, cells: Cells, graph: Graph) -> None:
        self.cells = cells
        self._take(graph)

    def _take(self, graph: Graph) -> None:
        self.graph, n = graph, graph.job.size
        self.ahead = Labels(np.empty(2 * n), np.empty(n, np.int32), np.empty(2 * n, np.int32))
        self.behind = Labels(np.empty(2 * n), np.empty(n, np.int32), self.ahead.node)

    @property
    def size(self) -> int:
        """Return the work of one pass."""
        return self.graph.tail.size + 4 * self.graph.job.size

    def cheapest(self, duals: Floats, uses: Floats, ends: Floats, lengths: Floats) -> float:
        """Find the cheapest path. Count each job's uses, and note when it runs, if it does."""
        value, node = _forward(self.graph, duals, self.ahead)
        _trace(self.graph, self.cells.length, self.ahead, node, (uses, ends, lengths))
        return value

    def prune(self, duals: Floats, most: float) -> None:
        """Drop the arcs on no path that costs less than ``most``. ``cheapest`` comes first."""
        _backward(self.graph, duals, self.behind)
        self.graph = self.graph.cut_to(_prune(self.graph, self.ahead, self.behind, most))

    def copy(self) -> "ArcNetwork":
        return ArcNetwork(self.cells, copy.deepcopy(self.graph))

    def split(self, job: int) -> None:
        """Keep only the paths on which a job runs exactly once."""
        old = self.graph
        new = empty_graph(2 * old.job.size, 2 * old.tail.size + 1)
        self._take(new.cut_to(split(old, job, self.ahead.node, new)))


def linked(network: NodeNetwork, most_arcs: float, limits: Limits) -> ArcNetwork | None:
    """Join the nodes by arcs, unless they are too many or the time runs out."""
    nodes, times = network.nodes, network.cells.exit.size
    at_end = np.diff(nodes.first) + 1
    pairs = int(at_end[nodes.start[: nodes.first[-1]]].sum() + at_end.sum())
    graph = empty_graph(int(at_end.sum()), int(min(pairs, most_arcs)))
    by_end = np.zeros(times + 1, np.int32)
    for first in range(0, times, BATCH):
        span = first, min(first + BATCH, times)
        count = link(network.cells, nodes, network.last_idle, span, by_end, graph)
        if count == TOO_LARGE or limits.out_of_time():
            return None
    return ArcNetwork(network.cells, graph.cut_to(count))


@lean_kernel
def _forward(g: Graph, duals: Floats, labels: Labels) -> tuple[float, int]:
    """Return the cheapest path's cost and last node. A label includes its own node's cost."""
    value, neighbour, ahead = labels
    value[0], value[1], neighbour[0] = 0.0, 0.0, NOBODY
    cheapest, final = g.exit[SOURCE], signed(SOURCE)
    for node in range(unsigned(1), unsigned(g.job.size)):
        job, best, second = g.job[node], np.inf, np.inf
        best_job, best_tail, second_tail = signed(NOBODY), unsigned(0), unsigned(0)
        for arc in range(unsigned(g.first[node]), unsigned(g.first[node + 1])):
            tail = unsigned(g.tail[arc])
            cost = value[unsigned(2 * tail + (neighbour[tail] == job))]
            if cost < second:
                other = signed(g.job[tail])
                if cost < best:
                    if other != best_job:
                        second, second_tail = best, best_tail
                    best, best_job, best_tail = cost, other, tail
                elif other != best_job:
                    second, second_tail = cost, tail
        own = 0.0 if job == IDLE else g.cost[node] - duals[unsigned(job)]
        value[2 * node], value[2 * node + 1] = best + own, second + own
        neighbour[node] = NOBODY if best_job == IDLE else best_job
        ahead[2 * node], ahead[2 * node + 1] = best_tail, second_tail
        if best + own + g.exit[node] < cheapest:
            cheapest, final = best + own + g.exit[node], signed(node)
    return cheapest, final


@lean_kernel
def _trace(
    g: Graph, length: Counts, labels: Labels, node: int, out: tuple[Floats, Floats, Floats]
) -> None:
    uses, ends, lengths = out
    uses[:], following = 0.0, IDLE
    while node != SOURCE:
        job = g.job[node]
        if job != IDLE:
            uses[job], ends[job], lengths[job] = uses[job] + 1, g.end[node], length[g.option[node]]
        node, following = labels.node[2 * node + (labels.neighbour[node] == following)], job


@lean_kernel
def _backward(g: Graph, duals: Floats, labels: Labels) -> None:
    """Label each node with the cheapest ways to finish through it, its own cost included."""
    value, neighbour, _ = labels
    for node in range(g.job.size):
        value[2 * node], value[2 * node + 1], neighbour[node] = g.exit[node], g.exit[node], NOBODY
    for node in range(g.job.size - 1, SOURCE, -1):
        job = g.job[node]
        own = 0.0 if job == IDLE else g.cost[node] - duals[job]
        value[2 * node], value[2 * node + 1] = value[2 * node] + own, value[2 * node + 1] + own
        name = NOBODY if job == IDLE else job
        for arc in range(unsigned(g.first[node]), unsigned(g.first[node + 1])):
            tail = unsigned(g.tail[arc])
            cost = value[unsigned(2 * node + (neighbour[node] == g.job[tail]))]
            if cost < value[2 * tail]:
                if name != neighbour[tail]:
                    value[2 * tail + 1] = value[2 * tail]
                value[2 * tail], neighbour[tail] = cost, name
            elif cost < value[2 * tail + 1] and name != neighbour[tail]:
                value[2 * tail + 1] = cost


@lean_kernel
def _prune(g: Graph, ahead: Labels, behind: Labels, most: float) -> int:
    """Close up the graph in place, and return the count of nodes."""
    number, count, arcs, stop = ahead.node, 1, 0, g.first[1]  # `number` holds new number and job.
    number[0], number[1] = SOURCE, IDLE
    for node in range(1, g.job.size):
        job, begin, stop = g.job[node], stop, g.first[node + 1]
        number[2 * node], number[2 * node + 1] = -1, job
        for arc in range(unsigned(begin), unsigned(stop)):
            tail = unsigned(g.tail[arc])
            through = ahead.value[unsigned(2 * tail + (ahead.neighbour[tail] == job))]
            through += behind.value[
                unsigned(2 * node + (behind.neighbour[node] == number[2 * tail + 1]))
            ]
            g.tail[arcs] = number[2 * tail]
            arcs += (through < most) & (number[2 * tail] >= 0)
        if arcs > g.first[count]:
            g.job[count], g.option[count], g.end[count] = job, g.option[node], g.end[node]
            g.cost[count], g.exit[count] = g.cost[node], g.exit[node]
            number[2 * node], g.first[count + 1] = count, arcs
            count += 1
    return count
