"""From a problem to its best schedule: weights, assignment, timing, and search if needed."""

from typing import Literal, get_args

from duewindow._errors import InputError
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem, check_problem
from duewindow._model.result import PROVEN, Result
from duewindow._solvers.outcome import make_result
from duewindow._solvers.positions.engines import choose_engine
from duewindow._solvers.positions.search.moves import improve
from duewindow._solvers.positions.search.relaxation import Relaxation, first_cut
from duewindow._solvers.positions.weights import Multipliers, multiplier_limits
from duewindow._solvers.shared.limits import TIME_LIMIT, Limits, make_limits
from duewindow._solvers.shared.planes import Cut, maximise

Method = Literal["auto", "hungarian", "flow"]
SMALL_JOBS = 30


def solve(
    problem: Problem,
    method: Method = "auto",
    *,
    time_limit: float | None = TIME_LIMIT,
    gap_tolerance: float = PROVEN,
) -> Result:
    """Find the order, resources, start and window that cost least.

    One assignment solves the problem exactly, unless the window opens early or has a fixed
    size above 0. Those cases are searched, and the result says how close it is.

    Parameters
    ----------
    problem
        What to solve.
    method
        ``"flow"`` needs linear memory, and linear jobs. ``"hungarian"`` builds the n×n
        matrix for SciPy. ``"auto"`` picks the fastest engine that applies.
    time_limit
        Seconds after which a search returns its best schedule, or ``None``. The engine call
        under way is finished first.
    gap_tolerance
        The relative gap at which a search stops.

    Raises
    ------
    InputError
        If an option is wrong, the matrix is too large, or no optimum exists.
    """
    return solve_within(problem, method, make_limits(time_limit, gap_tolerance))


def solve_within(problem: Problem, method: str, limits: Limits) -> Result:
    """Solve, with limits that are already running."""
    check_problem(problem)
    check_method(method)
    jobs = problem.jobs
    tariff = problem._rule._tariff(problem.costs, len(jobs))
    search = Relaxation(jobs, tariff, choose_engine(jobs, method), limits)
    box = multiplier_limits(tariff)
    first = first_cut(search.cut_at, box)
    if any(box) and not search.finished():
        _narrow_gap(search, first, box)
    del search.engine  # Its arrays make room for the result's.
    return make_result(problem, tariff, search.plan, search)


def _narrow_gap(search: Relaxation, first: Cut, box: Multipliers) -> None:
    jobs = search.jobs
    blend = maximise(
        search.cut_at,
        first,
        box,
        precision=min(search.limits.gap, PROVEN) / 100,
        finished=search.finished,
        avoid_zero=jobs._can_last_forever(),
    )
    if not search.finished():
        improve(search, blend)
    if len(jobs) > SMALL_JOBS or search.finished():
        return
    # These import SciPy's optimisers, which is slow.
    from duewindow._solvers.positions.search.highs import close_gap
    from duewindow._solvers.positions.search.orders import try_orders

    if isinstance(jobs, Jobs):
        close_gap(search, jobs)
    if not search.finished():
        try_orders(search)


def check_method(method: str) -> None:
    """Refuse an unknown engine name."""
    if method not in get_args(Method):
        raise InputError(f"method must be 'auto', 'hungarian' or 'flow', not {method!r}")
