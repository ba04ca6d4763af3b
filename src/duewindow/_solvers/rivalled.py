"""Honour ``solve(initial=)`` for the solvers of one window, which have no use for a start.

They nearly always prove their plan. Where they leave a gap, the start's order is priced as a rival,
and the cheaper of the two plans is returned. The bound holds for both.
"""

import math
from contextlib import suppress
from typing import NamedTuple

from duewindow._errors import CapError, InputError
from duewindow._model.problem import Problem
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solution, Solver
from duewindow._solvers.shared.start import Start
from duewindow._types import Floats, Indices

# `evaluate` prices an order whatever the limits. These only skip its search for a bound.
NO_SEARCH = Limits(deadline=-math.inf)


class Rivalled(NamedTuple):
    """A solver whose plan is no dearer than the start."""

    inner: Solver
    start: Start

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        try:
            best = self.inner.solve(problem, method, limits)
        except CapError:  # The search may have missed a cap that the start meets.
            if not (rivals := self.rivals(problem)):
                raise
            return min(rivals, key=lambda rival: rival.cost)
        if best.cost <= best.bound:
            return best
        for rival in self.rivals(problem):
            cost = rival.cost + (rival.unavoidable - best.unavoidable)
            if cost < best.cost:
                best = best._replace(schedule=rival.schedule, cost=cost, breakdown=rival.breakdown)
        return best

    def rivals(self, problem: Problem) -> list[Solution]:
        """Price the start's order with its own resources, and with those that suit it best now."""
        order, rivals = self.start.order_for(problem), []
        for resource in (self.start.resource, None):
            with suppress(InputError):  # It breaks the cap.
                rivals.append(self.inner.evaluate(problem, order, resource, NO_SEARCH))
        return rivals

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        return self.inner.evaluate(problem, sequence, resource, limits)

    def unavoidable(self, problem: Problem) -> float:
        return self.inner.unavoidable(problem)
