"""Build a plan from the pruned graph, by a beam search that the bound's own labels guide.

The graph's nodes are jobs with a start and an end, and a machine's plan is a path through them. The
bound lets each machine take its cheapest path, at costs less the jobs' duals. A true plan has paths
that run each job once between them. It costs the bound plus its *excess*: what these paths cost
above the cheapest. The backward labels tell the least excess with which any path can be finished,
so the excess of a partial plan is known as it grows, and never falls.

The beam holds a fixed number of partial plans. At each level, each of them extends its earliest
machine by one job, or stops that machine, in all possible ways. Those with the least excess are
kept. A job that is still left adds the least excess of its nodes that are yet to come, so that a
plan does not look good by putting off the awkward jobs.

This is a heuristic: it proves nothing, and may run out of plans before the last level.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.grid.arcs import ArcNetwork
from duewindow._solvers.timeline.grid.graph import IDLE, SOURCE
from duewindow._types import Counts, Floats, Indices, Mask

NEVER = (
    1e30  # the excess of a job that has no node left. Unlike infinity, it can be multiplied by 0.
)


class Roads(NamedTuple):
    """The graph with its arcs by tail. One more node, the last, is for a machine that stopped."""

    first: Counts  # by node: its first arc. One more entry holds the count of arcs.
    head: Counts  # by arc
    job: Counts
    exit: Floats  # the cost of stopping at the node
    onward: Floats  # the least cost of finishing a path after the node
    inclusive: Floats  # the same, with the node's own cost


class Beam(NamedTuple):
    """Partial plans, one in each row."""

    node: Indices  # by machine: the last one so far
    is_left: Mask  # by job
    excess: Floats
    jobs_hash: Indices  # a sum of random numbers, one for each job that has run


class Extensions(NamedTuple):
    """Ways to extend partial plans."""

    parent: Indices  # the row in the beam
    node: Indices  # that comes next
    excess: Floats

    def only(self, rows: Indices | slice) -> "Extensions":
        return Extensions(self.parent[rows], self.node[rows], self.excess[rows])


class BeamSearch:
    """Searches one network at given duals. Its last call of ``cheapest`` must have had those."""

    def __init__(self, network: ArcNetwork, duals: Floats, machines: int) -> None:
        graph, n = network.graph, duals.size
        self.machines = machines
        self.work = 2.0 * network.size  # in arcs visited
        self.was_full = False  # If it never was, a wider beam would find the same.

        up_to, inclusive = network.best_labels(duals)
        own = np.where(graph.job == IDLE, 0.0, graph.cost - duals[graph.job])
        onward = inclusive - own
        first, head = np.zeros(graph.job.size + 2, np.int32), np.empty_like(graph.tail)
        _arcs_by_tail(graph.first, graph.tail, first, head)
        job = np.append(graph.job, np.int32(IDLE))
        self.roads = Roads(first, head, job, graph.exit, np.append(onward, 0.0), inclusive)
        self.stopped = graph.job.size  # the extra node
        times = network.cells.exit.size
        self.end = np.append(graph.end, times)

        # By time and job: the least excess of a path that starts the job then or later.
        runs = np.flatnonzero(graph.job != IDLE)
        start = graph.end[runs] - network.cells.length[graph.option[runs]]
        excess = (up_to + onward - inclusive[SOURCE])[runs].astype(np.float32)
        delay = np.full((times + 1, n), NEVER, np.float32)
        np.minimum.at(delay, (start, graph.job[runs]), excess)
        self.excess_to_come = np.minimum.accumulate(delay[::-1])[::-1]

        random = np.random.default_rng(0)
        self.job_hash = np.append(random.integers(2**63, size=n), 0)  # The last is for `IDLE`.
        self.end_hash = random.integers(2**63, size=times + 1)

    def run(self, width: int, most_excess: float, limits: Limits) -> tuple[Indices, Indices]:
        """Return the job nodes of the best plan at the deepest level, and the machine of each."""
        n = self.job_hash.size - 1
        start = np.full((1, self.machines), SOURCE)
        beam = Beam(start, np.ones((1, n), bool), np.zeros(1), np.zeros(1, np.int64))
        history: list[tuple[Extensions, Indices]] = []
        while len(history) < n + self.machines and not limits.out_of_time():
            machine = self.end[beam.node].argmin(axis=1)
            found = self._extensions(beam, machine, tuning.BEAM_OVERSAMPLING * width, most_excess)
            beam, kept = self._next_beam(beam, machine, found, width)
            if not kept.parent.size:
                break
            history.append((kept, machine))
            self.was_full |= kept.parent.size == width

        nodes, machines = np.zeros((2, len(history)), np.int64)
        row = 0
        for level, (kept, machine) in reversed(list(enumerate(history))):
            nodes[level], row = kept.node[row], kept.parent[row]
            machines[level] = machine[row]
        is_job = nodes != self.stopped
        return nodes[is_job], machines[is_job]

    def _extensions(self, beam: Beam, machine: Indices, most: int, limit: float) -> Extensions:
        """Return the ``most`` extensions of least excess, or all that lie below ``limit``."""
        room = 2 * most + 2 * tuning.MOST_EXTENSIONS
        parent, node = np.empty((2, room), np.int64)
        found = Extensions(parent, node, np.empty(room))
        scratch = found.only(slice(room - tuning.MOST_EXTENSIONS, room))
        last = beam.node[np.arange(machine.size), machine]
        row = count = 0
        while row < machine.size:
            until = row, count, 2 * most
            row, count, work = _extend(self.roads, beam, last, limit, until, found, scratch)
            self.work += work + tuning.ARCS_AN_EXTENSION * count
            if count > most:
                best = found.only(found.excess[:count].argsort(kind="stable")[:most])
                for column, values in zip(found, best, strict=True):
                    column[:most] = values
                count, limit = most, float(best.excess[-1])
        return found.only(slice(count))

    def _next_beam(
        self, beam: Beam, machine: Indices, found: Extensions, width: int
    ) -> tuple[Beam, Extensions]:
        """Keep the most promising extensions, the best first. Return them as a beam too."""
        node, job = beam.node[found.parent], self.roads.job[found.node]
        node[np.arange(job.size), machine[found.parent]] = found.node
        jobs_hash = beam.jobs_hash[found.parent] + self.job_hash[job]
        end = self.end[node]

        # Of plans that have run the same jobs up to the same times, only the cheapest matters.
        by_cost = (found.excess - self.roads.onward[node].sum(axis=1)).argsort(kind="stable")
        state_hash = jobs_hash + self.end_hash[end].sum(axis=1)
        rows = by_cost[np.unique(state_hash[by_cost], return_index=True)[1]]

        is_left = beam.is_left[found.parent[rows]]
        runs = np.flatnonzero(job[rows] != IDLE)
        is_left[runs, job[rows][runs]] = False
        to_come = np.einsum("ij,ij->i", self.excess_to_come[end[rows].min(axis=1)], is_left)
        promise = found.excess[rows] + to_come
        best = promise.argsort(kind="stable")[: min(width, int((promise < NEVER / 2).sum()))]
        self.work += tuning.ARCS_A_LEVEL + 2 * tuning.ARCS_AN_EXTENSION * job.size + is_left.size
        rows = rows[best]
        return Beam(node[rows], is_left[best], found.excess[rows], jobs_hash[rows]), found.only(
            rows
        )


@lean_kernel
def _arcs_by_tail(first_in: Counts, tail: Counts, first: Counts, head: Counts) -> None:
    """Turn arcs listed by head into arcs listed by tail, by a counting sort. ``first`` is zeros."""
    for arc in range(tail.size):
        first[tail[arc]] += 1
    for node in range(1, first.size):
        first[node] += first[node - 1]
    for node in range(first_in.size - 1):
        for arc in range(first_in[node], first_in[node + 1]):
            first[tail[arc]] -= 1
            head[first[tail[arc]]] = node


@lean_kernel
def _extend(
    roads: Roads,
    beam: Beam,
    last: Indices,
    limit: float,
    until: tuple[int, int, int],
    found: Extensions,
    waiting: Extensions,
) -> tuple[int, int, int]:
    """Add to ``found`` the ways to go on from each row's ``last`` node with an excess below limit.

    ``until`` holds the first row, the count found so far, and the count at which to pause. Return
    the next row, the new count, and the arcs visited. The next job may lie beyond nodes that are
    no jobs, such as idle time. ``waiting`` is a stack of those.
    """
    row, count, enough = until
    work = 0
    while row < last.size and count < enough:
        most = count + waiting.node.size
        waiting.node[0], waiting.excess[0] = last[row], beam.excess[row]
        depth = 1
        while depth > 0 and count < most:
            depth -= 1
            tail = waiting.node[depth]
            so_far = waiting.excess[depth] - roads.onward[tail]
            if so_far + roads.exit[tail] < limit:
                found.parent[count], found.node[count] = row, roads.exit.size
                found.excess[count] = so_far + roads.exit[tail]
                count += 1
            for arc in range(roads.first[tail], roads.first[tail + 1]):
                head = roads.head[arc]
                job, excess = roads.job[head], so_far + roads.inclusive[head]
                if excess >= limit:
                    continue
                if job == IDLE and depth < waiting.node.size:
                    waiting.node[depth], waiting.excess[depth] = head, excess
                    depth += 1
                elif job != IDLE and beam.is_left[row, job] and count < most:
                    found.parent[count], found.node[count], found.excess[count] = row, head, excess
                    count += 1
            work += 1 + roads.first[tail + 1] - roads.first[tail]
        row += 1
    return row, count, work
