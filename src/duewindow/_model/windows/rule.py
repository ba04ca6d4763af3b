"""What a window rule does: restate itself as a frame, and read a timing back."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from duewindow._errors import InputError
from duewindow._model.costs import Costs
from duewindow._model.values import Record, number
from duewindow._types import Floats


class Frame(NamedTuple):
    """The one form that every rule reduces to: a single window [d1, d2] for all jobs.

    A job's *point* is the moment held against the window: its completion, or its start.
    """

    start: float | None  # None: ours to choose
    size: float | None
    start_price: float  # on d1, for all jobs together
    size_price: float  # on d2 − d1
    lag: int = 0  # 1 makes each job's start its point
    remedy: float = math.inf  # finite if each job may move a window of its own, at this price


class Timing(NamedTuple):
    """A schedule in a frame. The arrays are indexed by job."""

    opens: float
    closes: float
    size: float  # closes - opens, without the rounding of a late start
    time: Floats
    completion: Floats
    earliness: Floats
    tardiness: Floats


class Promise(NamedTuple):
    """The rule's own windows, the sums that their prices fall on, and the misses."""

    start: float | Floats | None
    end: float | Floats | None
    total_start: float
    total_size: float
    earliness: Floats
    tardiness: Floats


class Window(Record, ABC):
    """A rule for due windows. Subclasses are frozen dataclasses of optional times."""

    def __post_init__(self) -> None:
        for field, value in vars(self).items():
            if value is not None:
                object.__setattr__(self, field, number(f"the window {field}", value))

    def _check(self, costs: Costs) -> None:
        """Refuse a price that cannot apply under this rule."""
        if costs.window_size and getattr(self, "size", None) == 0:
            raise InputError(
                "the window_size cost cannot apply to a due date, whose size is fixed at 0; "
                "drop the price, or let the size be chosen"
            )

    @abstractmethod
    def _frame(self, costs: Costs, n: int) -> Frame:
        """Restate the rule for ``n`` jobs."""

    @abstractmethod
    def _promise(self, costs: Costs, timing: Timing) -> Promise:
        """Turn the frame's window into this rule's."""


def shared_frame(costs: Costs, n: int, start: float | None, size: float | None) -> Frame:
    """Return the frame of one window held against completion times."""
    moving, stretching = costs.window_start + costs.window_end, costs.window_end + costs.window_size
    return Frame(start, size, n * moving, n * stretching)


def shared_promise(timing: Timing, offset: float | Floats = 0.0) -> Promise:
    """Return the frame's own window, moved by ``offset`` for each job."""
    n = timing.time.size
    start, end = timing.opens + offset, timing.closes + offset
    return Promise(
        start, end, n * timing.opens, n * timing.size, timing.earliness, timing.tardiness
    )
