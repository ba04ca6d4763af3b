"""Read a large, regular table in text with polars.

This is only a shortcut. Wherever polars could read a file otherwise than the stages do, it
gives up, and the file is read row by row.
"""

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from duewindow._files.load_polars import can_use_polars, one_ahead
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.pipeline.numbers import proves
from duewindow._files.sheets.layout import find_layout, leading_count, runs_across
from duewindow._files.sheets.sheet import Row, Sheet, holds_text, labelling, sort_row
from duewindow._files.words.cells import is_empty, is_number, unguard
from duewindow._files.words.dates import DATE_FIELDS
from duewindow._files.words.labels import LONGEST_LABEL, STEMS, SUMMARY
from duewindow._files.words.meanings import MAIN_FIELDS
from duewindow._model.values import check_count
from duewindow._types import Indices

if TYPE_CHECKING:
    import polars as pl

BATCH_BYTES = 1 << 22  # Polars keeps the memory that it once used, so it gets little at a time.
MAX_ODD_ROWS = 1000  # Empty rows and remarks in a batch, which are looked at one by one.
_MAYBE_THOUSANDS = re.compile(rb"\.\d\d0(?!\d)")
_STEMS = [*{form for stem in STEMS for form in (stem, stem.upper(), stem.title())}]


class Dialect(NamedTuple):
    """How the lines under the header are written."""

    delimiter: str
    width: int
    numeric: list[int]  # the positions of the columns of numbers
    mark: str | None  # the decimal mark; with none known, numbers must be whole


def read_bulk(
    data: bytes, delimiter: str, head: Sequence[Row], usual: bool, options: Options, log: Log
) -> Sheet | None:
    """Gather the table whose first rows are ``head``. ``usual`` is the sheet's decimal habit."""
    if not can_use_polars() or delimiter == " " or not head or runs_across(head, options):
        return None
    if options.header is not None and leading_count(head) is not None:
        return None
    layout = find_layout(head, options, log)
    if "produced" in layout.columns or not layout.columns.keys() & {*MAIN_FIELDS}:
        return None  # The first is wanted both as numbers and as text. Rates may give the times.
    above, body = head[: layout.body], head[layout.body :]
    if any("\n" in cell for row in above for cell in row) or _has_lone_return(data):
        return None
    numeric = [
        column.position
        for field, column in layout.columns.items()
        if not holds_text(field) and not (field in DATE_FIELDS and _is_text(body, column.position))
    ]
    marks = {mark for row in body for i in numeric if i < len(row) and (mark := proves(row[i]))}
    mark = options.decimal or min(marks, default="." if usual else None)
    if not (marks or options.decimal) and _MAYBE_THOUSANDS.search(data):
        return None
    dialect = Dialect(delimiter, len(layout.header), numeric, mark)
    sheet = Sheet(
        layout.columns, {}, np.empty(0, np.int64), title=layout.title, point_is_usual=usual
    )
    pieces: dict[str, list[Any]] = {field: [] for field in layout.columns}
    numbers, first = [sheet.rows], layout.body + 1
    for frame in one_ahead(lambda lines: _parse(lines, dialect), _batches(data, layout.body)):
        if frame is None or (rows := _job_rows(frame, first, layout.header, sheet)) is None:
            return None
        numbers.append(rows + first)
        check_count(sum(map(len, numbers)) or 1)
        first, frame = first + frame.height, frame if rows.size == frame.height else frame[rows]
        _find_labels(frame, numbers[-1], sheet)
        for field, column in layout.columns.items():
            pieces[field] += _cells(field, frame[:, column.position])
    sheet.rows = np.concatenate(numbers)
    for field, column in layout.columns.items():
        cells, is_numeric = pieces.pop(field), column.position in numeric
        sheet.cells[field] = np.concatenate([[], *cells]) if is_numeric else cells
    return sheet


def _is_text(rows: Sequence[Row], position: int) -> bool:
    """Tell whether a column begins with no number, as one of calendar dates does."""
    cells = [row[position] for row in rows if position < len(row) and not is_empty(row[position])]
    return bool(cells) and not any(map(is_number, cells))


def _has_lone_return(data: bytes) -> bool:
    return b"\r" in data and data.count(b"\r") != data.count(b"\r\n")


def _batches(data: bytes, skipped: int) -> Iterator[bytes]:
    """Yield whole lines, after skipping some."""
    start = 0
    for _ in range(skipped):
        start = data.find(b"\n", start) + 1 or len(data)
    while start < len(data):
        stop = data.find(b"\n", start + BATCH_BYTES) + 1 or len(data)
        yield data[start:stop]
        start = stop


