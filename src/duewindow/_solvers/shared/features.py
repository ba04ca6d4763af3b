"""What a problem can have that not every solver takes."""

from enum import StrEnum

from duewindow._model.costs import job_independent
from duewindow._model.goals import Budget, CostLimit
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem, has_given_windows, has_hard_dates
from duewindow._model.windows import DueDates


class Feature(StrEnum):
    """The values are the words that refusals use."""

    METHOD = "a choice of engine"
    CONVEX = "convex jobs"
    OWN_PRICES = "prices by job or lump sums"
    DATES = "dates by job"
    MACHINES = "several identical machines"
    OWN_MACHINES = "each job on its own machine"
    ASSIGNED_WINDOW = "a window that is not given at both ends"
    MAKESPAN = "a makespan price"
    CAP = "a budget or a cost limit"
    MIN_MAX = "a min-max goal"


ONE_WINDOW = {Feature.ASSIGNED_WINDOW, Feature.MAKESPAN}
"""What every solver for one window on one machine takes."""


def features_of(problem: Problem, method: str) -> set[Feature]:
    capped = isinstance(problem.goal, Budget | CostLimit)
    present = {
        Feature.METHOD: method != "auto",
        Feature.CONVEX: not isinstance(problem.jobs, Jobs),
        Feature.OWN_PRICES: job_independent(problem.costs) is None,
        Feature.DATES: isinstance(problem.window, DueDates) or has_hard_dates(problem),
        Feature.MACHINES: isinstance(problem.machines, int) and problem.machines > 1,
        Feature.OWN_MACHINES: not isinstance(problem.machines, int),
        Feature.ASSIGNED_WINDOW: not has_given_windows(problem),
        Feature.MAKESPAN: problem.costs.makespan > 0,
        Feature.CAP: capped,
        Feature.MIN_MAX: problem.goal is not None and not capped,
    }
    return {feature for feature, has in present.items() if has}
