"""Price a schedule under a budget or a cost limit, and recompute its bound.

Call the cost of the resources R, and the rest F. If F + λ·R is at least B in every plan, then
F ≥ B − λ·U within a budget U, and R ≥ (B − K)/λ within a cost limit K.
"""

from collections.abc import Callable, Mapping

from duewindow._model.goals import Budget, CostLimit
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._verify import orders
from duewindow._verify.require import ROUNDING, TOLERANCE, require, rows_of
from duewindow._verify.schedule import Charge, Repriced, total_cost
from duewindow._verify.terms import Terms

Bound = Callable[[Problem, Terms, Result], tuple[float, float]]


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

    def by_scale(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
        assert result.certificate is not None
        scales, jobs = rows_of(result.certificate, "scale", 1), problem.jobs
        require(scales.size == 1 and 1e-50 < scales.item() < 1e50, "the certificate's scale is out of range")
        scale, (budget, limit) = scales.item(), _caps(problem, terms)
        dearer = problem.replace(jobs=jobs.replace(resource_cost=scale * jobs.resource_cost), goal=None)
        bound, size = plain[result.certificate.kind](dearer, terms, result)
        if limit is None:
            return bound - scale * (budget or 0.0), size + scale * (budget or 0.0)
        # The result picks the scale, so none of the rounding that it magnifies is forgiven.
        return (bound - limit - ROUNDING * size) / scale, 0.0

    def by_orders(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
        budget, limit = _caps(problem, terms)
        bound, size = orders.capped_bound(problem, terms, result, budget, limit)
        return bound, size if limit is None else 0.0

    return {"positions": by_scale, "zones": by_scale, "orders": by_orders}


def _caps(problem: Problem, terms: Terms) -> tuple[float | None, float | None]:
    """Return the budget, or the limit on the net cost."""
    goal = problem.goal
    assert isinstance(goal, Budget | CostLimit)
    if isinstance(goal, Budget):
        return goal.amount, None
    return None, goal.amount - terms.unavoidable + ROUNDING * goal.amount
