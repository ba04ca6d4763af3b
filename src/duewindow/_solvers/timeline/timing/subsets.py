"""The exact step for a few jobs with any data: a dynamic programme over subsets."""

import heapq

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._jit.interpreter import compiled_if
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.timing.piecewise import SLOPE, TIME, VALUE, add_subsets, last_job
from duewindow._types import Floats, Indices

BATCH = 256  # sets between two looks at the clock
MOST_ROWS = 20_000_000
INTERPRETED_JOBS = 9  # With more, plain Python takes longer over the subsets than compiling does.


def best_by_subsets(line: Timeline, limits: Limits) -> tuple[TimelinePlan, float] | None:
    """Return the best plan and its bound, unless there is none, or the time or memory runs out."""
    with compiled_if(line.n > INTERPRETED_JOBS):
        return _best_by_subsets(line, limits)


def _best_by_subsets(line: Timeline, limits: Limits) -> tuple[TimelinePlan, float] | None:
    count = 1 << line.n
    first, rows, done = np.zeros(count + 1, np.int64), np.zeros((8 * count + 64, 3)), 1
    first[1], spare = 1, np.empty_like(rows)
    while done < count:
        if limits.out_of_time() or len(rows) > MOST_ROWS:
            return None
        stop = min(done + BATCH, count)
        if (done := add_subsets(line.jobs, (done, stop), rows, first, spare)) < stop:
            rows = np.vstack((rows, np.empty_like(rows)))
            spare = np.empty_like(rows)
    subsets = _Subsets(line, rows[: first[-1]], first)
    if (finish := subsets.best_makespan(limits)) is None:
        return None
    cost, sets = subsets.shared_out(finish)
    if cost == np.inf:
        return None
    route, time, end = [], np.empty(line.n), np.empty(line.n)
    for jobs_in in sets:
        order, done_by = [], finish
        while jobs_in:
            (_, done_by, *timing), j = min(
                (last_job(line.jobs, j, subsets.function(jobs_in ^ 1 << j), done_by), j)
                for j in reversed(range(line.n))
                if jobs_in >> j & 1
            )
            (time[j], end[j]), jobs_in = timing, jobs_in ^ 1 << j
            order.append(j)
        route += [*reversed(order), NEXT_MACHINE]
    bound = cost + line.makespan * (finish - line.least_makespan) - float(line.jobs["floor"].sum())
    return make_plan(line, np.array(route), time, end), bound


class _Subsets:
    """For each set of jobs, its least cost on one machine by each time."""

    def __init__(self, line: Timeline, rows: Floats, first: Indices) -> None:
        self.line, self.rows, self.first = line, rows, first

    def function(self, jobs_in: int) -> Floats:
        return self.rows[self.first[jobs_in] : self.first[jobs_in + 1]]

    def shared_out(self, finish: float) -> tuple[float, list[int]]:
        """Return the least cost of all jobs by a time, and each machine's set."""
        rows, first = self.rows, self.first
        begun = np.append(0, (rows[:, TIME] <= finish).cumsum())
        row = rows[first[:-1] + np.diff(begun[first]) - 1]
        own = row[:, VALUE] + row[:, SLOPE] * (finish - row[:, TIME])
        best = own = np.where(np.diff(begun[first]) > 0, own, np.inf)
        picks = np.zeros((self.line.machines - 1, own.size), np.int64)
        for pick in picks:
            fewer, best = best, np.zeros(own.size)
            _one_more_machine(own, fewer, best, pick)
        sets = [own.size - 1]
        for pick in picks[::-1]:
            sets[-1:] = int(pick[sets[-1]]), sets[-1] ^ int(pick[sets[-1]])
        return float(best[-1]), sets

    def best_makespan(self, limits: Limits) -> float | None:
        """Search the kinks: between two of them the cost is concave, and with time it falls."""
        theta, everything = self.line.makespan, self.function(self.first.size - 2)
        kinks = np.unique((everything if self.line.machines == 1 else self.rows)[:, TIME])
        if not theta or not kinks.size:
            return float(kinks.max(initial=0.0))
        best, waiting = (np.inf, 0.0), [(0.0, 0, kinks.size - 1, self.shared_out(kinks[-1])[0])]
        while waiting and waiting[0][0] < best[0]:
            if limits.out_of_time():
                return None
            _, low, high, floor = heapq.heappop(waiting)
            middle = (low + high) // 2
            cost = self.shared_out(kinks[middle])[0]
            best = min(best, (cost + theta * kinks[middle], float(kinks[middle])))
            for part in ((low, middle - 1, cost), (middle + 1, high, floor)):
                if part[0] <= part[1]:
                    heapq.heappush(waiting, (theta * kinks[part[0]] + part[2], *part))
        return best[1]


@lean_kernel
def _one_more_machine(own: Floats, fewer: Floats, best: Floats, pick: Indices) -> None:
    """The new machine takes the set's first job, and any of the others."""
    for jobs_in in range(1, own.size):
        lowest = jobs_in & -jobs_in
        others = part = jobs_in ^ lowest
        best[jobs_in] = np.inf
        while part >= 0:
            cost = own[part | lowest] + fewer[others ^ part]
            if cost < best[jobs_in]:
                best[jobs_in], pick[jobs_in] = cost, part | lowest
            part = (part - 1) & others if part else -1
