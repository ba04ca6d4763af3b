"""No window: flow time and makespan against the cost of resource."""

from dataclasses import dataclass

from duewindow._errors import InputError
from duewindow._model.costs import PRICES, Costs
from duewindow._model.windows.rule import Frame, Promise, Timing, Window, shared_frame


@dataclass(frozen=True)
class NoWindow(Window):
    """The rule behind ``window=None``."""

    def _check(self, costs: Costs) -> None:
        for price in PRICES:
            if price not in ("completion", "makespan") and costs._highest(price):
                raise InputError(
                    f"the {price} cost cannot apply without a window; "
                    "drop the price, or choose a window rule"
                )

    def _frame(self, costs: Costs, n: int) -> Frame:
        return shared_frame(costs, n, 0.0, 0.0)

    def _promise(self, costs: Costs, timing: Timing) -> Promise:
        timing.tardiness.fill(0.0)
        return Promise(None, None, 0.0, 0.0, timing.earliness, timing.tardiness)
