"""One window for all jobs."""

from dataclasses import dataclass

from duewindow._model.costs import Costs
from duewindow._model.windows.rule import (
    Frame,
    Promise,
    Timing,
    Window,
    shared_frame,
    shared_promise,
)


@dataclass(frozen=True)
class CommonWindow(Window):
    """All jobs share the window ``[start, start + size]``.

    ``None`` leaves a value to the solver, and ``size=0`` makes the window a due date.
    """

    start: float | None = None
    size: float | None = None

    def _frame(self, costs: Costs, n: int) -> Frame:
        return shared_frame(costs, n, self.start, self.size)

    def _promise(self, costs: Costs, timing: Timing) -> Promise:
        return shared_promise(timing)
