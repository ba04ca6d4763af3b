"""The running minimum of falling line segments, for the dynamic programme in `subsets.py`.

Each segment gives the cost of some plans as a function of when they end, and never rises. The
least cost of being done *by* time t is the least value of any segment up to t. That function is
piecewise linear too, and may jump down. One sweep through time writes it out as *pieces*, each of
which holds until the next begins.
"""

import numpy as np

from duewindow._jit import kernel, signed, subroutine
from duewindow._types import Floats, Indices
from duewindow._verify.dates import ON_EDGE

# The columns of a table of pieces: when one begins, and its cost and slope there.
TIME, COST, SLOPE = range(3)
PIECE_WIDTH = 3
# A segment has those three, and the time at which it ends.
LAST_TIME = 3
SEGMENT_WIDTH = 4

NO_ROOM = -1  # in place of a count of pieces
NO_SEGMENT = -1


@kernel
def running_minimum(segments: Floats, pieces: Floats) -> int:
    """Write the segments' running minimum to ``pieces``. Return their count, or `NO_ROOM`."""
    by_time = np.argsort(segments[:, TIME])
    lowest = segments[:, COST] + segments[:, SLOPE] * (segments[:, LAST_TIME] - segments[:, TIME])
    active = np.empty(
        len(segments), np.int64
    )  # The segments that have begun, and can still matter.
    begun = active_count = 0
    count = signed(0)
    level = np.inf  # The least cost of the segments that have ended.
    now = segments[by_time[0], TIME] if by_time.size else np.inf
    while now < np.inf:
        # Take in the segments that have begun, and pass over those that cannot beat the level.
        while begun < by_time.size and (
            segments[by_time[begun], TIME] <= now or lowest[by_time[begun]] >= level
        ):
            active[active_count] = by_time[begun]
            active_count += 1
            begun += 1
        # Drop those that have ended or cannot matter, and find when the next begins or ends.
        until = segments[by_time[begun], TIME] if begun < by_time.size else np.inf
        kept = 0
        for segment in active[:active_count]:
            if segments[segment, LAST_TIME] <= now:
                level = min(level, lowest[segment])
            elif lowest[segment] < level:
                active[kept] = segment
                kept += 1
                until = min(until, segments[segment, LAST_TIME])
        active_count = kept
        count = _follow_lowest(segments, active[:active_count], level, now, until, pieces, count)
        if count == NO_ROOM:
            break
        now = until
    return count


@subroutine
def _follow_lowest(
    segments: Floats,
    active: Indices,
    level: float,
    now: float,
    until: float,
    pieces: Floats,
    count: int,
) -> int:
    """Append the least of the level and the active segments, from ``now`` to ``until``.

    No segment begins or ends in between, so only a steeper one can take over from the lowest.
    ``count`` pieces are written already. Return the new count, or `NO_ROOM`.
    """
    cost, slope = level, 0.0
    for segment in active:
        here = segments[segment, COST] + segments[segment, SLOPE] * (now - segments[segment, TIME])
        if here < cost:
            cost, slope = here, segments[segment, SLOPE]
    while True:
        if count and pieces[count - 1, TIME] == now:  # The last piece has no length.
            count -= 1
        is_new = count == 0 or pieces[count - 1, SLOPE] != slope
        if not is_new:  # The last piece can go on, unless the cost has jumped.
            continued = pieces[count - 1, COST] + slope * (now - pieces[count - 1, TIME])
            is_new = abs(continued - cost) > ON_EDGE * abs(cost)
        if is_new:
            if count == len(pieces):
                return NO_ROOM
            pieces[count, TIME] = now
            pieces[count, COST] = cost
            pieces[count, SLOPE] = slope
            count += 1

        first_crossing = until
        successor = NO_SEGMENT
        for segment in active:
            its_slope = segments[segment, SLOPE]
            if its_slope < slope:
                above = segments[segment, COST] + its_slope * (now - segments[segment, TIME]) - cost
                crossing = now + above / (slope - its_slope)
                if crossing < first_crossing:
                    first_crossing = max(crossing, now)
                    successor = segment
        if successor == NO_SEGMENT:
            return count
        now = first_crossing
        slope = segments[successor, SLOPE]
        cost = segments[successor, COST] + slope * (now - segments[successor, TIME])
