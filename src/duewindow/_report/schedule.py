"""The schedule as people read it. The text and the page share its rows and columns.

Machines come in natural order, and each numbers its jobs from 1. A column is there only if it says
something. Written tables are for programs, and have their own columns in `_files/writing.py`.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from duewindow import _lookup
from duewindow._model.calendar import ONE_DAY, Calendar, Moments, last_days
from duewindow._model.internal import least_resource, times_with
from duewindow._model.jobs import Jobs, job_labels
from duewindow._model.machines import listed_machines, machine_labels, uses_machines
from duewindow._model.plant import times_on
from duewindow._model.punctuality import EARLY, LATE, shown_timing
from duewindow._model.result import Result
from duewindow._model.windows import DueDates
from duewindow._report.changes import change_labels
from duewindow._report.stops import setup_spans
from duewindow._report.text import figure, moment, natural_key
from duewindow._report.times import STARTS, Units, is_given_end, job_dates
from duewindow._types import Floats, Indices, Mask


class Column(NamedTuple):
    """Its cells may hold users' text, and are not yet safe to show."""

    role: str  # which column this is, such as "start"
    header: str
    cells: list[str]
    keys: NDArray[Any] | None = None  # the numbers by which it sorts, unless it is text


def machine_ranks(result: Result, machines: Indices) -> Indices:
    """Return the place of each of some machines in the natural order of their names."""
    names = machine_labels(result.problem.machines, machines)
    return np.argsort(sorted(range(len(names)), key=lambda k: natural_key(names[k])))


def reading_order(result: Result) -> tuple[Indices, Indices]:
    """Return the jobs in the order of the rows, and each row's number on its machine."""
    jobs = result.sequence
    if not uses_machines(result.problem.machines):
        return jobs, np.arange(1, jobs.size + 1)
    used, index = np.unique(result.machine[jobs], return_inverse=True)
    rank = machine_ranks(result, used)[index]
    jobs, rank = jobs[rank.argsort(kind="stable")], np.sort(rank)
    return jobs, np.arange(1, jobs.size + 1) - rank.searchsorted(rank)


def whole_times(result: Result) -> Floats:
    """Return each job's time on its machine if it were not sped up. A convex job may have none."""
    jobs = result.problem.jobs
    longest = times_with(jobs, least_resource(jobs))
    for k, machine in enumerate(listed_machines(result.problem.machines) or ()):
        assert isinstance(jobs, Jobs)
        longest = np.where(result.machine == k, times_on(machine, jobs), longest)
    return np.where(np.isfinite(longest), np.maximum(longest, result.time), result.time)


def time_cells(result: Result, jobs: Indices, units: Units) -> list[str]:
    """Spell some jobs' times. One that was sped up reads "12 cut to 8"."""
    wholes, times = (map(units.work, t[jobs]) for t in (whole_times(result), result.time))
    return [a if a == b else f"{a} cut to {b}" for a, b in zip(wholes, times, strict=True)]


def columns(result: Result, jobs: Indices, numbers: Indices, units: Units) -> Iterator[Column]:
    """Yield the columns for the rows of some jobs. When and where come before the rest."""
    problem, dates = result.problem, job_dates(result, jobs)
    yield Column("number", "#", list(map(str, numbers)), numbers)
    yield Column("job", "job", job_labels(problem.jobs, jobs))
    if uses_machines(problem.machines):
        yield Column("machine", "machine", machine_labels(problem.machines, result.machine[jobs]))
    given = hard_dates(result)
    for field, header in (_moments(result) | {field: field for field in given}).items():
        times = given[field][jobs] if field in given else getattr(result, field)[jobs]
        cells = _moment_cells(result, field, times, dates.get(field))
        unit = f" ({units.unit})" if units.unit and not units.calendar else ""
        yield Column(field, header + unit, cells, times)
    yield from _punctuality(result, jobs, units, dates)
    if problem.family is not None:
        yield Column("family", "family", [str(problem.family[j]) for j in jobs])
    if result.setup.any():
        setup = result.setup[jobs]
        begins = np.where(setup > 0, setup_spans(result)[0][jobs], np.nan)
        days = units.calendar.to_dates(begins, starts=True) if units.calendar else None
        yield Column(
            "setup_start", "setup from", _moment_cells(result, "start", begins, days), begins
        )
        yield Column("setup", "setup", [units.work(time) if time else "" for time in setup], setup)
    yield Column("time", "time", time_cells(result, jobs, units), result.time[jobs])
    if result.resource.any():
        resource = result.resource[jobs]
        yield Column("resource", "resource", [figure(u) if u else "" for u in resource], resource)
    if result.changes is not None:
        yield Column("change", "change", change_labels(result, jobs))


