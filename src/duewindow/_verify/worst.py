"""Price a schedule under a min-max goal, and recompute the bound of a certificate of kind "worst".

The objective is the cost of the dearest job, or the largest single term of any job, plus the
makespan's and the resources' cost. All jobs share the prices α, β, γ and θ, of a time unit of
completion, earliness, tardiness and makespan.

A few *estimates*, such as the last job's cost, are never above the worst cost. So neither is any
weighted mean of them, and each row of the certificate holds the shares of one such mean. A mean is
linear in the jobs' times. It puts one weight on the *outer* job, which is the first or under slack
windows the last, and one on all others. Each job then takes its cheaper extreme time by itself.
That bounds the cost for each choice of the outer job, and every plan makes one of those choices.

Means are taken in exact fractions, since a window that opens at a timestamp would cancel all digits
of a float. The bound is on the *net* cost, which leaves out the cost of jobs that take no time.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from duewindow._model.internal import kind_name
from duewindow._model.problem import Problem
from duewindow._model.result import Certificate, Result
from duewindow._types import Floats
from duewindow._verify.jobs import linear
from duewindow._verify.require import ROUNDING, certificate_of, finite, require, rows_of
from duewindow._verify.schedule import Charge, Repriced
from duewindow._verify.terms import Rule, Terms

ZERO = Fraction(0)
SUM_MARGIN = 1e-9  # A float sum of the jobs' times is raised by this share, to be surely enough.


class _Prices(NamedTuple):
    alpha: Fraction
    beta: Fraction
    gamma: Fraction
    theta: Fraction
    start: Fraction  # of the window's start
    end: Fraction  # of its end
    size: Fraction  # of its size


class _Moments(NamedTuple):
    """The moments of a schedule without pauses. A pause would only make the first job earlier."""

    first: Fraction  # when the first job is held against the window
    last: Fraction  # and the last
    makespan: Fraction
    opens: Fraction  # the window's start
    size: Fraction


def worst_job(problem: Problem, terms: Terms, repriced: Repriced, result: Result) -> Charge:
    """Charge for the dearest job. Where several tie, the breakdown may be that of any."""
    parts = dict(repriced.by_job)
    if terms.rule.by_start:  # Under slack windows, the goal charges each job α on the makespan.
        parts["completion"] = np.full(len(problem.jobs), parts["completion"].max())
    costs = np.sum(list(parts.values()), axis=0)
    tied = np.flatnonzero(costs >= costs.max() - _tie_noise(repriced, costs.max()))
    # Take the tied job nearest to the stated breakdown. If a cost is NaN, none ties, and the
    # caller's check fails.
    distances = [np.abs(parts[term][tied] - _stated(result, term)) for term in parts]
    job = tied[np.sum(distances, axis=0).argmin()] if tied.size else 0
    paid = {term: float(values[job]) for term, values in parts.items()}
    return _charge(problem, terms, repriced, paid, float(costs.max()))


def worst_term(problem: Problem, terms: Terms, repriced: Repriced, result: Result) -> Charge:
    """Charge for the largest term. Where several tie, the breakdown may name any."""
    largest = {term: float(values.max()) for term, values in repriced.by_job.items()}
    worst = float(np.max(list(largest.values())))
    named = max(largest, key=lambda term: _stated(result, term))
    is_tied = largest[named] >= worst - _tie_noise(repriced, worst)
    if not is_tied:
        named = max(largest, key=largest.__getitem__)
    paid = dict.fromkeys(largest, 0.0) | {named: largest[named]}
    return _charge(problem, terms, repriced, paid, worst)


def _charge(
    problem: Problem, terms: Terms, repriced: Repriced, paid: dict[str, float], worst: float
) -> Charge:
    """Add the makespan and the resources to the worst cost, whose terms are ``paid``."""
    return Charge(
        breakdown=paid | {"makespan": repriced.makespan, "resource": repriced.resource},
        objective=worst + repriced.makespan + repriced.resource,
        unavoidable=float(_unavoidable(problem, terms)),
        noise=float(repriced.noise_by_job.max()) + repriced.makespan_noise,
    )


def _tie_noise(repriced: Repriced, worst: float) -> float:
    """Return how far apart rounding can put two costs that tie."""
    return 2 * float(repriced.noise_by_job.max()) + ROUNDING * worst


def _stated(result: Result, term: str) -> float:
    return float(finite(f"the {term} term", result.breakdown.get(term, 0.0), ()))


def recompute_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Return the bound on the net cost, and the size of the terms summed for it."""
    jobs, prices, rule = linear(problem.jobs), _prices(problem, terms), terms.rule
    longest, shortest, fee = jobs.longest, jobs.shortest, jobs.fee
    goal = _goal(problem)
    given_start = None if rule.own_windows else rule.start
    given_size = getattr(problem.window, "size", None) if rule.own_windows else rule.size

    def estimates(outer: int, others: int, offset: Fraction, size: Fraction) -> list[Fraction]:
        at = _moments(rule, given_start, outer, others, offset, size)
        return [cost + prices.theta * at.makespan for cost in goal.estimates(prices, at, rule)]

    def least_costs(weight: Fraction) -> Floats:
        return np.minimum(float(weight) * longest, float(weight) * shortest + fee)

    # Some best plan has its offset and its size in this box. A mean is least in a corner.
    work = Fraction(float(longest.sum()) * (1 + SUM_MARGIN))
    offsets = (ZERO, work if given_start is None else Fraction(given_start))
    sizes = (ZERO, work) if given_size is None else (Fraction(given_size),)
    at_corners = [estimates(0, 0, offset, size) for offset, size in product(offsets, sizes)]
    # A weight is what one time unit of work adds to a mean, here at the first corner.
    with_outer_unit = estimates(1, 0, ZERO, sizes[0])
    with_other_unit = estimates(0, 1, ZERO, sizes[0])
    unavoidable = _unavoidable(problem, terms)

    # For each choice of the outer job: the best bound of any row, and what the jobs pay in it.
    bounds, paid_by_jobs = np.zeros(longest.size), np.zeros(longest.size)
    for shares in _shares(certificate_of(result), len(with_outer_unit)):
        means = [_mean(shares, corner) for corner in at_corners]
        paid = _sums_without_each(least_costs(_mean(shares, with_other_unit) - means[0]))
        paid += least_costs(_mean(shares, with_outer_unit) - means[0])
        row_bounds = paid + float(min(means) - unavoidable)
        np.copyto(paid_by_jobs, paid, where=row_bounds > bounds)
        np.maximum(bounds, row_bounds, out=bounds)
    outer_job = bounds.argmin()
    # Where the bound is above 0, the constant can cancel at most as much as the jobs pay.
    return float(bounds[outer_job]), 2 * float(paid_by_jobs[outer_job])


