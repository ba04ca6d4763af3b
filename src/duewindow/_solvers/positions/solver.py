"""From a problem to its best plan: weights, assignment, timing, and a search if needed."""

from collections.abc import Callable
from typing import NamedTuple

from duewindow._errors import InputError
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN
from duewindow._solvers.positions.engines import choose_engine
from duewindow._solvers.positions.search.fixed import best_for_order
from duewindow._solvers.positions.search.moves import improve
from duewindow._solvers.positions.search.relaxation import Relaxation, first_cut
from duewindow._solvers.positions.tariff import tariff_of
from duewindow._solvers.positions.weights import Multipliers, multiplier_limits
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.plan import Plan
from duewindow._solvers.shared.planes import Cut, maximise
from duewindow._solvers.shared.solver import Solution
from duewindow._types import Floats, Indices

SMALL_JOBS = 30


class Positions(NamedTuple):
    """The solver for prices that all jobs share."""

    exact_step: Callable[[Problem, Solution, Limits], Solution]
    """Narrows a gap that the relaxation leaves, where it can."""

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        jobs, tariff = problem.jobs, tariff_of(problem)
        search = Relaxation(jobs, tariff, choose_engine(jobs, method), limits)
        box = multiplier_limits(tariff)
        first = first_cut(search.cut_at, box)
        if not any(box) or search.finished():
            return search.solution()
        _search_multipliers(search, first, box)
        if search.finished() or limits.effort == 0:
            return search.solution()
        solution = self.exact_step(problem, search.solution(), limits)
        if len(jobs) > SMALL_JOBS or limits.finished(solution.plan.cost, solution.bound):
            return solution
        return _last_resorts(search, solution)

    def evaluate(self, problem: Problem, sequence: Indices, resource: Floats | None) -> Solution:
        jobs, tariff = problem.jobs, tariff_of(problem)
        plan, at = best_for_order(jobs, tariff, sequence, resource)
        try:
            proof = Relaxation(jobs, tariff, choose_engine(jobs, "auto"), Limits())
            proof.cut_at(at)
        except InputError:  # No optimum, or too large a matrix: the plan's own cost still stands.
            return Solution(tariff.prices, plan, 0.0, None, "none")
        return proof.solution()._replace(plan=plan)

    def arrange(self, problem: Problem, sequence: Indices, resource: Floats | None) -> Plan:
        return best_for_order(problem.jobs, tariff_of(problem), sequence, resource)[0]


def _search_multipliers(search: Relaxation, first: Cut[Plan], box: Multipliers) -> None:
    blend, _ = maximise(
        search.cut_at,
        first,
        box,
        precision=min(search.limits.gap, PROVEN) / 100,
        finished=search.finished,
        avoid_zero=search.jobs._can_last_forever(),
    )
    if not search.finished():
        improve(search, blend)


def _last_resorts(search: Relaxation, solution: Solution) -> Solution:
    """Try HiGHS, whose bound cannot be recomputed, and then a listing of orders."""
    # These import SciPy's optimisers, which is slow.
    from duewindow._solvers.positions.search.highs import highs_bound
    from duewindow._solvers.positions.search.orders import try_orders

    search.offer(solution.plan)
    bound = highs_bound(search, search.jobs) if isinstance(search.jobs, Jobs) else None
    proven = search.cost - solution.bound <= PROVEN * search.cost
    if bound is not None and bound > solution.bound and not proven and solution.certificate:
        word = solution.certificate.replace(highs_bound=solution.prices.unavoidable + bound)
        solution = solution._replace(bound=bound, certificate=word)
    if not search.limits.finished(search.cost, solution.bound):
        try_orders(search)
    return solution._replace(plan=search.plan)
