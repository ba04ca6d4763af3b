"""The cells under the headers, gathered by field and still as written."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from duewindow._files.log import numbered, quoted
from duewindow._files.sheets.advice import plain
from duewindow._files.sheets.headers import EXTRA, Column
from duewindow._files.sheets.price_columns import DESCRIBING
from duewindow._files.words.cells import is_empty, is_number
from duewindow._files.words.dates import DATE_FIELDS, WEIGHT
from duewindow._files.words.labels import summary_labels
from duewindow._model.values import check_count, common_length
from duewindow._types import Indices

CHUNK = 500  # Few rows alive at once keep the garbage collector idle.
RECORD, FRAME_ROW = "record", "position"  # What JSON and Parquet, and data frames, call a row.
SERIAL_EPOCH = np.datetime64("1899-12-30")  # the day that most spreadsheets number 0
Row = Sequence[Any]
Cells = list[Any] | NDArray[Any]  # An array holds numbers or dates, with NaN or NaT where empty.
_FIGURES = str.maketrans("", "", "0123456789.,")


@dataclass
class Sheet:
    """The cells of each field. ``None`` marks a row that ended early.

    Whatever else is known of a row is kept under its number in the file.
    """

    columns: dict[str, Column]
    cells: dict[str, Cells]
    rows: Indices  # the number of each row in its file, ascending
    unit: str = "row"  # what the file calls a row
    labels: dict[int, str] = field(default_factory=dict)  # rows that may be summaries
    wordy: dict[int, Row] = field(default_factory=dict)  # rows with no number for a time, whole
    wide: dict[int, tuple[int, int]] = field(default_factory=dict)  # cells, and the header's
    short: list[int] = field(default_factory=list)  # rows with a time, but too few cells
    blanks: list[int] = field(default_factory=list)
    repeats: list[int] = field(default_factory=list)  # rows that repeat the header
    title: list[str] = field(default_factory=list)  # the lines above the header
    dated: list[str] = field(default_factory=list)  # the fields that hold calendar dates
    point_is_usual: bool = True  # whether 1.234 is a decimal when nothing shows otherwise
    epoch: np.datetime64 = SERIAL_EPOCH  # the day that this file numbers 0

    @property
    def main(self) -> str:
        """The field that no job lacks."""
        return "workload" if "workload" in self.columns else "time"

    @property
    def is_typed(self) -> bool:
        """Whether a program laid the table out, so that it has no footer and no padding."""
        return self.unit in (RECORD, FRAME_ROW)

    def place(self, field: str, index: int) -> str:
        """Name a cell for a message, or only its row if the field has no column."""
        across = "row" if self.unit == "column" else "column"
        column = f", {across} {self.columns[field].header!r}" if field in self.columns else ""
        return f"{self.unit} {self.rows[index]}{column}"

    def places(self, indices: Collection[int]) -> str:
        """Name some rows for a message."""
        return numbered(self.unit, self.rows[sorted(indices)].tolist())

    def kept(self, indices: Collection[int], why: str, label: str = "") -> str:
        """Word the note on rows that are read as jobs, and may be meant otherwise."""
        rows = f"{self.places(indices)} ({quoted([label or self.name(min(indices))])})"
        return f"read as jobs, {why}: {rows}; delete a {self.unit} to leave it out"

    def index(self, number: int) -> int:
        """Return the index of the first row at or after a number in the file."""
        return bisect_left(self.rows, number)

    def name(self, index: int) -> str:
        """Return a row's name, or nothing."""
        cell = self.cells["name"][index] if "name" in self.cells else None
        return "" if cell is None else str(cell).strip()

    def remove(self, field: str) -> Column:
        """Give up a field, and return its column."""
        del self.cells[field]
        return self.columns.pop(field)

    def without(self, dropped: Collection[int]) -> "Sheet":
        """Return the sheet less the rows at some indices."""
        if not dropped:
            return self
        gone = set(self.rows[list(dropped)].tolist())
        kept = np.delete(np.arange(self.rows.size), list(dropped))
        order = kept.tolist()
        return replace(
            self,
            cells={
                f: c[kept] if isinstance(c, np.ndarray) else list(map(c.__getitem__, order))
                for f, c in self.cells.items()
            },
            rows=self.rows[kept],
            labels={n: label for n, label in self.labels.items() if n not in gone},
            wordy={n: row for n, row in self.wordy.items() if n not in gone},
            wide={n: widths for n, widths in self.wide.items() if n not in gone},
        )


def holds_text(field: str) -> bool:
    """Tell whether a field's cells are kept as they are written."""
    labels = ("name", "unit", "machine", "family", "status", *DESCRIBING)
    return field in labels or field.startswith(EXTRA)


def is_blank(row: Row) -> bool:
    """Tell whether a row holds nothing."""
    return all(map(is_empty, row))


