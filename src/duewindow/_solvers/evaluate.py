"""The public ``evaluate``, which prices an order that the user brings.

This file checks the order, the resources and the machines. The solver that ``solve`` would use
then finds the best timing for them, and a lower bound that holds for every order.

With several identical machines, solvers take a *route* in place of the order. It lists the jobs
machine by machine, with a marker after each machine's.
"""

import reprlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from duewindow._errors import InputError
from duewindow._jit.interpreter import for_jobs
from duewindow._model.internal import least_resource, times_with
from duewindow._model.jobs import AnyJobs, Jobs
from duewindow._model.machines import listed_machines, machine_count, own_machines
from duewindow._model.plant import times_on
from duewindow._model.problem import Problem, check_problem
from duewindow._model.result import Result
from duewindow._model.values import columns, job_error
from duewindow._solvers.outcome import DatesInErrors, make_result
from duewindow._solvers.pick import pick_solver
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import route_of
from duewindow._solvers.shared.tolerances import INPUT_ROUNDING
from duewindow._solvers.shared.unbounded import check_resource_has_a_limit
from duewindow._types import Floats, Indices


def evaluate(
    problem: Problem,
    sequence: ArrayLike,
    resource: ArrayLike | None = None,
    *,
    machine: ArrayLike | None = None,
) -> Result:
    """Return the best schedule that keeps an order, and the resources if they are given.

    The lower bound holds for *every* order, so ``gap`` is the most that :func:`solve` could
    save, and the status is ``"optimal"`` only if it could save nothing. Where no engine can
    give a bound, the bound is 0.

    Parameters
    ----------
    problem
        The jobs, prices and window rule.
    sequence
        Every 0-based job index once, in running order.
    resource
        Each job's resource, indexed by job, or one amount for all. ``None`` picks the best.
    machine
        Each job's machine, indexed by job and from 0, where there is a choice. By default each job
        in turn goes to the first free one, or in a plant to the one on which it would end first.
    """
    return evaluate_within(problem, sequence, resource, machine, Limits())


def evaluate_within(
    problem: Problem,
    sequence: ArrayLike,
    resource: ArrayLike | None,
    machine: ArrayLike | None,
    limits: Limits,
) -> Result:
    """Evaluate, with limits on the search for the bound. The order is always priced in full."""
    check_problem(problem)
    jobs = problem.jobs
    order = _checked_sequence(sequence, len(jobs))
    if machine is not None:
        order = _route(problem, order, machine)
    fixed = None if resource is None else _checked_resource(resource, jobs)
    if fixed is None:
        check_resource_has_a_limit(jobs)
    with DatesInErrors(problem), for_jobs(len(jobs)):
        solution = pick_solver(problem).evaluate(problem, order, fixed, limits)
        return make_result(problem, solution, limits, is_given_order=True)


def _route(problem: Problem, order: Indices, machine: ArrayLike) -> Indices:
    """Check each job's machine. Return the route, or the order if that says it all."""
    # The column of the jobs is only there to give the length that the machines must have.
    (given, _), names = columns(
        {"machine": machine, "jobs": problem.jobs.resource_cost}, problem.jobs.name
    )
    if (own := own_machines(problem.machines)) is not None:
        if (bad := given != own).any():
            raise job_error(
                "machine", bad, names, f"is {given[bad][0]:g}, but the job's own is {own[bad][0]}"
            )
        return order
    machines = machine_count(problem.machines)
    if (bad := (given % 1 != 0) | (given >= machines)).any():
        reason = f"is {given[bad][0]:g}; machines run from 0 to {machines - 1}"
        raise job_error("machine", bad, names, reason)
    if (listed := listed_machines(problem.machines)) is not None:
        assert isinstance(problem.jobs, Jobs)
        for k, own_machine in enumerate(listed):
            if (bad := (given == k) & np.isinf(times_on(own_machine, problem.jobs))).any():
                reason = f"is {k}, but the job may not run on {own_machine.name!r}"
                raise job_error("machine", bad, names, reason)
        return route_of(order, given[order].astype(np.int64), machines)
    if machines == 1:
        return order
    # Machines beyond one for each job are left out, unless the user has named them.
    count = max(int(given.max()) + 1, min(machines, order.size))
    return route_of(order, given[order].astype(np.int64), count)


def _checked_sequence(sequence: Any, n: int) -> Indices:
    """Return the sequence as an array, if it holds each of the n jobs once."""
    if isinstance(sequence, Iterable) and not hasattr(sequence, "__len__"):
        sequence = list(sequence)
    try:
        given = np.asarray(sequence)
    except (TypeError, ValueError):  # Ragged, or an object that refuses.
        given = np.asarray(None)
    is_flat_numbers = given.ndim == 1 and given.dtype.kind in "iuf"
    if not is_flat_numbers or np.any(getattr(sequence, "_mask", False)):  # A masked entry is a gap.
        raise InputError(
            f"sequence must be a flat list of 0-based job indices, not {reprlib.repr(sequence)}; "
            "pass a result's .sequence, or turn names into indices with jobs.name.index(name)"
        )
    if given.size != n:
        raise InputError(f"sequence has {given.size} entries, but there are {n} jobs")
    if (bad := ~((given >= 0) & (given < n) & (given == np.round(given)))).any():
        i = int(bad.argmax())
        raise InputError(f"sequence[{i}] is {given[i]}; job indices run from 0 to {n - 1}")
    order = given.astype(np.int64)
    counts = np.bincount(order, minlength=n)
    if not counts.all():
        raise InputError(f"sequence repeats job {counts.argmax()} and omits job {counts.argmin()}")
    return order


def _checked_resource(resource: ArrayLike, jobs: AnyJobs) -> Floats:
    """Return each job's resource. One that passes a bound by mere rounding is moved onto it."""
    (given, most), names = columns(
        {"resource": resource, "max_resource": jobs.max_resource},
        jobs.name,
        infinite="max_resource",
    )
    least = least_resource(jobs)
    allowed: Floats = np.clip(given, least, most)
    if (bad := np.abs(given - allowed) > INPUT_ROUNDING * allowed).any():
        reason = f"is {given[bad][0]:g}, outside its bounds {least[bad][0]:g} to {most[bad][0]:g}"
        raise job_error("resource", bad, names, reason)
    if (bad := ~np.isfinite(times_with(jobs, allowed))).any():
        raise job_error("resource", bad, names, "is so small that the job would last forever")
    return allowed
