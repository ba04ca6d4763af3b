"""For small problems that HiGHS cannot close: try the orders that could still be better.

An order can beat the best plan only if its reduced costs add up to less than the gap. Those
orders are listed, and each one priced gives multipliers that rule out many of the others.
"""

from contextlib import suppress

import numpy as np
from scipy.optimize import linear_sum_assignment

from duewindow._errors import NoOptimumError
from duewindow._model.result import PROVEN
from duewindow._solvers.positions.search.fixed import best_for_order, weights_by_job
from duewindow._solvers.positions.search.relaxation import Relaxation
from duewindow._solvers.positions.weights import Multipliers, rent
from duewindow._types import Floats, Indices

MAX_LISTED = 50_000  # Past these limits, the most promising are kept.
MAX_PRICED = 100


def try_orders(search: Relaxation) -> None:
    """Offer the search every listed order that no bound rules out."""
    positions, costs = np.arange(search.tariff.n), _costs(search, search.at)
    orders = _list_orders(search, _reduce(costs), search.cost - search.bound)
    bounds = costs[positions, orders].sum(axis=1)
    for _ in range(MAX_PRICED):
        hopeful = bounds < search.cost * (1 - PROVEN / 10)
        if not hopeful.any() or search.finished():
            return
        orders, bounds = orders[hopeful], bounds[hopeful]
        best = bounds.argmin()
        bounds[best] = np.inf
        with suppress(NoOptimumError):
            plan, at = best_for_order(search.jobs, search.tariff, orders[best].copy())
            search.offer(plan)
            bounds = np.maximum(bounds, _costs(search, at)[positions, orders].sum(axis=1))


def _costs(search: Relaxation, at: Multipliers) -> Floats:
    """Return each position's cost for each job, less a share of the rent."""
    jobs, n = search.jobs, search.tariff.n
    costs = np.full((n, n), -rent(search.tariff, at) / n)
    for row, weight in zip(costs, weights_by_job(search.tariff, at, np.arange(n)), strict=True):
        resource = jobs._best_resource(np.full(n, weight))
        row += jobs.resource_cost * resource + (weight * jobs._times(resource) if weight else 0.0)
    return costs


def _reduce(costs: Floats) -> Floats:
    """Subtract optimal potentials, found by Bellman-Ford from the best assignment."""
    rows, job = linear_sum_assignment(costs)
    extra, potential = costs - costs[rows, job, None], np.zeros(len(costs))
    for _ in rows:
        potential = (extra + potential[job, None]).min(axis=0)
    reduced: Floats = extra + potential[job, None] - potential
    return reduced


def _list_orders(search: Relaxation, reduced: Floats, gap: float) -> Indices:
    """Fill the positions from the least weight up, in all promising ways at once."""
    n = len(reduced)
    turns = np.argsort(weights_by_job(search.tariff, search.at, np.arange(n)), kind="stable")
    orders, free, spent = np.zeros((1, n), np.int64), np.ones((1, n), bool), np.zeros(1)
    for turn, position in enumerate(turns):
        if search.finished():
            return orders[:0]
        later = reduced[turns[turn + 1 :]].min(axis=0, initial=gap)
        # By beginning and next job: a bound on the whole order's reduced cost.
        hope = (spent + (free * later).sum(axis=1))[:, None] + (reduced[position] - later)
        parent, job = np.nonzero(free & (hope <= gap))
        kept = np.argsort(hope[parent, job], kind="stable")[:MAX_LISTED]
        parent, job = parent[kept], job[kept]
        orders, free, spent = orders[parent], free[parent], spent[parent] + reduced[position, job]
        orders[:, position], free[np.arange(job.size), job] = job, False
    return orders
