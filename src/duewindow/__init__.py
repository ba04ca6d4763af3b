"""Exact scheduling with due windows and controllable processing times."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from duewindow._moved import keep_pickles_loading

if TYPE_CHECKING:
    from duewindow._errors import InputError, InputWarning, VerificationError
    from duewindow._files.reading import load, read_jobs, read_problem
    from duewindow._files.writing import save
    from duewindow._model.calendar import Calendar
    from duewindow._model.changes import Changes
    from duewindow._model.costs import Costs
    from duewindow._model.generate import generate
    from duewindow._model.goals import Budget, CostLimit, WorstJob, WorstTerm
    from duewindow._model.jobs import ConvexJobs, Jobs
    from duewindow._model.machines import Machine
    from duewindow._model.problem import Problem
    from duewindow._model.result import Certificate, Result
    from duewindow._model.setups import Setups
    from duewindow._model.windows import CommonWindow, DueDates, IndividualWindows, SlackWindow
    from duewindow._solvers.evaluate import evaluate
    from duewindow._solvers.many import solve_many
    from duewindow._solvers.positions.own_weights import assign
    from duewindow._solvers.replan import replan
    from duewindow._solvers.solve import solve
    from duewindow._solvers.splits import split_costs
    from duewindow._solvers.trade_off import trade_off
    from duewindow._verify.check import Verification, verify

__version__ = "0.2.0"

__all__ = [
    "Budget",
    "Calendar",
    "Certificate",
    "Changes",
    "CommonWindow",
    "ConvexJobs",
    "CostLimit",
    "Costs",
    "DueDates",
    "IndividualWindows",
    "InputError",
    "InputWarning",
    "Jobs",
    "Machine",
    "Problem",
    "Result",
    "Setups",
    "SlackWindow",
    "Verification",
    "VerificationError",
    "WorstJob",
    "WorstTerm",
    "assign",
    "evaluate",
    "generate",
    "load",
    "read_jobs",
    "read_problem",
    "replan",
    "save",
    "solve",
    "solve_many",
    "split_costs",
    "trade_off",
    "verify",
]

# Names load on first use, so that Numba and SciPy are imported only to solve.
_HOMES = {
    "_errors": ("InputError", "InputWarning", "VerificationError"),
    "_files.formats.detect": ("jobs_from_table",),
    "_files.sort_keys": ("sort_keys",),
    "_files.reading": ("load", "read_jobs", "read_problem"),
    "_files.writing": ("save", "schedule_table"),
    "_model.calendar": ("Calendar",),
    "_model.changes": ("Changes",),
    "_model.costs": ("Costs",),
    "_model.generate": ("generate",),
    "_model.goals": ("Budget", "CostLimit", "WorstJob", "WorstTerm"),
    "_model.jobs": ("ConvexJobs", "Jobs"),
    "_model.machines": ("Machine",),
    "_model.problem": ("Problem",),
    "_model.result": ("Certificate", "Result"),
    "_model.setups": ("Setups",),
    "_model.windows": ("CommonWindow", "DueDates", "IndividualWindows", "SlackWindow"),
    "_report.page": ("notebook_table", "page"),
    "_report.times": ("spell_time",),
    "_report.summary": ("describe",),
    "_solvers.evaluate": ("evaluate",),
    "_solvers.many": ("solve_many",),
    "_solvers.positions.own_weights": ("assign",),
    "_solvers.replan": ("replan",),
    "_solvers.splits": ("split_costs",),
    "_solvers.solve": ("solve",),
    "_solvers.timeline.baseline": ("due_date_order_cost", "late_even_if_first"),
    "_solvers.trade_off": ("trade_off",),
    "_verify.check": ("Verification", "verify"),
}


def _lookup(name: str) -> Any:
    """Fetch a name of any layer.

    This also serves ``Jobs.from_table`` and ``str(result)``, so that the model need not know
    of files or reports.
    """
    home = next(module for module, names in _HOMES.items() if name in names)
    return getattr(import_module(f"{__name__}.{home}"), name)


def _load(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = _lookup(name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # A type checker would take any misspelt name for an attribute.
    __getattr__ = _load

keep_pickles_loading()
