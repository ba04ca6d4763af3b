"""The public ``solve``.

It checks the options, starts the clock, and runs the solver that ``pick.py`` chooses.
``outcome.py`` then turns that solver's schedule and bound into a result.

Solvers work with *net* costs, which leave out the part of the objective that no plan can avoid.
The user's ``progress`` function gets whole costs, so that part is added back here.
"""

import math
from collections.abc import Callable
from typing import Literal, get_args

from duewindow._errors import InputError
from duewindow._jit.interpreter import for_jobs
from duewindow._model.problem import Problem, check_problem
from duewindow._model.result import PROVEN, Result
from duewindow._solvers.outcome import DatesInErrors, make_result
from duewindow._solvers.pick import pick_solver
from duewindow._solvers.shared.limits import TIME_LIMIT, Limits, make_limits
from duewindow._solvers.shared.start import start_from

Method = Literal["auto", "hungarian", "flow", "paper"]
METHODS = get_args(Method)
Progress = Callable[[float, float], object]

REPORT_MARGIN = 1e-13
"""A reported cost is raised by this share, and a bound lowered. The result's own figures are
summed in another way, and must still be the best of all."""


def solve(
    problem: Problem,
    method: Method = "auto",
    *,
    time_limit: float | None = TIME_LIMIT,
    gap_tolerance: float = PROVEN,
    effort: float = 1,
    progress: Progress | None = None,
    initial: Result | None = None,
) -> Result:
    """Find the order, resources, start and window that cost least.

    With prices that all jobs share, one assignment solves the problem, unless the window
    opens early or has a fixed size above 0. Other problems are searched, and the result says
    how close it is.

    Parameters
    ----------
    problem
        What to solve.
    method
        ``"flow"`` needs linear memory, and linear jobs. ``"hungarian"`` builds the n×n
        matrix, and reduces it for SciPy. ``"paper"`` hands SciPy the plain matrix, and takes
        cubic time. ``"auto"`` picks the fastest engine that applies, and is the only choice
        where jobs have their own prices, or the goal is min-max.
    time_limit
        Seconds after which the best schedule so far is returned, or ``None``. Compiling is
        not counted. A solve may overrun by the time of its first plan, which is what 0 gives.
    gap_tolerance
        The gap at which to stop, relative to the cost less the part that no plan can avoid.
    effort
        Scales the fixed amount of work that an exact step may do. 0 skips the step.
    progress
        A function that gets the best cost and the lower bound each time that one improves. The
        last call has the result's own.
    initial
        An earlier result for the same jobs, to start from. Dates, prices and machines may have
        changed since. If its plan is still feasible, the new plan is no dearer.

    Raises
    ------
    InputError
        If an option is wrong, the matrix is too large, or no optimum exists.
    """
    limits = make_limits(time_limit, gap_tolerance, effort=effort)
    return solve_within(problem, method, limits, progress, initial)


def solve_within(
    problem: Problem,
    method: str,
    limits: Limits,
    progress: Progress | None = None,
    initial: Result | None = None,
) -> Result:
    """Solve, with limits that are already running."""
    check_problem(problem)
    check_method(method)
    start = None if initial is None else start_from(initial, problem)
    # For a few jobs, kernels run without being compiled.
    with DatesInErrors(problem), for_jobs(len(problem.jobs)):
        solver = pick_solver(problem, method, start)
        if progress is not None:
            limits = limits._replace(report=improvements(progress, solver.unavoidable(problem)))
        result = make_result(problem, solver.solve(problem, method, limits), limits)
    if progress is not None:
        progress(result.objective, result.lower_bound)
    return result


def improvements(progress: Progress, unavoidable: float) -> Progress:
    """Restate a solver's net figures, and pass on those that are better than the last."""
    if not callable(progress):
        raise InputError(f"progress must be a function, not {type(progress).__name__}")
    best_cost, best_bound = math.inf, 0.0

    def report(cost: float, bound: float) -> None:
        nonlocal best_cost, best_bound
        cost = min(float(unavoidable + cost) * (1 + REPORT_MARGIN), best_cost)
        bound = max(float(unavoidable + bound) * (1 - REPORT_MARGIN), best_bound)
        bound = min(bound, cost)
        if cost != best_cost or bound != best_bound:
            best_cost, best_bound = cost, bound
            progress(cost, bound)

    return report


def check_method(method: str) -> None:
    """Refuse an unknown engine name."""
    if not isinstance(method, str) or method not in METHODS:
        choices = ", ".join(map(repr, METHODS))
        raise InputError(f"method must be one of {choices}, not {method!r}")
