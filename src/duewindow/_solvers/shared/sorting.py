"""A stable argsort of non-negative floats, which order as their bit patterns do.

It is a radix sort from the leading bits. NumPy's argsort takes several times as long. Its plain
sort of packed keys comes near, but is five times slower on AMD's Zen 4, and on close values.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, lean_kernel, signed, unsigned
from duewindow._threads import in_halves
from duewindow._types import Floats, Ids, Indices

FEW = 800  # Up to this many values NumPy alone is as fast, and there is nothing to compile.
RUN = 16  # Buckets up to this size are left to insertion.
CACHED = 1 << 15  # Up to this many values stay in the cache, and get a bucket or two each.
BUCKETS = 1 << 11  # More values get this many, so that the places being written to stay there.
SAMPLE = 500
MAGNITUDE = (1 << 63) - 1  # Without the sign bit, -0.0 sorts as 0.0.


class Items(NamedTuple):
    """Bit patterns, and the index that each came from."""

    key: Indices
    origin: Ids


class Digit(NamedTuple):
    """Buckets of equal width from ``low`` to ``high``. The outer two take all beyond."""

    low: int
    high: int
    shift: int


def sort_with_order(values: Floats) -> tuple[Floats, Ids]:
    """Return the values ascending, and the index each came from."""
    size = values.size
    if size <= FEW:
        indices = values.argsort(kind="stable")
        return values[indices], indices.astype(np.uint32)
    given, items = Items(values.view(np.int64), np.arange(size, dtype=np.uint32)), _room(size)
    borders = _deal_first(given, items)

    def finish(begin: int, end: int) -> None:
        own = borders[borders.searchsorted(begin) : borders.searchsorted(end) + 1]
        most = int(np.diff(own).max(initial=0))
        stack = np.empty((most // RUN + 1, 2), np.int64)
        _finish(items, own, _room(most), stack, np.empty(2 * min(most, CACHED), np.uint32))

    in_halves(finish, size)
    return items.key.view(np.float64), items.origin


def _room(size: int) -> Items:
    return Items(np.empty(size, np.int64), np.empty(size, np.uint32))


def _deal_first(given: Items, items: Items) -> Indices:
    """Deal by a digit that spans a sample, each half on its own. Return the buckets' borders."""
    size = given.key.size
    sample = given.key[:: size // SAMPLE + 1] & MAGNITUDE
    high = int(sample.max())
    low = int(sample.min(where=sample > 0, initial=high))  # As bits, 0 is far from all else.
    digit = Digit(low, high, ((high - low) // min(BUCKETS, size // 1000 + 1)).bit_length())
    tally = np.zeros((2, BUCKETS), np.uint32)
    in_halves(lambda begin, end: _count(given, digit, tally[min(begin, 1)], begin, end), size)
    borders = np.append(0, tally.sum(0, np.int64).cumsum())
    tally[1], tally[0] = borders[:-1] + tally[0], borders[:-1]
    in_halves(lambda begin, end: _deal(given, digit, tally[min(begin, 1)], items, begin, end), size)
    return borders


def scatter(values: Floats | Ids, order: Ids | Indices, out: Floats | Indices | Ids) -> None:
    """Undo a sort: set ``out[order] = values``, without NumPy's copy of the indices."""
    if order.size <= FEW:
        out[order] = values
    else:
        in_halves(_scatter, order.size, values, order, out)


@kernel
def _scatter(values: Floats, order: Ids, out: Floats, begin: int, end: int) -> None:
    for i in range(unsigned(begin), unsigned(end)):
        out[order[i]] = values[i]


@inline
def _bucket(key: int, digit: Digit) -> int:
    return unsigned((min(max(key, digit.low), digit.high) - digit.low) >> digit.shift)


@lean_kernel
def _count(items: Items, digit: Digit, tally: Ids, begin: int, end: int) -> None:
    for i in range(unsigned(begin), unsigned(end)):
        tally[_bucket(items.key[i] & MAGNITUDE, digit)] += 1


@lean_kernel
def _deal(items: Items, digit: Digit, place: Ids, out: Items, begin: int, end: int) -> None:
    """Put each item in its bucket's next place."""
    for i in range(unsigned(begin), unsigned(end)):
        key = items.key[i] & MAGNITUDE
        bucket = _bucket(key, digit)
        k = place[bucket]
        out.key[k], out.origin[k], place[bucket] = key, items.origin[i], k + 1


@lean_kernel
def _finish(items: Items, borders: Indices, spare: Items, stack: Indices, tally: Ids) -> None:
    """Sort each bucket, by dealing it over its own range until only short runs are left."""
    for b in range(borders.size - 1):
        stack[0, 0], stack[0, 1] = borders[b], borders[b + 1]
        height = int(borders[b + 1] - borders[b] > RUN)
        while height:
            height -= 1
            begin, end = stack[height, 0], stack[height, 1]
            for bucket in range(_deal_again(items, begin, end, spare, tally)):
                if tally[bucket] - begin > RUN:
                    stack[height, 0], stack[height, 1] = begin, tally[bucket]
                    height += 1
                begin = signed(tally[bucket])
        _insert(items, borders[b], borders[b + 1])


@inline
def _deal_again(items: Items, begin: int, end: int, spare: Items, tally: Ids) -> int:
    """Return the number of buckets, or 0 if all keys are equal. ``tally`` gets their ends."""
    size, low, high, first = end - begin, MAGNITUDE, 0, signed(0)
    for i in range(unsigned(begin), unsigned(end)):
        low, high = min(low, items.key[i]), max(high, items.key[i])
    if low == high:
        return 0
    for i in range(size):
        spare.key[i], spare.origin[i] = (
            items.key[unsigned(begin + i)],
            items.origin[unsigned(begin + i)],
        )
    shift = 0
    while (high - low) >> shift >= (2 * size if size <= CACHED else BUCKETS):
        shift += 1
    digit, buckets = Digit(low, high, shift), ((high - low) >> shift) + 1
    tally[:buckets] = 0
    _count(spare, digit, tally, first, size)
    for bucket in range(buckets):
        tally[bucket], begin = begin, begin + tally[bucket]
    _deal(spare, digit, tally, items, first, size)
    return buckets


@inline
def _insert(items: Items, begin: int, end: int) -> None:
    keys, indices = items
    for i in range(unsigned(begin + 1), unsigned(end)):
        if keys[unsigned(i - 1)] > keys[i]:
            key, index, k = keys[i], indices[i], signed(i)
            while k > begin and keys[unsigned(k - 1)] > key:
                keys[unsigned(k)], indices[unsigned(k)] = (
                    keys[unsigned(k - 1)],
                    indices[unsigned(k - 1)],
                )
                k -= 1
            keys[unsigned(k)], indices[unsigned(k)] = key, index
