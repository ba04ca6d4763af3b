"""Read a large, regular table in text with polars.

This is only a shortcut. Wherever polars could read a file otherwise than the stages do, it
gives up, and the file is read row by row.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from duewindow._files.headers import Column
from duewindow._files.labels import LONGEST_LABEL, STEMS, SUMMARY
from duewindow._files.layout import Layout, find_layout, runs_across
from duewindow._files.log import Log
from duewindow._files.native import can_use_polars
from duewindow._files.numbers import proves
from duewindow._files.options import Options
from duewindow._files.sheet import TEXT_FIELDS, Cells, Row, Sheet, is_blank, labelling, sort_row
from duewindow._files.tables import unguard
from duewindow._model.values import check_count

if TYPE_CHECKING:
    import polars as pl

MAX_ODD_ROWS = 1000  # Empty rows and remarks, which are looked at one by one.


def read_bulk(
    data: bytes, delimiter: str, head: Sequence[Row], usual: bool, options: Options, log: Log
) -> Sheet | None:
    """Gather the table whose first rows are ``head``. ``usual`` is the sheet's decimal habit."""
    if not can_use_polars() or not head or runs_across(head, options):
        return None
    layout = find_layout(head, options, log)
    body = head[layout.body :]
    skipped = layout.body + next((i for i, row in enumerate(body) if not is_blank(row)), 0)
    is_multiline = any("\n" in cell or "\r" in cell for row in head[:skipped] for cell in row)
    if is_multiline or delimiter == " " or (b"\r" in data and _has_lone_return(data)):
        return None
    numeric = [c.position for field, c in layout.columns.items() if field not in TEXT_FIELDS]
    marks = {proves(row[i]) for row in body for i in numeric if i < len(row)} - {None}
    mark = options.decimal or (min(marks, key=str) if marks else "." if usual else None)
    frame = _parse(data, delimiter, skipped, len(layout.header), numeric, mark)
    if frame is None or frame.height + skipped != data.count(b"\n") + (data[-1:] != b"\n"):
        return None  # Some cell spans lines, perhaps by stray quotes.
    texts = [column for column in frame if not column.dtype.is_numeric()]
    if b'"' in data and not _is_plainly_quoted(data, delimiter):
        return None
    if any(frame[:, i].null_count() for i in numeric) and _has_short_rows(
        frame, data, delimiter, skipped, texts
    ):
        return None
    return _as_sheet(frame, layout, skipped + 1)


def _has_lone_return(data: bytes) -> bool:
    return data.count(b"\r") != data.count(b"\r\n")


def _parse(
    data: bytes, delimiter: str, skipped: int, width: int, numeric: list[int], mark: str | None
) -> "pl.DataFrame | None":
    """Parse the numeric columns as plain numbers. With no known mark, they must be whole."""
    import polars as pl

    # Told of a decimal comma, polars would still take the point in 1.234 for one too.
    kind = {".": pl.Float64, ",": pl.String, None: pl.Int64}[mark]
    schema = {str(i): kind if i in numeric else pl.String for i in range(width)}
    try:
        frame = pl.read_csv(
            data, has_header=False, separator=delimiter, skip_lines=skipped, schema=schema
        )
        numbers = pl.col([str(position) for position in numeric])
        if mark == ",":
            numbers = numbers.str.replace(".", "?", literal=True).str.replace(
                ",", ".", literal=True
            )
        frame = frame.with_columns(numbers.cast(pl.Float64))
    except pl.exceptions.PolarsError:
        return None
    return None if any(frame[:, position].is_nan().any() for position in numeric) else frame


def _is_plainly_quoted(data: bytes, delimiter: str) -> bool:
    """Tell whether every quote opens a cell, closes one, or is doubled inside one."""
    text = np.frombuffer(data, np.uint8)
    quotes = np.flatnonzero(text == ord('"'))
    opening, closing = quotes[0::2], quotes[1::2]
    edges = list(f'{delimiter}\r\n"'.encode())
    before, after = text[opening[opening > 0] - 1], text[closing[closing < text.size - 1] + 1]
    return opening.size == closing.size and bool(np.isin(np.append(before, after), edges).all())


def _has_short_rows(
    frame: "pl.DataFrame", data: bytes, delimiter: str, skipped: int, texts: "list[pl.Series]"
) -> bool:
    """Tell whether a row with numbers was cut off. Polars pads it, as if its cells were empty."""
    import polars as pl

    has_numbers = pl.any_horizontal(pl.col(pl.Float64).is_not_null())
    is_suspect = frame.select(has_numbers & pl.nth(-1).is_null()).to_series()
    if not is_suspect.any():
        return False
    text = np.frombuffer(data, np.uint8)
    edges = np.concatenate(([0], np.flatnonzero(text == ord("\n")), [text.size]))
    found = np.diff(np.searchsorted(np.flatnonzero(text == ord(delimiter)), edges))
    parting = found[skipped : skipped + frame.height]
    for column in texts:
        parting -= column.str.count_matches(delimiter, literal=True).fill_null(0).to_numpy()
    return bool((parting[is_suspect.to_numpy()] < frame.width - 1).any())


def _as_sheet(frame: "pl.DataFrame", layout: Layout, first: int) -> Sheet | None:
    sheet = Sheet(layout.columns, {}, np.arange(first, first + frame.height))
    timeless = frame[:, layout.columns[sheet.main].position].is_null().arg_true()
    if timeless.len() > MAX_ODD_ROWS:
        return None
    dropped = []
    for index, row in zip(timeless, frame[timeless].iter_rows(), strict=True):
        if not sort_row(row, first + index, layout.header, sheet):
            dropped.append(index)
    if dropped:
        sheet.rows = np.delete(sheet.rows, dropped)
        frame = frame[sheet.rows - first]
    check_count(frame.height)
    sheet.cells = {f: _cells(f, frame[:, c.position]) for f, c in layout.columns.items()}
    _find_labels(frame, layout.columns, sheet)
    return sheet


def _cells(field: str, column: "pl.Series") -> Cells:
    if field not in TEXT_FIELDS:
        return column.to_numpy()
    texts = column.fill_null("").str.strip_chars_start(" ")
    cells = texts.to_list()
    return unguard(cells) if field == "name" and texts.str.starts_with("'").any() else cells


def _find_labels(frame: "pl.DataFrame", columns: dict[str, Column], sheet: Sheet) -> None:
    name = columns["name"].position if "name" in columns else None
    stems = [*{form for stem in STEMS for form in (stem, stem.upper(), stem.title())}]
    for position in dict.fromkeys(labelling(columns)):
        if (column := frame[:, position]).dtype.is_numeric():
            continue
        rows = column.str.contains_any(stems, ascii_case_insensitive=True).arg_true()
        rows = rows.filter(column.gather(rows).str.contains(SUMMARY))
        for index, label in zip(rows, column.gather(rows), strict=True):
            if len(label) < LONGEST_LABEL and (position == name or not sheet.name(index)):
                sheet.labels[int(sheet.rows[index])] = label.lstrip(" ")
