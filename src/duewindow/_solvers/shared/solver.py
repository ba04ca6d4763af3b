"""What every solver takes and returns.

A solver gets a problem and limits. It returns a :class:`Solution`: a schedule, a lower bound on
all schedules, and the certificate from which the verifier can recompute that bound.

Costs and bounds are *net*: less the part of the objective that no plan can avoid. Under a
window that opens at a timestamp, that part can be a trillion times the rest, and would swallow
the digits in which two plans differ.
"""

from typing import NamedTuple, Protocol

from duewindow._model.problem import Problem
from duewindow._model.result import Certificate
from duewindow._solvers.shared.limits import Limits
from duewindow._types import Floats, Indices


class Schedule(NamedTuple):
    """When each job runs, and against which window. All but ``sequence`` are by job."""

    sequence: Indices  # the jobs in running order, machine by machine
    resource: Floats
    time: Floats
    start: Floats
    completion: Floats
    earliness: Floats
    tardiness: Floats
    window_start: float | Floats | None  # one for all jobs, one for each, or no window
    window_end: float | Floats | None
    total_start: float  # the sums over all jobs on which the window's prices fall
    total_size: float
    spend: float  # the cost of the resources
    machine: Indices | None = None  # None puts all on one
    setup: Floats | None = None  # the time of the setup before each job
    setup_cost: float | None = None  # of all setups, if the problem has such costs


class Solution(NamedTuple):
    """A schedule, and a lower bound on every schedule."""

    schedule: Schedule
    cost: float  # net
    bound: float  # net
    unavoidable: float  # The objective is this plus the net cost.
    certificate: Certificate | None  # None proves only that the objective is not negative.
    method: str  # the name of the solver or engine, for the result
    breakdown: dict[str, float] | None = None  # for goals that do not sum over the jobs


class Solver(Protocol):
    """What a solver does. Its package declares what it ``TAKES``."""

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        """Find the best plan."""

    def unavoidable(self, problem: Problem) -> float:
        """Return the part of the objective that its costs and bounds leave out."""

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        """Find the best plan with this order, and these resources if given.

        The bound still holds for every order, and the limits apply only to the search for it.
        """
