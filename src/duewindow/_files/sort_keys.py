"""Find the values in a column of the user's own text, so that a page can sort by them.

Such a column plays no part in the plan, so nothing here is an error. A wrong guess sorts badly.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from duewindow._errors import InputError
from duewindow._files.pipeline.calendar import CALENDAR_UNITS
from duewindow._files.words.cells import CellValue, read_cell
from duewindow._files.words.days import ORDERS, read_day
from duewindow._files.words.moments import written
from duewindow._files.words.units import currencies
from duewindow._model.calendar import UNITS, unit_seconds
from duewindow._types import Floats


def sort_keys(cells: Sequence[str]) -> Floats | None:
    """Return each cell's date or number, or NaN. If most cells are neither, return ``None``."""
    distinct = list(dict.fromkeys(cells))
    readings = [*_as_dates(distinct), *_as_numbers(distinct)]
    best = max(
        readings, key=lambda values: np.count_nonzero(~np.isnan(values))
    )  # the first of ties
    filled = sum(map(bool, distinct))
    if np.count_nonzero(~np.isnan(best)) <= filled / 2:
        return None
    value = dict(zip(distinct, best.tolist(), strict=True))
    return np.array([value[cell] for cell in cells])


def _as_dates(texts: list[str]) -> list[Floats]:
    """Read the seconds since 1970, with the day first and with the month first.

    The reading with the shorter span comes first, since a plan's dates lie close together.
    """
    readings = []
    with suppress(InputError):
        column = written(texts, str)
        for order in ORDERS:
            days = np.array([read_day(text, order) for text in column.days], "M8[s]")
            seconds = np.where(np.isnat(days), math.nan, days.astype(np.int64))
            if not np.isnan(seconds).all():
                readings.append(seconds[column.day] + np.nan_to_num(column.seconds))
    return sorted(readings, key=lambda values: np.nanmax(values) - np.nanmin(values))


def _as_numbers(texts: list[str]) -> list[Floats]:
    """Read the numbers with each decimal mark. The likelier reading comes first."""
    cells = [read_cell(_plain(text), ".,") for text in texts]
    point, comma = (np.array([_value(cell, mark) for cell in cells]) for mark in ".,")
    # "1.200 €" reads both ways. It is more likely a whole number, as "$1.200" is not.
    signs = {cell.unit.money or "" for cell in cells if cell}
    is_euro = any(currencies(sign) & currencies("€") for sign in signs)
    groups_by_points = is_euro and any("." in text for text in texts)
    return [comma, point] if groups_by_points else [point, comma]


def _plain(text: str) -> str:
    """Drop a percent sign. Accountants put a loss in brackets."""
    text = text.strip().removesuffix("%")
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def _value(cell: CellValue | None, mark: str) -> float:
    if cell is None:
        return math.nan
    unit = CALENDAR_UNITS.get(cell.unit.time or "", cell.unit.time or "")
    scale = unit_seconds(unit, None) if unit in UNITS else 1.0
    return cell.values.get(mark, math.nan) * scale
