"""The machines of a problem: a count of identical ones, or each job's own."""

import reprlib
from collections.abc import Mapping, Set
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from duewindow._errors import InputError, JobError
from duewindow._model.foreign import is_number
from duewindow._model.values import as_names, is_column
from duewindow._types import Indices

Machines: TypeAlias = int | Indices | tuple[str, ...]
MOST_MACHINES = 1_000_000


def checked_machines(given: Any, n: int) -> Machines:
    """Check a count, or a column of whole numbers or of names."""
    if not is_column(given) or isinstance(given, Mapping | Set):
        is_whole = is_number(given) and not isinstance(given, bool) and given % 1 == 0
        if not is_whole or not 1 <= given <= MOST_MACHINES:
            raise InputError(
                f"machines must be a whole number from 1 to {MOST_MACHINES:,}, or a column with "
                f"each job's machine, not {reprlib.repr(given)}"
            )
        return int(given)
    if getattr(getattr(given, "dtype", None), "kind", "") not in ("i", "u"):
        given = list(given)
    if len(given) != n or np.ndim(given[:1]) != 1:
        raise InputError(f"machines has {len(given):,} entries, but there are {n:,} jobs")
    if not isinstance(given, list) or all(isinstance(item, Integral) for item in given):
        numbers = np.array(given)
        if numbers.min() >= 0 and numbers.max() < 2**53:
            numbers = numbers.astype(np.int64)
            numbers.flags.writeable = False
            return numbers
    names = as_names(given) or ()
    if "" in names:
        raise JobError("machines", names.index(""), "is missing; every job needs its machine")
    return names


def own_machines(machines: Machines) -> Indices | None:
    """Return each job's given machine. Names are numbered from 0, as they first appear."""
    if not isinstance(machines, tuple):
        return None if isinstance(machines, int) else machines
    number = {name: k for k, name in enumerate(dict.fromkeys(machines))}
    return np.fromiter(map(number.__getitem__, machines), np.int64, len(machines))


def identical_machines(machines: Machines) -> int:
    """Return the count of identical machines, where the jobs have none of their own."""
    assert isinstance(machines, int)
    return machines


def machine_labels(machines: Machines, numbers: Indices) -> list[str]:
    """Name machines for people: as they were given, or M1, M2, … for identical ones."""
    if isinstance(machines, tuple):
        return list(map(list(dict.fromkeys(machines)).__getitem__, numbers.tolist()))
    return [f"M{k + 1}" if isinstance(machines, int) else str(k) for k in numbers.tolist()]


def uses_machines(machines: Machines) -> bool:
    """Tell whether reports and files say on which machine each job runs."""
    return not isinstance(machines, int) or machines > 1
