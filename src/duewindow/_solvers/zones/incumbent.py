"""The best plan and the best bound seen so far."""

from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.shared.aim import TOTAL_COST, Aim
from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.zones.model import Model
from duewindow._solvers.zones.ordered import best_for_order

POLISHED_SPLITS = 6


class ZoneIncumbent(Incumbent[Plan]):
    """What the steps of the solver hand on to each other."""

    def __init__(self, model: Model, limits: Limits, aim: Aim = TOTAL_COST) -> None:
        super().__init__(limits, aim)
        self.model = model

    def polish(self, plan: Plan) -> None:
        """Offer a plan's order with its best resources, partial compression included."""
        if not self.limits.out_of_time():
            stop = self.limits.out_of_time
            self.offer(best_for_order(self.model, plan.sequence, self.aim, stop, POLISHED_SPLITS))
