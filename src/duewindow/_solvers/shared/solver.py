"""What every solver takes and returns."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from duewindow._model.problem import Problem
from duewindow._model.result import Certificate
from duewindow._model.windows.rule import Promise, Timing
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.plan import Plan
from duewindow._solvers.shared.prices import Prices
from duewindow._types import Floats, Indices


class Solution(NamedTuple):
    """A plan, and a lower bound on the net cost of every plan."""

    prices: Prices
    plan: Plan
    bound: float
    certificate: Certificate | None
    method: str
    exhausted: bool = False  # more effort could narrow the gap
    # For goals that do not sum over the jobs. ``None`` leaves each to the window rule.
    breakdown: dict[str, float] | None = None
    promise: Callable[[Timing], Promise] | None = None


class Solver(Protocol):
    """The two things that a solver does."""

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        """Find the best plan."""

    def evaluate(self, problem: Problem, sequence: Indices, resource: Floats | None) -> Solution:
        """Find the best plan with this order, and these resources if given.

        The bound still holds for every order.
        """


class SumSolver(Solver, Protocol):
    """A solver for the total cost, which other goals can build on."""

    def arrange(self, problem: Problem, sequence: Indices, resource: Floats | None) -> Plan:
        """Do what ``evaluate`` does, without the bound."""
