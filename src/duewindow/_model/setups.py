"""Setups between families of jobs: what users give, and the matrices that follow from it."""

import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from duewindow._errors import InputError
from duewindow._model.foreign import as_float, is_number
from duewindow._model.values import Record, as_array, as_names, is_column, number
from duewindow._types import Floats, Indices

Family: TypeAlias = int | str
Families: TypeAlias = Indices | tuple[str, ...]
Table: TypeAlias = float | Floats | dict[Any, float]  # Keys are families, or pairs of them.

MOST_SETUPS = 25_000_000
"""The entries of all matrices together, which is 5,000 families if all machines share one."""
LARGEST_SETUP = 1e100  # Beside any price that is allowed, no cost of such a setup overflows.


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Setups(Record):
    """What a machine needs between two jobs, which depends on the families of both.

    A setup may take place before its job's release, and pauses over a stop as a job does.

    Parameters
    ----------
    time
        One number for any change of family; or a square matrix ``[from, to]``, for families that
        are numbered from 0; or a mapping. Its keys are pairs ``(from, to)``, or a family ``to``
        for a change from any other. Within a family there is no setup, unless it is listed. Every
        change that can occur needs an entry.
    cost
        What a setup costs, in any of the same forms. A change with no entry is free.
    first
        The time before the first job of a machine that has no ``family``: one number, or a column
        or a mapping by family. That setup is free.
    """

    time: Table
    cost: Table = 0.0
    first: Table = 0.0

    def __init__(
        self,
        time: ArrayLike | Mapping[Any, float],
        *,
        cost: ArrayLike | Mapping[Any, float] = 0,
        first: ArrayLike | Mapping[Any, float] = 0,
    ) -> None:
        object.__setattr__(self, "time", _checked_table("the setup time", time, 2))
        object.__setattr__(self, "cost", _checked_table("the setup cost", cost, 2))
        object.__setattr__(self, "first", _checked_table("the first setup", first, 1))

    def __setstate__(self, state: dict[str, Any]) -> None:
        Setups.__init__(self, **state)  # This keeps matrices read-only.

    def __repr__(self) -> str:
        def brief(table: Table) -> str:
            if isinstance(table, np.ndarray):
                return f"<{' × '.join(map(str, table.shape))} array>"
            return reprlib.repr(table)

        return f"Setups({brief(self.time)}, cost={brief(self.cost)}, first={brief(self.first)})"


def family_of(given: object) -> Family:
    """Return a family as it is kept: a whole number from 0, or else text."""
    is_whole = isinstance(given, Integral) or (isinstance(given, float) and given.is_integer())
    if is_whole and 0 <= given < 2**53:  # type: ignore[operator]
        return int(given)  # type: ignore[call-overload,no-any-return]
    return (as_names([given]) or ("",))[0]


def largest(table: Table) -> float:
    if isinstance(table, dict):
        return max(table.values(), default=0.0)
    return float(np.max(table, initial=0.0))


def _checked_table(what: str, given: Any, dimensions: int) -> Table:
    """Check one number, an array with so many dimensions, or a mapping by family or by pair."""
    if isinstance(given, Mapping):
        return _checked_mapping(what, given, may_have_pairs=dimensions == 2)
    if not is_column(given):
        return _amount(what, given)
    if hasattr(given, "columns") or hasattr(given, "keys"):  # Its labels would be lost.
        raise InputError(
            f"{what} cannot be a labelled table; pass a dict, as from frame.stack().to_dict()"
        )
    rows = list(given) if dimensions == 2 else [given]
    rows = [_numbers(what, row) for row in rows]
    if dimensions == 2 and {row.shape for row in rows} != {(len(rows),)}:
        raise InputError(f"{what} must be one number, a square matrix or a mapping")
    table = np.array(rows) if dimensions == 2 else rows[0]
    if (bad := ~((table >= 0) & (table <= LARGEST_SETUP))).any():
        place = tuple(np.argwhere(bad)[0].tolist())
        _amount(f"{what} at {list(place)}", table[place])
    table.flags.writeable = False
    return table


def _numbers(what: str, given: Any) -> Floats:
    row = as_array(what, given)
    if row.dtype.kind != "O":
        return row.astype(np.float64)
    for item in row.flat:
        if not is_number(item):
            raise InputError(f"{what} must hold only numbers, not {reprlib.repr(item)}")
    return np.reshape([as_float(item) for item in row.flat], row.shape)


def _checked_mapping(what: str, given: Mapping[Any, Any], *, may_have_pairs: bool) -> Table:
    table: dict[Any, float] = {}
    seen = set()
    for key, value in given.items():
        is_pair = isinstance(key, tuple)
        if is_pair and not (may_have_pairs and len(key) == 2):
            wanted = "a pair (from, to), or a family" if may_have_pairs else "a family"
            raise InputError(f"{what} has the key {key!r}; each must be {wanted}")
        families = tuple(map(family_of, key if is_pair else [key]))
        if "" in families:
            raise InputError(f"{what} has the key {key!r}, in which a family is missing")
        if (texts := tuple(map(str, families))) in seen:
            raise InputError(f"{what} has two entries for {key!r}")
        seen.add(texts)
        table[families if is_pair else families[0]] = _amount(f"{what} for {key!r}", value)
    return table


def _amount(what: str, value: object) -> float:
    amount = number(what, value, infinite=True)
    if amount > LARGEST_SETUP:
        raise InputError(
            f"{what} is {amount:g}; a change cannot be forbidden, so give it a large finite value"
        )
    return amount


def matrix_for(table: Table, families: Sequence[Family]) -> Floats:
    """Return the table [from, to] for these families. A change with no entry is NaN."""
    count = len(families)
    if isinstance(table, np.ndarray):
        numbers = _numbers_in(table, families)
        return table[np.ix_(numbers, numbers)]
    matrix = np.full((count, count), table if isinstance(table, float) else np.nan)
    pairs = {}
    if isinstance(table, dict):
        matrix[:] = column_for({k: v for k, v in table.items() if type(k) is not tuple}, families)
        pairs = {key: value for key, value in table.items() if type(key) is tuple}
    np.fill_diagonal(matrix, 0.0)
    place = {str(family): k for k, family in enumerate(families)}
    for (old, new), value in pairs.items():
        if str(old) in place and str(new) in place:
            matrix[place[str(old)], place[str(new)]] = value
    return matrix


def column_for(table: Table, families: Sequence[Family]) -> Floats:
    """Return a table by family for these families. One with no entry gets NaN."""
    if isinstance(table, np.ndarray):
        return table[_numbers_in(table, families)]
    if isinstance(table, dict):
        by_text = {str(family): value for family, value in table.items()}
        return np.array([by_text.get(str(family), np.nan) for family in families], np.float64)
    return np.full(len(families), table)


def _numbers_in(array: Floats, families: Sequence[Family]) -> Indices:
    for family in families:
        if isinstance(family, str) or family >= len(array):
            raise InputError(
                f"setups given as an array are for the families 0 to {len(array) - 1}, but there "
                f"is a family {family!r}; number the families, or give the setups as a mapping"
            )
    return np.array(families, np.int64)
