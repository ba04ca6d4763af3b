"""From the levels to a plan and a bound, with a search where an edge is restrictive."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from duewindow._errors import InputError
from duewindow._model.costs import job_independent
from duewindow._model.internal import times_with
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem, has_given_windows
from duewindow._model.result import PROVEN, Certificate
from duewindow._solvers.frames.prices import ALPHA, BETA, GAMMA, Prices, prices_of
from duewindow._solvers.frames.rules import frame_of
from duewindow._solvers.parallel.levels import BEFORE, INSIDE, dealt, levels_of
from duewindow._solvers.parallel.plan import ParallelPlan, timed
from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.planes import Cut, Point, maximise
from duewindow._solvers.shared.routes import NEXT_MACHINE, first_free
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.tolerances import LAST_DIGITS
from duewindow._solvers.shared.total import Candidate, Found, SumSolver
from duewindow._types import Floats, Indices

METHOD = "parallel"
POLISHED_JOBS = 2000  # Up to this many, the best route gets its very best resources and timing,
CLOSE_ENOUGH = 1e-6  # unless its gap is below this.
FEW_JOBS, WIDE_GAP = 100, 1e-3  # Either makes it worth asking the solver for given windows.


@dataclass
class Parallel(SumSolver[Candidate]):
    """The solver for linear jobs with shared prices, and no makespan price."""

    engine: Callable[[Jobs], Any]  # assigns jobs to ascending weights
    dated: Callable[[], SumSolver[Any]]  # takes windows that are given, with any prices

    def search(self, problem: Problem, method: str, limits: Limits) -> Found[Candidate]:
        best, n = _Relaxation(problem, self.engine, limits), len(problem.jobs)
        best.maximise()
        if best.finished():
            return best.found(METHOD)
        gap = 1 - best.bound / best.cost
        if has_given_windows(problem) and (n <= FEW_JOBS or gap > WIDE_GAP):
            self._hand_over(problem, best)
        elif n <= POLISHED_JOBS and gap > CLOSE_ENOUGH and limits.effort:
            best.offer(self._by_programme(problem, best.plan.sequence, None, limits) or best.plan)
        return best.found(METHOD)

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        found = self.search(problem, "auto", limits)
        return found._replace(
            plan=self.arrange(problem, sequence, resource), exhausted=False
        ).solution(problem)

    def arrange(self, problem: Problem, sequence: Indices, resource: Floats | None) -> Candidate:
        if has_given_windows(problem):
            dated: Candidate = self.dated().arrange(problem, sequence, resource)
            return dated.rebased(self.unavoidable(problem))
        jobs = problem.jobs
        if sequence[-1] != NEXT_MACHINE:
            time = times_with(jobs, np.zeros(len(jobs)) if resource is None else resource)
            sequence = first_free(sequence, time, 0 * time, min(problem.machines, len(jobs)))
        if plan := self._by_programme(problem, sequence, resource, Limits()):
            return plan
        raise InputError("the best timing of this order was not found; use less far-apart scales")

    def unavoidable(self, problem: Problem) -> float:
        return _prices(problem).unavoidable

    def _hand_over(self, problem: Problem, best: "_Relaxation") -> None:
        """That solver sets more aside as unavoidable."""
        solver, limits, unavoidable = self.dated(), best.limits, best.prices.unavoidable
        extra = solver.unavoidable(problem) - unavoidable
        told = limits._replace(report=lambda cost, bound: limits.tell(cost + extra, bound + extra))
        found = solver.search(problem, "auto", told)
        best.offer(found.plan.rebased(unavoidable))
        best.exhausted = found.exhausted
        if found.bound + extra > best.bound:
            best.bound, best.certificate = found.bound + extra, found.certificate

    def _by_programme(
        self, problem: Problem, route: Indices, resource: Floats | None, limits: Limits
    ) -> ParallelPlan | None:
        from duewindow._solvers.parallel.programme import best_by_programme  # It loads SciPy.

        assert isinstance(problem.jobs, Jobs)
        return best_by_programme(_prices(problem), problem.jobs, route, resource, limits)


def _prices(problem: Problem) -> Prices:
    costs = job_independent(problem.costs)
    assert costs is not None
    return prices_of(costs, frame_of(problem), len(problem.jobs))


class _Relaxation(Incumbent[Candidate]):
    def __init__(self, problem: Problem, engine: Callable[[Jobs], Any], limits: Limits) -> None:
        super().__init__(limits)
        assert isinstance(problem.jobs, Jobs)
        self.jobs, self.prices, self.engine = problem.jobs, _prices(problem), engine(problem.jobs)
        self.n, self.machines = len(self.jobs), min(problem.machines, len(self.jobs))

    def maximise(self) -> None:
        """Search the multipliers, if some machine's work overruns a given start or size."""
        prices, count = self.prices, -(-self.n // self.machines)
        first, all_tardy = self.cut_at((0.0, 0.0)), count * float(prices.by_job[0, GAMMA])
        box = count * float(prices.by_job[0, ALPHA]) + all_tardy, all_tardy
        box = box[0] * (prices.start > 0), box[1] * (prices.size > 0)
        if not self.finished() and any(
            b and slope > 0 for b, slope in zip(box, first.slope, strict=True)
        ):
            precision = max(min(self.limits.gap, PROVEN), 0.01 / self.n**2)
            maximise(self.cut_at, first, box, precision=precision, finished=self.finished)

    def cut_at(self, at: Point) -> Cut[None]:
        prices, m = self.prices, self.machines
        levels = levels_of(prices, self.n, m, *at)
        assignment = self.engine.assign(np.repeat(levels.weight, m)[: self.n], self.limits)
        constant = m * (at[0] * prices.start + at[1] * prices.size)
        if (bound := assignment.bound - constant * (1 + LAST_DIGITS)) > self.bound:
            proof = Certificate(kind=METHOD, thresholds=assignment.thresholds)
            self.bound, self.certificate = (
                bound,
                proof.replace(start_multiplier=at[0], size_multiplier=at[1]),
            )
        time = times_with(self.jobs, assignment.resource)
        route, work = dealt(levels, assignment.order, time, m)
        opens = prices.start if prices.start_given else float(work[BEFORE].max())
        runs_at_once = prices.by_job[0, ALPHA] > prices.by_job[0, BETA]
        lead = np.full(m, opens) if runs_at_once else work[BEFORE]
        self.offer(timed(prices, self.jobs, route, assignment.resource, lead, opens))
        overrun = work[BEFORE].sum() - m * prices.start, work[INSIDE].sum() - m * prices.size
        return Cut(at, assignment.bound - constant + assignment.excess, None, lambda: overrun)
