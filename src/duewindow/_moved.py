"""Names that pickles of earlier releases know by a module that has since moved."""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from typing import Any

# The old module, the name, and its module now. Entries are never removed.
MOVED = (
    ("_engines", "NoOptimumError", "_errors"),
    ("_evaluate", "evaluate", "_solvers.evaluate"),
    ("_generate", "generate", "_model.generate"),
    ("_many", "solve_many", "_solvers.many"),
    ("_model.windows.common", "CommonWindow", "_model.windows"),
    ("_model.windows.individual", "IndividualWindows", "_model.windows"),
    ("_model.windows.slack", "SlackWindow", "_model.windows"),
    ("_solver", "solve", "_solvers.solve"),
    ("_solvers.positions.splits", "split_costs", "_solvers.splits"),
    ("_splits", "split_costs", "_solvers.splits"),
)


def keep_pickles_loading() -> None:
    """Register a stand-in for each old module. It imports nothing until it is asked."""
    for old, name, new in MOVED:
        stand_in = module_from_spec(ModuleSpec(f"duewindow.{old}", None))
        vars(stand_in)["__getattr__"] = partial(_fetch, name, new)
        sys.modules[stand_in.__name__] = stand_in


def _fetch(name: str, home: str, wanted: str) -> Any:
    if wanted != name:
        raise AttributeError(wanted)
    return getattr(import_module(f"duewindow.{home}"), name)
