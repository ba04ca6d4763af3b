"""The best timing on one machine, for jobs whose order and resources are settled.

The jobs' lengths are then known, and so is the *work clock*: the work done before each position.
All that is left is where the one window lies on that clock, which also settles any idle time.
Prices that all jobs share make the cost convex in that, so bisection finds the best place. Prices
by job, and lump sums, need a sweep. Every solver of one window times its orders here.
"""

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
    """Return the cheapest plan with this order, and this resource for each job.

    ``own`` holds the jobs' prices where they do not share them.
    """
    n = order.size
    time = times_with(jobs, resource)
    clock = np.empty((n + 1, 2))  # Each reading is a value and its rounding error.
    run_clock(order, time, clock)
    if own is None:
        starts_or_ends = clock[:n] if prices.lag else clock[1:]  # what is held against the window
        placement = bisect_window(prices, starts_or_ends)
    else:
        placement = Placement(*place_window(prices, own, order, clock, new_tails(n)))
    spend = spend_on(resource, jobs.resource_cost)
    cost = net_cost(prices, order, clock, placement)
    if not math.isfinite(cost + spend):
        raise InputError(f"a job lasts so long that {OVERFLOW}")
    return Plan(order, resource, time, spend, cost, prices.unavoidable, prices, clock, placement)
