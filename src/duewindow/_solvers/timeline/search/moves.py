"""The search's one move, and how it is drawn at random.

A move exchanges two *segments* of consecutive jobs, on one machine or on two. Either may be empty,
so it covers moving a job or a batch, swapping two jobs, and exchanging two machines' tails. The
first job of the first segment may also get a new processing time.

Most good moves are small, and keep jobs near their present times. So a move is drawn as a *shape*:
the segments' lengths, and how far apart they lie. Shapes come from a table that NumPy fills once.
Where there are setups, a shape may stretch its segments to the edges of *batches*, which are runs
of jobs of one family.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from duewindow._jit import signed, subroutine
from duewindow._solvers.timeline.jobs import Record, Records, record_type
from duewindow._solvers.timeline.search import tuning
from duewindow._solvers.timeline.search.draft import Draft
from duewindow._solvers.timeline.search.plant import (
    NOBODY,
    batch_edge,
    has_plant,
    may_all_run,
    nearest_of_family,
    on_clock_of,
    quickest_cut,
    range_of,
    setup_of,
)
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


SHAPE = record_type(
    whole="kind length other_length offset resize batches seeks_family", real="step"
)

# The kinds of shape.
WITHIN = 0  # on one machine, with `offset` jobs between the segments
ACROSS = 1  # on two machines: the other segment begins `offset` jobs from the same time
ALIGNED = 2  # on two machines: the segments begin at about the same time, and end so too
ADJACENT = 3  # on one machine, side by side, and cut where that adds least setup time

# What becomes of the first job's time.
KEEP = 0
STEP = 1  # It changes by `step` times its range.
FILL = 2  # It changes so that the two segments are equally long, and nothing else shifts.

# The bits of `batches`: which edges of the two segments move outward to the edge of a batch.
ONE_FIRST, ONE_STOP, OTHER_FIRST, OTHER_STOP = 1, 2, 4, 8
ALL_EDGES = 15


@cache
def shapes_for(
    *, across: bool, resize: bool, setups: bool, batches: bool, long_queues: bool
) -> Records:
    """Return a table in which each shape is as frequent as it should be tried."""
    random, count = np.random.default_rng(0), tuning.SHAPES
    shapes = np.zeros(count, SHAPE)

    def heavy_tailed(exponent: float, most: int) -> Indices:
        """Draw from 1 up, with a chance of k^−exponent to reach k."""
        return np.minimum((1 - random.random(count)) ** (-1 / exponent), most).astype(np.int64)

    def happens(chance: float) -> np.typing.NDArray[np.bool_]:
        return random.random(count) < chance

    aligned_share = tuning.BATCHED_ALIGNED_SHARE if batches else tuning.ALIGNED_SHARE
    kind = np.where(happens(aligned_share), ALIGNED, ACROSS)
    shapes["kind"] = kind = np.where(happens(tuning.ACROSS_SHARE if across else 0), kind, WITHIN)

    exponent = (
        tuning.UNBATCHED_LENGTH_EXPONENT if setups and not batches else tuning.LENGTH_EXPONENT
    )
    lengths = [heavy_tailed(exponent, tuning.LONGEST_SEGMENT) for _ in range(2)]
    is_insertion, is_forward = happens(tuning.INSERTION_SHARE), happens(0.5)
    if long_queues:  # Few moves are tried for each job, so they are the likeliest to gain.
        lengths = [np.ones(count, np.int64)] * 2
        is_insertion = happens(tuning.LONG_QUEUE_INSERTION_SHARE)
    shapes["length"] = np.where(is_insertion & ~is_forward, 0, lengths[0])
    shapes["other_length"] = np.where(is_insertion & is_forward, 0, lengths[1])

    between = heavy_tailed(tuning.WITHIN_EXPONENT, tuning.FARTHEST)
    if long_queues:
        between = heavy_tailed(tuning.LONG_QUEUE_EXPONENT, tuning.LONG_QUEUE_REACH)
    beside = (heavy_tailed(tuning.ACROSS_EXPONENT, tuning.FARTHEST) - 1) * random.choice(
        [-1, 1], count
    )
    shapes["offset"] = np.where(kind == WITHIN, between, beside)

    is_aligned = kind == ALIGNED
    aligned = heavy_tailed(tuning.ALIGNED_EXPONENT, tuning.FARTHEST)
    shapes["length"][is_aligned] = aligned[is_aligned]
    shapes["offset"][is_aligned] = 0

    if batches:
        shapes["step"] = random.choice([-1, 1], count)
        edges = np.where(happens(0.5), ALL_EDGES, random.integers(1, ALL_EDGES, count))
        shapes["batches"] = np.where(happens(tuning.BATCH_SHARE), edges, 0)
        shapes["seeks_family"] = happens(tuning.FAMILY_SHARE) & ~is_aligned
    elif setups:
        is_adjacent = happens(tuning.ADJACENT_SHARE)
        shapes["kind"][is_adjacent] = ADJACENT
        for field in ("length", "other_length", "offset"):
            shapes[field][is_adjacent] = heavy_tailed(tuning.CUT_EXPONENT, tuning.FARTHEST)[
                is_adjacent
            ]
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
    shapes["batches"][alone] = shapes["seeks_family"][alone] = 0
    # Half of the steps go all the way to the job's shortest or longest time.
    size = np.minimum(tuning.SMALLEST_STEP ** random.uniform(-1, 1, shapes.size), 1.0)
    shapes["step"] = size * random.choice([-1, 1], shapes.size)


@subroutine
def move_of(draft: Draft, shape: Record, machine: int, first: int, partner: int) -> Move:
    """Fit a shape to the plan, at slot ``first``. One for two machines takes ``partner`` too."""
    if has_plant(draft.plant) and shape.kind == ADJACENT:
        return _adjacent(draft, shape, machine, first)
    queue = draft.queues[machine]
    one = Segment(machine, first, min(first + shape.length, queue.stop))
    one = _stretched(draft, one, queue.first, shape.batches & ONE_FIRST, shape.batches & ONE_STOP)
    if shape.kind == WITHIN:
        lowest = one.stop
        first = max(min(one.stop + shape.offset, queue.stop - shape.other_length), one.stop)
        other = Segment(machine, first, min(first + shape.other_length, queue.stop))
    else:
        lowest = draft.queues[partner].first
        other = _segment_beside(draft, shape, one, partner)
    if has_plant(draft.plant) and shape.seeks_family and one.first < queue.stop:
        j, stop = draft.slots[one.first].job, draft.queues[other.machine].stop
        first = nearest_of_family(draft.plant, draft.slots, j, other.first, lowest, stop)
        if shape.other_length == 0 and shape.step > 0 and first < stop:
            first += 1  # A job may join its family after that one as well as before.
        other = Segment(other.machine, first, min(first + shape.other_length, stop))
    other = _stretched(
        draft, other, lowest, shape.batches & OTHER_FIRST, shape.batches & OTHER_STOP
    )

    extra_time = 0.0
    # A time unit is not the same on two machines of a plant.
    may_resize = shape.kind == WITHIN or not has_plant(draft.plant)
    if shape.resize != KEEP and one.first < one.stop and may_resize:
        slot = draft.slots[one.first]
        shortest, longest, _ = range_of(draft.plant, draft.jobs, machine, slot.job)
        extra_time = shape.step * (longest - shortest)
        if shape.resize == FILL:
            extra_time = span(draft, other.first, other.stop) - span(draft, one.first, one.stop)
        time = slot.time - setup_of(draft.plant, slot)
        extra_time = min(max(extra_time, shortest - time), longest - time)
    return Move(one, other, extra_time)


@subroutine
def _adjacent(draft: Draft, shape: Record, machine: int, first: int) -> Move:
    """Exchange two neighbouring segments from a slot on, whose new setups are short.

    Such a move has three new setups. At random cuts, all three would hardly ever be good.
    """
    slots, stop = draft.slots, draft.queues[machine].stop
    if first + 2 > stop:
        return Move(Segment(machine, first, first), Segment(machine, first, first), 0.0)
    lowest = first + 1 + (shape.length - 1) % (stop - first - 1)
    highest = min(lowest + 1 + shape.offset % tuning.CUT_REACH, stop)
    middle = quickest_cut(
        draft.plant, slots, machine, (slots[first - 1].job, signed(NOBODY)), lowest, highest
    )
    lowest = middle + 1 + (shape.other_length - 1) % (stop - middle)
    highest = min(lowest + tuning.CUT_REACH, stop)
    last = quickest_cut(
        draft.plant, slots, machine, (slots[middle - 1].job, slots[first].job), lowest, highest
    )
    draft.totals[0].work += tuning.CUT_REACH // 2
    return Move(Segment(machine, first, middle), Segment(machine, middle, last), 0.0)


@subroutine
def _segment_beside(draft: Draft, shape: Record, one: Segment, partner: int) -> Segment:
    """Return the segment on another machine that begins at about the same time as this one."""
    queue, other = draft.queues[one.machine], draft.queues[partner]
    now = draft.slots[one.first - 1].end
    if one.first < queue.stop:
        now = draft.slots[one.first].end - draft.slots[one.first].time
    now = on_clock_of(draft.plant, one.machine, partner, now)
    first = _place_near(draft, other.first, other.stop, now) + shape.offset
    first = min(max(first, other.first), other.stop)
    stop = min(first + shape.other_length, other.stop)
    if shape.kind == ALIGNED:
        stop = other.stop
        if one.stop < queue.stop:
            then = on_clock_of(draft.plant, one.machine, partner, draft.slots[one.stop - 1].end)
            stop = _place_near(draft, first, other.stop, then)
    return Segment(partner, first, stop)


@subroutine
def _stretched(draft: Draft, segment: Segment, lowest: int, at_first: int, at_stop: int) -> Segment:
    """Move a segment's edges outward to those of batches, where the last two say so.

    It begins no sooner than at the slot ``lowest``. An empty one stays empty.
    """
    machine, first, stop = segment
    if not has_plant(draft.plant):
        return segment
    if at_stop:
        stop = batch_edge(draft.plant, draft.slots, stop, draft.queues[machine].stop)
    if first == segment.stop:
        first = stop
    elif at_first:
        first = batch_edge(draft.plant, draft.slots, first, lowest)
    return Segment(machine, first, stop)


@subroutine
def is_possible(draft: Draft, move: Move) -> bool:
    """Tell whether a move changes anything, and both machines can take their new jobs."""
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
    return (
        fits
        and may_all_run(draft.plant, draft.slots, one.first, one.stop, other.machine)
        and may_all_run(draft.plant, draft.slots, other.first, other.stop, one.machine)
    )


@subroutine
def extra_spend(draft: Draft, move: Move) -> float:
    """Return by how much a move raises the cost of the resources."""
    if move.extra_time == 0:
        return 0.0
    _, _, fee = range_of(draft.plant, draft.jobs, move.one.machine, draft.slots[move.one.first].job)
    return -move.extra_time * fee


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
