"""Choose the *engine* that assigns jobs to position weights.

A position's weight is what a time unit costs there. An engine finds the cheapest job and resource
for each weight, with a bound that proves them. It stands between a kind of job and the assignment
algorithms, which see only arrays. The user's ``method`` picks one.
"""

from collections.abc import Callable
from typing import Any

from duewindow._errors import InputError
from duewindow._model.internal import kind_name
from duewindow._model.jobs import AnyJobs
from duewindow._solvers.positions.engines.base import Engine
from duewindow._solvers.positions.engines.convex import ConvexMatrix, fastest_convex
from duewindow._solvers.positions.engines.linear import Flow, Hungarian
from duewindow._solvers.positions.engines.paper import ConvexPaper, LinearPaper
from duewindow._solvers.shared.unbounded import check_resource_has_a_limit

# By kind of job, and then by method.
ENGINES: dict[str, dict[str, Callable[[Any], Engine]]] = {
    "linear": {"auto": Flow, "flow": Flow, "hungarian": Hungarian, "paper": LinearPaper},
    "convex": {"auto": fastest_convex, "hungarian": ConvexMatrix, "paper": ConvexPaper},
}


def choose_engine(jobs: AnyJobs, method: str) -> Engine:
    """Return the engine asked for, or the fastest that applies."""
    check_resource_has_a_limit(jobs)
    engines = ENGINES[kind_name(jobs)]
    if method not in engines:
        others = " or ".join(map(repr, engines))
        raise InputError(f"method {method!r} cannot apply to {kind_name(jobs)} jobs; use {others}")
    return engines[method](jobs)
