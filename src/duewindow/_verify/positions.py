"""Recompute the bound of a certificate of kind "positions", for prices that all jobs share.

On one machine, a time unit of the job in some position costs a *weight* that depends only on that
position, and on whether it lies before the window, in it or after it. The least of the three is
never too much. A given start and size limit the work before the window and in it, and the
multipliers σ and μ price those limits in place of enforcing them. So the net cost, which leaves out
what every plan pays, is at least that of the best assignment of jobs to weights, less a constant.

By linear programming duality, for any *potentials* v on the positions, no assignment costs less
than ``Σ v + Σ_jobs min_position (cost − v)``. The certificate gives σ, μ and v. A position's *rank*
is its place among the weights in ascending order. Each bound comes with its *magnitude*, the size
of the terms summed, by which its rounding is judged.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from duewindow._model.problem import Problem
from duewindow._model.result import Certificate, Result
from duewindow._threads import side_by_side
from duewindow._types import Floats, Indices
from duewindow._verify.jobs import ALL_JOBS, Convex, Kind, Linear, kind_of, linear
from duewindow._verify.require import certificate_of, finite, multipliers_of, require
from duewindow._verify.terms import Terms

BLOCK = 1 << 20  # Entries of the cost matrix that are held at once, which bounds the memory.
HIGHS_JOBS = 30  # The solver hands HiGHS no more jobs than this.


class _Mode(NamedTuple):
    """One way to run each job, in which it costs ``weight * time + fee``."""

    time: Floats
    fee: Floats


def recompute_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Return the bound on the net cost, and its magnitude."""
    certificate, kind = certificate_of(result), kind_of(problem.jobs)
    require(terms.shared, "position weights prove nothing where jobs have their own prices")
    weights, capacity_value = _position_weights(terms, certificate)
    weights = np.sort(weights, kind="stable")  # They rise and then fall, and this merges runs.
    if certificate.thresholds is None:
        potentials = finite("the certificate's potentials", certificate.potentials, weights.shape)
        require(not isinstance(kind, Linear), "a certificate for linear jobs needs thresholds")
        bound, magnitude = _matrix_bound(kind, weights, potentials)
    elif isinstance(kind, Convex):
        bound, magnitude = _convex_bound(kind, weights, certificate)
    else:
        bound, magnitude = linear_bound(problem, weights, result)
    return bound - capacity_value, magnitude + capacity_value


def linear_bound(problem: Problem, weights: Floats, result: Result) -> tuple[float, float]:
    """Bound the assignment of linear jobs to ascending weights, by the certificate's thresholds."""
    jobs = linear(problem.jobs)
    modes = [_Mode(jobs.longest, np.zeros(weights.size)), _Mode(jobs.shortest, jobs.fee)]
    # A good plan's times fall and then rise, so they are quickly sorted in running order.
    order = np.asarray(result.sequence, np.int64)
    longest_first = order[np.argsort(-np.asarray(result.time)[order], kind="stable")]
    return _threshold_bound(weights, certificate_of(result), modes, longest_first)


def bound_from_highs(problem: Problem, terms: Terms, result: Result) -> float:
    """Return the bound that the result credits to HiGHS, the MILP solver, or else 0.

    That bound cannot be recomputed, so it counts only for a problem that HiGHS could have been
    given: a few linear jobs on one machine, with shared prices and a window that restricts them.
    """
    kind, certificate = kind_of(problem.jobs), result.certificate
    if certificate is None or certificate.highs_bound is None or not isinstance(kind, Linear):
        return 0.0
    work = kind.longest.sum()
    is_restrictive = any(0 < (room or 0) < work for room in (terms.rule.start, terms.rule.size))
    is_plain = terms.dates is None and terms.machines == 1 and terms.shared and problem.goal is None
    if is_restrictive and is_plain and len(problem.jobs) <= HIGHS_JOBS:
        return float(finite("highs_bound", certificate.highs_bound, ()))
    return 0.0


