"""What the earliest-due-date order would cost, for reports to compare with."""

import numpy as np

from duewindow._model.jobs import Jobs
from duewindow._model.machines import own_machines
from duewindow._model.problem import Problem
from duewindow._solvers.timeline.model import timeline_of
from duewindow._solvers.timeline.search.dispatch import dispatched, route_of
from duewindow._solvers.timeline.timing.convex import WORK
from duewindow._solvers.timeline.timing.ordered import best_for_route


def due_date_order_cost(problem: Problem) -> float | None:
    """Return that order's least total cost, which is infinite if it misses a deadline.

    There is none to give under another goal, or where the dates do not settle an order.
    """
    if problem.goal is not None or not isinstance(problem.jobs, Jobs):
        return None
    line = timeline_of(problem.replace(machines=1))
    jobs, own = line.jobs, own_machines(problem.machines)
    if jobs["due"].min() == jobs["due"].max():
        return None
    order = jobs["due"].argsort(kind="stable")
    if own is None:
        line = line._replace(machines=min(problem.machines, line.n))
        route = dispatched(line, order, jobs["longest"])
    else:
        used, machine = np.unique(own[order], return_inverse=True)
        line = line._replace(machines=used.size)
        route = route_of(line, order, machine)
    return best_for_route(line, route, WORK).cost + line.unavoidable
