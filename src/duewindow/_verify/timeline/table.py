"""The jobs as one record each, so that a kernel can take a job and read its fields by name.

The fields are the columns of `Dates`, and the price of compression.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from duewindow._types import Floats
from duewindow._verify.dates import Dates

_COLUMNS = (
    "shortest",  # the time with full compression
    "longest",  # the time with none
    "alpha",  # the price of a time unit of completion
    "beta",  # of earliness
    "gamma",  # of tardiness
    "early_job",  # the lump sum for ending before the window
    "late_job",  # for ending after it
    "opens",  # the window's start
    "due",  # its end
    "release",  # the earliest start
    "deadline",  # the latest end
)
JOB = np.dtype([(name, np.float64) for name in (*_COLUMNS, "fee")], align=True)

Job: TypeAlias = Any  # One record of that type, for which NumPy has no annotation.
JobTable: TypeAlias = NDArray[Any]  # An array of them.


def job_table(dates: Dates, fee: Floats) -> JobTable:
    """Return a record for each job. ``fee`` is its price for a time unit saved."""
    table = np.empty(fee.size, JOB)
    for name in _COLUMNS:
        table[name] = getattr(dates, name)
    table["fee"] = fee
    return table
