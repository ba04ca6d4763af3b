"""One sheet of a workbook, whatever its format."""

from typing import Any, NamedTuple

from duewindow._errors import InputError
from duewindow._files.words.units import Unit

MAX_CELLS = 50_000_000  # Calamine fills the rectangle around all values, at 32 bytes a cell.
Range = tuple[tuple[int, int], tuple[int, int]]  # the first and the last cell, from (0, 0)
Shown = dict[tuple[int, Unit], list[int]]  # the rows whose format shows a unit, by column


class Grid(NamedTuple):
    """One sheet's cells, from A1."""

    rows: list[list[Any]]
    merged: list[Range]
    hidden: list[int]  # row numbers
    shown: Shown


def put(rows: list[list[Any]], row: int, column: int, value: Any) -> None:
    """Set a cell, which may lie beyond those that calamine saw."""
    rows += [[] for _ in range(row + 1 - len(rows))]
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = value


def check_extent(width: int, height: int) -> None:
    """Refuse a stray value so far out that reading it would exhaust the memory."""
    if width * height > MAX_CELLS:
        raise InputError(
            f"its values reach to column {_letters(width)} and row {height}, which is over the "
            f"limit of {MAX_CELLS:,} cells; clear what lies outside the table"
        )


def _letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)
