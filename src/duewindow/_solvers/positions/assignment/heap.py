"""A four-way heap of nodes for Dijkstra's search. The caller keeps its size."""

from typing import NamedTuple

from duewindow._jit import inline
from duewindow._types import Floats, Indices


class Heap(NamedTuple):
    node: Indices
    key: Floats
    slot: Indices  # by node: its index in the heap


@inline
def lower_key(heap: Heap, node: int, key: float) -> None:
    """Move a node up from its slot, which for a new node is the first free one."""
    nodes, keys, slot = heap
    i = slot[node]
    while i > 0 and keys[(i - 1) >> 2] > key:
        parent = (i - 1) >> 2
        nodes[i], keys[i], slot[nodes[parent]] = nodes[parent], keys[parent], i
        i = parent
    nodes[i], keys[i], slot[node] = node, key, i


@inline
def drop_least(heap: Heap, size: int) -> None:
    """Remove the root of a heap that then holds ``size`` nodes."""
    nodes, keys, slot = heap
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
