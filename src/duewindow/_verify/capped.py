"""Price a schedule under a budget or a cost limit, and recompute its bound.

Call the cost of the resources R, and the rest F. A budget U asks for the least F with R ≤ U, and a
cost limit K for the least R with F ≤ K. Costs are *net*: F and K leave out what no plan can avoid.

The certificate names a *scale* λ > 0, and proves a bound B on the total cost with every resource
price multiplied by λ. So F + λ·R ≥ B in every plan. It follows that F ≥ B − λ·U within the budget,
and that R ≥ (B − K)/λ within the limit.

A certificate of the kind "ranges" splits the jobs' ranges of resource in a tree, and has such a
proof for each leaf. Every plan lies in some leaf, so the least of their bounds holds for all.

Each check returns its bound, and the size of the terms that it summed. The caller forgives
rounding in proportion to that size.
"""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from duewindow._model.goals import Budget, CostLimit
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._model.result import Certificate, Result
from duewindow._types import Floats
from duewindow._verify import orders
from duewindow._verify.jobs import linear
from duewindow._verify.machines import Bound
from duewindow._verify.require import ROUNDING, TOLERANCE, require, rows_of
from duewindow._verify.schedule import Charge, Repriced, total_cost
from duewindow._verify.terms import Terms

LEAST_SCALE, MOST_SCALE = 1e-50, 1e50  # Beyond these, a scaled price could underflow or overflow.
LEAF = -1  # in place of a job, in a row of the tree
MISSING = -2  # stands in for a row that the tree lacks, and fails as a job that does not exist


def within_cap(problem: Problem, terms: Terms, repriced: Repriced, result: Result) -> Charge:
    """Check the cap, and charge for the other part."""
    goal = problem.goal
    assert isinstance(goal, Budget | CostLimit)
    whole = total_cost(problem, terms, repriced, result)
    spend = repriced.resource
    rest = sum(cost for term, cost in whole.breakdown.items() if term != "resource")
    # The terms of the other part must be right too, to their own scale.
    noise = whole.noise + TOLERANCE * abs(rest - terms.unavoidable)
    if isinstance(goal, Budget):
        message = f"the resources cost {spend!r}, which is over the budget of {goal.amount!r}"
        require(spend <= goal.amount * (1 + TOLERANCE), message)
        return Charge(whole.breakdown, rest, terms.unavoidable, whole.noise, TOLERANCE * spend)
    message = f"the other costs come to {rest!r}, which is over the limit of {goal.amount!r}"
    require(rest <= goal.amount * (1 + 5 * ROUNDING) + noise, message)
    settled = _spent_on_queues(terms)
    return Charge(whole.breakdown, spend, settled, ROUNDING * settled, noise)


def _spent_on_queues(terms: Terms) -> float:
    """Return the part of R that a plant's queues settle. Bounds are about the other jobs."""
    return 0.0 if terms.rest is None else terms.rest.spent


def bounds_under_cap(plain: Mapping[str, Bound]) -> dict[str, Bound]:
    """Turn the checks of a bound on the total cost, by kind, into checks under a cap."""
    checks: dict[str, Bound] = dict.fromkeys(plain, partial(_by_scale, plain))
    return checks | {"orders": partial(_by_orders, plain), "ranges": partial(_by_ranges, plain)}


def _by_scale(
    plain: Mapping[str, Bound], problem: Problem, terms: Terms, result: Result
) -> tuple[float, float]:
    """Check a certificate of the total cost that holds one scale."""
    assert result.certificate is not None
    scales = rows_of(result.certificate, "scale", 1)
    require(scales.size == 1, "the certificate needs one scale")
    scale = scales.item()
    total, size = _scaled_bound(plain, problem, terms, result, scale)
    return _under_cap(problem, terms, scale, total, size)


def _by_orders(
    plain: Mapping[str, Bound], problem: Problem, terms: Terms, result: Result
) -> tuple[float, float]:
    """Check a list of all orders, which was made either at one scale or under the cap itself."""
    assert result.certificate is not None
    if "scale" in (result.certificate.data or {}):
        return _by_scale(plain, problem, terms, result)
    budget, limit = _caps(problem, terms)
    bound, size = orders.capped_bound(problem, terms, result, budget, limit)
    return bound, size if limit is None else 0.0


