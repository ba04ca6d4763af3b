"""Check that a schedule is feasible, and price it from the definition of the cost."""

from typing import Any

import numpy as np

from duewindow._errors import VerificationError
from duewindow._model.jobs import AnyJobs, Jobs
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._model.windows import CommonWindow, SlackWindow
from duewindow._types import Floats

ROUNDING = 2e-15  # A few units in the last place.


def require(holds: Any, message: str) -> None:
    """Fail with the message, naming the first job at fault if ``holds`` is an array."""
    if not np.all(holds):
        job = f" (job index {np.argmin(holds)})" if np.ndim(holds) else ""
        raise VerificationError(message + job)


def finite(field: str, values: Any, shape: tuple[int, ...]) -> Floats:
    """Return the field as an array, if it has this shape and is finite."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise VerificationError(f"{field} is not numeric") from None
    require(array.shape == shape, f"{field} has shape {array.shape}, not {shape}")
    require(np.isfinite(array).all(), f"{field} is missing or not finite")
    return array


def reprice(problem: Problem, result: Result) -> tuple[dict[str, float], float]:
    """Return the cost by term, and how far rounding in the stored times can move it."""
    jobs, costs, n = problem.jobs, problem.costs, len(problem.jobs)
    sequence = finite("sequence", result.sequence, (n,))
    require(np.array_equal(np.sort(sequence), np.arange(n)), "sequence must hold each job once")
    resource, time, start, end, earliness, tardiness = (
        finite(field, getattr(result, field), (n,))
        for field in ("resource", "time", "start", "completion", "earliness", "tardiness")
    )
    _check_times(jobs, resource, time)
    require(start >= 0, "a job starts before time 0")
    require(np.abs(end - start - time) <= ROUNDING * end, "completion is not start plus time")
    free = np.zeros(n)
    order = sequence.astype(np.int64)
    free[order[1:]] = end[order[:-1]]
    require(start >= free * (1 - ROUNDING), "a job starts before the one ahead of it ends")
    opens, closes, offset = _windows(problem, result, time, end)
    blur = ROUNDING * np.maximum(end, closes)
    early, late = np.maximum(opens - end, 0), np.maximum(end - closes, 0)
    require(np.abs(early - earliness) <= blur, "earliness does not follow from the window")
    require(np.abs(late - tardiness) <= blur, "tardiness does not follow from the window")
    amounts = {
        "completion": end.sum(),
        "earliness": early.sum(),
        "tardiness": late.sum(),
        "window_start": (opens - offset).sum(),
        "window_end": (closes - offset).sum(),
        "window_size": (closes - opens).sum(),
        "makespan": end.max(),
    }
    terms = {term: getattr(costs, term) * float(amount) for term, amount in amounts.items()}
    terms["resource"] = float((jobs.resource_cost * resource).sum())
    return terms, sum(getattr(costs, term) for term in amounts) * float(blur.sum())


def _check_times(jobs: AnyJobs, resource: Floats, time: Floats) -> None:
    least = 0.0 if isinstance(jobs, Jobs) else jobs.min_resource
    require((resource >= least) & (resource <= jobs.max_resource), "resource is out of bounds")
    if isinstance(jobs, Jobs):
        true, blur = jobs.time - jobs.rate * resource, ROUNDING * jobs.time
    else:
        true, blur = (jobs.workload / resource) ** jobs.exponent, 1e-13 * time
    require((time >= 0) & (np.abs(time - true) <= blur), "time does not follow from resource")


def _windows(
    problem: Problem, result: Result, time: Floats, end: Floats
) -> tuple[Floats, Floats, Floats | float]:
    """Return each job's window, and the part of it that the window prices skip."""
    rule = problem.window
    if rule is None:
        require(result.window_start is None and result.window_end is None, "there is no window")
        return end, end, 0.0
    shape = () if isinstance(rule, CommonWindow) else time.shape
    opens = np.broadcast_to(finite("window_start", result.window_start, shape), time.shape)
    closes = np.broadcast_to(finite("window_end", result.window_end, shape), time.shape)
    require((opens >= 0) & (closes >= opens), "a window opens before 0, or closes before it opens")
    blur = ROUNDING * closes
    if (start := getattr(rule, "start", None)) is not None:
        require(opens[0] == start, f"the window does not open at the given {start:g}")
    if (size := getattr(rule, "size", None)) is not None:
        require(np.abs(closes - opens - size) <= blur, f"a window's size is not the given {size:g}")
    if not isinstance(rule, SlackWindow):
        return opens, closes, 0.0
    shortest = time.argmin()
    for slack in (opens - time, closes - time):
        same = (np.abs(slack - slack[shortest]) <= blur) & (slack >= -blur)
        require(same, "the jobs' windows do not share one slack of 0 or more")
    return opens, closes, time
