"""Choose the outer job, and build the plan.

Solving for one outer job gives a weight for its time and one for the span. At those weights,
one pass bounds the cost with every other job in its place. The job of least bound is solved
next, until none is left that could be better.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from duewindow._model.internal import times_with
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._model.result import Certificate
from duewindow._solvers.frames.clock import run_clock
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.tolerances import LAST_DIGITS
from duewindow._solvers.shared.total import Found
from duewindow._solvers.worst.compression import Choice, PriceList, best_with_outer, exact
from duewindow._solvers.worst.timing import Cases
from duewindow._types import Floats, Indices

SEARCH_SHARE = 0.25  # The part of the gap that the choice of job may leave; rounding gets the rest.


class Worst:
    """The solver for ``WorstJob`` and ``WorstTerm``."""

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        cases, jobs = Cases(problem), _price_list(problem)
        proof = _search(cases, jobs, limits)
        outer, rest = [proof.best.outer], np.delete(np.arange(len(jobs.jobs)), proof.best.outer)
        sequence = np.concatenate((rest, outer) if cases.frame.lag else (outer, rest))
        return _solution(problem, cases, sequence, jobs.resources(proof.best), proof)

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        cases, jobs = Cases(problem), _price_list(problem)
        if resource is None:
            choice = best_with_outer(jobs, cases.planes, int(sequence[_outer_position(cases)]))
            resource = jobs.resources(choice)
        return _solution(problem, cases, sequence, resource, _search(cases, jobs, limits))

    def unavoidable(self, problem: Problem) -> float:
        return Cases(problem).prices.unavoidable


class _Proof(NamedTuple):
    best: Choice
    bound: float
    shares: list[Fraction]  # those of every job solved, one after another


def _price_list(problem: Problem) -> PriceList:
    assert isinstance(problem.jobs, Jobs)
    return PriceList(problem.jobs)


def _outer_position(cases: Cases) -> int:
    return -1 if cases.frame.lag else 0


def _search(cases: Cases, jobs: PriceList, limits: Limits) -> _Proof:
    """Start from the input's order, so that a tie keeps it."""
    hopeful = np.arange(len(jobs.jobs))
    bounds, ruled_out = np.zeros(hopeful.size), math.inf
    shares: list[Fraction] = []
    best = choice = best_with_outer(jobs, cases.planes, int(hopeful[_outer_position(cases)]))
    while True:
        shares += choice.shares
        best = choice if choice.cost < best.cost else best
        np.maximum(bounds, _bounds_from(cases, jobs, choice, hopeful), out=bounds)
        bounds[hopeful == choice.outer] = choice.cost
        promising = bounds < best.cost * (1 - SEARCH_SHARE * limits.gap)
        ruled_out = min(ruled_out, float(bounds.min(where=~promising, initial=math.inf)))
        hopeful, bounds = hopeful[promising], bounds[promising]
        bound = float(bounds.min(initial=ruled_out))
        limits.tell(best.cost, bound)
        if hopeful.size == 0 or limits.out_of_time():
            return _Proof(best, bound, shares)
        choice = best_with_outer(jobs, cases.planes, int(hopeful[bounds.argmin()]))


def _bounds_from(cases: Cases, jobs: PriceList, choice: Choice, rivals: Indices) -> Floats:
    """Bound the cost with each rival as the outer job, at the weights of one choice.

    Going outside lowers a job's weight from the span's to the outer one, and saves the integral
    of its best time over the weights between. A job is long below its price and short above.
    Integrating the difference of two jobs' times keeps its digits, however long both are.
    """
    low, high, own = float(cases.outer_weight(choice.shares)), choice.span_weight, choice.outer
    longest, shortest = jobs.longest[rivals], jobs.shortest[rivals]
    turn, own_turn = np.clip(jobs.price[rivals], low, high), np.clip(jobs.price[own], low, high)
    own_longest, own_shortest = jobs.longest[own], jobs.shortest[own]
    only_one_short = np.where(turn < own_turn, own_longest - shortest, own_shortest - longest)
    bounds = np.full(rivals.size, choice.cost)
    for width, difference in (
        (np.minimum(turn, own_turn) - low, own_longest - longest),
        (np.abs(turn - own_turn), only_one_short),
        (high - np.maximum(turn, own_turn), own_shortest - shortest),
    ):
        rounding = (width > 0) * (LAST_DIGITS * high) * np.abs(difference)
        bounds += width * difference - rounding
    return bounds


def _solution(
    problem: Problem, cases: Cases, sequence: Indices, resource: Floats, proof: _Proof
) -> Solution:
    jobs, prices = problem.jobs, cases.prices
    time, clock = times_with(jobs, resource), np.empty((len(jobs) + 1, 2))
    run_clock(sequence, time, clock)
    outer = Fraction(time[sequence[_outer_position(cases)]])
    layout = cases.lay_out(outer, exact(clock[-1]) - outer)
    spend = float((jobs.resource_cost * resource).sum())
    # One float is too coarse for a share: its error would be multiplied by the window's start.
    data = {
        "shares": np.array([float(share) for share in proof.shares]),
        "remainders": np.array([float(s - Fraction(float(s))) for s in proof.shares]),
    }
    costs = spend, layout.cost, prices.unavoidable
    plan = Plan(sequence, resource, time, *costs, prices, clock, layout.placement)
    found = Found(plan, proof.bound, Certificate(kind="worst", data=data), "min-max")
    solution = found.solution(problem)._replace(breakdown=layout.breakdown | {"resource": spend})
    if cases.own_windows:
        return solution._replace(schedule=cases.draw_back_windows(plan.framed()))
    return solution
