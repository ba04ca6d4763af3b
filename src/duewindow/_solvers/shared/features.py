"""What a problem can have that not every solver takes."""

from enum import StrEnum

from duewindow._errors import InputError
from duewindow._model.costs import job_independent
from duewindow._model.fields import unknown_fields
from duewindow._model.goals import Budget, CostLimit
from duewindow._model.jobs import Jobs
from duewindow._model.plant import is_plant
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
    PLANT = "setups or a list of Machines"
    ASSIGNED_WINDOW = "a window that is not given at both ends"
    MAKESPAN = "a makespan price"
    CAP = "a budget or a cost limit"
    MIN_MAX = "a min-max goal"


ONE_WINDOW = {Feature.ASSIGNED_WINDOW, Feature.MAKESPAN}
"""What every solver for one window on one machine takes."""

KNOWN_FIELDS = frozenset(
    {
        *("jobs", "costs", "window", "goal", "release", "deadline", "machines"),
        *("family", "setups", "calendar", "extra"),
    }
)
"""The fields of a problem that `features_of` accounts for.

The calendar and the extra columns change no plan, nor do families without setups. Any other field
needs a feature before it is listed here, or solvers that know nothing of it would be handed
the problem.
"""


def features_of(problem: Problem, method: str) -> set[Feature]:
    """Return what a solver must take to solve this problem. Refuse a field that none knows."""
    if unknown := unknown_fields(problem, KNOWN_FIELDS):
        raise InputError(f"no solver takes a problem with {' and '.join(unknown)}")
    features = set()
    if method != "auto":
        features.add(Feature.METHOD)
    if not isinstance(problem.jobs, Jobs):
        features.add(Feature.CONVEX)
    if job_independent(problem.costs) is None:
        features.add(Feature.OWN_PRICES)
    if isinstance(problem.window, DueDates) or has_hard_dates(problem):
        features.add(Feature.DATES)
    if is_plant(problem):  # It takes machines of any form.
        features.add(Feature.PLANT)
    elif not isinstance(problem.machines, int):
        features.add(Feature.OWN_MACHINES)
    elif problem.machines > 1:
        features.add(Feature.MACHINES)
    if not has_given_windows(problem):
        features.add(Feature.ASSIGNED_WINDOW)
    if problem.costs.makespan > 0:
        features.add(Feature.MAKESPAN)
    if problem.goal is not None:
        is_capped = isinstance(problem.goal, Budget | CostLimit)
        features.add(Feature.CAP if is_capped else Feature.MIN_MAX)
    return features
