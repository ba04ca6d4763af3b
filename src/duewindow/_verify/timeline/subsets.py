"""Check a certificate of kind "subsets", by finding the optimum of a few jobs again.

The certificate holds nothing. For each set of jobs, a dynamic programme finds the least cost of
running them on one machine and being done by time t. That function is piecewise linear and never
rises. It is the least, over the set's last job, of the function for the other jobs extended by that
one. A second programme shares the jobs out among the machines, and a search picks the makespan.
In a plant, each kind of machine has its own functions, on a clock that stands still during its
stops, and with one for each family that may come last.

A set is an integer, with bit j for job j. All functions lie in one table of *pieces*, whose rows
are (time, cost, slope). Those of state s are the rows from ``first[s]`` up to ``first[s + 1]``.
A job pays α, β and γ for a time unit of completion, earliness and tardiness. The makespan costs θ.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import kernel, lean_kernel, signed
from duewindow._model.result import Certificate
from duewindow._types import Floats, Indices
from duewindow._verify.dates import ON_EDGE, Dates
from duewindow._verify.plant.machines import Stops
from duewindow._verify.plant.rest import Rest
from duewindow._verify.require import require
from duewindow._verify.timeline.envelope import (
    COST,
    LAST_TIME,
    NO_ROOM,
    PIECE_WIDTH,
    SEGMENT_WIDTH,
    SLOPE,
    TIME,
    running_minimum,
)
from duewindow._verify.timeline.table import Job, JobTable, job_table

# These two bound the time and the memory that a certificate can demand.
MOST_JOBS = 16
MOST_PIECES = 100_000_000
TOO_MUCH_MEMORY = "the subsets take too much memory"
FIRST_PIECES = 4096  # The rows of the table at first. It doubles whenever it is full.
SETS_PER_CALL = 256  # Ctrl-C works only between calls of a kernel.

# The four sides of the rectangle of a job's starts and times. Along the first two its start moves,
# at an extreme time. Along the others its time grows, from an extreme start.
AT_LONGEST, AT_SHORTEST, FROM_SOONEST, FROM_LATEST = range(4)
SIDES = 4
# Where a job ends, against its window.
EARLY, ON_TIME, LATE = range(3)
ZONES = 3


class _Makespans(NamedTuple):
    """A range of the candidates for the makespan, by their indices."""

    low: int
    high: int
    least_cost: float  # of the jobs, which is at `high`


class _Machine(NamedTuple):
    """One machine, and the jobs as it sees them."""

    jobs: JobTable  # A job that may not run there has an infinite time.
    family: Indices  # by job
    setup_time: Floats  # from and to. The last row is for the machine's first job.
    setup_cost: Floats
    ready: float
    spells: Floats  # as `Stops.spells` returns them


class _Solved(NamedTuple):
    """One machine's functions. With F families, set s with family g last is *state* s·F + g."""

    stops: Stops
    pieces: Floats
    first: Indices  # by state


def bound(dates: Dates, fee: Floats, proof: Certificate) -> float:
    """Return the least cost of any plan, above what the dates make unavoidable."""
    require(fee.size <= MOST_JOBS, f"subsets prove nothing about over {MOST_JOBS} jobs")
    none, stops = np.zeros((2, 1)), Stops([], 0.0)
    machine = _Machine(
        job_table(dates, fee), np.zeros(fee.size, np.int64), none, none, 0.0, stops.spells()
    )
    solved = [_Solved(stops, *_functions_of_all_states(machine))] * dates.machines
    return float(_least_with_makespan(dates, solved) - dates.floor.sum())


def plant_bound(rest: Rest, fee: Floats, proof: Certificate) -> float:
    """The same for a plant."""
    require(fee.size <= MOST_JOBS, f"subsets prove nothing about over {MOST_JOBS} jobs")
    solved, pieces = [], 0
    for station, count in rest.kinds():
        jobs, own_fee = rest.on(station, fee)
        setups = rest.setups_on(station, np.arange(fee.size))
        machine = _Machine(
            job_table(jobs, own_fee), *setups, station.stops.ready, station.stops.spells()
        )
        solved += [_Solved(station.stops, *_functions_of_all_states(machine))] * count
        pieces += len(solved[-1].pieces)
        require(pieces < MOST_PIECES, TOO_MUCH_MEMORY)
    return float(_least_with_makespan(rest.relaxed, solved) - rest.relaxed.floor.sum())


