"""A min-max cost as a function of two times, and the timing that reaches it.

The jobs run back to back. A job's *point* is the moment that is compared with the window: its
completion, or under slack windows its start. Four variables then settle the schedule's cost:

- ``outer``, the time of the first job, or under slack windows of the last;
- ``span``, the time of all other jobs, which runs from the first job's point to the last job's;
- ``offset``, the window's start if it is chosen, and otherwise the idle time before the first job;
- ``size``, the window's size if it is chosen.

A job's cost is the highest of a few linear functions of its point, and each of those is highest
for the first or the last job. So the cost of the schedule, without its resources, is the highest
of a few *cases*, such as "the last job is late". Each case is a plane in the four variables.
Minimising over the size and the offset leaves a convex function of ``outer`` and ``span`` alone.

A plane that is a mix of cases also holds each case's *share* in that mix, for the certificate.

The prices are α on completion, β on earliness and γ on tardiness. A *net* cost leaves out the
part that no plan can avoid, which here is the cost if all jobs took no time.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from duewindow._model.costs import TIME_PRICES, job_independent
from duewindow._model.internal import kind_name
from duewindow._model.problem import Problem
from duewindow._model.windows import IndividualWindows
from duewindow._solvers.frames.clock import Moment
from duewindow._solvers.frames.plan import Placement
from duewindow._solvers.frames.prices import prices_of
from duewindow._solvers.frames.rules import Frame, frame_of
from duewindow._solvers.shared.solver import Schedule
from duewindow._solvers.worst.planes import (
    CONSTANT,
    OFFSET,
    OUTER,
    SHARES,
    SIZE,
    SPAN,
    ZERO,
    Plane,
    least_minimiser,
    minimise_over,
    move_origin,
    raised,
    value_at_origin,
)

Affine: TypeAlias = NDArray[Any]
"""A time as an affine function: exact coefficients of (1, outer, span, offset, size)."""

Case: TypeAlias = dict[str, Affine]
"""One way to be the worst: for the name of each price that is paid, the time that it is paid on."""


class _Times(NamedTuple):
    """The moments on which a min-max cost depends."""

    first: Affine  # the first job's point
    last: Affine  # the last job's point
    makespan: Affine
    opens: Affine  # the window's start
    closes: Affine  # the window's end


class Timing(NamedTuple):
    """The best idle time and window for jobs whose times are settled."""

    placement: Placement
    breakdown: dict[str, float]  # the cost by term, without the resources
    cost: float  # net, and without the resources


class Cases:
    """The cases of one problem. A schedule costs as much as its most expensive case.

    Attributes
    ----------
    planes
        The net cost as a function of ``outer`` and ``span``, with the best offset and size.
    frame
        The window's start and size, each given or ``None``, and whether points are starts.
    individual
        Whether each job gets a window of its own.
    prices
        The prices in the form that a ``Plan`` takes, with this goal's unavoidable cost.
    """

    def __init__(self, problem: Problem) -> None:
        costs = job_independent(problem.costs)
        assert costs is not None
        assert problem.goal is not None
        self.costs = costs
        self.frame = frame_of(problem)
        self.individual = self.frame.delay_price < math.inf
        if self.individual:
            # Only the last job's window matters, since an earlier job can always do as well.
            assert isinstance(problem.window, IndividualWindows)
            self.frame = Frame(start=None, size=problem.window.size)
        self.times = self._times()

        cases_of_goal = _CASES[kind_name(problem.goal)](self)
        self.cases = [case | {"makespan": self.times.makespan} for case in cases_of_goal]
        self.case_planes = [self._plane(index) for index in range(len(self.cases))]

        self.with_best_size = minimise_over(self.case_planes, SIZE)
        with_best_timing = minimise_over(self.with_best_size, OFFSET)
        self.unavoidable = value_at_origin(with_best_timing)
        self.planes = [raised(plane, -self.unavoidable) for plane in with_best_timing]
        prices = prices_of(costs, self.frame, len(problem.jobs))
        self.prices = prices._replace(unavoidable=float(self.unavoidable))

    def outer_weight(self, shares: Plane) -> Fraction:
        """Return what a weighted mean of the cases pays for each unit of the outer job's time."""
        pairs = zip(shares, self.case_planes, strict=True)
        return sum((share * plane[OUTER] for share, plane in pairs), ZERO)

    def best_timing(self, outer: Fraction, span: Fraction) -> Timing:
        """Choose the offset and then the size. Where several are best, take the least."""

        def at_these_times(planes: list[Plane]) -> list[Plane]:
            return move_origin(move_origin(planes, OUTER, outer), SPAN, span)

        offset = least_minimiser(at_these_times(self.with_best_size), OFFSET)
        at_offset = move_origin(at_these_times(self.case_planes), OFFSET, offset)
        size = least_minimiser(at_offset, SIZE)
        case_costs = [plane[CONSTANT] for plane in move_origin(at_offset, SIZE, size)]
        cost = max(case_costs)

        variables = np.array([1, outer, span, offset, size], dtype=object)
        worst_case = self.cases[case_costs.index(cost)]
        breakdown = dict.fromkeys(TIME_PRICES, 0.0)
        for name, time in worst_case.items():
            breakdown[name] = float(self._price(name) * (time @ variables))

        # A placement counts from the first job's start, so it leaves out the idle time.
        idle = self.times.makespan @ variables - outer - span
        placement = Placement(
            opens=_as_moment(self.times.opens @ variables - idle),
            closes=_as_moment(self.times.closes @ variables - idle),
            prompt=0,  # No job runs before the idle time.
        )
        return Timing(placement, breakdown, float(cost - self.unavoidable))

    def with_individual_windows(self, schedule: Schedule) -> Schedule:
        """Give every job the last job's window, moved earlier where the job would be early.

        No job then pays more on any term than the last job does.
        """
        opens: Any = schedule.window_start
        closes: Any = schedule.window_end
        start = np.minimum(opens, schedule.completion)
        if self.frame.size is None:
            end = np.minimum(closes, schedule.completion)
        else:
            end = start + self.frame.size
        schedule.earliness.fill(0.0)
        return schedule._replace(window_start=start, window_end=end)

    def _times(self) -> _Times:
        """Express the moments that matter in the four variables."""
        frame = self.frame
        # A plane has a constant and four slopes, in the columns before `SHARES`.
        one, outer, span, offset, chosen_size = np.eye(SHARES, dtype=object)
        if frame.start is None:
            idle = 0 * one  # With a chosen start, idle time would only delay everything.
            opens = offset
        else:
            idle = offset
            opens = one * Fraction(frame.start)
        size = chosen_size if frame.size is None else one * Fraction(frame.size)
        makespan = idle + outer + span
        # Under slack windows (lag 1) the last job is the outer one, and its point is its start.
        last = makespan - outer if frame.lag else makespan
        # With individual windows, the last job is the only one to meet this window.
        first = last if self.individual else last - span
        return _Times(first, last, makespan, opens, closes=opens + size)

    def _price(self, name: str) -> Fraction:
        return Fraction(getattr(self.costs, name))

    def _plane(self, index: int) -> Plane:
        """Return the cost of one case, with a share of 1 in itself and of 0 in the others."""
        cost: Any = sum(time * self._price(name) for name, time in self.cases[index].items())
        shares = [ZERO] * len(self.cases)
        shares[index] = Fraction(1)
        return *cost, *shares


