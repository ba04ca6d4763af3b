"""One window for all jobs."""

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
class CommonWindow(Window):
    """All jobs share the window ``[start, start + size]``.

    ``None`` leaves a value to the solver, and ``size=0`` makes the window a due date.
    """

    start: float | None = None
    size: float | None = None

    def _tariff(self, costs: Costs, n: int) -> Tariff:
        return shared_tariff(costs, n, self.start, self.size)

    def _promise(self, costs: Costs, timing: Timing) -> Promise:
        return shared_promise(timing)
