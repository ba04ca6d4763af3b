"""The solver for jobs that each have their own machine.

Without a makespan price the machines are independent. Each is solved as a problem of one machine,
on all cores, and their costs and their bounds add up.

A makespan price θ ties the machines together. It is split into *shares* that add up to at most θ,
and each machine pays its share for its own last completion. No machine ends after the makespan,
so the sum of their bounds still holds. The shares move toward the machine that ends last, by the
method of Frank and Wolfe.

Once the time is up, the small machines that are left are not solved. They run their jobs by due
date, and get no certificate. Their bound is what their jobs must pay in any plan.
"""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from duewindow._jit import solver_clock
from duewindow._jit.interpreter import for_jobs
from duewindow._model.jobs import job_labels
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN, Certificate
from duewindow._model.subsets import some_jobs
from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import route_of
from duewindow._solvers.shared.solver import Solution, Solver
from duewindow._solvers.shared.start import Start
from duewindow._solvers.shared.total import Found
from duewindow._solvers.timeline.jobs import FORGIVEN
from duewindow._solvers.timeline.model import Timeline, timeline_of
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.solver import TimelineSolver
from duewindow._solvers.timeline.timing.convex import WORK, convex_timing
from duewindow._solvers.timeline.timing.ordered import best_for_route
from duewindow._threads import cores, on_all_cores
from duewindow._types import Floats, Indices, Mask

METHOD = "machines"

ROUNDS = 12
"""How often the shares of the makespan price are moved. Each round solves some machines again."""

ALWAYS_SOLVED = 8
"""So many machines, the largest, are solved even with no time left, since that is soon done."""

MANY_JOBS = 5000
"""So is any machine with this many jobs, beside which the fixed cost of a solve is small."""


Pick = Callable[
    [Problem, str, Start | None], Solver
]  # returns the solver for one machine's problem


@dataclass(kw_only=True)
class Dedicated(TimelineSolver):
    """The solver for a problem that names each job's machine."""

    pick: Pick

    def search(self, problem: Problem, method: str, limits: Limits) -> Found[TimelinePlan]:
        machines = _Machines(problem, self.pick, self.start)
        best = Incumbent[TimelinePlan](limits)
        if (given := self.given_plan(problem)) is not None:
            best.offer(given)
        line = machines.line
        # With shares of a makespan price, the machines' costs add up to no plan's.
        inner = limits._replace(report=None) if line.makespan else limits
        machines.solve(np.arange(line.machines), inner, may_skip=True)
        if len(machines.solved) < line.machines:
            machines.join(best, machines.plan_the_rest(inner))
            return best.found(METHOD)
        machines.join(best)
        if line.makespan:
            _share_out_makespan(machines, best, inner)
        return best.found(METHOD)


