"""The one place that picks a solver, or words the refusal.

Solvers know nothing of each other. Where one needs another, it is handed that here. Those that
a problem does not need are not imported, so that small solves start quickly.
"""

from collections.abc import Callable
from typing import Any

from duewindow._errors import InputError
from duewindow._model.problem import Problem
from duewindow._solvers import positions, worst, zones
from duewindow._solvers.positions.solver import Positions
from duewindow._solvers.shared.features import Feature, features_of
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solver
from duewindow._solvers.shared.total import Found, SumSolver


def pick_solver(problem: Problem, method: str = "auto") -> Solver:
    """Return the first solver that takes all of the problem's features."""
    features = features_of(problem, method)
    for takes, make in SOLVERS:
        if features <= takes:
            return _capped(make()) if Feature.CAP in features else make()
    refused = next(feature for feature in REFUSALS if feature in features)
    others = " and ".join(sorted(features - REFUSALS.keys() - {Feature.CAP}))
    raise InputError(REFUSALS[refused].format(method=method, others=others))


def _exact_step(problem: Problem, found: Found[Any], limits: Limits) -> Found[Any]:
    from duewindow._solvers.zones.solver import close_gap

    return close_gap(problem, found, limits)


def _zones() -> Solver:
    from duewindow._solvers.zones.solver import Zones

    return Zones()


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
]
REFUSALS = {
    Feature.METHOD: "method {method!r} needs position weights; a problem with {others} "
    "needs no assignment to them, so use 'auto'",
    Feature.CONVEX: "convex jobs cannot have {others}, since a job must then have two extreme "
    "times to choose from; use linear Jobs, or do without",
}
