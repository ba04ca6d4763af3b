"""Turn what users pass into checked numbers and private, read-only float64 columns."""

import dataclasses
import math
import reprlib
import unicodedata
from collections.abc import Iterable, Mapping, Set
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from duewindow._errors import InputError, JobError
from duewindow._model.fields import field_values
from duewindow._model.foreign import advice, as_float, has_units, is_number, warn_if_misaligned
from duewindow._types import Floats

MAX_JOBS = 50_000_000
LATEST = 1e100  # With any price that is allowed, no cost of such a date overflows.
Names = tuple[str, ...] | None


class Record:
    """Value semantics for frozen dataclasses that hold arrays."""

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, checked like a new one."""
        return dataclasses.replace(self, **changes)  # type: ignore[type-var]

    def _values(self) -> tuple[Any, ...]:
        return tuple(field_values(self).values())

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Give a pickle of an earlier release the defaults of the fields added since."""
        for field in dataclasses.fields(self):  # type: ignore[arg-type]
            object.__setattr__(self, field.name, state.get(field.name, field.default))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return all(map(_same, self._values(), other._values()))

    __hash__ = None  # type: ignore[assignment]


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_same(a[key], b[key]) for key in a)
    return bool(np.array_equal(a, b) if np.ndarray in (type(a), type(b)) else a == b)


def number(field: str, value: object, *, infinite: bool = False) -> float:
    """Check one non-negative number."""
    if (type(value) is float or type(value) is int) and 0 < value < 1e50:
        return float(value)  # The full check shows in the time of a small solve.
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if not is_number(value):
        raise InputError(f"{field} must be a number, not {reprlib.repr(value)}{advice(value)}")
    result = as_float(value)
    if reason := _fault(result, infinite):
        raise InputError(f"{field} {reason}")
    return result + 0.0


