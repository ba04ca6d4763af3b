"""Read numbers as people write them, and never guess what ``1,234`` means."""

import math
import re
import unicodedata
from typing import Any, NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._files.sheet import Sheet
from duewindow._types import Floats

MARKS = ".,"
_CURRENCY = "$€£¥ "
_PLAIN = {mark: str.maketrans("", "", f"0123456789eE+-\n {mark}") for mark in MARKS}
_GRAMMAR = {
    mark: re.compile(
        rf"([+-]?)(\d*|[1-9]\d{{0,2}}(?:([{other} '’])(?:\d\d\3)*\d{{3}})(?:\3\d{{3}})*)"
        rf"(?:\{mark}(\d*))?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


class _Column(NamedTuple):
    values: Floats  # NaN where a cell is empty or undecided
    undecided: dict[int, dict[str, float]]  # each such cell's value under each decimal mark
    marks: set[str]  # the decimal marks that other cells prove


def parse_numbers(sheet: Sheet, decimal: str | None, point_is_usual: bool) -> dict[str, Floats]:
    """Parse every numeric column. Empty cells become NaN.

    A cell that reads two ways follows the decimal mark that its column, or else its file,
    shows elsewhere.
    """
    if decimal not in (None, *MARKS):
        raise InputError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    columns = {
        field: _quickly(cells, decimal or MARKS) or _carefully(sheet, field, decimal or MARKS)
        for field, cells in sheet.cells.items()
        if field != "name"
    }
    in_file = set().union(*(column.marks for column in columns.values()))
    for field, (values, undecided, in_column) in columns.items():
        marks = in_column or in_file
        for index, readings in undecided.items():
            cell = sheet.cells[field][index]
            usual = not marks and point_is_usual and "," not in cell
            if len(marks) != 1 and not usual:
                raise InputError(
                    f"{sheet.place(field, index)}: {cell!r} could be {readings['.']:g} or "
                    f"{readings[',']:g}; name the decimal mark with --decimal . or --decimal ,"
                )
            values[index] = readings["." if usual else min(marks)]
    return {field: column.values for field, column in columns.items()}


def _quickly(cells: list[Any], marks: str) -> _Column | None:
    """Convert a whole column of plain numbers at once, if it is one."""
    kinds = set(map(type, cells))
    try:
        if kinds <= {float, int}:
            values = np.array(cells, dtype=np.float64)
            return None if np.isnan(values).any() else _Column(values, {}, set())
        if kinds != {str}:
            return None
        text = "\n".join(cells)
        mark = next((m for m in marks if not text.translate(_PLAIN[m])), None)
        if mark is None:
            return None
        proven = any(len(_readings(cell, marks)) == 1 for cell in cells if mark in cell)
        if mark in text and not proven:
            return None
        plain = cells if mark == "." else [cell.replace(",", ".") for cell in cells]
        return _Column(np.fromiter(map(float, plain), np.float64), {}, {mark} if proven else set())
    except (ValueError, OverflowError):
        return None


def _carefully(sheet: Sheet, field: str, marks: str) -> _Column:
    cells = sheet.cells[field]
    column = _Column(np.full(len(cells), np.nan), {}, set())
    for index, cell in enumerate(cells):
        if is_empty(cell):
            continue
        readings = _readings(cell, marks)
        if not readings:
            hint = "" if len(marks) == 2 else f" with the decimal mark {marks!r}"
            shown = repr(cell[:80]) if isinstance(cell, str) else str(cell)[:80]
            raise InputError(f"{sheet.place(field, index)}: {shown} is not a number{hint}")
        if len(set(readings.values())) > 1:
            column.undecided[index] = readings
        else:
            column.values[index] = min(readings.values())
            if len(readings) == 1:
                column.marks.update(readings)
    return column


def is_empty(cell: Any) -> bool:
    """Tell whether a cell holds nothing."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _readings(cell: Any, marks: str) -> dict[str, float]:
    """Return the cell's value under each decimal mark that makes it a number."""
    if type(cell) in (int, float):
        return {} if cell != cell else dict.fromkeys(marks, float(str(cell)))
    if not isinstance(cell, str):
        return {}
    text = unicodedata.normalize("NFKC", cell).strip().strip(_CURRENCY).replace("−", "-")
    if text.lower() in ("inf", "infinity", "∞"):
        return dict.fromkeys(marks, math.inf)
    readings = {}
    for mark in marks:
        match = _GRAMMAR[mark].fullmatch(text)
        if match and (match[2] or match[4]):
            whole = match[2].replace(match[3], "") if match[3] else match[2]
            readings[mark] = float(f"{match[1]}0{whole}.{match[4] or ''}{match[5] or ''}")
    return readings
