"""The one place that picks a solver.

Solvers know nothing of each other. Where one needs another, it is handed that here. Those that
a problem does not need are not imported, so that small solves start quickly.
"""

from collections.abc import Callable

from duewindow._model.problem import Problem
from duewindow._solvers.positions.solver import Positions
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solution, Solver, SumSolver


def pick_solver(problem: Problem) -> Solver:
    """Return the solver for the problem's goal and prices."""
    if problem.goal is None:
        return _for_total_cost(problem)
    return GOAL_SOLVERS[problem.goal._kind](problem)


def _for_total_cost(problem: Problem) -> SumSolver:
    if problem.costs._shared() is not None:
        return Positions(_exact_step)
    from duewindow._solvers.zones.solver import Zones

    return Zones()


def _exact_step(problem: Problem, solution: Solution, limits: Limits) -> Solution:
    from duewindow._solvers.zones.solver import close_gap

    return close_gap(problem, solution, limits)


def _capped(problem: Problem) -> Solver:
    from duewindow._solvers.capped.solver import Capped
    from duewindow._solvers.zones.solver import best_capped_plan, close_capped_gap

    return Capped(_for_total_cost(problem), best_capped_plan, close_capped_gap)


def _worst(problem: Problem) -> Solver:
    from duewindow._solvers.worst.solver import Worst

    return Worst()


GOAL_SOLVERS: dict[str, Callable[[Problem], Solver]] = {
    "budget": _capped,
    "cost-limit": _capped,
    "worst-job": _worst,
    "worst-term": _worst,
}
