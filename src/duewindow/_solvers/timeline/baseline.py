"""What reports compare a plan with: the earliest-due-date order, and each job running first."""

import numpy as np

from duewindow._jit.interpreter import for_jobs
from duewindow._model.jobs import Jobs
from duewindow._model.plant import has_queues, is_plant
from duewindow._model.problem import Problem
from duewindow._solvers.timeline.clocks import real_ends
from duewindow._solvers.timeline.jobs import misses
from duewindow._solvers.timeline.model import timeline_of
from duewindow._solvers.timeline.search.dispatch import dispatched
from duewindow._solvers.timeline.timing.convex import WORK
from duewindow._solvers.timeline.timing.ordered import best_for_route
from duewindow._types import Mask


def due_date_order_cost(problem: Problem) -> float | None:
    """Return that order's least total cost, which is infinite if it misses a deadline.

    There is none to give under another goal, with queues, or where all due dates are equal.
    """
    if problem.goal is not None or not isinstance(problem.jobs, Jobs):
        return None
    if has_queues(problem):
        return None
    line = timeline_of(problem)
    due = line.jobs["due"]
    if due.min() == due.max():
        return None
    with for_jobs(line.n):
        route = dispatched(line, due.argsort(kind="stable"), line.jobs["longest"])
        return best_for_route(line, route, WORK).cost + line.unavoidable


def late_even_if_first(problem: Problem) -> Mask:
    """Mark the jobs that are late even if they run first, on any machine and fully sped up.

    That is ahead of the machine's queue too. The windows must be given.
    """
    line = timeline_of(problem, as_plant=is_plant(problem))
    jobs, plant = line.jobs, line.plant
    if plant is None:
        return misses(jobs, jobs["release"] + jobs["shortest"])[1] > 0
    soonest = np.full(line.n, np.inf)
    for k in np.unique(plant.kinds()).tolist():
        machine, may_run = plant.machines[k], plant.may_run(k)
        setup = plant.setup_time[machine["table"], plant.family[line.n + k], plant.family[: line.n]]
        start = np.maximum(machine["ready"] + setup, plant.dates[machine["clock"]]["release"])
        end = (start + plant.jobs_on(jobs, k)["shortest"])[may_run]
        soonest[may_run] = np.minimum(soonest[may_run], real_ends(plant.clock(k), end))
    return misses(jobs, soonest)[1] > 0
