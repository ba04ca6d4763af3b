"""Solve a problem with one machine, one window, and prices that all jobs share.

A time unit in a position then costs the same *weight* whichever job stands there. So one assignment
of jobs to weights gives the best order and resources, and a bound that proves it (Guo and Zhao's
reduction). That settles the problem, unless the window is *restrictive*: its given start is too
early for the jobs that should be early, or its size is fixed. Then these steps follow, each only
while a gap is left:

1. Price those two constraints with Lagrange multipliers, and search for the best bound.
2. Swap jobs across the window's edges until the work fits.
3. Hand over to an exact step.
4. For a few jobs, try HiGHS, and then an enumeration of orders.
"""

from collections.abc import Callable
from dataclasses import dataclass

from duewindow._errors import InputError
from duewindow._model.internal import can_last_forever
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.positions import tuning
from duewindow._solvers.positions.engines import choose_engine
from duewindow._solvers.positions.search.fixed import best_for_order
from duewindow._solvers.positions.search.moves import improve
from duewindow._solvers.positions.search.relaxation import Relaxation, first_cut
from duewindow._solvers.positions.shared_prices import shared_prices_of
from duewindow._solvers.positions.weights import Multipliers, multiplier_limits
from duewindow._solvers.shared.limits import UNTIMED, Limits
from duewindow._solvers.shared.planes import Cut, maximise
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.total import Found, SumSolver
from duewindow._types import Floats, Indices


@dataclass
class Positions(SumSolver[Plan]):
    """The solver for prices that all jobs share."""

    exact_step: Callable[[Problem, Found[Plan], Limits], Found[Plan]]
    """Narrows a gap that the relaxation leaves, where it can."""

    def search(self, problem: Problem, method: str, limits: Limits) -> Found[Plan]:
        """Find the best plan. ``method`` names the engine that assigns jobs to weights."""
        jobs = problem.jobs
        shared = shared_prices_of(problem)
        search = Relaxation(jobs, shared, choose_engine(jobs, method), limits)
        box = multiplier_limits(shared)  # all 0 if the window cannot restrict
        first = first_cut(search.cut_at, box)
        if not any(box) or search.finished():
            return search.found(search.engine.name)
        _search_multipliers(search, first, box)
        if search.finished() or limits.effort == 0:
            return search.found(search.engine.name)
        found = self.exact_step(problem, search.found(search.engine.name), limits)
        if len(jobs) > tuning.SMALL_JOBS or limits.finished(found.plan.cost, found.bound):
            return found
        return _last_resorts(search, found)

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        """Find this order's best plan. One assignment at its multipliers bounds all orders."""
        jobs = problem.jobs
        shared = shared_prices_of(problem)
        plan, at = best_for_order(jobs, shared, sequence, resource)
        try:
            proof = Relaxation(jobs, shared, choose_engine(jobs, "auto"), limits)
            proof.cut_at(at)
        except InputError:  # No optimum, or too large a matrix: the plan's own cost still stands.
            return Found(plan, 0.0, None, "none").solution(problem)
        return proof.found(proof.engine.name)._replace(plan=plan).solution(problem)

    def arrange(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits = UNTIMED
    ) -> Plan:
        shared = shared_prices_of(problem)
        plan, _ = best_for_order(problem.jobs, shared, sequence, resource, limits.out_of_time)
        return plan

    def unavoidable(self, problem: Problem) -> float:
        return shared_prices_of(problem).prices.unavoidable


def _search_multipliers(search: Relaxation, first: Cut[Plan], box: Multipliers) -> None:
    """Maximise the bound from the ``first`` cut, and then mend the plans that meet at its peak."""
    mix, _ = maximise(
        search.cut_at,
        first,
        box,
        precision=min(search.limits.gap, PROVEN) / tuning.PRECISION_SHARES,
        finished=search.finished,
        avoid_zero=can_last_forever(search.jobs),
    )
    if not search.finished():
        improve(search, mix)


def _last_resorts(search: Relaxation, found: Found[Plan]) -> Found[Plan]:
    """Try HiGHS, whose bound cannot be recomputed, and then an enumeration of orders."""
    # These import SciPy's optimisers, which is slow.
    from duewindow._solvers.positions.search.highs import highs_bound
    from duewindow._solvers.positions.search.orders import try_orders

    search.offer(found.plan)
    bound = highs_bound(search, search.jobs) if isinstance(search.jobs, Jobs) else None
    # HiGHS's word is taken only where the certificate alone does not prove the plan.
    proven = search.cost - found.bound <= PROVEN * search.cost
    if bound is not None and bound > found.bound and not proven and found.certificate:
        certificate = found.certificate.replace(highs_bound=found.plan.unavoidable + bound)
        found = found._replace(bound=bound, certificate=certificate)
    if not search.limits.finished(search.cost, found.bound):
        try_orders(search)
    return found._replace(plan=search.plan)
