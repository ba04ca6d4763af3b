"""Compare a new plan with the earlier one."""

import numpy as np

from duewindow._model.calendar import Moments, last_days
from duewindow._model.changes import Changes
from duewindow._model.jobs import job_labels
from duewindow._model.machines import machine_labels
from duewindow._model.plant import queued_jobs
from duewindow._model.problem import Problem
from duewindow._model.punctuality import LATE, timing
from duewindow._model.result import Result
from duewindow._solvers.replanning.earlier import UNMATCHED, Earlier
from duewindow._types import Indices


def changes_of(
    result: Result, given: Problem, earlier: Earlier, quoted: Indices, kept_cost: float | None
) -> Changes:
    """``given`` is today's problem, before any job was frozen."""
    problem, previous = result.problem, earlier.result
    known = np.flatnonzero(earlier.job != UNMATCHED)
    old, names = earlier.job[known], job_labels(problem.jobs, known)

    machines = machine_labels(problem.machines, result.machine[known])
    other_machine = {
        name: then
        for name, then, now in zip(names, earlier.machine_of(known), machines, strict=True)
        if earlier.same_machine.get(then) != now
    }
    other_day = {}
    if problem.calendar is not None:
        then, now = _last_days(previous, old), _last_days(result, known)
        other_day = {names[i]: str(then[i]) for i in np.flatnonzero(then != now)}
    is_newly_late = (timing(result)[known] == LATE) & (timing(previous)[old] != LATE)
    gone = np.setdiff1d(np.arange(previous.sequence.size), old)
    frozen = np.setdiff1d(queued_jobs(problem), queued_jobs(given))
    releases = np.zeros(frozen.size) if given.release is None else given.release[frozen]
    own_releases = zip(job_labels(problem.jobs, frozen), releases.tolist(), strict=True)
    return Changes(
        earlier_cost=previous.objective,
        kept_cost=kept_cost,
        new=tuple(job_labels(problem.jobs, np.flatnonzero(earlier.job == UNMATCHED))),
        gone=tuple(job_labels(previous.problem.jobs, gone)),
        other_machine=other_machine,
        other_day=other_day,
        newly_late=tuple(job_labels(problem.jobs, known[is_newly_late])),
        frozen=tuple(job_labels(problem.jobs, frozen)),
        own_releases={name: time for name, time in own_releases if time > 0},
        quoted=tuple(job_labels(problem.jobs, quoted)),
    )


def _last_days(result: Result, jobs: Indices) -> Moments:
    assert result.problem.calendar is not None
    return last_days(result.problem.calendar.to_dates(result.completion[jobs]))
