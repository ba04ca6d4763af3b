"""The public ``replan``, which plans today's problem and keeps close to an earlier plan.

1. The jobs that the earlier plan began before the freeze ends become their machines' queues.
2. The other jobs keep their earlier order, and new ones are inserted. That is the *kept* plan.
3. The usual solver starts from it, and gives the best plan and the bound.
4. If the kept plan is no dearer, it is the answer. Otherwise the jobs of the best plan go back to
   their earlier places wherever that costs nothing.

A quote leaves out step 4, and takes only the bound from step 3.

Steps 1, 2 and 4 work on the timeline, which needs linear jobs and given windows. For other problems
the earlier order is only a rival to the best plan, and nothing can be frozen or quoted.
"""

import warnings
from collections.abc import Iterable

import numpy as np

from duewindow._errors import DeadlineError, InputError, InputWarning, QueueDeadlineError
from duewindow._jit.interpreter import for_jobs
from duewindow._model.goals import Budget, CostLimit
from duewindow._model.jobs import Jobs, job_labels
from duewindow._model.problem import Problem, check_problem, has_given_windows
from duewindow._model.result import PROVEN, Result
from duewindow._model.values import as_names, is_column, number
from duewindow._solvers.keeper import Keeper
from duewindow._solvers.outcome import DatesInErrors, make_result
from duewindow._solvers.pick import pick_solver
from duewindow._solvers.queues import Queues
from duewindow._solvers.replanning.changes import changes_of
from duewindow._solvers.replanning.earlier import (
    UNMATCHED,
    Earlier,
    match,
    matched_names,
    named,
)
from duewindow._solvers.replanning.freezing import begun_before, freezing_notes, with_queues
from duewindow._solvers.rivalled import Rivalled
from duewindow._solvers.shared.limits import TIME_LIMIT, Limits, make_limits
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.start import UNPLACED, Start
from duewindow._solvers.shared.tolerances import SAME_COST
from duewindow._solvers.solve import Method, Progress, check_method, improvements
from duewindow._types import Indices, Mask


def replan(
    problem: Problem,
    previous: Result,
    *,
    freeze: float = 0,
    quote: str | Iterable[str] = (),
    method: Method = "auto",
    time_limit: float | None = TIME_LIMIT,
    gap_tolerance: float = PROVEN,
    effort: float = 1,
    progress: Progress | None = None,
) -> Result:
    """Plan again, and change an earlier plan only where that lowers the cost.

    Jobs and machines match by name, and times by date if there is a calendar. The result's
    ``changes`` say what is different. Its ``problem`` holds the frozen jobs as queues, and its
    bound is for plans that keep those.

    Parameters
    ----------
    problem
        Today's jobs and machines. A job that is under way has the time that it still needs.
    previous
        The earlier plan.
    freeze
        Jobs that the earlier plan began before this time keep their machine, order and resource,
        and start no sooner than they did. At 0, those are the jobs that should have begun by now.
    quote
        The names of jobs to promise a date for. Each in turn is put where it ends soonest without
        making another job dearer, and nothing else is reordered.
    method, time_limit, gap_tolerance, effort, progress
        As for :func:`solve`.

    Raises
    ------
    InputError
        If names repeat, or the two plans share no job; and wherever :func:`solve` does.
    """
    limits = make_limits(time_limit, gap_tolerance, effort=effort)
    return replan_within(problem, previous, freeze, quote, method, limits, progress)


