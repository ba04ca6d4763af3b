"""Price a move exactly without touching the draft, and apply it once it is accepted.

On each machine that a move touches, a *patch* of new slots replaces a range of the old ones. It has
the exchanged jobs. Where jobs may wait, it also has the blocks to either side, and all of these are
timed anew: idle time belongs to the move. The patch then grows by each later job that must shift,
until one stays where it was. So a price is always that of a complete plan without overlaps.

In a plant, the patch also has the job after the move, whose setup may change. What setups cost is
left to `setups.py`.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import signed, subroutine
from duewindow._solvers.timeline.jobs import Record, Records, record_type
from duewindow._solvers.timeline.search.draft import (
    Draft,
    finish_of,
    idle_before,
    misses_deadline,
    penalised_cost,
    soonest_start,
    update_prices,
)
from duewindow._solvers.timeline.search.estimate import least_change, shift_of
from duewindow._solvers.timeline.search.idle import KINK, KINKS_A_JOB, Surroundings, time_with_idle
from duewindow._solvers.timeline.search.moves import Move, Segment, span
from duewindow._solvers.timeline.search.plant import (
    has_plant,
    needs,
    real_end,
    set_setup,
    setup_of,
)
from duewindow._solvers.timeline.search.tuning import (
    IDLE_WORK,
    MARGIN,
    PRICE_REACH,
)

# The draft's slots first ≤ i < stop give way to the trial's new_first ≤ i < new_stop.
PATCH = record_type(whole="machine first stop new_first new_stop", real="free_at")


class Trial(NamedTuple):
    """Scratch space, which holds the move that was priced last."""

    patches: Records  # one for each machine touched
    slots: Records  # a half for each patch
    kinks: Records


def trial_for(draft: Draft) -> Trial:
    longest = int((draft.queues["room"] - draft.queues["first"]).max())
    kinks = KINKS_A_JOB * longest + 1 if draft.terms.waits else 0
    slots = np.zeros(2 * longest, draft.slots.dtype)
    return Trial(np.zeros(2, PATCH), slots, np.zeros(kinks, KINK))


@subroutine
def price(draft: Draft, trial: Trial, move: Move, most: float) -> float:
    """Return the move's change of timing cost, or infinity once that is set to pass ``most``."""
    count = _patch_count(move)
    change = 0.0
    to_come = 0.0  # a lower bound on the change of the jobs after the patches
    for side in range(count):
        patch = trial.patches[side]
        _fill(draft, trial, move, signed(side))
        change += _time(draft, trial, patch)
        to_come += least_change(draft, patch.stop, _next_shift(draft, patch))
    for side in range(count):
        patch = trial.patches[side]
        stop = draft.queues[patch.machine].stop
        shift = _next_shift(draft, patch)
        while change + to_come <= most and patch.stop < stop and shift != 0:
            to_come -= least_change(draft, patch.stop, shift)
            change += _shift_next(draft, trial, patch, shift)
            shift = _next_shift(draft, patch)
            to_come += least_change(draft, patch.stop, shift)
        draft.totals[0].work += patch.new_stop - patch.new_first
        if change + to_come > most:
            return np.inf
    if draft.terms.makespan > 0:
        change += draft.terms.makespan * _makespan_change(draft, trial, count)
    return change


@subroutine
def apply(draft: Draft, trial: Trial, move: Move, change: float, spend: float) -> None:
    """Put the patches of the move that was priced last into the draft, and book its changes."""
    totals = draft.totals[0]
    totals.timing_cost += change
    totals.spend += spend
    for side in range(_patch_count(move)):
        patch = trial.patches[side]
        for i in range(patch.first, patch.stop):
            slot = draft.slots[i]
            if misses_deadline(draft, patch.machine, draft.jobs[slot.job], slot.end):
                totals.missed -= 1
        stop = patch.first + patch.new_stop - patch.new_first
        _move_tail(draft, patch.machine, patch.stop, stop - patch.stop)
        for i in range(patch.first, stop):
            slot = trial.slots[patch.new_first + i - patch.first]
            draft.slots[i] = slot
            if misses_deadline(draft, patch.machine, draft.jobs[slot.job], slot.end):
                totals.missed += 1
        update_prices(draft, patch.machine, patch.first, stop, signed(PRICE_REACH))


