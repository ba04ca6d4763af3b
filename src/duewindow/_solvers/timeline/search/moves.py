"""The search's one move, and how it is drawn at random.

A move exchanges two *segments* of consecutive jobs, on one machine or on two. Either may be empty,
so it covers moving a job or a batch, swapping two jobs, and exchanging two machines' tails. The
first job of the first segment may also get a new processing time.

Most good moves are small, and keep jobs near their present times. So a move is drawn as a *shape*:
the segments' lengths, and how far apart they lie. Shapes come from a table that NumPy fills once.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from duewindow._jit import signed, subroutine
from duewindow._solvers.timeline.search import tuning
from duewindow._solvers.timeline.search.draft import Draft, Record, Records, record_type
from duewindow._types import Indices


class Segment(NamedTuple):
    """The slots first ≤ i < stop of a machine. An empty one is the place before ``first``."""

    machine: int
    first: int
    stop: int


class Move(NamedTuple):
    """On one machine, ``one`` comes before ``other``."""

    one: Segment
    other: Segment
    extra_time: float  # for the first job of `one`


SHAPE = record_type(whole="kind length other_length offset resize", real="step")

# The kinds of shape.
WITHIN = 0  # on one machine, with `offset` jobs between the segments
ACROSS = 1  # on two machines: the other segment begins `offset` jobs from the same time
ALIGNED = 2  # on two machines: the segments begin at about the same time, and end so too

# What becomes of the first job's time.
KEEP = 0
STEP = 1  # It changes by `step` times its range.
FILL = 2  # It changes so that the two segments are equally long, and nothing else shifts.


@cache
def shapes_for(*, across: bool, resize: bool) -> Records:
    """Return a table in which each shape is as frequent as it should be tried."""
    random, count = np.random.default_rng(0), tuning.SHAPES
    shapes = np.zeros(count, SHAPE)

    def heavy_tailed(exponent: float, most: int) -> Indices:
        """Draw from 1 up, with a chance of k^−exponent to reach k."""
        return np.minimum((1 - random.random(count)) ** (-1 / exponent), most).astype(np.int64)

    def happens(chance: float) -> np.typing.NDArray[np.bool_]:
        return random.random(count) < chance

    kind = np.where(happens(tuning.ALIGNED_SHARE), ALIGNED, ACROSS)
    shapes["kind"] = kind = np.where(happens(tuning.ACROSS_SHARE if across else 0), kind, WITHIN)

    lengths = [heavy_tailed(tuning.LENGTH_EXPONENT, tuning.LONGEST_SEGMENT) for _ in range(2)]
    is_insertion, is_forward = happens(tuning.INSERTION_SHARE), happens(0.5)
    shapes["length"] = np.where(is_insertion & ~is_forward, 0, lengths[0])
    shapes["other_length"] = np.where(is_insertion & is_forward, 0, lengths[1])

    between = heavy_tailed(tuning.WITHIN_EXPONENT, tuning.FARTHEST)
    beside = (heavy_tailed(tuning.ACROSS_EXPONENT, tuning.FARTHEST) - 1) * random.choice(
        [-1, 1], count
    )
    shapes["offset"] = np.where(kind == WITHIN, between, beside)

    is_aligned = kind == ALIGNED
    aligned = heavy_tailed(tuning.ALIGNED_EXPONENT, tuning.FARTHEST)
    shapes["length"][is_aligned] = aligned[is_aligned]
    shapes["offset"][is_aligned] = 0

    if resize:
        _add_resizing(shapes, random)
    return shapes


def _add_resizing(shapes: Records, random: np.random.Generator) -> None:
    """Let some shapes change a job's time, and some of those do nothing else."""
    chosen = np.flatnonzero(random.random(shapes.size) < tuning.RESIZE_SHARE)
    alone, filling, _ = np.array_split(chosen, 3)
    shapes["resize"][chosen] = STEP
    shapes["resize"][filling] = FILL
    shapes["length"][chosen] = np.maximum(shapes["length"][chosen], 1)
    for field, value in (("kind", WITHIN), ("length", 1), ("other_length", 0), ("offset", 0)):
        shapes[field][alone] = value
    # Half of the steps go all the way to the job's shortest or longest time.
    size = np.minimum(tuning.SMALLEST_STEP ** random.uniform(-1, 1, shapes.size), 1.0)
    shapes["step"] = size * random.choice([-1, 1], shapes.size)


@subroutine
def move_of(draft: Draft, shape: Record, machine: int, first: int, partner: int) -> Move:
    """Fit a shape to the plan, at slot ``first``. One for two machines takes ``partner`` too."""
    queue = draft.queues[machine]
    stop = min(first + shape.length, queue.stop)
    if shape.kind == WITHIN:
        partner = machine
        other_first = max(min(stop + shape.offset, queue.stop - shape.other_length), stop)
        other_stop = min(other_first + shape.other_length, queue.stop)
    else:
        other = draft.queues[partner]
        now = draft.slots[first - 1].end
        if first < queue.stop:
            now = draft.slots[first].end - draft.slots[first].time
        other_first = _place_near(draft, other.first, other.stop, now) + shape.offset
        other_first = min(max(other_first, other.first), other.stop)
        other_stop = min(other_first + shape.other_length, other.stop)
        if shape.kind == ALIGNED:
            other_stop = other.stop
            if stop < queue.stop:
                other_stop = _place_near(draft, other_first, other.stop, draft.slots[stop - 1].end)
    extra_time = 0.0
    if shape.resize != KEEP and first < stop:
        slot = draft.slots[first]
        job = draft.jobs[slot.job]
        extra_time = shape.step * (job.longest - job.shortest)
        if shape.resize == FILL:
            extra_time = span(draft, other_first, other_stop) - span(draft, first, stop)
        extra_time = min(max(extra_time, job.shortest - slot.time), job.longest - slot.time)
    return Move(
        Segment(machine, first, stop), Segment(partner, other_first, other_stop), extra_time
    )


@subroutine
def is_possible(draft: Draft, move: Move) -> bool:
    """Tell whether a move changes anything, and both queues have the room."""
    one, other = move.one, move.other
    length, other_length = one.stop - one.first, other.stop - other.first
    if length + other_length == 0:
        return False
    if one.machine == other.machine:
        is_in_place = one.stop == other.first and min(length, other_length) == 0
        return move.extra_time != 0 or not is_in_place
    queue, other_queue = draft.queues[one.machine], draft.queues[other.machine]
    growth = other_length - length
    fits: bool = queue.stop + growth <= queue.room and other_queue.stop - growth <= other_queue.room
    return fits


@subroutine
def extra_spend(draft: Draft, move: Move) -> float:
    """Return by how much a move raises the cost of the resources."""
    if move.extra_time == 0:
        return 0.0
    spend: float = -move.extra_time * draft.jobs[draft.slots[move.one.first].job].fee
    return spend


@subroutine
def span(draft: Draft, first: int, stop: int) -> float:
    """Return the time from the start of slot ``first`` to the end of the one before ``stop``."""
    if first == stop:
        return 0.0
    time: float = draft.slots[stop - 1].end - draft.slots[first].end + draft.slots[first].time
    return time


@subroutine
def _place_near(draft: Draft, first: int, stop: int, time: float) -> int:
    """Return the first slot in a range whose job has its middle after a time, or else ``stop``."""
    count = stop - first
    while count > 0:  # The two choices compile to no branch, which the processor would misguess.
        half = count // 2
        slot = draft.slots[first + half]
        is_before = slot.end - slot.time / 2 <= time
        first = first + count - half if is_before else first
        count = half
    return signed(first)
