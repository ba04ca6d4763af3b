"""A plan to start from, which the user gives as ``solve(initial=)``.

It is an earlier result for the same jobs, but perhaps for other dates, prices or machines. So it
may be no plan of the present problem at all. Solvers take from it what they can.
"""

from typing import NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._model.internal import least_resource
from duewindow._model.jobs import Jobs
from duewindow._model.machines import Machine, listed_machines, machine_count, own_machines
from duewindow._model.plant import times_on
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._solvers.shared.routes import route_of
from duewindow._types import Floats, Indices

UNPLACED = -1  # in place of the machine of a job that has none


class Start(NamedTuple):
    """All but ``sequence`` are by job."""

    sequence: Indices  # by start, over all machines
    machine: Indices
    resource: Floats  # within the present problem's bounds
    completion: Floats

    def for_jobs(self, jobs: Indices) -> "Start":
        """Keep these jobs, and number them by their places in ``jobs``."""
        turn = np.empty_like(self.sequence)
        turn[self.sequence] = np.arange(turn.size)
        by_job = self.machine[jobs], self.resource[jobs], self.completion[jobs]
        return Start(turn[jobs].argsort(), *by_job)

    def order_for(self, problem: Problem) -> Indices:
        """Return the route on a problem's machines, or else the plain order.

        That is for jobs with their own machines, or a start that used more than there are now.
        """
        if own_machines(problem.machines) is not None:
            return self.sequence
        if (listed := listed_machines(problem.machines)) is not None:
            return self._route_on(listed, problem)
        count = min(machine_count(problem.machines), self.sequence.size)
        used, machine = np.unique(self.machine, return_inverse=True)
        if count == 1 or used.size > count:
            return self.sequence
        return route_of(self.sequence, machine[self.sequence], count)

    def _route_on(self, machines: tuple[Machine, ...], problem: Problem) -> Indices:
        """Keep each job on its machine. One that may not run there goes to its quickest."""
        assert isinstance(problem.jobs, Jobs)
        times = np.array([times_on(machine, problem.jobs) for machine in machines])
        known = self.machine.clip(0, len(machines) - 1)
        stays = (known == self.machine) & (times[known, np.arange(known.size)] < np.inf)
        machine = np.where(stays, known, times.argmin(axis=0))
        return route_of(self.sequence, machine[self.sequence], len(machines))


def start_from(initial: Result, problem: Problem) -> Start:
    """Check that a result is for a problem's jobs, and return its plan."""
    if not isinstance(initial, Result):
        raise InputError(
            f"initial must be a Result, not {type(initial).__name__}; "
            "to start from an order, pass evaluate(problem, order)"
        )
    jobs, n = problem.jobs, len(problem.jobs)
    if initial.sequence.size != n:
        raise InputError(f"initial has {initial.sequence.size:,} jobs, but the problem has {n:,}")
    if not np.array_equal(np.sort(initial.sequence), np.arange(n)):
        raise InputError("the sequence of initial does not hold each job once")
    names = initial.problem.jobs.name
    if names is not None and jobs.name is not None:
        for j, (old, new) in enumerate(zip(names, jobs.name, strict=True)):
            if old != new:
                raise InputError(
                    f"job {j} is {old!r} in initial, but {new!r} in the problem; "
                    "both must list the same jobs in the same order"
                )
    sequence = initial.sequence[initial.start[initial.sequence].argsort(kind="stable")]
    resource = np.clip(initial.resource, least_resource(jobs), jobs.max_resource)
    machine = initial.machine
    theirs, ours = listed_machines(initial.problem.machines), listed_machines(problem.machines)
    if theirs and ours:  # Machines match by name.
        number = {own.name: k for k, own in enumerate(ours)}
        machine = np.array([number.get(own.name, UNPLACED) for own in theirs]).take(
            machine, mode="clip"
        )
    return Start(sequence, machine, resource, np.array(initial.completion))
