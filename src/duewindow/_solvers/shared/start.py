"""A plan to start from, which the user gives as ``solve(initial=)``.

It is an earlier result for the same jobs, but perhaps for other dates, prices or machines. So it
may be no plan of the present problem at all. Solvers take from it what they can.
"""

from typing import NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._model.internal import least_resource
from duewindow._model.machines import identical_machines, own_machines
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._solvers.shared.routes import route_of
from duewindow._types import Floats, Indices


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
        """Return the route on a problem's identical machines, or else the plain order.

        The order must do where jobs have their own machines, or there are now too few.
        """
        if own_machines(problem.machines) is not None:
            return self.sequence
        count = min(identical_machines(problem.machines), self.sequence.size)
        used, machine = np.unique(self.machine, return_inverse=True)
        if count == 1 or used.size > count:
            return self.sequence
        return route_of(self.sequence, machine[self.sequence], count)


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
        for j, (theirs, ours) in enumerate(zip(names, jobs.name, strict=True)):
            if theirs != ours:
                raise InputError(
                    f"job {j} is {theirs!r} in initial, but {ours!r} in the problem; "
                    "both must list the same jobs in the same order"
                )
    sequence = initial.sequence[initial.start[initial.sequence].argsort(kind="stable")]
    resource = np.clip(initial.resource, least_resource(jobs), jobs.max_resource)
    return Start(sequence, initial.machine, resource, np.array(initial.completion))