def _window_terms(times: _Times) -> Case:
    opens, closes = times.opens, times.closes
    return {"window_start": opens, "window_end": closes, "window_size": closes - opens}


def _job_cases(cases: Cases) -> list[Case]:
    """List the cases of ``WorstJob``: an early job, the last job on time, and the last job late."""
    times, costs = cases.times, cases.costs
    on_time = _window_terms(times) | {"completion": times.makespan}
    if cases.frame.lag:
        # Under slack windows, every job is charged α on the makespan.
        early = {"earliness": times.opens - times.first}
    else:
        # An early job that ends at C pays α·C + β·(d1 − C). That falls with C only if β > α.
        completion = times.first if costs.earliness > costs.completion else times.last
        early = {"completion": completion, "earliness": times.opens - completion}
    late = {"tardiness": times.last - times.closes}
    return [on_time | early, on_time, on_time | late]


def _term_cases(cases: Cases) -> list[Case]:
    """List the cases of ``WorstTerm``: each term alone, for the job that pays most on it."""
    times = cases.times
    terms = {
        "completion": times.makespan,
        "earliness": times.opens - times.first,
        "tardiness": times.last - times.closes,
    }
    return [{name: time} for name, time in (terms | _window_terms(times)).items()]


# A certificate lists its shares in the order of these cases, so that order must not change.
_CASES: dict[str, Callable[[Cases], list[Case]]] = {
    "worst-job": _job_cases,
    "worst-term": _term_cases,
}


def _as_moment(time: Fraction) -> Moment:
    """Return the nearest float to a time, and what that rounding leaves out."""
    nearest = float(time)
    return nearest, float(time - Fraction(nearest))
