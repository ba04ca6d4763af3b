"""The best resources and timing for a fixed order.

This problem is convex, so the relaxation is exact. At the best multipliers, blending the
resources of the supporting plans gives the optimum, partly compressed jobs included.
"""

from collections.abc import Callable

import numpy as np

from duewindow._model.jobs import AnyJobs
from duewindow._model.windows.rule import Tariff
from duewindow._solvers.positions.search.relaxation import first_cut
from duewindow._solvers.positions.timing import Plan, make_plan
from duewindow._solvers.positions.weights import (
    Multipliers,
    constant,
    lines,
    multiplier_limits,
    ranked_weights,
)
from duewindow._solvers.shared.planes import Cut, maximise
from duewindow._types import Floats, Indices

PRECISION = 1e-14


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
        plan = make_plan(tariff, sequence, chosen, jobs._times(chosen), jobs.resource_cost)
        if not best or plan.cost < best[0].cost:
            best[:] = [plan]
        return plan

    def oracle(at: Multipliers) -> Cut:
        weight = weights_by_job(tariff, at, sequence)
        chosen = jobs._best_resource(weight) if resource is None else resource
        jobs._check_finite(chosen)
        plan = plan_for(chosen)
        value = constant(tariff, at) + float((weight * plan.time).sum()) + plan.spend
        return Cut(tariff, at, value, plan)

    limits = multiplier_limits(tariff)
    first = first_cut(oracle, limits)
    if not any(limits):
        return first.plan, first.at
    avoid_zero = resource is None and jobs._can_last_forever()
    blend = maximise(
        oracle, first, limits, precision=PRECISION, finished=give_up, avoid_zero=avoid_zero
    )
    if resource is None and len(blend) > 1:
        options = np.array([cut.plan.resource for _, cut in blend])
        mixed = np.array([share for share, _ in blend]) @ options
        plan_for(np.clip(mixed, options.min(axis=0), options.max(axis=0)))
    return best[0], max((cut for _, cut in blend), key=lambda cut: cut.value).at