def is_column(value: object) -> bool:
    """Tell a column, sound or not, from a single value."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def check_count(n: int) -> None:
    """Refuse an empty or oversized set of jobs."""
    if n < 1:
        raise InputError("there are no jobs; at least one is needed")
    if n > MAX_JOBS:
        raise InputError(f"{n:,} jobs is over the limit of {MAX_JOBS:,}")


def common_length(lengths: Mapping[str, int]) -> int:
    """Return the length that all columns share, or 1 if there are only scalars."""
    if len(set(lengths.values())) > 1:
        sizes = ", ".join(f"{field} has {size}" for field, size in lengths.items())
        raise InputError(f"the columns have unequal lengths: {sizes}")
    return next(iter(lengths.values()), 1)


def columns(
    given: Mapping[str, ArrayLike], name: Iterable[object] | None, *, infinite: str = ""
) -> tuple[list[Floats], Names]:
    """Check columns and broadcast scalars. Only the field ``infinite`` may hold infinity."""
    warn_if_misaligned({**given, "name": name})
    raw = {field: as_array(field, values) for field, values in given.items()}
    names = as_names(name)
    lengths = {field: values.size for field, values in raw.items() if values.ndim}
    if names is not None:
        lengths["name"] = len(names)
    n = common_length(lengths)
    check_count(n)
    return [_column(f, values, n, names, f == infinite) for f, values in raw.items()], names


def dates(field: str, values: ArrayLike, none: float | None = None) -> float | Floats:
    """Check a time or a column of times, of any sign. ``none`` is the only infinity allowed."""
    raw = as_array(field, values)
    if raw.dtype.kind == "O":
        raw = np.reshape([entry(field, j, v, None) for j, v in enumerate(raw.flat)], raw.shape)
    with np.errstate(over="ignore"):
        column = np.atleast_1d(np.add(raw, 0.0, dtype=np.float64, casting="unsafe"))  # No -0.0.
    absent = np.isinf(column) if none is None else column == none
    if (bad := ~(np.abs(column) <= LATEST) & ~absent).any():
        way = f"{none or -math.inf} for none"
        reason = f"is {column[bad][0]:g}; it must be a time within ±{LATEST:g}, or {way}"
        raise job_error(field, bad, None, reason) if raw.ndim else InputError(f"{field} {reason}")
    column.flags.writeable = False
    return column if raw.ndim else float(column[0])


def job_error(field: str, bad: NDArray[np.bool_], names: Names, reason: str) -> JobError:
    """Blame the first job that ``bad`` marks."""
    j = int(bad.argmax())
    return JobError(field, j, reason, names[j] if names else None)


def as_array(field: str, values: Any) -> NDArray[Any]:
    """Check that values are one column or one number. They may still be objects."""
    if hasattr(values, "columns") or isinstance(values, Mapping):
        raise InputError(f"{field} must be one column; for a whole table use from_table")
    if isinstance(values, range | list | tuple) and len(values) > MAX_JOBS:
        check_count(len(values))
    if has_units(values):
        raise InputError(f"{field} must hold plain numbers{advice(values)}")
    # Naming np.ma would import it, which a small command should not wait for.
    if isinstance(values, np.ndarray) and hasattr(values, "mask") and values.dtype.kind not in "mM":
        values = np.ma.filled(values.astype(object), math.nan)
    try:
        array = np.asarray(values)
        if array.dtype.kind in "US":  # One text entry turns a list's numbers to text too.
            array = np.asarray(values, dtype=object)
    except (TypeError, ValueError):
        raise InputError(f"{field} must be a flat list of numbers{advice(values)}") from None
    if array.ndim > 1:
        raise InputError(f"{field} must be one-dimensional, but has shape {array.shape}")
    if array.dtype.kind not in "biufO":
        raise InputError(f"{field} must hold real numbers, not {array.dtype}{advice(array)}")
    return array


def as_names(name: Iterable[object] | None) -> Names:
    if name is None:
        return None
    if isinstance(name, str):
        return (name,)
    if not isinstance(name, Iterable) or isinstance(name, Set):
        raise InputError(f"name must be a list of texts, not {reprlib.repr(name)}{advice(name)}")
    items: tuple[Any, ...] = tuple(name)
    return items if set(map(type, items)) == {str} else tuple(map(_as_text, items))


def _as_text(item: object) -> str:
    if isinstance(item, bytes):
        return item.decode(errors="replace")
    is_nan = isinstance(item, float) and math.isnan(item)
    return "" if item is None or is_nan or type(item).__name__ == "NAType" else str(item)


def _column(field: str, raw: NDArray[Any], n: int, names: Names, infinite: bool) -> Floats:
    column = np.empty(n)
    if raw.ndim == 0:
        column.fill(number(field, raw, infinite=infinite))
    else:
        if raw.dtype.kind == "O":
            raw = np.array([entry(field, j, item, names) for j, item in enumerate(raw)])
        with np.errstate(over="ignore"):
            np.add(raw, 0.0, out=column, dtype=np.float64, casting="unsafe")  # No -0.0.
        if not (column.min() >= 0 and (infinite or column.max() < math.inf)):
            bad = ~(column >= 0) | (np.isinf(column) & (not infinite))
            raise job_error(field, bad, names, _fault(column[bad][0], infinite))
    column.flags.writeable = False
    return column


def entry(field: str, j: int, item: object, names: Names) -> float:
    """Convert one object of a column."""
    if is_number(item):
        return as_float(item)
    reason = f"is not a number: {reprlib.repr(item)}{advice(item)}"
    reason = reason if _as_text(item) else "is missing"
    raise JobError(field, j, reason, names[j] if names else None)


def _fault(value: float, infinite: bool) -> str:
    if math.isnan(value):
        return "is NaN; it must be a number"
    if value < 0:
        return f"is negative ({value:g}); it must be 0 or more"
    return "is infinite; it must be finite" if value == math.inf and not infinite else ""


def spelling(name: str) -> str:
    """Return what two names share if they differ only in case or spaces."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
