"""The schedule as an HTML table. Its attributes tell `table.js` how to sort and filter it."""

from collections.abc import Iterator

import numpy as np

from duewindow import _lookup
from duewindow._model.calendar import last_days, to_minutes
from duewindow._model.punctuality import shown_timing
from duewindow._model.result import Result
from duewindow._report.changes import has_changed
from duewindow._report.page.chart import CLASSES
from duewindow._report.page.markup import MAX_TEXT, text
from duewindow._report.schedule import Column, columns, reading_order
from duewindow._report.stops import setup_spans, stops_in
from duewindow._report.text import short_labels
from duewindow._report.times import STARTS, Units
from duewindow._types import Floats, Indices

LONG_TEXT = 24  # A cell with more characters may wrap.
DATE_ROLES = (*STARTS, "setup_start", "completion", "window_end", "deadline")
MAX_STOPS = 5000


def table(result: Result, rows: Indices, units: Units) -> tuple[str, list[str]]:
    """Return the row of headers, and these rows of the schedule."""
    jobs, numbers = (values[rows] for values in reading_order(result))
    shown = [*columns(result, jobs, numbers, units), *_users_columns(result, jobs)]
    shown = [column for column in shown if any(column.cells)]
    styles = [_style(column, units) for column in shown]
    head = "".join(
        f'<th class="{style}" data-role="{column.role}">{text(column.header)}</th>'
        for column, style in zip(shown, styles, strict=True)
    )
    cells = zip(*map(_cells, shown, styles), strict=True)
    lines = zip(_row_tags(result, jobs), cells, strict=True)
    return f"<tr>{head}</tr>", [f"{tag}{''.join(own)}</tr>" for tag, own in lines]


def _users_columns(result: Result, jobs: Indices) -> Iterator[Column]:
    """Yield the file's other columns. Their numbers are not rounded."""
    for header, column in (result.problem.extra or {}).items():
        if isinstance(column, np.ndarray):
            cells = [
                "" if v != v else f"{v:.15g}" if isinstance(v, float) else str(v)
                for v in column[jobs].tolist()
            ]
            yield Column("own", header, cells, column[jobs])
        else:
            cells = [column[j] for j in jobs]
            yield Column("own", header, cells, _lookup("sort_keys")(cells))


def _style(column: Column, units: Units) -> str:
    if column.role in DATE_ROLES and units.calendar:
        return "date"
    if column.keys is None:
        return column.role if column.role in ("job", "machine") else "text"
    return "number"


def _cells(column: Column, style: str) -> list[str]:
    """A cell that sorts by value carries its rank."""
    texts = column.cells
    if column.role in ("job", "machine"):  # Two long names must not be cut to the same.
        texts = short_labels(texts, MAX_TEXT)
    ranks = [""] * len(texts)
    if column.keys is not None:
        order = np.unique(column.keys, return_inverse=True)[1]
        is_ranked = (column.keys == column.keys) & np.array(list(map(bool, texts)))
        ranks = [f' data-rank="{r}"' if ok else "" for r, ok in zip(order, is_ranked, strict=True)]
    return [
        f'<td class="{style}{" long" if len(cell) > LONG_TEXT else ""}"{rank}>{text(cell)}</td>'
        for cell, rank in zip(texts, ranks, strict=True)
    ]


def _row_tags(result: Result, jobs: Indices) -> Iterator[str]:
    """Each row has its job's punctuality, whether it has changed, and the days of its work."""
    days = _day_attributes(result, setup_spans(result)[0][jobs], result.completion[jobs])
    kinds, changed = shown_timing(result)[jobs], has_changed(result)[jobs]
    for kind, is_changed, span in zip(kinds, changed, days, strict=True):
        yield f'<tr class="is-{CLASSES[kind]}{" is-changed" if is_changed else ""}"{span}>'


def stop_list(result: Result) -> str:
    """List the stops, for `table.js` to show those of a filtered list's machine and day."""
    stops = stops_in(result)[:MAX_STOPS]
    spans = np.reshape([(stop.begin, stop.end) for stop in stops], (-1, 2))
    names = short_labels([stop.machine for stop in stops], MAX_TEXT)
    items = (
        f'<li hidden data-machine="{text(name)}"{days}>'
        f"Stop: {text(stop.text(result.problem.calendar))}</li>"
        for stop, name, days in zip(stops, names, _day_attributes(result, *spans.T), strict=True)
    )
    return f'<ul id="stops">{"".join(items)}</ul>'


def _day_attributes(result: Result, begins: Floats, ends: Floats) -> list[str]:
    """Give the first and the last day of each of some stretches of time, counted from 1970."""
    if (calendar := result.problem.calendar) is None:
        return [""] * begins.size
    until = calendar.to_dates(ends)
    first = to_minutes(np.minimum(calendar.to_dates(begins, starts=True), until)).astype("M8[D]")
    last = np.maximum(last_days(until), first)
    spans = zip(first.astype(np.int64), last.astype(np.int64), np.isnat(last), strict=True)
    return ["" if is_beyond else f' data-days="{a} {b}"' for a, b, is_beyond in spans]
