"""A plan in the form in which the search changes it.

Each machine has a *queue*: a range of *slots*, one for each of its jobs, in running order. Spare
slots follow, so that a queue can grow. The slot before a queue ends when the machine is ready, and
the slot just after it stands for the machine's finish.

A slot also holds the price of time there: what it costs to push the jobs from that slot on by one
time unit, and what it saves to pull them. Such a shift stops at the next idle time, so these are
sums of the jobs' slopes up to the end of their *block* of jobs that run back to back. They let
`estimate.py` judge a move without visiting the jobs that only shift. Where jobs may wait, two more
prices look the other way, at the jobs up to that slot: `give` is what it costs them to end one time
unit sooner, and `follow` what they save by ending one later.

The search may miss deadlines, at a penalty for each time unit. Costs here include that.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.shared.routes import NEXT_MACHINE, queue_lengths
from duewindow._solvers.timeline.jobs import Job, Table, cost_at
from duewindow._solvers.timeline.search.tuning import SHORTEST_WAY, SPARE_SLOTS
from duewindow._types import Floats, Indices

Records: TypeAlias = NDArray[Any]
Record: TypeAlias = Any


def record_type(whole: str = "", real: str = "") -> np.dtype[Any]:
    """Return the type of a record with these fields, which kernels read by name."""
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype((np.record, fields))


SLOT = record_type(whole="job", real="time end cost push pull give follow")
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


class Draft(NamedTuple):
    jobs: Table
    terms: Terms
    slots: Records
    queues: Records  # by machine
    totals: Records  # one record


class Timing(NamedTuple):
    """A plan in the form in which the search is given it, and gives it back."""

    route: Indices
    time: Floats  # by job
    end: Floats  # by job


def draft_of(jobs: Table, terms: Terms, timing: Timing) -> Draft:
    """Lay a plan out in slots. Its costs are unknown until :func:`refresh` has run."""
    lengths = queue_lengths(timing.route)
    spare = np.minimum(lengths + 2 * jobs.size // lengths.size + SPARE_SLOTS, jobs.size - lengths)
    sizes = 1 + lengths + spare + 1  # with the slots for the ready time and the finish
    queues = np.zeros(lengths.size, QUEUE)
    queues["first"] = sizes.cumsum() - sizes + 1
    queues["stop"] = queues["first"] + lengths
    queues["room"] = queues["stop"] + spare
    sequence = timing.route[timing.route != NEXT_MACHINE]
    places = np.arange(jobs.size) + np.repeat(queues["stop"] - lengths.cumsum(), lengths)
    slots = np.zeros(sizes.sum(), SLOT)
    slots["job"][places] = sequence
    slots["time"][places] = timing.time[sequence]
    slots["end"][places] = timing.end[sequence]
    return Draft(jobs, terms, slots, queues, np.zeros(1, TOTALS))


@lean_kernel
def copy_out(draft: Draft, timing: Timing) -> None:
    """Write the draft's plan into ``timing``."""
    position = 0
    for machine in range(draft.queues.size):
        for i in range(draft.queues[machine].first, draft.queues[machine].stop):
            slot = draft.slots[i]
            timing.route[position] = slot.job
            timing.time[slot.job] = slot.time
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
    makespan = 0.0
    for machine in range(draft.queues.size):
        queue = draft.queues[machine]
        for i in range(queue.first, queue.stop):
            slot = draft.slots[i]
            job = draft.jobs[slot.job]
            slot.cost = penalised_cost(draft, job, slot.end)
            totals.timing_cost += slot.cost
            totals.spend += job.fee * (job.longest - slot.time)
            if misses_deadline(draft, job, slot.end):
                totals.missed += 1
        update_prices(draft, signed(machine), queue.first, queue.stop, signed(0))
        makespan = max(makespan, draft.slots[queue.stop - 1].end)
    totals.timing_cost += draft.terms.makespan * (makespan - draft.terms.least_makespan)


@subroutine
def misses_deadline(draft: Draft, job: Job, end: float) -> bool:
    missed: bool = end - job.deadline > draft.terms.drift * end
    return missed


@subroutine
def penalised_cost(draft: Draft, job: Job, end: float) -> float:
    """Return a job's net cost at this end, with the penalty if it misses its deadline."""
    cost = cost_at(job, end, draft.terms.drift)
    if misses_deadline(draft, job, end):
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
    ``reach`` more slots. Prices beyond that are stale until the next refresh. That can only make an
    estimate worse: a move's true price does not rest on them.
    """
    queue = draft.queues[machine]
    finish = draft.slots[queue.stop]
    finish.pull = draft.terms.makespan
    finish.push = draft.terms.makespan if draft.queues.size == 1 else 0.0
    for i in range(stop - 1, max(queue.first, first - reach) - 1, -1):
        slot = draft.slots[i]
        pull, push = _slopes(draft, slot)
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
        left_slope, right_slope = _slopes(draft, slot)
        give, follow = -left_slope, -right_slope
        if idle_before(draft, i) == 0:
            give += draft.slots[i - 1].give
            follow += draft.slots[i - 1].follow
        if slot.end - slot.time - draft.jobs[slot.job].release <= draft.terms.drift * slot.end:
            give = np.inf
        give, follow = max(give, 0.0), max(follow, 0.0)
        if i > stop and give == slot.give and follow == slot.follow:
            break
        slot.give, slot.follow = give, follow
        draft.totals[0].work += 1


@subroutine
def _slopes(draft: Draft, slot: Record) -> tuple[float, float]:
    """Return the slopes of a job's cost, to the left and to the right of its end.

    A job that moves into its window escapes a lump sum. Spread over the way there, that sum is a
    slope which never understates the gain.
    """
    job, end = draft.jobs[slot.job], slot.end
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
    return left, right
