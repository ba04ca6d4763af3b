"""When a solver stops: at a deadline, at a small enough gap, or after a fixed amount of work.

``solve`` makes one :class:`Limits` and hands it down. A step that may use only a part of the time,
or needs a tighter gap, gets a copy from ``_replace``. Nothing stops a solver from outside: it asks
``finished`` or ``out_of_time`` between its steps, once it has a first plan.
"""

import math
from collections.abc import Callable
from threading import Event
from typing import NamedTuple

from duewindow._jit import solver_clock
from duewindow._model.result import PROVEN
from duewindow._model.values import number
from duewindow._solvers.shared.tolerances import LEAST_GAP

TIME_LIMIT = 60.0  # seconds, unless the user sets another


class Timeouts:
    """Remembers whether any step of a solve ran out of time, be it only of its own share."""

    seen = False


class Limits(NamedTuple):
    """When to stop, and whom to tell of progress. Gaps are relative to the net cost."""

    deadline: float = math.inf  # on `solver_clock`, which does not count compiling
    gap: float = PROVEN
    effort: float = 1.0  # scales each fixed amount of work
    report: Callable[[float, float], object] | None = None  # gets the net cost and bound
    stops: tuple[Event, ...] = ()  # Once one is set, the time is up.
    timeouts: Timeouts | None = None  # All copies of these limits share it.

    def is_interrupted(self) -> bool:
        return any(stop.is_set() for stop in self.stops)

    def seconds_left(self) -> float:
        if self.stops and self.is_interrupted():
            return 0.0
        return self.deadline - solver_clock()

    def out_of_time(self) -> bool:
        """Tell whether the time is up. The caller then cuts its work short, so that is noted."""
        if self.seconds_left() > 0:
            return False
        if self.timeouts is not None:
            self.timeouts.seen = True
        return True

    def was_out_of_time(self) -> bool:
        """Tell whether the time is up, or was for any step that had a copy of these limits."""
        return self.out_of_time() or (self.timeouts is not None and self.timeouts.seen)

    def closed(self, cost: float, bound: float) -> bool:
        """Tell whether a net cost is as near to its bound as was asked."""
        return cost < math.inf and cost - max(bound, 0.0) <= self.gap * cost

    def finished(self, cost: float, bound: float) -> bool:
        return self.closed(cost, bound) or self.out_of_time()

    def tell(self, cost: float, bound: float) -> None:
        """Report a net cost and its bound, if there is a plan and someone listens."""
        if self.report and cost < math.inf:
            self.report(cost, max(bound, 0.0))


UNTIMED = Limits()


def make_limits(
    time_limit: float | None,
    gap_tolerance: float,
    effort: float = 1.0,
) -> Limits:
    """Check the limits, and start the clock."""
    seconds = math.inf if time_limit is None else number("time_limit", time_limit, infinite=True)
    gap = max(number("gap_tolerance", gap_tolerance), LEAST_GAP)
    return Limits(solver_clock() + seconds, gap, number("effort", effort), timeouts=Timeouts())
