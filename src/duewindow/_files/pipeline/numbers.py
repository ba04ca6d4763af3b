"""Read columns of numbers as people write them, and never guess what ``1,234`` means."""

import re
from typing import Any, NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log
from duewindow._files.sheets.advice import IGNORE, mapping
from duewindow._files.sheets.sheet import Cells, Sheet, holds_text
from duewindow._files.words import vocab
from duewindow._files.words.cells import MARKS, CellValue, Uncomputed, is_dash, is_empty, read_cell
from duewindow._files.words.dates import DATE_FIELDS
from duewindow._files.words.meanings import PRICE_FIELDS
from duewindow._files.words.units import Unit, currencies
from duewindow._types import Floats

RECALCULATE = (
    "is a formula with no saved value; open the workbook in Excel or LibreOffice, recalculate "
    "all (Ctrl+Alt+F9, or Ctrl+Shift+F9) and save it, or else write values in place of formulas"
)
_PLAIN = {mark: str.maketrans("", "", f"0123456789eE+-\n {mark}") for mark in MARKS}


class Numbers(NamedTuple):
    """One column, parsed."""

    values: Floats  # NaN where a cell is empty or undecided
    units: dict[Unit, list[int]]  # the cells that carry each unit
    undecided: dict[int, CellValue]  # the cells whose value depends on the decimal mark
    marks: set[str]  # the decimal marks that other cells prove


def parse_numbers(sheet: Sheet, decimal: str | None, log: Log) -> dict[str, Numbers]:
    """Parse every numeric column. Empty cells and dashes become NaN.

    A cell that reads two ways follows the decimal mark that its column, or else its file,
    shows elsewhere.
    """
    columns = {
        field: _quickly(cells, decimal or MARKS) or _carefully(sheet, field, decimal or MARKS)
        for field, cells in sheet.cells.items()
        if not holds_text(field) and field not in sheet.dated
    }
    in_file = set().union(*(column.marks for column in columns.values()))
    for field, column in columns.items():
        for index, reading in column.undecided.items():
            cell = sheet.cells[field][index]
            marks = column.marks or in_file
            money = reading.unit.money or sheet.columns[field].unit.money
            if not marks and _takes_point(cell, money, sheet):
                marks = {"."}
            if len(marks) != 1:
                raise InputError(
                    f"{sheet.place(field, index)}: {cell!r} could be {reading.values['.']:g} or "
                    f"{reading.values[',']:g}; name the decimal mark with "
                    "--decimal . or --decimal ,"
                )
            column.values[index] = reading.values[min(marks)]
        if column.undecided and not (column.marks or in_file):
            _note_doubtful_point(sheet, field, column, log)
    return columns


def _note_doubtful_point(sheet: Sheet, field: str, column: Numbers, log: Log) -> None:
    """Point out a 1.200 beside a 950, which much of Europe would read as a thousand and more."""
    cells = {index: str(sheet.cells[field][index]) for index in column.undecided}
    doubtful = [index for index, cell in cells.items() if re.search(r"\.\d\d0(?!\d)", cell)]
    if doubtful and (np.nanmax(column.values) >= 100 > column.values[doubtful[0]]):
        log.note(
            f"{sheet.place(field, doubtful[0])}: {cells[doubtful[0]]!r} is read as "
            f"{column.values[doubtful[0]]:g}; if the point marks thousands, pass --decimal ,"
        )


def _takes_point(cell: Any, money: str | None, sheet: Sheet) -> bool:
    """Judge a cell that no other cell explains. ``$1,500`` is no dollar and a half."""
    if "," in cell:
        return bool(currencies(money or "") & vocab.POINT_CURRENCIES)
    return sheet.point_is_usual


def _quickly(cells: Cells, marks: str) -> Numbers | None:
    """Convert a whole column of plain numbers at once, if it is one."""
    if isinstance(cells, np.ndarray):
        return Numbers(cells.astype(np.float64, copy=False), {}, {}, set())
    kinds = set(map(type, cells))
    try:
        if kinds <= {float, int}:
            values = np.array(cells, dtype=np.float64)
            return None if np.isnan(values).any() else Numbers(values, {}, {}, set())
        if kinds != {str}:
            return None
        text = "\n".join(cells)
        mark = next((m for m in marks if not text.translate(_PLAIN[m])), None)
        if mark is None:
            return None
        proven = mark in text and any(proves(cell, marks) for cell in cells if mark in cell)
        if mark in text and not proven:
            return None
        plain = cells if mark == "." else [cell.replace(",", ".") for cell in cells]
        values = np.fromiter(map(float, plain), np.float64, len(cells))
        return Numbers(values, {}, {}, {mark} if proven else set())
    except (ValueError, OverflowError):
        return None


def proves(cell: Any, marks: str = MARKS) -> str | None:
    """Return the decimal mark under which alone a cell is a number."""
    reading = read_cell(cell, marks)
    return min(reading.values) if reading and len(reading.values) == 1 else None


def _carefully(sheet: Sheet, field: str, marks: str) -> Numbers:
    cells = sheet.cells[field]
    column = Numbers(np.full(len(cells), np.nan), {}, {}, set())
    for index, cell in enumerate(cells):
        if type(cell) is float and cell == cell:
            column.values[index] = cell
        elif reading := read_cell(cell, marks):
            if any(reading.unit):
                column.units.setdefault(reading.unit, []).append(index)
            if len(set(reading.values.values())) > 1:
                column.undecided[index] = reading
                continue
            column.values[index] = min(reading.values.values())
            if len(reading.values) == 1:
                column.marks.update(reading.values)
        # A slope divides by zero where a job cannot be sped up. Elsewhere it counts as missing.
        elif not (
            is_empty(cell) or is_dash(cell) or (field, str(cell)) == ("compression_cost", "#DIV/0!")
        ):
            raise InputError(f"{sheet.place(field, index)}: {_fault(sheet, field, cell, marks)}")
    return column


def _fault(sheet: Sheet, field: str, cell: Any, marks: str) -> str:
    shown = repr(cell[:80]) if isinstance(cell, str) else str(cell)[:80]
    if isinstance(cell, Uncomputed):
        return f"{shown} {RECALCULATE}"
    if len(marks) == 1 and read_cell(cell, MARKS):
        return f"{shown} is not a number with the decimal mark {marks!r}"
    if isinstance(cell, str) and read_cell(cell.rstrip("*†‡⁰¹²³⁴⁵⁶⁷⁸⁹"), marks):
        return f"{shown} is not a number; remove the footnote mark"
    if field in PRICE_FIELDS or field in DATE_FIELDS:
        ignore = mapping(sheet.columns[field].header, IGNORE)
        return f"{shown} is not a number; correct it, or do without the column by {ignore}"
    return f"{shown} is not a number"
