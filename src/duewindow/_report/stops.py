"""A plant's stops, as reports see them. They keep time off apart from a breakdown."""

from typing import NamedTuple

import numpy as np

from duewindow._model.calendar import Calendar
from duewindow._model.machines import listed_machines
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._model.shifts import parted_stops
from duewindow._model.spans import NO_SPANS, covered_by, merged
from duewindow._report.text import shorten
from duewindow._report.times import when
from duewindow._types import Floats

ROUNDING = 1e-12  # A setup that reaches into a stop by this share of the time does not.


class Pauses(NamedTuple):
    """One machine's. Each array has a row for each span, in order, and no two of them overlap."""

    stops: Floats
    time_off: Floats


class Stop(NamedTuple):
    begin: float
    end: float
    machine: str

    def text(self, calendar: Calendar | None) -> str:
        begin, end = when(self.begin, calendar, starts=True), when(self.end, calendar)
        return f"{shorten(self.machine)} from {begin} to {end}"


def stops_in(result: Result) -> list[Stop]:
    """List the stops that begin before a plan is done, in order. Time off is not among them."""
    machines, last = listed_machines(result.problem.machines) or (), result.completion.max()
    return sorted(
        Stop(begin, end, machine.name)
        for machine, pauses in zip(machines, pauses_of(result.problem), strict=True)
        for begin, end in pauses.stops[pauses.stops[:, 0] < last].tolist()
    )


def pauses_of(problem: Problem) -> list[Pauses]:
    """Return the pauses of each listed machine."""
    parted = (parted_stops(m, problem.calendar) for m in listed_machines(problem.machines) or ())
    return [Pauses(merged(stops), merged(time_off)) for stops, time_off in parted]


def shared_time_off(problem: Problem) -> Floats:
    """Return the spans in which every listed machine has time off."""
    if not (spans := [own.time_off for own in pauses_of(problem)]):
        return NO_SPANS
    begins, ends = np.vstack(spans).T
    edges = np.unique([begins, ends])
    # From each edge on, as many machines rest as spans have begun and not ended.
    resting = np.sort(begins).searchsorted(edges, "right")
    resting -= np.sort(ends).searchsorted(edges, "right")
    first = np.flatnonzero(resting == len(spans))
    return np.column_stack((edges[first], edges[first + 1]))


def setup_spans(result: Result) -> tuple[Floats, Floats]:
    """Return when each job's setup begins and ends. It ends as the job starts, or before a stop."""
    begin, end = result.start - result.setup, np.array(result.start)
    for k, machine in enumerate(listed_machines(result.problem.machines) or ()):
        own, spans = result.machine == k, merged(machine.stops)
        # Count in the machine's work, in which each stop is one moment.
        worked = result.start[own] - covered_by(spans, result.start[own])
        stops_at = spans[:, 0] - covered_by(spans, spans[:, 0])
        stopped = np.append(0.0, np.diff(spans).cumsum())
        rounding, first = ROUNDING * result.start[own], worked - result.setup[own]
        begin[own] = first + stopped[stops_at.searchsorted(first + rounding, "right")]
        end[own] = worked + stopped[stops_at.searchsorted(worked - rounding)]
    return begin, end