def replan_within(
    problem: Problem,
    previous: Result,
    freeze: float,
    quote: str | Iterable[str],
    method: str,
    limits: Limits,
    progress: Progress | None = None,
) -> Result:
    """Replan, with limits that are already running."""
    check_problem(problem)
    check_method(method)
    earlier = match(problem, previous)
    quoted = _quoted_jobs(problem, quote)
    is_begun = begun_before(problem, earlier, number("freeze", freeze, infinite=True))
    is_frozen = is_begun & (earlier.plan.machine != UNPLACED)
    if not _fits_timeline(problem) and (is_frozen.any() or quoted.size):
        raise InputError(
            "jobs can be quoted, or frozen as those that have begun are, only with linear "
            "jobs, windows that are given, and no min-max goal; solve afresh instead"
        )

    with DatesInErrors(problem), for_jobs(len(problem.jobs)):
        is_frozen = _within_deadlines(problem, earlier, is_frozen)
        frozen = with_queues(problem, earlier, is_frozen)
        if progress is not None:
            unavoidable = pick_solver(frozen, method).unavoidable(frozen)
            limits = limits._replace(report=improvements(progress, unavoidable))
        try:
            solution, kept_cost = _plan(frozen, earlier, quoted, method, limits)
        except DeadlineError as error:
            if not is_frozen.any():
                raise
            held = named(job_labels(problem.jobs, np.flatnonzero(is_frozen)))
            advice = f". The frozen jobs run first, so freezing less may help: {held}"
            raise DeadlineError(*error.parts, advice) from None
        result = make_result(frozen, solution, limits, is_given_order=quoted.size > 0)

    for note in freezing_notes(result, earlier, is_begun, is_frozen):
        warnings.warn(note, InputWarning, stacklevel=3)
    if progress is not None:
        progress(result.objective, result.lower_bound)
    return result.replace(changes=changes_of(result, problem, earlier, quoted, kept_cost))


def _plan(
    problem: Problem, earlier: Earlier, quoted: Indices, method: str, limits: Limits
) -> tuple[Solution, float | None]:
    """Take steps 2 to 4. Return the new plan, and the kept plan's cost if it has one."""
    if not _fits_timeline(problem):
        return _with_rival(problem, earlier.plan, method, limits), None
    if (queues := Queues(problem)).rest is None:  # Nothing is left to choose.
        return pick_solver(problem, method).solve(problem, method, limits), None
    keeper = Keeper(problem, queues, earlier, method)
    return (keeper.quote(quoted, limits), None) if quoted.size else keeper.replan(limits)


def _fits_timeline(problem: Problem) -> bool:
    has_sum_goal = isinstance(problem.goal, Budget | CostLimit | None)
    return isinstance(problem.jobs, Jobs) and has_given_windows(problem) and has_sum_goal


def _quoted_jobs(problem: Problem, quote: str | Iterable[str]) -> Indices:
    names = list(dict.fromkeys(as_names(list(quote) if is_column(quote) else [quote]) or ()))
    if not names:
        return np.empty(0, np.int64)
    jobs = matched_names(names, job_labels(problem.jobs, np.arange(len(problem.jobs))))
    if unknown := [name for name, j in zip(names, jobs, strict=True) if j == UNMATCHED]:
        raise InputError(
            f"there is no open order {named(unknown)} to quote; add it to the other orders first"
        )
    if problem.goal is not None:
        raise InputError("a quote needs the total cost as the goal, since it could break a cap")
    return jobs


def _within_deadlines(problem: Problem, earlier: Earlier, is_frozen: Mask) -> Mask:
    """Unmark each job that would miss its deadline in its queue. That may save those behind it."""
    is_frozen = is_frozen.copy()
    while problem.deadline is not None and is_frozen.any():
        try:
            Queues(with_queues(problem, earlier, is_frozen))
            break
        except QueueDeadlineError as error:
            if not is_frozen[error.job]:  # The user has queued it.
                raise
            is_frozen[error.job] = False
    return is_frozen


def _with_rival(problem: Problem, earlier: Start, method: str, limits: Limits) -> Solution:
    """Solve, and return the earlier order instead if that is no dearer. New jobs come last."""
    solver = pick_solver(problem, method)
    best = solver.solve(problem, method, limits)
    for rival in Rivalled(solver, earlier).rivals(problem):
        cost = rival.cost + (rival.unavoidable - best.unavoidable)
        if cost <= best.cost * (1 + SAME_COST):
            cost = min(cost, best.cost)
            return best._replace(schedule=rival.schedule, cost=cost, breakdown=rival.breakdown)
    return best