def _moments(
    rule: Rule, given_start: float | None, outer: int, others: int, offset: Fraction, size: Fraction
) -> _Moments:
    """Lay out a schedule in which the outer job takes the time ``outer``, and the rest ``others``.

    ``offset`` is the window's start if that is chosen, and else the idle time before the first job.
    """
    idle, opens = (ZERO, offset) if given_start is None else (offset, Fraction(given_start))
    makespan = idle + outer + others
    if rule.by_start:  # Jobs are held against the window by their starts.
        first, last = idle, idle + others
    else:
        first, last = idle + outer, makespan
    if rule.own_windows:  # The jobs share no window, and the last alone is a bound.
        first = last
    return _Moments(first, last, makespan, opens, size)


def _job_estimates(price: _Prices, at: _Moments, rule: Rule) -> list[Fraction]:
    """Estimate the dearest early job, and the last job without and with its tardiness."""
    window = (price.start + price.end) * at.opens + (price.end + price.size) * at.size
    last_job = price.alpha * at.makespan + window
    if rule.by_start:
        early_job = last_job + price.beta * (at.opens - at.first)
    else:
        dearest_end = at.first if price.beta > price.alpha else at.last
        early_job = window + price.beta * at.opens + (price.alpha - price.beta) * dearest_end
    return [early_job, last_job, last_job + price.gamma * (at.last - at.opens - at.size)]


