"""Read a plant's machines and setups from the problem, without the help of the model or a solver.

A machine works from its ready time on, except during its stops. Its *own clock* shows the real time
less the time that it has been stopped since it was ready. Work that is done as a stop begins ends
then. No job ends within the *sliver* that follows a stop, since a job that would like to end just
after one would otherwise have no best end.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from duewindow._model.machines import Machine
from duewindow._model.problem import Problem
from duewindow._model.setups import Setups
from duewindow._types import Floats, Indices
from duewindow._verify.dates import ON_EDGE, Dates
from duewindow._verify.jobs import linear
from duewindow._verify.problems import given_machines, has_list_of_machines, has_own_machines

SLIVER = 1e-6  # of a time unit, or of the stop if that is shorter
LEAST_SLIVER = 2.0**-44  # of the time at which the stop ends


class Stops:
    """One machine's stops, joined where they touch. One that is under way delays ``ready``."""

    def __init__(self, stops: Iterable[tuple[float, float]], ready: float) -> None:
        joined: list[list[float]] = []
        for begin, end in sorted(stop for stop in stops if stop[0] < stop[1]):
            if joined and begin <= joined[-1][1]:
                joined[-1][1] = max(joined[-1][1], end)
            else:
                joined.append([begin, end])
        self.ready = max(ready, 0.0)
        while joined and (joined[0][0] < self.ready or joined[0][0] <= 0):
            self.ready = max(self.ready, joined.pop(0)[1])
        self.begins, self.ends = np.array(joined).reshape(-1, 2).T
        lengths = self.ends - self.begins
        # By the count of stops that have passed.
        self.stopped = np.append(0.0, lengths.cumsum(dtype=np.longdouble)).astype(np.float64)
        self.slivers = np.maximum(SLIVER * lengths.clip(max=1.0), LEAST_SLIVER * self.ends)

    def own(self, real: Any) -> Floats:
        passed = np.searchsorted(self.ends, real, side="right")
        next_begin = np.append(self.begins, np.inf)[passed]
        own: Floats = np.minimum(real, next_begin) - self.stopped[passed]
        return own

    def latest_own(self, real: float) -> float:
        """Return an own time that no work passes which `real_ends` puts at or before a real one."""
        return float(self.own(real)) + (4 * ON_EDGE * real if self.begins.size else 0.0)

    def real_ends(self, own: Floats) -> Floats:
        passed = np.searchsorted(self.begins - self.stopped[:-1] + 2 * ON_EDGE * self.begins, own)
        next_begin = np.append(self.begins, np.inf)[passed]
        real: Floats = np.minimum(own + self.stopped[passed], next_begin)
        return real

    def spells(self) -> Floats:
        """Return a row for each time between stops.

        It holds when that begins, the first time at which a job may end in it, when it ends, and
        the time stopped before it.
        """
        ends = np.append(self.begins, np.inf)
        soonest = np.minimum(np.append(0.0, self.ends + self.slivers), ends)
        return np.column_stack((np.append(0.0, self.ends), soonest, ends, self.stopped))


class Station(NamedTuple):
    """One machine, or several that are alike."""

    time: Floats  # by job, with no resource; infinite where the job may not run
    stops: Stops
    setups: Setups | None
    family: Any  # the one that it is set up for, or None
    queue: tuple[int, ...] = ()
    queue_resource: tuple[float, ...] = ()  # by place in the queue


class Plant(NamedTuple):
    stations: list[Station]
    numbers: Indices | None  # each station's machine; None if the one station stands for all
    usable: int  # the count of machines that can be used
    family: list[Any]  # by job

    @property
    def has_setup_costs(self) -> bool:
        tables = {id(s.setups): s.setups.cost for s in self.stations if s.setups is not None}
        return any(_largest(table) > 0 for table in tables.values())

    def horizon(self, dates: Dates) -> float:
        """Return a time that no sensible plan passes, even if one machine does everything."""
        last_wait = max(dates.horizon, *(station.stops.ready for station in self.stations))
        work = 0.0
        for station in self.stations:
            setups = station.setups
            setup = 0.0 if setups is None else max(_largest(setups.time), _largest(setups.first))
            times = station.time[station.time < math.inf]
            work = max(work, float((times + setup).sum() + station.stops.stopped[-1]))
        return last_wait + work


