"""A window of its own for each job."""

import math
from dataclasses import dataclass

import numpy as np

from duewindow._model.costs import Costs
from duewindow._model.windows.rule import Frame, Promise, Timing, Window, shared_frame


@dataclass(frozen=True)
class IndividualWindows(Window):
    """The solver chooses a window for each job. ``size`` fixes the size of them all."""

    size: float | None = None

    def _frame(self, costs: Costs, n: int) -> Frame:
        # Every window begins as [0, size]. A job beyond it is late, or pays for a remedy.
        frame = shared_frame(costs, n, 0.0, self.size or 0.0)
        return frame._replace(remedy=min(self._remedies(costs)))

    def _promise(self, costs: Costs, timing: Timing) -> Promise:
        move, stretch = self._remedies(costs)
        beyond, n = timing.tardiness, timing.time.size
        start, sizes = np.zeros(n), n * timing.size
        late = (min(move, stretch) - costs.tardiness) * beyond > costs.late_job
        mended, tardiness = np.where(late, 0.0, beyond), np.where(late, beyond, 0.0)
        end = np.where(mended > 0, timing.completion, timing.size)
        total = float(mended.sum())
        if move <= stretch:
            return Promise(mended, end, total, sizes, timing.earliness, tardiness)
        return Promise(start, end, 0.0, total, timing.earliness, tardiness)

    def _remedies(self, costs: Costs) -> tuple[float, float]:
        """Price a time unit of moving the window, and of stretching it."""
        stretch = costs.window_end + costs.window_size if self.size is None else math.inf
        return costs.window_start + costs.window_end, stretch
