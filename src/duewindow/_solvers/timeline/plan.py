"""A plan on the timeline: a route, and each job's time and end.

A *route* lists the jobs machine by machine, with ``NEXT_MACHINE`` after each machine's. Whatever
step has timed it, :func:`make_plan` mends the rounding in that timing and prices it anew. So every
plan is free of overlaps, and all plans are priced alike.

In a plant, starts and ends are on each machine's own clock, and only ``completion`` is a real time.
"""

import math
from dataclasses import dataclass

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._model.machines import own_machines
from duewindow._model.plant import has_setup_costs
from duewindow._model.problem import Problem
from duewindow._model.windows import CommonWindow
from duewindow._solvers.shared.routes import NEXT_MACHINE, jobs_and_machines
from duewindow._solvers.shared.solver import Schedule
from duewindow._solvers.shared.sums import add
from duewindow._solvers.shared.total import Candidate
from duewindow._solvers.timeline import clocks
from duewindow._solvers.timeline.jobs import FORGIVEN, Table, misses, timing_costs
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plant import Plant, Routed, routed
from duewindow._types import Floats, Indices


@dataclass(eq=False)
class TimelinePlan(Candidate):
    """Its cost is infinite if a job misses its deadline."""

    line: Timeline
    start: Floats
    end: Floats
    completion: Floats
    setup: Floats | None = None  # by job, in a plant
    setup_cost: float = 0.0  # of all. It is a part of the timing cost.

    @property
    def setup_time(self) -> float:
        return 0.0 if self.setup is None else float(self.setup.sum())

    @property
    def route(self) -> Indices:
        return self.sequence

    def noise(self) -> float:
        """Each end may be off by a few times `FORGIVEN`, at the steepest price that it can meet."""
        moved = self.line.steepness * float(self.completion.max())
        return 4 * FORGIVEN * (moved + self.line.unavoidable + self.spend)

    def schedule(self, problem: Problem) -> Schedule:
        jobs, rule, n = self.line.jobs, problem.window, self.line.n
        window_start: float | Floats | None = None
        window_end: float | Floats | None = None
        start = size = 0.0  # of a common window, which alone has prices
        if isinstance(rule, CommonWindow):
            start, size = rule.start or 0.0, rule.size or 0.0
            window_start, window_end = start, start + size
        elif rule is not None:
            window_start, window_end = jobs["opens"].copy(), jobs["due"].copy()
        earliness, tardiness = misses(jobs, self.completion)
        sequence, machine = jobs_and_machines(self.route)
        starts = self.start if self.line.plant is None else self._real_starts(machine)
        if (own := own_machines(problem.machines)) is not None:
            machine = own
        return Schedule(
            sequence=sequence,
            resource=self.resource,
            time=self.time,
            start=starts,
            completion=self.completion,
            earliness=earliness,
            tardiness=tardiness,
            window_start=window_start,
            window_end=window_end,
            total_start=n * start,
            total_size=n * size,
            spend=self.spend,
            machine=machine,
            setup=self.setup,
            setup_cost=self.setup_cost if has_setup_costs(problem) else None,
        )

    def _real_starts(self, machine: Indices) -> Floats:
        assert self.line.plant is not None
        starts = np.empty(self.line.n)
        for clock, keeps_it in self.line.plant.clocks():
            on = keeps_it[machine]
            starts[on] = clocks.real_starts(clock, self.start[on])
        # A job of no time may lie right before a stop.
        np.minimum(starts, self.completion, out=starts)
        np.maximum(starts, self.line.jobs["release"], out=starts)
        return starts


def make_plan(line: Timeline, route: Indices, time: Floats, end: Floats) -> TimelinePlan:
    """Price a timing, once the rounding in its ends is mended."""
    source, setup, setup_cost = line.source, None, 0.0
    if line.plant is None:
        jobs = line.jobs
        time = time.clip(jobs["shortest"], jobs["longest"])
        start, end = np.empty(line.n), end.copy()
        _lay_out(jobs, route, time, start, end, line.drift)
        completion = end
        saved = source.time - time
    else:
        on = routed(line.plant, line.jobs, route)
        jobs, setup, setup_cost = on.bare, on.setup, on.setup_cost
        time = time.clip(jobs["shortest"], jobs["longest"])
        start, end, completion = _lay_out_in_plant(line.plant, on, route, time, end, line.drift)
        saved = jobs["longest"] - time
        # Restate what is saved on its machine as the same share of the job's normal time.
        np.divide(saved * source.time, jobs["longest"], out=saved, where=saved > 0)

    resource = np.divide(saved, source.rate, out=np.zeros(line.n), where=saved > 0)
    is_shortest = (time == jobs["shortest"]) & (time < jobs["longest"])
    resource = np.where(is_shortest, source.max_resource, np.minimum(resource, source.max_resource))
    spend = float((source.resource_cost * resource).sum())

    cost = float(timing_costs(jobs, completion).sum()) + setup_cost
    cost += line.makespan * max(float(completion.max()) - line.least_makespan, 0.0)
    if (completion - jobs["deadline"] > FORGIVEN * completion).any():
        cost = math.inf
    priced = route, resource, time, spend, max(cost, 0.0), line.unavoidable
    return TimelinePlan(*priced, line, start, end, completion, setup, setup_cost)


