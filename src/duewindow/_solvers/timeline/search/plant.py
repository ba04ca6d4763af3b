"""All that the search must know of a *plant*: setups, and machines that differ or stop.

Each function has a plain answer if there is no plant.
Numba compiles a function anew for each type of its arguments, and drops a branch on ``plant is
None`` that cannot be taken. So a problem without a plant pays for none of this, in time to compile
or to run.

A slot's ``time`` includes the setup before its job, and its ``end`` is on its machine's own clock.
So shifts and idle times work as they do without a plant. ``before`` is the job that would precede
another, which for a machine's first is the job of the slot that stands for its ready time.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import signed, subroutine
from duewindow._solvers.timeline.clocks import OFFSET, OWN_UNTIL, SINCE, UNTIL
from duewindow._solvers.timeline.jobs import Job, Record, Records, Table, cost_at
from duewindow._solvers.timeline.plant import Plant
from duewindow._solvers.timeline.search.tuning import (
    FAMILY_REACH,
    LONGEST_BATCH,
    OTHER_MACHINE,
    REVERSED,
    SHORTEST_WAY,
)

NOBODY = -1  # in place of a job
ANYWHERE = -1  # in place of a machine


class Dates(NamedTuple):
    release: float
    opens: float
    due: float
    deadline: float


@subroutine
def has_plant(plant: Plant | None) -> bool:
    if plant is None:  # noqa: SIM103 - Numba drops only a whole branch.
        return False
    return True


@subroutine
def _spell_at(plant: Plant, machine: int, end: float, drift: float) -> int:
    """Return the row of the spell in which work ends that is done at this own time."""
    low, high = plant.machines[machine].first_spell, plant.machines[machine].stop_spell - 1
    while low < high:
        middle = (low + high) // 2
        if end - plant.spells[middle, OWN_UNTIL] > drift * plant.spells[middle, UNTIL]:
            low = middle + 1
        else:
            high = middle
    return signed(low)


@subroutine
def real_end(plant: Plant | None, machine: int, end: float, drift: float) -> float:
    """Return the real time of an end on a machine's own clock."""
    if plant is None:
        return end
    if len(plant.spells) == len(plant.dates):  # No machine has a stop.
        return end
    spell = _spell_at(plant, machine, end, drift)
    return float(min(end + plant.spells[spell, OFFSET], plant.spells[spell, UNTIL]))


@subroutine
def on_clock_of(plant: Plant | None, machine: int, other: int, time: float) -> float:
    """Return what the other machine's clock shows when this one's shows a time."""
    if plant is None:
        return time
    if plant.machines[machine].clock == plant.machines[other].clock:
        return time
    real = real_end(plant, machine, time, 0.0)
    low, high = plant.machines[other].first_spell, plant.machines[other].stop_spell - 1
    while low < high:
        middle = (low + high) // 2
        if plant.spells[middle + 1, SINCE] <= real:
            low = middle + 1
        else:
            high = middle
    return float(min(real, plant.spells[low, UNTIL]) - plant.spells[low, OFFSET])


@subroutine
def slopes_of_stops(
    plant: Plant | None, machine: int, job: Job, slot: Record, drift: float
) -> tuple[float, float]:
    """Return what a job gains by crossing the stop before its end, and the one after it.

    Each gain is spread over the way there, as a slope that never understates it.
    """
    if plant is None:
        return 0.0, 0.0
    if len(plant.spells) == len(plant.dates):
        return 0.0, 0.0
    spells, spell = plant.spells, _spell_at(plant, machine, slot.end, drift)
    least_way = SHORTEST_WAY * slot.time + drift * slot.end
    sooner = later = 0.0
    if spell > plant.machines[machine].first_spell:
        gain = cost_at(job, spells[spell, SINCE], 0.0) - cost_at(job, spells[spell - 1, UNTIL], 0.0)
        sooner = max(gain, 0.0) / max(slot.end - spells[spell - 1, OWN_UNTIL], least_way)
    if spells[spell, UNTIL] < job.opens:
        gain = cost_at(job, spells[spell, UNTIL], 0.0) - cost_at(job, spells[spell + 1, SINCE], 0.0)
        later = max(gain, 0.0) / max(spells[spell, OWN_UNTIL] - slot.end, least_way)
    return sooner, later


@subroutine
def dates_of(plant: Plant | None, jobs: Table, machine: int, j: int) -> Dates:
    """Return a job's dates on a machine's own clock."""
    if plant is None:
        return Dates(jobs[j].release, jobs[j].opens, jobs[j].due, jobs[j].deadline)
    own = plant.dates[plant.machines[machine].clock, j]
    return Dates(own.release, own.opens, own.due, own.deadline)


