"""Solve for identical machines whose jobs share their prices and one window rule.

The machines are tied together only by the window: on each of them, the work before the window must
fit before its start, and the work inside it must fit in its size. A Lagrangian relaxation charges
σ and μ for each time unit of that work instead. Each position on a machine then has a weight, and
the relaxed problem is an assignment of jobs to weights. The steps are:

1. Solve the relaxation. It gives a lower bound, and spreading its jobs over the machines gives a
   plan. If the start or the size is chosen, its multiplier follows from its price.
2. If a given start or size is too tight for the work, search for the σ and μ with the best bound.
   Any values from 0 up give a true bound, and each try gives another plan.
3. If a gap is left, try to narrow it. A window that is given at both ends can go to the solver
   for given dates. Otherwise a linear programme improves the best plan's resources and timing.

A *route* lists each machine's jobs in running order, followed by NEXT_MACHINE. The prices are α on
completion, β on earliness and γ on tardiness. Costs and bounds are *net*: they leave out the part
that no plan can avoid.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from duewindow._errors import InputError
from duewindow._model.costs import job_independent
from duewindow._model.internal import times_with
from duewindow._model.jobs import Jobs
from duewindow._model.machines import machine_count
from duewindow._model.problem import Problem, has_given_windows
from duewindow._model.result import PROVEN, Certificate
from duewindow._solvers.frames.prices import ALPHA, GAMMA, Prices, prices_of
from duewindow._solvers.frames.rules import frame_of
from duewindow._solvers.parallel import tuning
from duewindow._solvers.parallel.levels import (
    BEFORE,
    INSIDE,
    level_count,
    levels_of,
    shared_prices,
    spread_over_machines,
)
from duewindow._solvers.parallel.plan import ParallelPlan, priced_plan
from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import UNTIMED, Limits
from duewindow._solvers.shared.planes import Cut, Point, maximise
from duewindow._solvers.shared.routes import NEXT_MACHINE, first_free
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.tolerances import LAST_DIGITS
from duewindow._solvers.shared.total import Candidate, Found, SumSolver
from duewindow._types import Floats, Indices

METHOD = "parallel"


@dataclass
class Parallel(SumSolver[Candidate]):
    """The solver for linear jobs with shared prices, and no makespan price.

    Solvers do not import each other, so this one is handed makers for the two that it needs.
    """

    make_engine: Callable[[Jobs], Any]  # The engine assigns these jobs to ascending weights.
    make_dates_solver: Callable[[], SumSolver[Any]]  # It takes given windows, with any prices.

    def search(self, problem: Problem, method: str, limits: Limits) -> Found[Candidate]:
        """Find the best plan and bound."""
        best = _Relaxation(problem, self.make_engine, limits)
        best.maximise()
        if not best.finished():
            self._narrow_gap(problem, best)
        return best.found(METHOD)

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        """Return the plan of ``arrange``, with the bound of a whole search."""
        found = self.search(problem, "auto", limits)
        plan = self.arrange(problem, sequence, resource)
        return found._replace(plan=plan).solution(problem)

    def arrange(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits = UNTIMED
    ) -> Candidate:
        """Find the best plan with this order, and these resources if given.

        ``sequence`` is a route, or a plain order whose jobs each take the first free machine.
        """
        if has_given_windows(problem):
            plan: Candidate = self.make_dates_solver().arrange(problem, sequence, resource, limits)
            return plan.rebased(self.unavoidable(problem))
        route = sequence
        if sequence[-1] != NEXT_MACHINE:
            n = len(problem.jobs)
            time = times_with(problem.jobs, np.zeros(n) if resource is None else resource)
            release = np.zeros(n)
            route = first_free(sequence, time, release, min(machine_count(problem.machines), n))
        if best := _by_programme(problem, route, resource, limits):
            return best
        if limits.out_of_time():
            raise TimeoutError
        raise InputError("the best timing of this order was not found; use less far-apart scales")

    def bound_noise(self, problem: Problem, found: Found[Candidate]) -> float:
        if found.certificate is not None and found.certificate.kind != METHOD:
            return self.make_dates_solver().bound_noise(problem, found)
        return found.plan.noise()

    def unavoidable(self, problem: Problem) -> float:
        """Return the cost that a given window start and size force on every plan."""
        return _prices(problem).unavoidable

    def _narrow_gap(self, problem: Problem, best: "_Relaxation") -> None:
        """Take one of the two slower steps, if the problem's size and gap make it worth while."""
        n = len(problem.jobs)
        gap = 1 - best.bound / best.cost
        worth_dates_solver = n <= tuning.FEW_JOBS or gap > tuning.WIDE_GAP
        worth_programme = (
            n <= tuning.MOST_JOBS_FOR_PROGRAMME and gap > tuning.LEAST_GAP_FOR_PROGRAMME
        )
        if worth_dates_solver and has_given_windows(problem):
            self._try_dates_solver(problem, best)
        elif worth_programme and best.limits.effort > 0:
            improved = _by_programme(problem, best.plan.sequence, None, best.limits)
            best.offer(improved or best.plan)

    def _try_dates_solver(self, problem: Problem, best: "_Relaxation") -> None:
        """Run the solver for given dates, and keep its plan and its bound where they are better.

        It counts more of the cost as unavoidable, so the difference is added to its net figures.
        """
        solver = self.make_dates_solver()
        difference = solver.unavoidable(problem) - best.prices.unavoidable

        def report(cost: float, bound: float) -> None:
            best.limits.tell(cost + difference, bound + difference)

        found = solver.search(problem, "auto", best.limits._replace(report=report))
        best.offer(found.plan.rebased(best.prices.unavoidable))
        if found.bound + difference > best.bound:
            best.bound = found.bound + difference
            best.certificate = found.certificate


