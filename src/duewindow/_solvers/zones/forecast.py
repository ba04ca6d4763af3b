"""Judge from the progress of the exact step's bound whether its search is worth going on with.

In a branch and bound, each doubling of the work tends to raise the bound by as much as the last.
That pace tells whether the work that is left would close the gap. Stopping never makes a result
false: it only leaves the gap that the result reports. Work is counted in entries of the dynamic
programme and never timed, so that results repeat.
"""

import bisect
import math

from duewindow._solvers.zones.tuning import (
    DOUBLINGS,
    FEW_COST_STEPS,
    GRID_WORK,
    TRIAL_WORK,
    WIDE_GAP,
    WIDE_TRIAL_WORK,
)


class Forecast:
    """The history of the *shortfall*: how far the least bound is from proving the best plan.

    ``cost_step`` divides the cost of every plan, or is 0.
    """

    def __init__(self, effort: float, cost_step: float) -> None:
        self.effort = effort
        self.near = FEW_COST_STEPS * cost_step
        self.hopeless = False
        self.works: list[float] = []
        self.shortfalls: list[float] = []

    def note(self, work: float, shortfall: float, cost: float) -> None:
        """Record the shortfall, and give up if all the work left would not close it."""
        earlier = bisect.bisect_right(self.works, work / 2**DOUBLINGS) - 1
        self.works.append(work)
        self.shortfalls.append(shortfall)
        trial = WIDE_TRIAL_WORK if shortfall > WIDE_GAP * cost else TRIAL_WORK
        if work >= trial * self.effort and shortfall > self.near and earlier >= 0:
            pace = (self.shortfalls[earlier] - shortfall) / DOUBLINGS
            self.hopeless |= pace * math.log2(GRID_WORK * self.effort / work) < shortfall
