"""What the earliest-due-date order would cost, for reports to compare with."""

from duewindow._jit.interpreter import for_jobs
from duewindow._model.jobs import Jobs
from duewindow._model.machines import listed_machines
from duewindow._model.problem import Problem
from duewindow._solvers.timeline.model import timeline_of
from duewindow._solvers.timeline.search.dispatch import dispatched
from duewindow._solvers.timeline.timing.convex import WORK
from duewindow._solvers.timeline.timing.ordered import best_for_route


def due_date_order_cost(problem: Problem) -> float | None:
    """Return that order's least total cost, which is infinite if it misses a deadline.

    There is none to give under another goal, with queues, or where all due dates are equal.
    """
    if problem.goal is not None or not isinstance(problem.jobs, Jobs):
        return None
    if any(machine.queue for machine in listed_machines(problem.machines) or ()):
        return None
    line = timeline_of(problem)
    due = line.jobs["due"]
    if due.min() == due.max():
        return None
    with for_jobs(line.n):
        route = dispatched(line, due.argsort(kind="stable"), line.jobs["longest"])
        return best_for_route(line, route, WORK).cost + line.unavoidable
