"""Other libraries' objects: which of them are plain numbers, and how to convert the rest."""

import datetime
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Set
from decimal import Decimal
from numbers import Real
from typing import Any, Protocol, TypeAlias

import numpy as np

from duewindow._errors import InputWarning

_DURATION = "divide a duration by its unit, as in value / np.timedelta64(1, 'h')"
_DATE = "count from a moment of your choice, as in (value - origin) / np.timedelta64(1, 'h')"
_ADVICE: tuple[tuple[Any, str], ...] = (
    (np.timedelta64 | datetime.timedelta, _DURATION),
    (np.datetime64 | datetime.date | datetime.time, _DATE),
    (str | bytes, "convert text with float()"),
    (complex | np.complexfloating, "take its .real part"),
    (Set, "a set has no order, so make it a list"),
    (Iterator, "collect it with list()"),
)


class DataFrame(Protocol):
    """A table of pandas or polars, neither of which need be installed."""

    @property
    def columns(self) -> Iterable[object]: ...


DataTable: TypeAlias = DataFrame | Mapping[Any, object]  # A header of any type is read as text.


def is_missing(value: object) -> bool:
    """Tell whether a value is some library's mark for an empty cell."""
    is_mark = type(value).__name__ in ("NoneType", "NAType", "NaTType", "MaskedConstant")
    return is_mark or (isinstance(value, float) and math.isnan(value))


def is_number(value: object) -> bool:
    """Tell whether a value is a plain number. NumPy counts a duration as an integer."""
    return isinstance(value, Real | Decimal | np.bool_) and not isinstance(value, np.timedelta64)


def has_units(value: object) -> bool:
    """Spot a quantity of pint or astropy, whose unit NumPy would drop."""
    return hasattr(value, "magnitude") or hasattr(value, "to_value")


def as_float(value: Any) -> float:
    """Convert a plain number. The caller refuses infinity and NaN."""
    try:
        return float(value)
    except OverflowError:
        return math.inf
    except ValueError:  # A signalling Decimal NaN.
        return math.nan


def advice(value: object) -> str:
    """Say how to make plain numbers of a value, as the end of a sentence."""
    if has_units(value):
        return "; convert it to one unit, and pass the bare magnitude"
    kind = value.dtype.type if isinstance(value, np.ndarray) else type(value)
    found = (text for kinds, text in _ADVICE if issubclass(kind, kinds))
    return f"; {next(found, 'pass a plain int or float, or a list of them for a column')}"


def _is_series(value: object) -> bool:
    return hasattr(value, "reindex") and hasattr(value, "index")  # An Index has none of its own.


def warn_if_misaligned(given: Mapping[str, Any]) -> None:
    """Columns pair by position, which surprises those whose pandas series pair by label."""
    indexes = [(field, v.index) for field, v in given.items() if _is_series(v)]
    for field, index in indexes[1:]:
        first, reference = indexes[0]
        if not index.equals(reference) and set(index) == set(reference):
            warnings.warn(
                f"{first} and {field} have the same labels in different orders, but columns are "
                f"paired by position; to pair them by label, pass {field}.reindex({first}.index)",
                InputWarning,
                stacklevel=4,
            )
