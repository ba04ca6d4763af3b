"""The best resources and timing for a fixed order, with one window and prices that all jobs share.

A given window start and a fixed size are priced by Lagrange multipliers. Each position then has a
*weight*, the cost of a time unit there, and each job picks its best resource at its own weight.
Cutting planes search for the multipliers that give the highest bound.

With the order fixed the problem is convex, so that bound is the optimum. Several plans may tie at
the best multipliers, each with too much or too little work before an edge of the window. Mixing
their resources makes the work fit, and gives the best plan, partly compressed jobs included.
"""

from collections.abc import Callable

import numpy as np

from duewindow._model.internal import best_resource, can_last_forever
from duewindow._model.jobs import AnyJobs
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.frames.timing import timed_plan
from duewindow._solvers.positions.search.relaxation import first_cut, plan_cut
from duewindow._solvers.positions.shared_prices import SharedPrices
from duewindow._solvers.positions.weights import (
    Multipliers,
    constant_term,
    lines,
    multiplier_limits,
    ranked_weights,
)
from duewindow._solvers.shared.planes import Cut, Point, maximise, mixed
from duewindow._solvers.shared.tolerances import FIXED_ORDER_GAP
from duewindow._solvers.shared.unbounded import check_finite
from duewindow._types import Floats, Indices


def weights_by_job(shared: SharedPrices, at: Multipliers, sequence: Indices) -> Floats:
    """Return the weight of each job's position."""
    ranked, positions = ranked_weights(lines(shared, at), shared.n)
    weight = np.empty(shared.n)
    weight[sequence[positions]] = ranked
    return weight


def best_for_order(
    jobs: AnyJobs,
    shared: SharedPrices,
    sequence: Indices,
    resource: Floats | None = None,
    give_up: Callable[[], bool] = lambda: False,
) -> tuple[Plan, Multipliers]:
    """Return the cheapest plan with this order, and the multipliers that prove it.

    A given ``resource`` is kept. Once ``give_up`` returns True, the best plan so far is returned.
    """
    best: Plan | None = None

    def plan_for(chosen: Floats) -> Plan:
        """Time the order with these resources, and keep the plan if it is the best."""
        nonlocal best
        plan = timed_plan(shared.prices, jobs, sequence, chosen)
        if best is None or plan.cost < best.cost:
            best = plan
        return plan

    def oracle(point: Point) -> Cut[Plan]:
        """Return the bound for this order at some multipliers, with its slopes."""
        at = Multipliers(*point)
        weight = weights_by_job(shared, at, sequence)
        chosen = best_resource(jobs, weight) if resource is None else resource
        check_finite(jobs, chosen)
        plan = plan_for(chosen)
        value = float((weight * plan.time).sum()) + plan.spend - constant_term(shared, at)
        return plan_cut(shared, at, value, plan)

    box = multiplier_limits(shared)
    first = first_cut(oracle, box)
    if not any(box):  # There is no constraint to price.
        return first.choice, Multipliers()
    avoid_zero = resource is None and can_last_forever(jobs)
    mix, top = maximise(
        oracle, first, box, precision=FIXED_ORDER_GAP, finished=give_up, avoid_zero=avoid_zero
    )
    if resource is None and len(mix) > 1:
        plan_for(mixed(mix, lambda plan: plan.resource))
    assert best is not None
    return best, Multipliers(*top.at)
