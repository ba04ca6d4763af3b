"""For small problems that HiGHS cannot close: try the orders that could still be better.

At any Lagrange multipliers, each job has a cost in each position, and the sum of those along an
order is a lower bound on that order's true cost. Less the duals of the best assignment, they are
*reduced costs*: 0 or more, and summing to what the order costs above the best bound. So an order
can beat the best plan only if its reduced costs add up to less than the gap.

Those orders are listed, and then priced exactly, the lowest bound first. Each one priced gives new
multipliers, whose bounds rule out many of the others. The lists are capped, so this improves the
plan but proves nothing.
"""

from contextlib import suppress

import numpy as np

from duewindow._errors import NoOptimumError
from duewindow._model.internal import best_resource, times_with
from duewindow._model.result import PROVEN
from duewindow._solvers.positions import tuning
from duewindow._solvers.positions.assignment.hungarian import best_order
from duewindow._solvers.positions.assignment.potentials import bellman_ford
from duewindow._solvers.positions.search.fixed import best_for_order, weights_by_job
from duewindow._solvers.positions.search.relaxation import Relaxation
from duewindow._solvers.positions.weights import Multipliers, constant_term
from duewindow._types import Floats, Indices

LEAST_GAIN = PROVEN / 10  # An order is not priced if it could gain only this share of the cost.


def try_orders(search: Relaxation) -> None:
    """Offer the search every listed order that no bound rules out."""
    positions = np.arange(search.shared.n)
    costs = _costs(search, search.at)
    orders = _enumerate_orders(search, _reduce(costs), search.cost - search.bound)
    bounds = costs[positions, orders].sum(axis=1)
    for _ in range(tuning.MOST_PRICED_ORDERS):
        hopeful = bounds < search.cost * (1 - LEAST_GAIN)
        if not hopeful.any() or search.finished():
            return
        orders, bounds = orders[hopeful], bounds[hopeful]
        best = bounds.argmin()
        bounds[best] = np.inf  # so that it is priced only once
        with suppress(NoOptimumError):
            plan, at = best_for_order(search.jobs, search.shared, orders[best].copy())
            search.offer(plan)
            bounds = np.maximum(bounds, _costs(search, at)[positions, orders].sum(axis=1))


def _costs(search: Relaxation, at: Multipliers) -> Floats:
    """Return each position's cost for each job, less a share of the Lagrangian's constant."""
    jobs, n = search.jobs, search.shared.n
    costs = np.full((n, n), -constant_term(search.shared, at) / n)
    for row, weight in zip(costs, weights_by_job(search.shared, at, np.arange(n)), strict=True):
        resource = best_resource(jobs, np.full(n, weight))
        time_cost = weight * times_with(jobs, resource) if weight else 0.0  # It may last forever.
        row += jobs.resource_cost * resource + time_cost
    return costs


def _reduce(costs: Floats) -> Floats:
    """Return the reduced costs: ``costs`` less the duals of the best assignment."""
    order = best_order(costs)
    reduced: Floats = costs - bellman_ford(costs, order, np.zeros(order.size))
    reduced -= reduced.min(axis=1, keepdims=True)
    return reduced


def _enumerate_orders(search: Relaxation, reduced: Floats, gap: float) -> Indices:
    """Return, one to a row, the orders whose ``reduced`` costs may add up to ``gap`` or less.

    It is a beam search that fills the positions from the least weight up. A partial order is
    bounded by its cost so far, plus each unplaced job's least cost in a position that is left.
    """
    n = len(reduced)
    by_weight = np.argsort(weights_by_job(search.shared, search.at, np.arange(n)), kind="stable")
    # These three have a row for each partial order. At first there is only the empty one.
    orders = np.zeros((1, n), np.int64)
    unplaced = np.ones((1, n), bool)
    spent = np.zeros(1)
    for turn, position in enumerate(by_weight):
        if search.finished():
            return orders[:0]
        least_later = reduced[by_weight[turn + 1 :]].min(axis=0, initial=gap)  # by job
        if_all_later = spent + (unplaced * least_later).sum(axis=1)
        bounds = if_all_later[:, None] + (reduced[position] - least_later)  # by row and next job
        parent, job = np.nonzero(unplaced & (bounds <= gap))
        kept = np.argsort(bounds[parent, job], kind="stable")[: tuning.MOST_LISTED_ORDERS]
        parent, job = parent[kept], job[kept]
        orders, unplaced = orders[parent], unplaced[parent]
        spent = spent[parent] + reduced[position, job]
        orders[:, position] = job
        unplaced[np.arange(job.size), job] = False
    return orders
