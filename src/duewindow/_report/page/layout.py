"""Where a Gantt chart puts things, in working time. The page and the picture share this."""

from typing import NamedTuple

import numpy as np

from duewindow._model.calendar import due_moments, unit_seconds
from duewindow._model.machines import listed_machines, machine_labels, uses_machines
from duewindow._model.punctuality import TIMING, shown_timing
from duewindow._model.result import Result
from duewindow._model.spans import merged
from duewindow._model.windows import DueDates
from duewindow._report.schedule import hard_dates, machine_ranks
from duewindow._report.stops import Pauses, pauses_of
from duewindow._report.text import short_labels
from duewindow._types import Floats, Indices

MAX_LANES, MAX_LANE_NAME, SLICES = 40, 28, 120


class Lanes(NamedTuple):
    of_job: Indices
    names: list[str]
    machine: Indices  # by lane: its machine, or the first of them
    size: int  # the most machines that share a lane


class Bars(NamedTuple):
    """Rectangles, with their kind of timing. Lane i reaches from i down to i + 1."""

    left: Floats
    right: Floats
    top: Floats
    bottom: Floats
    kind: Indices

    def squeezed(self, top: float, bottom: float) -> "Bars":
        """Keep to this part of each lane."""
        lane = np.floor((self.top + self.bottom) / 2)
        upper, lower = (lane + top + (bottom - top) * (y - lane) for y in (self.top, self.bottom))
        return self._replace(top=upper, bottom=lower)


def timing_labels(result: Result) -> dict[int, str]:
    """Name and count each kind of timing that occurs."""
    words = ["jobs"] * len(TIMING) if result.window_start is None else TIMING
    counts = np.bincount(shown_timing(result))
    return {kind: f"{words[kind]} ({count:,})" for kind, count in enumerate(counts) if count}


def job_marks(result: Result) -> dict[str, Floats]:
    """Return each job's given dates, with NaN for none."""
    problem = result.problem
    due = result.window_end if isinstance(problem.window, DueDates) else None
    hard = hard_dates(result)
    given = {"release": hard.get("release"), "due": due, "deadline": hard.get("deadline")}
    marks = {k: np.where(np.isfinite(v), v, np.nan) for k, v in given.items() if v is not None}
    if (calendar := problem.calendar) and due_moments(calendar, 0.0) < calendar.start:
        # What is due at time 0 was due before the break that precedes the start, so it goes there.
        second = 1 / unit_seconds(calendar.unit, calendar.hours)
        for name in marks.keys() & {"due", "deadline"}:
            marks[name] = np.where(marks[name] == 0, -second, marks[name])
    return {name: times for name, times in marks.items() if not np.isnan(times).all()}


def lanes(result: Result, most: int) -> Lanes:
    """Give the machines lanes, in natural order. Beyond ``most``, machines share lanes.

    A machine that is described has a lane even if it has no job, so that its stops show.
    """
    if not uses_machines(machines := result.problem.machines):
        return Lanes(result.machine, [""], np.zeros(1, np.int64), 1)
    shown = np.unique(result.machine)
    if (listed := listed_machines(machines)) and len(listed) <= min(most, MAX_LANES):
        shown = np.arange(len(listed))
    rank = machine_ranks(result, shown)
    ordered, size = shown[rank.argsort()], -(-shown.size // most)
    last = np.minimum(np.arange(0, shown.size, size) + size, shown.size) - 1
    ends = machine_labels(machines, np.append(ordered[::size], ordered[last]))
    names = short_labels(ends, MAX_LANE_NAME)
    pairs = zip(names[: last.size], names[last.size :], strict=True)
    of_job = rank[shown.searchsorted(result.machine)] // size
    return Lanes(of_job, [a if a == b else f"{a} to {b}" for a, b in pairs], ordered[::size], size)


def lane_pauses(result: Result, lanes: Lanes, first: float, last: float) -> list[Pauses]:
    """Return each lane's stops and time off between two times, unless machines share lanes."""
    if lanes.size > 1 or not (pauses := pauses_of(result.problem)):
        return []
    return [
        Pauses(*(merged(spans.clip(first, last)) for spans in pauses[k]))
        for k in lanes.machine.tolist()
    ]


def job_bars(result: Result, lane: Indices) -> Bars:
    """Give each job a bar, in the order of the input."""
    top = lane.astype(np.float64)
    return Bars(result.start, result.completion, top, top + 1, shown_timing(result))


def load_bars(result: Result, lane: Indices) -> Bars:
    """Slice the time, and stack the shares of each lane's capacity that each kind of job takes."""
    first, last = result.start.min(), result.completion.max()
    width = (last - first) / SLICES or 1.0
    shape = (lane.max() + 1, len(TIMING), SLICES + 1)
    row = (lane * len(TIMING) + shown_timing(result)) * (SLICES + 1)
    busy = np.zeros(shape)
    for times, sign in ((result.start, 1), (result.completion, -1)):
        # A start fills the rest of its slice and all later ones. A completion takes that back.
        part, whole = np.modf((times - first) / width)
        cell = row + whole.astype(np.int64)
        busy += sign * np.bincount(cell, minlength=busy.size).reshape(shape).cumsum(axis=2)
        busy -= sign * np.bincount(cell, part, busy.size).reshape(shape)
    machines = np.bincount(lane[np.unique(result.machine, return_index=True)[1]])
    busy /= machines.clip(min=1)[:, None, None]
    at, kind, column = cells = np.nonzero(busy > 1e-6)
    top, left = at + 1 - busy.cumsum(axis=1)[cells], first + column * width
    return Bars(left, np.minimum(left + width, last), top, top + busy[cells], kind)
