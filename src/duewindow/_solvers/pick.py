"""The one place that picks a solver, or words the refusal.

A problem has *features*, such as dates by job or several machines, and each solver lists those
that it takes. The first solver that takes them all is used. Under a budget or a cost limit, it is
wrapped in the capped solver.

Solvers know nothing of each other. Where one needs another, it is handed that here. Those that
a problem does not need are not imported, so that small solves start quickly.
"""

from collections.abc import Callable
from typing import Any

from duewindow._errors import InputError
from duewindow._model.plant import has_queues
from duewindow._model.problem import Problem
from duewindow._solvers import parallel, positions, timeline, worst, zones
from duewindow._solvers.equal_dates import EqualDates, with_one_window
from duewindow._solvers.positions.solver import Positions
from duewindow._solvers.rivalled import Rivalled
from duewindow._solvers.shared.features import ONE_WINDOW, Feature, features_of
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solver
from duewindow._solvers.shared.start import Start
from duewindow._solvers.shared.total import Found, SumSolver


def pick_solver(problem: Problem, method: str = "auto", start: Start | None = None) -> Solver:
    """Return the first solver that takes all of the problem's features."""
    if (restated := with_one_window(problem)) is not None:
        return EqualDates(pick_solver(restated, method, start), restated)
    features = features_of(problem, method)
    for takes, make in SOLVERS:
        if features <= takes:
            if has_queues(problem):
                return _queued(problem, start, features)
            solver = make(start)
            if Feature.CAP in features:
                solver = _capped(solver, features)
            uses_start = Feature.DATES in takes  # Only the solvers for dates search from a start.
            return solver if start is None or uses_start else Rivalled(solver, start)
    raise _refusal(features, method)


def _refusal(features: set[Feature], method: str) -> InputError:
    """Blame the first feature without which the problem could be solved, or else the first one."""
    present = [feature for feature in REFUSALS if feature in features]
    curable = (f for f in present if any(features - {f} <= takes for takes, _ in SOLVERS))
    refused = next(curable, present[0])
    # Name only the features that can clash with it.
    others = features - {refused, Feature.METHOD, Feature.CONVEX, Feature.CAP}
    if refused != Feature.ASSIGNED_WINDOW:
        others -= ONE_WINDOW
    return InputError(REFUSALS[refused].format(method=method, others=" and ".join(sorted(others))))


def _exact_step(problem: Problem, found: Found[Any], limits: Limits) -> Found[Any]:
    from duewindow._solvers.zones.solver import close_gap

    return close_gap(problem, found, limits)


def _zones() -> Solver:
    from duewindow._solvers.zones.solver import Zones

    return Zones()


def _timeline(start: Start | None = None) -> SumSolver[Any]:
    from duewindow._solvers.timeline.solver import TimelineSolver

    return TimelineSolver(start)


def _queued(problem: Problem, start: Start | None, features: set[Feature]) -> Solver:
    from duewindow._solvers.queues import QueueSolver
    from duewindow._solvers.timeline.model import Past
    from duewindow._solvers.timeline.solver import TimelineSolver

    def for_the_rest(start: Start | None, past: Past) -> Solver:
        solver = TimelineSolver(start, past)
        return _capped(solver, features) if Feature.CAP in features else solver

    return QueueSolver(problem, start, for_the_rest)


def _worst() -> Solver:
    from duewindow._solvers.worst.solver import Worst

    return Worst()


def _parallel() -> Solver:
    from duewindow._solvers.parallel.solver import Parallel
    from duewindow._solvers.positions.engines.linear import Flow

    return Parallel(Flow, _timeline)


def _dedicated(start: Start | None) -> Solver:
    from duewindow._solvers.timeline.dedicated import Dedicated

    return Dedicated(start, pick=pick_solver)


def _capped(inner: Solver, features: set[Feature]) -> Solver:
    """Wrap a solver for the total cost. For one window on one machine, add the exact steps."""
    from duewindow._solvers.capped.solver import Capped, ExactStep

    assert isinstance(inner, SumSolver)
    if features & {Feature.DATES, Feature.MACHINES, Feature.OWN_MACHINES, Feature.PLANT}:
        return Capped(inner)
    from duewindow._solvers.zones.solver import best_capped_plan, close_capped_gap
    from duewindow._solvers.zones.tuning import MOST_ENUMERATED_JOBS

    return Capped(inner, best_capped_plan, ExactStep(close_capped_gap, MOST_ENUMERATED_JOBS))


# The fastest comes first.
SOLVERS: list[tuple[set[Feature], Callable[[Start | None], Solver]]] = [
    (positions.TAKES, lambda _: Positions(_exact_step)),
    (zones.TAKES, lambda _: _zones()),
    (worst.TAKES, lambda _: _worst()),
    (parallel.TAKES, lambda _: _parallel()),
    (timeline.TAKES, _timeline),
    (timeline.DEDICATED_TAKES, _dedicated),
]
# In the order in which they are blamed.
REFUSALS = {
    Feature.METHOD: "method {method!r} needs position weights; a problem with {others} "
    "needs no assignment to them, so use 'auto'",
    Feature.CONVEX: "convex jobs cannot have {others}, since a job must then have two extreme "
    "times to choose from; use linear Jobs, or do without",
    Feature.MIN_MAX: "a min-max goal cannot go with {others}, since any job could then be the "
    "worst, and not only the first or the last; minimise the total cost, or do without",
    Feature.ASSIGNED_WINDOW: "with {others}, the window must be given, since it would tie the "
    "machines together; give both of its ends, or due dates by job, or do without",
}
