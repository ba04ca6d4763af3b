"""Describe one machine to the exact timing, whether or not it is part of a plant."""

import numpy as np

from duewindow._solvers.timeline.clocks import NO_STOPS
from duewindow._solvers.timeline.jobs import Table
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.timing.piecewise import COLUMNS, TIME, Workplace
from duewindow._types import Floats, Indices


def workplace(line: Timeline, machine: int, own: Indices) -> tuple[Workplace, Floats]:
    """Return a machine with some jobs, numbered by their places in ``own``, and its first function.

    That function is 0 from the machine's ready time on. Only these jobs' families are kept.
    """
    plant, ready = line.plant, np.zeros((1, COLUMNS))
    if plant is None:
        none = np.zeros((2, 1))
        return Workplace(line.jobs[own], NO_STOPS, np.zeros(own.size, np.int64), none, none), ready
    record = plant.machines[machine]
    ready[0, TIME] = record["ready"]
    some = plant._replace(compression=plant.compression[own])
    jobs: Table = some.with_times(line.jobs[own], plant.time[record["row"], own])
    family, time, cost = plant.setups_among(machine, own)
    return Workplace(jobs, plant.clock(machine), family, time, cost), ready
