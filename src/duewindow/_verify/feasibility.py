"""Check that a result's schedule keeps every rule of its problem.

Each job runs once, on a machine that it may use, for the time that its resource gives it, and
within its release and deadline. No two jobs overlap on a machine, the windows follow the problem's
rule, and the stated earliness and tardiness follow from them.

Stored times are rounded, so a comparison allows some *noise*: a few units in the last place of the
times compared. A result could inflate that by running very late, so noise stops growing at the
*horizon*, which no sensible plan passes.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._model.windows import DueDates
from duewindow._types import Floats, Indices
from duewindow._verify.dates import given_windows
from duewindow._verify.jobs import kind_of
from duewindow._verify.plant.runs import CLOCK_NOISE, check_runs
from duewindow._verify.problems import given_machines, has_own_machines, interchangeable_machines
from duewindow._verify.require import ROUNDING, finite, permutation, require
from duewindow._verify.terms import Terms


class Feasible(NamedTuple):
    """A schedule that has passed the checks. Every array is by job."""

    resource: Floats
    time: Floats
    end: Floats
    opens: Floats  # the start of the job's window
    closes: Floats  # and its end
    earliness: Floats  # as recomputed
    tardiness: Floats
    stated_earliness: Floats  # as the result has it, which is the same within the noise
    stated_tardiness: Floats
    noise: Floats  # how far rounding can have moved the job's end against its window
    horizon: float
    setup_cost: float  # of all setups


def check_schedule(problem: Problem, terms: Terms, result: Result) -> Feasible:
    """Return the result's schedule, or fail at the first rule that it breaks."""
    n = len(problem.jobs)
    order = permutation("sequence", finite("sequence", result.sequence, (n,)), n)
    resource = finite("resource", result.resource, (n,))
    time = finite("time", result.time, (n,))
    start = finite("start", result.start, (n,))
    end = finite("completion", result.completion, (n,))
    stated_earliness = finite("earliness", result.earliness, (n,))
    stated_tardiness = finite("tardiness", result.tardiness, (n,))

    horizon = _horizon(problem, terms, time)
    machine_changes = _machine_changes(problem, result, order)
    end_noise = ROUNDING * np.minimum(end, horizon)
    require(start >= 0, "a job starts before time 0")
    setup_cost = 0.0
    if terms.plant is None:
        kind_of(problem.jobs).check(resource, time)
        require(finite("setup", result.setup, (n,)) == 0, "there are no setups")
        require(np.abs(end - start - time) <= end_noise, "completion is not start plus time")
        _check_no_overlap(order, machine_changes, start, time, end_noise)
    else:
        assert terms.dates is not None
        end_noise = CLOCK_NOISE * end_noise
        worked = check_runs(problem, terms.plant, terms.dates, result, order, end_noise)
        _check_no_overlap(order, machine_changes, worked.begin, worked.span, end_noise)
        setup_cost = worked.setup_cost

    opens, closes = _windows(problem, terms, result, time, end, horizon)
    if terms.dates is not None or isinstance(problem.window, DueDates):
        noise = end_noise  # Given dates are exact.
    else:
        noise = ROUNDING * np.minimum(np.maximum(end, closes), horizon)
    if terms.dates is not None:
        require(start >= terms.dates.release, "a job starts before its release")
        require(end - terms.dates.deadline <= noise, "a job ends after its deadline")

    earliness = np.maximum(opens - end, 0)
    tardiness = np.maximum(end - closes, 0)
    for field, true, stated in (
        ("earliness", earliness, stated_earliness),
        ("tardiness", tardiness, stated_tardiness),
    ):
        agrees = np.abs(true - stated) <= noise + ROUNDING * true
        require(agrees, f"{field} does not follow from the window")
    return Feasible(
        resource=resource,
        time=time,
        end=end,
        opens=opens,
        closes=closes,
        earliness=earliness,
        tardiness=tardiness,
        stated_earliness=stated_earliness,
        stated_tardiness=stated_tardiness,
        noise=noise,
        horizon=horizon,
        setup_cost=setup_cost,
    )


