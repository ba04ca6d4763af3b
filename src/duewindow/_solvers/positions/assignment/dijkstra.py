"""The parts of Dijkstra's search on reduced costs, for the min-cost flows in this folder.

The nodes lie on a line, and an arc either leads to a neighbour or belongs to a job. The arc from
``tail`` to ``head`` has the reduced cost ``cost - (potential[tail] - potential[head])``.

``repair.py`` and ``chain.py`` list their arcs and end their searches differently, so each has its
own loop. It calls ``start_at``, then ``pop_nearest`` and ``relax`` in turn, and at last
``update_potential``. The loop also keeps two counters: how many nodes are *queued* in the heap, and
how many have been *reached* so far.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, signed, subroutine
from duewindow._types import Floats, Indices

ALONG_LINE = signed(-1)
"""In place of a job: the arc joins two neighbours on the line."""


class Arc(NamedTuple):
    tail: int
    head: int
    cost: float  # before the potentials are subtracted
    via: int  # the job that the arc belongs to, or ALONG_LINE


class Heap(NamedTuple):
    """A four-way heap of nodes, nearest first. Slot ``i`` has the children ``4i + 1 … 4i + 4``."""

    node: Indices  # by slot
    key: Floats  # by slot: that node's distance
    slot: Indices  # by node


class Labels(NamedTuple):
    """Dijkstra's state, by node. Between searches every distance is infinite."""

    potential: Floats
    distance: Floats  # from the source, in reduced costs
    parent: Indices  # the node before it on the shortest path
    via: Indices  # the job whose arc led from the parent, or ALONG_LINE
    reached: Indices  # a list of the nodes with a finite distance
    heap: Heap


def new_search(nodes: int) -> Labels:
    """Allocate the state for a graph of this many nodes, with a potential of 0."""
    distance = np.empty(nodes)
    distance.fill(np.inf)
    indices = np.empty((5, nodes), np.int64)  # One allocation serves five arrays.
    heap = Heap(node=indices[0], key=np.empty(nodes), slot=indices[1])
    potential = np.zeros(nodes)
    return Labels(
        potential, distance, parent=indices[2], via=indices[3], reached=indices[4], heap=heap
    )


@inline
def start_at(search: Labels, source: int) -> None:
    """Begin a search, with one node queued and reached."""
    search.distance[source] = search.heap.key[0] = 0.0
    search.heap.node[0] = search.reached[0] = source


@subroutine
def pop_nearest(heap: Heap, size: int) -> int:
    """Remove and return the nearest node. ``size`` is the number of nodes left afterwards."""
    nodes, keys, slot = heap
    nearest = nodes[0]
    # The last node takes the root's place, and sinks until no child is nearer.
    node, key = nodes[size], keys[size]
    i = 0
    while 4 * i + 1 < size:
        child = 4 * i + 1
        for other in range(child + 1, min(child + 4, size)):
            child = other if keys[other] < keys[child] else child
        if keys[child] >= key:
            break
        moved = nodes[child]
        nodes[i], keys[i] = moved, keys[child]
        slot[moved] = i
        i = child
    nodes[i], keys[i] = node, key
    slot[node] = i
    return signed(nearest)


@subroutine
def relax(search: Labels, arc: Arc, limit: float, queued: int, reached: int) -> bool:
    """Use the arc if it gives its head a shorter path, of a length under ``limit``.

    Tell whether the head is newly reached. It has then been added to the heap and to the list, and
    the caller must raise both ``queued`` and ``reached`` by one.

    A negative reduced cost counts as 0, as Dijkstra's method needs. It arises from rounding, or on
    the arc of a job that the caller has yet to put right.
    """
    potential, distance = search.potential, search.distance
    tail, head = arc.tail, arc.head
    length = distance[tail] + max(arc.cost - (potential[tail] - potential[head]), 0.0)
    is_new = False
    if length < min(distance[head], limit):
        is_new = distance[head] == np.inf
        if is_new:
            search.reached[reached] = head
            search.heap.slot[head] = queued
        distance[head] = length
        search.parent[head] = tail
        search.via[head] = arc.via
        _lower_key(search.heap, head, length)
    return is_new


@subroutine
def _lower_key(heap: Heap, node: int, key: float) -> None:
    """Move a node up from its slot, which for a new node is the first free one."""
    nodes, keys, slot = heap
    i = slot[node]
    while i > 0 and keys[(i - 1) >> 2] > key:
        parent = (i - 1) >> 2
        moved = nodes[parent]
        nodes[i], keys[i] = moved, keys[parent]
        slot[moved] = i
        i = parent
    nodes[i], keys[i] = node, key
    slot[node] = i


@subroutine
def update_potential(search: Labels, reached: int, horizon: float) -> None:
    """Raise each node by how much nearer than ``horizon`` it is, and forget the search.

    All nodes nearer than that must have their final distances. No reduced cost then turns negative,
    and those on shortest paths become 0, so that flow can be sent along them and back.
    """
    for i in range(reached):
        node = search.reached[i]
        search.potential[node] += max(horizon - search.distance[node], 0.0)
        search.distance[node] = np.inf
