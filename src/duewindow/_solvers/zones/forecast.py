"""Judge from the progress of the exact step's bound whether its search is worth going on with.

In a branch and bound, each doubling of the work tends to raise the bound by as much as the last.
That pace tells whether the work that is left would close the gap. Within a few steps of cost it
tells little, since the bound may stand still for a while and then close quickly.

But it may also stand still for good, as where many jobs are alike: a branch on one of them only
lets another take its place. So a *narrow* gap, where the user has little to gain but a proof, must
pass a second test. After a fixed trial, its search goes on only while the end is in sight.

Stopping never makes a result false: it only leaves the gap that the result reports. Work is counted
in entries of the dynamic programme and never timed, so that results repeat.
"""

import bisect
import math

from duewindow._solvers.zones.tuning import (
    DOUBLINGS,
    FEW_COST_STEPS,
    GRID_WORK,
    NARROW_GAP,
    NARROW_TRIAL_WORK,
    NARROW_WORK,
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
        """Record the shortfall, and give up if more work is unlikely to close it."""
        self.works.append(work)
        self.shortfalls.append(shortfall)
        trial = WIDE_TRIAL_WORK if shortfall > WIDE_GAP * cost else TRIAL_WORK
        if work >= trial * self.effort and shortfall > self.near:
            self.hopeless |= self._is_too_slow(work, shortfall)
        if work >= NARROW_TRIAL_WORK * self.effort and shortfall < NARROW_GAP * cost:
            self.hopeless |= self._has_no_end_in_sight(work, shortfall)

    def _is_too_slow(self, work: float, shortfall: float) -> bool:
        """Tell whether all the work left would fall short, at the recent gain for each doubling."""
        earlier = self._last_note_within(work / 2**DOUBLINGS)
        if earlier is None:
            return False
        gain_a_doubling = (self.shortfalls[earlier] - shortfall) / DOUBLINGS
        return gain_a_doubling * math.log2(GRID_WORK * self.effort / work) < shortfall

    def _has_no_end_in_sight(self, work: float, shortfall: float) -> bool:
        """Tell whether a narrow gap would outlast its work, at the rate of the latter half so far.

        The rate is taken for each entry, since a search that is about to close gains steadily.
        """
        earlier = self._last_note_within(work / 2)
        if earlier is None:
            return False
        gain_an_entry = (self.shortfalls[earlier] - shortfall) / (work - self.works[earlier])
        return gain_an_entry * max(NARROW_WORK * self.effort - work, 0.0) < shortfall

    def _last_note_within(self, work: float) -> int | None:
        """Return the index of the last note that took no more than this work, if there is one."""
        count = bisect.bisect_right(self.works, work)
        return count - 1 if count else None