def plant_of(problem: Problem) -> Plant:
    normal, given = linear(problem.jobs).longest, problem.machines
    plain = Station(normal, Stops([], 0.0), problem.setups, None)
    numbers: Indices | None = None
    if has_list_of_machines(problem):
        assert isinstance(given, tuple)
        stations = [_station(machine, plain) for machine in given if isinstance(machine, Machine)]
        numbers = np.arange(len(stations))
    elif has_own_machines(problem):
        own = given_machines(problem)
        numbers = np.unique(own)
        stations = [plain._replace(time=np.where(own == k, normal, np.inf)) for k in numbers]
    else:
        stations = [plain]
    count = min(given, normal.size) if isinstance(given, int) else len(stations)
    return Plant(stations, numbers, count, _families(problem, stations))


def _station(machine: Machine, plain: Station) -> Station:
    return Station(
        time=plain.time / machine.speed if machine.time is None else machine.time,
        stops=Stops(machine.stops, machine.ready),
        setups=plain.setups if machine.setups is None else machine.setups,
        family=machine.family,
        queue=machine.queue,
        queue_resource=machine.queue_resource or (0.0,) * len(machine.queue),
    )


def _families(problem: Problem, stations: list[Station]) -> list[Any]:
    """Without a column of families, each job is its own: by name if the setups use text."""
    n = len(problem.jobs)
    setups = {id(station.setups): station.setups for station in stations if station.setups}
    if not setups:
        return [0] * n
    if problem.family is not None:
        return (
            list(problem.family) if isinstance(problem.family, tuple) else problem.family.tolist()
        )
    mentioned = [station.family for station in stations]
    for table in (table for s in setups.values() for table in (s.time, s.cost, s.first)):
        for key in table if isinstance(table, dict) else ():
            mentioned += key if isinstance(key, tuple) else [key]
    uses_text = str in map(type, mentioned)
    return list(problem.jobs.name) if uses_text and problem.jobs.name else list(range(n))


def _largest(table: Any) -> float:
    return float(np.max(list(table.values()) if isinstance(table, dict) else table, initial=0.0))


def setups_between(setups: Setups | None, old: list[Any], new: list[Any]) -> tuple[Floats, Floats]:
    """Return the times and the costs of some changes. An old family of None is no family."""
    if setups is None:
        return np.zeros(len(new)), np.zeros(len(new))
    is_first = np.array([family is None for family in old], bool)
    known = [b if a is None else a for a, b in zip(old, new, strict=True)]
    time, cost = _entries(setups.time, known, new), _entries(setups.cost, known, new)
    if isinstance(first := setups.first, dict):
        by_text = {str(family): value for family, value in first.items()}
        first = np.array([by_text.get(str(family), 0.0) for family in new])
    elif isinstance(first, np.ndarray):
        first = first[new]
    return np.where(is_first, first, time), np.where(is_first, 0.0, cost)


def _entries(table: Any, old: list[Any], new: list[Any]) -> Floats:
    """Look changes up in one number, a matrix or a mapping. Families match by their text."""
    if isinstance(table, np.ndarray):
        return np.array(table[list(map(int, old)), list(map(int, new))])
    pairs, by_new, default = {}, {}, table
    if isinstance(table, dict):
        default = 0.0  # A problem that lacks a time which it needs cannot be made.
        for key, value in table.items():
            if isinstance(key, tuple):
                pairs[str(key[0]), str(key[1])] = value
            else:
                by_new[str(key)] = value
    changes = zip(map(str, old), map(str, new), strict=True)
    return np.array(
        [pairs.get((a, b), 0.0 if a == b else by_new.get(b, default)) for a, b in changes]
    )