def _position_weights(terms: Terms, certificate: Certificate) -> tuple[Floats, float]:
    """Return the weights in running order, and the constant σ·start + μ·size.

    A time unit in some position delays the makespan, at the price θ, and the completion of each job
    from there on, at α. Before the window it also makes each job ahead earlier, at β. In the window
    it takes up room, at μ. After the window it makes each job from there on later, at γ.
    """
    rule, n, theta = terms.rule, terms.alpha.size, terms.theta
    alpha, beta = terms.alpha[0], terms.beta[0]
    gamma = min(terms.gamma[0], rule.delay_price)
    sigma, mu = multipliers_of(certificate).tolist()
    delayed = np.arange(n, 0, -1.0)  # The jobs that each position delays, its own included.
    moved = delayed - rule.lag  # Those among them that it moves against the window.
    base = alpha * delayed + theta

    if rule.size is None:
        inside = terms.size_price
    elif rule.size == 0:
        inside = np.inf  # There is no room in the window.
    else:
        inside = mu
    not_early = base + np.minimum(inside, gamma * moved)
    size_value = mu * (rule.size or 0.0)

    if rule.start is None:
        return np.minimum(not_early, base + beta * (n - moved) + terms.start_price), size_value
    if rule.start == 0:  # There is no room before the window.
        return not_early, size_value
    # Up to a given start, each time unit unavoidably costs the lesser of its price with all jobs
    # still to come, and with all done. So the net early weight is
    # base + β·(n − moved) − unavoidable + σ, which is arranged here so that nothing cancels.
    with_all_to_come = alpha * n + theta
    with_all_done = beta * n
    unavoidable = min(with_all_to_come, with_all_done)
    own = sigma + beta * rule.lag
    if beta >= alpha:
        early = (with_all_to_come - unavoidable) + own + (beta - alpha) * (n - delayed)
    else:
        early = (with_all_done - unavoidable) + own + theta + (alpha - beta) * delayed
    return np.minimum(not_early, early), size_value + sigma * rule.start


def _convex_bound(jobs: Convex, weights: Floats, certificate: Certificate) -> tuple[float, float]:
    """Bound the assignment of convex jobs with one exponent κ, by the certificate's thresholds.

    Bounds on the resource only raise a job's cost. Without them, its cost at a weight w is its cost
    at weight 1 times w^(1/(κ + 1)), so those two factors can stand in for the time and the weight.
    """
    kappa = jobs.jobs.exponent[0]
    require(jobs.jobs.exponent == kappa, "thresholds prove nothing for mixed exponents")
    job_factors = jobs.cost(ALL_JOBS, np.ones(1), bounded=False).ravel()
    weight_factors = weights ** (1 / (kappa + 1))
    mode = _Mode(time=job_factors, fee=np.zeros(weights.size))
    return _threshold_bound(weight_factors, certificate, [mode], np.argsort(-job_factors))


def _threshold_bound(
    weights: Floats, certificate: Certificate, modes: list[_Mode], longest_first: Indices
) -> tuple[float, float]:
    """Bound the assignment of jobs with one or two modes to ascending weights, in O(n log n).

    The certificate gives the potentials through n − 1 descending thresholds τ, as
    v[r] − v[r + 1] = (w[r] − w[r + 1])·τ[r]. Ranks r and r + 1 are then equally good for a job
    whose time is τ[r], so a binary search finds the best rank for any time.

    Σ v is spread over the jobs, in the order ``longest_first``. Any pairing gives the same sum, but
    this one gives each job about the potential that it subtracts, so few digits are lost.
    """
    n = weights.size
    thresholds = finite("the certificate's thresholds", certificate.thresholds, (n - 1,))
    require((np.diff(thresholds) <= 0).all(), "the certificate's thresholds do not descend")
    steps_from_the_last = np.append(0.0, (-np.diff(weights) * thresholds)[::-1])
    potentials = _running_sum(steps_from_the_last)[::-1]
    paired_potential = np.empty(n)
    paired_potential[longest_first] = potentials
    ascending = -thresholds

    def least_in(mode: _Mode) -> Floats:
        by_time = np.argsort(-mode.time)  # Searches in order stay in the processor's cache.
        rank = np.empty(n, np.int64)
        rank[by_time] = np.searchsorted(ascending, -mode.time[by_time])
        return weights[rank] * mode.time + mode.fee + (paired_potential - potentials[rank])

    if len(modes) == 1:
        least = least_in(modes[0])
    else:
        least = np.minimum(*side_by_side(n, *(partial(least_in, mode) for mode in modes)))
    return float(least.sum()), float(np.abs(least).sum())


def _running_sum(values: Floats) -> Floats:
    """Return the cumulative sum, taken in two levels so that its rounding grows only with √n."""
    width = int(values.size**0.5) + 1
    padded = np.append(values, np.zeros(-values.size % width))
    rows = padded.reshape(-1, width).cumsum(axis=1)
    rows[1:] += rows[:-1, -1:].cumsum(axis=0)  # Each row gains the totals of those above it.
    return rows.ravel()[: values.size]


def _matrix_bound(kind: Kind, weights: Floats, potentials: Floats) -> tuple[float, float]:
    """Bound the assignment of any jobs by trying each at every rank, in O(n²) time."""
    n = weights.size
    potentials = potentials - potentials.max()  # A shift common to all would only cost digits.
    least = np.empty(n)
    jobs_per_block = max(1, BLOCK // n)
    for first in range(0, n, jobs_per_block):
        rows = slice(first, first + jobs_per_block)
        least[rows] = (kind.cost(rows, weights) - potentials).min(axis=1)
    # The potentials are now at most 0, so the second figure adds their sizes.
    return float(least.sum() + potentials.sum()), float(least.sum() - potentials.sum())
