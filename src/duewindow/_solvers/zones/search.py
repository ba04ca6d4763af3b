"""The best plan and the best bound seen so far."""

import math

from duewindow._model.result import Certificate
from duewindow._solvers.shared.aim import TOTAL_COST, Aim
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.plan import Plan
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.zones.model import Model
from duewindow._solvers.zones.ordered import best_for_order
from duewindow._types import Floats

POLISHED_SPLITS = 6


class Search:
    """What the steps of the solver hand on to each other."""

    plan: Plan

    def __init__(self, model: Model, limits: Limits, aim: Aim = TOTAL_COST) -> None:
        self.model, self.limits, self.aim = model, limits, aim
        self.cost, self.bound = math.inf, -math.inf
        self.certificate: Certificate | None = None
        self.exhausted = False

    def offer(self, plan: Plan) -> bool:
        """Keep a plan if it is the best so far, and say so."""
        better = self.aim.score(plan) < self.cost
        if better:
            self.cost, self.plan = self.aim.score(plan), plan
            self.limits.tell(self.cost, self.bound)
        return better

    def polish(self, plan: Plan) -> None:
        """Offer a plan's order with its best resources, partial compression included."""
        if not self.limits.out_of_time():
            stop = self.limits.out_of_time
            self.offer(best_for_order(self.model, plan.sequence, self.aim, stop, POLISHED_SPLITS))

    def prove(self, bound: float, kind: str, data: dict[str, Floats]) -> None:
        """Keep a bound and its certificate if it is the best so far."""
        if bound > self.bound:
            flat = {key: values.astype(float).ravel() for key, values in data.items()}
            self.bound, self.certificate = bound, Certificate(kind=kind, data=flat)
            self.limits.tell(self.cost, self.bound)

    def finished(self) -> bool:
        return self.limits.finished(self.cost, self.bound)

    def solution(self, method: str) -> Solution:
        bound = max(self.bound, 0.0)
        return Solution(
            self.model.prices, self.plan, bound, self.certificate, method, self.exhausted
        )