def _parse(lines: bytes, dialect: Dialect) -> "pl.DataFrame | None":
    """Return a row for each line, with plain numbers in the numeric columns."""
    import polars as pl

    if b'"' in lines and not _is_plainly_quoted(lines, dialect.delimiter):
        return None
    # Told of a decimal comma, polars would still take the point in 1.234 for one too.
    kind = {".": pl.Float64, ",": pl.String, None: pl.Int64}[dialect.mark]
    schema = {str(i): kind if i in dialect.numeric else pl.String for i in range(dialect.width)}
    numbers = pl.nth(dialect.numeric)
    if dialect.mark == ",":
        numbers = numbers.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
    # With a header, the first line may be as short or empty as any other.
    header = f"{dialect.delimiter.join(schema)}\n".encode()
    try:
        frame = pl.read_csv(header + lines, separator=dialect.delimiter, schema=schema)
        frame = frame if dialect.mark == "." else frame.with_columns(numbers.cast(pl.Float64))
    except pl.exceptions.PolarsError:
        return None
    has_nan = any(frame[:, position].is_nan().any() for position in dialect.numeric)
    return None if has_nan or _has_short_rows(frame, lines, dialect) else frame


def _is_plainly_quoted(lines: bytes, delimiter: str) -> bool:
    """Tell whether each quote opens a cell, closes it on the same line, or is doubled in it."""
    text = np.frombuffer(b"\n" + lines + b"\n", np.uint8)
    quotes = np.flatnonzero(text == ord('"'))
    if (np.searchsorted(quotes, np.flatnonzero(text == ord("\n"))) % 2).any():
        return False
    beside = np.append(text[quotes[0::2] - 1], text[quotes[1::2] + 1])
    return bool(np.isin(beside, list(f'{delimiter}\r\n"'.encode())).all())


def _has_short_rows(frame: "pl.DataFrame", lines: bytes, dialect: Dialect) -> bool:
    """Tell whether a row with numbers was cut off. Polars pads it, as if its cells were empty."""
    import polars as pl

    if not any(frame[:, position].null_count() for position in dialect.numeric):
        return False
    text = np.frombuffer(lines, np.uint8)
    marks = np.flatnonzero(text == ord(dialect.delimiter))
    marks = marks[np.searchsorted(np.flatnonzero(text == ord('"')), marks) % 2 == 0]
    edges = np.concatenate(([0], np.flatnonzero(text == ord("\n")), [text.size]))
    is_short = np.diff(np.searchsorted(marks, edges))[: frame.height] < dialect.width - 1
    has_numbers = frame.select(pl.any_horizontal(pl.nth(dialect.numeric).is_not_null()))
    return bool((is_short & has_numbers.to_series().to_numpy()).any())


def _job_rows(frame: "pl.DataFrame", first: int, header: Row, sheet: Sheet) -> Indices | None:
    """Record the rows with no time, and return the indices of all that may be jobs."""
    timeless = frame[:, sheet.columns[sheet.main].position].is_null().arg_true()
    if timeless.len() > MAX_ODD_ROWS:
        return None
    odd = zip(timeless, frame[timeless].iter_rows(), strict=True)
    dropped = [index for index, row in odd if not sort_row(row, first + index, header, sheet)]
    return np.delete(np.arange(frame.height), dropped)


def _cells(field: str, column: "pl.Series") -> list[Any]:
    """Return the texts, or one array of all the numbers."""
    if column.dtype.is_numeric():
        return [column.to_numpy().copy()]
    texts = column.fill_null("")
    cells = texts.to_list()
    return unguard(cells) if field == "name" and texts.str.starts_with("'").any() else cells


def _find_labels(frame: "pl.DataFrame", numbers: Indices, sheet: Sheet) -> None:
    name = sheet.columns["name"].position if "name" in sheet.columns else None
    for position in dict.fromkeys(labelling(sheet.columns)):
        if (column := frame[:, position]).dtype.is_numeric():
            continue
        rows = column.str.contains_any(_STEMS, ascii_case_insensitive=True).arg_true()
        rows = rows.filter(column.gather(rows).str.contains(SUMMARY))
        for index, label in zip(rows, column.gather(rows), strict=True):
            is_own = name is None or position == name or is_empty(frame[index, name])
            if is_own and len(label) < LONGEST_LABEL:
                sheet.labels[int(numbers[index])] = label.lstrip(" ")