def _by_ranges(
    plain: Mapping[str, Bound], problem: Problem, terms: Terms, result: Result
) -> tuple[float, float]:
    """Check each leaf of a tree of ranges by its position weights, and return the least bound."""
    assert result.certificate is not None
    jobs = linear(problem.jobs).jobs
    proof = result.certificate
    widths = {"scale": 1, "multipliers": 2, "thresholds": len(jobs) - 1}
    duals = zip(*(rows_of(proof, key, width) for key, width in widths.items()), strict=False)
    bounds = []
    for least, most in _ranges(jobs, iter(rows_of(proof, "branches", 2).tolist())):
        row = next(duals, None)
        require(row is not None, "a leaf of the certificate has no duals")
        assert row is not None
        (scale,), (on_start, on_size), thresholds = row
        own = Certificate(start_multiplier=on_start, size_multiplier=on_size, thresholds=thresholds)
        # Each job is given its least resource first, and the leaf's problem is about the rest.
        spent = float(jobs.resource_cost @ least)
        time = np.maximum(jobs.time - jobs.rate * least, 0)
        rest = Jobs(time, jobs.rate, np.fmin(most - least, time / jobs.rate), jobs.resource_cost)
        leaf = problem.replace(jobs=rest, goal=None)
        total, size = _scaled_bound(plain, leaf, terms, result.replace(certificate=own), scale)
        bounds.append(
            _under_cap(problem, terms, scale, total + scale * spent, size + scale * spent)
        )
    require(np.isfinite(bounds).all(), "the recomputed bound is missing or not finite")
    return min(bounds, key=_less_rounding)


def _less_rounding(checked: tuple[float, float]) -> float:
    bound, size = checked
    return bound - ROUNDING * size


def _scaled_bound(
    plain: Mapping[str, Bound], problem: Problem, terms: Terms, result: Result, scale: float
) -> tuple[float, float]:
    """Recompute B, the certificate's bound on F + λ·R."""
    assert result.certificate is not None
    require(LEAST_SCALE < scale < MOST_SCALE, "the certificate's scale is out of range")
    jobs = problem.jobs.replace(resource_cost=scale * problem.jobs.resource_cost)
    return plain[result.certificate.kind](problem.replace(jobs=jobs, goal=None), terms, result)


def _under_cap(
    problem: Problem, terms: Terms, scale: float, total: float, size: float
) -> tuple[float, float]:
    """Turn the bound B on F + λ·R, which is ``total``, into one on what the goal minimises."""
    budget, limit = _caps(problem, terms)
    if limit is None:
        assert budget is not None
        return total - scale * budget, size + scale * budget
    # The result picks the scale, and a tiny one would magnify any rounding that is forgiven into
    # a false bound. So the rounding is taken off instead, and no size is left to forgive.
    return (total - limit - ROUNDING * size) / scale, 0.0


def _ranges(jobs: Jobs, branches: Iterator[list[float]]) -> Iterator[tuple[Floats, Floats]]:
    """Yield each leaf's least and most resources.

    ``branches`` lists the tree in preorder. A row holds a job and the resource at which its range
    is split, or marks a leaf. The lower half comes first.
    """
    waiting = [(np.zeros(len(jobs)), jobs.max_resource)]
    while waiting:
        least, most = waiting.pop()
        job, at = next(branches, (MISSING, 0.0))
        if job == LEAF:
            yield least, most
            continue
        sound = job in range(len(jobs)) and least[int(job)] <= at <= most[int(job)]
        require(sound, "the certificate's branches do not cover every plan")
        is_split = np.arange(len(jobs)) == job
        waiting.append((np.where(is_split, at, least), most))
        waiting.append((least, np.where(is_split, at, most)))


def _caps(problem: Problem, terms: Terms) -> tuple[float | None, float | None]:
    """Return the budget and the net limit, of which one is None. The limit is rounded up."""
    goal = problem.goal
    assert isinstance(goal, Budget | CostLimit)
    if isinstance(goal, Budget):
        return max(goal.amount - _spent_on_queues(terms), 0.0), None
    return None, goal.amount - terms.unavoidable + ROUNDING * goal.amount
