"""The schedule as an HTML table."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from duewindow._model.result import Result
from duewindow._model.windows import DueDates
from duewindow._report.page.markup import text
from duewindow._report.summary import LATE, ON_TIME, STARTS, timing
from duewindow._report.text import figure, moment
from duewindow._types import Indices

STYLES = {"i": ' class="number"', "f": ' class="number"', "M": ' class="date"'}


class Column(NamedTuple):
    """A header and its cells, as HTML, and the attribute that says how they sort."""

    header: str
    cells: list[str]
    style: str


def table(result: Result, positions: Indices) -> tuple[str, list[str]]:
    """Return the row of headers, and a row for each of these positions."""
    kinds = timing(result)[result.sequence[positions]]
    columns = [column for column in _columns(result, positions, kinds) if any(column.cells)]
    head = "".join(f"<th{column.style}>{column.header}</th>" for column in columns)
    rows = [
        ('<tr class="is-late">' if kind == LATE else "<tr>")
        + "".join(f"<td{column.style}>{column.cells[i]}</td>" for column in columns)
        + "</tr>"
        for i, kind in enumerate(kinds)
    ]
    return f"<tr>{head}</tr>", rows


def _columns(result: Result, positions: Indices, kinds: Indices) -> Iterator[Column]:
    """Take the columns of the written schedule. The user's own come last, and are not rounded."""
    written, rule = result.to_table(), result.problem.window
    is_due = isinstance(rule, DueDates) and rule.window_start is None
    is_shared = not isinstance(result.window_end, np.ndarray)
    unused = {
        "job": True,
        "resource": not result.resource.any(),
        "window_start": is_shared or is_due,
        "window_end": is_shared,
        **dict.fromkeys(("earliness", "tardiness"), rule is None),
    }
    own = list(written)[len(written) - len(result.problem.extra or ()) :]
    for field, column in written.items():
        values = np.array([column[k] for k in positions], getattr(column, "dtype", object))
        style = STYLES.get(values.dtype.kind, "")
        if field in ("earliness", "tardiness"):
            values = np.where(kinds == ON_TIME, 0.0, values)
        if field in own:
            cells = [
                "" if v != v else text(f"{v:.15g}" if isinstance(v, float) else str(v))
                for v in values
            ]
            yield Column(text(field), cells, style)
        elif not unused.get(field):
            header = "due" if is_due and field == "window_end" else field.replace("_", " ")
            yield Column(header, _cells(values, ends=field not in STARTS), style)


def _cells(values: NDArray[Any], *, ends: bool) -> list[str]:
    if values.dtype.kind == "M":
        return [moment(date, ends=ends) for date in values]
    if values.dtype.kind == "f":
        return ["" if np.isnan(value) else figure(value) for value in values]
    return [text(str(value)) for value in values]
