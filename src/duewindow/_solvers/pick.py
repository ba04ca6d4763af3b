"""The one place that picks a solver."""

from duewindow._model.problem import Problem
from duewindow._solvers.positions.solver import Positions
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solution, Solver
from duewindow._solvers.worst.solver import Worst

# By kind of goal.
GOAL_SOLVERS: dict[str, Solver] = {
    "worst-job": Worst(),
    "worst-term": Worst(),
}


def pick_solver(problem: Problem) -> Solver:
    """Return the solver for the problem's goal and prices."""
    if problem.goal is not None:
        return GOAL_SOLVERS[problem.goal._kind]
    return Positions(_exact_step)


def _exact_step(problem: Problem, solution: Solution, limits: Limits) -> Solution:
    return solution
