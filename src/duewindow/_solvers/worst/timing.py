"""The cost of the best timing, as a function of the outer job's time and the span."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from duewindow._model.costs import TIME_PRICES, job_independent
from duewindow._model.internal import kind_name
from duewindow._model.problem import Problem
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
    Plane,
    fix,
    height,
    least_minimiser,
    minimise_out,
)

Form: TypeAlias = NDArray[Any]  # an affine function: the first entries of a plane
Case: TypeAlias = dict[str, Form]  # for each price that it pays, the time that it is paid on


class _Times(NamedTuple):
    first: Form  # the first job's point
    last: Form
    end: Form
    opens: Form
    closes: Form


class Layout(NamedTuple):
    """The best timing for settled times."""

    placement: Placement
    breakdown: dict[str, float]  # without the resources
    cost: float  # net


class Cases:
    """The ways to be the worst. The cost is that of the dearest case.

    ``planes`` give the net cost once the idle time and the window are chosen well. What no
    plan can avoid is the cost of jobs that take no time.
    """

    def __init__(self, problem: Problem) -> None:
        costs, n = job_independent(problem.costs), len(problem.jobs)
        assert costs is not None
        assert problem.goal is not None
        self.costs, self.frame = costs, frame_of(problem)
        self.own_windows = self.frame.delay_price < math.inf
        if self.own_windows:  # Only the last job's window matters.
            self.frame = Frame(None, vars(problem.window)["size"])
        self.times = self._times()
        self.cases = [
            case | {"makespan": self.times.end} for case in _CASES[kind_name(problem.goal)](self)
        ]
        self.originals = [self._plane(index) for index in range(len(self.cases))]
        self.sized = minimise_out(self.originals, SIZE)
        gross = minimise_out(self.sized, OFFSET)
        self.unavoidable = height(gross)
        self.planes = [(p[CONSTANT] - self.unavoidable, *p[OUTER:]) for p in gross]
        self.prices = prices_of(costs, self.frame, n)._replace(unavoidable=float(self.unavoidable))

    def outer_weight(self, shares: Plane) -> Fraction:
        """Return what a mix of the cases pays for each unit of the outer job's time."""
        pairs = zip(shares, self.originals, strict=True)
        return sum((share * plane[OUTER] for share, plane in pairs), Fraction())

    def lay_out(self, outer: Fraction, span: Fraction) -> Layout:
        """Choose the least offset and then the least size that are best."""
        sized, cases = (fix(fix(p, OUTER, outer), SPAN, span) for p in (self.sized, self.originals))
        offset = least_minimiser(sized, OFFSET)
        cases = fix(cases, OFFSET, offset)
        size = least_minimiser(cases, SIZE)
        values = [plane[CONSTANT] for plane in fix(cases, SIZE, size)]
        at = np.array([1, outer, span, offset, size], dtype=object)
        worst = self.cases[values.index(max(values))]
        paid = {name: float(self._price(name) * (form @ at)) for name, form in worst.items()}
        idle = self.times.end @ at - outer - span
        opens, closes = (_moment(edge @ at - idle) for edge in self.times[-2:])
        return Layout(
            Placement(opens, closes, 0),
            dict.fromkeys(TIME_PRICES, 0.0) | paid,
            float(max(values) - self.unavoidable),
        )

    def draw_back_windows(self, framed: Schedule) -> Schedule:
        """Give every job the last job's window, drawn back if the job would be early."""
        edges: Any = framed.window_start, framed.window_end
        start, end = (np.minimum(edge, framed.completion) for edge in edges)
        if self.frame.size is not None:
            end = start + self.frame.size
        framed.earliness.fill(0.0)
        return framed._replace(window_start=start, window_end=end)

    def _times(self) -> _Times:
        start, size, lag = self.frame.start, self.frame.size, self.frame.lag
        one, outer, span, offset, chosen_size = np.eye(SHARES, dtype=object)
        # With a chosen start, idle time would only put everything off.
        idle, opens = (0 * one, offset) if start is None else (offset, one * Fraction(start))
        closes = opens + (chosen_size if size is None else one * Fraction(size))
        end = idle + outer + span
        last = end - outer if lag else end
        return _Times(last if self.own_windows else last - span, last, end, opens, closes)

    def _price(self, name: str) -> Fraction:
        return Fraction(getattr(self.costs, name))

    def _plane(self, index: int) -> Plane:
        cost: Any = sum(form * self._price(name) for name, form in self.cases[index].items())
        return *cost, *(Fraction(k == index) for k in range(len(self.cases)))


def _window_terms(times: _Times) -> Case:
    opens, closes = times.opens, times.closes
    return {"window_start": opens, "window_end": closes, "window_size": closes - opens}


def _job_cases(cases: Cases) -> list[Case]:
    """An early job, the last job on time, and the last job late."""
    times, costs = cases.times, cases.costs
    on_time = _window_terms(times) | {"completion": times.end}
    if cases.frame.lag:
        early = {"earliness": times.opens - times.first}
    else:
        dearest = times.first if costs.earliness > costs.completion else times.last
        early = {"completion": dearest, "earliness": times.opens - dearest}
    return [on_time | early, on_time, on_time | {"tardiness": times.last - times.closes}]


def _term_cases(cases: Cases) -> list[Case]:
    """Each term alone, for the job that pays most on it."""
    times = cases.times
    terms = {
        "completion": times.end,
        "earliness": times.opens - times.first,
        "tardiness": times.last - times.closes,
    }
    return [{name: form} for name, form in (terms | _window_terms(times)).items()]


_CASES: dict[str, Callable[[Cases], list[Case]]] = {
    "worst-job": _job_cases,
    "worst-term": _term_cases,
}


def _moment(time: Fraction) -> Moment:
    return float(time), float(time - Fraction(float(time)))
