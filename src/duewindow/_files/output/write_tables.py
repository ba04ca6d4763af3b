"""Write named columns as CSV, Parquet or a workbook, with text kept as text."""

import codecs
import io
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from duewindow._errors import InputError
from duewindow._files.formats.json_text import write_json
from duewindow._files.load_polars import can_use_polars, one_ahead, require_polars
from duewindow._files.words.cells import FORMULA
from duewindow._report.text import printable, shorten
from duewindow._threads import side_by_side
from duewindow._types import Indices

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class Reordered:
    """A column in another order. It is gathered piece by piece, so that no copy is held."""

    values: NDArray[Any] | Sequence[str]
    order: Indices

    def __len__(self) -> int:
        return self.order.size

    def __getitem__(self, rows: slice) -> NDArray[Any] | list[str]:
        if isinstance(self.values, np.ndarray):
            return self.values[self.order[rows]]
        return list(map(self.values.__getitem__, self.order[rows].tolist()))


Table = Mapping[str, NDArray[Any] | Sequence[str] | Reordered]

ROWS_PER_WRITE = 50_000
BULK_ROWS = 20_000  # From here on, polars repays the time that it takes to load.
SHEET_ROWS, CELL_LENGTH = (1 << 20) - 1, 32_767  # Excel's limits, less the header.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_NOT_XML = r"[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)"


def write_tables(sheets: dict[str, Table], file: IO[bytes], kind: str, *, mark: bool) -> None:
    """Write all tables to a workbook, or the first one in another format."""
    first = next(iter(sheets.values()))
    if kind == "xlsx":
        _write_workbook(sheets, file)
    elif kind == "csv":
        _write_csv(first, file, mark=mark)
    elif kind == "parquet":
        _write_parquet(first, file)
    else:
        write_json(dict(first), file)


def _write_csv(table: Table, file: IO[bytes], *, mark: bool) -> None:
    """Write UTF-8 with exact floats. ``mark`` adds the byte-order mark where Excel needs it."""
    texts = [text for column in table.values() if (text := _texts(column)) is not None]
    if mark and not all("".join(column).isascii() for column in (table, *texts)):
        file.write(codecs.BOM_UTF8)
    on_terminal = file.isatty()
    header = ",".join(_csv_cells(list(table), on_terminal))
    file.write(f"{header}\n".encode(errors="backslashreplace"))
    if _height(table) >= BULK_ROWS and not on_terminal and can_use_polars():
        file.writelines(one_ahead(_csv_lines, _frames(table, _csv_texts)))
        return
    for chunk in _chunks(table):
        cells = [_csv_cells(column, on_terminal) for column in chunk]
        text = "\n".join(map(",".join, zip(*cells, strict=True))) + "\n"
        file.write(text.encode(errors="backslashreplace"))


def _csv_lines(frame: "pl.DataFrame") -> memoryview:
    # Given the file, polars would restate a failed write, and hide a closed pipe or a full disk.
    lines = io.BytesIO()
    frame.write_csv(lines, include_header=False, quote_style="never", datetime_format="%F %T")
    return lines.getbuffer()


def _write_parquet(table: Table, file: IO[bytes]) -> None:
    """Write exact numbers and names as they are. NaN becomes null."""
    polars = require_polars()
    polars.concat(_frames(table, lambda texts: texts)).write_parquet(content := io.BytesIO())
    file.write(content.getbuffer())


def _height(table: Table) -> int:
    return len(next(iter(table.values())))


def _texts(column: Any) -> Sequence[Any] | None:
    """Return the cells of a column that is no array, in any order."""
    values = column.values if isinstance(column, Reordered) else column
    return None if isinstance(values, np.ndarray) else values


def _chunks(table: Table) -> Iterator[list[Any]]:
    for first in range(0, _height(table), ROWS_PER_WRITE):
        yield [column[first : first + ROWS_PER_WRITE] for column in table.values()]


def _frames(table: Table, spell: "Callable[[pl.Series], pl.Series]") -> "Iterator[pl.DataFrame]":
    """Yield some rows at a time. ``spell`` prepares each column of text."""
    import polars as pl

    texts = {h: spell(_series(t)) for h, c in table.items() if (t := _texts(c)) is not None}
    for first in range(0, _height(table), ROWS_PER_WRITE):
        rows, series = slice(first, first + ROWS_PER_WRITE), {}
        for header, column in table.items():
            if header not in texts:
                series[header] = pl.Series(column[rows], nan_to_null=True)
            elif isinstance(column, Reordered):
                series[header] = texts[header].gather(column.order[rows])
            else:
                series[header] = texts[header][rows]
        yield pl.DataFrame(dict(zip(_series(list(series)), series.values(), strict=True)))


