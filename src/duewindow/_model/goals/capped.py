"""Goals that cap the cost of the resources, or all the rest, and minimise the other."""

from dataclasses import dataclass

from duewindow._errors import InputError
from duewindow._model.costs import Costs
from duewindow._model.goals.base import Goal
from duewindow._model.jobs import AnyJobs
from duewindow._model.values import number


@dataclass(frozen=True)
class Budget(Goal):
    """Spend at most ``amount`` on resources, and minimise all other costs.

    The result's ``objective`` leaves the resource out. Its ``breakdown`` still holds it.
    """

    _kind = "budget"
    _title = "Cost without resource"

    amount: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "amount", number("the budget", self.amount))

    def _check(self, jobs: AnyJobs, costs: Costs) -> None:
        least = jobs._least_resource()
        needed = float((jobs.resource_cost * least).sum())
        if self.amount < needed * (1 - 1e-13):
            raise InputError(
                f"the budget of {self.amount:.12g} is out of reach: "
                f"the least resources already cost {needed:.12g}"
            )
        needs_more = jobs._can_last_forever() and jobs.resource_cost[least == 0].any()
        if self.amount <= needed and needs_more:
            raise InputError(
                f"the budget of {self.amount:.12g} is out of reach: "
                "it leaves nothing for jobs that last forever without resource"
            )

    def _counts(self, term: str) -> bool:
        return term != "resource"


@dataclass(frozen=True)
class CostLimit(Goal):
    """Keep all costs but the resources within ``amount``, and spend least on resources.

    The result's ``objective`` is the cost of the resources. Its ``breakdown`` holds every term.
    """

    _kind = "cost-limit"
    _title = "Resource cost"

    amount: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "amount", number("the cost limit", self.amount))

    def _check(self, jobs: AnyJobs, costs: Costs) -> None:
        """Only solving can tell whether the limit is within reach."""

    def _counts(self, term: str) -> bool:
        return term == "resource"
