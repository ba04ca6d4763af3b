"""What a window rule does: restate its prices as a tariff, and read a timing back."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from duewindow._errors import InputError
from duewindow._model.costs import Costs
from duewindow._model.values import Record, number
from duewindow._types import Floats


class Tariff(NamedTuple):
    """The one form that every rule reduces to: a single window shared by ``n`` jobs.

    Its cost is ``completion·ΣC + makespan·C_n + earliness·ΣE + tardiness·ΣT +
    start_price·d1 + size_price·(d2 − d1)``.
    """

    n: int
    completion: float
    makespan: float
    earliness: float
    tardiness: float
    start_price: float
    size_price: float
    start: float | None  # None: ours to choose
    size: float | None
    lag: int  # 0 holds each job's completion against the window, 1 its start


class Timing(NamedTuple):
    """A schedule under a tariff. The arrays are indexed by job."""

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
    def _tariff(self, costs: Costs, n: int) -> Tariff:
        """Restate the prices for ``n`` jobs."""

    @abstractmethod
    def _promise(self, costs: Costs, timing: Timing) -> Promise:
        """Turn the tariff's window into this rule's."""


def shared_tariff(costs: Costs, n: int, start: float | None, size: float | None) -> Tariff:
    """Return the tariff of one window held against completion times."""
    return Tariff(
        n,
        costs.completion,
        costs.makespan,
        costs.earliness,
        costs.tardiness,
        start_price=n * (costs.window_start + costs.window_end),
        size_price=n * (costs.window_end + costs.window_size),
        start=start,
        size=size,
        lag=0,
    )


def shared_promise(timing: Timing, offset: float | Floats = 0.0) -> Promise:
    """Return the tariff's own window, moved by ``offset`` for each job."""
    n = timing.time.size
    start, end = timing.opens + offset, timing.closes + offset
    return Promise(
        start, end, n * timing.opens, n * timing.size, timing.earliness, timing.tardiness
    )
