"""The one place that picks a solver, or words the refusal.

Solvers know nothing of each other. Where one needs another, it is handed that here. Those that
a problem does not need are not imported, so that small solves start quickly.
"""

from collections.abc import Callable
from typing import Any

from duewindow._solvers.equal_dates import EqualDates, with_one_window
from duewindow._errors import InputError
from duewindow._model.problem import Problem
from duewindow._solvers import positions, timeline, worst, zones
from duewindow._solvers.positions.solver import Positions
from duewindow._solvers.shared.features import Feature, features_of
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solver
from duewindow._solvers.shared.total import Found, SumSolver


def pick_solver(problem: Problem, method: str = "auto") -> Solver:
    """Return the first solver that takes all of the problem's features."""
    if (restated := with_one_window(problem)) is not None:
        return EqualDates(pick_solver(restated, method), restated)
    features = features_of(problem, method)
    for takes, make in SOLVERS:
        if features <= takes:
            return _capped(make()) if Feature.CAP in features else make()
    refused = next(feature for feature in REFUSALS if feature in features)
    others = " and ".join(sorted(features - {refused, Feature.METHOD, Feature.CONVEX, Feature.CAP}))
    raise InputError(REFUSALS[refused].format(method=method, others=others))


def _exact_step(problem: Problem, found: Found[Any], limits: Limits) -> Found[Any]:
    from duewindow._solvers.zones.solver import close_gap

    return close_gap(problem, found, limits)


def _zones() -> Solver:
    from duewindow._solvers.zones.solver import Zones

    return Zones()


def _timeline() -> Solver:
    from duewindow._solvers.timeline.solver import TimelineSolver

    return TimelineSolver()


def _worst() -> Solver:
    from duewindow._solvers.worst.solver import Worst

    return Worst()


def _capped(inner: Solver) -> Solver:
    from duewindow._solvers.capped.solver import Capped
    from duewindow._solvers.zones.solver import best_capped_plan, close_capped_gap

    assert isinstance(inner, SumSolver)
    return Capped(inner, best_capped_plan, close_capped_gap)


# The fastest comes first.
SOLVERS: list[tuple[set[Feature], Callable[[], Solver]]] = [
    (positions.TAKES, lambda: Positions(_exact_step)),
    (zones.TAKES, _zones),
    (worst.TAKES, _worst),
    (timeline.TAKES, _timeline),
]
REFUSALS = {
    Feature.METHOD: "method {method!r} needs position weights; a problem with {others} "
    "needs no assignment to them, so use 'auto'",
    Feature.CONVEX: "convex jobs cannot have {others}, since a job must then have two extreme "
    "times to choose from; use linear Jobs, or do without",
    Feature.MIN_MAX: "a min-max goal cannot go with {others}, since any job could then be the "
    "worst, and not only the first or the last; minimise the total cost, or do without",
}
