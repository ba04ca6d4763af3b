"""The best start and window for jobs whose order and times are settled.

The cost is convex in the moment at which the window opens on the work clock, with a kink
wherever an edge of the window meets a job's point. So a binary search finds the best.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._model.jobs import AnyJobs
from duewindow._solvers.positions.tariff import Tariff
from duewindow._solvers.shared.clock import Moment, after, between, reading, run_clock
from duewindow._solvers.shared.plan import Placement, Plan, priced_plan
from duewindow._types import Floats, Indices

ZERO = (0.0, 0.0)


class _Slopes(NamedTuple):
    """What opening the window one time unit later does to the cost."""

    drift: float  # whatever the jobs' state: the start price, or the gain of less idle time
    earliness: float  # for each early job
    tardiness: float  # saved for each late job
    most_saved: float  # a chosen end moves on by itself, so lateness saves no more than its price


def make_plan(tariff: Tariff, jobs: AnyJobs, sequence: Indices, resource: Floats) -> Plan:
    """Time a sequence at least cost."""
    time, clock = jobs._times(resource), np.empty((tariff.n + 1, 2))
    run_clock(sequence, time, clock)
    placement = _place_window(tariff, clock[1 - tariff.lag : tariff.n + 1 - tariff.lag])
    return priced_plan(
        tariff.prices, sequence, resource, time, jobs.resource_cost, clock, placement
    )


def _place_window(tariff: Tariff, points: Floats) -> Placement:
    """Open the window where its cost stops falling, and then close it."""
    n, size, gamma = tariff.n, tariff.size, tariff.tardiness
    if tariff.start is None:
        drift, latest = tariff.start_price, math.inf
    else:  # Opening later on the work clock means starting work sooner, but not before 0.
        drift, latest = -(tariff.completion * n + tariff.makespan), tariff.start
    most_saved = tariff.size_price if size is None else math.inf
    slopes = _Slopes(drift, tariff.earliness, gamma, most_saved)
    opens, closes = _best_opening(points, slopes, latest, size or 0.0)
    if size is None and gamma * n > tariff.size_price:
        # Stretch it until the jobs still late cost no more than the stretching does.
        late = min(int(tariff.size_price / gamma), n - 1)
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
