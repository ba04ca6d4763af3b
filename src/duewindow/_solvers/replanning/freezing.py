"""Hold the first jobs of an earlier plan in their places.

They become their machines' queues, with the resources that they had. A queued job starts as soon as
it can, so each also gets its earlier start as a release time.
"""

import math

import numpy as np

from duewindow._model.jobs import job_labels
from duewindow._model.machines import Machine, queue_resources
from duewindow._model.plant import machines_of, queued_jobs
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._solvers.replanning.earlier import UNMATCHED, Earlier, named
from duewindow._solvers.shared.start import UNPLACED
from duewindow._types import Mask

ROUNDING = 1e-12  # A job that starts this share of the freeze before its end starts at its end.


def begun_before(problem: Problem, earlier: Earlier, freeze: float) -> Mask:
    """Mark the jobs that the earlier plan began before this time, less those queued already."""
    begun: Mask = (earlier.job != UNMATCHED) & (earlier.start < freeze * (1 - ROUNDING))
    begun |= earlier.has_begun
    begun[queued_jobs(problem)] = False
    return begun


def with_queues(problem: Problem, earlier: Earlier, is_frozen: Mask) -> Problem:
    """Add these jobs to the queues of their earlier machines."""
    if not is_frozen.any():
        return problem
    plan = earlier.plan
    frozen = plan.sequence[is_frozen[plan.sequence]]
    if isinstance(problem.machines, int):
        machines = tuple(map(Machine, earlier.machine_names))
    else:
        machines = machines_of(problem)
    queued = []
    for k, machine in enumerate(machines):
        jobs = frozen[plan.machine[frozen] == k]
        resources = (*queue_resources(machine), *plan.resource[jobs])
        queued.append(machine.replace(queue=(*machine.queue, *jobs), queue_resource=resources))
    release = problem.release
    if (is_held := is_frozen & (earlier.start > 0)).any():
        release = np.full(is_held.size, -math.inf) if release is None else release
        release = np.where(is_held, np.maximum(release, earlier.start), release)
    return problem.replace(machines=queued, release=release)


def freezing_notes(result: Result, earlier: Earlier, is_begun: Mask, is_frozen: Mask) -> list[str]:
    """Say which jobs could not be held, and where today's data may be out of date."""
    problem, plan = result.problem, earlier.plan
    is_under_way = is_frozen & earlier.has_begun & (plan.completion > 0)
    is_placed = plan.machine != UNPLACED
    subjects = {
        "are set free, since the earlier machine is gone or may not run them": is_begun
        & ~is_placed,
        "are set free, to meet their deadlines": is_begun & is_placed & ~is_frozen,
        "run first, since they were planned to be done by now, but are still open": (
            is_frozen & earlier.has_begun & (plan.completion <= 0)
        ),
        "should be under way, but get a setup; check what their machines are set up for": (
            is_under_way & (result.setup > 0)
        ),
    }
    notes = [
        f"these orders {remark}: {named(job_labels(problem.jobs, np.flatnonzero(marked)))}"
        for remark, marked in subjects.items()
        if marked.any()
    ]
    today, then = problem.calendar, earlier.result.problem.calendar
    if today is not None and then is not None and today.start < then.start:
        notes.append(f"today's plan starts before the earlier one, which starts at {then.start}")
    return notes
