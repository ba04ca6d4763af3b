"""Check each job's run against the machine of a plant that a result puts it on.

A job takes its time on that machine, less the share that its resource saves. It works for that long
between its start and its completion, and pauses over stops. Its setup fits in before it, after the
machine is ready. A machine's queue runs first, each job as soon as it can, with its set resource.

A machine's *own clock* stands still during its stops, so all of this is plain sums on that clock.
"""

from typing import NamedTuple

import numpy as np

from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._types import Floats, Indices, Mask
from duewindow._verify.dates import ON_EDGE, Dates
from duewindow._verify.jobs import linear
from duewindow._verify.plant.machines import Plant, Station, Stops, setups_between
from duewindow._verify.require import ROUNDING, finite, require

CLOCK_NOISE = 3  # Going to a machine's own clock and back rounds a time so many times more.


class Worked(NamedTuple):
    """The runs on their machines' own clocks. The arrays are by job."""

    begin: Floats  # of the setup
    span: Floats  # of the setup and the job together
    setup_cost: float  # of all


def check_runs(
    problem: Problem, plant: Plant, dates: Dates, result: Result, order: Indices, noise: Floats
) -> Worked:
    """Check all but that runs do not overlap. ``order`` is known to go machine by machine."""
    jobs, n = linear(problem.jobs).jobs, order.size
    resource, time, start, end, machine = (
        np.asarray(getattr(result, field), np.float64)
        for field in ("resource", "time", "start", "completion", "machine")
    )
    require((resource >= 0) & (resource <= jobs.max_resource), "resource is out of bounds")
    is_first = np.append(True, np.diff(machine[order]) != 0)
    before = np.empty(n, np.int64)  # the job ahead on its machine, or else the job itself
    before[order] = np.where(is_first, order, np.roll(order, 1))
    has_one_ahead = before != np.arange(n)

    whole_time, setup, setup_cost, ready, own_start, own_end, leeway = np.empty((7, n))
    is_stopped, soonest = np.empty(n, bool), np.empty(n)  # The last is on the own clock.
    queued, set_resource = np.zeros(n, bool), np.zeros(n)
    for station, own in _jobs_by_station(plant, machine, order):
        require(
            tuple(own[: len(station.queue)].tolist()) == station.queue, "a queue is not run first"
        )
        queued[list(station.queue)] = True
        set_resource[list(station.queue)] = station.queue_resource
        old = [
            plant.family[before[j]] if has_one_ahead[j] else station.family for j in own.tolist()
        ]
        setup[own], setup_cost[own] = setups_between(
            station.setups, old, [plant.family[j] for j in own]
        )
        whole_time[own], stops = station.time[own], station.stops
        ready[own], release = stops.ready, dates.release[own]
        own_start[own], own_end[own] = stops.own(start[own]), stops.own(end[own])
        is_stopped[own] = _breaks_a_stop(stops, start[own], end[own], noise[own])
        free = np.where(has_one_ahead[own], own_end[before[own]], stops.ready)
        soonest[own] = np.maximum(free + setup[own], stops.own(release))
        leeway[own] = _held_back(stops, release, soonest[own] + time[own], end[own], noise[own])

    require(whole_time < np.inf, "a job is on a machine that may not run it")
    saved = np.where(jobs.time > 0, jobs.rate * resource / jobs.time, 0.0)
    follows = np.abs(time - whole_time * (1 - saved)) <= 2 * ROUNDING * whole_time
    require(follows & (time >= 0), "time does not follow from the resource and the machine")
    require(finite("setup", result.setup, (n,)) == setup, "setup is not the one that is needed")
    require(~is_stopped, "a job starts or ends during a stop, or ends in the sliver after one")
    is_done = (np.abs(own_end - own_start - time) <= noise) & (end - start >= -noise)
    require(is_done, "completion is not start plus time and stops")
    require(
        own_start - setup - ready >= -noise, "a job or its setup begins before its machine is ready"
    )
    require(
        ~has_one_ahead | (start - end[before] >= -noise),
        "a job starts before the one ahead of it ends",
    )

    require(~queued | (resource == set_resource), "a queued job is given another resource")
    require(
        ~queued | (own_start - soonest <= noise + leeway), "a queued job does not start at once"
    )
    return Worked(own_start - setup, time + setup, float(setup_cost.sum()))


def _jobs_by_station(
    plant: Plant, machine: Floats, order: Indices
) -> list[tuple[Station, Indices]]:
    if plant.numbers is None:
        return [(plant.stations[0], order)]
    edges = np.searchsorted(machine[order], plant.numbers[1:])
    return list(zip(plant.stations, np.split(order, edges), strict=True))


def _breaks_a_stop(stops: Stops, start: Floats, end: Floats, noise: Floats) -> Mask:
    """Mark the runs that start or end during a stop, or end in the sliver after one."""
    last_ends = np.append(-np.inf, stops.ends)  # by the count of stops that have begun
    starts_inside = start < last_ends[np.searchsorted(stops.begins, start)] - noise
    soonest_end = stops.spells()[np.searchsorted(stops.begins, end), 1]
    breaks: Mask = starts_inside | (end < soonest_end - noise)
    return breaks


def _held_back(
    stops: Stops, release: Floats, prompt_end: Floats, end: Floats, noise: Floats
) -> Floats:
    """Return by how much the sliver after a stop may have held each job back.

    ``prompt_end`` is the own time at which it would end with no delay. A job that could be done as
    the stop begins is not held, or a tiny delay would carry it over the whole stop.
    """
    spell = np.searchsorted(stops.begins, end)
    stop_begin = np.append(0.0, stops.begins)[spell]
    is_past = (prompt_end - stops.own(stop_begin) > ON_EDGE * stop_begin) | (release > stop_begin)
    ends_with_sliver = np.abs(end - stops.spells()[spell, 1]) <= noise
    return np.where(is_past & ends_with_sliver, np.append(0.0, stops.slivers)[spell], 0.0)
