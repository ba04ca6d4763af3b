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


class ArcsByTail(NamedTuple):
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


class Kind(NamedTuple):
    """Some machines that share a graph."""

    network: ArcNetwork
    machines: Indices
    moment: Indices  # by end on its grid: about when that is, on one scale for all kinds


class Runs(NamedTuple):
    """The jobs that a plan has placed, in the terms of their machines' grids."""

    job: Counts
    machine: Indices
    end: Counts
    length: Counts


class BeamSearch:
    """Searches the graphs of all machines, at given duals.

    A job that has no node left adds the excess ``stranded``. By default, its plan is dropped.
    """

    def __init__(
        self, kinds: list[Kind], duals: Floats, *, has_setups: bool, stranded: float = NEVER
    ) -> None:
        n = duals.size
        self.work = 3.0 * sum(kind.network.size for kind in kinds)  # in arcs visited
        self.was_full = False  # in the latest run. If not, a wider beam would find the same.
        moments = 1 + max(int(kind.moment[-1]) for kind in kinds)
        # By moment and job: the least excess of a path that starts the job then.
        least_excess = np.full((moments + 1, n), NEVER, np.float32)
        least_excess[:-1] = stranded  # The last row is for a plan whose machines have all stopped.
        self.machines = np.concatenate([kind.machines for kind in kinds])
        sources = []  # by machine, in that order
        parts, nodes, arcs = [], 0, 0
        for network, machines, moment in kinds:  # Their graphs are numbered on, as one.
            graph = network.graph
            up_to, inclusive = network.best_labels(duals)
            onward = inclusive - graph.cost + np.where(graph.job == IDLE, 0.0, duals[graph.job])
            length = np.where(graph.job == IDLE, 0, network.cells.length[graph.option])
            runs = np.flatnonzero(graph.job != IDLE)
            excess = (up_to + onward - inclusive[SOURCE])[runs].clip(max=NEVER).astype(np.float32)
            np.minimum.at(
                least_excess, (moment[(graph.end - length)[runs]], graph.job[runs]), excess
            )
            first, head = np.zeros(graph.job.size + 1, np.int32), np.empty_like(graph.tail)
            _arcs_by_tail(graph.first, graph.tail, first, head)
            roads = ArcsByTail(
                arcs + first[:-1], nodes + head, graph.job, graph.exit, onward, inclusive
            )
            parts.append((*roads, graph.end, length, moment[graph.end]))
            sources += [nodes + SOURCE] * machines.size
            nodes, arcs = nodes + graph.job.size, arcs + graph.tail.size
        first, head, job, exit, onward, inclusive, *by_node = map(
            np.concatenate, zip(*parts, strict=True)
        )
        self.end, self.length, moment = by_node
        self.sources = np.array(sources)
        self.stopped = nodes  # the extra node
        job, first = np.append(job, np.int32(IDLE)), np.append(first, np.int32(arcs))
        self.roads = ArcsByTail(first, head, job, exit, np.append(onward, 0.0), inclusive)
        self.moment = np.append(moment, moments)
        self.excess_to_come = np.minimum.accumulate(least_excess[::-1])[::-1]

        random = np.random.default_rng(0)
        self.job_hash = np.append(random.integers(2**63, size=n), 0)  # The last is for `IDLE`.
        # A node leaves its kind of machine free at its end, and with setups set up for its job.
        kind = np.searchsorted(np.unique(self.sources), np.arange(nodes + 1), side="right") - 1
        by_end = random.integers(2**63, size=(len(kinds), self.end.max() + 2))
        self.node_hash = by_end[kind, np.append(self.end, -1)]
        if has_setups:
            self.node_hash *= 2 * random.integers(2**62, size=n + 1)[job] + 1

    def run(self, width: int, most_excess: float, limits: Limits) -> Runs:
        """Return the best plan at the deepest level."""
        n, count = self.job_hash.size - 1, self.sources.size
        beam = Beam(self.sources[None], np.ones((1, n), bool), np.zeros(1), np.zeros(1, np.int64))
        self.was_full = False
        history: list[tuple[Extensions, Indices]] = []
        while len(history) < n + count and not limits.out_of_time():
            machine = self.moment[beam.node].argmin(axis=1)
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
        machines, nodes = machines[nodes != self.stopped], nodes[nodes != self.stopped]
        return Runs(
            self.roads.job[nodes], self.machines[machines], self.end[nodes], self.length[nodes]
        )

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
                self.was_full = True
        return found.only(slice(count))

    def _next_beam(
        self, beam: Beam, machine: Indices, found: Extensions, width: int
    ) -> tuple[Beam, Extensions]:
        """Keep the most promising extensions, the best first. Return them as a beam too."""
        node, job = beam.node[found.parent], self.roads.job[found.node]
        node[np.arange(job.size), machine[found.parent]] = found.node
        jobs_hash = beam.jobs_hash[found.parent] + self.job_hash[job]

        # Of plans that have run the same jobs up to the same times, only the cheapest matters.
        by_cost = (found.excess - self.roads.onward[node].sum(axis=1)).argsort(kind="stable")
        state_hash = jobs_hash + self.node_hash[node].sum(axis=1)
        rows = by_cost[np.unique(state_hash[by_cost], return_index=True)[1]]

        is_left = beam.is_left[found.parent[rows]]
        runs = np.flatnonzero(job[rows] != IDLE)
        is_left[runs, job[rows][runs]] = False
        to_come = np.einsum(
            "ij,ij->i", self.excess_to_come[self.moment[node[rows]].min(axis=1)], is_left
        )
        promise = found.excess[rows] + to_come
        # This also drops plans whose machines have all stopped with jobs left. None is extended.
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
    roads: ArcsByTail,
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
