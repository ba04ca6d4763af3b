"""Check that a schedule is feasible, and price it from the definition of the cost."""

import math
from typing import Any, NamedTuple

import numpy as np

from duewindow._model.costs import highest
from duewindow._model.machines import own_machines
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._model.windows import DueDates
from duewindow._types import Floats, Indices
from duewindow._verify.dates import given_windows
from duewindow._verify.jobs import kind_of
from duewindow._verify.require import ROUNDING, finite, require
from duewindow._verify.terms import Terms


class Repriced(NamedTuple):
    """A feasible schedule's cost."""

    by_job: dict[str, Floats]  # each job's part of each term that falls on jobs
    makespan: float
    resource: float
    noise_by_job: Floats  # how far rounding in the stored times can move a job's cost
    makespan_noise: float
    horizon: float  # no time of a sensible plan is later


class Charge(NamedTuple):
    """What a goal makes of a schedule's cost."""

    breakdown: dict[str, float]
    objective: float
    unavoidable: float
    noise: float  # how far rounding in the stored times can move the objective
    other_noise: float = 0.0  # and the terms that are no part of it


def total_cost(problem: Problem, terms: Terms, repriced: Repriced, result: Result) -> Charge:
    """Sum every term over the jobs."""
    costs = {term: float(parts.sum()) for term, parts in repriced.by_job.items()}
    costs |= {"makespan": repriced.makespan, "resource": repriced.resource}
    noise = float(repriced.noise_by_job.sum()) + repriced.makespan_noise
    return Charge(costs, sum(costs.values()), terms.unavoidable, noise)


def reprice(problem: Problem, terms: Terms, result: Result) -> Repriced:
    """Check the schedule, and work out its cost."""
    jobs, costs, n = problem.jobs, problem.costs, len(problem.jobs)
    sequence = finite("sequence", result.sequence, (n,))
    order = sequence.clip(0, n - 1).astype(np.int64)
    is_each_once = np.array_equal(order, sequence) and np.bincount(order, minlength=n).all()
    require(is_each_once, "sequence must hold each job once")
    resource, time, start, end, earliness, tardiness = (
        finite(field, getattr(result, field), (n,))
        for field in ("resource", "time", "start", "completion", "earliness", "tardiness")
    )
    kind_of(jobs).check(resource, time)
    horizon = _horizon(problem, terms, time)
    _check_machines(order, _machine_changes(problem, result, order), start, time, end, horizon)
    opens, closes = _windows(problem, terms, result, time, end, horizon)
    is_given = terms.dates is not None or isinstance(problem.window, DueDates)
    noise = ROUNDING * np.minimum(end if is_given else np.maximum(end, closes), horizon)
    if terms.dates is not None:
        require(start >= terms.dates.release, "a job starts before its release")
        require(end - terms.dates.deadline <= noise, "a job ends after its deadline")
    early, late = np.maximum(opens - end, 0), np.maximum(end - closes, 0)
    require(
        np.abs(early - earliness) <= noise + ROUNDING * early,
        "earliness does not follow from the window",
    )
    require(
        np.abs(late - tardiness) <= noise + ROUNDING * late,
        "tardiness does not follow from the window",
    )
    unpriced = time if terms.rule.by_start else 0.0  # Slack windows are priced on q1 and q2.
    last = np.where(closes < math.inf, closes, opens)  # A window with no end has no price.
    by_job = {
        "completion": terms.alpha * end,
        "earliness": terms.beta * early,
        "tardiness": terms.gamma * late,
        "window_start": costs.window_start * (opens - unpriced),
        "window_end": costs.window_end * (last - unpriced),
        "window_size": costs.window_size * (last - opens),
    }
    # Whether a job on an edge has missed it is the result's word, within rounding.
    for name, lump, miss in (
        ("early_job", terms.early_job, earliness),
        ("late_job", terms.late_job, tardiness),
    ):
        if highest(costs, name):
            by_job[name] = lump * (miss > 0)
    window_prices = costs.window_start + costs.window_end + costs.window_size
    price = terms.alpha + terms.beta + terms.gamma + window_prices
    return Repriced(
        by_job,
        costs.makespan * float(end.max()),
        float((jobs.resource_cost * resource).sum()),
        price * noise + ROUNDING * (terms.dates.floor if terms.dates else 0.0),
        costs.makespan * float(noise.max()),
        horizon,
    )


