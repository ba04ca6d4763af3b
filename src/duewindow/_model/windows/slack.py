"""Windows that follow each job's own time."""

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
class SlackWindow(Window):
    """A job that takes ``p`` has the window ``[p + q1, p + q2]``.

    ``size`` fixes ``q2 - q1`` and ``start`` fixes ``q1``; ``None`` leaves a value to the
    solver. The window prices fall on ``q1`` and ``q2``.
    """

    size: float | None = None
    start: float | None = None

    def _frame(self, costs: Costs, n: int) -> Frame:
        # A job ends inside its window exactly when it starts inside [q1, q2].
        return shared_frame(costs, n, self.start, self.size)._replace(lag=1)

    def _promise(self, costs: Costs, timing: Timing) -> Promise:
        return shared_promise(timing, timing.time)