def _functions_of_all_states(machine: _Machine) -> tuple[Floats, Indices]:
    """Return the table of pieces, and the row at which each state's begin."""
    states = machine.setup_time.shape[1] << machine.jobs.size
    pieces = np.zeros((FIRST_PIECES, PIECE_WIDTH))
    first = np.zeros(states + 1, np.int64)
    pieces[0, TIME], first[1] = machine.ready, 1  # State 0 costs 0 once the machine is ready.
    done = 1
    while done < states:
        stop = min(done + SETS_PER_CALL, states)
        done = _fill_states(machine, done, stop, pieces, first)
        if done < stop:
            require(len(pieces) < MOST_PIECES, TOO_MUCH_MEMORY)
            pieces = np.vstack((pieces, np.empty_like(pieces)))
    return pieces[: first[-1]], first


def _least_with_makespan(dates: Dates, machines: list[_Solved]) -> float:
    """Return the least cost of all jobs, plus θ for each time unit beyond the soonest makespan.

    Between the times at which pieces begin, that sum is concave, so only those are candidates. The
    jobs' cost only falls with time, and the makespan's only rises. So a range of candidates costs
    at least the first at its high end plus the second at its low end, and is halved only if that
    is below the best so far.
    """
    sets = 1 << dates.floor.size
    kinds = {id(machine): machine for machine in machines}
    candidates = []
    for stops, pieces, first in kinds.values():
        # One machine runs the last set, which is that of all jobs. Of several, one may run any.
        first_row = first[-1 - first.size // sets] if len(machines) == 1 else 0
        candidates.append(stops.real_ends(pieces[first_row:, TIME]))
    makespans = np.unique(np.concatenate(candidates).clip(min=dates.soonest_finish))
    require(makespans.size, "no plan meets the deadlines")
    makespan_cost = dates.theta * (makespans - dates.soonest_finish)

    def cost_of_jobs(index: int) -> float:
        on_one = {}
        for key, (stops, pieces, first) in kinds.items():
            on_one[key] = np.full(sets, np.inf)
            _costs_by(pieces, first, stops.latest_own(makespans[index]), on_one[key])
        best = on_one[id(machines[0])].copy()
        for machine in machines[1:]:
            _add_machine(on_one[id(machine)], len(kinds) == 1, best)
        return float(best[-1])

    last = makespans.size - 1
    everything = _Makespans(0, last, cost_of_jobs(last))
    best = everything.least_cost + makespan_cost[last]
    ranges = [everything]
    while ranges:
        ranges.sort(key=lambda part: -makespan_cost[part.low] - part.least_cost)
        low, high, least_cost = ranges.pop()  # This is the most promising.
        if low < high and makespan_cost[low] + least_cost < best:
            middle = (low + high) // 2
            cost = cost_of_jobs(middle)
            best = min(best, cost + makespan_cost[middle])
            ranges += [_Makespans(low, middle, cost), _Makespans(middle + 1, high, least_cost)]
    return float(best)


@lean_kernel
def _costs_by(pieces: Floats, first: Indices, time: float, costs: Floats) -> None:
    """Lower ``costs`` to the least cost of each set on one machine, if it is done by a time."""
    families = (first.size - 1) // costs.size
    for state in range(1, first.size - 1):
        for row in range(first[state + 1] - 1, first[state] - 1, -1):
            if pieces[row, TIME] <= time:
                cost = pieces[row, COST] + pieces[row, SLOPE] * (time - pieces[row, TIME])
                costs[state // families] = min(costs[state // families], cost)
                break
    costs[0] = 0.0


@lean_kernel
def _add_machine(on_one: Floats, are_alike: bool, best: Floats) -> None:
    """Let one more machine take a part of each set.

    Sets go downward, so that the rest of a set still has its cost without that machine.
    """
    for subset in range(on_one.size - 1, 0, -1):
        part = subset
        # If the machines are alike, the new one may as well have the highest job.
        while 2 * part > (subset if are_alike else 0):
            best[subset] = min(best[subset], on_one[part] + best[subset - part])
            part = (part - 1) & subset  # This is the next smaller part.


@kernel
def _fill_states(machine: _Machine, begin: int, stop: int, pieces: Floats, first: Indices) -> int:
    """Add the functions of the states from ``begin`` up to ``stop`` to ``pieces`` and ``first``.

    Return the first state that is not done, which is ``stop`` unless the table is full.
    """
    jobs, spells, families = machine.jobs, machine.spells, machine.setup_time.shape[1]
    segments = np.empty((FIRST_PIECES, SEGMENT_WIDTH))
    for state in range(begin, stop):
        subset, family = divmod(state, families)
        count = signed(0)
        for j in range(len(jobs)):
            job = jobs[j]
            if not subset >> j & 1 or machine.family[j] != family or job["longest"] == np.inf:
                continue
            others = subset - (1 << j)
            for last in range(families):
                before = pieces[
                    first[others * families + last] : first[others * families + last + 1]
                ]
                if not len(before):
                    continue
                row = last if others else families
                setup, setup_cost = machine.setup_time[row, family], machine.setup_cost[row, family]
                release = np.inf  # on the machine's own clock
                for spell in range(len(spells)):
                    begins, soonest_end, ends, stopped = (
                        spells[spell, 0],
                        spells[spell, 1],
                        spells[spell, 2],
                        spells[spell, 3],
                    )
                    if ends < job["release"]:
                        continue
                    release = min(release, max(job["release"], begins) - stopped)
                    while count + SIDES * ZONES * len(before) > len(segments):
                        segments = _doubled(segments)
                    setting = setup, setup_cost, release, soonest_end, ends, stopped
                    count = _list_segments(job, before, setting, segments, count)
                    # Waiting is no use once the others gain no more and the window is open.
                    unhurried = max(before[-1, TIME] + setup, release) + job["longest"] + stopped
                    if ends >= max(unhurried, job["opens"]):
                        break
        written = running_minimum(segments[:count], pieces[first[state] :])
        if written == NO_ROOM:
            return state
        first[state + 1] = first[state] + written
    return stop


@kernel
def _doubled(segments: Floats) -> Floats:
    """Only a kernel calls this, so it may return an array."""
    more = np.empty((2 * len(segments), SEGMENT_WIDTH))
    for row in range(len(segments)):
        for column in range(SEGMENT_WIDTH):
            more[row, column] = segments[row, column]
    return more


@lean_kernel
def _list_segments(
    job: Job, before: Floats, setting: tuple[float, ...], segments: Floats, count: int
) -> int:
    """List the costs of running a job last, by its end, after jobs whose pieces are ``before``.

    Append them to the ``count`` segments that are there, and return the new count. While the job
    starts within one piece and ends in one zone, the cost is linear in its start and in its time.
    So for any end, it is least on a side of their rectangle.

    ``setting`` holds the setup's time and cost, the job's release on the machine's own clock, the
    first and last real end in one spell between stops, and the time stopped before that spell.
    """
    setup, setup_cost, release, soonest_end, latest_end, stopped = setting
    shortest, longest = job["shortest"], job["longest"]
    opens, due = job["opens"], job["due"]
    sides = SIDES if shortest < longest else 1  # With a fixed time, AT_LONGEST is all there is.
    for row in range(len(before)):
        soonest = max(before[row, TIME] + setup, release)
        latest = before[row + 1, TIME] + setup if row + 1 < len(before) else np.inf
        if soonest >= latest:
            continue
        for side in range(sides):
            start = latest if side == FROM_LATEST else soonest
            time = longest if side == AT_LONGEST else shortest
            first_end = start + time
            if side < FROM_SOONEST:
                last_end, slope = latest + time, before[row, SLOPE]
            else:
                last_end, slope = start + longest, -job["fee"]
            cost = before[row, COST] + before[row, SLOPE] * (start - (before[row, TIME] + setup))
            cost += job["fee"] * (longest - time) + setup_cost
            first_end += stopped  # From here on, ends are real times.
            last_end = min(last_end + stopped, job["deadline"], latest_end)
            least_end = max(first_end, soonest_end)

            for zone in range(ZONES):
                # Find the range of ends, from low to high, that lie in this zone.
                if zone == EARLY:
                    low, high = least_end, min(last_end, opens)
                    miss_cost = job["beta"] * (opens - low) + job["early_job"]
                    own_slope = job["alpha"] - job["beta"]
                elif zone == ON_TIME:
                    low, high = max(least_end, opens), min(last_end, due)
                    miss_cost = 0.0
                    own_slope = job["alpha"]
                else:
                    low, high = max(least_end, due), last_end
                    miss_cost = job["gamma"] * (low - due) + job["late_job"]
                    own_slope = job["alpha"] + job["gamma"]
                if low < np.inf and low - high <= 2 * ON_EDGE * low:
                    own_cost = job["alpha"] * low + miss_cost
                    falling = min(slope + own_slope, 0.0)
                    segments[count, TIME] = low - stopped
                    segments[count, COST] = cost + slope * (low - first_end) + own_cost
                    segments[count, SLOPE] = falling
                    # If the cost does not fall, only its first point can lower a running minimum.
                    segments[count, LAST_TIME] = (max(low, high) if falling else low) - stopped
                    count += 1
    return count
