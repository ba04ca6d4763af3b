"""Compare a new plan with the earlier one."""

import numpy as np

from duewindow._model.calendar import Moments, last_days
from duewindow._model.changes import Changes
from duewindow._model.machines import listed_machines, machine_labels
from duewindow._model.problem import Problem
from duewindow._model.punctuality import LATE, timing
from duewindow._model.result import Result
from duewindow._solvers.replanning.earlier import UNMATCHED, Earlier, labels
from duewindow._types import Indices


def changes_of(
    result: Result, given: Problem, earlier: Earlier, quoted: Indices, kept_cost: float | None
) -> Changes:
    """``given`` is today's problem, before any job was frozen."""
    problem, previous = result.problem, earlier.result
    known = np.flatnonzero(earlier.job != UNMATCHED)
    old, names = earlier.job[known], labels(problem, known)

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
    frozen = np.setdiff1d(_queued(problem), _queued(given))
    releases = np.zeros(frozen.size) if given.release is None else given.release[frozen]
    own_releases = zip(labels(problem, frozen), releases.tolist(), strict=True)
    return Changes(
        earlier_cost=previous.objective,
        kept_cost=kept_cost,
        new=tuple(labels(problem, np.flatnonzero(earlier.job == UNMATCHED))),
        gone=tuple(labels(previous.problem, gone)),
        other_machine=other_machine,
        other_day=other_day,
        newly_late=tuple(labels(problem, known[is_newly_late])),
        frozen=tuple(labels(problem, frozen)),
        own_releases={name: time for name, time in own_releases if time > 0},
        quoted=tuple(labels(problem, quoted)),
    )


def _queued(problem: Problem) -> Indices:
    return np.array([j for m in listed_machines(problem.machines) or () for j in m.queue], np.int64)


def _last_days(result: Result, jobs: Indices) -> Moments:
    assert result.problem.calendar is not None
    return last_days(result.problem.calendar.to_dates(result.completion[jobs]))