def _series(texts: Sequence[str]) -> "pl.Series":
    import polars as pl

    try:
        return pl.Series(texts, dtype=pl.String)
    except UnicodeEncodeError:  # Half of a surrogate pair, which JSON can bring in.
        return pl.Series([text.encode(errors="backslashreplace").decode() for text in texts])


def _csv_texts(texts: "pl.Series") -> "pl.Series":
    """Do what :func:`_csv_cells` does to text, for a whole column at once."""
    formulas, special = side_by_side(
        len(texts),
        partial(texts.str.contains, f"^{FORMULA.pattern}"),
        partial(texts.str.contains, _NEEDS_QUOTES.pattern),
    )
    if formulas.any():
        texts = ("'" + texts).zip_with(formulas, texts)
    if special.any():
        texts = ('"' + texts.str.replace_all('"', '""') + '"').zip_with(special, texts)
    return texts


def _csv_cells(column: Any, on_terminal: bool) -> list[str]:
    if isinstance(column, np.ndarray):
        if column.dtype.kind == "M":
            return [str(moment or "") for moment in column.tolist()]
        if np.isnan(column).any():
            return ["" if math.isnan(value) else repr(value) for value in column.tolist()]
        if (column == column[0]).all():
            return [repr(column[0].item())] * column.size
        return list(map(repr, column.tolist()))
    if "".join(column).isalnum():
        return list(column)
    cells = ("'" + text if FORMULA.match(text) else text for text in column)
    if on_terminal:
        cells = (printable(text) for text in cells)
    return ['"' + c.replace('"', '""') + '"' if _NEEDS_QUOTES.search(c) else c for c in cells]


def check_sheet_size(rows: int) -> None:
    """Refuse more rows than Excel can open."""
    if rows > SHEET_ROWS:
        raise InputError(f"{rows:,} rows is over a sheet's limit of {SHEET_ROWS:,}; write CSV")


def _write_workbook(sheets: Mapping[str, Table], file: IO[bytes]) -> None:
    """Write one sheet for each table."""
    import openpyxl
    from openpyxl.utils import get_column_letter

    for table in sheets.values():
        for header, column in table.items():
            check_sheet_size(len(column))
            if _is_too_long(header) or any(map(_is_too_long, _texts(column) or ())):
                raise InputError(
                    f"a {shorten(header)} is over Excel's limit of {CELL_LENGTH:,} characters, "
                    "where an emoji counts as two and a carriage return as seven; write CSV"
                )
    book = openpyxl.Workbook(write_only=True)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for number in range(1, len(table) + 1):
            sheet.column_dimensions[get_column_letter(number)].width = 19
        sheet.append([_sheet_cell(sheet, header) for header in table])
        for chunk in _chunks(table):
            columns = (c.tolist() if isinstance(c, np.ndarray) else c for c in chunk)
            for row in zip(*columns, strict=True):
                sheet.append([_sheet_cell(sheet, value) for value in row])
    book.save(file)


def _escaped(text: str) -> str:
    """Spell the characters that XML cannot hold as a workbook does, such as ``_x000D_``."""
    return re.sub(_NOT_XML, lambda match: f"_x{ord(match[0]):04X}_", text)


def _is_too_long(cell: Any) -> bool:
    """Tell whether a text would be cut. Excel counts UTF-16 units, and openpyxl the escapes."""
    if not isinstance(cell, str) or len(cell) * len("_x000D_") <= CELL_LENGTH:
        return False
    return len(_escaped(cell).encode("utf-16-le")) // 2 > CELL_LENGTH


def _sheet_cell(sheet: Any, value: Any) -> Any:
    if value is None or isinstance(value, datetime):
        return value
    if not isinstance(value, str):
        return value if math.isfinite(value) else None
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _escaped(value))
    cell.data_type = "s"  # openpyxl would take "=…" for a formula and "#N/A" for an error.
    cell.quotePrefix = bool(FORMULA.match(value))
    return cell
