"""The best plan and the best bound that the zone solver has seen, which its steps hand on."""

from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.shared.aim import TOTAL_COST, Aim
from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.zones.model import Model
from duewindow._solvers.zones.ordered import best_for_order
from duewindow._solvers.zones.tuning import POLISHED_SPLITS


class ZoneIncumbent(Incumbent[Plan]):
    """An incumbent that knows its problem, and so can improve a plan's resources."""

    def __init__(self, model: Model, limits: Limits, aim: Aim = TOTAL_COST) -> None:
        super().__init__(limits, aim)
        self.model = model

    @property
    def cutoff(self) -> float:
        """Return the bound at which a search drops a set of plans.

        It uses half of the gap that was asked for, and leaves the other half for rounding.
        """
        return self.cost * (1 - self.limits.gap / 2)

    def polish(self, plan: Plan) -> None:
        """Offer a plan's order with its best resources, partial compression included."""
        if not self.limits.out_of_time():
            stop = self.limits.out_of_time
            self.offer(best_for_order(self.model, plan.sequence, self.aim, stop, POLISHED_SPLITS))
