"""What a *plant* adds to a table of jobs: times by machine, setups, ready times and stops.

Machines that agree in one of these share its array, and those that agree in all are of one *kind*.
Each machine keeps time by its own clock, which `clocks.py` describes. A job's shortest time is the
same share of its time on every machine, and a given share saved costs the same everywhere.
"""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from duewindow._model.jobs import Jobs
from duewindow._model.plant import layout_of, machines_of, scaled_times, times_on
from duewindow._model.problem import Problem
from duewindow._solvers.shared.routes import jobs_and_machines, predecessors
from duewindow._solvers.timeline.clocks import (
    SINCE,
    UNTIL,
    after_next_stop,
    clock_of,
    own_times,
    spells_of_ends,
)
from duewindow._solvers.timeline.jobs import Records, Table, record_type, timing_costs
from duewindow._types import Floats, Indices, Mask

# A machine's rows in the plant's `time`, `setup_time` and `dates`, and its range of `spells`.
MACHINE = record_type(whole="row table clock first_spell stop_spell", real="ready")
DATES = record_type(real="release opens due deadline")
# A job takes `shortest / normal` of its time at least. Saving all of its time would cost `worth`.
COMPRESSION = record_type(real="normal shortest worth")
# Where a job stood in an earlier plan. `search/tidy.py` explains the fields.
HOME = record_type(whole="machine before old_before", real="start end weight setup_weight")


class Plant(NamedTuple):
    """Kernels take this as it is."""

    machines: Records
    time: Floats  # by row and job, with no resource; infinite where the job may not run
    compression: Records  # by job
    # By job; and then by machine, the row of the setups from which it starts. So the index n + k
    # stands for the job before machine k's first.
    family: Indices
    setup_time: Floats  # by table, from and to
    setup_cost: Floats
    spells: Floats  # all clocks, one after another
    dates: Records  # by clock and job: its dates on that clock
    has_setup_costs: bool
    homes: Records = np.zeros(0, HOME)  # indexed like `family`, while jobs are led back to them

    @property
    def n(self) -> int:
        return self.compression.size

    @property
    def families(self) -> int:
        return int(self.setup_time.shape[2])

    @property
    def has_batches(self) -> bool:
        """Tell whether there are several families, and the mean one has at least two jobs."""
        return 1 < self.families <= self.n / 2

    @property
    def has_only_singles(self) -> bool:
        return self.families > 1 and not self.has_batches

    @property
    def has_stops(self) -> bool:
        """`dates` has a row for each clock, and a clock without stops has one spell."""
        return len(self.spells) > len(self.dates)

    def clock(self, machine: int) -> Floats:
        record = self.machines[machine]
        return self.spells[record["first_spell"] : record["stop_spell"]]

    def clocks(self) -> Iterator[tuple[Floats, Mask]]:
        """Yield each clock in order, and a mark on the machines that keep it."""
        numbers = self.machines["clock"]
        for machine in np.unique(numbers, return_index=True)[1].tolist():
            yield self.clock(machine), numbers == numbers[machine]

    def on_own_clocks(self, real: Floats, machine: Indices) -> Floats:
        """Restate real times, each on the clock of its own machine."""
        own = np.array(real)
        for clock, keeps_it in self.clocks():
            own[keeps_it[machine]] = own_times(clock, own[keeps_it[machine]])
        return own

    def kinds(self) -> Indices:
        """Return, for each machine, the first one that is just like it."""
        traits = zip(self.machines.tolist(), self.family[self.n :].tolist(), strict=True)
        first: dict[Hashable, int] = {}
        return np.array([first.setdefault(trait, k) for k, trait in enumerate(traits)])

    def may_run(self, machine: int) -> Mask:
        may_run: Mask = self.time[self.machines["row"][machine]] < np.inf
        return may_run

    def setups_among(self, machine: int, jobs: Indices) -> tuple[Indices, Floats, Floats]:
        """Number some jobs' families anew. Return those, and a machine's setup times and costs.

        The matrices are from and to. One more row is for the machine's first job.
        """
        families, family = np.unique(self.family[jobs], return_inverse=True)
        changes = np.ix_(np.append(families, self.family[self.n + machine]), families)
        table = self.machines["table"][machine]
        return family, self.setup_time[table][changes], self.setup_cost[table][changes]

    def jobs_on(self, jobs: Table, machine: Indices | int) -> Table:
        """Return the jobs with their times and fees on a machine, or each on its own."""
        return self.with_times(jobs, self.time[self.machines["row"][machine], np.arange(self.n)])

    def with_times(self, jobs: Table, time: Floats) -> Table:
        """Return the jobs with these longest times, and the shortest ones and fees that follow."""
        jobs, compression = jobs.copy(), self.compression
        is_timed = (time > 0) & (time < np.inf)
        jobs["longest"] = jobs["shortest"] = time
        shortest = (
            time[is_timed] * compression["shortest"][is_timed] / compression["normal"][is_timed]
        )
        jobs["shortest"][is_timed] = np.minimum(shortest, time[is_timed])
        jobs["fee"] = np.divide(compression["worth"], time, out=np.zeros(self.n), where=is_timed)
        return jobs

    def with_shares(self, share: Floats) -> "Plant":
        """Return the plant in which each job takes this share of its time, and no less."""
        time = scaled_times(self.time, share)
        return self._replace(time=time, compression=_compression(np.ones(self.n), 1.0, 0.0))

    def with_dates(self, jobs: Table) -> "Plant":
        """Return the plant with these jobs' dates on each of its clocks."""
        return self._replace(dates=np.array([_own_dates(c, jobs) for c, _ in self.clocks()]))


