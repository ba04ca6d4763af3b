"""A stable argsort of non-negative floats, built on NumPy's much faster plain sort."""

import numpy as np
from numpy.typing import NDArray

from duewindow._jit import kernel, unsigned
from duewindow._threads import in_halves, is_large
from duewindow._types import Floats, Ids, Indices

Keys = NDArray[np.uint64]

FEW = 200  # Up to this many values NumPy alone is as fast, and there is nothing to compile.


def sort_with_order(values: Floats) -> tuple[Floats, Ids]:
    """Return the values ascending, and the index each came from.

    Non-negative floats order as their bit patterns do. The leading bits and the index
    share one integer; insertion then orders values that agree in those bits.
    """
    size = values.size
    if size <= FEW:
        indices = values.argsort(kind="stable")
        return values[indices], indices.astype(np.uint32)
    width = size.bit_length()
    bits = values.view(np.uint64)
    keys = np.empty(size, np.uint64)
    in_halves(_pack, size, bits, width, keys)
    if is_large(size):
        keys.partition(size // 2)
    in_halves(lambda begin, end: keys[begin:end].sort(), size)
    order = np.empty(size, np.uint32)
    ordered = keys.view(np.float64)
    in_halves(_unpack, size, keys, width, values, order, ordered)
    if not _insert(ordered, order):
        order = _sort_by_halves(bits)
        ordered = values[order]
    return ordered, order


def _sort_by_halves(bits: Keys) -> Ids:
    """Radix sort in two digits, for many values that differ only in their last bits."""
    half, one = np.uint64(32), np.uint64(1)
    index = np.arange(bits.size, dtype=np.uint64)
    low = np.sort(bits << half | index).astype(np.uint32)
    high = np.sort((bits[low] << one) >> (half + one) << half | index).astype(np.uint32)
    return low[high]


@kernel
def scatter(values: Floats | Ids, order: Ids, out: Floats | Indices) -> None:
    """Undo a sort: set ``out[order] = values``, without NumPy's copy of the indices."""
    for i in range(order.size):
        out[order[i]] = values[i]


@kernel
def _pack(bits: Keys, width: int, keys: Keys, begin: int, end: int) -> None:
    shift = np.uint64(width)
    for i in range(unsigned(begin), unsigned(end)):
        # The sign bit is dropped, so -0.0 sorts as 0.0.
        keys[i] = (bits[i] << np.uint64(1)) >> shift << shift | np.uint64(i)


@kernel
def _unpack(
    keys: Keys, width: int, values: Floats, order: Ids, ordered: Floats, begin: int, end: int
) -> None:
    mask = np.uint64((1 << width) - 1)
    for i in range(unsigned(begin), unsigned(end)):
        order[i] = keys[i] & mask
    for i in range(unsigned(begin), unsigned(end)):
        ordered[i] = values[order[i]]


@kernel
def _insert(ordered: Floats, order: Ids) -> bool:
    """Finish by insertion sort, or give up once that stops being linear."""
    budget = 16 * ordered.size
    for i in range(1, ordered.size):
        if ordered[i - 1] > ordered[i]:
            value, index, k = ordered[i], order[i], i
            while k > 0 and ordered[k - 1] > value:
                ordered[k], order[k] = ordered[k - 1], order[k - 1]
                k -= 1
            ordered[k], order[k] = value, index
            budget -= i - k
            if budget < 0:
                return False
    return True
