"""The best plan and the best bound that a search has seen.

Every search keeps one :class:`Incumbent`. Its steps offer it plans and bounds in any order, and
it keeps the best of each. So a search can stop after any step, and still return a feasible plan
and a bound with its certificate. Costs are net: they leave out what no plan can avoid.
"""

import math
from typing import Generic

from duewindow._model.result import Certificate
from duewindow._solvers.shared.aim import TOTAL_COST, Aim
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.total import Found, P
from duewindow._types import Floats


class Incumbent(Generic[P]):
    """The state of one search, whose plans have the type ``P``."""

    plan: P  # It is not set while ``cost`` is infinite.

    def __init__(self, limits: Limits, aim: Aim = TOTAL_COST) -> None:
        self.limits = limits
        self.aim = aim
        self.cost = math.inf  # the plan's score under the aim
        self.bound = -math.inf  # No plan scores less, as the certificate proves.
        self.certificate: Certificate | None = None

    def offer(self, plan: P) -> bool:
        """Keep a plan if it is the best so far, and say so."""
        score = self.aim.score(plan)
        better = score < self.cost
        if better:
            self.cost, self.plan = score, plan
        self.limits.tell(self.cost, self.bound)
        return better

    def prove(self, bound: float, kind: str, data: dict[str, Floats]) -> None:
        """Keep a bound and its certificate if it is the best so far.

        ``kind`` tells the verifier which proof this is, and ``data`` holds that proof's arrays.
        """
        if bound > self.bound:
            flat = {key: values.astype(float).ravel() for key, values in data.items()}
            self.bound, self.certificate = bound, Certificate(kind=kind, data=flat)
            self.limits.tell(self.cost, self.bound)

    def finished(self) -> bool:
        """Tell whether the gap is as small as was asked, or the time is up."""
        return self.limits.finished(self.cost, self.bound)

    def found(self, method: str) -> Found[P]:
        """Return the outcome under the solver's name. No net cost is below 0."""
        return Found(self.plan, max(self.bound, 0.0), self.certificate, method)
