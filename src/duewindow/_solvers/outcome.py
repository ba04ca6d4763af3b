"""Turn a solver's schedule and bound into a result.

The objective is priced afresh from the schedule, term by term. Whether it is optimal is judged on
the solver's *net* cost and bound, which leave out the part that no plan can avoid. Beside a
timestamp that part is so large that the objective's own digits could not show the gap.
"""

import math
from typing import Any

import numpy as np

from duewindow._errors import DeadlineError
from duewindow._model.costs import Costs, Price, highest
from duewindow._model.internal import in_objective
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN, Limit, Result
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Schedule, Solution


class DatesInErrors:
    """A context in which an error about deadlines is told in the problem's dates.

    It is a class, since a generator's overhead would show in the time of a small solve.
    """

    def __init__(self, problem: Problem) -> None:
        self._calendar = problem.calendar

    def __enter__(self) -> None:
        return

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, DeadlineError) and self._calendar is not None:
            error.tell_in_dates(self._calendar)


def make_result(
    problem: Problem, solution: Solution, limits: Limits, *, is_given_order: bool = False
) -> Result:
    """Price the schedule term by term, and measure it against the bound."""
    schedule = solution.schedule
    breakdown = solution.breakdown or breakdown_of(problem.costs, schedule)
    objective = objective_of(problem, breakdown)
    unavoidable = min(solution.unavoidable, objective)
    if solution.certificate is None:  # Nothing is proven but that no cost is negative.
        optimal = objective == 0
        bound = 0.0
    else:
        optimal = solution.cost - solution.bound <= PROVEN * solution.cost
        bound = min(unavoidable + solution.bound, _highest_bound(objective, optimal))
    return Result(
        objective=objective,
        lower_bound=bound,
        gap=(objective - bound) / objective if objective else 0.0,
        status="optimal" if optimal else "feasible",
        method=solution.method,
        breakdown=breakdown,
        sequence=schedule.sequence,
        resource=schedule.resource,
        time=schedule.time,
        start=schedule.start,
        completion=schedule.completion,
        earliness=schedule.earliness,
        tardiness=schedule.tardiness,
        window_start=schedule.window_start,
        window_end=schedule.window_end,
        machine=schedule.machine,  # type: ignore[arg-type]
        setup=schedule.setup,  # type: ignore[arg-type]
        certificate=solution.certificate,
        problem=problem,
        unavoidable=unavoidable,
        limit=None if optimal else _limit_reached(solution, limits, is_given_order),
    )


def objective_of(problem: Problem, breakdown: dict[str, float]) -> float:
    """Add up the terms of a cost that the problem's goal counts."""
    goal = problem.goal
    if goal is None:
        return math.fsum(breakdown.values())
    return math.fsum(cost for term, cost in breakdown.items() if in_objective(goal, term))


def with_plan_of(result: Result, other: Result) -> Result:
    """Keep a result's problem and proof, and take a cheaper plan from another result.

    That plan must have been priced at the same prices, and must meet the problem's cap.
    """
    objective = objective_of(result.problem, other.breakdown)
    unavoidable = min(result.unavoidable, objective)
    # These figures are not net, so their last digit may hide a gap.
    most_gap = objective - result.lower_bound + math.ulp(objective)
    optimal = objective == 0 or most_gap <= PROVEN * (objective - unavoidable)
    bound = min(result.lower_bound, _highest_bound(objective, optimal))
    return other.replace(
        problem=result.problem,
        objective=objective,
        unavoidable=unavoidable,
        lower_bound=bound,
        gap=(objective - bound) / objective if objective else 0.0,
        status="optimal" if optimal else "feasible",
        limit=None if optimal else result.limit,
        method=result.method,
        certificate=result.certificate,
    )


def _highest_bound(objective: float, optimal: bool) -> float:
    """A gap too small for the objective's last digit must still show."""
    return objective if optimal else math.nextafter(objective, 0.0)


def breakdown_of(costs: Costs, schedule: Schedule) -> dict[str, float]:
    """Return the cost by term. A lump sum is a term only if some job could pay it."""
    if schedule.machine is None:  # On one machine, the last job ends last.
        makespan = float(schedule.completion[schedule.sequence[-1]])
    else:
        makespan = float(schedule.completion.max())
    terms = {
        "completion": _paid(costs.completion, schedule.completion),
        "earliness": _paid(costs.earliness, schedule.earliness),
        "tardiness": _paid(costs.tardiness, schedule.tardiness),
        "window_start": costs.window_start * schedule.total_start,
        "window_end": costs.window_end * (schedule.total_start + schedule.total_size),
        "window_size": costs.window_size * schedule.total_size,
        "makespan": costs.makespan * makespan,
    }
    for lump, misses in (("early_job", schedule.earliness), ("late_job", schedule.tardiness)):
        if highest(costs, lump):
            terms[lump] = _paid(getattr(costs, lump), misses > 0)
    if schedule.setup_cost is not None:
        terms["setup"] = schedule.setup_cost
    terms["resource"] = schedule.spend
    return terms


def _paid(price: Price, amounts: Any) -> float:
    """Sum price times amount over the jobs. The price is one for all, or one for each."""
    if not isinstance(price, float):
        return float((price * amounts).sum())
    if price == 0:  # This spares a pass over the jobs.
        return price
    return price * float(np.add.reduce(amounts))


def _limit_reached(solution: Solution, limits: Limits, is_given_order: bool) -> Limit | None:
    """Name what ended a search that left a gap.

    The gap of an order that the user gave is that order's own. Only the search for its bound can
    have been cut short.
    """
    if not is_given_order and limits.closed(solution.cost, solution.bound):
        return "gap_tolerance"
    if limits.is_interrupted():
        return "interrupt"
    if limits.was_out_of_time():
        return "time_limit"
    return None if is_given_order else "effort"
