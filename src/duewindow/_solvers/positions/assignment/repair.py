"""The exact step: an out-of-kilter method on the line contracted to the doubtful jobs.

Nodes are the doubtful jobs' ends, and a *segment* is the run of arcs between two of them.
For each job with regret, Dijkstra's search either moves the potential until the regret is
gone or finds a cheaper cycle of flips. Neither gives any other job more regret, so one
pass over the jobs is enough, and rounding cannot make it loop. Costs and potentials are
measured from the central potential, which keeps them small.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed
from duewindow._solvers.positions.assignment.descent import stride
from duewindow._solvers.positions.assignment.graph import Graph
from duewindow._solvers.positions.assignment.line import ROUNDING, Line
from duewindow._types import Counts, Flags, Floats, Ids, Indices

WORK_PER_CALL = 5_000_000  # Python sees Ctrl-C between calls.
MEMO = 8
ALONG_LINE = -1


class Segments(NamedTuple):
    """The convex cost of each segment, summed from its arcs on demand."""

    time: Floats
    counts: Counts
    weights: Floats
    offset: Counts  # how far flips have moved the segment's counts
    memo_offset: Counts  # [segment, offset % MEMO]
    memo_cost: Floats


class Search(NamedTuple):
    """Dijkstra's state. Between searches every distance is infinite."""

    potential: Floats
    distance: Floats
    parent: Indices
    via: Indices  # the doubt that reached the node, or ALONG_LINE
    seen: Indices
    heap: Indices
    keys: Floats  # the distance of each heap entry
    slot: Indices  # by node: its index in the heap


def repair(
    line: Line, weights: Floats, short: Flags, count: Counts, graph: Graph, levels: Floats
) -> Floats:
    """Make the doubtful jobs' choices optimal, with all others held.

    Returns the tilt of the potential on the segment below each node.
    """
    segments, search = _prepare(line.time, count, weights, graph.stops.size)
    # In sorted order, each search would only push the next job's regret along the line.
    done, skip = 0, stride(0, graph.job.size or 1)
    while done < graph.job.size:
        done = _mend(graph, segments, search, short, levels, skip, done)
    tilt = np.empty(graph.stops.size)
    _fill_tilts(graph.stops, segments, search.potential, tilt)
    return tilt


def _prepare(time: Floats, count: Counts, weights: Floats, size: int) -> tuple[Segments, Search]:
    unknown = np.empty((size, MEMO), np.int32)
    unknown.fill(2**31 - 1)
    distance = np.empty(size)
    distance.fill(np.inf)
    links = np.empty((5, size), np.int64)
    return (
        Segments(time, count, weights, np.zeros(size, np.int32), unknown, np.empty((size, MEMO))),
        Search(
            np.zeros(size),
            distance,
            links[0],
            links[1],
            links[2],
            links[3],
            np.empty(size),
            links[4],
        ),
    )


@inline
def _sum_arcs(segments: Segments, first: int, last: int, offset: int) -> float:
    time, count, weights = segments.time, segments.counts, segments.weights
    top = weights.size - 1
    total = 0.0
    for k in range(first, last):
        x = count[k]
        centre = 0.5 * (weights[max(x - 1, 0)] + weights[min(x, top) if x > 1 else 0])
        total += (time[k + 1] - time[k]) * (weights[min(max(x + offset, 0), top)] - centre)
    return total


@inline
def _marginal(stops: Ids, segments: Segments, s: int, step: int) -> float:
    """Price one more job above segment ``s`` (step 0), or the last one there (step -1)."""
    offset = segments.offset[s] + step
    cell = offset & (MEMO - 1)
    if segments.memo_offset[s, cell] != offset:
        segments.memo_offset[s, cell] = offset
        segments.memo_cost[s, cell] = _sum_arcs(segments, stops[s], stops[s + 1], offset)
    return float(segments.memo_cost[s, cell])


@inline
def _sift_up(heap: Indices, keys: Floats, slot: Indices, v: int, key: float) -> None:
    i = slot[v]
    while i > 0 and keys[(i - 1) >> 2] > key:
        above = (i - 1) >> 2
        heap[i], keys[i], slot[heap[above]] = heap[above], keys[above], i
        i = above
    heap[i], keys[i], slot[v] = v, key, i


