"""Price a schedule under a min-max goal, and recompute the bound of a certificate of kind "worst".

The worst cost is at least any weighted mean of some lower estimates of it. Each row of the
certificate is such a mean. It is linear in the times, so it puts one weight on the outer job
(the first, or under slack windows the last) and one on all others. That bounds the cost for
each choice of the outer job, and one of them must be made.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from duewindow._model.internal import kind_name
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._types import Floats
from duewindow._verify.jobs import linear
from duewindow._verify.require import ROUNDING, finite, require, rows_of
from duewindow._verify.schedule import Charge, Repriced
from duewindow._verify.terms import Terms

ZERO = Fraction(0)


class _Prices(NamedTuple):
    alpha: Fraction
    beta: Fraction
    gamma: Fraction
    theta: Fraction
    start: Fraction
    end: Fraction
    size: Fraction


class _Moments(NamedTuple):
    """A schedule without pauses. Pauses only make the first job earlier."""

    first: Fraction  # when the first job is held against the window
    last: Fraction
    makespan: Fraction
    opens: Fraction
    size: Fraction


def worst_job(problem: Problem, terms: Terms, repriced: Repriced, result: Result) -> Charge:
    """Charge for the dearest job. Where several tie, the breakdown may be that of any."""
    parts = dict(repriced.by_job)
    if terms.rule.by_start:
        parts["completion"] = np.full(len(problem.jobs), parts["completion"].max())
    costs = np.sum(list(parts.values()), axis=0)
    tied = np.flatnonzero(costs >= costs.max() - _noise(repriced, costs.max()))
    misses = [np.abs(parts[term][tied] - _claim(result, term)) for term in parts]
    job = tied[np.sum(misses, axis=0).argmin()] if tied.size else 0
    paid = {term: float(values[job]) for term, values in parts.items()}
    return _charge(problem, terms, repriced, paid, float(costs.max()))


def worst_term(problem: Problem, terms: Terms, repriced: Repriced, result: Result) -> Charge:
    """Charge for the largest term. Where several tie, the breakdown may name any."""
    largest = {term: float(values.max()) for term, values in repriced.by_job.items()}
    worst = float(np.max(list(largest.values())))
    named = max(largest, key=lambda term: _claim(result, term))
    if not largest[named] >= worst - _noise(repriced, worst):
        named = max(largest, key=largest.__getitem__)
    paid = dict.fromkeys(largest, 0.0) | {named: largest[named]}
    return _charge(problem, terms, repriced, paid, worst)


def recompute_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Return the bound on the net cost, and the size of its terms."""
    assert result.certificate is not None
    ends, prices = linear(problem.jobs), _prices(problem, terms)
    longest, shortest, fee = ends.jobs.time, ends.shortest, ends.fee
    goal, rule = _goal(problem), terms.rule
    start = None if rule.own_windows else rule.start
    size = getattr(problem.window, "size", None) if rule.own_windows else rule.size

    def estimates(outer: int, span: int, offset: Fraction, width: Fraction) -> list[Fraction]:
        idle, opens = (ZERO, offset) if start is None else (offset, Fraction(start))
        makespan = idle + outer + span
        first, last = (idle, idle + span) if rule.by_start else (idle + outer, makespan)
        # With windows of their own, the last job alone is a bound.
        at = _Moments(last if rule.own_windows else first, last, makespan, opens, width)
        return [cost + prices.theta * makespan for cost in goal.estimates(prices, at, terms)]

    # Some best plan has its idle time, start and size in this box. A mean is least in a corner.
    work = Fraction(float(longest.sum()) * (1 + 1e-9))
    offsets = (ZERO, work if start is None else Fraction(start))
    widths = (ZERO, work) if size is None else (Fraction(size),)
    corners = [estimates(0, 0, *corner) for corner in product(offsets, widths)]
    steps = [estimates(*step, ZERO, widths[0]) for step in ((1, 0), (0, 1))]
    unavoidable = _unavoidable(problem, terms)
    bounds, sizes = np.zeros(longest.size), np.zeros(longest.size)
    for shares in _shares(result, len(corners[0])):
        means = [_mean(shares, corner) for corner in corners]
        outer, span = (float(_mean(shares, step) - means[0]) for step in steps)
        jobs = _all_but_one(np.minimum(span * longest, span * shortest + fee))
        jobs += np.minimum(outer * longest, outer * shortest + fee)
        row = jobs + float(min(means) - unavoidable)
        np.copyto(sizes, jobs, where=row > bounds)
        np.maximum(bounds, row, out=bounds)
    least = bounds.argmin()
    return float(bounds[least]), 2 * float(sizes[least])


