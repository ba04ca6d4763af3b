"""What a plant's queues leave to plan, which is all that a bound is about.

The queues run in one way only, so their cost is unavoidable. They leave the other jobs, on machines
that are ready later and set up for other families. The schedule has been checked by now, so the
queues' ends are read from it.

The *relaxation* gives each of those jobs its least time on any machine, and releases it no sooner
than a machine for it is ready. On identical machines with no setups or stops, it costs no more.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._types import Floats, Indices
from duewindow._verify.dates import Dates, costs_at, least_costs_alone
from duewindow._verify.plant.machines import Plant, Station, Stops, setups_between


class Rest(NamedTuple):
    """Its arrays are by the places of the jobs in ``jobs``."""

    jobs: Indices  # those in no queue
    normal: Dates  # with their normal times
    relaxed: Dates
    machines: list[Station]  # one entry for each. Those that are alike share one object.
    family: list[object]
    spent: float  # on the resources of the queued jobs

    def kinds(self) -> list[tuple[Station, int]]:
        """Return one machine of each kind, and their count."""
        counts = Counter(map(id, self.machines))
        return [(s, counts[key]) for key, s in {id(s): s for s in self.machines}.items()]

    def on(self, station: Station, fee: Floats) -> tuple[Dates, Floats]:
        """Return the jobs with their times on a machine, and their fees for a time unit there."""
        dates = _with_times(self.relaxed, self.normal, station.time)
        return dates, _fees(self.normal, fee, station.time)

    def relaxed_fees(self, fee: Floats) -> Floats:
        """``fee`` is by job of the whole problem."""
        return _fees(self.normal, fee[self.jobs], self.relaxed.longest)

    def setups_on(self, station: Station, jobs: Indices) -> tuple[Indices, Floats, Floats]:
        """Number some jobs' families as they first appear. Return those, and the setups' matrices.

        The matrices hold times and costs, from and to. Their last row is for a machine's first job.
        """
        numbers: dict[object, int] = {}
        family = [numbers.setdefault(self.family[j], len(numbers)) for j in jobs.tolist()]
        old = [name for name in (*numbers, station.family) for _ in numbers]
        time, cost = setups_between(station.setups, old, list(numbers) * (len(numbers) + 1))
        shape = len(numbers) + 1, len(numbers)
        return np.array(family), time.reshape(shape), cost.reshape(shape)


def rest_of(problem: Problem, plant: Plant, dates: Dates, result: Result) -> Rest:
    """``dates`` are those of all jobs, with their normal times."""
    end = np.asarray(result.completion, np.float64)
    queued = np.array([j for station in plant.stations for j in station.queue], np.int64)
    jobs = np.setdiff1d(np.arange(end.size), queued)
    settled = float(_queued_costs(dates.only(queued), result, queued).sum())

    kinds: dict[object, Station] = {}
    machines = []
    ready = np.full(jobs.size, np.inf)
    for station in plant.stations:
        stops, family = station.stops, station.family
        if station.queue:
            families = [plant.family[j] for j in station.queue]
            settled += float(
                setups_between(station.setups, [family, *families[:-1]], families)[1].sum()
            )
            stops = Stops(zip(stops.begins, stops.ends, strict=True), end[station.queue[-1]])
            family = families[-1]
        time = station.time[jobs]
        traits = time.tobytes(), stops.spells().tobytes(), stops.ready, id(station.setups), family
        machines.append(kinds.setdefault(traits, Station(time, stops, station.setups, family)))
        ready[time < np.inf] = np.minimum(ready[time < np.inf], stops.ready)
    if plant.numbers is None:
        machines *= plant.usable

    normal = dates.only(jobs)
    relaxed = _with_times(normal, normal, np.min([kind.time for kind in kinds.values()], axis=0))
    relaxed = relaxed._replace(
        release=np.maximum(normal.release, ready),
        machines=len(machines),
        last_queued_end=float(end[queued].max(initial=0.0)),
    )
    floor = least_costs_alone(relaxed)
    unavoidable = settled + float(floor.sum()) + dates.theta * relaxed.soonest_finish
    costs = problem.costs
    if costs.window_start or costs.window_end or costs.window_size:
        windows = costs.window_start * dates.opens + costs.window_end * dates.due
        unavoidable += float((windows + costs.window_size * (dates.due - dates.opens)).sum())
    resource = np.asarray(result.resource, np.float64)
    spent = float(problem.jobs.resource_cost[queued] @ resource[queued])
    if problem.goal is None:  # A cap keeps the resources apart from the other costs.
        unavoidable += spent
    relaxed = relaxed._replace(floor=floor, unavoidable=unavoidable)
    return Rest(jobs, normal, relaxed, machines, [plant.family[j] for j in jobs.tolist()], spent)


def _queued_costs(dates: Dates, result: Result, queued: Indices) -> Floats:
    return costs_at(dates, np.asarray(result.completion, np.float64)[queued])


def _with_times(dates: Dates, normal: Dates, time: Floats) -> Dates:
    """Give the jobs these longest times. Each can still save the same share of its time."""
    is_rigid = (normal.shortest == normal.longest) | (time == np.inf)
    shortest = np.minimum(time * normal.shortest / normal.longest, time)
    return dates._replace(longest=time, shortest=np.where(is_rigid, time, shortest))


def _fees(normal: Dates, fee: Floats, time: Floats) -> Floats:
    """A share of a job's time costs the same to save on every machine."""
    return np.where(time > 0, fee * normal.longest / time, 0.0)
