"""Refuse the two kinds of problem in which convex jobs have no optimum.

A convex job with the resource u takes (workload / u)^κ, which falls for ever as u grows, and grows
without limit as u nears 0. So no best u exists if the resource is free and unbounded, nor if the
job's time costs nothing and u may be 0.
"""

import math

from duewindow._errors import JobError, NoOptimumError
from duewindow._model.internal import can_last_forever
from duewindow._model.jobs import AnyJobs, ConvexJobs
from duewindow._model.values import job_error
from duewindow._types import Floats


def check_resource_has_a_limit(jobs: AnyJobs) -> None:
    """Refuse a resource that is free and unbounded."""
    if not isinstance(jobs, ConvexJobs):
        return
    if (bad := (jobs.resource_cost == 0) & (jobs.max_resource == math.inf)).any():
        reason = "is 0 and the resource has no upper bound, so no optimum exists"
        raise job_error("resource_cost", bad, jobs.name, f"{reason}; add max_resource")


def check_finite(jobs: AnyJobs, resource: Floats) -> None:
    """Refuse resources with which a job would last forever."""
    if can_last_forever(jobs) and not resource.all():
        raise endless(jobs, int(resource.argmin()))


def endless(jobs: AnyJobs, j: int) -> NoOptimumError:
    """Return the error for job j, which would take no resource and last forever."""
    reason = (
        "is 0, so no optimum exists: with these prices, time in one position costs nothing, "
        "and a job there would take no resource and last forever; add a min_resource above 0"
    )
    name = jobs.name[j] if jobs.name else None
    return NoOptimumError(str(JobError("min_resource", j, reason, name)))
