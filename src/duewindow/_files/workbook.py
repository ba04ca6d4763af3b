"""Read one sheet of an Excel workbook."""

import io
import warnings
import zipfile
from collections.abc import Mapping
from typing import Any

import openpyxl
from openpyxl.utils.escape import unescape

from duewindow._errors import InputError
from duewindow._files.sheet import MAX_COLUMNS, Sheet, gather
from duewindow._files.source import MAX_BYTES

MAX_ROWS = 1 << 20  # Excel's own limit.
UNCOMPUTED = "a formula with no saved value (open the workbook in Excel and save it)"


def read_workbook(data: bytes, sheet: str | None, columns: Mapping[str, str] | None) -> Sheet:
    """Gather the named sheet, or the first visible one. Formulas give their saved values."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(f"the workbook unpacks to over the limit of {MAX_BYTES >> 30} GiB")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles that it drops.
            title, titles, rows = _read_rows(data, sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in zip, XML or openpyxl.
        raise InputError(f"this is not a readable .xlsx workbook ({error})") from None
    try:
        return gather(rows, columns, ragged=True)
    except InputError as error:
        others = f" (choose among the sheets {titles} with --sheet)" if len(titles) > 1 else ""
        raise InputError(f"sheet {title!r}: {error}{others}") from None


def _read_rows(data: bytes, name: str | None) -> tuple[str, list[str], list[list[Any]]]:
    sheet, titles = _open(data, name, values=False)
    rows: list[list[Any]] = []
    formulas: dict[int, list[int]] = {}
    for number, row in enumerate(sheet.iter_rows()):
        if number == MAX_ROWS:
            raise InputError(f"the sheet is over the limit of {MAX_ROWS:,} rows")
        cells = row[: MAX_COLUMNS + 1]
        rows.append([_value(cell) for cell in cells])
        if found := [i for i, cell in enumerate(cells) if cell.data_type == "f"]:
            formulas[number] = found
    if formulas:
        for number, row in enumerate(_open(data, name, values=True)[0].iter_rows()):
            for i in formulas.get(number, ()):
                missing = row[i].value is None and row[i].data_type == "n"
                rows[number][i] = UNCOMPUTED if missing else _value(row[i])
    return sheet.title, titles, rows


def _open(data: bytes, name: str | None, *, values: bool) -> tuple[Any, list[str]]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
    sheets: list[Any] = book.worksheets
    titles = [sheet.title for sheet in sheets]
    if name is None:
        sheet = next((s for s in sheets if s.sheet_state == "visible"), sheets[0])
    elif matches := [s for s in sheets if s.title.casefold() == str(name).casefold()]:
        sheet = matches[0]
    else:
        raise InputError(f"there is no sheet {name!r}; the sheets are {titles}")
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut rows off.
    return sheet, titles


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return unescape(value)
    if type(value) is int and len(shown := cell.number_format) > 1 and not shown.strip("0"):
        return str(value).zfill(len(shown))  # A 7 that Excel shows as 007.
    return "" if value is None else value
