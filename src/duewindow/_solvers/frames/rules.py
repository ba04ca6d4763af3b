"""Each window rule as a frame, and a frame's window as that rule's windows."""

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
    stretch = costs.window_end + costs.window_size if window.size is None else math.inf
    return costs.window_start + costs.window_end, stretch


FRAMES: dict[type, Callable[[Any, Costs], Frame]] = {
    type(None): lambda rule, costs: Frame(0.0, 0.0),
    CommonWindow: lambda rule, costs: Frame(rule.start, rule.size),
    # A job ends inside its slack window exactly when it starts inside [q1, q2].
    SlackWindow: lambda rule, costs: Frame(rule.start, rule.size, lag=1),
    # Every window begins as [0, size]. A job beyond it is late, or pays for a later one.
    IndividualWindows: lambda rule, c: Frame(0.0, rule.size or 0.0, 0, min(_delay_prices(rule, c))),
}


def frame_of(problem: Problem) -> Frame:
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
    if not isinstance(rule, IndividualWindows):
        return framed
    (move, stretch), beyond = _delay_prices(rule, costs), framed.tardiness
    late = (min(move, stretch) - costs.tardiness) * beyond > costs.late_job
    delay, tardiness = np.where(late, 0.0, beyond), np.where(late, beyond, 0.0)
    end, total = np.where(delay > 0, framed.completion, closes), float(delay.sum())
    framed = framed._replace(window_end=end, tardiness=tardiness)
    if move <= stretch:
        return framed._replace(window_start=delay, total_start=total)
    return framed._replace(window_start=np.zeros(delay.size), total_size=total)
