"""The best resources and timing for a fixed order.

This problem is convex, so the relaxation is exact. At the best multipliers, blending the
resources of the supporting plans gives the optimum, partly compressed jobs included.
"""

from collections.abc import Callable

import numpy as np

from duewindow._model.jobs import AnyJobs
from duewindow._solvers.positions.search.relaxation import first_cut, plan_cut
from duewindow._solvers.positions.tariff import Tariff
from duewindow._solvers.positions.timing import make_plan
from duewindow._solvers.positions.weights import (
    Multipliers,
    lines,
    multiplier_limits,
    ranked_weights,
    rent,
)
from duewindow._solvers.shared.plan import Plan
from duewindow._solvers.shared.planes import Cut, Point, maximise, mixed
from duewindow._solvers.shared.tolerances import FIXED_ORDER_GAP
from duewindow._types import Floats, Indices


def weights_by_job(tariff: Tariff, at: Multipliers, sequence: Indices) -> Floats:
    """Return the weight of each job's position."""
    ranked, positions = ranked_weights(lines(tariff, at), tariff.n)
    weight = np.empty(tariff.n)
    weight[sequence[positions]] = ranked
    return weight


def best_for_order(
    jobs: AnyJobs,
    tariff: Tariff,
    sequence: Indices,
    resource: Floats | None = None,
    give_up: Callable[[], bool] = lambda: False,
) -> tuple[Plan, Multipliers]:
    """Return the cheapest plan with this order (and resources), and its multipliers."""
    best: list[Plan] = []

    def plan_for(chosen: Floats) -> Plan:
        plan = make_plan(tariff, jobs, sequence, chosen)
        if not best or plan.cost < best[0].cost:
            best[:] = [plan]
        return plan

    def oracle(point: Point) -> Cut[Plan]:
        at = Multipliers(*point)
        weight = weights_by_job(tariff, at, sequence)
        chosen = jobs._best_resource(weight) if resource is None else resource
        jobs._check_finite(chosen)
        plan = plan_for(chosen)
        value = float((weight * plan.time).sum()) + plan.spend - rent(tariff, at)
        return plan_cut(tariff, at, value, plan)

    box = multiplier_limits(tariff)
    first = first_cut(oracle, box)
    if not any(box):
        return first.choice, Multipliers()
    avoid_zero = resource is None and jobs._can_last_forever()
    blend, top = maximise(
        oracle, first, box, precision=FIXED_ORDER_GAP, finished=give_up, avoid_zero=avoid_zero
    )
    if resource is None and len(blend) > 1:
        plan_for(mixed(blend, lambda plan: plan.resource))
    return best[0], Multipliers(*top.at)