class _Machines:
    """The machines in use, numbered from 0, and the latest solution of each."""

    def __init__(self, problem: Problem, pick: Pick, start: Start | None) -> None:
        self.problem = problem
        self.pick = pick
        self.start = start
        self.line = timeline_of(problem)
        assert self.line.own is not None
        self.own: Indices = self.line.own  # each job's machine
        self.sizes = np.bincount(self.own)  # in jobs
        self.shares = np.zeros(self.sizes.size)  # of the makespan price
        self.solved: dict[int, Solution] = {}
        self._by_machine = self.own.argsort(kind="stable")
        self._ends = self.sizes.cumsum()

    def jobs_of(self, machine: int) -> Indices:
        return self._by_machine[self._ends[machine] - self.sizes[machine] : self._ends[machine]]

    def problem_of(self, machine: int) -> Problem:
        """Return one machine's problem, at its share of the makespan price."""
        jobs = self.jobs_of(machine)
        part = some_jobs(self.problem, jobs)
        if self.problem.deadline is not None:  # A clash must name the jobs as the user knows them.
            names = job_labels(self.problem.jobs, jobs.tolist())
            part = part.replace(jobs=part.jobs.replace(name=names))
        return part.replace(costs=part.costs.replace(makespan=self.shares[machine]))

    def solve(self, machines: Indices, limits: Limits, *, may_skip: bool = False) -> None:
        """Solve these machines, the largest first, each in its part of the time that is left.

        With ``may_skip``, small machines are left unsolved once the time is up.
        """
        largest_first = machines[np.argsort(-self.sizes[machines], kind="stable")]
        queue = enumerate(largest_first.tolist())  # All threads draw from it.
        total = jobs_left = int(self.sizes[machines].sum())
        workers = cores()
        stop = threading.Event()
        heard: dict[int, tuple[float, float]] = {}  # each machine's whole cost and bound

        def tell() -> None:
            if len(heard) == self.line.machines:
                costs, bounds = zip(*heard.values(), strict=True)
                unavoidable = self.line.unavoidable
                limits.tell(math.fsum(costs) - unavoidable, math.fsum(bounds) - unavoidable)

        def solve_one(machine: int, deadline: float) -> None:
            part = self.problem_of(machine)
            start = self.start and self.start.for_jobs(self.jobs_of(machine))
            solver = self.pick(part, "auto", start)
            unavoidable = solver.unavoidable(part) if limits.report else 0.0

            def hear(cost: float, bound: float) -> None:
                heard[machine] = unavoidable + cost, unavoidable + bound

            own = limits._replace(deadline=deadline, report=hear, stops=(*limits.stops, stop))
            with for_jobs(total):
                solution = self.solved[machine] = _solve_verifiably(solver, part, own)
            hear(solution.cost, solution.bound)

        def work(_: int) -> None:
            nonlocal jobs_left
            for rank, machine in queue:
                size = int(self.sizes[machine])
                is_optional = may_skip and rank >= ALWAYS_SOLVED and size < MANY_JOBS
                if stop.is_set() or (is_optional and limits.out_of_time()):
                    return
                part_of_time = min(1.0, workers * size / jobs_left)
                solve_one(machine, solver_clock() + part_of_time * limits.seconds_left())
                jobs_left -= size

        on_all_cores(work, range(min(workers, machines.size)), tell, stop)

    def plan_the_rest(self, limits: Limits) -> TimelinePlan:
        """Return a quick plan whose timing serves every machine that is still unsolved.

        Jobs run by due date. A machine that then misses a deadline runs them by deadline, and if
        that fails too, it is solved after all.
        """
        deadline = self.line.jobs["deadline"]
        urgency = np.minimum(self.line.jobs["due"], deadline)
        plan = _plan_by(self.line, urgency)
        if (misses := self._misses_deadline(plan)).any():
            plan = _plan_by(self.line, np.where(misses[self.own], deadline, urgency))
            if (misses := self._misses_deadline(plan)).any():
                self.solve(np.flatnonzero(misses), limits)
        return plan

    def _unsolved(self) -> Mask:
        unsolved = np.ones(self.sizes.size, bool)
        unsolved[list(self.solved)] = False
        return unsolved

    def _misses_deadline(self, plan: TimelinePlan) -> Mask:
        """Mark the unsolved machines on which a job of this plan ends after its deadline."""
        is_overdue = plan.end - self.line.jobs["deadline"] > FORGIVEN * plan.end
        misses = np.zeros(self.sizes.size, bool)
        misses[self.own[is_overdue]] = True
        return misses & self._unsolved()

    def join(self, best: Incumbent[TimelinePlan], rest: TimelinePlan | None = None) -> None:
        """Offer the machines' plans as one, and their proofs. ``rest`` times the unsolved ones."""
        line = self.line
        time, end = np.empty((2, line.n))
        orders = []
        bound = -line.unavoidable
        if rest is not None:
            time[:], end[:] = rest.time, rest.end
            order = rest.route[rest.route >= 0]
            orders.append(order[self._unsolved()[self.own[order]]])
            bound += _unavoidable_for(line, orders[0])
        data = {"makespan": self.shares}
        for machine, solution in sorted(self.solved.items()):
            jobs, schedule = self.jobs_of(machine), solution.schedule
            time[jobs], end[jobs] = schedule.time, schedule.completion
            orders.append(jobs[schedule.sequence])
            bound += solution.unavoidable + solution.bound
            assert solution.certificate is not None
            data |= _proof_arrays(machine, solution.certificate)
        order = np.concatenate(orders)
        plan = make_plan(line, route_of(order, self.own[order], line.machines), time, end)
        best.offer(plan)
        # Beside a timestamp, these sums have lost the digits that each machine's proof has kept.
        is_proven = rest is None and all(
            solution.cost - solution.bound <= PROVEN * solution.cost
            for solution in self.solved.values()
        )
        if is_proven and plan.cost - bound <= plan.noise():
            bound = plan.cost
        best.prove(bound, METHOD, data)


def _share_out_makespan(machines: _Machines, best: Incumbent[TimelinePlan], limits: Limits) -> None:
    """Set each machine's share by how often it has ended last, and solve those with one again."""
    line = machines.line
    for turn in range(ROUNDS):
        if best.finished():
            return
        ends = [machines.solved[k].schedule.completion.max() for k in range(line.machines)]
        machines.shares = machines.shares * turn / (turn + 1)
        machines.shares[np.argmax(ends)] += line.makespan / (turn + 1)
        machines.solve(np.flatnonzero(machines.shares), limits)
        machines.join(best)
    if not best.finished():  # Time the best route for one makespan, in place of its shares.
        with suppress(TimeoutError):
            best.offer(best_for_route(line, best.plan.route, WORK, limits))


def _solve_verifiably(solver: Solver, part: Problem, limits: Limits) -> Solution:
    """Solve one machine. A bound that rests on HiGHS cannot be part of a joint certificate."""
    solution = solver.solve(part, "auto", limits)
    if solution.certificate is None or solution.certificate.highs_bound is None:
        return solution
    plain = solver.solve(part, "auto", limits._replace(effort=0))
    return solution._replace(bound=plain.bound, certificate=plain.certificate)


def _plan_by(line: Timeline, urgency: Floats) -> TimelinePlan:
    """Run each machine's jobs by rising ``urgency``, and on ties by how soon they can end."""
    assert line.own is not None
    order = np.lexsort((line.jobs["release"] + line.jobs["longest"], urgency))
    return convex_timing(line, route_of(order, line.own[order], line.machines), work=0)


def _unavoidable_for(line: Timeline, jobs: Indices) -> float:
    """Return what these jobs pay in any plan: their floors, and their part of the window's cost."""
    floors = line.jobs["floor"]
    window_cost = line.unavoidable - (float(floors.sum()) + line.makespan * line.least_makespan)
    return float(floors[jobs].sum()) + window_cost * jobs.size / line.n


def _proof_arrays(machine: int, proof: Certificate) -> dict[str, Floats]:
    """Flatten one machine's certificate into arrays named "machine/kind/field"."""
    fields = {"at": np.array([proof.start_multiplier, proof.size_multiplier])}
    if proof.thresholds is not None:
        fields["thresholds"] = proof.thresholds
    fields |= proof.data or {}
    return {f"{machine}/{proof.kind}/{field}": values for field, values in fields.items()}