def _horizon(problem: Problem, terms: Terms, time: Floats) -> float:
    """Rounding is forgiven at this scale and no further, however late a result runs."""
    if terms.dates is not None:
        return terms.dates.horizon
    costs, given = problem.costs, (terms.rule.start or 0.0) + (terms.rule.size or 0.0)
    columns = (terms.alpha, terms.beta, terms.gamma)
    prices = [float(column.min(where=column > 0, initial=math.inf)) for column in columns]
    prices += [costs.window_start, costs.window_end, costs.window_size, costs.makespan]
    least = min((price for price in prices if 0 < price < math.inf), default=0.0)
    return given + float(np.fmin(time, kind_of(problem.jobs).longest(least) + given).sum())


def _machine_changes(problem: Problem, result: Result, order: Indices) -> Indices:
    """Check each job's machine, and return the positions after which another's jobs follow."""
    machine = finite("machine", result.machine, order.shape)
    if (own := own_machines(problem.machines)) is not None:
        require(machine == own, "a job is not on its own machine")
    elif machine.any():
        is_known = (machine >= 0) & (machine < problem.machines) & (machine % 1 == 0)
        require(is_known, f"a job is on none of the {problem.machines} machines")
    steps = np.diff(machine[order]) if machine.any() else np.empty(0)
    require((steps >= 0).all(), "sequence must run machine by machine")
    return np.flatnonzero(steps)


def _check_machines(
    order: Indices, changes: Indices, start: Floats, time: Floats, end: Floats, horizon: float
) -> None:
    noise = ROUNDING * np.minimum(end, horizon)
    require(start >= 0, "a job starts before time 0")
    require(np.abs(end - start - time) <= noise, "completion is not start plus time")
    # Rounding may make neighbours overlap, but the overlaps must not add up. Long pauses are
    # cut short, which keeps the running sum exact enough.
    pauses = np.minimum(np.diff(start[order]) - time[order[:-1]], 2 * noise.max())
    pauses[changes] = 2 * noise.max()
    spare = np.append(0.0, pauses.cumsum())
    overlap = np.empty(order.size)
    overlap[order] = np.maximum.accumulate(spare) - spare
    require(overlap <= noise, "a job starts before the one ahead of it ends")


def _windows(
    problem: Problem, terms: Terms, result: Result, time: Floats, end: Floats, horizon: float
) -> tuple[Floats, Floats]:
    """Return each job's window."""
    window, rule = problem.window, terms.rule
    if window is None:
        require(result.window_start is None and result.window_end is None, "there is no window")
        return end, end
    if isinstance(window, DueDates):
        opens, closes = given_windows(problem)
        stated: Any = result.window_start, result.window_end
        require(
            all(map(np.array_equal, stated, (opens, closes))), "the windows are not the given ones"
        )
        return opens, closes
    shape = time.shape if rule.by_start or rule.own_windows else ()
    opens = np.broadcast_to(finite("window_start", result.window_start, shape), time.shape)
    closes = np.broadcast_to(finite("window_end", result.window_end, shape), time.shape)
    require((opens >= 0) & (closes >= opens), "a window opens before 0, or closes before it opens")
    noise = ROUNDING * np.minimum(closes, 2 * horizon)
    if rule.start is not None and not rule.own_windows:
        held = np.abs(opens - time - rule.start) <= noise if rule.by_start else opens == rule.start
        require(held.all(), f"the window does not open at the given {rule.start:g}")
    if (size := getattr(window, "size", None) if rule.own_windows else rule.size) is not None:
        require(
            np.abs(closes - opens - size) <= noise, f"a window's size is not the given {size:g}"
        )
    for slack in (opens - time, closes - time) if rule.by_start else ():
        same = (np.abs(slack - slack[time.argmin()]) <= noise) & (slack >= -noise)
        require(same, "the jobs' windows do not share one slack of 0 or more")
    return opens, closes
