"""A stable argsort of non-negative floats, which order as their bit patterns do.

It is a radix sort from the leading bits. The bit patterns are the *keys*. To *deal* keys is one
pass of a counting sort, into buckets of equal width, which keeps equal keys in their order. The
first deal spans the range of a sample. Each bucket is then dealt again over its own range, until
only short runs are left, and insertion sort finishes those. Large arrays are done in two halves, on
two threads.

NumPy's argsort takes several times as long. Its plain sort of packed keys comes near, but is five
times slower on AMD's Zen 4, and on close values.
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
SAMPLE = 500  # So many values set the first deal's range, which saves a pass over all.
FIRST_BUCKET = 1000  # The first deal aims at so many values to a bucket, or more.
MAGNITUDE = (1 << 63) - 1  # Without the sign bit, -0.0 sorts as 0.0.


class Items(NamedTuple):
    """Bit patterns, and the index that each came from."""

    key: Indices
    origin: Ids


class Digit(NamedTuple):
    """Buckets of equal width from ``low`` to ``high``. The outer two take all beyond."""

    low: int
    high: int
    shift: int  # The width is 2 to this power.


def sort_with_order(values: Floats) -> tuple[Floats, Ids]:
    """Return the values ascending, and the index each came from."""
    size = values.size
    if size <= FEW:
        indices = values.argsort(kind="stable")
        return values[indices], indices.astype(np.uint32)
    given = Items(values.view(np.int64), np.arange(size, dtype=np.uint32))
    items = _room(size)
    borders = _deal_first(given, items)

    def finish(begin: int, end: int) -> None:
        """Sort the buckets that start in ``range(begin, end)``."""
        own = borders[borders.searchsorted(begin) : borders.searchsorted(end) + 1]
        largest = int(np.diff(own).max(initial=0))
        stack = np.empty((largest // RUN + 1, 2), np.int64)
        _finish(items, own, _room(largest), stack, np.empty(2 * min(largest, CACHED), np.uint32))

    in_halves(finish, size)
    return items.key.view(np.float64), items.origin


def _room(size: int) -> Items:
    return Items(np.empty(size, np.int64), np.empty(size, np.uint32))


def _deal_first(given: Items, items: Items) -> Indices:
    """Deal ``given`` into ``items``, over the range of a sample. Return the buckets' borders."""
    size = given.key.size
    sample = given.key[:: size // SAMPLE + 1] & MAGNITUDE
    high = int(sample.max())
    low = int(sample.min(where=sample > 0, initial=high))  # As bits, 0 is far from all else.
    buckets = min(BUCKETS, size // FIRST_BUCKET + 1)
    digit = Digit(low, high, ((high - low) // buckets).bit_length())
    # Each half of the input counts into an array of its own, which then holds its next places.
    first_half, second_half = np.zeros((2, BUCKETS), np.uint32)

    def count(begin: int, end: int) -> None:
        _count(given, digit, second_half if begin else first_half, begin, end)

    def deal(begin: int, end: int) -> None:
        _deal(given, digit, second_half if begin else first_half, items, begin, end)

    in_halves(count, size)
    borders = np.append(0, (first_half + second_half).cumsum(dtype=np.int64))
    second_half[:] = borders[:-1] + first_half  # In a bucket, the first half's items come first.
    first_half[:] = borders[:-1]
    in_halves(deal, size)
    return borders


def scatter(values: Floats | Ids, order: Ids | Indices, out: Floats | Indices | Ids) -> None:
    """Undo a sort: set ``out[order] = values``, without NumPy's copy of the indices."""
    if order.size <= FEW:
        out[order] = values
    else:
        in_halves(_scatter, order.size, values, order, out)


@kernel
def _scatter(values: Floats, order: Ids, out: Floats, begin: int, end: int) -> None:
    """Set ``out[order[i]] = values[i]`` for i in ``range(begin, end)``."""
    for i in range(unsigned(begin), unsigned(end)):
        out[order[i]] = values[i]


@inline
def _bucket(key: int, digit: Digit) -> int:
    """Return the bucket that a key falls into."""
    return unsigned((min(max(key, digit.low), digit.high) - digit.low) >> digit.shift)


@lean_kernel
def _count(items: Items, digit: Digit, tally: Ids, begin: int, end: int) -> None:
    """Add the items in ``range(begin, end)`` to their buckets' counts in ``tally``."""
    for i in range(unsigned(begin), unsigned(end)):
        tally[_bucket(items.key[i] & MAGNITUDE, digit)] += 1


@lean_kernel
def _deal(items: Items, digit: Digit, place: Ids, out: Items, begin: int, end: int) -> None:
    """Copy the items in ``range(begin, end)`` to ``out``, each to its bucket's next ``place``."""
    for i in range(unsigned(begin), unsigned(end)):
        key = items.key[i] & MAGNITUDE
        bucket = _bucket(key, digit)
        k = place[bucket]
        out.key[k], out.origin[k] = key, items.origin[i]
        place[bucket] = k + 1


@lean_kernel
def _finish(items: Items, borders: Indices, spare: Items, stack: Indices, tally: Ids) -> None:
    """Sort each bucket between ``borders`` in place, by dealing it until only short runs are left.

    The other arguments are scratch space. A row of ``stack`` holds the begin and the end of a range
    that is still to be dealt.
    """
    for b in range(borders.size - 1):
        stack[0, 0], stack[0, 1] = borders[b], borders[b + 1]
        height = 1 if borders[b + 1] - borders[b] > RUN else 0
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
    """Deal the items in ``range(begin, end)`` in place, over the range of their own keys.

    Return the number of buckets, or 0 if all keys are equal. ``tally`` gets the buckets' ends.
    """
    size = end - begin
    low, high = MAGNITUDE, 0
    for i in range(unsigned(begin), unsigned(end)):
        low, high = min(low, items.key[i]), max(high, items.key[i])
    if low == high:
        return 0
    for i in range(size):
        spare.key[i] = items.key[unsigned(begin + i)]
        spare.origin[i] = items.origin[unsigned(begin + i)]
    shift = 0
    while (high - low) >> shift >= (2 * size if size <= CACHED else BUCKETS):
        shift += 1
    digit = Digit(low, high, shift)
    buckets = ((high - low) >> shift) + 1
    tally[:buckets] = 0
    _count(spare, digit, tally, signed(0), size)
    for bucket in range(buckets):  # Turn each count into its bucket's first place.
        tally[bucket], begin = begin, begin + tally[bucket]
    _deal(spare, digit, tally, items, signed(0), size)
    return buckets


@inline
def _insert(items: Items, begin: int, end: int) -> None:
    """Sort the items in ``range(begin, end)`` by insertion. None has far to move."""
    keys, indices = items
    for i in range(unsigned(begin + 1), unsigned(end)):
        if keys[unsigned(i - 1)] > keys[i]:
            key, index = keys[i], indices[i]
            k = signed(i)
            while k > begin and keys[unsigned(k - 1)] > key:
                keys[unsigned(k)] = keys[unsigned(k - 1)]
                indices[unsigned(k)] = indices[unsigned(k - 1)]
                k -= 1
            keys[unsigned(k)], indices[unsigned(k)] = key, index
