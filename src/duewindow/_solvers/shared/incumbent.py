"""The best plan and the best bound that a search has seen."""

import math
from typing import Generic

from duewindow._model.result import Certificate
from duewindow._solvers.shared.aim import TOTAL_COST, Aim
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.total import Found, P
from duewindow._types import Floats


class Incumbent(Generic[P]):
    plan: P

    def __init__(self, limits: Limits, aim: Aim = TOTAL_COST) -> None:
        self.limits, self.aim, self.exhausted = limits, aim, False
        self.cost, self.bound = math.inf, -math.inf
        self.certificate: Certificate | None = None

    def offer(self, plan: P) -> bool:
        """Keep a plan if it is the best so far, and say so."""
        if better := (score := self.aim.score(plan)) < self.cost:
            self.cost, self.plan = score, plan
        self.limits.tell(self.cost, self.bound)
        return better

    def prove(self, bound: float, kind: str, data: dict[str, Floats]) -> None:
        """Keep a bound and its certificate if it is the best so far."""
        if bound > self.bound:
            flat = {key: values.astype(float).ravel() for key, values in data.items()}
            self.bound, self.certificate = bound, Certificate(kind=kind, data=flat)
            self.limits.tell(self.cost, self.bound)

    def finished(self) -> bool:
        return self.limits.finished(self.cost, self.bound)

    def found(self, method: str) -> Found[P]:
        return Found(self.plan, max(self.bound, 0.0), self.certificate, method, self.exhausted)
