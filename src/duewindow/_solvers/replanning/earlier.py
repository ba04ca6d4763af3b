"""Restate an earlier plan for today's problem.

Jobs and machines match by name. With a calendar, times match by date, since today's time 0 is
another moment, and the working hours may have changed too.
"""

import math
import reprlib
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._model.calendar import Calendar, unit_seconds
from duewindow._model.internal import least_resource
from duewindow._model.jobs import AnyJobs, Jobs
from duewindow._model.machines import machine_count, machine_labels, own_machines
from duewindow._model.plant import machines_of, times_on
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._model.values import spelling
from duewindow._solvers.shared.start import UNPLACED, Start
from duewindow._types import Floats, Indices, Mask

UNMATCHED = -1
HAIR = 1e-6  # seconds. A time that is this near to a whole second is that second.
MOST_NAMED = 8  # in a message


class Earlier(NamedTuple):
    """The arrays are by today's job. Times are today's, and mean nothing for a new job."""

    result: Result
    job: Indices  # its index in that result, or UNMATCHED if it is new
    plan: Start  # A job is UNPLACED if it is new, or can no longer run on its machine.
    start: Floats
    has_begun: Mask  # whether it was to start before today's time 0
    machine_names: list[str]  # today's, as `plan` numbers them
    same_machine: dict[str, str]  # today's name for each of the earlier machines that is left

    def machine_of(self, jobs: Indices) -> list[str]:
        """Name the machines that some of today's jobs had then."""
        return machine_labels(self.result.problem.machines, self.result.machine[self.job[jobs]])


def match(problem: Problem, previous: Result) -> Earlier:
    """Check that a plan is an earlier one for this problem, and restate it."""
    _check_result(previous)
    job = _matched_jobs(problem.jobs, previous.problem.jobs)
    known = np.flatnonzero(job != UNMATCHED)
    old = job[known]

    used, index = np.unique(previous.machine, return_inverse=True)
    old_names = machine_labels(previous.problem.machines, used)
    names = _machine_names(problem, int(used.max()) + 1)
    number = matched_names(old_names, names)
    if _has_one_machine(problem) and _has_one_machine(previous.problem):  # It needs no name.
        number[:] = 0
    machine = np.full(job.size, UNPLACED)
    machine[known] = np.where(number == UNMATCHED, UNPLACED, number)[index[old]]
    _unplace_where_barred(problem, machine)

    start, end = np.zeros((2, job.size))
    calendars = previous.problem.calendar, problem.calendar
    start[known] = _restated(previous.start[old], *calendars, starts=True)
    end[known] = _restated(previous.completion[old], *calendars, starts=False)
    has_begun = start < 0
    if problem.calendar is not None and previous.problem.calendar is not None:
        # It may have begun in a shift that today's hours lack, and then its start has become 0.
        dates = previous.problem.calendar.to_dates(previous.start[old], starts=True)
        has_begun[known] |= dates < problem.calendar.start
    resource = np.array(least_resource(problem.jobs))
    resource[known] = _same_resource(previous, old, problem.jobs, known)

    # By start, over all machines. Jobs that take no time keep their turns, and new ones come last.
    turn = previous.sequence.argsort()
    by_start = known[np.lexsort((turn[old], previous.start[old]))]
    sequence = np.append(by_start, np.flatnonzero(job == UNMATCHED))
    same = {a: names[k] for a, k in zip(old_names, number.tolist(), strict=True) if k != UNMATCHED}
    plan = Start(sequence, machine, resource, end)
    return Earlier(previous, job, plan, start, has_begun, names, same)


def matched_names(names: Sequence[str], among: Sequence[str]) -> Indices:
    """Find each name among others: as it is, or else with other case or spaces if that is clear."""
    place = {name: k for k, name in enumerate(among)}
    found = np.array([place.get(name, UNMATCHED) for name in names], np.int64)
    lost = np.flatnonzero(found == UNMATCHED).tolist()
    spare = np.setdiff1d(np.arange(len(among)), found).tolist()
    ours, theirs = [spelling(names[i]) for i in lost], [spelling(among[k]) for k in spare]
    our_counts, their_counts = Counter(ours), Counter(theirs)
    place = dict(zip(theirs, spare, strict=True))
    for i, key in zip(lost, ours, strict=True):
        if our_counts[key] == their_counts[key] == 1:
            found[i] = place[key]
    return found


def named(names: Sequence[str]) -> str:
    """List some names for a message."""
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(map(reprlib.repr, names[:MOST_NAMED])) + more