@subroutine
def range_of(plant: Plant | None, jobs: Table, machine: int, j: int) -> tuple[float, float, float]:
    """Return a job's shortest and longest time on a machine, and its fee for a time unit saved."""
    if plant is None:
        return jobs[j].shortest, jobs[j].longest, jobs[j].fee
    longest, compression = plant.time[plant.machines[machine].row, j], plant.compression[j]
    fee = compression.worth / longest if longest > 0 else 0.0
    return longest * compression.shortest / compression.normal, longest, fee


@subroutine
def setup_of(plant: Plant | None, slot: Record) -> float:
    if plant is None:
        return 0.0
    return float(slot.setup)


@subroutine
def set_setup(plant: Plant | None, slot: Record, setup: float) -> None:
    if plant is None:
        return
    slot.setup = setup


@subroutine
def setup_between(plant: Plant | None, machine: int, before: int, j: int) -> tuple[float, float]:
    """Return the time and the cost of a setup."""
    if plant is None:
        return 0.0, 0.0
    change = plant.machines[machine].table, plant.family[before], plant.family[j]
    return plant.setup_time[change], plant.setup_cost[change]


@subroutine
def link(plant: Plant | None, machine: int, before: int, j: int) -> tuple[float, float]:
    """Return the untidiness, as `tidy.py` defines it, and the cost of one job following another."""
    if plant is None:
        return 0.0, 0.0
    time, cost = setup_between(plant, machine, before, j)
    if plant.homes.size == 0:
        return time, cost
    home = plant.homes[j]
    untidiness = home.setup_weight * time
    if home.machine not in (machine, ANYWHERE):
        untidiness += OTHER_MACHINE
    if before not in (home.before, home.old_before):
        other = plant.homes[before]
        untidiness += home.weight + abs(home.start - other.end)
        if other.machine == home.machine != ANYWHERE and other.start > home.start:
            untidiness += REVERSED
    return untidiness, cost


@subroutine
def needs(
    plant: Plant | None, slot: Record, old_machine: int, machine: int, before: int
) -> tuple[float, float]:
    """Return the time, with its setup, and the setup alone, that a slot's job needs in a new place.

    A compressed job keeps the share of its time that it saves.
    """
    if plant is None:
        return slot.time, 0.0
    j = slot.job
    time = plant.time[plant.machines[machine].row, j]
    if plant.compression[j].shortest < plant.compression[j].normal:
        old_time = plant.time[plant.machines[old_machine].row, j]
        if old_time > 0:
            time = (slot.time - slot.setup) * (time / old_time)
    setup = plant.setup_time[plant.machines[machine].table, plant.family[before], plant.family[j]]
    return time + setup, setup


@subroutine
def may_all_run(plant: Plant | None, slots: Records, first: int, stop: int, machine: int) -> bool:
    """Tell whether a machine may run the jobs in a range of slots."""
    if plant is None:
        return True
    row = plant.machines[machine].row
    for i in range(first, stop):  # noqa: SIM110 - Numba has no `all` of a generator.
        if plant.time[row, slots[i].job] == np.inf:
            return False
    return True


@subroutine
def nearest_of_family(
    plant: Plant | None, slots: Records, j: int, i: int, lowest: int, stop: int
) -> int:
    """Return the slot nearest to i, from ``lowest`` up to ``stop``, with a job of j's family.

    If there is none nearby, return i.
    """
    if plant is None:
        return i
    family = plant.family[j]
    for distance in range(FAMILY_REACH):
        if i + distance < stop and plant.family[slots[i + distance].job] == family:
            return i + distance
        if i - distance > lowest and plant.family[slots[i - distance - 1].job] == family:
            return i - distance - 1
    return i


@subroutine
def quickest_cut(
    plant: Plant | None, slots: Records, machine: int, jobs: tuple[int, int], first: int, stop: int
) -> int:
    """Return the slot in a range before which a cut adds the least setup time.

    Of the two ``jobs``, the first then leads into that slot. The second, unless it is ``NOBODY``,
    follows the slot before it.
    """
    if plant is None:
        return first
    setup_time, family = plant.setup_time[plant.machines[machine].table], plant.family
    leader, follower = jobs
    least, best = np.inf, first
    for i in range(first, stop):
        added = setup_time[family[leader], family[slots[i].job]] - slots[i].setup
        if follower != NOBODY:
            added += setup_time[family[slots[i - 1].job], family[follower]]
        if added < least:
            least, best = added, i
    return best


@subroutine
def batch_edge(plant: Plant | None, slots: Records, i: int, limit: int) -> int:
    """Go from the place before slot i toward the place ``limit``, until the family changes there.

    The ends of a queue, which the caller gives as the limit, are edges too.
    """
    if plant is None:
        return i
    step = 1 if limit > i else -1
    for _ in range(min(abs(limit - i), LONGEST_BATCH)):
        if plant.family[slots[i - 1].job] != plant.family[slots[i].job]:
            break
        i += step
    return i
