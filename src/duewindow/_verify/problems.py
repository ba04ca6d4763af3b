"""What the verifier reads of a problem's structure: its fields, its machines and its parts.

The model has its own versions of these functions, which the solvers use. They are stated again
here on purpose. If both sides shared one that dropped a release time, say, a plan that ignores
that release would pass.
"""

from typing import Any

import numpy as np

from duewindow._model.fields import unknown_fields
from duewindow._model.machines import Machine
from duewindow._model.problem import Problem
from duewindow._model.windows import CommonWindow, DueDates
from duewindow._types import Indices
from duewindow._verify.require import require

CHECKED_FIELDS = frozenset(
    {"jobs", "costs", "window", "goal", "release", "deadline", "machines", "family", "setups"}
)
"""The fields of a problem that a plan is held against. `machine_problem` must pass each on."""

KNOWN_FIELDS = CHECKED_FIELDS | {"calendar", "extra"}  # These two only label a plan.


def check_fields(problem: Problem) -> None:
    """Refuse a problem that sets a field for which there is no check, since it may bar the plan."""
    unknown = unknown_fields(problem, KNOWN_FIELDS)
    require(not unknown, f"there is no check for a problem with {' and '.join(unknown)}")


def windows_are_given(problem: Problem) -> bool:
    """Tell whether a plan has no edge of any window to choose."""
    window = problem.window
    if isinstance(window, CommonWindow):
        return None not in (window.start, window.size)
    return window is None or isinstance(window, DueDates)


def has_releases_or_deadlines(problem: Problem) -> bool:
    """Tell whether some job may not start at time 0, or must end by some time."""
    if problem.release is not None and (problem.release > 0).any():
        return True
    return problem.deadline is not None and bool(np.isfinite(problem.deadline).any())


def has_list_of_machines(problem: Problem) -> bool:
    return isinstance(problem.machines, tuple) and isinstance(problem.machines[0], Machine)


def is_plant(problem: Problem) -> bool:
    """Tell whether there are setups, or machines that are described one by one."""
    return problem.setups is not None or has_list_of_machines(problem)


def has_own_machines(problem: Problem) -> bool:
    """Tell whether each job's machine is given. Otherwise the plan chooses it."""
    return not isinstance(problem.machines, int) and not has_list_of_machines(problem)


def interchangeable_machines(problem: Problem) -> int:
    """Return how many machines a job may choose from, which is 1 where it has its own."""
    if isinstance(problem.machines, int):
        return problem.machines
    return 1 if has_own_machines(problem) else len(problem.machines)


def has_one_machine(problem: Problem) -> bool:
    """Tell whether this is a single-machine problem, with no column of machines."""
    return isinstance(problem.machines, int) and problem.machines == 1


def given_machines(problem: Problem) -> Indices:
    """Return each job's own machine. Names are numbered from 0, as they first appear."""
    machines = problem.machines
    assert not isinstance(machines, int)
    if isinstance(machines, np.ndarray):
        return machines
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(name, len(numbers)) for name in machines], np.int64)


def machine_problem(problem: Problem, jobs: Indices, makespan_price: float) -> Problem:
    """Return the problem of running these jobs alone on one machine, at least total cost.

    The machine's last completion has the price ``makespan_price``. The jobs lose their names,
    which no bound needs.
    """

    def columns(record: object) -> dict[str, Any]:
        fields = vars(record).items()
        return {name: value[jobs] for name, value in fields if isinstance(value, np.ndarray)}

    window = problem.window
    if isinstance(window, DueDates):
        window = window.replace(**columns(window))
    return Problem(
        problem.jobs.replace(**columns(problem.jobs), name=None),
        problem.costs.replace(**columns(problem.costs), makespan=makespan_price),
        window,
        release=None if problem.release is None else problem.release[jobs],
        deadline=None if problem.deadline is None else problem.deadline[jobs],
        family=None if problem.family is None else [problem.family[j] for j in jobs],
        setups=problem.setups,
    )
