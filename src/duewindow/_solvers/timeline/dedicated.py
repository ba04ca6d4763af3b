"""Each job on its own machine: one problem for each, solved on all cores, with one proof.

Only a makespan price ties the machines together. It is shared out among them, since any mean of
their ends is at most the last.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from duewindow._jit import solver_clock
from duewindow._jit.interpreter import for_jobs
from duewindow._model.jobs import job_labels
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN
from duewindow._model.subsets import some_jobs
from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.shared.solver import Solution, Solver
from duewindow._solvers.shared.total import Found
from duewindow._solvers.timeline.model import Timeline, timeline_of
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.solver import TimelineSolver
from duewindow._solvers.timeline.timing.convex import WORK
from duewindow._solvers.timeline.timing.ordered import best_for_route
from duewindow._threads import cores, on_all_cores
from duewindow._types import Floats, Indices

ROUNDS = 12  # of sharing out the makespan price


@dataclass
class Dedicated(TimelineSolver):
    """The solver for a column of machines."""

    pick: Callable[[Problem], Solver]

    def search(self, problem: Problem, method: str, limits: Limits) -> Found[TimelinePlan]:
        line, best = timeline_of(problem), Incumbent[TimelinePlan](limits)
        assert line.own is not None
        groups = np.split(line.own.argsort(kind="stable"), np.bincount(line.own).cumsum()[:-1])
        if problem.deadline is not None:  # A clash must name the jobs as the user knows them.
            names = job_labels(problem.jobs, range(line.n))
            problem = problem.replace(jobs=problem.jobs.replace(name=names))
        parts, shares = [some_jobs(problem, group) for group in groups], np.zeros(len(groups))
        solved: dict[int, Solution] = {}
        for turn in range(1 + ROUNDS * bool(line.makespan)):
            changed = np.flatnonzero(shares) if turn else np.arange(len(parts))
            costs = [parts[k].costs.replace(makespan=shares[k]) for k in changed]
            priced = [parts[k].replace(costs=c) for k, c in zip(changed, costs, strict=True)]
            # With shares of a makespan price, the parts' costs add up to no plan's.
            told = limits._replace(report=None) if line.makespan else limits
            found = self._solve_all(priced, told, line.unavoidable)
            solved |= zip(changed.tolist(), found, strict=True)
            solutions = [solved[k] for k in range(len(parts))]
            _take(best, line, groups, solutions, shares)
            if best.finished():
                break
            last = np.argmax([solution.schedule.completion.max() for solution in solutions])
            shares = shares * turn / (turn + 1)  # Frank and Wolfe's step.
            shares[last] += line.makespan / (turn + 1)
        if line.makespan and not best.finished():  # One makespan for all, in place of its shares.
            best.offer(best_for_route(line, best.plan.route, WORK))
        return best.found("machines")

    def _solve_all(
        self, parts: list[Problem], limits: Limits, unavoidable: float
    ) -> list[Solution]:
        """Give each part its share of the time that is left, the largest first."""
        solved, stop = {}, threading.Event()
        sizes = {k: len(part.jobs) for k, part in enumerate(parts)}
        jobs_left = [total := sum(sizes.values())]
        heard: dict[int, tuple[float, float]] = {}  # each part's whole cost and bound

        def tell() -> None:
            if len(heard) == len(parts):
                costs, bounds = zip(*heard.values(), strict=True)
                limits.tell(math.fsum(costs) - unavoidable, math.fsum(bounds) - unavoidable)

        def solve(k: int) -> None:
            share = min(1.0, cores() * sizes[k] / jobs_left[0])
            deadline = solver_clock() + share * limits.seconds_left()
            solver = self.pick(parts[k])
            fixed = solver.unavoidable(parts[k]) if limits.report else 0.0

            def hear(cost: float, bound: float) -> None:
                heard[k] = fixed + cost, fixed + bound

            own = limits._replace(deadline=deadline, report=hear, stops=(*limits.stops, stop))
            with for_jobs(total):
                solved[k] = solver.solve(parts[k], "auto", own)
            if (proof := solved[k].certificate) and proof.highs_bound is not None:
                plain = solver.solve(parts[k], "auto", own._replace(effort=0))
                solved[k] = solved[k]._replace(bound=plain.bound, certificate=plain.certificate)
            hear(solved[k].cost, solved[k].bound)
            jobs_left[0] -= sizes[k]

        on_all_cores(solve, sorted(sizes, key=lambda k: -sizes[k]), tell, stop)
        return [solved[k] for k in range(len(parts))]


def _take(
    best: Incumbent[TimelinePlan],
    line: Timeline,
    groups: list[Indices],
    solutions: list[Solution],
    shares: Floats,
) -> None:
    """Join the machines' plans, and their proofs."""
    queues: list[Any] = []
    (time, end), bound, data = np.empty((2, line.n)), -line.unavoidable, {"makespan": shares}
    for k, (jobs, solution) in enumerate(zip(groups, solutions, strict=True)):
        schedule, proof = solution.schedule, solution.certificate
        assert proof is not None
        time[jobs], end[jobs] = schedule.time, schedule.completion
        queues += [jobs[schedule.sequence], [NEXT_MACHINE]]
        bound += solution.unavoidable + solution.bound
        fields = {"at": np.array([proof.start_multiplier, proof.size_multiplier])}
        fields |= {} if proof.thresholds is None else {"thresholds": proof.thresholds}
        data |= {f"{k}/{proof.kind}/{key}": v for key, v in (fields | (proof.data or {})).items()}
    best.offer(plan := make_plan(line, np.concatenate(queues), time, end))
    # Beside a timestamp, the sums above have lost the digits that each part's proof has kept.
    is_proven = all(
        solution.cost - solution.bound <= PROVEN * solution.cost for solution in solutions
    )
    best.prove(
        plan.cost if is_proven and plan.cost - bound <= plan.noise() else bound, "machines", data
    )
