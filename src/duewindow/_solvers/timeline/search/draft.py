"""A plan in the form in which the search changes it.

Each machine has a *queue*: a range of *slots*, one for each of its jobs, in running order. (That is
not `Machine.queue`, whose jobs the search never sees.) Spare slots follow, so that a queue can
grow. The slot before a queue ends when the machine is ready, and the slot just after it stands for
the machine's finish.

A slot also holds the price of time there: what it costs to push the jobs from that slot on by one
time unit, and what it saves to pull them. Such a shift stops at the next idle time, so these are
sums of the jobs' slopes up to the end of their *block* of jobs that run back to back. They let
`estimate.py` judge a move without visiting the jobs that only shift. Where jobs may wait, two more
prices look the other way, at the jobs up to that slot: `give` is what it costs them to end one time
unit sooner, and `follow` what they save by ending one later.

The search may miss deadlines, at a penalty for each time unit. Costs here include that.

In a plant, a slot's time includes its setup, and its end is on its machine's own clock.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.shared.routes import NEXT_MACHINE, queue_lengths
from duewindow._solvers.timeline.jobs import Job, Record, Records, Table, cost_at, record_type
from duewindow._solvers.timeline.plant import Plant
from duewindow._solvers.timeline.search.plant import (
    dates_of,
    has_plant,
    link,
    range_of,
    real_end,
    setup_of,
    slopes_of_stops,
)
from duewindow._solvers.timeline.search.tuning import SHORTEST_WAY, SPARE_SLOTS
from duewindow._types import Floats, Indices

SLOT = record_type(whole="job", real="time end cost push pull give follow")
PLANT_SLOT = record_type(whole="job", real="time end cost push pull give follow setup")
QUEUE = record_type(whole="first stop room")  # It has slots first ≤ i < stop, and stop ≤ room.
TOTALS = record_type(
    whole="missed work",  # the deadlines missed, and the work done so far
    real="timing_cost spend penalty",
)


class Terms(NamedTuple):
    """What a search must know of the problem, besides its jobs."""

    makespan: float  # the price of the makespan
    least_makespan: float  # up to which that price is unavoidable
    drift: float  # Times that differ by this share of themselves count as equal.
    waits: bool  # whether some job can gain from idle time before it
    tidying_weight: float  # Each unit of untidiness adds so much to the spend. See `tidy.py`.
    counts_setups: bool  # whether there is such a weight, or setups have a cost


class Draft(NamedTuple):
    jobs: Table
    plant: Plant | None
    terms: Terms
    slots: Records
    queues: Records  # by machine
    totals: Records  # one record


class Timing(NamedTuple):
    """A plan in the form in which the search is given it, and gives it back."""

    route: Indices
    time: Floats  # by job
    end: Floats  # by job


def draft_of(
    jobs: Table, plant: Plant | None, terms: Terms, timing: Timing, setup: Floats | None
) -> Draft:
    """Lay a plan out in slots. Its costs are unknown until :func:`refresh` has run."""
    lengths = queue_lengths(timing.route)
    # A queue may grow by its own length and two mean ones, but needs no room beyond all jobs.
    spare = np.minimum(lengths + 2 * jobs.size // lengths.size + SPARE_SLOTS, jobs.size - lengths)
    sizes = 1 + lengths + spare + 1  # with the slots for the ready time and the finish
    queues = np.zeros(lengths.size, QUEUE)
    queues["first"] = sizes.cumsum() - sizes + 1
    queues["stop"] = queues["first"] + lengths
    queues["room"] = queues["stop"] + spare
    sequence = timing.route[timing.route != NEXT_MACHINE]
    places = np.arange(jobs.size) + np.repeat(queues["stop"] - lengths.cumsum(), lengths)
    slots = np.zeros(sizes.sum(), SLOT if plant is None else PLANT_SLOT)
    slots["job"][places] = sequence
    slots["time"][places] = timing.time[sequence]
    slots["end"][places] = timing.end[sequence]
    if plant is not None and setup is not None:
        slots["setup"][places] = setup[sequence]
        slots["time"] += slots["setup"]
        slots["job"][queues["first"] - 1] = jobs.size + np.arange(queues.size)
        slots["end"][queues["first"] - 1] = plant.machines["ready"]
    return Draft(jobs, plant, terms, slots, queues, np.zeros(1, TOTALS))


@lean_kernel
def copy_out(draft: Draft, timing: Timing) -> None:
    """Write the draft's plan into ``timing``."""
    position = 0
    for machine in range(draft.queues.size):
        for i in range(draft.queues[machine].first, draft.queues[machine].stop):
            slot = draft.slots[i]
            timing.route[position] = slot.job
            timing.time[slot.job] = slot.time - setup_of(draft.plant, slot)
            timing.end[slot.job] = slot.end
            position += 1
        timing.route[position] = NEXT_MACHINE
        position += 1


@lean_kernel
def refresh(draft: Draft) -> None:
    """Work out all costs and prices anew, after a change of penalty, or to shed rounding."""
    totals = draft.totals[0]
    totals.timing_cost = 0.0
    totals.spend = 0.0
    totals.missed = 0
    makespan = draft.terms.least_makespan
    for number in range(draft.queues.size):
        machine = signed(number)
        queue = draft.queues[machine]
        for i in range(queue.first, queue.stop):
            slot = draft.slots[i]
            job = draft.jobs[slot.job]
            slot.cost = penalised_cost(draft, machine, job, slot.end)
            untidiness, setup_cost = link(draft.plant, machine, draft.slots[i - 1].job, slot.job)
            _, longest, fee = range_of(draft.plant, draft.jobs, machine, slot.job)
            totals.timing_cost += slot.cost + setup_cost
            saved = longest + setup_of(draft.plant, slot) - slot.time
            totals.spend += fee * saved + draft.terms.tidying_weight * untidiness
            if misses_deadline(draft, machine, job, slot.end):
                totals.missed += 1
        update_prices(draft, machine, queue.first, queue.stop, signed(0))
        makespan = max(makespan, finish_of(draft, machine))
    totals.timing_cost += draft.terms.makespan * (makespan - draft.terms.least_makespan)


