"""A plant's stops, as reports see them.

In clock time, a machine's nights and weekends are stops, just as a breakdown is. A reader needs the
two apart. So there a stop counts as *time off* if it recurs: if another one begins, or ends,
exactly a week before or after it does.
"""

from typing import NamedTuple

import numpy as np

from duewindow._model.calendar import unit_seconds
from duewindow._model.machines import Machine, listed_machines
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._types import Floats

NO_SPANS = np.empty((0, 2))


class Pauses(NamedTuple):
    """One machine's. Each array has a row for each span, in order, and no two of them overlap."""

    stops: Floats
    time_off: Floats


def pauses_of(problem: Problem) -> list[Pauses]:
    """Return the pauses of each listed machine."""
    calendar, pauses = problem.calendar, []
    for machine in listed_machines(problem.machines) or ():
        spans = np.reshape(machine.stops, (-1, 2))
        recurs = np.zeros(len(spans), bool)
        if calendar is not None and calendar.hours is None:
            week = unit_seconds("w", None)
            for edges in np.rint(spans * unit_seconds(calendar.unit, None)).T:
                recurs |= np.isin(edges + week, edges) | np.isin(edges - week, edges)
        pauses.append(Pauses(merged(spans[~recurs]), merged(spans[recurs])))
    return pauses


def counts_clock_time(problem: Problem) -> bool:
    """Tell whether some machine's time off is among its stops."""
    return any(pauses.time_off.size for pauses in pauses_of(problem))


def shared_time_off(problem: Problem) -> Floats:
    """Return the spans in which every listed machine has time off."""
    if not (spans := [own.time_off for own in pauses_of(problem)]):
        return NO_SPANS
    begins, ends = np.vstack(spans).T
    edges = np.unique([begins, ends])
    resting = np.sort(begins).searchsorted(edges, "right")
    resting -= np.sort(ends).searchsorted(edges, "right")
    first = np.flatnonzero(resting == len(spans))
    return np.column_stack((edges[first], edges[first + 1]))


def merged(spans: Floats) -> Floats:
    """Join the spans that overlap or touch, and drop what lies before time 0."""
    spans = spans.clip(min=0.0)
    spans = spans[spans[:, 0] < spans[:, 1]]
    if not spans.size:
        return NO_SPANS
    begins, ends = spans[spans[:, 0].argsort()].T
    ends = np.maximum.accumulate(ends)
    is_apart = begins[1:] > ends[:-1]
    return np.column_stack((begins[np.append(True, is_apart)], ends[np.append(is_apart, True)]))


def time_stopped(machine: Machine, times: Floats) -> Floats:
    """Return for how long a machine has been stopped by these times."""
    return covered_by(merged(np.reshape(machine.stops, (-1, 2))), times)


def covered_by(spans: Floats, times: Floats) -> Floats:
    """Return how much of some merged spans lies before each time. That is a polyline."""
    if not spans.size:
        return np.zeros(np.shape(times))
    at_edges = np.append(0.0, np.diff(spans).cumsum()).repeat(2)[1:-1]
    covered: Floats = np.interp(times, spans.ravel(), at_edges)
    return covered


def setup_spans(result: Result) -> tuple[Floats, Floats]:
    """Return when each job's setup begins and ends. It ends as the job starts, or before a stop."""
    begin, end = result.start - result.setup, np.array(result.start)
    for k, machine in enumerate(listed_machines(result.problem.machines) or ()):
        own, spans = result.machine == k, merged(np.reshape(machine.stops, (-1, 2)))
        # Count in the machine's work, in which each stop is one moment.
        worked = result.start[own] - time_stopped(machine, result.start[own])
        stops_at = spans[:, 0] - time_stopped(machine, spans[:, 0])
        stopped = np.append(0.0, np.diff(spans).cumsum())
        rounding, first = 1e-12 * result.start[own], worked - result.setup[own]
        begin[own] = first + stopped[stops_at.searchsorted(first + rounding, "right")]
        end[own] = worked + stopped[stops_at.searchsorted(worked - rounding)]
    return begin, end
