"""Find the header among rows of cells, and gather the columns under it."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from duewindow._errors import InputError, InputWarning
from duewindow._files.headers import HOW, match_headers, recognised, total_labels
from duewindow._model.values import check_count
from duewindow._types import Indices

HEADER_ROWS = 100
MAX_COLUMNS = 1000
CHUNK = 500  # Few rows alive at once keep the garbage collector idle.
Row = Sequence[Any]


class Sheet(NamedTuple):
    """The cells of each field, still as written. ``None`` marks a row that ended early."""

    cells: dict[str, list[Any]]
    headers: dict[str, str]
    rows: Indices  # the number of each row in its file
    totals: dict[int, str]  # the index and label of rows labelled as totals
    unit: str = "row"

    def place(self, field: str, index: int) -> str:
        column = f", column {self.headers[field]!r}" if field in self.headers else ""
        return f"{self.unit} {self.rows[index]}{column}"


def find_header(rows: Sequence[Row], columns: Mapping[str, str] | None) -> tuple[int, int]:
    """Return how many fields the best row names, and its index."""
    scores = [len(recognised([str(c) for c in row[:MAX_COLUMNS]], columns)) for row in rows]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def gather(rows: Iterable[Row], columns: Mapping[str, str] | None, *, ragged: bool) -> Sheet:
    """Collect the known columns. Unless ``ragged``, a cell past the header is an error."""
    rows = iter(rows)
    head = list(islice(rows, HEADER_ROWS))
    score, top = find_header(head, columns)
    if score == 0:
        first = next((row for row in head if not _is_blank(row)), None)
        if first is None:
            raise InputError("there are no jobs: it is empty")
        shown = ", ".join(repr(str(cell)[:30]) for cell in first[:6])
        raise InputError(
            f"no header with a column such as 'time' in the first {HEADER_ROWS} rows, which begin "
            f"{shown}; add one, or name a column with {HOW}"
        )
    headers = [str(cell).strip() for cell in head[top]]
    if any(headers[MAX_COLUMNS:]):
        raise InputError(f"the header is over the limit of {MAX_COLUMNS:,} columns")
    found = match_headers(headers[:MAX_COLUMNS], columns)
    if not all(map(_is_blank, head[:top])):
        note = f"row {top + 1} is the header; what stands above it was not read"
        warnings.warn(note, InputWarning, stacklevel=2)
    body = _chunks(chain(head[top + 1 :], rows), top + 2, head[top], ragged)
    return _collect(body, found, headers)


def _collect(
    body: Iterator[tuple[list[Row], Indices]], found: dict[str, int], headers: list[str]
) -> Sheet:
    cells: dict[str, list[Any]] = {field: [] for field in found}
    numbers, count = [np.empty(0, np.int64)], 0
    totals: dict[int, str] = {}
    first_number = min(index for field, index in found.items() if field != "name")
    labelling = {*range(first_number + 1), found.get("name", 0)}
    for chunk, rows in body:
        transposed = list(zip(*chunk, strict=True))
        for field, index in found.items():
            cells[field].extend(transposed[index])
        for index in labelling:
            for i, label in total_labels(transposed[index]):
                # Beside a job's name, "Average" is just a value in some other column.
                name = chunk[i][found["name"]] if "name" in found else ""
                if name == label or _is_blank([name or ""]):
                    totals[count + i] = label
        numbers.append(rows)
        count += len(chunk)
        check_count(count)
    names = {field: headers[index] for field, index in found.items()}
    return Sheet(cells, names, np.concatenate(numbers), totals)


def _chunks(
    rows: Iterator[Row], number: int, header: Row, ragged: bool
) -> Iterator[tuple[list[Row], Indices]]:
    """Yield rows as wide as the header, with their numbers. Skip blanks and repeated headers."""
    width = len(header)
    while chunk := list(islice(rows, CHUNK)):
        numbers = np.arange(number, number + len(chunk))
        number += len(chunk)
        regular = set(map(len, chunk)) == {width} and header not in chunk
        if not (regular and all(str(row[0]).strip() for row in chunk)):
            kept = [i for i, row in enumerate(chunk) if not _is_blank(row) and row != header]
            chunk = [_fit(chunk[i], width, numbers[i], ragged) for i in kept]
            numbers = numbers[kept]
        if chunk:
            yield chunk, numbers


def _is_blank(row: Row) -> bool:
    return not any(str(cell).strip() for cell in row)


def _fit(row: Row, width: int, number: int, ragged: bool) -> Row:
    if not ragged and not _is_blank(row[width:]):
        raise InputError(
            f"row {number} has {len(row)} cells, but the header has {width}; "
            "put quotes around any name or number that holds the separator"
        )
    return [*row[:width], *["" if ragged else None] * (width - len(row))]
