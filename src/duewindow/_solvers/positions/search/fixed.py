"""The best resources and timing for a fixed order.

This problem is convex, so the relaxation is exact. At the best multipliers, combining the
resources of the supporting plans gives the optimum, partly compressed jobs included.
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
    """Return the cheapest plan with this order (and resources), and its multipliers."""
    best: list[Plan] = []

    def plan_for(chosen: Floats) -> Plan:
        plan = timed_plan(shared.prices, jobs, sequence, chosen)
        if not best or plan.cost < best[0].cost:
            best[:] = [plan]
        return plan

    def oracle(point: Point) -> Cut[Plan]:
        at = Multipliers(*point)
        weight = weights_by_job(shared, at, sequence)
        chosen = best_resource(jobs, weight) if resource is None else resource
        check_finite(jobs, chosen)
        plan = plan_for(chosen)
        value = float((weight * plan.time).sum()) + plan.spend - constant_term(shared, at)
        return plan_cut(shared, at, value, plan)

    box = multiplier_limits(shared)
    first = first_cut(oracle, box)
    if not any(box):
        return first.choice, Multipliers()
    avoid_zero = resource is None and can_last_forever(jobs)
    mix, top = maximise(
        oracle, first, box, precision=FIXED_ORDER_GAP, finished=give_up, avoid_zero=avoid_zero
    )
    if resource is None and len(mix) > 1:
        plan_for(mixed(mix, lambda plan: plan.resource))
    return best[0], Multipliers(*top.at)
