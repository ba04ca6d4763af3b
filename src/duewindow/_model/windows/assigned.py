"""The rules of due window assignment, in which the solver may choose the edges."""

from dataclasses import dataclass

from duewindow._errors import InputError
from duewindow._model.costs import Costs
from duewindow._model.values import Record, is_column, number


class Window(Record):
    """A rule for due windows. Subclasses are frozen dataclasses."""

    def __post_init__(self) -> None:
        for field, value in vars(self).items():
            if is_column(value):
                raise InputError(
                    f"the window {field} must be one number, since all jobs share it; for a date "
                    "or a window by job, use DueDates(due, window_start=...)"
                )
            if value is not None:
                object.__setattr__(self, field, number(f"the window {field}", value))

    def _check(self, costs: Costs) -> None:
        """Refuse a price that cannot apply under this rule."""
        if costs.window_size and getattr(self, "size", None) == 0:
            raise InputError(
                "the window_size cost cannot apply to a due date, whose size is fixed at 0; "
                "drop the price, or let the size be chosen"
            )


@dataclass(frozen=True)
class CommonWindow(Window):
    """All jobs share the window ``[start, start + size]``.

    ``None`` leaves a value to the solver, and ``size=0`` makes the window a due date.
    """

    start: float | None = None
    size: float | None = None


@dataclass(frozen=True)
class SlackWindow(Window):
    """A job that takes ``p`` has the window ``[p + q1, p + q2]``.

    ``size`` fixes ``q2 - q1`` and ``start`` fixes ``q1``; ``None`` leaves a value to the
    solver. The window prices fall on ``q1`` and ``q2``.
    """

    size: float | None = None
    start: float | None = None


@dataclass(frozen=True)
class IndividualWindows(Window):
    """The solver chooses a window for each job. ``size`` fixes the size of them all."""

    size: float | None = None