@subroutine
def finish_of(draft: Draft, machine: int) -> float:
    """Return the real time at which a machine's last job ends, or 0 if it has none."""
    queue = draft.queues[machine]
    if queue.first == queue.stop:
        return 0.0
    return real_end(draft.plant, machine, draft.slots[queue.stop - 1].end, draft.terms.drift)


@subroutine
def soonest_start(draft: Draft, machine: int, slot: Record) -> float:
    """Return the time before which a slot cannot begin, since its job is not released."""
    release: float = dates_of(draft.plant, draft.jobs, machine, slot.job).release
    return release - setup_of(draft.plant, slot)


@subroutine
def misses_deadline(draft: Draft, machine: int, job: Job, end: float) -> bool:
    end = real_end(draft.plant, machine, end, draft.terms.drift)
    missed: bool = end - job.deadline > draft.terms.drift * end
    return missed


@subroutine
def penalised_cost(draft: Draft, machine: int, job: Job, end: float) -> float:
    """Return a job's net cost at this end, with the penalty if it misses its deadline."""
    end = real_end(draft.plant, machine, end, draft.terms.drift)
    cost = cost_at(job, end, draft.terms.drift)
    if end - job.deadline > draft.terms.drift * end:
        cost += draft.totals[0].penalty * (end - job.deadline)
    return cost


@subroutine
def idle_before(draft: Draft, i: int) -> float:
    """Return the idle time before the job in slot i. What is only rounding counts as 0."""
    slot = draft.slots[i]
    idle: float = slot.end - slot.time - draft.slots[i - 1].end
    return idle if idle > draft.terms.drift * slot.end else 0.0


@subroutine
def update_prices(draft: Draft, machine: int, first: int, stop: int, reach: int) -> None:
    """Renew the prices of time in slots ``first`` to ``stop``.

    The rest of their blocks depends on these. So this goes on until a price stays as it was, or for
    ``reach`` more slots. Prices beyond that are stale until the next refresh. They can lose a good
    move, but never misprice one that is accepted.
    """
    queue = draft.queues[machine]
    finish = draft.slots[queue.stop]
    finish.pull = draft.terms.makespan
    # With several machines, another may end later, so pushing this one's last job may be free.
    finish.push = draft.terms.makespan if draft.queues.size == 1 else 0.0
    for i in range(stop - 1, max(queue.first, first - reach) - 1, -1):
        slot = draft.slots[i]
        pull, push = _slopes(draft, machine, slot)
        if i + 1 == queue.stop or idle_before(draft, i + 1) == 0:
            push += draft.slots[i + 1].push
            pull += draft.slots[i + 1].pull
        push, pull = max(push, 0.0), max(pull, 0.0)
        if i < first and push == slot.push and pull == slot.pull:
            break
        slot.push, slot.pull = push, pull
        draft.totals[0].work += 1
    if not draft.terms.waits:
        return
    draft.slots[queue.first - 1].give = np.inf
    for i in range(first, min(queue.stop, stop + reach)):
        slot = draft.slots[i]
        left_slope, right_slope = _slopes(draft, machine, slot)
        give, follow = -left_slope, -right_slope
        if idle_before(draft, i) == 0:
            give += draft.slots[i - 1].give
            follow += draft.slots[i - 1].follow
        if (
            slot.end - slot.time - soonest_start(draft, machine, slot)
            <= draft.terms.drift * slot.end
        ):
            give = np.inf
        give, follow = max(give, 0.0), max(follow, 0.0)
        if i > stop and give == slot.give and follow == slot.follow:
            break
        slot.give, slot.follow = give, follow
        draft.totals[0].work += 1


@subroutine
def _slopes(draft: Draft, machine: int, slot: Record) -> tuple[float, float]:
    """Return the slopes of a job's cost, to the left and to the right of its end.

    A job pays α for each time unit until its end, β for each of earliness and γ of tardiness.
    A job that moves into its window escapes a lump sum. Spread over the way there, that sum is a
    slope which never understates the gain.
    """
    job = draft.jobs[slot.job]
    end = real_end(draft.plant, machine, slot.end, draft.terms.drift)
    rounding = draft.terms.drift * end
    left = right = job.alpha
    if end - rounding <= job.opens:
        left -= job.beta
    if end + rounding < job.opens:
        right -= job.beta
        if job.early_lump > 0:
            right -= job.early_lump / max(job.opens - end, SHORTEST_WAY * slot.time)
    if end + rounding >= job.due:
        right += job.gamma
    if end - rounding > job.due:
        left += job.gamma
        if job.late_lump > 0:
            left += job.late_lump / max(end - job.due, SHORTEST_WAY * slot.time)
    if end + rounding >= job.deadline:
        right += draft.totals[0].penalty
    if end - rounding > job.deadline:
        left += draft.totals[0].penalty
    if has_plant(draft.plant):
        sooner, later = slopes_of_stops(draft.plant, machine, job, slot, draft.terms.drift)
        left += sooner
        right -= later
    return left, right