def _by_programme(
    problem: Problem, route: Indices, resource: Floats | None, limits: Limits
) -> ParallelPlan | None:
    """Solve the linear programme of a route. It is imported late, since it loads SciPy."""
    from duewindow._solvers.parallel.programme import best_by_programme

    assert isinstance(problem.jobs, Jobs)
    return best_by_programme(_prices(problem), problem.jobs, route, resource, limits)


def _prices(problem: Problem) -> Prices:
    costs = job_independent(problem.costs)
    assert costs is not None
    return prices_of(costs, frame_of(problem), len(problem.jobs))


class _Relaxation(Incumbent[Candidate]):
    """The Lagrangian relaxation, with the best plan and the best bound that it has given."""

    def __init__(
        self, problem: Problem, make_engine: Callable[[Jobs], Any], limits: Limits
    ) -> None:
        super().__init__(limits)
        assert isinstance(problem.jobs, Jobs)
        self.jobs = problem.jobs
        self.prices = _prices(problem)
        self.engine = make_engine(problem.jobs)
        self.n = len(self.jobs)
        self.machines = min(
            machine_count(problem.machines), self.n
        )  # Any further machines would stay empty.

    def maximise(self) -> None:
        """Solve with σ = μ = 0. If the work overruns a given start or size, search higher ones."""
        first = self.cut_at((0.0, 0.0))
        if self.finished():
            return
        highest = self._highest_multipliers()
        # The bound's slope along a multiplier is the overrun that the multiplier prices.
        if any(top > 0 and slope > 0 for top, slope in zip(highest, first.slope, strict=True)):
            useful_precision = tuning.MULTIPLIER_PRECISION / self.n**2
            precision = max(min(self.limits.gap, PROVEN), useful_precision)
            maximise(self.cut_at, first, highest, precision=precision, finished=self.finished)

    def _highest_multipliers(self) -> Point:
        """Return the σ and μ beyond which all work would rather lie after the window.

        A multiplier is searched only for a given start or size above 0, so others get a limit of 0.
        """
        prices = self.prices
        jobs_per_machine = level_count(self.n, self.machines)
        completion = jobs_per_machine * float(prices.by_job[0, ALPHA])
        tardiness = jobs_per_machine * float(prices.by_job[0, GAMMA])
        highest_sigma = completion + tardiness if prices.start > 0 else 0.0
        highest_mu = tardiness if prices.size > 0 else 0.0
        return highest_sigma, highest_mu

    def cut_at(self, multipliers: Point) -> Cut[None]:
        """Solve the relaxation at (σ, μ), and keep its bound and its plan where they are better.

        Returns a cutting plane: the relaxation's value there, and its slope along each multiplier.
        """
        prices, machines = self.prices, self.machines
        sigma, mu = multipliers
        levels = levels_of(prices, self.n, machines, sigma, mu)
        weights = np.repeat(levels.weight, machines)[: self.n]  # Each machine offers each weight.
        assignment = self.engine.assign(weights, self.limits)

        # The multipliers charged all the work, so refund what fits. Err toward a lower bound.
        refund = machines * (sigma * prices.start + mu * prices.size)
        bound = assignment.bound - refund * (1 + LAST_DIGITS)
        if bound > self.bound:
            self.bound = bound
            self.certificate = Certificate(
                kind=METHOD,
                start_multiplier=sigma,
                size_multiplier=mu,
                thresholds=assignment.thresholds,
            )

        time = times_with(self.jobs, assignment.resource)
        route, work = spread_over_machines(levels, assignment.order, time, machines)
        self.offer(self._plan(route, assignment.resource, work[BEFORE]))

        overrun = (
            work[BEFORE].sum() - machines * prices.start,
            work[INSIDE].sum() - machines * prices.size,
        )
        value = assignment.bound - refund + assignment.excess  # the cost of this very assignment
        return Cut(multipliers, value, None, lambda: overrun)

    def _plan(self, route: Indices, resource: Floats, early_work: Floats) -> ParallelPlan:
        """Time a route as the relaxation meant it. ``early_work`` is by machine."""
        prices = self.prices
        opens = prices.start if prices.start_given else float(early_work.max())
        # A machine's lead is how long before the window's start it begins. If α > β, waiting never
        # pays, and all begin at time 0. Otherwise each ends its early work as the window opens.
        alpha, beta, _ = shared_prices(prices)
        lead = np.full(self.machines, opens) if alpha > beta else early_work
        return priced_plan(prices, self.jobs, route, resource, lead, opens)
