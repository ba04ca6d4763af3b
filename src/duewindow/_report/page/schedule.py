"""The schedule as an HTML table."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from duewindow._model.result import Result
from duewindow._report.page.markup import text
from duewindow._report.summary import LATE, timing
from duewindow._report.text import figure
from duewindow._types import Indices


class Column(NamedTuple):
    """A header and its cells, as HTML."""

    header: str
    cells: list[str]
    is_number: bool


def table(result: Result, positions: Indices) -> tuple[str, list[str]]:
    """Return the row of headers, and a row for each of these positions."""
    columns = list(_columns(result, positions))
    styles = [' class="number"' * column.is_number for column in columns]
    head = "".join(f"<th{s}>{c.header}</th>" for s, c in zip(styles, columns, strict=True))
    is_late = timing(result)[result.sequence[positions]] == LATE
    rows = [
        ('<tr class="is-late">' if late else "<tr>")
        + "".join(f"<td{s}>{c.cells[i]}</td>" for s, c in zip(styles, columns, strict=True))
        + "</tr>"
        for i, late in enumerate(is_late)
    ]
    return f"<tr>{head}</tr>", rows


def _columns(result: Result, positions: Indices) -> Iterator[Column]:
    """Take the columns of the written schedule, less the index and those that say nothing."""
    for header, values in result.to_table().items():
        shown = values[positions] if isinstance(values, np.ndarray) else _pick(values, positions)
        cells = _cells(shown)
        is_unused = header == "resource" and not result.resource.any()
        if header != "job" and any(cells) and not is_unused:
            yield Column(text(header.replace("_", " ")), cells, shown.dtype.kind in "iuf")


def _pick(values: Any, positions: Indices) -> Any:
    return np.array([values[k] for k in positions.tolist()], dtype=object)


def _cells(values: Any) -> list[str]:
    if values.dtype.kind == "M":
        dates = np.datetime_as_string(values, "m").tolist()
        return ["" if date == "NaT" else date.replace("T", " ") for date in dates]
    if values.dtype.kind == "f":
        return [figure(value) if np.isfinite(value) else "" for value in values.tolist()]
    return ["" if value is None else text(str(value)) for value in values.tolist()]