@inline
def _drop_root(heap: Indices, keys: Floats, slot: Indices, size: int) -> None:
    """Remove the nearest node from a four-way heap that then holds ``size``."""
    v, key, i = heap[size], keys[size], 0
    while 4 * i + 1 < size:
        child = 4 * i + 1
        for other in range(child + 1, min(child + 4, size)):
            child = other if keys[other] < keys[child] else child
        if keys[child] >= key:
            break
        heap[i], keys[i], slot[heap[child]] = heap[child], keys[child], i
        i = child
    heap[i], keys[i], slot[v] = v, key, i


@lean_kernel
def _explore(
    graph: Graph, segments: Segments, search: Search, short: Flags, cured: int, limit: float
) -> tuple[int, int]:
    """Search from the far end of a doubt back to the end ``cured``, no further than ``limit``.

    Negative lengths count as zero. Returns the nodes seen and the arcs scanned.
    """
    stops, node, first, incident, job, slack = graph
    potential, distance, parent, via, seen, heap, keys, slot = search
    source, target = signed(node[cured ^ 1]), signed(node[cured])
    distance[source], keys[0], heap[0], seen[0] = 0.0, 0.0, source, source
    queued = reached = work = 1
    while queued and keys[0] < min(limit, distance[target]):
        u = heap[0]
        queued -= 1
        _drop_root(heap, keys, slot, queued)
        begin, end = signed(first[u]), signed(first[u + 1])
        work += end - begin + 2
        for i in range(begin - 2, end):
            doubt = ALONG_LINE
            if i >= begin:
                e = signed(incident[i])
                doubt, v = e >> 1, signed(node[e ^ 1])
                if short[job[doubt]] == e & 1:
                    continue
                cost = slack[doubt] if e & 1 else -slack[doubt]
            else:
                up = begin - 1 - i
                v = u - 1 + 2 * up
                if v < 0 or v == stops.size:
                    continue
                cost = (1 - 2 * up) * _marginal(stops, segments, min(u, v), -up)
            far = distance[u] + max(cost - (potential[u] - potential[v]), 0.0)
            if far < min(distance[v], limit):
                if distance[v] == np.inf:
                    seen[reached], slot[v] = v, queued
                    reached += 1
                    queued += 1
                distance[v], parent[v], via[v] = far, u, doubt
                _sift_up(heap, keys, slot, v, far)
    return reached, work


@lean_kernel
def _mend(
    graph: Graph,
    segments: Segments,
    search: Search,
    short: Flags,
    levels: Floats,
    skip: int,
    begin: int,
) -> int:
    """Cure doubts ``skip`` apart, from turn ``begin`` on. Return the turn to go on from."""
    node, job, slack = graph.node, graph.job, graph.slack
    potential, distance, parent, via, seen = search[:5]
    work = 0
    for turn in range(begin, job.size):
        d = turn * skip % job.size
        side = short[job[d]]
        rise = potential[node[2 * d + 1]] - potential[node[2 * d]]
        regret = (slack[d] - rise) * (2.0 * side - 1.0)
        if regret <= 0.0 or regret <= ROUNDING * abs(levels[2 * graph.stops[node[2 * d + 1]]]):
            continue
        if work > WORK_PER_CALL:
            return turn
        chosen = 2 * d + 1 - signed(side)
        reached, scanned = _explore(graph, segments, search, short, chosen, regret)
        work += scanned
        v = signed(node[chosen])
        step = min(distance[v], regret)
        if distance[v] < regret:
            short[job[d]] ^= 1
            while v != node[chosen ^ 1]:
                if via[v] == ALONG_LINE:
                    segments.offset[min(v, parent[v])] += parent[v] - v
                else:
                    short[job[via[v]]] ^= 1
                v = parent[v]
        for i in range(reached):
            potential[seen[i]] += max(step - distance[seen[i]], 0.0)
            distance[seen[i]] = np.inf
    return job.size


@lean_kernel
def _fill_tilts(stops: Ids, segments: Segments, potential: Floats, tilt: Floats) -> None:
    for v in range(stops.size):
        tilt[v] = -1.0
        if v > 0 and (potential[v] != potential[v - 1] or segments.offset[v - 1] != 0):
            lower = _marginal(stops, segments, v - 1, -1)
            room = _marginal(stops, segments, v - 1, 0) - lower
            rise = potential[v] - potential[v - 1] - lower
            tilt[v] = min(max(rise / room, 0.0), 1.0) if room > 0.0 else 0.0
