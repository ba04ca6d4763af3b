"""Find a first plan that meets every deadline, where the dispatching rules have found none.

Whether there is one does not depend on any price. So the search works on a simpler problem: all
jobs take their shortest times, and the only cost is the time by which they miss their deadlines.
A plan of cost 0 is what is wanted. Annealing finds most of those quickly. It cannot show that there
is none, so the exact search of `clashes.py` gets a turn before annealing goes on at length.
"""

import itertools
import math
from contextlib import suppress

import numpy as np

from duewindow._errors import DeadlineError, Time
from duewindow._model.jobs import Jobs
from duewindow._model.result import PROVEN
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.timeline.jobs import JOB, misses
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.search import tuning
from duewindow._solvers.timeline.search.clashes import (
    UndecidedError,
    order_within_deadlines,
    route_by_subsets,
)
from duewindow._solvers.timeline.search.dispatch import dispatched
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._solvers.timeline.tuning import FEW_JOBS, FEW_PLANT_JOBS
from duewindow._types import Indices


def route_within_deadlines(line: Timeline, limits: Limits) -> Indices:
    """Return a route that meets the deadlines at the shortest times, or raise ``DeadlineError``."""
    search = LocalSearch(_only_deadlines(line), limits._replace(gap=0.0, report=None))
    deadline, time = line.jobs["deadline"], line.jobs["shortest"]
    for urgency in (deadline, deadline - time):  # the latest end, and the latest start
        search.timed(dispatched(line, urgency.argsort(kind="stable"), time, wait=False))
        if search.cost == 0:
            return search.plan.route

    first_route = search.plan.route
    if line.n > (
        FEW_JOBS if line.plant is None else FEW_PLANT_JOBS
    ):  # For fewer, the exact search is quick, and needs no compiling.
        work = min(tuning.FIRST_DEADLINE_WORK_A_JOB * line.n, tuning.MOST_DEADLINE_WORK)
        search.descend(search.plan, work)
        search.anneal([search.plan], work)
        if search.cost == 0:
            return search.plan.route
    with suppress(UndecidedError):
        order = order_within_deadlines(line, limits)
        if line.plant is None:  # Otherwise that order is only one for the relaxation.
            return dispatched(line, order, time)
    if line.plant is not None and line.n <= FEW_PLANT_JOBS:
        return route_by_subsets(_at_full_speed(line))

    route, miss = _break_out(search, first_route)
    if miss > 0:
        remedy = "time" if limits.out_of_time() else "effort"
        raise DeadlineError(
            "no plan was found that meets every deadline, though one may exist; the nearest "
            "misses them by ",
            Time(float(f"{miss:.6g}"), "length"),
            f" in all; allow more {remedy}, or make some deadlines due dates",
        )
    return route


def _break_out(search: LocalSearch, first_route: Indices) -> tuple[Indices, float]:
    """Search on, while the jobs that stay late grow dearer. Return the nearest route and its miss.

    This is Morris's breakout method. Plain annealing settles for a few jobs that are just late,
    since any cure makes others later. With a rising price on those few, it moves on. The fault may
    also lie far from them, so now and then the search starts again from ``first_route``.
    """
    jobs, limits = search.line.jobs, search.limits
    work = max(tuning.BREAKOUT_WORK_A_JOB * search.line.n, tuning.LEAST_BREAKOUT_WORK)
    nearest, least_miss, last_gain_at = search.plan.route, search.cost, search.work
    for turn in itertools.count(1):
        lateness = misses(jobs, search.plan.completion)[1]
        if lateness.sum() < least_miss * (1 - PROVEN):
            nearest, least_miss, last_gain_at = search.plan.route, lateness.sum(), search.work
        is_near = least_miss < jobs["longest"].mean()
        patience = (tuning.NEAR_PATIENCE if is_near else tuning.FAR_PATIENCE) * max(
            limits.effort, 1
        )
        if least_miss == 0 or limits.out_of_time() or search.work - last_gain_at > patience:
            break

        jobs["gamma"] = 1 + tuning.BREAKOUT_MEMORY * (jobs["gamma"] - 1) + (lateness > 0)
        search.cost = math.inf  # The prices have changed.
        plan = search.timed(search.plan.route if turn % tuning.BREAKOUT_TURNS else first_route)
        search.anneal([plan, plan], work, tuning.BREAKOUT_HEAT)
    return nearest, least_miss


def _at_full_speed(line: Timeline) -> Timeline:
    """Return the problem in which all jobs take their shortest times, and nothing has a price."""
    jobs = np.zeros(line.n, JOB)
    jobs["shortest"] = jobs["longest"] = line.jobs["shortest"]
    jobs["release"], jobs["deadline"] = line.jobs["release"], line.jobs["deadline"]
    jobs["due"] = math.inf
    if (plant := line.plant) is not None:
        plant = plant.with_shares(plant.compression["shortest"] / plant.compression["normal"])
        free = np.zeros(plant.setup_cost.shape)
        plant = plant._replace(setup_cost=free, has_setup_costs=False).with_dates(jobs)
    source = Jobs(jobs["longest"], name=line.source.name)  # with no resources to pay for
    return line._replace(source=source, jobs=jobs, makespan=0.0, unavoidable=0.0, plant=plant)


def _only_deadlines(line: Timeline) -> Timeline:
    """Return the problem whose cost is the total time by which jobs miss their deadlines."""
    line = _at_full_speed(line)
    jobs = line.jobs
    jobs["due"] = jobs["deadline"]
    jobs["gamma"] = 1.0
    jobs["deadline"] = math.inf
    return line._replace(plant=line.plant and line.plant.with_dates(jobs))
