"""The public ``trade_off``: the curve of what each further sum spent on resources buys.

The problem is solved once for the cheapest total, and then under a series of rising budgets. A
plan within one budget is within all higher ones too. So where a search ends with a worse plan than
one that is already known, the known plan takes its place, and the curve never rises.
"""

import math
from collections.abc import Iterator
from numbers import Integral
from typing import Any

import numpy as np

from duewindow._errors import InputError
from duewindow._model.costs import Costs
from duewindow._model.goals import Budget
from duewindow._model.internal import can_last_forever, least_resource
from duewindow._model.problem import Problem, check_problem
from duewindow._model.result import PROVEN, Result
from duewindow._solvers.capped.curve import scaled
from duewindow._solvers.evaluate import evaluate_within
from duewindow._solvers.outcome import objective_of, with_plan_of
from duewindow._solvers.shared.limits import TIME_LIMIT, Limits, make_limits
from duewindow._solvers.solve import Method, solve, solve_within

MOST_STEPS = 10_000  # budgets, each of which is a whole solve
NEARLY_FREE = 1e-7  # a scale of the resource prices at which all that helps is bought
OPEN_RANGE = 3  # Where resources have no upper bound, budgets go to this many times the best spend.


def trade_off(
    problem: Problem,
    steps: int = 11,
    *,
    method: Method = "auto",
    time_limit: float | None = TIME_LIMIT,
    gap_tolerance: float = PROVEN,
    effort: float = 1,
) -> list[Result]:
    """Solve under rising budgets, and return the results in that order.

    The budgets are evenly spaced from the least possible to the one beyond which more buys
    nothing. One more is that of the cheapest total. Each result's ``objective`` is the cost
    without the resource, and ``breakdown["resource"]`` is what it spends.

    Parameters
    ----------
    problem
        What to solve. It must have no goal.
    steps
        How many evenly spaced budgets to try.
    method, time_limit, gap_tolerance, effort
        As in :func:`solve`, for each budget.
    """
    options = {"time_limit": time_limit, "gap_tolerance": gap_tolerance, "effort": effort}
    return list(along_curve(problem, steps, options | {"method": method}))


def along_curve(problem: Problem, steps: int, options: dict[str, Any]) -> Iterator[Result]:
    """Yield the results as they come. ``options`` are the keyword arguments of ``solve``."""
    check_problem(problem)
    if problem.goal is not None:
        raise InputError("trade_off sets its own budgets; pass the problem with goal=None")
    if not isinstance(steps, Integral) or not 2 <= steps <= MOST_STEPS:
        raise InputError(f"steps must be a whole number from 2 to {MOST_STEPS:,}, not {steps!r}")
    cheapest = solve(problem, **options)
    known = [cheapest]
    jobs = problem.jobs
    least = float((jobs.resource_cost * least_resource(jobs)).sum())
    if problem.deadline is not None:  # Deadlines can force some spending. Find the least.
        frugal = solve(problem.replace(costs=Costs()), **options)
        known.append(_priced(problem, frugal, Limits(deadline=-math.inf)))  # It needs no bound.
        least = min(plan.breakdown["resource"] for plan in known)
    for amount in _budgets(problem, least, cheapest.breakdown["resource"], steps, options):
        rivals = [plan for plan in known if plan.breakdown["resource"] <= amount]
        result = _best_within(problem.replace(goal=Budget(amount)), rivals, options)
        known = [cheapest, result]
        yield result


def _best_within(capped: Problem, rivals: list[Result], options: dict[str, Any]) -> Result:
    """Solve under one budget, and take a rival's plan where that is better.

    The rivals are known plans within the budget. A search can miss them, and the curve must not
    rise.
    """
    limits = make_limits(options["time_limit"], options["gap_tolerance"], options["effort"])
    try:
        result = solve_within(capped, options["method"], limits)
    except InputError:  # It found no plan that meets both the deadlines and the budget.
        if not rivals:
            raise
        result = _priced(capped, rivals[-1], limits)
        if result.status != "optimal":
            result = result.replace(limit=result.limit or "effort")
    if result.status == "optimal":
        return result
    for rival in rivals:
        if objective_of(capped, rival.breakdown) < result.objective * (1 - PROVEN):
            result = with_plan_of(result, rival)
    return result


def _priced(problem: Problem, plan: Result, limits: Limits) -> Result:
    """Price a plan's order, resources and machines under another problem's prices or goal."""
    return evaluate_within(problem, plan.sequence, plan.resource, plan.machine, limits)


def _budgets(
    problem: Problem, least: float, best: float, steps: int, options: dict[str, Any]
) -> list[float]:
    """Space budgets from the ``least`` spend to the most that helps, and add the ``best`` one.

    The best spend is that of the cheapest total.
    """
    jobs = problem.jobs
    if jobs.max_resource.max() == math.inf:
        most = least + OPEN_RANGE * (best - least)
    else:
        fastest = solve(scaled(problem, NEARLY_FREE), **options)
        most = max(float((jobs.resource_cost * fastest.resource).sum()), best)
    if can_last_forever(jobs):  # The least budget would leave some job with no end.
        spaced = np.linspace(least, most, steps + 1)[1:]
    else:
        spaced = np.linspace(least, most, steps)
    others = [each for each in spaced.tolist() if not math.isclose(each, best, rel_tol=PROVEN)]
    return sorted({best, *others})