def is_rule(row: Row) -> bool:
    """Tell whether a row is a line drawn in text, as under a Markdown header."""
    text = "".join(str(cell) for cell in row if cell is not None)
    return ("--" in text or "==" in text) and not text.strip("-=+:| ")


def labelling(columns: dict[str, Column]) -> list[int]:
    """Return the positions where a summary's label may stand. The name comes last, and wins."""
    others = (*DATE_FIELDS, WEIGHT, "quantity", "produced", "setup")  # It may stand in these too.
    first_number = min(
        (c.position for f, c in columns.items() if f not in others and not holds_text(f)), default=0
    )
    return [*range(first_number + 1), *([columns["name"].position] if "name" in columns else [])]


def from_columns(columns: dict[str, Column], given: Mapping[str, Any], unit: str) -> Sheet:
    """Wrap columns that come with no title, gap or remark. A single value holds for all jobs."""
    lengths = {f: len(c) for f, c in given.items() if type(c) is list or np.ndim(c) > 0}
    check_count(n := common_length({f: k for f, k in lengths.items() if not f.startswith(EXTRA)}))
    cells = {f: c for f, c in given.items() if lengths.get(f, n) == n}
    for single in given.keys() - lengths.keys():
        value = given[single]
        cells[single] = np.full(n, value) if isinstance(value, np.ndarray) else [value] * n
    first = int(unit != FRAME_ROW)
    labels = {i + first: label for i, label in summary_labels(list(cells.get("name", ())))}
    return Sheet(columns, cells, np.arange(first, first + n), unit, labels)


def gather(
    rows: Iterable[Row], first: int, header: Row, columns: dict[str, Column], *, ragged: bool
) -> Sheet:
    """Collect the columns of rows numbered from ``first``. ``ragged`` rows may differ in length."""
    cells: dict[str, list[Any]] = {field: [] for field in columns}
    sheet = Sheet(columns, dict(cells), np.empty(0, np.int64))
    numbers, count = [sheet.rows], 0
    name = columns["name"].position if "name" in columns else None
    for chunk, chunk_numbers in _chunks(iter(rows), first, header, sheet, ragged):
        for field_name, column in columns.items():
            cells[field_name].extend(chunk[column.position])
        for position in dict.fromkeys(labelling(columns)):
            for i, label in summary_labels(chunk[position]):
                # Beside a job's name, "Average" is just a value in some other column.
                if name is None or position == name or is_empty(chunk[name][i]):
                    sheet.labels[int(chunk_numbers[i])] = label
        numbers.append(chunk_numbers)
        count += chunk_numbers.size
        check_count(count)
    sheet.rows = np.concatenate(numbers)
    return sheet


def _chunks(
    rows: Iterator[Row], number: int, header: Row, sheet: Sheet, ragged: bool
) -> Iterator[tuple[list[Row], Indices]]:
    """Yield some rows at a time, turned into columns, with their numbers."""
    width, main = len(header), sheet.columns.get(sheet.main)
    while chunk := list(islice(rows, CHUNK)):
        numbers = np.arange(number, number + len(chunk))
        number += len(chunk)
        if main and set(map(len, chunk)) == {width}:
            columns: list[Row] = list(zip(*chunk, strict=True))
            if _are_figures(columns[main.position]) and not is_number(header[main.position]):
                yield columns, numbers
                continue
        kept = [i for i, row in enumerate(chunk) if sort_row(row, int(numbers[i]), header, sheet)]
        for i in () if ragged else kept:
            if not is_blank(chunk[i][width:]):
                sheet.wide[int(numbers[i])] = len(chunk[i]), width
            elif len(chunk[i]) < width and numbers[i] not in sheet.wordy:
                sheet.short.append(int(numbers[i]))
        padding = ["" if ragged else None] * width
        if fitted := [[*chunk[i][:width], *padding[len(chunk[i]) :]] for i in kept]:
            yield list(zip(*fitted, strict=True)), numbers[kept]


def _are_figures(cells: Row) -> bool:
    kinds = set(map(type, cells))
    if kinds == {str}:
        return all(cells) and not "".join(cells).translate(_FIGURES)
    return kinds <= {float, int}


def sort_row(row: Row, number: int, header: Row, sheet: Sheet) -> bool:
    """Record what is odd about a row, and tell whether it may be a job."""
    if column := sheet.columns.get(sheet.main):
        main = column.position
        cell = row[main] if main < len(row) else None
        if is_number(cell) and (cell != header[main] or list(row) != list(header)):
            return True
    if is_blank(row):
        sheet.blanks.append(number)
    elif _texts(row) == _texts(header):
        sheet.repeats.append(number)
    elif not is_rule(row):
        # Where rates give the times, only a lone cell may be a remark.
        if column or len(_texts(row)) == 1:
            sheet.wordy[number] = row
        return True
    return False


def _texts(row: Row) -> dict[int, str]:
    return {i: plain(str(cell)) for i, cell in enumerate(row) if not is_empty(cell)}
