"""CSV and TSV: find the separator, and split the rows."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice

from duewindow._errors import InputError
from duewindow._files.sheet import HEADER_ROWS, Sheet, find_header, gather
from duewindow._files.tables import unguard

SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)


def read_delimited(
    text: str, delimiter: str | None, columns: Mapping[str, str] | None
) -> tuple[Sheet, bool]:
    """Return the cells, and whether ``1.234`` can safely be taken for a decimal."""
    delimiter = {"tab": "\t", "\\t": "\t"}.get(delimiter or "", delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f"the delimiter must be one character or 'tab', not {delimiter!r}")
    if delimiter is None and (declared := _DECLARED.match(text)):
        delimiter = declared[1]
    head = text[: 1 << 20]
    delimiter = delimiter or max(SEPARATORS, key=lambda d: _score(head, d, columns))
    sheet = gather(_rows(text, delimiter), columns, ragged=False)
    if "name" in sheet.cells:
        sheet.cells["name"] = unguard(sheet.cells["name"])
    return sheet, delimiter == "," or delimiter not in head


def _score(text: str, delimiter: str, columns: Mapping[str, str] | None) -> tuple[int, int]:
    rows: list[list[str]] = []
    with suppress(InputError):
        rows.extend(islice(_rows(text, delimiter), HEADER_ROWS))
    score, top = find_header(rows, columns)
    return score, len(rows[top]) if rows else 0


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    # The lenient reader accepts a space after a closing quote, but would also let an
    # unclosed quote swallow the rest of the file. A last line of our own reveals that.
    lines = io.StringIO(text + "\n\0", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    try:
        row, number = next(reader), 1
        for following in reader:
            yield row
            row, number = following, number + 1
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None
    if row != ["\0"]:
        raise InputError(f"row {number} opens a quote that never closes")
