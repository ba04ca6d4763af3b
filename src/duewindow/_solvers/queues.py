"""Run the machines' queues first, and solve what is left.

A queue leaves no choice: its jobs run in order, each as soon as it can, with a set resource.
What is left is a problem without queues, whose machines are ready later and set up for other
families. Of the queues, its solver needs to know only their cost and their last end.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from duewindow._errors import CapError, InputError, QueueDeadlineError, Time
from duewindow._model.goals import Budget, CostLimit
from duewindow._model.internal import in_objective
from duewindow._model.jobs import job_labels
from duewindow._model.machines import Machine, queue_resources
from duewindow._model.plant import has_setups, job_families, machines_of, queued_jobs
from duewindow._model.problem import Problem
from duewindow._model.result import Certificate
from duewindow._model.subsets import some_jobs
from duewindow._solvers.outcome import breakdown_of
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE, route_of
from duewindow._solvers.shared.solver import Schedule, Solution, Solver
from duewindow._solvers.shared.start import Start
from duewindow._solvers.shared.tolerances import INPUT_ROUNDING, SUM_NOISE
from duewindow._solvers.timeline.jobs import FORGIVEN
from duewindow._solvers.timeline.model import NO_PAST, Past, timeline_of
from duewindow._solvers.timeline.plan import plan_as_given
from duewindow._solvers.timeline.solver import METHOD
from duewindow._types import Floats, Indices


class Queues:
    """A problem that is split into its queues and the rest. It need not have any queue."""

    rest: Problem | None  # None if every job is queued

    def __init__(self, problem: Problem) -> None:
        self.machines = machines_of(problem)
        self.queued = queued_jobs(problem)
        self.resource = np.array([amount for m in self.machines for amount in queue_resources(m)])
        self.free = np.setdiff1d(np.arange(len(problem.jobs)), self.queued)
        self.rest = problem
        self.past = NO_PAST
        self.spent = 0.0  # on the queues' resources
        if not self.queued.size:
            return
        part = _part(problem, self.queued, self.machines)
        self._schedule = self._run(part)
        terms = breakdown_of(part.costs.replace(makespan=0), self._schedule)
        self.spent = terms.pop("resource")
        self.past = Past(math.fsum(terms.values()), self._schedule.completion.max())
        problem = self._with_budget_left(problem)
        self.rest = _part(problem, self.free, self._after(problem)) if self.free.size else None

    def whole(self, rest: Schedule | None) -> Schedule:
        """Put the queues before a schedule of the rest."""
        parts = [(self.queued, self._schedule)] if self.queued.size else []
        return _merged(parts if rest is None else [*parts, (self.free, rest)])

    def _run(self, part: Problem) -> Schedule:
        """Return the schedule of the queued jobs, numbered by their places in `queued`."""
        line = timeline_of(part)
        machine = np.repeat(np.arange(len(self.machines)), [len(m.queue) for m in self.machines])
        route = route_of(np.arange(line.n), machine, len(self.machines))
        # A wished end of 0 means as soon as possible.
        plan = plan_as_given(line, route, self.resource, np.zeros(line.n))
        if plan.cost == math.inf:
            end, deadline = plan.completion, line.jobs["deadline"]
            late = int((end - deadline > FORGIVEN * end).argmax())
            error = QueueDeadlineError(
                f"in the queue of machine {self.machines[machine[late]].name!r}, job "
                f"{job_labels(part.jobs, [late])[0]!r} ends at ",
                Time(end[late], "end"),
                ", after its deadline of ",
                Time(deadline[late], "end"),
            )
            error.job = int(self.queued[late])
            raise error
        spend = float(part.jobs.resource_cost @ self.resource)
        return plan.schedule(part)._replace(resource=self.resource, spend=spend)

    def _with_budget_left(self, problem: Problem) -> Problem:
        if not isinstance(goal := problem.goal, Budget) or not self.spent:
            return problem
        if self.spent > goal.amount * (1 + INPUT_ROUNDING):
            raise CapError(
                f"the budget of {goal.amount:.15g} is too small: "
                f"the resources of the queued jobs cost {self.spent:.15g}"
            )
        return problem.replace(goal=Budget(max(goal.amount - self.spent, 0.0)))

    def _after(self, problem: Problem) -> tuple[Machine, ...]:
        families = job_families(problem)
        ends = dict(zip(self.queued.tolist(), self._schedule.completion.tolist(), strict=True))
        return tuple(
            m.replace(ready=ends[m.queue[-1]], family=families[m.queue[-1]]) if m.queue else m
            for m in self.machines
        )


class QueueSolver:
    """The solver for one problem with queues. ``make`` returns the solver for what is left."""

    def __init__(
        self, problem: Problem, start: Start | None, make: Callable[[Start | None, Past], Solver]
    ) -> None:
        self.queues = queues = Queues(problem)
        self.inner = make(start and start.for_jobs(queues.free), queues.past)
        # The queues' resources are unavoidable too, if the goal counts resources.
        self.spent = queues.spent if in_objective(problem.goal, "resource") else 0.0

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        if self.queues.rest is None:
            return self._only_queues(problem)
        return self._joined(self.inner.solve(self.queues.rest, method, limits))

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        """An order's queued jobs run first wherever they stand. A route must have them first."""
        queues = self.queues
        if sequence[-1] == NEXT_MACHINE:
            self._check_route(problem, sequence)
        if resource is not None and (differs := resource[queues.queued] != queues.resource).any():
            (name,) = job_labels(problem.jobs, queues.queued[differs][:1].tolist())
            raise InputError(
                f"job {name!r} is in a queue, so its resource must be "
                f"{queues.resource[differs][0]:g}"
            )
        if queues.rest is None:
            return self._only_queues(problem)
        kept = sequence[~np.isin(sequence, queues.queued)]
        order = np.where(kept == NEXT_MACHINE, kept, np.searchsorted(queues.free, kept))
        own_resource = None if resource is None else resource[queues.free]
        return self._joined(self.inner.evaluate(queues.rest, order, own_resource, limits))

    def unavoidable(self, problem: Problem) -> float:
        if self.queues.rest is not None:
            return self.spent + self.inner.unavoidable(self.queues.rest)
        return self.spent + (0.0 if isinstance(problem.goal, CostLimit) else self._cost(problem))

    def _check_route(self, problem: Problem, route: Indices) -> None:
        parts = np.split(route, np.flatnonzero(route == NEXT_MACHINE) + 1)
        for machine, part in zip(self.queues.machines, parts, strict=False):
            if tuple(part[: len(machine.queue)].tolist()) != machine.queue:
                names = ", ".join(map(repr, job_labels(problem.jobs, list(machine.queue))))
                raise InputError(f"machine {machine.name!r} must begin with its queue: {names}")

    def _cost(self, problem: Problem) -> float:
        """Return the cost of the queues alone, without their resources."""
        return self.queues.past.cost + problem.costs.makespan * self.queues.past.makespan

    def _only_queues(self, problem: Problem) -> Solution:
        """There is one plan, and all of its cost is unavoidable."""
        goal, cost = problem.goal, self._cost(problem)
        if isinstance(goal, CostLimit) and cost > goal.amount * (1 + SUM_NOISE):
            raise CapError(
                f"the cost limit of {goal.amount:.15g} is out of reach: the queues cost {cost:.15g}"
            )
        # An empty price curve proves a net bound of 0.
        data = {"knots": np.empty(0), "prices": np.empty(0), "scale": np.ones(1)}
        proof = Certificate(kind="curve", data=data)
        return Solution(self.queues.whole(None), 0.0, 0.0, self.unavoidable(problem), proof, METHOD)

    def _joined(self, rest: Solution) -> Solution:
        schedule = self.queues.whole(rest.schedule)
        return rest._replace(schedule=schedule, unavoidable=rest.unavoidable + self.spent)


def _part(problem: Problem, jobs: Indices, machines: tuple[Machine, ...]) -> Problem:
    """Return the problem of some jobs on these machines, without their queues."""
    # Their time off is among their stops already, and must stay the same as in the whole problem.
    plain = {"queue": (), "queue_resource": (), "shifts": None}
    own = [m.replace(time=None if m.time is None else m.time[jobs], **plain) for m in machines]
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
