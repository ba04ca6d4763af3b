"""A *plant*: a problem with setups, or with machines that are described one by one.

These functions check that its parts fit together, and spell out what they mean for each machine.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._model.jobs import Jobs, job_labels
from duewindow._model.machines import (
    Machine,
    listed_machines,
    machine_labels,
    own_machines,
    queue_resources,
)
from duewindow._model.setups import (
    MOST_SETUPS,
    Family,
    Setups,
    column_for,
    largest,
    matrix_for,
)
from duewindow._model.values import job_error
from duewindow._types import Floats, Indices

if TYPE_CHECKING:
    from duewindow._model.problem import Problem

MOST_TIMES = 50_000_000  # jobs times machines that differ. Each such pair has a time of its own.
MOST_LISTED = 10  # missing setups in an error message


class Changeovers(NamedTuple):
    """One table of setups. Columns are the families, and rows too, with one more for none."""

    time: Floats
    cost: Floats


class Layout(NamedTuple):
    """Who needs which setup. Families are numbered by their places in ``families``."""

    families: list[Family]  # those of the jobs, and those that machines are set up for
    family: Indices  # by job
    tables: list[Changeovers]
    table: Indices  # by machine
    first_row: Indices  # by machine: the family that it is set up for, or the last row


def is_plant(problem: "Problem") -> bool:
    return problem.setups is not None or listed_machines(problem.machines) is not None


def all_setups(problem: "Problem") -> list[Setups]:
    """Return the setups that hold on some machine."""
    machines = listed_machines(problem.machines) or [Machine("any")]
    return [setups for m in machines if (setups := m.setups or problem.setups) is not None]


def has_setups(problem: "Problem") -> bool:
    return is_plant(problem) and bool(all_setups(problem))


def has_queues(problem: "Problem") -> bool:
    return any(machine.queue for machine in listed_machines(problem.machines) or ())


def queued_jobs(problem: "Problem") -> Indices:
    """Return the jobs in the machines' queues, machine by machine."""
    return np.array([j for m in listed_machines(problem.machines) or () for j in m.queue], np.int64)


def has_setup_costs(problem: "Problem") -> bool:
    return is_plant(problem) and any(largest(setups.cost) > 0 for setups in all_setups(problem))


def machines_of(problem: "Problem") -> tuple[Machine, ...]:
    """Describe each machine that can be used. Jobs' own machines come by their rising numbers."""
    if (listed := listed_machines(problem.machines)) is not None:
        return listed
    if (own := own_machines(problem.machines)) is None:
        assert isinstance(problem.machines, int)
        return (Machine("any"),) * min(problem.machines, len(problem.jobs))
    assert isinstance(problem.jobs, Jobs)
    used = np.unique(own)
    _check_size(own.size, used.size)
    names = machine_labels(problem.machines, used)
    times = (np.where(own == k, problem.jobs.time, math.inf) for k in used)
    return tuple(Machine(name, time=time) for name, time in zip(names, times, strict=True))


def times_on(machine: Machine, jobs: Jobs) -> Floats:
    """Return each job's time on a machine without resource. It is infinite where it may not run."""
    if machine.time is not None:
        return machine.time
    return jobs.time if machine.speed == 1 else jobs.time / machine.speed


def job_families(problem: "Problem") -> Indices | tuple[str, ...]:
    """Return each job's family. Without that column, each job is its own.

    It then goes by its name if some key of the setups is text, and otherwise by its index.
    """
    if problem.family is not None:
        return problem.family
    tables = (table for s in all_setups(problem) for table in (s.time, s.cost, s.first))
    keys = (key for table in tables if isinstance(table, dict) for key in table)
    families = [family for key in keys for family in (key if type(key) is tuple else [key])]
    families += [machine.family for machine in listed_machines(problem.machines) or ()]
    if problem.jobs.name is not None and any(isinstance(family, str) for family in families):
        return problem.jobs.name
    return np.arange(len(problem.jobs))


def layout_of(problem: "Problem", machines: tuple[Machine, ...]) -> Layout:
    """Spell out the setups of these machines, and refuse any that is needed but missing."""
    n, count = len(problem.jobs), len(machines)
    if not has_setups(problem):  # One family, and no time between its jobs.
        none, zeros = Changeovers(np.zeros((2, 1)), np.zeros((2, 1))), np.zeros(count, np.int64)
        return Layout([0], np.zeros(n, np.int64), [none], zeros, zeros)
    distinct, family = np.unique(job_families(problem), return_inverse=True)
    families: list[Family] = distinct.tolist()
    place = {str(name): k for k, name in enumerate(families)}
    for machine in machines:
        if machine.family is not None and str(machine.family) not in place:
            place[str(machine.family)] = len(families)
            families.append(machine.family)
    rows = [len(families) if m.family is None else place[str(m.family)] for m in machines]

    given = [machine.setups or problem.setups for machine in machines]
    shared = {id(setups): setups for setups in given}
    if len(shared) * len(families) ** 2 > MOST_SETUPS:
        hint = "" if problem.family is not None else "; without `family`, each job is its own"
        raise InputError(
            f"{len(families):,} families are too many: their square, times the {len(shared):,} "
            f"table(s) of setups, may be at most {MOST_SETUPS:,}{hint}"
        )
    tables = [_changeovers(setups, families) for setups in shared.values()]
    number = {key: k for k, key in enumerate(shared)}
    table = np.array([number[id(setups)] for setups in given])
    layout = Layout(families, family, tables, table, np.array(rows))
    if any(np.isnan(changeovers.time).any() for changeovers in tables):
        _check_complete(problem, machines, layout)
    for changeovers in tables:
        np.nan_to_num(changeovers.time, copy=False)  # These changes cannot occur.
    return layout


