"""A due date or a window of its own for each job, given in advance."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from duewindow._errors import InputError
from duewindow._model.costs import Costs
from duewindow._model.foreign import warn_if_misaligned
from duewindow._model.values import common_length, dates, job_error
from duewindow._model.windows.assigned import Window
from duewindow._types import Floats


@dataclass(frozen=True, init=False, eq=False)
class DueDates(Window):
    """Each job has its own due date, or its own window ``[window_start, due]``.

    Each argument is a column or one time for all jobs, and is copied.

    Parameters
    ----------
    due
        A job that ends later is tardy. It is negative for an overdue job, and ``inf`` for none.
    window_start
        A job that ends sooner is early. ``None`` takes ``due``, and a job with no due date is
        then never early. An infinite one is none.
    """

    due: float | Floats
    window_start: float | Floats | None = None

    def __init__(self, due: ArrayLike, *, window_start: ArrayLike | None = None) -> None:
        warn_if_misaligned({"due": due, "window_start": window_start})
        ends, starts = dates("due", due, math.inf), None
        if window_start is not None:
            starts = dates("window_start", window_start)
            given = {"due": ends, "window_start": starts}
            common_length({field: np.size(v) for field, v in given.items() if np.ndim(v)})
            first, last = np.broadcast_arrays(np.atleast_1d(starts), ends)
            if (bad := first > last).any():
                reason = f"is {first[bad][0]:g}, after the job's due date of {last[bad][0]:g}"
                raise job_error("window_start", bad, None, reason)
            # A start of `inf`, as `due - 5` gives for a job with no due date, is none as well.
            starts = dates("window_start", np.where(np.isinf(starts), -math.inf, starts))
            if np.ndim(starts) == 0 and starts == -math.inf:  # JSON could not tell it from None.
                starts = dates("window_start", np.minimum(ends, 0.0))
        object.__setattr__(self, "due", ends)
        object.__setattr__(self, "window_start", starts)

    def __setstate__(self, state: dict[str, Any]) -> None:
        DueDates.__init__(self, **state)  # This keeps columns read-only.

    def _check(self, costs: Costs) -> None:
        for price in ("window_start", "window_end", "window_size"):
            if getattr(costs, price):
                raise InputError(
                    f"the {price} cost cannot apply to given due dates, since no window is "
                    "chosen; drop the price, or choose another window rule"
                )


def edges(rule: DueDates, n: int) -> tuple[Floats, Floats]:
    """Return each job's window. One with no start opens at 0, or sooner if it closes sooner."""
    due = np.broadcast_to(rule.due, n).copy()
    start = due if rule.window_start is None else rule.window_start
    return np.where(np.isinf(start), np.minimum(due, 0.0), start), due
