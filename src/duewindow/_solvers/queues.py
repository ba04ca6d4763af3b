"""Run the machines' queues first, and solve what is left.

A queue leaves no choice: its jobs run in order, each as soon as it can, and with no resource. What
is left is a problem without queues, whose machines are ready later and set up for other families.
Of the queues, its solver needs to know only their cost and their last end.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from duewindow._errors import DeadlineError, InputError
from duewindow._model.goals import CostLimit
from duewindow._model.jobs import job_labels
from duewindow._model.machines import Machine
from duewindow._model.plant import has_setups, job_families, machines_of
from duewindow._model.problem import Problem
from duewindow._model.result import Certificate
from duewindow._model.subsets import some_jobs
from duewindow._solvers.outcome import breakdown_of
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE, route_of
from duewindow._solvers.shared.solver import Schedule, Solution, Solver
from duewindow._solvers.shared.start import Start
from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._solvers.timeline.model import Past, timeline_of
from duewindow._solvers.timeline.plan import make_plan
from duewindow._solvers.timeline.solver import METHOD
from duewindow._types import Floats, Indices


class Queued:
    """The solver for one problem with queues. ``make`` returns the solver for what is left."""

    def __init__(
        self, problem: Problem, start: Start | None, make: Callable[[Start | None, Past], Solver]
    ) -> None:
        self.machines = machines_of(problem)
        self.queued = np.array([j for machine in self.machines for j in machine.queue])
        self.free = np.setdiff1d(np.arange(len(problem.jobs)), self.queued)
        self.first = self._run_queues(problem)
        costs = _part(problem, self.queued, self.machines).costs.replace(makespan=0)
        self.past = Past(
            math.fsum(breakdown_of(costs, self.first).values()), self.first.completion.max()
        )
        self.inner = make(start and start.for_jobs(self.free), self.past)
        self.rest = (
            _part(problem, self.free, self._after_queues(problem)) if self.free.size else None
        )

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        if self.rest is None:
            return self._only_queues(problem)
        return self._joined(self.inner.solve(self.rest, method, limits))

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        """An order's queued jobs run first wherever they stand. A route must have them first."""
        if sequence[-1] == NEXT_MACHINE:
            self._check_route(problem, sequence)
        if resource is not None and (spent := resource[self.queued] > 0).any():
            (name,) = job_labels(problem.jobs, self.queued[spent][:1].tolist())
            raise InputError(f"job {name!r} is in a queue, so it can be given no resource")
        if self.rest is None:
            return self._only_queues(problem)
        kept = sequence[~np.isin(sequence, self.queued)]
        order = np.where(kept == NEXT_MACHINE, kept, np.searchsorted(self.free, kept))
        own_resource = None if resource is None else resource[self.free]
        return self._joined(self.inner.evaluate(self.rest, order, own_resource, limits))

    def unavoidable(self, problem: Problem) -> float:
        if self.rest is not None:
            return self.inner.unavoidable(self.rest)
        return 0.0 if isinstance(problem.goal, CostLimit) else self._whole_cost(problem)

    def _run_queues(self, problem: Problem) -> Schedule:
        """Return the schedule of the queued jobs, numbered by their places in `queued`."""
        part = _part(problem, self.queued, self.machines)
        line = timeline_of(part)
        machine = np.repeat(np.arange(len(self.machines)), [len(m.queue) for m in self.machines])
        route = route_of(np.arange(line.n), machine, len(self.machines))
        # An infinite time is cut to the longest, and a wished end of 0 means as soon as possible.
        plan = make_plan(line, route, np.full(line.n, np.inf), np.zeros(line.n))
        if plan.cost == math.inf:
            late = int((plan.completion - line.jobs["deadline"]).argmax())
            (name,) = job_labels(problem.jobs, [int(self.queued[late])])
            raise DeadlineError(
                f"in the queue of machine {self.machines[machine[late]].name!r}, job {name!r} ends "
                f"at {plan.completion[late]:.12g}, after its deadline of "
                f"{line.jobs['deadline'][late]:.12g}"
            )
        return plan.schedule(part)

    def _after_queues(self, problem: Problem) -> tuple[Machine, ...]:
        families = job_families(problem)
        ends = dict(zip(self.queued.tolist(), self.first.completion.tolist(), strict=True))
        return tuple(
            m.replace(ready=ends[m.queue[-1]], family=families[m.queue[-1]]) if m.queue else m
            for m in self.machines
        )

    def _check_route(self, problem: Problem, route: Indices) -> None:
        parts = np.split(route, np.flatnonzero(route == NEXT_MACHINE) + 1)
        for machine, part in zip(self.machines, parts, strict=False):
            if tuple(part[: len(machine.queue)].tolist()) != machine.queue:
                names = ", ".join(map(repr, job_labels(problem.jobs, list(machine.queue))))
                raise InputError(f"machine {machine.name!r} must begin with its queue: {names}")

    def _whole_cost(self, problem: Problem) -> float:
        return self.past.cost + problem.costs.makespan * self.past.makespan

    def _only_queues(self, problem: Problem) -> Solution:
        """There is one plan, and all of its cost is unavoidable."""
        goal, cost = problem.goal, self._whole_cost(problem)
        if isinstance(goal, CostLimit) and cost > goal.amount * (1 + SUM_NOISE):
            raise InputError(
                f"the cost limit of {goal.amount:.15g} is out of reach: the queues cost {cost:.15g}"
            )
        # An empty price curve proves a net bound of 0.
        data = {"knots": np.empty(0), "prices": np.empty(0), "scale": np.ones(1)}
        schedule = _merged([(self.queued, self.first)])
        proof = Certificate(kind="curve", data=data)
        return Solution(schedule, 0.0, 0.0, self.unavoidable(problem), proof, METHOD)

    def _joined(self, rest: Solution) -> Solution:
        parts = [(self.queued, self.first), (self.free, rest.schedule)]
        return rest._replace(schedule=_merged(parts))


def _part(problem: Problem, jobs: Indices, machines: tuple[Machine, ...]) -> Problem:
    """Return the problem of some jobs on these machines, without their queues."""
    own = [m.replace(time=None if m.time is None else m.time[jobs], queue=()) for m in machines]
    family = np.asarray(job_families(problem), object)[jobs] if has_setups(problem) else None
    names = job_labels(problem.jobs, jobs.tolist())  # An error must name jobs as the user does.
    part = some_jobs(problem, jobs, goal=problem.goal, machines=own, family=family)
    return part.replace(jobs=part.jobs.replace(name=names))


def _merged(parts: list[tuple[Indices, Schedule]]) -> Schedule:
    """Join the schedules of some sets of jobs. On each machine, they run in the order given.

    Arrays are by job. A common window is the same in all parts, and any other number is a total.
    """
    jobs, schedules = zip(*parts, strict=True)
    place = np.concatenate(jobs).argsort()
    fields: dict[str, Any] = {}
    for field, values in zip(Schedule._fields, zip(*schedules, strict=True), strict=True):
        if field == "setup":  # A part that needs no setups has none.
            values = tuple(
                np.zeros(own.size) if v is None else v for own, v in zip(jobs, values, strict=True)
            )
        if isinstance(values[0], np.ndarray):
            fields[field] = np.concatenate(values)[place]
        elif field in ("window_start", "window_end") or values[0] is None:
            fields[field] = values[0]
        else:
            fields[field] = sum(values)
    order = np.concatenate([own[schedule.sequence] for own, schedule in parts])
    fields["sequence"] = order[fields["machine"][order].argsort(kind="stable")]
    return Schedule(**fields)
