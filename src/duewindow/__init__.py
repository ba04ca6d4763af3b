"""Exact single-machine scheduling with due windows and controllable processing times."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from duewindow._errors import InputError, InputWarning, VerificationError
    from duewindow._evaluate import evaluate
    from duewindow._files.reading import load, read_jobs
    from duewindow._files.writing import save
    from duewindow._generate import generate
    from duewindow._many import solve_many
    from duewindow._model.costs import Costs
    from duewindow._model.jobs import ConvexJobs, Jobs
    from duewindow._model.problem import Problem
    from duewindow._model.result import Certificate, Result
    from duewindow._model.windows import CommonWindow, IndividualWindows, SlackWindow
    from duewindow._solver import solve
    from duewindow._splits import split_costs
    from duewindow._verify.check import Verification, verify

__version__ = "0.1.0"

__all__ = [
    "Certificate",
    "CommonWindow",
    "ConvexJobs",
    "Costs",
    "IndividualWindows",
    "InputError",
    "InputWarning",
    "Jobs",
    "Problem",
    "Result",
    "SlackWindow",
    "Verification",
    "VerificationError",
    "evaluate",
    "generate",
    "load",
    "read_jobs",
    "save",
    "solve",
    "solve_many",
    "split_costs",
    "verify",
]

# Names load on first use, so that Numba and SciPy are imported only to solve.
_HOMES = {
    "_errors": ("InputError", "InputWarning", "VerificationError"),
    "_evaluate": ("evaluate",),
    "_files.reading": ("load", "read_jobs"),
    "_files.writing": ("save",),
    "_generate": ("generate",),
    "_many": ("solve_many",),
    "_model.costs": ("Costs",),
    "_model.jobs": ("ConvexJobs", "Jobs"),
    "_model.problem": ("Problem",),
    "_model.result": ("Certificate", "Result"),
    "_model.windows": ("CommonWindow", "IndividualWindows", "SlackWindow"),
    "_solver": ("solve",),
    "_splits": ("split_costs",),
    "_verify.check": ("Verification", "verify"),
}


def _load(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # A type checker would take any misspelt name for an attribute.
    __getattr__ = _load
