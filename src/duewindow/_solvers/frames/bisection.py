"""Place the window in O(log² n) time, where all jobs share their prices.

The cost is convex in the moment at which the window opens on the work clock, with a kink
wherever an edge of the window meets a job's point. So a binary search finds the best.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.frames.clock import Moment, after, between, reading
from duewindow._solvers.frames.plan import Placement
from duewindow._solvers.frames.prices import GAMMA, Prices
from duewindow._types import Floats

ZERO = (0.0, 0.0)


class _Slopes(NamedTuple):
    """What opening the window one time unit later does to the cost."""

    drift: float  # whatever the jobs' state: the start price, or the gain of less idle time
    earliness: float  # for each early job
    tardiness: float  # saved for each late job
    most_saved: float  # a chosen end moves on by itself, so lateness saves no more than its price


def bisect_window(prices: Prices, points: Floats) -> Placement:
    """Open the window where its cost stops falling, and then close it."""
    alpha, beta, gamma = prices.by_job[0, : GAMMA + 1].tolist()
    n, gamma = len(points), min(gamma, prices.delay_price)
    drift, latest = prices.start_price, math.inf
    if prices.start_given:  # Opening later on the work clock starts work sooner, but not before 0.
        drift, latest = -(alpha * n + prices.makespan), prices.start
    slopes = _Slopes(drift, beta, gamma, math.inf if prices.size_given else prices.size_price)
    opens, closes = _best_opening(points, slopes, latest, prices.size)
    if not prices.size_given and gamma * n > prices.size_price:
        # Stretch it until the jobs still late cost no more than the stretching does.
        late = min(int(prices.size_price / gamma), n - 1)
        last_on_time = points[n - 1 - late].tolist()
        closes = max(opens, (last_on_time[0], last_on_time[1]))
    return Placement(opens, closes, 0)


@lean_kernel
def _best_opening(
    points: Floats, slopes: _Slopes, latest: float, size: float
) -> tuple[Moment, Moment]:
    """Return both edges at the first kink after which the cost no longer falls."""
    opens, closes = (latest, 0.0), (latest + size, 0.0)
    if latest < np.inf:
        closes = after(opens, size)
    # Ties go to the earliest promise, or under a given start to the earliest work.
    stop_on_ties = latest == np.inf
    if _stops_falling(points, slopes, ZERO, (size, 0.0), stop_on_ties):
        return ZERO, (size, 0.0)
    for lead in (0.0, size):  # The point meets the opening edge, and then the closing one.
        low, high = 0, len(points)
        while low < high:
            middle = (low + high) >> 1
            point = reading(points, middle)
            first, last = after(point, -lead), after(point, size - lead)
            if between(ZERO, first) >= 0.0 and _stops_falling(
                points, slopes, first, last, stop_on_ties
            ):
                high = middle
                if between(first, opens) > 0.0:
                    opens, closes = first, last
            else:
                low = middle + 1
    return opens, closes


@lean_kernel
def _stops_falling(
    points: Floats, slopes: _Slopes, opens: Moment, closes: Moment, on_ties: bool
) -> bool:
    early = not_late = 0
    step = 1 << 26  # Above the most jobs. Two binary searches count the points up to each edge.
    while step:
        if early + step <= len(points) and between(reading(points, early + step - 1), opens) >= 0:
            early += step
        ahead = not_late + step
        if ahead <= len(points) and between(reading(points, ahead - 1), closes) >= 0:
            not_late = ahead
        step >>= 1
    saved = min(slopes.tardiness * (len(points) - not_late), slopes.most_saved)
    slope = slopes.drift + slopes.earliness * early - saved
    return slope > 0.0 or (slope == 0.0 and on_ties)
