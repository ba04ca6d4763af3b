"""When a machine stands idle between two jobs. Its setups and its stops are not idle time."""

from typing import NamedTuple

import numpy as np

from duewindow._model.machines import listed_machines
from duewindow._model.result import Result
from duewindow._model.spans import covered_by, merged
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
            own, spans = machine == k, merged(listed.stops)
            length[own] -= covered_by(spans, start[own]) - covered_by(spans, begin[own])
    idle = np.flatnonzero((length > NOISE * start) & (result.machine[ahead] == machine))
    return Idle(idle + 1, begin[idle], end[idle], length[idle])
