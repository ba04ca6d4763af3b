"""Solvers for the total cost, which other goals build on."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, Self, TypeVar

from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN, Certificate
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Schedule, Solution
from duewindow._types import Floats, Indices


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
    def schedule(self, problem: Problem) -> Schedule: ...


P = TypeVar("P", bound=Candidate)


class Found(NamedTuple, Generic[P]):
    """The best plan and bound of a search."""

    plan: P
    bound: float
    certificate: Certificate | None
    method: str
    exhausted: bool = False

    def solution(self, problem: Problem) -> Solution:
        """A bound may pass the cost by rounding in the longest times. Anything more is a defect."""
        plan, bound, cost = self.plan, self.bound, self.plan.cost
        if (excess := bound - cost * (1 + PROVEN)) > 0 and excess > plan.noise() + 1e-307:
            raise RuntimeError(f"internal error: the bound {bound!r} exceeds the cost {cost!r}")
        return Solution(plan.schedule(problem), cost, bound, plan.unavoidable, *self[2:])


class SumSolver(ABC, Generic[P]):
    """A solver for the total cost."""

    @abstractmethod
    def search(self, problem: Problem, method: str, limits: Limits) -> Found[P]:
        """Find the best plan."""

    @abstractmethod
    def arrange(self, problem: Problem, sequence: Indices, resource: Floats | None) -> P:
        """Find the best plan with this order, and these resources if given."""

    @abstractmethod
    def unavoidable(self, problem: Problem) -> float:
        """Return the part of the cost that no plan can avoid, whatever resources cost."""

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        return self.search(problem, method, limits).solution(problem)

    @abstractmethod
    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        """Do what ``arrange`` does, with a bound for all orders."""
