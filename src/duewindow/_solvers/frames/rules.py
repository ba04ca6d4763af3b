"""Reduce each window rule to one form, and turn the answer back into that rule's windows.

A problem may have a common window, slack windows (each job's is its own length plus a common [q1,
q2]), individual windows that are assigned at a price, or none. Each is the same as a *frame*: a
single window for all jobs, with the same cost for every schedule. So solvers know only frames.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from duewindow._model.costs import Costs
from duewindow._model.problem import Problem
from duewindow._model.windows import CommonWindow, IndividualWindows, SlackWindow
from duewindow._solvers.shared.solver import Schedule


class Frame(NamedTuple):
    """The one form that every rule reduces to: a single window [d1, d2] for all jobs.

    A job's *point* is the moment held against the window: its completion, or its start.
    """

    start: float | None  # None: ours to choose
    size: float | None
    lag: int = 0  # 1 makes each job's start its point
    delay_price: float = math.inf  # finite if a late job may be assigned a later due date instead


def _delay_prices(window: IndividualWindows, costs: Costs) -> tuple[float, float]:
    """Price a time unit of moving one job's window, and of stretching it."""
    move = costs.window_start + costs.window_end
    stretch = costs.window_end + costs.window_size if window.size is None else math.inf
    return move, stretch


FRAMES: dict[type, Callable[[Any, Costs], Frame]] = {
    # With no window, earliness and tardiness have no price, so any frame will do.
    type(None): lambda rule, costs: Frame(0.0, 0.0),
    CommonWindow: lambda rule, costs: Frame(rule.start, rule.size),
    # A job ends inside its slack window exactly when it starts inside [q1, q2].
    SlackWindow: lambda rule, costs: Frame(rule.start, rule.size, lag=1),
    # Every window begins as [0, size]. A job beyond it is late, or pays for a later one.
    IndividualWindows: lambda rule, costs: Frame(
        0.0, rule.size or 0.0, delay_price=min(_delay_prices(rule, costs))
    ),
}


def frame_of(problem: Problem) -> Frame:
    """Return the frame of the problem's rule."""
    for kind, frame in FRAMES.items():
        if isinstance(problem.window, kind):
            return frame(problem.window, problem.costs)
    raise AssertionError(f"{problem.window!r} has no frame")


def with_own_windows(problem: Problem, framed: Schedule) -> Schedule:
    """Turn a schedule in the frame's window into one under the problem's rule."""
    rule, costs = problem.window, problem.costs
    opens: Any = framed.window_start
    closes: Any = framed.window_end
    if rule is None:
        framed.tardiness.fill(0.0)
        return framed._replace(window_start=None, window_end=None)
    if isinstance(rule, SlackWindow):
        return framed._replace(window_start=opens + framed.time, window_end=closes + framed.time)
    if isinstance(rule, IndividualWindows):
        return _with_individual_windows(rule, costs, framed)
    return framed


def _with_individual_windows(rule: IndividualWindows, costs: Costs, framed: Schedule) -> Schedule:
    """Let each job that ends beyond the frame be late, or get a later window if that is cheaper."""
    move, stretch = _delay_prices(rule, costs)
    beyond = framed.tardiness
    stays_late = (min(move, stretch) - costs.tardiness) * beyond > costs.late_job
    delay = np.where(stays_late, 0.0, beyond)
    closes: Any = framed.window_end
    framed = framed._replace(
        window_end=np.where(delay > 0, framed.completion, closes),
        tardiness=np.where(stays_late, beyond, 0.0),
    )
    if move <= stretch:
        return framed._replace(window_start=delay, total_start=float(delay.sum()))
    return framed._replace(window_start=np.zeros(delay.size), total_size=float(delay.sum()))