class Routed(NamedTuple):
    """A route as a plain problem, on each machine's own clock. The arrays are by job."""

    jobs: Table  # Each job's times include its setup, and its release is that much sooner.
    bare: Table  # the jobs with their real dates, and their own times on their machines
    machine: Indices
    setup: Floats
    setup_cost: float  # of all


def routed(plant: Plant, jobs: Table, route: Indices) -> Routed:
    """Settle each job's machine and setup, which leaves only its timing."""
    machine = jobs_and_machines(route)[1]
    before = predecessors(route, machine)
    on = plant.machines[machine]
    change = on["table"], plant.family[before], plant.family[: plant.n]
    setup = plant.setup_time[change]

    bare = plant.jobs_on(jobs, machine)
    folded, dates = bare.copy(), plant.dates[on["clock"], np.arange(plant.n)]
    for field in ("opens", "due", "deadline"):
        folded[field] = dates[field]
    # A setup may run before its job's release, but not before the machine is ready.
    folded["release"] = np.maximum(dates["release"] - setup, on["ready"])
    folded["shortest"] += setup
    folded["longest"] += setup
    return Routed(folded, bare, machine, setup, float(plant.setup_cost[change].sum()))


def plant_of(problem: Problem, jobs: Table) -> Plant:
    """Restate a problem's machines and setups. ``jobs`` have their normal times, and no queue."""
    assert isinstance(problem.jobs, Jobs)
    given = machines_of(problem)
    layout = layout_of(problem, given)
    machines = np.zeros(len(given), MACHINE)
    rows: dict[bytes, tuple[int, Floats]] = {}
    clocks: dict[bytes, tuple[int, int, Floats]] = {}
    spells = 0
    for k, machine in enumerate(given):
        if k and machine is given[k - 1]:  # A count of machines repeats one object.
            machines[k] = machines[k - 1]
            continue
        time = times_on(machine, problem.jobs)
        row, _ = rows.setdefault(time.tobytes(), (len(rows), time))
        clock, ready = clock_of(machine.stops, machine.ready)
        number, first, _ = clocks.setdefault(clock.tobytes(), (len(clocks), spells, clock))
        spells = max(spells, first + len(clock))
        machines[k] = row, layout.table[k], number, first, first + len(clock), ready
    plant = Plant(
        machines=machines,
        time=np.array([time for _, time in rows.values()]),
        compression=_compression(jobs["longest"], jobs["shortest"], jobs["fee"]),
        family=np.append(layout.family, layout.first_row),
        setup_time=np.array([table.time for table in layout.tables]),
        setup_cost=np.array([table.cost for table in layout.tables]),
        spells=np.vstack([clock for _, _, clock in clocks.values()]),
        dates=np.empty((0, 0), DATES),
        has_setup_costs=any(table.cost.any() for table in layout.tables),
    )
    return plant.with_dates(jobs)


def _compression(normal: Floats, shortest: Floats | float, fee: Floats | float) -> Records:
    """A rigid job gets 1 for both times, which keeps its shortest time on a machine exact."""
    compression = np.empty(normal.size, COMPRESSION)
    is_rigid = shortest == normal
    compression["normal"] = np.where(is_rigid, 1.0, normal)
    compression["shortest"] = np.where(is_rigid, 1.0, shortest)
    compression["worth"] = fee * normal
    return compression


def _own_dates(clock: Floats, jobs: Table) -> Records:
    """Restate the jobs' dates on a clock. All of a stop is one moment there.

    So a window that opens during a stop is first met after it. A window that lies wholly within a
    stop cannot be met at all, and is moved to the cheaper side.
    """
    dates = np.empty(jobs.size, DATES)
    for field in ("release", "opens", "due", "deadline"):
        dates[field] = own_times(clock, jobs[field])
    if len(clock) > 1:
        spell = spells_of_ends(clock, dates["opens"])
        opens_in_stop = jobs["opens"] > clock[spell, UNTIL]
        before = np.minimum(clock[spell, UNTIL], jobs["opens"])
        after = clock[np.minimum(spell + 1, len(clock) - 1), SINCE]
        waits = opens_in_stop & (timing_costs(jobs, after) < timing_costs(jobs, before))
        dates["opens"] = np.where(waits, after_next_stop(clock, dates["opens"]), dates["opens"])
        dates["due"] = np.maximum(dates["due"], dates["opens"])
    return dates


def relaxed_jobs(plant: Plant, jobs: Table) -> Table:
    """Return each job with its least time, and no sooner than a machine for it is ready.

    On as many identical machines, without setups or stops, these jobs cost no more than the plant.
    """
    ready = np.full(plant.n, np.inf)
    for row, time in enumerate(plant.time):
        soonest = plant.machines["ready"][plant.machines["row"] == row].min()
        np.minimum(ready, soonest, out=ready, where=time < np.inf)
    jobs = plant.with_times(jobs, plant.time.min(axis=0))
    jobs["release"] = np.maximum(jobs["release"], ready)
    return jobs


def is_plain(plant: Plant, jobs: Table) -> bool:
    """Tell whether the relaxed jobs lose nothing, so that the plant can be forgotten."""
    has_setups = plant.setup_time.any() or plant.has_setup_costs
    has_normal_times = len(plant.time) == 1 and np.array_equal(plant.time[0], jobs["longest"])
    are_ready_alike = np.ptp(plant.machines["ready"]) == 0
    return bool(has_normal_times and are_ready_alike and not has_setups and not plant.has_stops)
