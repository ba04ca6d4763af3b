"""The exact step for a few jobs with any data: a dynamic programme over subsets.

For each subset S of the jobs, F_S(t) is its least cost on one machine, in any order, if it must be
done by t. One of its jobs runs last, so F_S is the least over j in S of running j after the rest.
Each F_S is piecewise linear and never rises, and is stored as *rows* (time, value, slope).

Given a makespan T, a second programme shares the jobs out among the machines at the least sum of
F_S(T). A search over T adds the makespan's price θ. No order, split or timing is left out, so the
result is the optimum. A subset is an integer, with bit j set if it holds job j.

In a plant, each kind of machine has functions of its own. With setups, there is one for each family
that may come last, and F_S is the least of them.
"""

import heapq
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._jit.interpreter import compiled_if
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.clocks import own_limits, real_ends
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.timing.piecewise import (
    COLUMNS,
    SLOPE,
    TIME,
    VALUE,
    Workplace,
    add_subsets,
    last_job,
)
from duewindow._solvers.timeline.timing.workplace import workplace
from duewindow._types import Floats, Indices


def best_by_subsets(line: Timeline, limits: Limits) -> tuple[TimelinePlan, float] | None:
    """Return the best plan and its bound, unless there is none, or the time or memory runs out."""
    most = tuning.MOST_INTERPRETED_JOBS if line.plant is None else tuning.MOST_INTERPRETED_IN_PLANT
    with compiled_if(line.n > most):
        kinds = np.zeros(line.machines, np.int64) if line.plant is None else line.plant.kinds()
        by_kind: dict[int, _Functions] = {}  # A kind is the number of its first machine.
        for kind in np.unique(kinds).tolist():
            rows_left = tuning.MOST_SUBSET_ROWS - sum(len(f.rows) for f in by_kind.values())
            if (functions := _functions_of(line, kind, rows_left, limits)) is None:
                return None
            by_kind[kind] = functions
        subsets = _Subsets(line, by_kind, kinds.tolist())
        if (finish := subsets.best_makespan(limits)) is None:
            return None
        cost, by_machine = subsets.shared_out(finish)
        if cost == np.inf:
            return None
        cost += line.makespan * (finish - line.least_makespan)
        unavoidable = float(line.jobs["floor"].sum())  # The functions include it; bounds do not.
        return subsets.plan_of(by_machine, finish), cost - unavoidable


class _Functions(NamedTuple):
    """The functions of all states on one kind of machine, numbered as in `add_subsets`."""

    place: Workplace
    rows: Floats
    first: Indices  # by state: its first row. One more entry holds the count of rows.

    @property
    def families(self) -> int:
        return int(self.place.setup_time.shape[1])

    def of(self, subset: int, family: int) -> Floats:
        state = subset * self.families + family
        return self.rows[self.first[state] : self.first[state + 1]]

    def own_limit(self, finish: float) -> float:
        return float(own_limits(self.place.clock, np.array([finish]))[0])

    def costs_at(self, finish: float) -> Floats:
        """Return F_S at a real time, for every subset S."""
        rows, first, time = self.rows, self.first, self.own_limit(finish)
        begun_before = np.append(0, (rows[:, TIME] <= time).cumsum())  # by row
        begun = np.diff(begun_before[first])  # by state: how many of its rows begin by then
        row = rows[first[:-1] + begun - 1]
        by_state = np.where(
            begun > 0, row[:, VALUE] + row[:, SLOPE] * (time - row[:, TIME]), np.inf
        )
        by_state[0] = 0.0  # An empty machine need not even be ready.
        costs: Floats = by_state.reshape(-1, self.families).min(axis=1)
        return costs

    def queue_for(self, subset: int, finish: float, time: Floats, end: Floats) -> list[int]:
        """Read a subset's order off the functions, from its last job on, and fill in its timing."""
        family, backward = self.place.family.tolist(), []
        done_by, last_family = self.own_limit(finish), None
        while subset:
            runs = []
            for j in range(len(family)):
                others = subset ^ (1 << j)
                if others < subset and last_family in (None, family[j]):
                    for before in range(self.families):
                        # The last row of the setups is for a machine's first job.
                        row = before if others else self.families
                        if len(f := self.of(others, before)):
                            runs.append((last_job(self.place, j, row, f, done_by), j, before))
            # The least cost decides which job is last, and on a tie the earliest start.
            (_, done_by, own_time, own_end), j, last_family = min(runs)
            time[j], end[j] = own_time, own_end
            backward.append(j)
            subset ^= 1 << j
        return backward[::-1]


