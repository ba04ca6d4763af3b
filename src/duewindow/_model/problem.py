"""A problem: jobs, prices and a window rule that fit together."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from duewindow._errors import LARGEST_COST, OVERFLOW, InputError
from duewindow._model.costs import JOB_PRICES, PRICES, Costs, highest
from duewindow._model.goals import Goal
from duewindow._model.jobs import AnyJobs
from duewindow._model.values import Record, job_error
from duewindow._model.windows import Window


@dataclass(frozen=True, eq=False)
class Problem(Record):
    """Jobs for one machine, the prices to minimise, and a window rule or ``None``, and a goal.

    With ``goal=None`` the objective is the total cost.
    """

    jobs: AnyJobs
    costs: Costs
    window: Window | None = None
    goal: Goal | None = None

    def __post_init__(self) -> None:
        for field, kind, wanted in (
            ("jobs", AnyJobs, "Jobs or ConvexJobs"),
            ("costs", Costs, "Costs"),
            ("window", Window | None, "a window rule, such as CommonWindow(), or None"),
            ("goal", Goal | None, "a goal, such as Budget(100), or None"),
        ):
            if not isinstance(value := getattr(self, field), kind):
                raise InputError(f"{field} must be {wanted}, not {type(value).__name__}")
        for price in JOB_PRICES:
            column = getattr(self.costs, price)
            if not isinstance(column, float) and column.size != len(self.jobs):
                raise InputError(
                    f"the {price} cost has {column.size:,} prices, "
                    f"but there are {len(self.jobs):,} jobs"
                )
        if self.window is not None:
            self.window._check(self.costs)
        for price in PRICES if self.window is None else ():
            if price not in ("completion", "makespan") and highest(self.costs, price):
                raise InputError(
                    f"the {price} cost cannot apply without a window; "
                    "drop the price, or choose a window rule"
                )
        if self.goal is not None:
            self.goal._check(self.jobs, self.costs)
        self._check_range()

    def _check_range(self) -> None:
        """Bound every sum that an engine forms, so that none of them overflows."""
        jobs, n = self.jobs, len(self.jobs)
        price = max(PRICES, key=partial(highest, self.costs))
        dearest = highest(self.costs, price)
        weight = 8.0 * n * max(dearest, 1.0)
        if weight > LARGEST_COST**0.5:
            raise InputError(f"the {price} cost of {dearest:g} is too large: {OVERFLOW}")
        for field, value in vars(self.window).items() if self.window else ():
            if value is not None and weight * value > LARGEST_COST:
                raise InputError(f"the window {field} of {value:g} is too large: {OVERFLOW}")
        check_job_costs(jobs, weight)


def check_problem(problem: object) -> None:
    """Refuse anything but a problem."""
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {type(problem).__name__}")


def check_job_costs(jobs: AnyJobs, weight: float) -> None:
    """Refuse jobs whose cost could overflow at this price for each unit of their time."""
    with np.errstate(all="ignore"):
        for field, term in jobs._largest_terms(weight).items():
            if not term.sum() <= LARGEST_COST:
                worst = ~(term < np.nanmax(term, initial=0.0))
                raise job_error(field, worst, jobs.name, f"is too large: {OVERFLOW}")
