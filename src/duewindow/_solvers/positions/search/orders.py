"""For small problems that HiGHS cannot close: try the orders that could still be better.

An order can beat the best plan only if its reduced costs add up to less than the gap. Those
orders are listed, and each one priced gives multipliers that rule out many of the others.
"""

from contextlib import suppress

import numpy as np

from duewindow._errors import NoOptimumError
from duewindow._model.internal import best_resource, times_with
from duewindow._model.result import PROVEN
from duewindow._solvers.positions.assignment.hungarian import best_order
from duewindow._solvers.positions.assignment.potentials import bellman_ford
from duewindow._solvers.positions.search.fixed import best_for_order, weights_by_job
from duewindow._solvers.positions.search.relaxation import Relaxation
from duewindow._solvers.positions.weights import Multipliers, constant_term
from duewindow._types import Floats, Indices

MAX_LISTED = 50_000  # Past these limits, the most promising are kept.
MAX_PRICED = 100


def try_orders(search: Relaxation) -> None:
    """Offer the search every listed order that no bound rules out."""
    positions, costs = np.arange(search.shared.n), _costs(search, search.at)
    orders = _enumerate_orders(search, _reduce(costs), search.cost - search.bound)
    bounds = costs[positions, orders].sum(axis=1)
    for _ in range(MAX_PRICED):
        hopeful = bounds < search.cost * (1 - PROVEN / 10)
        if not hopeful.any() or search.finished():
            return
        orders, bounds = orders[hopeful], bounds[hopeful]
        best = bounds.argmin()
        bounds[best] = np.inf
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
        waiting = weight * times_with(jobs, resource) if weight else 0.0
        row += jobs.resource_cost * resource + waiting
    return costs


def _reduce(costs: Floats) -> Floats:
    """Subtract the potentials of the best assignment."""
    order = best_order(costs)
    reduced: Floats = costs - bellman_ford(costs, order, np.zeros(order.size))
    reduced -= reduced.min(axis=1, keepdims=True)
    return reduced


def _enumerate_orders(search: Relaxation, reduced: Floats, gap: float) -> Indices:
    """Fill the positions from the least weight up, in all promising ways at once."""
    n = len(reduced)
    turns = np.argsort(weights_by_job(search.shared, search.at, np.arange(n)), kind="stable")
    orders, free, spent = np.zeros((1, n), np.int64), np.ones((1, n), bool), np.zeros(1)
    for turn, position in enumerate(turns):
        if search.finished():
            return orders[:0]
        later = reduced[turns[turn + 1 :]].min(axis=0, initial=gap)
        # By partial sequence and next job: a bound on the whole order's reduced cost.
        hope = (spent + (free * later).sum(axis=1))[:, None] + (reduced[position] - later)
        parent, job = np.nonzero(free & (hope <= gap))
        kept = np.argsort(hope[parent, job], kind="stable")[:MAX_LISTED]
        parent, job = parent[kept], job[kept]
        orders, free, spent = orders[parent], free[parent], spent[parent] + reduced[position, job]
        orders[:, position], free[np.arange(job.size), job] = job, False
    return orders