def _changeovers(setups: Setups | None, families: list[Family]) -> Changeovers:
    time, cost = np.zeros((2, len(families) + 1, len(families)))
    if setups is not None:
        time[:-1] = matrix_for(setups.time, families)
        time[-1] = column_for(setups.first, families)
        if largest(setups.cost) > 0:
            cost[:-1] = np.nan_to_num(matrix_for(setups.cost, families))
    return Changeovers(time, cost)


def _check_complete(problem: "Problem", machines: tuple[Machine, ...], layout: Layout) -> None:
    """Refuse a change between families that some machine could make, if it has no time."""
    assert isinstance(problem.jobs, Jobs)
    for k, machine in {id(m): (k, m) for k, m in enumerate(machines)}.values():
        new = np.unique(layout.family[times_on(machine, problem.jobs) < math.inf])
        old = np.union1d(new, layout.first_row[k])
        missing = np.argwhere(np.isnan(layout.tables[layout.table[k]].time[np.ix_(old, new)]))
        if not missing.size:
            continue
        names = [*map(repr, layout.families), "no family (see `first`)"]
        pairs = [f"{names[old[a]]} to {names[new[b]]}" for a, b in missing[:MOST_LISTED]]
        if len(missing) > MOST_LISTED:
            pairs.append(f"{len(missing) - MOST_LISTED:,} more")
        where = f" on machine {machine.name!r}" if listed_machines(problem.machines) else ""
        raise InputError(f"there is no setup time{where} from {', nor from '.join(pairs)}")


def check_plant(problem: "Problem") -> None:
    """Refuse a plant whose machines, setups and jobs do not fit together."""
    jobs, n = problem.jobs, len(problem.jobs)
    if not isinstance(jobs, Jobs):
        raise InputError("convex jobs cannot have setups or a list of Machines; use linear Jobs")
    machines = machines_of(problem)
    if listed_machines(problem.machines) is not None:
        _check_size(n, len(machines))
        may_run = np.zeros(n, bool)
        queued_on: dict[int, str] = {}
        for machine in machines:
            if machine.time is not None and machine.time.size != n:
                raise InputError(
                    f"machine {machine.name!r} has {machine.time.size:,} times, "
                    f"but there are {n:,} jobs"
                )
            may_run |= times_on(machine, jobs) < math.inf
            _check_queue(machine, jobs, queued_on)
        if not may_run.all():
            raise job_error(
                "time", ~may_run, jobs.name, "is infinite on every machine: none may run it"
            )
    layout_of(problem, machines)


def _check_size(n: int, machines: int) -> None:
    if n * machines > MOST_TIMES:
        raise InputError(
            f"{n:,} jobs on {machines:,} machines are too many for a plant: "
            f"their product may be at most {MOST_TIMES:,}"
        )


def _check_queue(machine: Machine, jobs: Jobs, queued_on: dict[int, str]) -> None:
    """Check one machine's queue. ``queued_on`` names the machine of each job that is in one."""
    what, time = f"the queue of machine {machine.name!r}", times_on(machine, jobs)
    for j, resource in zip(machine.queue, queue_resources(machine), strict=True):
        if j >= len(jobs):
            raise InputError(f"{what} has job {j}; job indices run from 0 to {len(jobs) - 1}")
        (name,) = job_labels(jobs, [j])
        if j in queued_on:
            raise InputError(
                f"{what} has job {name!r}, which is queued on {queued_on[j]!r} already"
            )
        if time[j] == math.inf:
            raise InputError(f"{what} has job {name!r}, which may not run there")
        if resource > jobs.max_resource[j]:
            raise InputError(
                f"{what} gives job {name!r} a resource of {resource:g}, "
                f"but it can take at most {jobs.max_resource[j]:g}"
            )
        queued_on[j] = machine.name


def with_times(problem: "Problem", time: Floats) -> "Problem":
    """Return the problem with these times and no resources. Machines' own times shrink alike."""
    changes: dict[str, object] = {"jobs": Jobs(time, name=problem.jobs.name)}
    if (machines := listed_machines(problem.machines)) is not None:
        assert isinstance(problem.jobs, Jobs)
        normal = problem.jobs.time
        share = np.divide(time, normal, out=np.ones(time.size), where=normal > 0)
        changes["machines"] = [
            m if m.time is None else m.replace(time=scaled_times(m.time, share)) for m in machines
        ]
    return problem.replace(**changes)


def scaled_times(time: Floats, share: Floats) -> Floats:
    """Multiply times by a share. An infinite one stays infinite, even at a share of 0."""
    return np.multiply(time, share, out=np.array(time), where=time < math.inf)
