"""The one place that picks a solver."""

from duewindow._model.problem import Problem
from duewindow._solvers.positions.solver import Positions
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solution, Solver


def pick_solver(problem: Problem) -> Solver:
    """Return the solver for the problem's goal and prices."""
    return Positions(_exact_step)


def _exact_step(problem: Problem, solution: Solution, limits: Limits) -> Solution:
    return solution
