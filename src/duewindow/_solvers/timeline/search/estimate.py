"""Estimate a move's change of cost in constant time, so that most moves need no more than that.

A move leaves a few runs of jobs that only shift. Without lump sums a job's cost is convex in its
end, so the shift times the sum of the run's slopes is a lower bound on the run's change. The draft
keeps such sums as its prices of time. The jobs of a short segment are priced one by one.

Where jobs start as soon as they can and no machine idles, the estimate is a true lower bound.
Elsewhere it is a hopeful guess. A wrong one loses a move or some time, but no cost is wrong.
"""

import numpy as np

from duewindow._jit import subroutine
from duewindow._solvers.timeline.search.draft import Draft, idle_before, penalised_cost
from duewindow._solvers.timeline.search.moves import Move, Segment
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
    return max(shift, float(draft.jobs[slot.job].release - start))


@subroutine
def least_change(draft: Draft, i: int, shift: float) -> float:
    """Return the least by which the cost changes, if the jobs from slot i on shift."""
    change: float = shift * (draft.slots[i].push if shift > 0 else draft.slots[i].pull)
    return change


@subroutine
def _change_without_waiting(draft: Draft, move: Move) -> float:
    """Start each segment as soon as its place is free, and shift whatever follows."""
    one, other = move.one, move.other
    change, free_at = _landing(draft, other, draft.slots[one.first - 1].end, 0.0)
    if one.machine != other.machine:
        change += least_change(draft, one.stop, shift_of(draft, one.machine, one.stop, free_at))
        free_at = draft.slots[other.first - 1].end
    elif one.stop < other.first:
        shift = shift_of(draft, one.machine, one.stop, free_at)
        change += _run_change(draft, one.stop, other.first, shift)
        free_at = draft.slots[other.first - 1].end + shift
    own_change, free_at = _landing(draft, one, free_at, move.extra_time)
    shift = shift_of(draft, other.machine, other.stop, free_at)
    return change + own_change + least_change(draft, other.stop, shift)


@subroutine
def _run_change(draft: Draft, first: int, stop: int, shift: float) -> float:
    return least_change(draft, first, shift) - least_change(draft, stop, shift)


@subroutine
def _landing(
    draft: Draft, segment: Segment, free_at: float, extra_time: float
) -> tuple[float, float]:
    """Start a segment at ``free_at``. Return its change of cost, and its new end."""
    first, stop = segment.first, segment.stop
    if stop - first > SHORT_SEGMENT:
        shift = free_at + extra_time - (draft.slots[first].end - draft.slots[first].time)
        return _run_change(draft, first, stop, shift), draft.slots[stop - 1].end + shift
    change = 0.0
    for i in range(first, stop):
        slot = draft.slots[i]
        job = draft.jobs[slot.job]
        free_at = max(free_at, job.release) + slot.time + extra_time
        extra_time = 0.0
        change += penalised_cost(draft, job, free_at) - slot.cost
    return change, free_at


@subroutine
def _change_at_place(draft: Draft, leaving: Segment, arriving: Segment, extra_time: float) -> float:
    """Put one segment in another's place, at its best time. The jobs on both sides give way."""
    before, after = leaving.first - 1, leaving.stop
    free_at = draft.slots[before].end
    next_start = draft.slots[after - 1].end  # for the slot of the machine's finish
    if after < draft.queues[leaving.machine].stop:
        next_start = draft.slots[after].end - draft.slots[after].time
    first, stop = arriving.first, arriving.stop
    if stop - first > SHORT_SEGMENT:  # Its two ends meet their new neighbours, each by itself.
        start = draft.slots[first].end - draft.slots[first].time - extra_time
        change = _meeting(draft, before, first, free_at - start)
        return change + _meeting(draft, stop - 1, after, draft.slots[stop - 1].end - next_start)
    if first == stop:
        return _meeting(draft, before, after, free_at - next_start)
    # Back to back, the segment is best against a neighbour, or with a job at its window.
    work = extra_time
    for i in range(first, stop):
        work += draft.slots[i].time
    least, done = np.inf, extra_time
    for i in range(first - 2, stop):
        start = free_at if i == first - 2 else next_start - work
        if i >= first:
            job = draft.jobs[draft.slots[i].job]
            done += draft.slots[i].time
            start = min(max(free_at + done, job.opens), job.due, job.deadline) - done
        start = max(start, draft.jobs[draft.slots[first].job].release)
        change, end = _landing(draft, arriving, start, extra_time)
        room = start - free_at
        if room != 0:
            change -= room * (draft.slots[before].follow if room > 0 else draft.slots[before].give)
        least = min(least, change + least_change(draft, after, end - next_start))
    return least


@subroutine
def _meeting(draft: Draft, before: int, after: int, overlap: float) -> float:
    """Make two slots neighbours. The cheaper side gives way, or the keener one fills the gap."""
    left, right = draft.slots[before], draft.slots[after]
    rate = min(left.give, right.push) if overlap > 0 else max(left.follow, right.pull)
    change: float = overlap * rate
    return change
