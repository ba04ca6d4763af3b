"""A problem of some of the jobs."""

from typing import Any

import numpy as np

from duewindow._model.problem import Problem
from duewindow._types import Indices


def some_jobs(problem: Problem, jobs: Indices) -> Problem:
    """Keep these jobs, with their prices and dates, on one machine."""

    def columns(record: Any) -> dict[str, Any]:
        return {k: v[jobs] for k, v in vars(record).items() if isinstance(v, np.ndarray)}

    dates = columns(problem)
    names = problem.jobs.name and [problem.jobs.name[j] for j in jobs.tolist()]
    return Problem(
        problem.jobs.replace(**columns(problem.jobs), name=names),
        problem.costs.replace(**columns(problem.costs)),
        problem.window and problem.window.replace(**columns(problem.window)),
        release=dates.get("release"),
        deadline=dates.get("deadline"),
    )
