"""Estimate a move's change of cost in constant time, so that most moves need no more than that.

A move leaves a few runs of jobs that only shift. Without lump sums a job's cost is convex in its
end, so the shift times the sum of the run's slopes is a lower bound on the run's change. The draft
keeps such sums as its prices of time. The jobs of a short segment are priced one by one, and so
are all that go to another machine of a plant. A run after a new neighbour also shifts by the change
in its setup.

Where jobs start as soon as they can and no machine idles, the estimate is a true lower bound.
Elsewhere it is a hopeful guess. A wrong one loses a move or some time, but no cost is wrong.
"""

import numpy as np

from duewindow._jit import subroutine
from duewindow._solvers.timeline.search.draft import (
    Draft,
    idle_before,
    penalised_cost,
    soonest_start,
)
from duewindow._solvers.timeline.search.moves import Move, Segment
from duewindow._solvers.timeline.search.plant import (
    dates_of,
    has_plant,
    needs,
    setup_between,
    setup_of,
)
from duewindow._solvers.timeline.search.tuning import SHORT_SEGMENT


@subroutine
def is_promising(draft: Draft, move: Move, most: float) -> bool:
    """Tell whether a move may change the timing cost by ``most`` or less."""
    is_within = move.one.machine == move.other.machine
    if (is_within or not draft.terms.waits) and _change_without_waiting(draft, move) <= most:
        return True
    if not draft.terms.waits:
        return False
    if is_within and move.one.stop == move.other.first:  # The two places are one.
        return True
    change = 0.0
    for side in range(2):
        leaving, arriving = (move.one, move.other) if side == 0 else (move.other, move.one)
        change += _change_at_place(draft, leaving, arriving, move.extra_time if side else 0.0)
    return change <= most


@subroutine
def shift_of(draft: Draft, machine: int, i: int, free_at: float) -> float:
    """Return how far slot i shifts, once the machine is free for it at a new time.

    It is pushed where it must be. It is pulled only if it followed the job before at once, since
    it otherwise had a reason to wait.
    """
    if i == draft.queues[machine].stop:
        return float(free_at - draft.slots[i - 1].end)
    slot = draft.slots[i]
    start: float = slot.end - slot.time
    shift = free_at - start
    if shift >= 0:
        return shift
    if idle_before(draft, i) > 0 or (draft.terms.waits and slot.pull == 0):
        return 0.0
    return max(shift, soonest_start(draft, machine, slot) - start)


@subroutine
def least_change(draft: Draft, i: int, shift: float) -> float:
    """Return the least by which the cost changes, if the jobs from slot i on shift."""
    change: float = shift * (draft.slots[i].push if shift > 0 else draft.slots[i].pull)
    return change


@subroutine
def _longer_setup(draft: Draft, machine: int, before: int, i: int) -> float:
    """Return by how much the setup of slot i grows, if it comes to follow the job ``before``."""
    if not has_plant(draft.plant) or i == draft.queues[machine].stop:
        return 0.0
    setup, _ = setup_between(draft.plant, machine, before, draft.slots[i].job)
    return setup - setup_of(draft.plant, draft.slots[i])


@subroutine
def _shift_after(draft: Draft, machine: int, i: int, free_at: float, before: int) -> float:
    """Return how far slot i shifts, if it comes to follow a job that ends at ``free_at``."""
    return shift_of(draft, machine, i, free_at + _longer_setup(draft, machine, before, i))


@subroutine
def _change_without_waiting(draft: Draft, move: Move) -> float:
    """Start each segment as soon as its place is free, and shift whatever follows."""
    one, other = move.one, move.other
    ahead = draft.slots[one.first - 1]
    change, free_at, last = _landing(draft, other, one.machine, ahead.end, ahead.job, 0.0)
    if one.machine != other.machine or one.stop < other.first:
        shift = _shift_after(draft, one.machine, one.stop, free_at, last)
        change += least_change(draft, one.stop, shift)
        ahead = draft.slots[other.first - 1]
        free_at, last = ahead.end, ahead.job
        if one.machine == other.machine:  # Only the jobs between the two segments shift so.
            change -= least_change(draft, other.first, shift)
            free_at += shift
    own_change, free_at, last = _landing(draft, one, other.machine, free_at, last, move.extra_time)
    shift = _shift_after(draft, other.machine, other.stop, free_at, last)
    return change + own_change + least_change(draft, other.stop, shift)


