"""The best start and window for jobs whose order and times are settled.

Times here count from the start of the first job, so a late window costs no digits.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._errors import OVERFLOW, InputError
from duewindow._jit import kernel, unsigned
from duewindow._model.windows.rule import Tariff, Timing
from duewindow._types import Floats, Ids, Indices


class Plan(NamedTuple):
    """An order and resources, with their best timing and what all that costs."""

    sequence: Indices
    resource: Floats  # by job
    time: Floats  # by job
    spend: float  # the cost of the resources
    clock: Floats  # the work done before each position, and after the last
    opens: float
    closes: float
    cost: float


def make_plan(
    tariff: Tariff, sequence: Indices, resource: Floats, time: Floats, resource_cost: Floats
) -> Plan:
    """Time a sequence at least cost."""
    n, alpha, theta, beta, gamma, start_price, size_price, start, size, lag = tariff
    clock = np.empty(n + 1)
    _run_clock(sequence, time, clock)
    points = clock[1 - lag : n + 1 - lag]
    slopes = (start_price if start is None else -(alpha * n + theta), beta, gamma, size_price)
    opens, closes = _place_window(
        points, slopes, math.inf if start is None else start, -1.0 if size is None else size
    )
    flow, early, tardy, spend = _totals(clock, lag, opens, closes, resource, resource_cost)
    delay = 0.0 if start is None else start - opens
    cost = (
        alpha * (flow + n * delay)
        + theta * (float(clock[n]) + delay)
        + (beta * early + gamma * tardy + spend)
        + start_price * (opens if start is None else start)
        + size_price * (closes - opens if size is None else size)
    )
    if not math.isfinite(cost):
        raise InputError(f"a job lasts so long that {OVERFLOW}")
    return Plan(sequence, resource, time, spend, clock, opens, closes, cost)


def timetable(tariff: Tariff, plan: Plan) -> tuple[Floats, Timing]:
    """Return each job's start, and the rest of the timing, in real time."""
    n = tariff.n
    delay = 0.0 if tariff.start is None else tariff.start - plan.opens
    columns = (np.empty(n), np.empty(n), np.empty(n), np.empty(n))
    _spread(plan, delay, tariff.lag, np.empty(n, np.uint32), columns)
    opens = plan.opens if tariff.start is None else tariff.start
    size = plan.closes - plan.opens if tariff.size is None else tariff.size
    closes = opens + size if tariff.size or not size else max(opens, delay + plan.closes)
    return columns[0], Timing(opens, closes, size, plan.time, *columns[1:])


@kernel
def _run_clock(sequence: Indices, time: Floats, clock: Floats) -> None:
    """Sum with the rounding error carried along: plain sums drift by 1e-9 over 1e7 jobs."""
    for i in range(sequence.size):
        clock[i + 1] = time[unsigned(sequence[i])]
    clock[0] = total = error = 0.0
    for i in range(1, clock.size):
        new = total + clock[i]
        part = new - total
        error += (total - (new - part)) + (clock[i] - part)
        total = new
        clock[i] = total + error


@kernel
def _place_window(
    points: Floats, slopes: tuple[float, float, float, float], latest: float, size: float
) -> tuple[float, float]:
    """Open the window, no later than ``latest``, where its cost stops falling.

    The cost is convex in the opening time, with a kink wherever an edge of the window
    meets a point. A negative ``size`` is ours to choose. Ties go to the earliest promise,
    or for a given start to the earliest work.
    """
    drift, beta, gamma, size_price = slopes
    n, width = points.size, max(size, 0.0)
    opens, closes = latest, latest + width
    for edge in range(2):
        low, high = -1, n  # -1 stands for opening at 0.
        while low < high:
            middle = (low + high) >> 1
            point = points[middle] if middle >= 0 else edge * width
            first, last = point - edge * width, point + (1 - edge) * width
            relief = gamma * (n - int(np.searchsorted(points, last, side="right")))
            if size < 0.0:
                relief = min(relief, size_price)
            slope = drift + beta * int(np.searchsorted(points, first, side="right")) - relief
            if first >= 0.0 and (slope > 0.0 or (slope == 0.0 and latest == np.inf)):
                high = middle
                if first < opens:
                    opens, closes = first, last
            else:
                low = middle + 1
    if size < 0.0 and gamma * n > size_price:
        tardy = min(int(size_price / gamma), n - 1)
        closes = max(opens, points[n - 1 - tardy])
    return opens, closes


@kernel
def _totals(
    clock: Floats, lag: int, opens: float, closes: float, resource: Floats, resource_cost: Floats
) -> tuple[float, float, float, float]:
    """Sum completion, earliness, tardiness and resource cost, in blocks to limit rounding."""
    flow = early = tardy = spend = 0.0
    for begin in range(0, resource.size, 1024):
        a = b = c = d = 0.0
        for i in range(begin, min(begin + 1024, resource.size)):
            point = clock[unsigned(i + 1 - lag)]
            a += clock[unsigned(i + 1)]
            b += max(opens - point, 0.0)
            c += max(point - closes, 0.0)
            d += resource[unsigned(i)] * resource_cost[unsigned(i)]
        flow, early, tardy, spend = flow + a, early + b, tardy + c, spend + d
    return flow, early, tardy, spend


@kernel
def _spread(
    plan: Plan, delay: float, lag: int, position: Ids, out: tuple[Floats, Floats, Floats, Floats]
) -> None:
    start, completion, earliness, tardiness = out
    sequence, clock = plan.sequence, plan.clock
    for i in range(sequence.size):
        position[unsigned(sequence[i])] = i
    for j in range(sequence.size):
        start[j], completion[j] = clock[position[j]], clock[position[j] + 1]
    for j in range(sequence.size):
        point = start[j] if lag else completion[j]
        earliness[j], tardiness[j] = max(plan.opens - point, 0.0), max(point - plan.closes, 0.0)
        start[j] += delay
        completion[j] += delay
