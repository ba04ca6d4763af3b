"""Recompute the bound of a certificate of kind "positions".

The multipliers turn the net cost into a weight on each position's time, less a constant. For
any potentials v on the positions, ``Σ v + Σ_jobs min_position (cost − v)`` is then a bound.
"""

from functools import partial

import numpy as np

from duewindow._model.problem import Problem
from duewindow._model.result import Certificate, Result
from duewindow._threads import side_by_side
from duewindow._types import Floats, Indices
from duewindow._verify.jobs import Convex, Kind, Linear, kind_of, linear
from duewindow._verify.require import finite, require
from duewindow._verify.terms import Terms

BLOCK = 1 << 20
HIGHS_JOBS = 30


def recompute_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Return the bound on the net cost, and the size of its terms."""
    certificate, kind, n = result.certificate, kind_of(problem.jobs), len(problem.jobs)
    assert certificate is not None
    require(terms.shared, "position weights prove nothing where jobs have their own prices")
    weights, constant = _relax(terms, certificate)
    weights = np.sort(weights, kind="stable")  # They rise and then fall, and this merges runs.
    if certificate.thresholds is None:
        potentials = finite("the certificate's potentials", certificate.potentials, (n,))
        require(not isinstance(kind, Linear), "a certificate for linear jobs needs thresholds")
        part, size = _matrix_bound(kind, weights, potentials)
        return part - constant, size + constant
    if isinstance(kind, Convex):
        # Bounds only raise a job's cost, and without them it is a product.
        kappa = kind.jobs.exponent[0]
        require(kind.jobs.exponent == kappa, "thresholds prove nothing for mixed exponents")
        time = kind.cost(slice(None), np.ones(1), bounded=False)[:, 0]
        powers = weights ** (1 / (kappa + 1))
        part, size = _line_bound(powers, certificate, [(time, 0 * time)], np.argsort(-time))
    else:
        part, size = linear_bound(problem, weights, result)
    return part - constant, size + constant


def linear_bound(problem: Problem, weights: Floats, result: Result) -> tuple[float, float]:
    """Bound the assignment of linear jobs to ascending weights, by the certificate's thresholds."""
    assert result.certificate is not None
    ends = linear(problem.jobs)
    options = [(ends.jobs.time, np.zeros(weights.size)), (ends.shortest, ends.fee)]
    # A good plan's times fall and then rise, so they too are quickly sorted.
    order = np.asarray(result.sequence, np.int64)
    longest_first = order[np.argsort(-np.asarray(result.time)[order], kind="stable")]
    return _line_bound(weights, result.certificate, options, longest_first)


def word_of_highs(problem: Problem, terms: Terms, result: Result) -> float:
    """Return the bound that HiGHS is said to have given, if it ever sees such a problem."""
    kind, certificate = kind_of(problem.jobs), result.certificate
    if certificate is None or certificate.highs_bound is None or not isinstance(kind, Linear):
        return 0.0
    binds = any(0 < (capacity or 0) < kind.jobs.time.sum() for capacity in terms.rule[:2])
    is_plain = terms.dates is None and terms.machines == 1
    seen = (
        binds
        and is_plain
        and terms.shared
        and problem.goal is None
        and len(problem.jobs) <= HIGHS_JOBS
    )
    return float(finite("highs_bound", certificate.highs_bound, ())) if seen else 0.0


def _relax(terms: Terms, certificate: Certificate) -> tuple[Floats, float]:
    """Return the position weights, and the value of the capacity, at the multipliers."""
    rule, n, theta = terms.rule, terms.alpha.size, terms.theta
    alpha, beta, gamma = terms.alpha[0], terms.beta[0], min(terms.gamma[0], rule.delay_price)
    given = (certificate.start_multiplier, certificate.size_multiplier)
    sigma, mu = finite("the certificate's multipliers", given, (2,)).tolist()
    require(sigma >= 0 and mu >= 0, "the certificate's multipliers are negative")
    left = np.arange(n, 0, -1.0)  # Jobs that this position delays, its own included.
    moved = left - rule.by_start  # Those among them that it moves against the window.
    base = alpha * left + theta
    inside = terms.stretching if rule.size is None else mu if rule.size else np.inf
    weights, constant = base + np.minimum(inside, gamma * moved), mu * (rule.size or 0.0)
    if rule.start is None:
        return np.minimum(weights, base + beta * (n - moved) + terms.moving), constant
    if rule.start == 0:
        return weights, constant
    # The early weight is base + β·(n − moved) − shift + σ, arranged so that nothing cancels.
    first, last = alpha * n + theta, beta * n
    shift, own = min(first, last), sigma + beta * rule.by_start
    if beta >= alpha:
        early = (first - shift) + own + (beta - alpha) * (n - left)
    else:
        early = (last - shift) + own + theta + (alpha - beta) * left
    return np.minimum(weights, early), constant + sigma * rule.start


def _line_bound(
    weights: Floats, proof: Certificate, options: list[tuple[Floats, Floats]], ranked: Indices
) -> tuple[float, float]:
    """Bound jobs that cost weight times time plus a price, in O(n log n).

    The potentials make neighbouring ranks equally good at their threshold, so a binary
    search finds the best rank for any time. Each potential is added to the job of that
    rank in ``ranked``; any pairing gives the same sum, and the longest first cancels least.
    """
    n = weights.size
    thresholds = finite("the certificate's thresholds", proof.thresholds, (n - 1,))
    require((np.diff(thresholds) <= 0).all(), "the certificate's thresholds do not descend")
    steps = np.append(0.0, (-np.diff(weights) * thresholds)[::-1])
    potentials = _running_sum(steps)[::-1]
    rising = -thresholds

    def best_ranks(length: Floats) -> Indices:
        rank, descending = np.empty(n, np.int64), np.argsort(-length)
        # Searches in order stay in the processor's cache.
        rank[descending] = np.searchsorted(rising, -length[descending])
        return rank

    own = np.empty(n)
    own[ranked] = potentials

    def value(length: Floats, price: Floats) -> Floats:
        rank = best_ranks(length)
        return weights[rank] * length + price + (own - potentials[rank])

    first, *other = (partial(value, *option) for option in options)
    least = np.minimum(*side_by_side(n, first, *other)) if other else first()
    return float(least.sum()), float(np.abs(least).sum())


def _running_sum(terms: Floats) -> Floats:
    """Sum in two levels, so that rounding grows with the square root of the length."""
    width = int(terms.size**0.5) + 1
    rows = np.append(terms, np.zeros(-terms.size % width)).reshape(-1, width).cumsum(axis=1)
    rows[1:] += rows[:-1, -1:].cumsum(axis=0)
    return rows.ravel()[: terms.size]


def _matrix_bound(kind: Kind, weights: Floats, potentials: Floats) -> tuple[float, float]:
    """Bound any jobs by trying every rank: O(n²) time, in bounded memory."""
    n = weights.size
    potentials = potentials - potentials.max()  # A shift common to all would only cost digits.
    least, step = np.empty(n), max(1, BLOCK // n)
    for first in range(0, n, step):
        rows = slice(first, first + step)
        least[rows] = (kind.cost(rows, weights) - potentials).min(axis=1)
    return float(least.sum() + potentials.sum()), float(least.sum() - potentials.sum())
