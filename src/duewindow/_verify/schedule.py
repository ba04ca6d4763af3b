"""Price a result's schedule from the definition of the cost, once it has been found feasible.

Each job pays α for a time unit of its completion, β of its earliness and γ of its tardiness, a
lump sum if it is early or late, and the prices of its window's start, end and size. The makespan
and the resources are paid once. A goal then turns these terms into its objective.

Stored times are rounded, so each cost comes with its *noise*: the most that this can have moved it.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._types import Floats
from duewindow._verify.feasibility import Feasible, check_schedule
from duewindow._verify.require import ROUNDING
from duewindow._verify.terms import Terms


class Repriced(NamedTuple):
    """A feasible schedule's cost, term by term."""

    by_job: dict[str, Floats]  # each job's part of each term that falls on jobs
    makespan: float  # the cost of the makespan
    resource: float  # the cost of all resources
    noise_by_job: Floats
    makespan_noise: float
    horizon: float  # no time of a sensible plan is later
    setups: float | None  # the cost of all setups, if the problem has any that cost


class Charge(NamedTuple):
    """What a goal makes of a schedule's cost."""

    breakdown: dict[str, float]
    objective: float
    unavoidable: float  # the part of the objective that every plan pays
    noise: float  # of the objective
    other_noise: float = 0.0  # of the terms in the breakdown that are no part of it


def total_cost(problem: Problem, terms: Terms, repriced: Repriced, result: Result) -> Charge:
    """Charge for the sum of every term over all jobs, which is the objective with no goal."""
    costs = {term: float(parts.sum()) for term, parts in repriced.by_job.items()}
    costs |= {"makespan": repriced.makespan, "resource": repriced.resource}
    if repriced.setups is not None:
        costs["setup"] = repriced.setups
    noise = float(repriced.noise_by_job.sum()) + repriced.makespan_noise
    return Charge(costs, sum(costs.values()), terms.unavoidable, noise)


def reprice(problem: Problem, terms: Terms, result: Result) -> Repriced:
    """Check the schedule, and work out its cost."""
    plan = check_schedule(problem, terms, result)
    costs = problem.costs
    window_prices = costs.window_start + costs.window_end + costs.window_size
    all_prices = terms.alpha + terms.beta + terms.gamma + window_prices
    # An overdue job can cost far more than its times suggest, and that cost is rounded too.
    least_costs = terms.dates.floor if terms.dates else 0.0
    return Repriced(
        by_job=_costs_by_job(problem, terms, plan),
        makespan=costs.makespan * float(plan.end.max()),
        resource=float((problem.jobs.resource_cost * plan.resource).sum()),
        noise_by_job=all_prices * plan.noise + ROUNDING * least_costs,
        makespan_noise=costs.makespan * float(plan.noise.max()),
        horizon=plan.horizon,
        setups=plan.setup_cost if terms.plant and terms.plant.has_setup_costs else None,
    )


def _costs_by_job(problem: Problem, terms: Terms, plan: Feasible) -> dict[str, Floats]:
    """Return what each job pays, by the name of the term in a result's breakdown."""
    costs = problem.costs
    # A slack window [p + q1, p + q2] is priced on q1 and q2, without the job's time p.
    unpriced = plan.time if terms.rule.by_start else 0.0
    # A window with no end has no price for it, and 0 times infinity would be NaN.
    closes = np.where(plan.closes < math.inf, plan.closes, plan.opens)
    by_job = {
        "completion": terms.alpha * plan.end,
        "earliness": terms.beta * plan.earliness,
        "tardiness": terms.gamma * plan.tardiness,
        "window_start": costs.window_start * (plan.opens - unpriced),
        "window_end": costs.window_end * (closes - unpriced),
        "window_size": costs.window_size * (closes - plan.opens),
    }
    # A lump sum is a term only if the problem has it. Within rounding of an edge, the result says
    # whether a job has missed it.
    if np.any(costs.early_job):
        by_job["early_job"] = np.where(plan.stated_earliness > 0, terms.early_job, 0.0)
    if np.any(costs.late_job):
        by_job["late_job"] = np.where(plan.stated_tardiness > 0, terms.late_job, 0.0)
    return by_job
