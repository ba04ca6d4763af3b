"""Place the window for a fixed order in O(log² n) time, where all jobs share their prices.

The jobs run back to back, and times are *moments* on the work clock: the work done so far, as a
float and its rounding error. A job's *point* is the moment that is held against the window, its
completion or its start. Each job pays α for a time unit until it completes, β for one of earliness,
and γ for one of tardiness.

The unknown is the moment at which the window opens. If its start is ours to choose, that is the
start itself. If its start is given, opening later on the work clock means beginning the work
sooner. Either way the cost is convex in that moment, with a kink wherever an edge of the window
meets a job's point. So a binary search finds the first kink after which the cost no longer falls.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.frames.clock import Moment, after, between, reading
from duewindow._solvers.frames.plan import Placement
from duewindow._solvers.frames.prices import GAMMA, Prices
from duewindow._types import Floats

ZERO = (0.0, 0.0)  # the moment at which work begins
FIRST_STEP = 1 << 26  # of a binary search over the jobs; more than a problem may have


class _Slopes(NamedTuple):
    """What opening the window one time unit later does to the cost."""

    drift: float  # whatever the jobs' state: the start price, or the gain of less idle time
    earliness: float  # for each early job
    tardiness: float  # saved for each late job
    most_saved: float  # a chosen end moves on by itself, so lateness saves no more than its price


def bisect_window(prices: Prices, points: Floats) -> Placement:
    """Open the window where its cost stops falling, and then close it.

    ``points`` holds the jobs' points in their order, one moment to a row.
    """
    n = len(points)
    alpha, beta, gamma = prices.by_job[0, : GAMMA + 1].tolist()
    gamma = min(gamma, prices.delay_price)  # A late job may buy a later due date instead.
    if prices.start_given:  # Opening later on the work clock starts work sooner, but not before 0.
        drift = -(alpha * n + prices.makespan)
        latest = prices.start
    else:
        drift = prices.start_price
        latest = math.inf
    slopes = _Slopes(drift, beta, gamma, math.inf if prices.size_given else prices.size_price)
    opens, closes = _best_opening(points, slopes, latest, prices.size)
    if not prices.size_given and gamma * n > prices.size_price:
        # Stretch it until the jobs still late cost no more than the stretching does.
        late = min(int(prices.size_price / gamma), n - 1)
        value, error = points[n - 1 - late].tolist()  # the point of the last job on time
        closes = max(opens, (value, error))
    return Placement(opens, closes, 0)  # With shared prices, no job runs before the idle time.


@lean_kernel
def _best_opening(
    points: Floats, slopes: _Slopes, latest: float, size: float
) -> tuple[Moment, Moment]:
    """Return both edges of the window at the first kink after which the cost no longer falls.

    It opens between 0 and ``latest`` on the work clock, and is ``size`` long. The kinks at which a
    point meets the opening edge are in order, and so are those of the closing edge. Each kind gets
    a binary search, and the earlier answer wins.
    """
    opens, closes = (latest, 0.0), (latest + size, 0.0)  # the answer if the cost falls throughout
    if latest < np.inf:
        closes = after(opens, size)
    # Ties go to the earliest promise, or under a given start to the earliest work.
    stop_on_ties = latest == np.inf
    if _stops_falling(points, slopes, ZERO, (size, 0.0), stop_on_ties):
        return ZERO, (size, 0.0)
    for offset in (0.0, size):  # from the opening to the edge that the point meets
        low, high = 0, len(points)
        while low < high:
            middle = (low + high) >> 1
            point = reading(points, middle)
            trial_opens, trial_closes = after(point, -offset), after(point, size - offset)
            if between(ZERO, trial_opens) >= 0.0 and _stops_falling(
                points, slopes, trial_opens, trial_closes, stop_on_ties
            ):
                high = middle
                if between(trial_opens, opens) > 0.0:
                    opens, closes = trial_opens, trial_closes
            else:
                low = middle + 1
    return opens, closes


@lean_kernel
def _stops_falling(
    points: Floats, slopes: _Slopes, opens: Moment, closes: Moment, on_ties: bool
) -> bool:
    """Tell whether the cost rises as this window opens later, or ``on_ties`` stays level."""
    # Two binary searches, side by side, count the points up to each edge.
    early = not_late = 0
    step = FIRST_STEP
    while step:
        trial = early + step
        if trial <= len(points) and between(reading(points, trial - 1), opens) >= 0:
            early = trial
        trial = not_late + step
        if trial <= len(points) and between(reading(points, trial - 1), closes) >= 0:
            not_late = trial
        step >>= 1
    saved = min(slopes.tardiness * (len(points) - not_late), slopes.most_saved)
    slope = slopes.drift + slopes.earliness * early - saved
    return slope > 0.0 or (slope == 0.0 and on_ties)