def plan_as_given(
    line: Timeline, route: Indices, resource: Floats, completion: Floats
) -> TimelinePlan:
    """Price a route with these resources and real ends. Jobs that do not fit those give way."""
    fixed = line.with_resource(resource)
    time, end = fixed.jobs["longest"], completion
    if fixed.plant is not None:
        machine = jobs_and_machines(route)[1]
        time = fixed.plant.jobs_on(fixed.jobs, machine)["longest"]
        end = fixed.plant.on_own_clocks(completion, machine)
    return make_plan(line, route, time, end)


def _lay_out_in_plant(
    plant: Plant, on: Routed, route: Indices, time: Floats, wished: Floats, drift: float
) -> tuple[Floats, Floats, Floats]:
    """Return each job's start and end on its machine's clock, and its real end.

    A job may not end in the sliver after a stop. Nor may one of no time end before a stop in which
    it is released. Such a job is held back, and the jobs are laid out again. Jobs only move
    later, so that comes to an end.
    """
    jobs, wished = on.jobs, np.array(wished)
    start, completion, span = np.empty(plant.n), np.empty(plant.n), time + on.setup
    by_clock = [(clock, np.flatnonzero(keeps_it[on.machine])) for clock, keeps_it in plant.clocks()]
    for clock, own in by_clock:  # A wish that runs into a stop only by rounding ends before it.
        spell = clocks.spells_of_ends(clock, wished[own] * (1 - drift))
        wished[own] = np.minimum(wished[own], clock[spell, clocks.OWN_UNTIL])
    while True:
        end = wished.copy()
        _lay_out(jobs, route, span, start, end, drift)
        soonest = np.zeros(plant.n)  # the ends of those that are held back
        for clock, own in by_clock:
            real = clocks.real_ends(clock, end[own])
            completion[own] = real
            during = clock[clocks.spells_of_ends(clock, end[own])]
            is_in_sliver = during[:, clocks.SOONEST] - real > 2 * clocks.ON_STOP * real
            soonest[own] = np.where(
                is_in_sliver, during[:, clocks.SOONEST] - during[:, clocks.OFFSET], 0
            )
            is_unreleased = on.bare["release"][own] > during[:, clocks.UNTIL]
            soonest[own[is_unreleased]] = clocks.after_next_stop(clock, end[own[is_unreleased]])
        if not soonest.any():
            return start + on.setup, end, completion
        jobs["release"] = np.maximum(jobs["release"], soonest - span)


@lean_kernel
def _lay_out(
    jobs: Table, route: Indices, time: Floats, start: Floats, end: Floats, drift: float
) -> None:
    """Turn wished ends into exact ones, in place, and fill ``start``.

    The wishes may be off by the share ``drift``, which could cost a job a lump sum or its deadline.
    A backward pass pulls each job to its deadline, to a due date that it only just misses, and out
    of its successor's way. A forward pass then starts each job as soon as it can, unless it wishes
    to end clearly later, or would only just miss its window's opening.

    Times are compensated sums: the true value is ``latest + error``, or ``now + error``.
    """
    latest, error = np.inf, 0.0
    for i in range(route.size - 1, -1, -1):
        j = route[i]
        if j == NEXT_MACHINE:
            latest, error = np.inf, 0.0
            continue
        own = min(end[j], jobs[j].deadline)
        if own - jobs[j].due <= drift * own:
            own = min(own, jobs[j].due)
        if own < latest + error:
            latest, error = own, 0.0
        end[j] = latest + error
        latest, error = add(latest, error, -time[j])
    now, error = 0.0, 0.0
    for j in route:
        if j == NEXT_MACHINE:
            now, error = 0.0, 0.0
            continue
        job, wanted = jobs[j], end[j]
        if job.release > now + error:
            now, error = job.release, 0.0
        start[j] = now + error
        now, error = add(now, error, time[j])
        wants_window = job.opens - wanted <= drift * wanted
        turns_early = wants_window and job.opens - (now + error) > FORGIVEN * now
        if turns_early or wanted - now > drift * wanted:  # The machine waits.
            now = max(wanted, job.opens) if turns_early else wanted
            error = 0.0
            start[j] = max(now - time[j], start[j])
        end[j] = now + error
