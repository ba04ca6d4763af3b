"""The first relaxation: paths of nodes in which no job follows itself."""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, unsigned
from duewindow._solvers.timeline.grid.lattice import Cells
from duewindow._types import Counts, Floats, Indices

NOBODY = -1


class Nodes(NamedTuple):
    """The nodes in order of their ends. At each end, those of length 0 come last, by rank."""

    first: Indices  # by end
    job: Counts
    start: Counts
    option: Counts
    cost: Floats


class Labels(NamedTuple):
    """By time: the cheapest path, and the cheapest whose last job is another."""

    value: Floats  # two to a time
    job: Counts  # the last job of the cheapest
    node: Counts  # two to a time


class NodeNetwork:
    """The nodes that are left."""

    def __init__(self, cells: Cells) -> None:
        times, size = cells.exit.size, int(np.isfinite(cells.cost).sum())
        self.cells, self.before = cells, np.empty(size, np.int32)
        self.nodes = Nodes(
            np.empty(times + 1, np.int64), *np.empty((3, size), np.int32), np.empty(size)
        )  # type: ignore[call-arg]
        self.last_idle = _list_nodes(cells, self.nodes)
        self.ahead = Labels(
            np.empty(2 * times), np.empty(times, np.int32), np.empty(2 * times, np.int32)
        )
        self.behind = Labels(np.empty(2 * times), np.empty(times, np.int32), self.ahead.node)

    @property
    def size(self) -> int:
        """Return the work of one pass."""
        return int(self.nodes.first[-1]) + 4 * self.cells.exit.size

    def cheapest(self, duals: Floats, uses: Floats, ends: Floats, lengths: Floats) -> float:
        """Find the cheapest path. Count each job's uses, and note when it runs, if it does."""
        value, node = _forward(
            self.nodes, self.cells.exit, duals, self.last_idle, self.ahead, self.before
        )
        _trace(self.nodes, self.cells, self.before, node, (uses, ends, lengths))
        return value

    def prune(self, duals: Floats, most: float) -> None:
        """Drop the nodes on no path that costs less than ``most``. ``cheapest`` comes first."""
        _backward(self.nodes, self.cells.exit, duals, self.last_idle, self.behind)
        _prune(self.nodes, duals, self.ahead, self.behind, most)


@lean_kernel
def _list_nodes(cells: Cells, nodes: Nodes) -> int:
    """Fill in the nodes, and return the last time at which one is worth waiting for."""
    count = last_idle = 0
    for end in range(cells.exit.size):
        nodes.first[end] = count
        for has_length in (True, False):
            for option in range(cells.job.size):
                cost, length = cells.cost[end, option], cells.length[option]
                if cost < np.inf and (length > 0) == has_length:
                    nodes.job[count], nodes.start[count] = cells.job[option], end - length
                    nodes.option[count], nodes.cost[count] = option, cost
                    count += 1
                    if end > length and cost < cells.cost[end - 1, option]:
                        last_idle = max(last_idle, end - length)
    nodes.first[-1] = count
    return last_idle


@lean_kernel
def _forward(
    nodes: Nodes, exit: Floats, duals: Floats, last_idle: int, labels: Labels, before: Counts
) -> tuple[float, int]:
    """Return the cheapest path's cost and last node. ``before`` gets the node ahead of each."""
    value, last_job, last_node = labels
    best = second = 0.0
    best_job = best_node = second_node = signed(NOBODY)
    cheapest, final = np.inf, signed(NOBODY)
    for end in range(exit.size):
        if end > last_idle:
            best = second = np.inf
            best_job = NOBODY
        value[2 * end], value[2 * end + 1], last_job[end] = best, second, best_job
        last_node[2 * end], last_node[2 * end + 1] = best_node, second_node
        for node in range(unsigned(nodes.first[end]), unsigned(nodes.first[end + 1])):
            job, start = nodes.job[node], unsigned(nodes.start[node])
            label = unsigned(2 * start + (last_job[start] == job))
            cost = value[label] + (nodes.cost[node] - duals[unsigned(job)])
            if cost < second and (cost < best or job != best_job):
                before[node] = last_node[label]
                if cost >= best:
                    second, second_node = cost, signed(node)
                else:
                    if job != best_job:
                        second, second_node = best, best_node
                    best, best_job, best_node = cost, signed(job), signed(node)
                value[2 * end], value[2 * end + 1], last_job[end] = best, second, best_job
                last_node[2 * end], last_node[2 * end + 1] = best_node, second_node
        if best + exit[end] < cheapest:
            cheapest, final = best + exit[end], best_node
    return cheapest, final


@lean_kernel
def _trace(
    nodes: Nodes, cells: Cells, before: Counts, node: int, out: tuple[Floats, Floats, Floats]
) -> None:
    uses, ends, lengths = out
    uses[:] = 0.0
    while node != NOBODY:
        job, length = nodes.job[node], cells.length[nodes.option[node]]
        uses[job], ends[job], lengths[job] = uses[job] + 1, nodes.start[node] + length, length
        node = before[node]


@lean_kernel
def _backward(nodes: Nodes, exit: Floats, duals: Floats, last_idle: int, labels: Labels) -> None:
    """Label each time with the cheapest ways to finish from there."""
    value, next_job, _ = labels
    for time in range(exit.size):
        value[2 * time], value[2 * time + 1], next_job[time] = exit[time], exit[time], NOBODY
    for end in range(exit.size - 1, -1, -1):
        stop = nodes.first[end + 1]
        for node in range(stop + 1 if end < last_idle else stop - 1, nodes.first[end] - 1, -1):
            if node >= stop:  # Stand idle, and take on each label of the next time.
                job = next_job[end + 1] if node > stop else NOBODY - 1
                start, cost = end, value[2 * end + 2 + (node == stop)]
            else:
                job, start = nodes.job[node], nodes.start[node]
                cost = value[2 * end + (next_job[end] == job)] + (nodes.cost[node] - duals[job])
            if cost < value[2 * start]:
                if job != next_job[start]:
                    value[2 * start + 1] = value[2 * start]
                value[2 * start], next_job[start] = cost, job
            elif cost < value[2 * start + 1] and job != next_job[start]:
                value[2 * start + 1] = cost


@lean_kernel
def _prune(nodes: Nodes, duals: Floats, ahead: Labels, behind: Labels, most: float) -> None:
    count = begin = 0
    for end in range(nodes.first.size - 1):
        first, begin = begin, nodes.first[end + 1]
        for node in range(first, begin):
            job, start = nodes.job[node], nodes.start[node]
            through = ahead.value[2 * start + (ahead.job[start] == job)] + (
                nodes.cost[node] - duals[job]
            )
            if through + behind.value[2 * end + (behind.job[end] == job)] < most:
                nodes.job[count], nodes.start[count] = job, start
                nodes.option[count], nodes.cost[count] = nodes.option[node], nodes.cost[node]
                count += 1
        nodes.first[end + 1] = count
