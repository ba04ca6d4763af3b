"""Turn a plan and a bound into a result, in the terms of the problem's own window rule."""

import math

from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN, Result
from duewindow._model.windows.rule import Tariff
from duewindow._solvers.positions.search.relaxation import Relaxation
from duewindow._solvers.positions.timing import Plan, timetable


def make_result(problem: Problem, tariff: Tariff, plan: Plan, proof: Relaxation | None) -> Result:
    """Price the plan term by term, and measure it against the proof's bound."""
    costs = problem.costs
    start, timing = timetable(tariff, plan)
    promise = problem._rule._promise(costs, timing)
    breakdown = {
        "completion": costs.completion * float(timing.completion.sum()),
        "earliness": costs.earliness * float(promise.earliness.sum()),
        "tardiness": costs.tardiness * float(promise.tardiness.sum()),
        "window_start": costs.window_start * promise.total_start,
        "window_end": costs.window_end * (promise.total_start + promise.total_size),
        "window_size": costs.window_size * promise.total_size,
        "makespan": costs.makespan * float(timing.completion[plan.sequence[-1]]),
        "resource": plan.spend,
    }
    objective = math.fsum(breakdown.values())
    bound = 0.0 if proof is None else _checked_bound(proof, objective)
    gap = (objective - bound) / objective if objective else 0.0
    return Result(
        objective=objective,
        lower_bound=bound,
        gap=gap,
        status="optimal" if gap <= PROVEN else "feasible",
        method="none" if proof is None else proof.method,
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
        certificate=None if proof is None else proof.certificate(),
        problem=problem,
    )


def _checked_bound(proof: Relaxation, objective: float) -> float:
    """Trim a bound that rounding lifted above the objective. Anything more is a defect."""
    bound = float(proof.lower_bound())
    if not bound - objective <= PROVEN * (objective + abs(proof.assignment.bound)) + 1e-300:
        raise RuntimeError(f"internal error: the bound {bound!r} exceeds the cost {objective!r}")
    return min(bound, objective)
