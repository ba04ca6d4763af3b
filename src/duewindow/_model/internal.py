"""What the other layers may ask of jobs and goals, beyond their public fields.

The methods behind these stay private, so that they are no promise to users. Ruff refuses any
use of a private attribute outside the model.
"""

import numpy as np

from duewindow._model.goals import Goal
from duewindow._model.jobs import AnyJobs, Jobs
from duewindow._types import Floats


def kind_name(item: AnyJobs | Goal) -> str:
    """Return the key of a kind of job or of goal, in files and in tables of code."""
    return item._kind


def times_with(jobs: AnyJobs, resource: Floats) -> Floats:
    return jobs._times(resource)


def decimal_times(jobs: AnyJobs, resource: Floats) -> Floats:
    """Return the times without the rounding of their subtraction: 10 − 9.7 is 0.3."""
    time = times_with(jobs, resource)
    if not resource.any() or not isinstance(jobs, Jobs):
        return time
    scale = 10.0 ** (12 - np.ceil(np.log10(np.clip(jobs.time, 1e-9, 1e12))))
    decimal = np.rint(time * scale) / scale
    return np.where(
        (np.abs(decimal - time) <= 2.0**-52 * jobs.time) & (resource > 0), decimal, time
    )


def best_resource(jobs: AnyJobs, weight: Floats) -> Floats:
    return jobs._best_resource(weight)


def least_resource(jobs: AnyJobs) -> Floats:
    return jobs._least_resource()


def can_last_forever(jobs: AnyJobs) -> bool:
    return jobs._can_last_forever()


def objective_title(goal: Goal | None) -> str:
    return goal._title if goal else "Total cost"


def in_objective(goal: Goal | None, term: str) -> bool:
    return goal is None or goal._counts(term)
