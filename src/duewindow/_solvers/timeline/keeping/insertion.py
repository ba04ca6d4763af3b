"""Insert jobs into an earlier plan one by one, and reorder nothing else.

A *place* is an index into the route: the job goes right before that entry. It delays the jobs
behind it on its machine, as far as the first idle time that takes up the delay. To price a place,
those jobs are walked through. No job is brought forward to make room.

Ends are on each machine's own clock. As in the plant, the index n + k stands for what precedes the
first job of machine k, and its end is the time at which the machine is ready.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE, jobs_and_machines, route_of
from duewindow._solvers.shared.start import UNPLACED, Start
from duewindow._solvers.timeline.jobs import FORGIVEN, Table, cost_at
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.plant import Plant
from duewindow._solvers.timeline.search.chain import deadline_penalty
from duewindow._solvers.timeline.search.plant import real_end, setup_between
from duewindow._solvers.timeline.search.tuning import INSERTION_WORK
from duewindow._types import Floats, Indices

NO_PLACE = -1
# Ends that differ by this share are the same. They come from plain sums, which err more than those
# of a plan. This allows for a few hundred jobs in a row.
ROUNDING = 16 * FORGIVEN


class Lanes(NamedTuple):
    """A plan that still lacks some jobs, as the kernels see it."""

    plant: Plant  # with each job's time fixed by its resource
    jobs: Table
    route: Indices
    machine: Indices  # by place
    end: Floats  # by job, and then by machine
    wished: Floats  # by job: it ends no sooner than this
    allowed: Floats  # by job: a quote must not delay it to where it costs more than at this end
    promised: Floats  # by job: nor beyond this, if it has been quoted itself
    penalty: float  # for each time unit past a deadline


class Insertion:
    """The jobs that have a place in an earlier plan, in that order, and room for the others."""

    def __init__(self, line: Timeline, earlier: Start) -> None:
        self.line, n = line, line.n
        fixed = line.with_resource(earlier.resource)
        assert fixed.plant is not None
        placed = earlier.sequence[earlier.machine[earlier.sequence] != UNPLACED]
        wished = np.zeros(n)
        self._waits = line.waits
        if self._waits.any():  # Otherwise every job is best off as soon as it can run.
            ends = earlier.completion[placed]
            wished[placed] = fixed.plant.on_own_clocks(ends, earlier.machine[placed])
        route = route_of(placed, earlier.machine[placed], line.machines)
        self._work = 0
        self._lanes = Lanes(
            plant=fixed.plant,
            jobs=fixed.jobs,
            route=route,
            machine=np.empty(0, np.int64),  # `_follow` fills this in.
            end=np.append(np.zeros(n), fixed.plant.machines["ready"]),
            wished=wished,
            allowed=np.zeros(n),
            promised=np.full(n, np.inf),
            penalty=deadline_penalty(line),
        )
        self._follow(route)

    def add_cheaply(self, j: int, limits: Limits) -> None:
        """Put a new job where it adds the least cost."""
        is_hurried = self._work > INSERTION_WORK or limits.out_of_time()
        waits = bool(self._waits[j])
        place, end, work = _cheapest_place(self._lanes, j, waits, is_hurried)
        self._work += work
        self._lanes.wished[j] = end if waits else 0.0
        self._follow(np.insert(self._lanes.route, place, j))

    def quote(self, j: int) -> None:
        """Put a job where it ends soonest without making any other dearer, and hold it there."""
        # `lanes` keeps the present route, to go back to. Its other arrays stay shared.
        lanes, wished = self._lanes, self._lanes.wished[j]
        lanes.allowed[:] = lanes.end[: self.line.n]
        lanes.wished[j] = 0.0
        self._follow(lanes.route[lanes.route != j])
        if (place := _soonest_place(self._lanes, j)) == NO_PLACE:
            lanes.wished[j] = wished
            self._follow(lanes.route)
        else:
            self._follow(np.insert(self._lanes.route, place, j))
        lanes.promised[j] = lanes.end[j]

    def plan(self) -> TimelinePlan:
        """Return the plan, once it has every job."""
        plant, route = self._lanes.plant, self._lanes.route
        time = plant.jobs_on(self._lanes.jobs, jobs_and_machines(route)[1])["longest"]
        return make_plan(self.line, route, time, self._lanes.end[: self.line.n])

    def _follow(self, route: Indices) -> None:
        is_marker = route == NEXT_MACHINE
        self._lanes = self._lanes._replace(route=route, machine=is_marker.cumsum() - is_marker)
        _work_out_ends(self._lanes)


@lean_kernel
def _work_out_ends(lanes: Lanes) -> None:
    for place in range(lanes.route.size):
        j = lanes.route[place]
        if j != NEXT_MACHINE:
            before = _job_before(lanes, signed(place))
            lanes.end[j] = _end_after(lanes, lanes.machine[place], before, lanes.end[before], j)


@lean_kernel
def _cheapest_place(lanes: Lanes, j: int, waits: bool, only_last: bool) -> tuple[int, float, int]:
    """Return job j's cheapest place, its end there, and how many jobs were priced.

    Ties go to the least setup time, then to the fewest jobs delayed, and then to the soonest end.
    A job that ``waits`` for its window does so only as long as it delays no other. A walk stops
    once it is dearer than the best, so it may miss that a further job, now early, would gain.
    """
    plant, route = lanes.plant, lanes.route
    best, best_place, best_end, work = (np.inf, 0.0, 0, 0.0), NO_PLACE, 0.0, 0
    # The last places are quick to price, and then cut short the walks from the others.
    for place in range(route.size - 1, -1, -1):
        machine, after = lanes.machine[place], route[place]
        if _time_of(lanes, machine, j) == np.inf or (only_last and after != NEXT_MACHINE):
            continue
        before = _job_before(lanes, signed(place))
        end = _end_after(lanes, machine, before, lanes.end[before], j)
        setup, cost = setup_between(plant, machine, before, j)
        room = np.inf
        if after != NEXT_MACHINE:
            new_setup, new_cost = setup_between(plant, machine, j, after)
            old_setup, old_cost = setup_between(plant, machine, before, after)
            setup += new_setup - old_setup
            cost += new_cost - old_cost
            room = lanes.end[after] - _time_of(lanes, machine, after) - new_setup
        if waits:
            end = max(end, min(plant.dates[plant.machines[machine].clock, j].opens, room))
        cost += _cost(lanes, machine, j, end)

        at, ahead, free_at = place, j, end
        while route[at] != NEXT_MACHINE and cost <= best[0]:
            other = route[at]
            free_at = _end_after(lanes, machine, ahead, free_at, other)
            if free_at <= lanes.end[other]:
                break
            cost += _cost(lanes, machine, other, free_at)
            cost -= _cost(lanes, machine, other, lanes.end[other])
            at, ahead = at + 1, other
        work += 1 + at - place
        outcome = (cost, setup, at - place, real_end(plant, machine, end, ROUNDING))
        if outcome < best:
            best, best_place, best_end = outcome, place, end
    return best_place, best_end, work


@lean_kernel
def _soonest_place(lanes: Lanes, j: int) -> int:
    """Return the place where job j ends soonest and harms no other.

    There is none if taking it out of its earlier place has harmed one already. That can happen
    where the direct setup is longer than the two by way of this job.
    """
    route = lanes.route
    for place in range(route.size):
        other = route[place]
        if other != NEXT_MACHINE and _is_harmed(
            lanes, lanes.machine[place], other, lanes.end[other]
        ):
            return NO_PLACE
    soonest, best_place = np.inf, NO_PLACE
    for place in range(route.size):
        machine, before = lanes.machine[place], _job_before(lanes, signed(place))
        if _time_of(lanes, machine, j) == np.inf:
            continue
        end = _end_after(lanes, machine, before, lanes.end[before], j)
        real = real_end(lanes.plant, machine, end, ROUNDING)
        if real < soonest * (1 - ROUNDING) and _harms_none(lanes, signed(place), j, end):
            soonest, best_place = real, place
    return best_place


@subroutine
def _harms_none(lanes: Lanes, place: int, j: int, end: float) -> bool:
    """Tell whether the jobs from a place on can follow job j, if that ends at this time."""
    machine, ahead = lanes.machine[place], j
    while lanes.route[place] != NEXT_MACHINE:
        other = lanes.route[place]
        end = _end_after(lanes, machine, ahead, end, other)
        if end <= lanes.end[other]:
            return True
        if _is_harmed(lanes, machine, other, end):
            return False
        place, ahead = place + 1, other
    return True


@subroutine
def _is_harmed(lanes: Lanes, machine: int, j: int, end: float) -> bool:
    if end <= lanes.allowed[j] * (1 + ROUNDING):
        return False
    if end > lanes.promised[j]:
        return True
    return _cost(lanes, machine, j, end) > _cost(lanes, machine, j, lanes.allowed[j])


@subroutine
def _job_before(lanes: Lanes, place: int) -> int:
    is_first = place == 0 or lanes.route[place - 1] == NEXT_MACHINE
    return signed(lanes.jobs.size + lanes.machine[place] if is_first else lanes.route[place - 1])


@subroutine
def _time_of(lanes: Lanes, machine: int, j: int) -> float:
    return float(lanes.plant.time[lanes.plant.machines[machine].row, j])


@subroutine
def _end_after(lanes: Lanes, machine: int, before: int, free_at: float, j: int) -> float:
    """Return when job j ends, if it follows a job that ends at ``free_at``."""
    setup = setup_between(lanes.plant, machine, before, j)[0]
    release = lanes.plant.dates[lanes.plant.machines[machine].clock, j].release
    return float(max(max(free_at + setup, release) + _time_of(lanes, machine, j), lanes.wished[j]))


@subroutine
def _cost(lanes: Lanes, machine: int, j: int, end: float) -> float:
    """Return a job's cost at an own end, with the penalty if it misses its deadline."""
    job, real = lanes.jobs[j], real_end(lanes.plant, machine, end, ROUNDING)
    cost = cost_at(job, real, ROUNDING)
    if real - job.deadline > ROUNDING * real:
        cost += lanes.penalty * (real - job.deadline)
    return cost
