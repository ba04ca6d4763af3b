"""What a search minimises: the total cost, or one part of it with the other capped.

A plan's net cost has two parts. R is what its resources cost (``spend``), and F is all the rest
(``timing_cost``). A search minimises F + R, or F within a budget on R, or R within a limit on F.
It compares plans only through an :class:`Aim`, so the same search serves all three goals.
"""

import math
from typing import Any, NamedTuple

from duewindow._solvers.shared.tolerances import INPUT_ROUNDING
from duewindow._solvers.shared.total import Candidate


class Aim(NamedTuple):
    """The cap, if there is one. At most one of ``budget`` and ``limit`` is set."""

    budget: float | None = None  # minimise F, with R at most this
    limit: float | None = None  # minimise R, with F at most this
    limit_noise: float = 0.0  # the rounding error of the limit, from before it was made net

    @property
    def capped(self) -> bool:
        return self.budget is not None or self.limit is not None

    def score(self, plan: Candidate) -> float:
        """Return what is minimised, or infinity if the plan breaks the cap beyond rounding."""
        if self.budget is not None:
            fits = plan.spend <= self.budget * (1 + INPUT_ROUNDING)
            return plan.timing_cost if fits else math.inf
        if self.limit is not None:
            fits = plan.timing_cost <= self.limit * (1 + INPUT_ROUNDING) + self.limit_noise
            return plan.spend if fits else math.inf
        return plan.cost

    def rank(self, plan: Candidate) -> tuple[float, float]:
        """Order plans by their score, and those beyond the cap by how near they come."""
        return self.score(plan), self.overrun(plan.timing_cost, plan.spend)

    def constant_term(self, timing: Any, resource: Any) -> Any:
        """Return what the Lagrangian subtracts for the cap, which is the cap times its factor.

        ``timing`` and ``resource`` are the factors on F and on R, as numbers or arrays. The limit
        is rounded up, so that a bound errs on the low side.
        """
        limit = 0.0 if self.limit is None else self.limit + self.limit_noise
        return resource * (self.budget or 0.0) + timing * limit

    def factors(self, multiplier: float) -> tuple[float, float]:
        """Return the factors on F and on R in the Lagrangian, given the cap's multiplier."""
        if self.budget is not None:
            return 1.0, multiplier
        if self.limit is not None:
            return multiplier, 1.0
        return 1.0, 1.0

    def overrun(self, timing_cost: float, spend: float) -> float:
        """Return by how much the cap is broken. It is negative where there is room to spare."""
        if self.budget is not None:
            return spend - self.budget
        return 0.0 if self.limit is None else timing_cost - self.limit


TOTAL_COST = Aim()
