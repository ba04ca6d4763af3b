"""What an engine takes and returns.

An *engine* assigns n jobs to n ascending position weights w_r, where r is the *rank*. Job j at rank
r costs c_rj: the least, over its resource, of w_r times its time plus the resource's price. For any
*potentials* v_r, no assignment costs less than

    Σ_r v_r + Σ_j min over r of (c_rj − v_r).

So an engine proves its answer by returning potentials. It may give them as n − 1 descending
*thresholds* τ_r, with v_(r+1) − v_r = (w_(r+1) − w_r)·τ_r, which are quicker to check.
"""

from typing import NamedTuple, Protocol

import numpy as np

from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.sorting import scatter
from duewindow._types import Floats, Ids


class Assignment(NamedTuple):
    """An assignment of jobs to ascending weights, with a dual solution."""

    order: Ids  # by rank: the job
    resource: Floats  # by job
    bound: float  # on the cost of any assignment
    thresholds: Floats | None = None  # Either these or the potentials prove the bound.
    potentials: Floats | None = None
    excess: float = 0.0  # its cost above the bound, if the limits let the engine stop short


class Engine(Protocol):
    """Solves one set of jobs for any number of weight vectors."""

    name: str  # as a result reports its method

    def assign(self, weights: Floats, limits: Limits) -> Assignment:
        """Assign the jobs to weights that ascend, and are 0 or more."""


def by_job(order: Ids, by_rank: Floats) -> Floats:
    """Give each job the value of its rank."""
    values = np.empty(order.size)
    scatter(by_rank, order, values)
    return values
