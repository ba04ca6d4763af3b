"""Which jobs of a result are early, on time or late."""

from typing import TYPE_CHECKING

import numpy as np

from duewindow._model.costs import highest
from duewindow._model.windows import DueDates
from duewindow._types import Floats, Indices

if TYPE_CHECKING:
    from duewindow._model.result import Result

EARLY, ON_TIME, LATE = 0, 1, 2
TIMING = ("early", "on time", "late")
NOISE = 1e-13  # A job that misses its window by this share of its end does so only by rounding.


def timing(result: "Result") -> Indices:
    """Class each job as early, on time or late, overlooking rounding in its completion."""
    noise: Floats = NOISE * np.minimum(result.completion, result.time.sum())
    return ON_TIME + (result.tardiness > noise).astype(np.int64) - (result.earliness > noise)


def earliness_counts(result: "Result") -> bool:
    """Tell whether a job can be too early. Beating a given due date is welcome, unless priced."""
    costs = result.problem.costs
    is_priced = highest(costs, "earliness") or highest(costs, "early_job")
    return bool(is_priced) or not isinstance(result.problem.window, DueDates | None)


def shown_timing(result: "Result") -> Indices:
    """Class each job as reports do. Where earliness does not count, an early job is on time."""
    return timing(result) if earliness_counts(result) else np.maximum(timing(result), ON_TIME)
