"""The exact step for a few jobs with any data: a dynamic programme over subsets.

For each subset S of the jobs, F_S(t) is its least cost on one machine, in any order, if it must be
done by t. One of its jobs runs last, so F_S is the least over j in S of running j after the rest.
Each F_S is piecewise linear and never rises, and is stored as *rows* (time, value, slope).

Given a makespan T, a second programme shares the jobs out among the machines at the least sum of
F_S(T). A search over T adds the makespan's price θ. No order, split or timing is left out, so the
result is the optimum. A subset is an integer, with bit j set if it holds job j.
"""

import heapq
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._jit.interpreter import compiled_if
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.timing.piecewise import (
    COLUMNS,
    SLOPE,
    TIME,
    VALUE,
    add_subsets,
    last_job,
)
from duewindow._types import Floats, Indices


def best_by_subsets(line: Timeline, limits: Limits) -> tuple[TimelinePlan, float] | None:
    """Return the best plan and its bound, unless there is none, or the time or memory runs out."""
    with compiled_if(line.n > tuning.MOST_INTERPRETED_JOBS):
        if (subsets := _solve_subsets(line, limits)) is None:
            return None
        if (finish := subsets.best_makespan(limits)) is None:
            return None
        cost, by_machine = subsets.shared_out(finish)
        if cost == np.inf:
            return None
        cost += line.makespan * (finish - line.least_makespan)
        unavoidable = float(line.jobs["floor"].sum())  # The functions include it; bounds do not.
        return subsets.plan_of(by_machine, finish), cost - unavoidable


def _solve_subsets(line: Timeline, limits: Limits) -> "_Subsets | None":
    """Work out every subset's function, unless the time or memory runs out."""
    count = 1 << line.n
    rows = np.zeros((tuning.FIRST_ROWS_A_SUBSET * count + tuning.FIRST_ROWS, COLUMNS))
    spare = np.empty_like(rows)
    first = np.zeros(count + 1, np.int64)
    first[1] = 1  # The empty subset has one row, of zeros.
    done = 1
    while done < count:
        if limits.out_of_time() or len(rows) > tuning.MOST_SUBSET_ROWS:
            return None
        stop = min(done + tuning.SUBSETS_A_BATCH, count)
        done = add_subsets(line.jobs, (done, stop), rows, first, spare)
        if done < stop:  # The rows are full.
            rows = np.vstack((rows, np.empty_like(rows)))
            spare = np.empty_like(rows)
    return _Subsets(line, rows[: first[-1]], first)


class _Range(NamedTuple):
    """Some neighbouring makespans that are still to be searched. A heap orders these by bound."""

    bound: float  # on the total cost at any of them
    low: int  # the first and the last, as indices of kinks
    high: int
    least_job_cost: float  # the jobs' cost at a makespan that is no earlier than these


class _Subsets:
    """The functions of all subsets. Subset S owns ``rows[first[S] : first[S + 1]]``."""

    def __init__(self, line: Timeline, rows: Floats, first: Indices) -> None:
        self.line = line
        self.rows = rows
        self.first = first
        self.all_jobs = (1 << line.n) - 1

    def function(self, subset: int) -> Floats:
        return self.rows[self.first[subset] : self.first[subset + 1]]

    def costs_at(self, finish: float) -> Floats:
        """Return F_S(finish) for every subset S."""
        rows, first = self.rows, self.first
        begun_before = np.append(0, (rows[:, TIME] <= finish).cumsum())  # by row
        begun = np.diff(begun_before[first])  # by subset: how many of its rows begin by then
        row = rows[first[:-1] + begun - 1]
        return np.where(begun > 0, row[:, VALUE] + row[:, SLOPE] * (finish - row[:, TIME]), np.inf)

    def shared_out(self, finish: float) -> tuple[float, list[int]]:
        """Return the least cost of all jobs if done by a time, and each machine's subset."""
        best = on_one = self.costs_at(finish)
        picks = np.zeros((self.line.machines - 1, on_one.size), np.int64)
        for pick in picks:
            on_fewer, best = best, np.zeros(on_one.size)
            _one_more_machine(on_one, on_fewer, best, pick)
        by_machine = []
        left = self.all_jobs
        for pick in picks[::-1]:
            by_machine.append(int(pick[left]))
            left ^= by_machine[-1]
        return float(best[self.all_jobs]), [*by_machine, left]

    def best_makespan(self, limits: Limits) -> float | None:
        """Return the makespan of some best plan, or None if the time runs out.

        Between two kinks of the functions the cost is a minimum of lines, and so concave. Hence a
        kink is best. The jobs' cost never rises with the makespan, so a range of kinks costs at
        least θ times its first, plus the jobs' cost at any later one. Ranges are halved, best
        first, until none can win.
        """
        theta = self.line.makespan
        rows = self.function(self.all_jobs) if self.line.machines == 1 else self.rows
        kinks = np.unique(rows[:, TIME])
        if not theta or not kinks.size:
            return float(kinks.max(initial=0.0))
        best_cost, best_finish = np.inf, 0.0
        least_job_cost, _ = self.shared_out(kinks[-1])
        waiting = [_Range(0.0, 0, kinks.size - 1, least_job_cost)]
        while waiting and waiting[0].bound < best_cost:
            if limits.out_of_time():
                return None
            _, low, high, least_job_cost = heapq.heappop(waiting)
            middle = (low + high) // 2
            job_cost, _ = self.shared_out(kinks[middle])
            trial = job_cost + theta * kinks[middle], float(kinks[middle])
            best_cost, best_finish = min((best_cost, best_finish), trial)
            halves = (low, middle - 1, job_cost), (middle + 1, high, least_job_cost)
            for first, last, least in halves:
                if first <= last:
                    heapq.heappush(
                        waiting, _Range(theta * kinks[first] + least, first, last, least)
                    )
        return best_finish

    def plan_of(self, by_machine: list[int], finish: float) -> TimelinePlan:
        """Read the plan off the functions, from each machine's last job to its first."""
        line = self.line
        route: list[int] = []
        time, end = np.empty(line.n), np.empty(line.n)
        for subset in by_machine:
            backward = []
            done_by = finish
            while subset:
                # The least cost decides which job is last, and on a tie the earliest start.
                (_, start, own_time, own_end), j = min(
                    (last_job(line.jobs, j, self.function(subset ^ (1 << j)), done_by), j)
                    for j in reversed(range(line.n))
                    if subset & (1 << j)
                )
                time[j], end[j] = own_time, own_end
                backward.append(j)
                subset ^= 1 << j
                done_by = start
            route += [*reversed(backward), NEXT_MACHINE]
        return make_plan(line, np.array(route), time, end)


@lean_kernel
def _one_more_machine(on_one: Floats, on_fewer: Floats, best: Floats, pick: Indices) -> None:
    """Fill ``best`` with each subset's least cost on k + 1 machines, given that on one and on k.

    ``pick`` gets the jobs of the new machine. The machines are alike, so it may as well be the one
    that takes the subset's lowest job, with any part of the others.
    """
    for subset in range(1, on_one.size):
        lowest = subset & -subset
        others = part = subset ^ lowest
        best[subset] = np.inf
        while True:
            cost = on_one[part | lowest] + on_fewer[others ^ part]
            if cost < best[subset]:
                best[subset], pick[subset] = cost, part | lowest
            if part == 0:
                break
            part = (part - 1) & others  # the next smaller part of `others`
