"""Jobs from a pandas or polars table, or a dict of columns."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from duewindow._errors import InputError, JobError
from duewindow._files.language.cells import is_empty
from duewindow._files.language.labels import is_sure_summary, summary_labels
from duewindow._files.log import Log, reporting
from duewindow._files.options import Options
from duewindow._files.pipeline.empty_cells import complete
from duewindow._files.pipeline.measures import in_one_unit
from duewindow._files.pipeline.numbers import Numbers
from duewindow._files.sheets.headers import Column, match_headers, recognised
from duewindow._files.sheets.sheet import TEXT_FIELDS, Cells, Sheet
from duewindow._model import values
from duewindow._model.costs import JOB_PRICES
from duewindow._model.jobs import AnyJobs, build_jobs
from duewindow._types import Floats


def jobs_from_table(table: Any, columns: Mapping[str, str] | None) -> AnyJobs:
    """Build the kind of jobs that the table's headers describe."""
    if not isinstance(table, Mapping) and not hasattr(table, "columns"):
        raise InputError(f"expected a table or a dict of columns, not {type(table).__name__}")
    labels = list(table) if isinstance(table, Mapping) else list(table.columns)
    unwanted = dict.fromkeys(JOB_PRICES, "it holds prices, which go to Costs")
    (options := Options(columns=columns, unwanted=unwanted)).check()
    with reporting() as log:
        found = match_headers([str(label) for label in labels], options, log)
        fields = {field: table[labels[column.position]] for field, column in found.items()}
        index = getattr(table, "index", None)  # pandas keeps row labels apart from the columns.
        if "name" not in fields and recognised([str(getattr(index, "name", ""))], None) == {"name"}:
            fields["name"] = index
        for texts in (fields.get("name"), index):
            _check_no_total(texts)
        return build_jobs(_completed(fields, found, log))


def _check_no_total(texts: Any) -> None:
    is_text = (
        values.is_column(texts) and getattr(getattr(texts, "dtype", None), "kind", "O") in "OU"
    )
    for j, text in summary_labels(list(texts) if is_text and hasattr(texts, "__len__") else []):
        if is_sure_summary(text):
            raise JobError("name", j, "looks like a row of totals; drop that row", text)


def _completed(fields: dict[str, Any], found: dict[str, Column], log: Log) -> dict[str, Any]:
    """Fill empty cells and convert units as in a file. Other columns stay as they came."""
    given = {field: _as_floats(field, fields[field]) for field in found if field not in TEXT_FIELDS}
    lengths = {field: column.size for field, column in given.items() if column.ndim}
    cells: dict[str, Cells] = {}
    if "unit" in fields:
        unit = fields.pop("unit")
        cells["unit"] = (
            list(unit) if values.is_column(unit) else [unit] * max(lengths.values(), default=1)
        )
        lengths["unit"] = len(cells["unit"])
    values.check_count(n := values.common_length(lengths))
    numbers = {field: np.broadcast_to(column, n) for field, column in given.items()}
    sheet = Sheet(found, cells | numbers, np.arange(n), "position")
    parsed = {field: Numbers(column, {}, {}, set()) for field, column in numbers.items()}
    done = complete(sheet, in_one_unit(sheet, parsed, log), log)
    # An untouched column keeps its type, whose precision the model allows for.
    kept = {f for f in done.keys() & numbers.keys() if np.array_equal(done[f], numbers[f])}
    result: dict[str, Any] = {f: fields[f] if f in kept else column for f, column in done.items()}
    return result | {"name": fields.get("name")}


def _as_floats(field: str, column: Any) -> Floats:
    """Return a column with NaN for its empty cells. Whatever is no number, the model refuses."""
    try:
        array = np.asarray(column)
    except ValueError:
        array = np.empty((0, 0))
    if array.ndim <= 1 and array.dtype.kind in "biuf" and not np.ma.is_masked(column):
        return array.astype(np.float64, copy=False)
    if array.ndim != 1 or array.dtype.kind not in "biufOU":
        return values.columns({field: column}, None, infinite=field)[0][0].reshape(array.shape)
    cells = list(column)
    is_void = np.array([_is_void(cell) for cell in cells], bool)
    filled: Any = [0.0 if void else cell for void, cell in zip(is_void, cells, strict=True)]
    return np.where(is_void, np.nan, values.columns({field: filled}, None, infinite=field)[0][0])


def _is_void(cell: Any) -> bool:
    is_nan = isinstance(cell, float | np.floating | Decimal) and math.isnan(cell)
    return is_nan or is_empty(cell) or cell is np.ma.masked or type(cell).__name__ == "NAType"
