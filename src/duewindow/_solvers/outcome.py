"""Turn a solver's plan and bound into a result, in the terms of the problem's window rule."""

import math
from functools import partial
from typing import Any

import numpy as np

from duewindow._model.costs import Price
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN, Limit, Result
from duewindow._model.windows.rule import Promise, Timing
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.plan import Plan, timetable
from duewindow._solvers.shared.prices import steepest
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.tolerances import SUM_NOISE


def make_result(problem: Problem, solution: Solution, limits: Limits) -> Result:
    """Price the plan term by term, and measure it against the bound."""
    plan, goal = solution.plan, problem.goal
    start, timing = timetable(solution.prices, plan)
    promise = (solution.promise or partial(problem._rule._promise, problem.costs))(timing)
    breakdown = solution.breakdown or _breakdown(problem, plan, timing, promise)
    objective = math.fsum(v for term, v in breakdown.items() if not goal or goal._counts(term))
    _check_bound(solution)
    unavoidable = min(solution.prices.unavoidable, objective)
    optimal = plan.cost - solution.bound <= PROVEN * plan.cost
    if solution.certificate is None:  # Nothing is proven but that no cost is negative.
        optimal = objective == 0
    # A gap too small for the objective's last digit must still show.
    most = objective if optimal else math.nextafter(objective, 0.0)
    bound = min(unavoidable + solution.bound, most) if solution.certificate else 0.0
    return Result(
        objective=objective,
        lower_bound=bound,
        gap=(objective - bound) / objective if objective else 0.0,
        status="optimal" if optimal else "feasible",
        method=solution.method,
        breakdown=breakdown,
        window_start=promise.start,
        window_end=promise.end,
        sequence=plan.sequence,
        resource=plan.resource,
        time=plan.time,
        start=start,
        completion=timing.completion,
        earliness=promise.earliness,
        tardiness=promise.tardiness,
        certificate=solution.certificate,
        problem=problem,
        unavoidable=unavoidable,
        limit=None if optimal else _limit_reached(solution, limits),
    )


def _breakdown(problem: Problem, plan: Plan, timing: Timing, promise: Promise) -> dict[str, float]:
    costs = problem.costs
    terms = {
        "completion": _paid(costs.completion, timing.completion),
        "earliness": _paid(costs.earliness, promise.earliness),
        "tardiness": _paid(costs.tardiness, promise.tardiness),
        "window_start": costs.window_start * promise.total_start,
        "window_end": costs.window_end * (promise.total_start + promise.total_size),
        "window_size": costs.window_size * promise.total_size,
        "makespan": costs.makespan * float(timing.completion[plan.sequence[-1]]),
    }
    for lump, misses in (("early_job", promise.earliness), ("late_job", promise.tardiness)):
        if costs._highest(lump):
            terms[lump] = _paid(getattr(costs, lump), misses > 0)
    return terms | {"resource": plan.spend}


def _paid(price: Price, amounts: Any) -> float:
    if isinstance(price, float):
        return price and price * float(np.add.reduce(amounts))
    return float((price * amounts).sum())


def _check_bound(solution: Solution) -> None:
    """A bound may pass the cost by rounding in the longest times. Anything more is a defect."""
    prices, plan = solution.prices, solution.plan
    excess = solution.bound - plan.cost * (1 + PROVEN)
    if excess <= 0:
        return
    noise = SUM_NOISE * steepest(prices, plan.time.size) * plan.clock[-1, 0]
    if not excess <= noise + np.finfo(float).tiny:
        raise RuntimeError(
            f"internal error: the bound {solution.bound!r} exceeds the cost {plan.cost!r}"
        )


def _limit_reached(solution: Solution, limits: Limits) -> Limit | None:
    if limits.closed(solution.plan.cost, solution.bound):
        return "gap_tolerance"
    if limits.out_of_time():
        return "time_limit"
    return "effort" if solution.exhausted else None