def _functions_of(
    line: Timeline, machine: int, most_rows: float, limits: Limits
) -> _Functions | None:
    """Work out every state's function on a machine, unless the time or memory runs out."""
    place, ready = workplace(line, machine, np.arange(line.n))
    count = place.setup_time.shape[1] << line.n
    rows = np.zeros((tuning.FIRST_ROWS_A_SUBSET * count + tuning.FIRST_ROWS, COLUMNS))
    spare = np.empty_like(rows)
    first = np.zeros(count + 1, np.int64)
    rows[0], first[1] = ready[0], 1
    done = 1
    while done < count:
        if limits.out_of_time() or len(rows) > most_rows:
            return None
        stop = min(done + tuning.SUBSETS_A_BATCH, count)
        done = add_subsets(place, (done, stop), rows, first, spare)
        if done < stop:  # The rows are full.
            rows = np.vstack((rows, np.empty_like(rows)))
            spare = np.empty_like(rows)
    return _Functions(place, rows[: first[-1]].copy(), first)


class _Range(NamedTuple):
    """Some neighbouring makespans that are still to be searched. A heap orders these by bound."""

    bound: float  # on the total cost at any of them
    low: int  # the first and the last, as indices of kinks
    high: int
    least_job_cost: float  # the jobs' cost at a makespan that is no earlier than these


class _Subsets:
    """Shares the jobs out, given the functions of each kind of machine and each machine's kind."""

    def __init__(self, line: Timeline, by_kind: dict[int, _Functions], kinds: list[int]) -> None:
        self.line = line
        self.by_kind = by_kind
        self.kinds = kinds
        self.all_jobs = (1 << line.n) - 1

    def shared_out(self, finish: float) -> tuple[float, list[int]]:
        """Return the least cost of all jobs if done by a time, and each machine's subset."""
        on_one = {kind: functions.costs_at(finish) for kind, functions in self.by_kind.items()}
        best = on_one[self.kinds[-1]]
        picks = np.zeros((len(self.kinds) - 1, best.size), np.int64)
        for pick, kind in zip(picks, reversed(self.kinds[:-1]), strict=True):
            on_fewer, best = best, np.zeros(best.size)
            _one_more_machine(on_one[kind], on_fewer, len(on_one) == 1, best, pick)
        by_machine = []
        left = self.all_jobs
        for pick in picks[::-1]:
            by_machine.append(int(pick[left]))
            left ^= by_machine[-1]
        return float(best[self.all_jobs]), [*by_machine, left]

    def _kinks(self) -> Floats:
        """Return the real times at which any function that a machine may end with has a kink."""
        kinks = []
        for functions in self.by_kind.values():
            # A lone machine must run all jobs, and the functions of that subset come last.
            first = functions.first[-1 - functions.families] if len(self.kinds) == 1 else 0
            kinks.append(real_ends(functions.place.clock, functions.rows[first:, TIME]))
        return np.unique(np.concatenate(kinks).clip(min=self.line.least_makespan))

    def best_makespan(self, limits: Limits) -> float | None:
        """Return the makespan of some best plan, or None if the time runs out.

        Between two kinks of the functions the cost is a minimum of lines, and so concave. Hence a
        kink is best. The jobs' cost never rises with the makespan, so a range of kinks costs at
        least θ times its first, plus the jobs' cost at any later one. Ranges are halved, best
        first, until none can win.
        """
        theta, kinks = self.line.makespan, self._kinks()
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
        route: list[int] = []
        time, end = np.empty((2, self.line.n))
        for kind, subset in zip(self.kinds, by_machine, strict=True):
            route += [*self.by_kind[kind].queue_for(subset, finish, time, end), NEXT_MACHINE]
        return make_plan(self.line, np.array(route), time, end)


@lean_kernel
def _one_more_machine(
    on_one: Floats, on_fewer: Floats, are_alike: bool, best: Floats, pick: Indices
) -> None:
    """Fill ``best`` with each subset's least cost on k + 1 machines, given that on k and on one.

    ``pick`` gets the jobs of the new machine. If the machines are alike, it may as well be the one
    that takes the subset's lowest job, with any part of the others.
    """
    for subset in range(1, on_one.size):
        lowest = subset & -subset if are_alike else 0
        others = part = subset ^ lowest
        best[subset] = np.inf
        while True:
            cost = on_one[part | lowest] + on_fewer[others ^ part]
            if cost < best[subset]:
                best[subset], pick[subset] = cost, part | lowest
            if part == 0:
                break
            part = (part - 1) & others  # the next smaller part of `others`