def _job_estimates(p: _Prices, at: _Moments, terms: Terms) -> list[Fraction]:
    """The dearest early job, and the last job without and with its tardiness."""
    window = (p.start + p.end) * at.opens + (p.end + p.size) * at.size
    last = p.alpha * at.makespan + window
    if terms.rule.by_start:
        early = last + p.beta * (at.opens - at.first)
    else:
        early = (
            window
            + p.beta * at.opens
            + (p.alpha - p.beta) * (at.first if p.beta > p.alpha else at.last)
        )
    return [early, last, last + p.gamma * (at.last - at.opens - at.size)]


def _term_estimates(p: _Prices, at: _Moments, terms: Terms) -> list[Fraction]:
    closes = at.opens + at.size
    misses = p.beta * (at.opens - at.first), p.gamma * (at.last - closes)
    return [p.alpha * at.makespan, *misses, p.start * at.opens, p.end * closes, p.size * at.size]


def _job_unavoidable(p: _Prices, start: Fraction, size: Fraction) -> Fraction:
    return (min(p.alpha + p.theta, p.beta) + p.start + p.end) * start + (p.end + p.size) * size


def _term_unavoidable(p: _Prices, start: Fraction, size: Fraction) -> Fraction:
    """End all jobs at 0, or when their earliness has fallen to the level of another term."""
    window = max(p.start * start, p.end * (start + size), p.size * size)
    ends = [ZERO]
    if p.beta:
        ends += [max(start - window / p.beta, ZERO), p.beta * start / (p.alpha + p.beta)]
    return min(max(window, p.alpha * t, p.beta * (start - t)) + p.theta * t for t in ends)


class _Goal(NamedTuple):
    estimates: Callable[[_Prices, _Moments, Terms], list[Fraction]]
    unavoidable: Callable[[_Prices, Fraction, Fraction], Fraction]


_GOALS = {
    "worst-job": _Goal(_job_estimates, _job_unavoidable),
    "worst-term": _Goal(_term_estimates, _term_unavoidable),
}


def _goal(problem: Problem) -> _Goal:
    assert problem.goal is not None
    return _GOALS[kind_name(problem.goal)]


def _prices(problem: Problem, terms: Terms) -> _Prices:
    costs, by_job = problem.costs, (terms.alpha[0], terms.beta[0], terms.gamma[0])
    window = costs.window_start, costs.window_end, costs.window_size
    return _Prices(*map(Fraction, (*by_job, terms.theta, *window)))


def _unavoidable(problem: Problem, terms: Terms) -> Fraction:
    """Return the least cost of jobs that take no time."""
    start, size = Fraction(terms.rule.start or 0), Fraction(terms.rule.size or 0)
    return _goal(problem).unavoidable(_prices(problem, terms), start, size)


def _charge(
    problem: Problem, terms: Terms, repriced: Repriced, paid: dict[str, float], worst: float
) -> Charge:
    return Charge(
        paid | {"makespan": repriced.makespan, "resource": repriced.resource},
        worst + repriced.makespan + repriced.resource,
        float(_unavoidable(problem, terms)),
        float(repriced.noise_by_job.max()) + repriced.makespan_noise,
    )


def _noise(repriced: Repriced, worst: float) -> float:
    """Return how far apart rounding can put two costs that tie."""
    return 2 * float(repriced.noise_by_job.max()) + ROUNDING * worst


def _claim(result: Result, term: str) -> float:
    return float(finite(f"the {term} term", result.breakdown.get(term, 0.0), ()))


def _shares(result: Result, width: int) -> list[list[Fraction]]:
    """Return the rows exactly, scaled to add up to 1."""
    assert result.certificate is not None
    leading, rest = (rows_of(result.certificate, key, width) for key in ("shares", "remainders"))
    require(leading.shape == rest.shape, "the certificate's shares and remainders do not pair up")
    rows = []
    for pairs in np.stack((leading, rest), axis=2).tolist():
        row = [Fraction(share) + Fraction(remainder) for share, remainder in pairs]
        require(min(row) >= 0 and any(row), "the certificate's shares are negative, or all 0")
        rows.append([share / sum(row) for share in row])
    return rows


def _mean(shares: list[Fraction], values: list[Fraction]) -> Fraction:
    return sum((share * value for share, value in zip(shares, values, strict=True)), ZERO)


def _all_but_one(costs: Floats) -> Floats:
    """Sum the costs without each in turn. Only subtracting the largest could cancel digits."""
    largest = costs.argmax()
    sums: Floats = costs.sum() - costs
    sums[largest] = costs[:largest].sum() + costs[largest + 1 :].sum()
    return sums
