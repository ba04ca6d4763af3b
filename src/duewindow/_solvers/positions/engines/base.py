"""What an engine takes and returns."""

from typing import NamedTuple, Protocol

import numpy as np

from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.sorting import scatter
from duewindow._types import Floats, Ids


class Assignment(NamedTuple):
    """An assignment of jobs to ascending weights, with a dual solution."""

    order: Ids  # by rank: the job
    resource: Floats  # by job
    bound: float
    thresholds: Floats | None = None
    potentials: Floats | None = None
    excess: float = 0.0  # its cost above the bound, if the limits let the engine stop short


class Engine(Protocol):
    """Solves one set of jobs for any number of weight vectors."""

    name: str

    def assign(self, weights: Floats, limits: Limits) -> Assignment: ...


def by_job(order: Ids, by_rank: Floats) -> Floats:
    """Give each job the value of its rank."""
    values = np.empty(order.size)
    scatter(by_rank, order, values)
    return values
