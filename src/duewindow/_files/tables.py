"""Write named columns as CSV or as a workbook, with text kept as text."""

import codecs
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from duewindow._errors import InputError
from duewindow._report.text import printable

Table = Mapping[str, NDArray[Any] | Sequence[str]]

ROWS_PER_WRITE = 20_000
SHEET_ROWS, CELL_LENGTH = (1 << 20) - 1, 32_767  # Excel's limits, less the header.
# A spreadsheet would run these as formulas. An apostrophe in front prevents that.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_NOT_XML = re.compile(r"[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def unguard(names: list[Any]) -> list[Any]:
    """Remove the apostrophes that :func:`write_csv` put before formulas."""
    return [n[1:] if n and n[0] == "'" and _FORMULA.match(n) else n for n in names]


def write_csv(table: Table, file: IO[bytes], *, mark: bool) -> None:
    """Write UTF-8 with exact floats. ``mark`` adds the byte-order mark where Excel needs it."""
    texts = [column for column in table.values() if not isinstance(column, np.ndarray)]
    if mark and not all("".join(column).isascii() for column in texts):
        file.write(codecs.BOM_UTF8)
    file.write((",".join(table) + "\n").encode())
    on_terminal = file.isatty()
    for chunk in _chunks(table):
        cells = [_csv_cells(column, on_terminal) for column in chunk]
        lines = "\n".join(map(",".join, zip(*cells, strict=True))) + "\n"
        file.write(lines.encode(errors="backslashreplace"))


def _chunks(table: Table) -> Iterator[list[Any]]:
    for first in range(0, len(next(iter(table.values()))), ROWS_PER_WRITE):
        yield [column[first : first + ROWS_PER_WRITE] for column in table.values()]


def _csv_cells(column: Any, on_terminal: bool) -> list[str]:
    if isinstance(column, np.ndarray):
        if np.isnan(column).any():
            return ["" if math.isnan(value) else repr(value) for value in column.tolist()]
        if (column == column[0]).all():
            return [repr(column[0].item())] * column.size
        return list(map(repr, column.tolist()))
    if "".join(column).isalnum():
        return list(column)
    cells = ("'" + text if _FORMULA.match(text) else text for text in column)
    if on_terminal:
        cells = (printable(text) for text in cells)
    return ['"' + c.replace('"', '""') + '"' if _NEEDS_QUOTES.search(c) else c for c in cells]


def check_sheet_size(rows: int) -> None:
    """Refuse more rows than Excel can open."""
    if rows > SHEET_ROWS:
        raise InputError(f"{rows:,} rows is over a sheet's limit of {SHEET_ROWS:,}; write CSV")


def write_workbook(sheets: Mapping[str, Table], file: IO[bytes]) -> None:
    """Write one sheet for each table."""
    import openpyxl

    for table in sheets.values():
        for header, column in table.items():
            check_sheet_size(len(column))
            cells = () if isinstance(column, np.ndarray) else column
            if any(isinstance(cell, str) and len(cell) > CELL_LENGTH for cell in cells):
                raise InputError(f"a {header} is over Excel's limit of {CELL_LENGTH:,} characters")
    book = openpyxl.Workbook(write_only=True)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for letter in "ABCDEFGHIJKLMNOPQRST"[: len(table)]:
            sheet.column_dimensions[letter].width = 16
        sheet.append(list(table))
        for chunk in _chunks(table):
            columns = (c.tolist() if isinstance(c, np.ndarray) else c for c in chunk)
            for row in zip(*columns, strict=True):
                sheet.append([_sheet_cell(sheet, value) for value in row])
    book.save(file)


def _sheet_cell(sheet: Any, value: Any) -> Any:
    if not isinstance(value, str):
        return value if math.isfinite(value) else None
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
    cell.data_type = "s"  # openpyxl would take "=…" for a formula and "#N/A" for an error.
    cell.quotePrefix = bool(_FORMULA.match(value))
    return cell