def _horizon(problem: Problem, terms: Terms, time: Floats) -> float:
    """Return a time that no sensible plan passes: a given window's end, plus all the work.

    A result chooses its jobs' times, so each counts only as far as it is likely.
    """
    if terms.dates is not None:
        return terms.dates.horizon if terms.plant is None else terms.plant.horizon(terms.dates)
    costs = problem.costs
    given_end = (terms.rule.start or 0.0) + (terms.rule.size or 0.0)
    columns = (terms.alpha, terms.beta, terms.gamma)
    prices = [float(column.min(where=column > 0, initial=math.inf)) for column in columns]
    prices += [costs.window_start, costs.window_end, costs.window_size, costs.makespan]
    least_price = min((price for price in prices if 0 < price < math.inf), default=0.0)
    likely = kind_of(problem.jobs).longest_likely(least_price) + given_end
    return given_end + float(np.fmin(time, likely).sum())


def _machine_changes(problem: Problem, result: Result, order: Indices) -> Indices:
    """Check each job's machine, and return the positions after which another's jobs follow."""
    machine = finite("machine", result.machine, order.shape)
    if has_own_machines(problem):
        require(machine == given_machines(problem), "a job is not on its own machine")
    if not machine.any():  # All jobs are on machine 0.
        return np.empty(0, np.int64)
    if not has_own_machines(problem):
        count = interchangeable_machines(problem)
        exists = (machine >= 0) & (machine < count) & (machine % 1 == 0)
        require(exists, f"a job is on none of the {count} machines")
    steps = np.diff(machine[order])
    require((steps >= 0).all(), "sequence must run machine by machine")
    return np.flatnonzero(steps)


def _check_no_overlap(
    order: Indices, machine_changes: Indices, start: Floats, time: Floats, noise: Floats
) -> None:
    """Check that each job starts once those ahead of it on its machine have had their time.

    Rounding may make neighbours overlap, but the overlaps must not add up. An overlap is a
    negative pause, so a job's total is how far the running sum of pauses lies below its peak.
    """
    # A pause this long clears any overlap that is allowed. Longer ones are cut to it, which keeps
    # the running sum exact enough.
    clearing_pause = 2 * noise.max()
    pauses = np.minimum(np.diff(start[order]) - time[order[:-1]], clearing_pause)
    pauses[machine_changes] = clearing_pause
    idle_so_far = np.append(0.0, pauses.cumsum())
    overlap = np.empty(order.size)
    overlap[order] = np.maximum.accumulate(idle_so_far) - idle_so_far
    require(overlap <= noise, "a job starts before the one ahead of it ends")


def _windows(
    problem: Problem, terms: Terms, result: Result, time: Floats, end: Floats, horizon: float
) -> tuple[Floats, Floats]:
    """Check the result's windows, and return when each job's opens and closes."""
    if problem.window is None:
        require(result.window_start is None and result.window_end is None, "there is no window")
        return end, end  # No job misses this one.
    if isinstance(problem.window, DueDates):
        given = given_windows(problem)
        stated: Any = (result.window_start, result.window_end)
        require(all(map(np.array_equal, stated, given)), "the windows are not the given ones")
        return given
    return _assigned_windows(problem, terms, result, time, horizon)


def _assigned_windows(
    problem: Problem, terms: Terms, result: Result, time: Floats, horizon: float
) -> tuple[Floats, Floats]:
    """Check windows that the plan may choose: a common one, slack windows, or individual ones."""
    rule = terms.rule
    is_slack, is_individual = rule.by_start, rule.own_windows
    shape = time.shape if is_slack or is_individual else ()
    opens = np.broadcast_to(finite("window_start", result.window_start, shape), time.shape)
    closes = np.broadcast_to(finite("window_end", result.window_end, shape), time.shape)
    require((opens >= 0) & (closes >= opens), "a window opens before 0, or closes before it opens")
    # A slack window lies its job's time later, so it can close beyond the horizon.
    noise = ROUNDING * np.minimum(closes, 2 * horizon)

    if rule.start is not None and not is_individual:
        is_kept = np.abs(opens - time - rule.start) <= noise if is_slack else opens == rule.start
        require(is_kept.all(), f"the window does not open at the given {rule.start:g}")
    size = getattr(problem.window, "size", None) if is_individual else rule.size
    if size is not None:
        is_kept = np.abs(closes - opens - size) <= noise
        require(is_kept, f"a window's size is not the given {size:g}")
    if is_slack:
        for slack in (opens - time, closes - time):
            common = slack[time.argmin()]  # The shortest job's has the least rounding.
            is_kept = (np.abs(slack - common) <= noise) & (slack >= -noise)
            require(is_kept, "the jobs' windows do not share one slack of 0 or more")
    return opens, closes
