"""The interface of the solvers for the total cost, which other goals build on.

The solver for budgets and cost limits calls such a solver many times, and compares the plans.
Laying out a whole schedule each time would be wasted. So ``search`` returns a
:class:`Candidate`, which holds only what a comparison needs, and ``solve`` lays out the last one.

Costs are net: they leave out ``unavoidable``, the part of the objective that every plan pays.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Self, TypeVar

from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN, Certificate
from duewindow._solvers.shared.limits import UNTIMED, Limits
from duewindow._solvers.shared.solver import Schedule, Solution
from duewindow._types import Floats, Indices

if TYPE_CHECKING:
    from duewindow._solvers.shared.incumbent import Incumbent

UNDERFLOW = 1e-307  # Floats this small lose digits, so no relative tolerance covers them.


@dataclass(eq=False)
class Candidate(ABC):
    """A plan in its solver's own form. Only the best one is ever laid out as a schedule."""

    sequence: Indices  # or a route, from the solvers that take several machines
    resource: Floats  # by job
    time: Floats  # by job
    spend: float  # the cost of the resources
    timing_cost: float  # the net cost of all else
    unavoidable: float

    @property
    def cost(self) -> float:
        return self.timing_cost + self.spend

    def rebased(self, unavoidable: float) -> Self:
        """State the same plan net of another constant."""
        cost = self.timing_cost + (self.unavoidable - unavoidable)
        return replace(self, timing_cost=cost, unavoidable=unavoidable)

    @abstractmethod
    def noise(self) -> float:
        """Return how far rounding in the times can move the cost."""

    @abstractmethod
    def schedule(self, problem: Problem) -> Schedule:
        """Lay the plan out, with each job's start, completion and window."""


P = TypeVar("P", bound=Candidate)
Arrange = Callable[[Problem, Indices, Floats | None, Limits], P]  # as `SumSolver.arrange` does
Fit = Callable[[Indices, Arrange[P] | None], P]


class Found(NamedTuple, Generic[P]):
    """The best plan and bound of a search."""

    plan: P
    bound: float
    certificate: Certificate | None
    method: str

    def solution(self, problem: Problem) -> Solution:
        """Lay out the plan, and check that the bound is not above its cost.

        A bound may pass the cost by rounding in the longest times. Anything more is a defect.
        """
        plan, bound = self.plan, self.bound
        cost = plan.cost
        excess = bound - cost * (1 + PROVEN)
        if excess > 0 and excess > plan.noise() + UNDERFLOW:
            raise RuntimeError(f"internal error: the bound {bound!r} exceeds the cost {cost!r}")
        schedule = plan.schedule(problem)
        return Solution(schedule, cost, bound, plan.unavoidable, self.certificate, self.method)


class SumSolver(ABC, Generic[P]):
    """A solver for the total cost."""

    @abstractmethod
    def search(self, problem: Problem, method: str, limits: Limits) -> Found[P]:
        """Find the best plan, and a bound. Even with no time left, it finds a first plan."""

    @abstractmethod
    def arrange(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits = UNTIMED
    ) -> P:
        """Find the best plan with this order, and these resources if given.

        If the time runs out, it returns the best plan so far, or raises ``TimeoutError``.
        """

    @abstractmethod
    def unavoidable(self, problem: Problem) -> float:
        """Return the part of the cost that no plan can avoid, whatever resources cost."""

    def bound_noise(self, problem: Problem, found: Found[P]) -> float:
        """Return by how much the verifier's bound may fall short of the one found, by rounding."""
        return found.plan.noise()

    def given_plan(self, problem: Problem) -> P | None:
        """Return the plan that the user gave to start from, if this solver has been handed one."""
        return None

    def improve(
        self, problem: Problem, best: "Incumbent[Any]", others: list[P], fit: Fit[P]
    ) -> None:
        """Search for a better plan within the cap of ``best``, if this solver has a way to.

        ``others`` are further plans to start from. ``fit`` gives an order its best resources. It
        times the order by ``arrange``, unless it is handed another way.
        """
        return

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        return self.search(problem, method, limits).solution(problem)

    @abstractmethod
    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        """Do what ``arrange`` does, with a bound for all orders."""
