"""Recompute a lower bound from a certificate.

The multipliers turn the cost into a constant plus a weight on each position's time. For
any potentials v on the positions, ``Σ v + Σ_jobs min_position (cost − v)`` is then a bound.
"""

import numpy as np

from duewindow._model.jobs import ConvexJobs, Jobs
from duewindow._model.problem import Problem
from duewindow._model.result import Certificate
from duewindow._model.windows import CommonWindow, IndividualWindows, SlackWindow
from duewindow._types import Floats
from duewindow._verify.schedule import finite, require

BLOCK = 1 << 20


def recompute_bound(
    problem: Problem, certificate: Certificate, time: Floats
) -> tuple[float, float]:
    """Return the bound, and the size of its terms. ``time`` only helps against rounding."""
    jobs, n = problem.jobs, len(problem.jobs)
    weights, constant = _relax(problem, certificate)
    weights = np.sort(weights)
    if certificate.thresholds is None:
        potentials = finite("the certificate's potentials", certificate.potentials, (n,))
        require(isinstance(jobs, ConvexJobs), "a certificate for linear jobs needs thresholds")
        assert isinstance(jobs, ConvexJobs)
        part = _matrix_bound(jobs, weights, potentials)
    else:
        thresholds = finite("the certificate's thresholds", certificate.thresholds, (n - 1,))
        require((np.diff(thresholds) <= 0).all(), "the certificate's thresholds do not descend")
        if isinstance(jobs, Jobs):
            shortest = np.maximum(jobs.time - jobs.rate * jobs.max_resource, 0)
            options = [(jobs.time, np.zeros(n)), (shortest, jobs.resource_cost * jobs.max_resource)]
        else:
            # Bounds only raise a job's cost, and without them it is a product.
            kappa = jobs.exponent[0]
            require(jobs.exponent == kappa, "thresholds prove nothing for mixed exponents")
            time = _unbounded_cost(jobs, slice(None), np.ones(1))[:, 0]
            weights, options = weights ** (1 / (kappa + 1)), [(time, np.zeros(n))]
        part = _line_bound(weights, thresholds, options, time)
    return constant + part, abs(constant) + abs(part)


def _relax(problem: Problem, certificate: Certificate) -> tuple[Floats, float]:
    """Return the position weights and the constant that the multipliers give."""
    c, rule, n = problem.costs, problem.window, len(problem.jobs)
    given = (certificate.start_multiplier, certificate.size_multiplier)
    sigma, mu = finite("the certificate's multipliers", given, (2,)).tolist()
    require(sigma >= 0 and mu >= 0, "the certificate's multipliers are negative")
    left = np.arange(n, 0, -1.0)  # Jobs that this position delays, its own included.
    base = c.completion * left + c.makespan
    if rule is None:
        return base, 0.0
    known = isinstance(rule, CommonWindow | SlackWindow | IndividualWindows)
    require(known, f"there is no check for {type(rule).__name__}")
    moving, stretching = c.window_start + c.window_end, c.window_end + c.window_size
    start, size = getattr(rule, "start", None), getattr(rule, "size", None)
    inside = n * stretching if size is None else mu if size else np.inf
    constant = (n * stretching - mu) * size if size else 0.0
    if isinstance(rule, IndividualWindows):
        late = min(c.tardiness, moving, stretching if size is None else np.inf)
        return base + np.minimum(late * left, mu if size else np.inf), constant
    if isinstance(rule, SlackWindow):
        left = left - 1
    weights = base + np.minimum(inside, c.tardiness * left)
    if start is None:
        return np.minimum(weights, base + c.earliness * (n - left) + n * moving), constant
    if start == 0:
        return weights, constant
    # The early weight is base + β·(n − left) − shift + σ, arranged so that nothing cancels.
    first, last = c.completion * n + c.makespan, c.earliness * n
    shift, excess = min(first, last), c.earliness - c.completion
    if excess >= 0:
        early = (first - shift) + sigma + excess * (n - left)
    else:
        early = (last - shift) + sigma + c.makespan - excess * left
    return np.minimum(weights, early), constant + (shift + n * moving - sigma) * start


def _line_bound(
    weights: Floats, thresholds: Floats, options: list[tuple[Floats, Floats]], time: Floats
) -> float:
    """Bound jobs that cost weight times time plus a price, in O(n log n).

    The potentials make neighbouring ranks equally good at their threshold, so a binary
    search finds the best rank for any time. Each potential is added to the job of that
    rank in ``time``; any pairing gives the same sum, and this one cancels least.
    """
    n = weights.size
    steps = np.append(0.0, (-np.diff(weights) * thresholds)[::-1])
    potentials = _running_sum(steps)[::-1]
    order = np.argsort(-time)
    least = np.full(n, np.inf)
    for length, price in options:
        rank = np.searchsorted(-thresholds, -length[order])
        value = weights[rank] * length[order] + price[order] + (potentials - potentials[rank])
        least = np.minimum(least, value)
    return float(least.sum())


def _running_sum(terms: Floats) -> Floats:
    """Sum in two levels, so that rounding grows with the square root of the length."""
    width = int(terms.size**0.5) + 1
    rows = np.append(terms, np.zeros(-terms.size % width)).reshape(-1, width).cumsum(axis=1)
    rows[1:] += rows[:-1, -1:].cumsum(axis=0)
    return rows.ravel()[: terms.size]


def _free_resource(jobs: ConvexJobs, rows: slice, weights: Floats) -> Floats:
    """Solve d/du [w·(workload/u)^κ + price·u] = 0, for each job and weight."""
    work, kappa, price = (c[rows, None] for c in (jobs.workload, jobs.exponent, jobs.resource_cost))
    free = (kappa * weights / price) ** (1 / (kappa + 1)) * work ** (kappa / (kappa + 1))
    return np.where(price > 0, free, np.inf)


def _cost(jobs: ConvexJobs, rows: slice, weights: Floats, resource: Floats) -> Floats:
    time = (jobs.workload[rows, None] / resource) ** jobs.exponent[rows, None]
    price = jobs.resource_cost[rows, None]
    return np.where(weights > 0, weights * time, 0) + np.where(price > 0, price * resource, 0)


def _unbounded_cost(jobs: ConvexJobs, rows: slice, weights: Floats) -> Floats:
    return _cost(jobs, rows, weights, _free_resource(jobs, rows, weights))


def _matrix_bound(jobs: ConvexJobs, weights: Floats, potentials: Floats) -> float:
    """Bound general convex jobs by trying every rank: O(n²) time, in bounded memory."""
    n = weights.size
    least, step = np.empty(n), max(1, BLOCK // n)
    for first in range(0, n, step):
        rows = slice(first, first + step)
        bounds = jobs.min_resource[rows, None], jobs.max_resource[rows, None]
        resource = np.clip(_free_resource(jobs, rows, weights), *bounds)
        least[rows] = (_cost(jobs, rows, weights, resource) - potentials).min(axis=1)
    return float(least.sum() + potentials.sum())
