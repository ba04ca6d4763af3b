"""When a machine stands idle between two jobs. Its setups and its stops are not idle time."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from duewindow._model.machines import listed_machines
from duewindow._model.result import Result
from duewindow._types import Floats, Indices

NOISE = 1e-14  # A pause of this share of the time at which it ends is only rounding.


class Idle(NamedTuple):
    """Every array is by stretch."""

    position: Indices  # of the job that follows
    begin: Floats
    end: Floats  # when that job's setup begins, unless the setup pauses over a stop
    length: Floats  # without the stops


def idle_stretches(result: Result) -> Idle:
    ahead, behind = result.sequence[:-1], result.sequence[1:]
    begin, start = result.completion[ahead], result.start[behind]
    end, machine = start - result.setup[behind], result.machine[behind]
    length = end - begin
    for k, listed in enumerate(listed_machines(result.problem.machines) or ()):
        if listed.stops:
            own = machine == k
            length[own] -= _time_stopped(listed.stops, begin[own], start[own])
    idle = np.flatnonzero((length > NOISE * start) & (result.machine[ahead] == machine))
    return Idle(idle + 1, begin[idle], end[idle], length[idle])


def _time_stopped(stops: Iterable[tuple[float, float]], since: Floats, until: Floats) -> Floats:
    """Return how long a machine is stopped between pairs of times. Its stops may overlap."""
    begins, ends = np.array(sorted(stops)).clip(min=0.0).T
    # Let each stop begin where those before it are over. The time stopped is then a polyline.
    ends = np.maximum.accumulate(ends)
    begins = np.maximum(begins, np.append(0.0, ends[:-1]))
    edges = np.column_stack((begins, ends)).ravel()
    stopped = np.append(0.0, (ends - begins).cumsum()).repeat(2)[1:-1]
    between: Floats = np.interp(until, edges, stopped) - np.interp(since, edges, stopped)
    return between
