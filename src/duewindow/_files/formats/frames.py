"""Jobs in a pandas or polars table, or a dict of columns."""

import math
import sys
from collections.abc import Mapping, Sized
from itertools import islice
from typing import Any

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.sheets.headers import EXTRA, match_headers, recognised
from duewindow._files.sheets.layout import SAMPLE_ROWS
from duewindow._files.sheets.sheet import FRAME_ROW, Sheet, from_columns, labelling
from duewindow._files.words.dates import DATE_FIELDS
from duewindow._files.words.labels import is_sure_summary, summary_labels
from duewindow._model import foreign, values


def is_frame(source: Any) -> bool:
    """Tell a table from a path or an open file."""
    return isinstance(source, Mapping) or hasattr(type(source), "columns")


def read_frame(table: Any, options: Options, log: Log) -> Sheet:
    """Gather the known columns. Arrays of numbers stay arrays, and keep every digit."""
    if (polars := sys.modules.get("polars")) and isinstance(table, polars.LazyFrame):
        try:
            table = table.collect()
        except polars.exceptions.PolarsError as error:
            raise InputError(f"the lazy frame cannot be collected: {error}") from None
    if not isinstance(table, Mapping) and not hasattr(table, "columns"):
        raise InputError(f"expected a table or a dict of columns, not {type(table).__name__}")
    keys = list(table if isinstance(table, Mapping) else table.columns)
    headers, given = list(map(str, keys)), [table[key] for key in keys]
    index: Any = getattr(table, "index", None)  # pandas keeps row labels apart from the columns.
    for level, header in enumerate(map(str, getattr(index, "names", ()))):
        if header not in headers and recognised([header], options.columns) == {"name"}:
            headers, given = [*headers, header], [*given, index.get_level_values(level)]
    sample = [list(islice(column, SAMPLE_ROWS)) if _may_be_text(column) else [] for column in given]
    found = match_headers(headers, options, log, map(_plain, sample))
    used = {f: column for f, c in found.items() if (column := given[c.position]) is not None}
    foreign.warn_if_misaligned({f: column for f, column in used.items() if hasattr(column, "iloc")})
    found = {field: column for field, column in found.items() if field in used or field != "name"}
    sheet = from_columns(found, {f: _cells(f, used.get(f)) for f in found}, FRAME_ROW)
    # As in a file, "Total" may stand beside the names.
    for position in labelling(found):
        if "name" not in found or position != found["name"].position:
            sheet.labels |= {i: t for i, t in _labels(given[position], sheet) if not sheet.name(i)}
    sheet.labels |= {row: label for row, label in _labels(index, sheet) if is_sure_summary(label)}
    return sheet


def frame_rows(table: Any) -> list[list[Any]]:
    """Return a table as the rows of a file, with its header. pandas' row labels come first."""
    keys = list(table if isinstance(table, Mapping) else table.columns)
    headers, given = list(map(str, keys)), [table[key] for key in keys]
    index: Any = getattr(table, "index", None)
    if index is not None and (index.name is not None or _may_be_text(index)):
        headers, given = [str(index.name or ""), *headers], [index, *given]
    if not all(map(values.is_column, given)):
        raise InputError("expected a table or a dict of columns")
    cells = [_plain(list(_cells(EXTRA, column))) for column in given]
    if len(set(map(len, cells))) > 1:
        raise InputError("its columns differ in length")
    return [headers, *map(list, zip(*cells, strict=True))]


def _may_be_text(column: Any) -> bool:
    kind = str(getattr(column, "dtype", "object")).lower()
    is_list = values.is_column(column) and isinstance(column, Sized)
    return is_list and kind.startswith(("object", "str", "<u", "categor", "enum"))


def _labels(column: Any, sheet: Sheet) -> list[tuple[int, str]]:
    return summary_labels(list(islice(column, sheet.rows.size))) if _may_be_text(column) else []


def _cells(field: str, column: Any) -> Any:
    """Return a column, or the one value for all jobs, as the cells of a file."""
    kind = str(getattr(column, "dtype", "")).lower()
    if field == "name":
        return list(values.columns({}, getattr(column, "to_list", lambda: column)())[1] or ())
    if field in ("machine", "family", "status") or field.startswith(EXTRA):
        if isinstance(column, np.ndarray) and column.dtype.kind == "M":
            column = column.astype("M8[us]")  # Finer dates would be listed as numbers.
        cells = getattr(column, "to_list", getattr(column, "tolist", lambda: column))()
        return [_present(cell) for cell in cells] if values.is_column(cells) else cells
    is_listed = isinstance(column, list) and np.datetime64 in map(type, column)
    if field in DATE_FIELDS and (kind.startswith("date") or is_listed):
        return _dates(column)
    if kind.startswith(("timedelta", "duration")):
        column = np.asarray(column).astype("m8[us]").tolist()
    elif kind.endswith("int128"):  # polars has it, and NumPy does not.
        column = column.cast(float)
    array = values.as_array(field, column)
    if array.dtype.kind == "O" or field == "unit":
        return _plain(array.tolist())
    return array if array.dtype.kind == "f" else array.astype(np.float64)


def _dates(column: Any) -> Any:
    """Return an array of local dates, or a list of date objects if they have a time zone."""
    has_zone = getattr(getattr(column, "dtype", None), "time_zone", None)  # Polars gives UTC.
    if not has_zone and (array := np.asarray(column)).dtype.kind == "M":
        return array
    return [_present(cell) for cell in column]


def _plain(cell: Any) -> Any:
    """Make each library's numbers floats, and its missing values empty."""
    if isinstance(cell, list):
        return cell if set(map(type, cell)) == {str} else list(map(_plain, cell))
    if foreign.is_number(cell):
        return "" if math.isnan(value := foreign.as_float(cell)) else value
    return _present(cell)


def _present(cell: Any) -> Any:
    return "" if foreign.is_missing(cell) else cell