def _term_estimates(price: _Prices, at: _Moments, rule: Rule) -> list[Fraction]:
    """Estimate the largest completion, earliness and tardiness terms, and the window's three."""
    closes = at.opens + at.size
    return [
        price.alpha * at.makespan,
        price.beta * (at.opens - at.first),
        price.gamma * (at.last - closes),
        price.start * at.opens,
        price.end * closes,
        price.size * at.size,
    ]


def _job_unavoidable(price: _Prices, start: Fraction, size: Fraction) -> Fraction:
    """Jobs of no time all end at the window's start, for α + θ, or at 0, for β."""
    start_rate = min(price.alpha + price.theta, price.beta) + price.start + price.end
    return start_rate * start + (price.end + price.size) * size


def _term_unavoidable(price: _Prices, start: Fraction, size: Fraction) -> Fraction:
    """Jobs of no time all end at 0, or when their earliness has fallen to another term's level."""
    window = max(price.start * start, price.end * (start + size), price.size * size)
    ends = [ZERO]
    if price.beta:
        ends.append(max(start - window / price.beta, ZERO))
        ends.append(price.beta * start / (price.alpha + price.beta))
    return min(
        max(window, price.alpha * end, price.beta * (start - end)) + price.theta * end
        for end in ends
    )


class _Goal(NamedTuple):
    estimates: Callable[[_Prices, _Moments, Rule], list[Fraction]]  # in the order of the shares
    unavoidable: Callable[[_Prices, Fraction, Fraction], Fraction]  # for a given start and size


_GOALS = {
    "worst-job": _Goal(_job_estimates, _job_unavoidable),
    "worst-term": _Goal(_term_estimates, _term_unavoidable),
}


def _goal(problem: Problem) -> _Goal:
    assert problem.goal is not None
    return _GOALS[kind_name(problem.goal)]


def _prices(problem: Problem, terms: Terms) -> _Prices:
    return _Prices(
        alpha=Fraction(terms.alpha[0]),
        beta=Fraction(terms.beta[0]),
        gamma=Fraction(terms.gamma[0]),
        theta=Fraction(terms.theta),
        start=Fraction(problem.costs.window_start),
        end=Fraction(problem.costs.window_end),
        size=Fraction(problem.costs.window_size),
    )


def _unavoidable(problem: Problem, terms: Terms) -> Fraction:
    """Return the least cost of jobs that take no time."""
    start, size = Fraction(terms.rule.start or 0), Fraction(terms.rule.size or 0)
    return _goal(problem).unavoidable(_prices(problem, terms), start, size)


def _shares(certificate: Certificate, width: int) -> list[list[Fraction]]:
    """Return the rows of shares, scaled to add up to exactly 1.

    Each share is saved as two floats: the nearest, and the remainder that this leaves.
    """
    nearest = rows_of(certificate, "shares", width)
    remainders = rows_of(certificate, "remainders", width)
    pair_up = nearest.shape == remainders.shape
    require(pair_up, "the certificate's shares and remainders do not pair up")
    rows = []
    for pairs in np.stack((nearest, remainders), axis=2).tolist():
        row = [Fraction(share) + Fraction(remainder) for share, remainder in pairs]
        require(min(row) >= 0 and any(row), "the certificate's shares are negative, or all 0")
        rows.append([share / sum(row) for share in row])
    return rows


def _mean(shares: list[Fraction], values: list[Fraction]) -> Fraction:
    return sum((share * value for share, value in zip(shares, values, strict=True)), ZERO)


def _sums_without_each(costs: Floats) -> Floats:
    """Sum the costs without each in turn. Only subtracting the largest could cancel digits."""
    largest = costs.argmax()
    sums: Floats = costs.sum() - costs
    sums[largest] = costs[:largest].sum() + costs[largest + 1 :].sum()
    return sums