def _check_result(previous: Result) -> None:
    """A saved result may have been edited, so check what would otherwise fail obscurely."""
    if not isinstance(previous, Result):
        raise InputError(f"the earlier plan must be a Result, not {type(previous).__name__}")
    n, machines = len(previous.problem.jobs), previous.problem.machines
    if not np.array_equal(np.sort(previous.sequence), np.arange(n)):
        raise InputError("the sequence of the earlier plan does not hold each job once")
    for field in ("start", "completion", "time", "resource", "tardiness", "earliness", "machine"):
        values = getattr(previous, field)
        if values.shape != (n,) or not np.isfinite(values).all():
            raise InputError(f"the earlier plan's {field} does not have a number for each job")
    if not math.isfinite(previous.objective):
        raise InputError("the earlier plan's objective is no number")
    own = own_machines(machines)
    valid = np.arange(machine_count(machines)) if own is None else own
    if not np.isin(previous.machine, valid).all():
        raise InputError("the earlier plan uses a machine that its problem does not have")


def _matched_jobs(today: AnyJobs, then: AnyJobs) -> Indices:
    if today.name is None and then.name is None and len(today) == len(then):
        return np.arange(len(today))
    for names, place in ((today.name, "today's problem"), (then.name, "the earlier plan")):
        advice = "replanning matches jobs by name, so give each its own, such as its order number"
        if names is None:
            raise InputError(f"the jobs of {place} have no names; {advice}")
        if "" in names:
            raise InputError(f"job {names.index('') + 1} of {place} has no name; {advice}")
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f"names repeat in {place}: {named(repeated)}; {advice}")
    assert today.name is not None
    assert then.name is not None
    job = matched_names(today.name, then.name)
    if (job == UNMATCHED).all():
        raise InputError(
            f"the earlier plan shares no order with today's: it has {named(then.name)}, "
            f"and today there are {named(today.name)}"
        )
    return job


def _machine_names(problem: Problem, least: int) -> list[str]:
    """Name the machines. Of many identical ones, the first ``least`` may have been in use."""
    if isinstance(count := problem.machines, int):
        return machine_labels(count, np.arange(min(count, max(len(problem.jobs), least))))
    if (own := own_machines(problem.machines)) is not None:
        return machine_labels(problem.machines, np.unique(own))
    return [machine.name for machine in machines_of(problem)]


def _has_one_machine(problem: Problem) -> bool:
    if isinstance(problem.machines, int):
        return problem.machines == 1
    return len(_machine_names(problem, least=0)) == 1


def _unplace_where_barred(problem: Problem, machine: Indices) -> None:
    if (own := own_machines(problem.machines)) is not None:
        machine[machine != np.unique(own, return_inverse=True)[1]] = UNPLACED
    elif not isinstance(problem.machines, int):
        assert isinstance(problem.jobs, Jobs)
        for k, listed in enumerate(machines_of(problem)):
            machine[(machine == k) & np.isinf(times_on(listed, problem.jobs))] = UNPLACED


def _restated(times: Floats, old: Calendar | None, new: Calendar | None, *, starts: bool) -> Floats:
    """Turn times on the earlier calendar into times on today's."""
    if old == new:
        return times
    if old is None or new is None:
        has = "today's problem" if old is None else "the earlier plan"
        lacks = "the earlier plan" if old is None else "today's problem"
        raise InputError(
            f"{has} has a calendar, but {lacks} has none, so their times cannot be compared; "
            "give both a start date, or neither"
        )
    dates = old.to_dates(times, starts=starts)
    if np.isnat(dates).any():
        raise InputError("the earlier plan runs beyond the year 9999, so it has no dates")
    # Dates go by whole seconds, so the rest is carried over by itself. It is cut by a hair, or
    # rounding could hold a job back, and make one late that ends just on time.
    rest = (times - old.to_time(dates)) * unit_seconds(old.unit, old.hours)
    rest = np.where(np.abs(rest) < HAIR, 0.0, rest - HAIR)
    restated: Floats = new.to_time(dates) + rest / unit_seconds(new.unit, new.hours)
    return restated


def _same_resource(previous: Result, old: Indices, jobs: AnyJobs, known: Indices) -> Floats:
    """Return the earlier resources. A job whose time has changed saves the same share of it."""
    then, resource = previous.problem.jobs, previous.resource[old]
    if isinstance(then, Jobs) and isinstance(jobs, Jobs):
        # Each side is the resource that would save the whole time, times both rates.
        now, before = jobs.time[known] * then.rate[old], then.time[old] * jobs.rate[known]
        resource = resource * np.divide(now, before, out=np.zeros(old.size), where=before > 0)
    allowed: Floats = np.clip(resource, least_resource(jobs)[known], jobs.max_resource[known])
    return allowed
