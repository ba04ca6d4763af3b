"""Judge from a bound's progress whether its search will close. Work is counted, never timed.

In a branch and bound, each doubling of the work raises the bound by about as much as the last.
"""

import bisect
import math

WORK = 3e10  # table entries of the dynamic programme, at an effort of 1
TRIAL = 4e8  # of those, before any judgement
WIDE, WIDE_TRIAL = 0.02, 6e9  # A shortfall of this share of the cost is worth a longer trial.
DOUBLINGS = 2  # The pace is taken over so many.
FEW_STEPS = 5  # of cost. So near, the bound can stand still and then close at once.


class Forecast:
    """The history of the *shortfall*: how far the least bound is from proving the best plan."""

    def __init__(self, effort: float, cost_step: float) -> None:
        self.effort, self.near, self.hopeless = effort, FEW_STEPS * cost_step, False
        self.works: list[float] = []
        self.shortfalls: list[float] = []

    def note(self, work: float, shortfall: float, cost: float) -> None:
        """Record the shortfall, and give up if all the work left would not close it."""
        earlier = bisect.bisect_right(self.works, work / 2**DOUBLINGS) - 1
        self.works.append(work)
        self.shortfalls.append(shortfall)
        trial = WIDE_TRIAL if shortfall > WIDE * cost else TRIAL
        if work >= trial * self.effort and shortfall > self.near and earlier >= 0:
            pace = (self.shortfalls[earlier] - shortfall) / DOUBLINGS
            self.hopeless |= pace * math.log2(WORK * self.effort / work) < shortfall
