"""Solve a min-max goal: choose the outer job, and build the schedule and its certificate.

With the jobs running back to back, the cost depends on the order only through the *outer job*.
That is the first job, or under slack windows the last. All other jobs count only by their total
time, the *span*. ``best_with_outer`` solves the problem exactly for one outer job, so trying all
n would do. Bounds spare nearly all of those tries.

Each try gives a dual solution: a linear lower bound c + λ·(outer time) + w·span on the cost
without resources, where λ ≤ w. Let φ_j(x) be the least cost of job j, with its resource, if each
unit of its time costs x. Then no plan whose outer job is f costs less than

    c + φ_f(λ) + Σ_(j ≠ f) φ_j(w).

One pass gives this bound for every f. The job with the least bound is tried next, until no job is
left that could be better. The certificate lists the dual solutions of all tries.

Costs and bounds here are *net*: they leave out the part that no plan can avoid.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from duewindow._model.internal import times_with
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._model.result import Certificate
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.tolerances import LAST_DIGITS
from duewindow._solvers.shared.total import Found
from duewindow._solvers.worst.compression import (
    Choice,
    JobsByPrice,
    best_with_outer,
    exact_sum,
    prefix_sums,
)
from duewindow._solvers.worst.timing import Cases
from duewindow._solvers.worst.tuning import SEARCH_SHARE
from duewindow._types import Floats, Indices


class Worst:
    """The solver for ``WorstJob`` and ``WorstTerm``."""

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        """Find the best plan. All jobs but the outer one keep the input's order."""
        cases = Cases(problem)
        jobs = _jobs_by_price(problem)
        search = _search(cases, jobs, limits)
        outer = [search.best.outer]
        others = np.delete(np.arange(len(problem.jobs)), search.best.outer)
        sequence = np.concatenate((others, outer) if cases.frame.lag else (outer, others))
        return _solution(problem, cases, sequence, jobs.resources(search.best), search)

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        """Find the best plan with this order, and these resources if given. Bound all orders."""
        cases = Cases(problem)
        jobs = _jobs_by_price(problem)
        if resource is None:
            choice = best_with_outer(jobs, cases.planes, _outer_job(cases, sequence))
            resource = jobs.resources(choice)
        return _solution(problem, cases, sequence, resource, _search(cases, jobs, limits))

    def unavoidable(self, problem: Problem) -> float:
        """Return what the schedule would cost if all jobs took no time."""
        return Cases(problem).prices.unavoidable


class _Search(NamedTuple):
    """The outcome of the search over outer jobs."""

    best: Choice
    bound: float  # on the cost with any outer job
    shares: list[Fraction]  # the dual solutions of all tries, one after another


def _jobs_by_price(problem: Problem) -> JobsByPrice:
    assert isinstance(problem.jobs, Jobs)
    return JobsByPrice(problem.jobs)


def _outer_job(cases: Cases, sequence: Indices) -> int:
    """Return the last job of a sequence under slack windows (lag 1), and otherwise the first."""
    return int(sequence[-1] if cases.frame.lag else sequence[0])


def _search(cases: Cases, jobs: JobsByPrice, limits: Limits) -> _Search:
    """Try outer jobs, least bound first. Begin with the input's own, so that a tie keeps it."""
    candidates = np.arange(len(jobs.jobs))
    bounds = np.zeros(candidates.size)  # by candidate: the best bound on plans with it outside
    least_dropped_bound = math.inf
    shares: list[Fraction] = []
    best = choice = best_with_outer(jobs, cases.planes, _outer_job(cases, candidates))
    while True:
        shares += choice.shares
        if choice.cost < best.cost:
            best = choice
        np.maximum(bounds, _bounds_from(cases, jobs, choice, candidates), out=bounds)
        bounds[candidates == choice.outer] = choice.cost  # This drops the job that was just tried.

        promising = bounds < best.cost * (1 - SEARCH_SHARE * limits.gap)
        dropped_bound = float(bounds.min(where=~promising, initial=math.inf))
        least_dropped_bound = min(least_dropped_bound, dropped_bound)
        candidates, bounds = candidates[promising], bounds[promising]

        bound = float(bounds.min(initial=least_dropped_bound))
        limits.tell(best.cost, bound)
        if candidates.size == 0 or limits.out_of_time():
            return _Search(best, bound, shares)
        choice = best_with_outer(jobs, cases.planes, int(candidates[bounds.argmin()]))


def _bounds_from(cases: Cases, jobs: JobsByPrice, choice: Choice, candidates: Indices) -> Floats:
    """Bound the cost with each candidate as the outer job, by the dual solution of one try.

    The bound for the tried job g is its cost. For a candidate f, the two jobs exchange their
    weights λ and w, which adds (φ_g(w) − φ_g(λ)) − (φ_f(w) − φ_f(λ)).

    The slope of φ_j at x is the job's best time at that weight: its longest while x is below its
    price, and its shortest above. So the sum is the integral, from λ to w, of g's best time less
    f's. The two prices cut that range into three parts, in each of which the difference is
    constant. Subtracting the times first keeps their digits, however long both jobs are.
    """
    outer_weight = float(cases.outer_weight(choice.shares))
    span_weight = choice.span_weight
    longest, shortest = jobs.longest[candidates], jobs.shortest[candidates]
    tried_longest, tried_shortest = jobs.longest[choice.outer], jobs.shortest[choice.outer]
    price = np.clip(jobs.price[candidates], outer_weight, span_weight)
    tried_price = np.clip(jobs.price[choice.outer], outer_weight, span_weight)

    one_is_short = np.where(price < tried_price, tried_longest - shortest, tried_shortest - longest)
    parts = (
        (np.minimum(price, tried_price) - outer_weight, tried_longest - longest),  # Both are long.
        (np.abs(price - tried_price), one_is_short),
        (span_weight - np.maximum(price, tried_price), tried_shortest - shortest),  # Both short.
    )
    bounds = np.full(candidates.size, choice.cost)
    for width, time_difference in parts:
        # A width is a difference of rounded weights. Allow for its error, unless it is empty.
        width_error = np.where(width > 0, LAST_DIGITS * span_weight, 0.0)
        bounds += width * time_difference - width_error * np.abs(time_difference)
    return bounds


def _solution(
    problem: Problem, cases: Cases, sequence: Indices, resource: Floats, search: _Search
) -> Solution:
    """Time a sequence with its resources, and attach the search's bound and certificate."""
    time = times_with(problem.jobs, resource)
    work_done = prefix_sums(sequence, time)
    outer_time = Fraction(time[_outer_job(cases, sequence)])
    timing = cases.best_timing(outer_time, span=exact_sum(work_done[-1]) - outer_time)
    spend = float((problem.jobs.resource_cost * resource).sum())
    plan = Plan(
        sequence=sequence,
        resource=resource,
        time=time,
        spend=spend,
        timing_cost=timing.cost,
        unavoidable=cases.prices.unavoidable,
        prices=cases.prices,
        clock=work_done,
        placement=timing.placement,
    )
    found = Found(plan, search.bound, _certificate(search.shares), method="min-max")
    solution = found.solution(problem)._replace(breakdown=timing.breakdown | {"resource": spend})
    if cases.individual:
        return solution._replace(schedule=cases.with_individual_windows(plan.framed()))
    return solution


def _certificate(shares: list[Fraction]) -> Certificate:
    """Store each share as a float and a remainder.

    One float is too coarse, since its error would be multiplied by the window's start.
    """
    data = {
        "shares": np.array([float(share) for share in shares]),
        "remainders": np.array([float(share - Fraction(float(share))) for share in shares]),
    }
    return Certificate(kind="worst", data=data)
