"""Windows that follow each job's own time."""

from dataclasses import dataclass

from duewindow._model.costs import Costs
from duewindow._model.windows.rule import (
    Promise,
    Tariff,
    Timing,
    Window,
    shared_promise,
    shared_tariff,
)


@dataclass(frozen=True)
class SlackWindow(Window):
    """A job that takes ``p`` has the window ``[p + q1, p + q2]``.

    The solver chooses ``q1``, and ``q2 - q1`` too unless ``size`` fixes it. The window
    prices fall on ``q1`` and ``q2``.
    """

    size: float | None = None

    def _tariff(self, costs: Costs, n: int) -> Tariff:
        # A job ends inside its window exactly when it starts inside [q1, q2].
        return shared_tariff(costs, n, None, self.size)._replace(lag=1)

    def _promise(self, costs: Costs, timing: Timing) -> Promise:
        return shared_promise(timing, timing.time)
