"""Tables in text: find what parts the cells, and split the rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from duewindow._errors import InputError
from duewindow._files.formats.aligned import GAPS, SPACES, TABS, aligned_rows
from duewindow._files.formats.bulk import read_bulk
from duewindow._files.formats.encodings import as_text
from duewindow._files.log import Log, numbered
from duewindow._files.options import Options
from duewindow._files.sheets.layout import (
    HEADER_ROWS,
    Score,
    find_header,
    has_times_under,
    read_rows,
    runs_across,
    without_count,
)
from duewindow._files.sheets.sheet import Row, Sheet, is_blank
from duewindow._files.words.cells import is_number, unguard
from duewindow._files.words.meanings import meaning

SEPARATORS = "\t;,|，；"
SEPARATOR_NAMES = {",": "comma", ";": "semicolon", "\t": "tab"}
ALIASES = {"tab": "\t", "\\t": "\t", "space": SPACES}
HEAD_BYTES = 1 << 18
BULK_BYTES = 1 << 21  # From here on, polars repays the time that it takes to load.
_DECLARED = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)
_ONE_COLUMN = re.compile(r"[^\d,\r\n]+(?:[\r\n]+\d+(?:,\d+)?)+\s*")
_LINE_END = re.compile(r"\r\n?|\n")


def read_delimited(data: bytes, options: Options, log: Log) -> Sheet:
    """Gather the table in UTF-8 text."""
    head = data[:HEAD_BYTES].decode(errors="replace")
    if len(data) > HEAD_BYTES:  # A number that is cut short is no evidence of anything.
        head = head[: head.rfind("\n") + 1] or head
    delimiter = _given(options.delimiter, head) or _find_delimiter(head, options)
    log.source.append(_described(delimiter))
    point_is_usual = delimiter in (",", "，", SPACES, GAPS) or delimiter not in head
    if len(data) >= BULK_BYTES and len(delimiter.encode()) == 1:
        attempt, rows = Log(), _first_rows(head, delimiter)
        if sheet := read_bulk(data, delimiter, rows, point_is_usual, options, attempt):
            log.extend(attempt)
            return sheet
    sheet = read_rows(_rows(as_text(data), delimiter), options, log, ragged=False)
    if isinstance(names := sheet.cells.get("name"), list):
        sheet.cells["name"] = unguard(names)
    sheet.point_is_usual = point_is_usual
    if len(delimiter) > 1 and sheet.short:
        log.note(
            f"too few cells in {numbered('row', sheet.short)}, so the last columns are taken to be "
            "empty; if others are, write a dash in each"
        )
    return sheet


def split_plain_table(text: str) -> tuple[str, list[list[str]]]:
    """Return the separator and the rows of a table whose headers and rows are equally wide."""
    head = text[:HEAD_BYTES]

    def evenness(mark: str) -> tuple[int, int]:
        """Count the rows with the commonest width, if that is several cells, and the width."""
        widths = Counter(len(row) for row in _first_rows(head, mark) if len(row) > 1)
        return max(((count, width) for width, count in widths.items()), default=(0, 0))

    present = [mark for mark in SEPARATORS if mark in head] or [","]
    delimiter = _given(None, head) or max(present, key=evenness)
    return delimiter, [unguard(row) for row in _rows(text, delimiter)]


def _described(delimiter: str) -> str:
    if delimiter in SEPARATOR_NAMES:
        return f"{SEPARATOR_NAMES[delimiter]}-separated"
    return f"cells separated by {delimiter if len(delimiter) > 1 else repr(delimiter)}"


def _given(delimiter: str | None, head: str) -> str | None:
    if delimiter is None:
        return declared[1] if (declared := _DECLARED.match(head)) else None
    if delimiter not in ALIASES and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(
            f"the delimiter must be one character, 'tab' or 'space', not {delimiter!r}"
        )
    return ALIASES.get(delimiter, delimiter)


def _find_delimiter(head: str, options: Options) -> str:
    """Take the separator that yields the best header. Spaces come last, since names hold them."""
    present = [mark for mark in SEPARATORS if mark in head] or [","]
    scores = {mark: _score(head, mark, options) for mark in present}
    best = max(present, key=scores.__getitem__)
    if best == "," and _ONE_COLUMN.fullmatch(head[: head.rfind("\n", 0, 4096) + 1 or None]):
        return ";"  # Its commas are decimal marks.
    if best == "\t" and _is_padded(without_count(_first_rows(head, best)), options):
        return TABS
    if not scores[best][0]:
        for way in (GAPS, SPACES):
            has_times, _, width = _score(head, way, options)
            if has_times and width > 1:
                return way
    return best


def _score(head: str, delimiter: str, options: Options) -> tuple[bool, Score, int]:
    """Return whether times stand under a header or beside one, its score, and its width."""
    rows = without_count(_first_rows(head, delimiter))
    if not (filled := [row for row in rows if not is_blank(row)]):
        return False, Score(), 0
    if (given := options.given_header) is not None:
        fits = len(filled[0]) == len(given) or runs_across(rows, options)
        return fits and any(any(map(is_number, row)) for row in filled), Score(), len(filled[0])
    score, top = find_header(rows, options)
    if not score.fields_with_symbols:
        first = filled[:2][-1] if len(filled[0]) == 1 else filled[0]  # Pass over a count.
        return any(map(is_number, first)), score, len(first)
    is_beside = any(meaning(r[0]) and len(r) > 2 and all(map(is_number, r[1:3])) for r in filled)
    # Unknown headers over numbers are a table too, and the error should list them.
    is_unknown = len(rows[top]) > 1 and len(delimiter) == 1
    return has_times_under(rows, top, options) or is_beside or is_unknown, score, len(rows[top])


def _is_padded(rows: list[Row], options: Options) -> bool:
    """Tell tabs that line columns up from tabs around empty cells, whose rows are equally long."""
    _, top = find_header(rows, options)
    table = [row for row in rows[top:] if any(map(is_number, row)) or row is rows[top]]
    filled = [[i for i, cell in enumerate(row) if cell.strip()] for row in table]
    if len(set(map(len, table))) < 2 or not filled[0]:
        return False
    unheaded = set(range(filled[0][0], filled[0][-1])) - set(filled[0])
    is_shifted = any(unheaded & set(row) and len(row) <= len(filled[0]) for row in filled)
    is_beyond = any(row[-1] >= len(table[0]) and len(row) == len(filled[0]) for row in filled)
    return is_shifted or is_beyond


def _first_rows(head: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(InputError):
        rows.extend(islice(_rows(head, delimiter), HEADER_ROWS))
    return rows


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    if len(delimiter) == 1:
        return _quoted_rows(text, delimiter)
    return aligned_rows(io.StringIO(text, newline=None), delimiter)


def _quoted_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    # The lenient reader accepts a space after a closing quote, but would also let an
    # unclosed quote swallow the rest of the file. A last line of our own reveals that.
    lines = io.StringIO(text + "\n\0", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    try:
        row, number, began, ended = next(reader), 1, 0, reader.line_num
        for following in reader:
            if ended - began > 1:
                _check_stray_quotes(row, delimiter, began + 1, ended)
            yield row
            row, number, began, ended = following, number + 1, ended, reader.line_num
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None
    if row != ["\0"]:
        raise InputError(f"row {number} opens a quote that never closes")


def _check_stray_quotes(row: list[str], delimiter: str, first: int, last: int) -> None:
    """Refuse a row of several lines that would each be a row but for two quotes."""
    joined = delimiter.join(c if _LINE_END.search(c) else c.replace(delimiter, " ") for c in row)
    lines = [line.split(delimiter) for line in _LINE_END.split(joined)]
    if sum(len(cells) >= len(row) > 1 and any(map(is_number, cells)) for cells in lines) > 1:
        raise InputError(
            f"the quotes in lines {first} and {last} join several rows into one; remove them, or "
            'write a quote that belongs to a name twice, inside quotes: "5"" pipe"'
        )
