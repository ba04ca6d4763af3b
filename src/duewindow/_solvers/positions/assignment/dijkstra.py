"""The parts of Dijkstra's search on reduced costs. The caller lists the arcs.

It also counts the nodes that are *queued* in the heap, and those *reached* so far.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, signed, subroutine
from duewindow._types import Floats, Indices

ALONG_LINE = signed(-1)


class Heap(NamedTuple):
    """A four-way heap of nodes, by distance."""

    node: Indices
    key: Floats
    slot: Indices  # by node: its index in the heap


class Labels(NamedTuple):
    """Dijkstra's state, by node. Between searches every distance is infinite."""

    potential: Floats
    distance: Floats
    parent: Indices
    via: Indices  # the unfixed job whose flip reached the node, or ALONG_LINE
    reached: Indices  # a list of the nodes with a finite distance
    heap: Heap


def new_search(nodes: int) -> Labels:
    distance = np.empty(nodes)
    distance.fill(np.inf)
    room = np.empty((5, nodes), np.int64)
    heap = Heap(room[0], np.empty(nodes), room[1])
    return Labels(np.zeros(nodes), distance, room[2], room[3], room[4], heap)


@inline
def start_at(search: Labels, source: int) -> None:
    """Begin a search, with one node queued and reached."""
    search.distance[source] = search.heap.key[0] = 0.0
    search.heap.node[0] = search.reached[0] = source


@subroutine
def pop_nearest(heap: Heap, size: int) -> int:
    """Remove and return the root of a heap that then holds ``size`` nodes."""
    nodes, keys, slot = heap
    nearest = nodes[0]
    node, key, i = nodes[size], keys[size], 0
    while 4 * i + 1 < size:
        child = 4 * i + 1
        for other in range(child + 1, min(child + 4, size)):
            child = other if keys[other] < keys[child] else child
        if keys[child] >= key:
            break
        nodes[i], keys[i], slot[nodes[child]] = nodes[child], keys[child], i
        i = child
    nodes[i], keys[i], slot[node] = node, key, i
    return signed(nearest)


@subroutine
def relax(
    search: Labels, u: int, v: int, cost: float, via: int, limit: float, queued: int, reached: int
) -> bool:
    """Offer ``v`` the arc from ``u``, and tell whether that added it to the heap and the list.

    The arc of a job that still has regret counts as free.
    """
    potential, distance = search.potential, search.distance
    offer = distance[u] + max(cost - (potential[u] - potential[v]), 0.0)
    is_new = False
    if offer < min(distance[v], limit):
        is_new = distance[v] == np.inf
        if is_new:
            search.reached[reached], search.heap.slot[v] = v, queued
        distance[v], search.parent[v], search.via[v] = offer, u, via
        _lower_key(search.heap, v, offer)
    return is_new


@subroutine
def _lower_key(heap: Heap, node: int, key: float) -> None:
    """Move a node up from its slot, which for a new node is the first free one."""
    nodes, keys, slot = heap
    i = slot[node]
    while i > 0 and keys[(i - 1) >> 2] > key:
        parent = (i - 1) >> 2
        nodes[i], keys[i], slot[nodes[parent]] = nodes[parent], keys[parent], i
        i = parent
    nodes[i], keys[i], slot[node] = node, key, i


@subroutine
def update_potential(search: Labels, reached: int, horizon: float) -> None:
    """Raise each node by how much nearer than ``horizon`` it is, and forget the search."""
    for i in range(reached):
        v = search.reached[i]
        search.potential[v] += max(horizon - search.distance[v], 0.0)
        search.distance[v] = np.inf