def _moments(result: Result) -> dict[str, str]:
    """Return the header of each field of the result that has a moment for each job."""
    rule = result.problem.window
    headers = {"start": "start", "completion": "end"}
    if isinstance(rule, DueDates) and rule.window_start is None:
        headers["window_end"] = "due"
    elif isinstance(result.window_end, np.ndarray):
        headers |= {"window_start": "window start", "window_end": "window end"}
    return headers


def hard_dates(result: Result) -> dict[str, Floats]:
    """Return any releases and deadlines as the user gave them, before any job was frozen."""
    problem, release = result.problem, result.problem.release
    if release is not None and (changes := result.changes) is not None:
        own = dict.fromkeys(changes.frozen, -np.inf) | changes.own_releases
        pairs = zip(job_labels(problem.jobs, range(release.size)), release, strict=True)
        release = np.array([own.get(name, time) for name, time in pairs])
    given = {"release": release, "deadline": problem.deadline}
    return {field: times for field, times in given.items() if times is not None}


def late_even_if_first(result: Result) -> Mask:
    """Mark the jobs that no plan could have on time, not even one that freezes nothing."""
    problem = result.problem
    if result.changes is not None and problem.release is not None:
        problem = problem.replace(release=hard_dates(result)["release"])
    marked: Mask = _lookup("late_even_if_first")(problem)
    return marked


def _moment_cells(result: Result, field: str, times: Floats, dates: Moments | None) -> list[str]:
    cells = [figure(time) if np.isfinite(time) else "" for time in times]
    for k, date in enumerate(() if dates is None else dates):
        # An end at midnight reads 24:00, unless that would be the day before the plan.
        is_end = is_given_end(result, field) or (field not in STARTS and times[k] != 0)
        cells[k] = cells[k] and (moment(date, ends=is_end) or cells[k])
    return cells


def _punctuality(
    result: Result, jobs: Indices, units: Units, dates: dict[str, Moments]
) -> Iterator[Column]:
    kinds = shown_timing(result)
    working = " (working time)" if units.is_working_time else ""
    for kind, word, amounts in (
        (EARLY, "early", result.earliness),
        (LATE, "late", result.tardiness),
    ):
        if (kinds == kind).any():
            by = np.where(kinds[jobs] == kind, amounts[jobs], 0.0)
            yield Column(word, f"{word} by{working}", [units.wait(t) if t else "" for t in by], by)
    if not (kinds == LATE).any():
        return
    is_late = kinds[jobs] == LATE
    if units.is_working_time and units.calendar is not None:
        days = np.zeros(jobs.size, np.int64)
        is_dated = is_late & ~np.isnat(dates["window_end"]) & ~np.isnat(dates["completion"])
        due, end = (last_days(dates[field][is_dated]) for field in ("window_end", "completion"))
        days[is_dated] = _working_days(units.calendar, due, end)
        if days.any():
            yield Column("days", "working days late", [f"{d:,}" if d else "" for d in days], days)
    if isinstance(result.problem.window, DueDates):
        answers = np.where(late_even_if_first(result)[jobs], "yes", "no")
        yield Column("first", "late even if first", np.where(is_late, answers, "").tolist())


def _working_days(calendar: Calendar, after: Moments, until: Moments) -> Indices:
    """Count the days with work that follow each of some days, up to and including another."""
    if not after.size:
        return np.zeros(0, np.int64)
    midnights = np.arange(after.min(), until.max() + 2 * ONE_DAY, ONE_DAY)
    worked = (np.diff(calendar.to_time(midnights)) > 0).cumsum()
    counts: Indices = worked[midnights.searchsorted(until)] - worked[midnights.searchsorted(after)]
    return counts