@subroutine
def _patch_count(move: Move) -> int:
    return signed(1 if move.one.machine == move.other.machine else 2)


@subroutine
def _fill(draft: Draft, trial: Trial, move: Move, side: int) -> None:
    """List a patch's jobs in their new order. They still have their old ends and costs."""
    leaving, arriving = (move.one, move.other) if side == 0 else (move.other, move.one)
    is_within = leaving.machine == arriving.machine
    changed_stop = arriving.stop if is_within else leaving.stop
    patch = trial.patches[side]
    patch.machine = leaving.machine
    patch.first, patch.stop = leaving.first, changed_stop
    if has_plant(draft.plant):
        patch.stop = min(changed_stop + 1, draft.queues[patch.machine].stop)
    if draft.terms.waits:
        needed = span(draft, arriving.first, arriving.stop) + abs(move.extra_time)
        if is_within:
            needed = max(needed, span(draft, leaving.first, leaving.stop))
        first, stop = patch.first, patch.stop
        meets_idle = _widen(draft, patch, needed)
        if is_within and not meets_idle:  # Deep in a block, a new order moves no neighbour.
            patch.first, patch.stop = first, stop
    patch.new_first = patch.new_stop = side * (trial.slots.size // 2)
    here = leaving.machine
    _append(draft, trial, patch, Segment(here, patch.first, leaving.first))
    resized = patch.new_stop  # where the first job of `move.one` lands, if on this machine
    _append(draft, trial, patch, arriving)
    if is_within:
        _append(draft, trial, patch, Segment(here, leaving.stop, arriving.first))
        resized = patch.new_stop
        _append(draft, trial, patch, leaving)
    _append(draft, trial, patch, Segment(here, changed_stop, patch.stop))
    if move.extra_time != 0 and (is_within or side == 1):
        trial.slots[resized].time += move.extra_time


@subroutine
def _widen(draft: Draft, patch: Record, needed: float) -> bool:
    """Take in whole blocks on each side, until they have so much idle time to give way into.

    Tell whether that has reached any idle time, or an end of the queue.
    """
    queue = draft.queues[patch.machine]
    leftmost, idle = max(queue.first, patch.first - MARGIN), 0.0
    while patch.first > leftmost and idle <= needed:
        patch.first -= 1
        idle += idle_before(draft, patch.first)
    meets_idle = idle > 0 or patch.first == queue.first
    rightmost, idle = min(queue.stop, patch.stop + MARGIN), 0.0
    while patch.stop < rightmost and idle <= needed:
        patch.stop += 1
        if patch.stop < queue.stop:
            idle += idle_before(draft, patch.stop)
    return bool(meets_idle or idle > 0 or patch.stop == queue.stop)


@subroutine
def _append(draft: Draft, trial: Trial, patch: Record, segment: Segment) -> None:
    """Add a segment's jobs to a patch, with the times and setups that they need there."""
    offset = patch.new_stop - segment.first
    for i in range(segment.first, segment.stop):
        trial.slots[offset + i] = draft.slots[i]
        if has_plant(draft.plant):
            is_first = offset + i == patch.new_first
            ahead = draft.slots[patch.first - 1] if is_first else trial.slots[offset + i - 1]
            slot = trial.slots[offset + i]
            slot.time, setup = needs(draft.plant, slot, segment.machine, patch.machine, ahead.job)
            set_setup(draft.plant, slot, setup)
    patch.new_stop = offset + segment.stop


@subroutine
def _time(draft: Draft, trial: Trial, patch: Record) -> float:
    """Give a patch's jobs their new ends and costs, and return the change of those costs."""
    free_at = draft.slots[patch.first - 1].end
    if draft.terms.waits:
        around = _surroundings(draft, patch)
        time_with_idle(draft, trial.slots, patch.new_first, patch.new_stop, around, trial.kinks)
        draft.totals[0].work += IDLE_WORK * (patch.new_stop - patch.new_first)
    change = 0.0
    for i in range(patch.new_first, patch.new_stop):
        slot = trial.slots[i]
        if not draft.terms.waits:
            slot.end = max(free_at, soonest_start(draft, patch.machine, slot)) + slot.time
        free_at = slot.end
        cost = penalised_cost(draft, patch.machine, draft.jobs[slot.job], slot.end)
        change += cost - slot.cost
        slot.cost = cost
    patch.free_at = free_at
    return change


@subroutine
def _surroundings(draft: Draft, patch: Record) -> Surroundings:
    free_at = draft.slots[patch.first - 1].end
    if patch.stop < draft.queues[patch.machine].stop:
        after = draft.slots[patch.stop]
        pull = min(after.pull, after.push) if idle_before(draft, patch.stop) == 0 else 0.0
        return Surroundings(patch.machine, free_at, after.end - after.time, after.push, pull)
    # The makespan's price falls on this machine only after the others have finished.
    others_finish = draft.terms.least_makespan
    if draft.terms.makespan > 0:
        for machine in range(draft.queues.size):
            if machine != patch.machine:
                others_finish = max(others_finish, finish_of(draft, signed(machine)))
        others_finish -= real_end(draft.plant, patch.machine, free_at, 0.0) - free_at  # own clock
    return Surroundings(patch.machine, free_at, others_finish, draft.terms.makespan, 0.0)


@subroutine
def _next_shift(draft: Draft, patch: Record) -> float:
    """Return how far the first slot after a patch shifts. What is only rounding counts as 0."""
    shift = shift_of(draft, patch.machine, patch.stop, patch.free_at)
    return shift if abs(shift) > draft.terms.drift / 4 * patch.free_at else 0.0


@subroutine
def _shift_next(draft: Draft, trial: Trial, patch: Record, shift: float) -> float:
    """Add the next job to a patch, shifted, and return its change of cost."""
    old = draft.slots[patch.stop]
    new = trial.slots[patch.new_stop]
    new.job = old.job
    new.time = old.time
    set_setup(draft.plant, new, setup_of(draft.plant, old))
    new.end = patch.free_at = old.end + shift
    new.cost = penalised_cost(draft, patch.machine, draft.jobs[old.job], new.end)
    patch.stop += 1
    patch.new_stop += 1
    change: float = new.cost - old.cost
    return change


@subroutine
def _makespan_change(draft: Draft, trial: Trial, count: int) -> float:
    """Return by how much the first ``count`` patches change the makespan."""
    old_last = new_last = draft.terms.least_makespan
    for machine in range(draft.queues.size):
        old = new = finish_of(draft, signed(machine))
        for side in range(count):
            patch = trial.patches[side]
            if patch.machine == machine and patch.stop == draft.queues[machine].stop:
                new = real_end(draft.plant, patch.machine, patch.free_at, draft.terms.drift)
                if patch.first == draft.queues[machine].first and patch.new_first == patch.new_stop:
                    new = 0.0  # The machine is left empty.
        old_last, new_last = max(old_last, old), max(new_last, new)
    draft.totals[0].work += draft.queues.size
    return new_last - old_last


@subroutine
def _move_tail(draft: Draft, machine: int, first: int, by: int) -> None:
    """Move a queue's slots from ``first`` on by so many places, to make or to close a gap."""
    queue = draft.queues[machine]
    if by > 0:
        for i in range(queue.stop - 1, first - 1, -1):
            draft.slots[i + by] = draft.slots[i]
    elif by < 0:
        for i in range(first, queue.stop):
            draft.slots[i + by] = draft.slots[i]
    if by != 0:
        draft.totals[0].work += (queue.stop - first) // 2
    queue.stop += by
