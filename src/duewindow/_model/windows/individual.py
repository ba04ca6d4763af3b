"""A window of its own for each job."""

import math
from dataclasses import dataclass

import numpy as np

from duewindow._model.costs import Costs
from duewindow._model.windows.rule import Promise, Tariff, Timing, Window, shared_tariff


@dataclass(frozen=True)
class IndividualWindows(Window):
    """The solver chooses a window for each job. ``size`` fixes the size of them all."""

    size: float | None = None

    def _tariff(self, costs: Costs, n: int) -> Tariff:
        # Every window begins as [0, size]. A job beyond it pays the cheapest remedy.
        tariff = shared_tariff(costs, n, 0.0, self.size or 0.0)
        return tariff._replace(earliness=0.0, tardiness=min(self._remedies(costs)))

    def _promise(self, costs: Costs, timing: Timing) -> Promise:
        move, stretch, tardy = self._remedies(costs)
        beyond, n = timing.tardiness, timing.time.size
        start, sizes = np.zeros(n), n * timing.size
        if tardy < min(move, stretch):
            return Promise(start, np.full(n, timing.size), 0.0, sizes, timing.earliness, beyond)
        end = np.maximum(timing.completion, timing.size)
        total = float(beyond.sum())
        if move <= stretch:
            return Promise(beyond, end, total, sizes, timing.earliness, np.zeros(n))
        return Promise(start, end, 0.0, total, timing.earliness, np.zeros(n))

    def _remedies(self, costs: Costs) -> tuple[float, float, float]:
        """Price a time unit of moving the window, of stretching it, and of being late."""
        stretch = costs.window_end + costs.window_size if self.size is None else math.inf
        return costs.window_start + costs.window_end, stretch, costs.tardiness