@subroutine
def _only_shifts(draft: Draft, segment: Segment, machine: int) -> bool:
    """Tell whether a segment that lands on a machine is judged by its slopes alone."""
    keeps_times = segment.machine == machine or not has_plant(draft.plant)
    return segment.stop - segment.first > SHORT_SEGMENT and keeps_times


@subroutine
def _landing(
    draft: Draft, segment: Segment, machine: int, free_at: float, before: int, extra_time: float
) -> tuple[float, float, int]:
    """Start a segment at ``free_at`` on a machine, after the job ``before``.

    Return its change of cost, its new end, and the job that is then last.
    """
    first, stop = segment.first, segment.stop
    if _only_shifts(draft, segment, machine):
        free_at += extra_time + _longer_setup(draft, segment.machine, before, first)
        shift = free_at - (draft.slots[first].end - draft.slots[first].time)
        change = least_change(draft, first, shift) - least_change(draft, stop, shift)
        return change, draft.slots[stop - 1].end + shift, draft.slots[stop - 1].job
    change = 0.0
    for i in range(first, stop):
        slot = draft.slots[i]
        time, setup = needs(draft.plant, slot, segment.machine, machine, before)
        release = dates_of(draft.plant, draft.jobs, machine, slot.job).release
        free_at = max(free_at, release - setup) + time + extra_time
        change += penalised_cost(draft, machine, draft.jobs[slot.job], free_at) - slot.cost
        before = slot.job
        extra_time = 0.0
    if has_plant(draft.plant):
        draft.totals[0].work += stop - first
    return change, free_at, before


@subroutine
def _change_at_place(draft: Draft, leaving: Segment, arriving: Segment, extra_time: float) -> float:
    """Put one segment in another's place, at its best time. The jobs on both sides give way."""
    machine, before, after = leaving.machine, leaving.first - 1, leaving.stop
    first, stop = arriving.first, arriving.stop
    ahead = draft.slots[before]
    next_start = draft.slots[after - 1].end  # for the slot of the machine's finish
    if after < draft.queues[machine].stop:
        next_start = draft.slots[after].end - draft.slots[after].time
    last = draft.slots[stop - 1].job if first < stop else ahead.job
    next_start -= _longer_setup(draft, machine, last, after)
    if first == stop:
        return _meeting(draft, before, after, ahead.end - next_start)
    if _only_shifts(draft, arriving, machine):  # Each of its two ends meets its new neighbour.
        start = draft.slots[first].end - draft.slots[first].time - extra_time
        start -= _longer_setup(draft, arriving.machine, ahead.job, first)
        change = _meeting(draft, before, first, ahead.end - start)
        return change + _meeting(draft, stop - 1, after, draft.slots[stop - 1].end - next_start)

    # Back to back, the segment is best against a neighbour, or with one of its jobs at its window.
    work, last = extra_time, ahead.job
    for i in range(first, stop):
        work += needs(draft.plant, draft.slots[i], arriving.machine, machine, last)[0]
        last = draft.slots[i].job
    least, done, last = np.inf, extra_time, ahead.job
    # The first two turns try the left and the right neighbour, and each later one job i.
    for i in range(first - 2, min(stop, first + SHORT_SEGMENT)):
        start = ahead.end if i == first - 2 else next_start - work
        if i >= first:
            done += needs(draft.plant, draft.slots[i], arriving.machine, machine, last)[0]
            last = draft.slots[i].job
            dates = dates_of(draft.plant, draft.jobs, machine, last)
            start = min(max(ahead.end + done, dates.opens), dates.due, dates.deadline) - done
        start = max(start, soonest_start(draft, machine, draft.slots[first]))
        change, end, _ = _landing(draft, arriving, machine, start, ahead.job, extra_time)
        room = start - ahead.end
        if room != 0:
            change -= room * (ahead.follow if room > 0 else ahead.give)
        least = min(least, change + least_change(draft, after, end - next_start))
    return least


@subroutine
def _meeting(draft: Draft, before: int, after: int, overlap: float) -> float:
    """Make two slots neighbours. The cheaper side gives way, or the keener one fills the gap."""
    left, right = draft.slots[before], draft.slots[after]
    rate = min(left.give, right.push) if overlap > 0 else max(left.follow, right.pull)
    change: float = overlap * rate
    return change
