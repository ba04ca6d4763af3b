"""The best timing of jobs whose order and resources are settled."""

import math

import numpy as np

from duewindow._errors import OVERFLOW, InputError
from duewindow._model.internal import times_with
from duewindow._model.jobs import AnyJobs
from duewindow._solvers.frames.bisection import bisect_window
from duewindow._solvers.frames.clock import run_clock
from duewindow._solvers.frames.plan import Placement, Plan, net_cost, spend_on
from duewindow._solvers.frames.prices import Columns, Prices
from duewindow._solvers.frames.sweep import new_tails, place_window
from duewindow._types import Floats, Indices


def timed_plan(
    prices: Prices, jobs: AnyJobs, order: Indices, resource: Floats, own: Columns | None = None
) -> Plan:
    """Time an order at least cost. ``own`` holds the prices where jobs do not share them."""
    n = order.size
    time, clock = times_with(jobs, resource), np.empty((n + 1, 2))
    run_clock(order, time, clock)
    if own is None:
        placement = bisect_window(prices, clock[1 - prices.lag : n + 1 - prices.lag])
    else:
        placement = Placement(*place_window(prices, own, order, clock, new_tails(n)))
    spend, cost = spend_on(resource, jobs.resource_cost), net_cost(prices, order, clock, placement)
    if not math.isfinite(cost + spend):
        raise InputError(f"a job lasts so long that {OVERFLOW}")
    return Plan(order, resource, time, spend, cost, prices.unavoidable, prices, clock, placement)
