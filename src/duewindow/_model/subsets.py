"""The problem that some of the jobs pose by themselves, on one machine.

Where each job has its own machine, the solver takes one such part for each machine. The verifier
must not use this module, since a slip here would then pass its own check.
"""

from typing import Any

import numpy as np

from duewindow._model.costs import Costs
from duewindow._model.fields import field_values
from duewindow._model.jobs import ConvexJobs, Jobs
from duewindow._model.problem import Problem
from duewindow._model.windows import Window
from duewindow._types import Indices

# A part does not inherit these fields. A goal and the machines concern all jobs together. No
# solver reads the extra columns, and checking them again for each machine would be slow.
LEFT_OUT = ("goal", "machines", "extra")

# In a problem and in these records, every array or tuple is a column with an entry for each job.
_RECORDS_OF_COLUMNS = (Costs, Jobs, ConvexJobs, Window)


def some_jobs(problem: Problem, jobs: Indices, **given: Any) -> Problem:
    """Keep these jobs, in this order, with every field but those left out or ``given`` anew."""
    kept = {
        name: _for_jobs(value, jobs)
        for name, value in field_values(problem).items()
        if name not in LEFT_OUT
    }
    return type(problem)(**kept | given)


def _for_jobs(value: Any, jobs: Indices) -> Any:
    """Cut a column, or a record's columns, down to these jobs. All else is shared as it is."""
    if isinstance(value, np.ndarray):
        return value[jobs]
    if isinstance(value, tuple):
        return tuple(value[j] for j in jobs.tolist())
    if value is None or not isinstance(value, _RECORDS_OF_COLUMNS):
        return value
    columns = {
        name: _for_jobs(column, jobs)
        for name, column in vars(value).items()
        if isinstance(column, np.ndarray | tuple)
    }
    return value.replace(**columns) if columns else value
