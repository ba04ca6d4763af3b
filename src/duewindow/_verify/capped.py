"""Price a schedule under a budget or a cost limit, and recompute its bound.

Call the cost of the resources R, and the rest F. If F + λ·R is at least B in every plan, then
F ≥ B − λ·U within a budget U, and R ≥ (B − K)/λ within a cost limit K.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from duewindow._model.goals import Budget, CostLimit
from duewindow._model.jobs import AnyJobs, Jobs
from duewindow._model.problem import Problem
from duewindow._model.result import Certificate, Result
from duewindow._types import Floats
from duewindow._verify import orders
from duewindow._verify.jobs import linear
from duewindow._verify.machines import Bound
from duewindow._verify.require import ROUNDING, TOLERANCE, require, rows_of
from duewindow._verify.schedule import Charge, Repriced, total_cost
from duewindow._verify.terms import Terms


def within_cap(problem: Problem, terms: Terms, repriced: Repriced, result: Result) -> Charge:
    """Check the cap, and charge for the other part."""
    goal, whole = problem.goal, total_cost(problem, terms, repriced, result)
    assert isinstance(goal, Budget | CostLimit)
    spend, rest = repriced.resource, sum(v for k, v in whole.breakdown.items() if k != "resource")
    # The terms of the other part must be right too, to their own scale.
    noise = whole.noise + TOLERANCE * abs(rest - terms.unavoidable)
    if isinstance(goal, Budget):
        message = f"the resources cost {spend!r}, which is over the budget of {goal.amount!r}"
        require(spend <= goal.amount * (1 + TOLERANCE), message)
        return Charge(whole.breakdown, rest, terms.unavoidable, whole.noise, TOLERANCE * spend)
    message = f"the other costs come to {rest!r}, which is over the limit of {goal.amount!r}"
    require(rest <= goal.amount * (1 + 5 * ROUNDING) + noise, message)
    return Charge(whole.breakdown, spend, 0.0, 0.0, noise)


def bounds_under_cap(plain: Mapping[str, Bound]) -> dict[str, Bound]:
    """Turn checks of a bound on the total cost into checks under a cap."""

    def at_scale(
        problem: Problem, terms: Terms, result: Result, jobs: AnyJobs, scale: float, spent: float
    ) -> tuple[float, float]:
        """Bound plans for these jobs, which have already been given resources for ``spent``."""
        assert result.certificate is not None
        require(1e-50 < scale < 1e50, "the certificate's scale is out of range")
        dearer = problem.replace(
            jobs=jobs.replace(resource_cost=scale * jobs.resource_cost), goal=None
        )
        bound, size = plain[result.certificate.kind](dearer, terms, result)
        bound, size = bound + scale * spent, size + scale * spent
        budget, limit = _caps(problem, terms)
        if limit is None:
            return bound - scale * (budget or 0.0), size + scale * (budget or 0.0)
        # The result picks the scale, so none of the rounding that it magnifies is forgiven.
        return (bound - limit - ROUNDING * size) / scale, 0.0

    def by_scale(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
        assert result.certificate is not None
        scales = rows_of(result.certificate, "scale", 1)
        require(scales.size == 1, "the certificate needs one scale")
        return at_scale(problem, terms, result, problem.jobs, scales.item(), 0.0)

    def by_ranges(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
        assert result.certificate is not None
        jobs, proof, bounds = linear(problem.jobs).jobs, result.certificate, []
        widths = {"scale": 1, "multipliers": 2, "thresholds": len(jobs) - 1}
        duals = zip(*(rows_of(proof, key, width) for key, width in widths.items()), strict=False)
        for least, most in _ranges(jobs, iter(rows_of(proof, "branches", 2).tolist())):
            row = next(duals, None)
            require(row is not None, "a leaf of the certificate has no duals")
            assert row is not None
            (scale,), (sigma, mu), thresholds = row
            own = Certificate(start_multiplier=sigma, size_multiplier=mu, thresholds=thresholds)
            time = np.maximum(jobs.time - jobs.rate * least, 0)
            rest = Jobs(
                time, jobs.rate, np.fmin(most - least, time / jobs.rate), jobs.resource_cost
            )
            spent = float(jobs.resource_cost @ least)
            bounds.append(
                at_scale(problem, terms, result.replace(certificate=own), rest, scale, spent)
            )
        require(np.isfinite(bounds).all(), "the recomputed bound is missing or not finite")
        return min(bounds, key=lambda pair: pair[0] - ROUNDING * pair[1])

    def by_orders(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
        assert result.certificate is not None
        if "scale" in (result.certificate.data or {}):  # The orders were listed at one scale.
            return by_scale(problem, terms, result)
        budget, limit = _caps(problem, terms)
        bound, size = orders.capped_bound(problem, terms, result, budget, limit)
        return bound, size if limit is None else 0.0

    return dict.fromkeys(plain, by_scale) | {"orders": by_orders, "ranges": by_ranges}


def _ranges(jobs: Jobs, branches: Iterator[list[float]]) -> Iterator[tuple[Floats, Floats]]:
    """Yield each leaf's least and most resources. A branch splits one job's range."""
    waiting = [(np.zeros(len(jobs)), jobs.max_resource)]
    while waiting:
        (least, most), (job, at) = waiting.pop(), next(branches, (-2.0, 0.0))
        if job == -1:
            yield least, most
            continue
        sound = job in range(len(jobs)) and least[int(job)] <= at <= most[int(job)]
        require(sound, "the certificate's branches do not cover every plan")
        is_split = np.arange(len(jobs)) == job
        waiting += [(np.where(is_split, at, least), most), (least, np.where(is_split, at, most))]


def _caps(problem: Problem, terms: Terms) -> tuple[float | None, float | None]:
    """Return the budget, or the limit on the net cost."""
    goal = problem.goal
    assert isinstance(goal, Budget | CostLimit)
    if isinstance(goal, Budget):
        return goal.amount, None
    return None, goal.amount - terms.unavoidable + ROUNDING * goal.amount
