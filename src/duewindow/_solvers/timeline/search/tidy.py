"""Among plans of one cost, prefer the one that spends least time on setups.

Where few jobs are late, most changeovers cost nothing, and a search for the least cost leaves them
as they fall. So the same search runs once more, with the cost as a limit and the setups as its aim.
"""

from duewindow._solvers.shared.aim import Aim
from duewindow._solvers.shared.total import Candidate
from duewindow._solvers.timeline.plan import TimelinePlan

SAME_COST = 1e-12  # Costs that differ by this share count as equal.


class FewestSetups(Aim):
    """The least setup time, with the timing cost within ``limit`` and the resources as they are."""

    def score(self, plan: Candidate) -> float:
        """A chain adds the setup time to its spend, so the score has both."""
        assert isinstance(plan, TimelinePlan)
        return super().score(plan) + plan.setup_time


def as_cheap_as(plan: TimelinePlan) -> FewestSetups:
    return FewestSetups(limit=plan.timing_cost * (1 + SAME_COST))
