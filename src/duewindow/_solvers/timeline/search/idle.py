"""Time a few jobs in a given order, with idle time wherever it pays.

Measure each job by its *lead*: its end, less the work up to and including it. Jobs do not overlap
exactly when their leads never fall along the order. So take the jobs in turn, and keep the cost of
those so far as a function of the last one's lead, where earlier jobs give way only as far as they
must. That function is piecewise linear. It is kept as its *kinks*, to the left of its lowest point.

A new job adds its own kinks. Then a walk to the left from the rightmost kink finds the new lowest
point, and drops the kinks that it has passed. A backward pass gives each job its own best lead, or
its successor's if that is less.

Without lump sums the function is convex, and the timing is the best. With them, a job's choice is
not revisited unless it is pushed, so the timing is only a good one. It never overlaps
jobs or breaks a release. A missed deadline is only penalised.

`timing/` times whole plans, and chooses the processing times too. This is the quick version for
the inner loop of the search, where those times are given.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import signed, subroutine
from duewindow._solvers.timeline.jobs import Records, record_type
from duewindow._solvers.timeline.search.draft import Draft, soonest_start
from duewindow._solvers.timeline.search.plant import dates_of

# Going left past `lead`, each time unit costs `slope` more. A `jump` below 0 is a lump sum that is
# saved on reaching the kink, and one above 0 is paid on leaving it.
KINK = record_type(real="lead slope jump")
KINKS_A_JOB = 3  # at its window's start, its due date and its deadline


class Surroundings(NamedTuple):
    """How the jobs outside a range bear on its timing."""

    machine: int
    free_at: float  # The first job starts no sooner.
    next_start: float  # of whatever follows the last job
    push: float  # what each time unit costs by which the last job ends after that
    pull: float  # what each time unit saves by which it ends before


@subroutine
def time_with_idle(
    draft: Draft, slots: Records, first: int, stop: int, around: Surroundings, kinks: Records
) -> None:
    """Set the ends of ``slots[first:stop]``. ``kinks`` is scratch space."""
    count = signed(0)
    work = 0.0
    least_lead = around.free_at
    for i in range(first, stop):
        job = draft.jobs[slots[i].job]
        dates = dates_of(draft.plant, draft.jobs, around.machine, slots[i].job)
        least_lead = max(least_lead, soonest_start(draft, around.machine, slots[i]) - work)
        work += slots[i].time
        rounding = draft.terms.drift / 4 * (least_lead + work)
        saving = job.alpha  # for each time unit earlier, to the right of all kinks
        if job.beta > 0 or job.early_lump > 0:
            # Just left of the edge, so that a job which is due at that very lead is met first.
            lead = dates.opens - work - (rounding if job.early_lump > 0 else 0.0)
            count = _add(kinks, count, least_lead, lead, job.beta, job.early_lump)
        if job.due < np.inf:
            saving += job.gamma
            lead = dates.due - work + (rounding if job.late_lump > 0 else 0.0)
            count = _add(kinks, count, least_lead, lead, job.gamma, -job.late_lump)
        if job.deadline < np.inf:
            penalty = draft.totals[0].penalty
            saving += penalty
            count = _add(kinks, count, least_lead, dates.deadline - work, penalty, 0.0)
        if i == stop - 1:
            saving += around.push
            lead = around.next_start - work
            count = _add(kinks, count, least_lead, lead, around.push - around.pull, 0.0)
        count = _walk_to_lowest(kinks, count, least_lead, saving, job.late_lump)
        slots[i].end = work + (kinks[count - 1].lead if count else least_lead)
    for i in range(stop - 2, first - 1, -1):
        slots[i].end = min(slots[i].end, slots[i + 1].end - slots[i + 1].time)


@subroutine
def _add(
    kinks: Records, count: int, least_lead: float, lead: float, slope: float, jump: float
) -> int:
    """Insert a kink in rising order, unless it is out of reach. Return the new count."""
    if lead < least_lead:
        return count
    place = count
    while place > 0 and kinks[place - 1].lead > lead:
        kinks[place] = kinks[place - 1]
        place -= 1
    kinks[place].lead = lead
    kinks[place].slope = slope
    kinks[place].jump = jump
    return count + 1


@subroutine
def _walk_to_lowest(
    kinks: Records, count: int, least_lead: float, saving: float, late_lump: float
) -> int:
    """Drop the kinks right of the lowest point. Return how many are left: none at ``least_lead``.

    Of equally low points the earliest wins. The walk goes uphill only as far as the new job's
    ``late_lump`` could pay for.
    """
    rate = -saving  # the change of cost for each time unit to the left
    change = 0.0
    lowest, kept, rate_at_lowest = np.inf, 0, 0.0
    place = count - 1
    lead = max(kinks[place].lead, least_lead) if count else least_lead
    while place >= 0 and kinks[place].lead >= least_lead:
        kink = kinks[place]
        change += rate * (lead - kink.lead) + min(kink.jump, 0.0)
        lead = kink.lead
        rate += kink.slope
        if change <= lowest:
            lowest, kept, rate_at_lowest = change, place + 1, rate
        change += max(kink.jump, 0.0)
        if rate >= 0 and (change - late_lump > lowest or (rate > 0 and late_lump == 0)):
            break
        place -= 1
    else:
        if change + rate * (lead - least_lead) <= lowest:
            kept = 0
    if kept:  # The lowest kink takes over the slopes of those dropped. Its saving is now counted.
        kinks[kept - 1].slope = rate_at_lowest
        kinks[kept - 1].jump = max(kinks[kept - 1].jump, 0.0)
    return signed(kept)
