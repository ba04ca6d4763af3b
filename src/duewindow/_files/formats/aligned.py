"""Tables whose columns are lined up for the eye, with no separator of their own."""

import re
from collections.abc import Iterator

from duewindow._files.words.cells import is_number
from duewindow._files.words.meanings import PHRASES, header_key, meaning

# By runs of tabs, by wide gaps, or by any space.
TABS, GAPS, SPACES = "runs of tabs", "wide gaps", "spaces"
LONGEST_HEADER_WORDS = 5
_RUNS = {TABS: re.compile(r" *\t[\t ]*"), GAPS: re.compile(r"\s{2,}|[\t\u3000]")}
_SPACED_CELL = re.compile(r'"([^"]*)"(?!\S)|(\S+)')

Spans = list[tuple[int, int]]


def aligned_rows(lines: Iterator[str], way: str) -> Iterator[list[str]]:
    """Split each line, and fit it to the last header seen."""
    header: Spans = []
    count = 0  # of the rows under it
    for line in lines:
        cells = _at_spaces(line, len(header)) if way == SPACES else _RUNS[way].split(line.strip())
        if not any(map(is_number, cells)):
            if any(map(meaning, cells)):
                header, count = _spans(line, cells), 0
        elif _is_numbered(cells, len(header), count):
            cells, count = cells[1:], count + 1
        elif len(cells) < len(header) and "\t" not in line:
            cells = _under_headers(cells, _spans(line, cells), header)
        yield cells


def _is_numbered(cells: list[str], headers: int, rows_before: int) -> bool:
    """Spot a row such as "0 bolt 12" under "job time". pandas counts from 0 so, and R from 1."""
    has_one_more = headers >= 2 and len(cells) == headers + 1
    return has_one_more and cells[0] in (str(rows_before), str(rows_before + 1))


def _spans(line: str, cells: list[str]) -> Spans:
    spans, end = [], 0
    for cell in cells:
        begin = max(line.find(cell, end), end)
        spans.append((begin, end := begin + len(cell)))
    return spans


def _under_headers(cells: list[str], spans: Spans, header: Spans) -> list[str]:
    """Leave gaps in a short row, if each of its cells stands under a header of its own."""
    above = [
        [i for i, (a, b) in enumerate(header) if a < end and begin < b] for begin, end in spans
    ]
    if any(len(found) != 1 for found in above) or len({found[0] for found in above}) < len(cells):
        return cells
    placed = {found[0]: cell for found, cell in zip(above, cells, strict=True)}
    return [placed.get(i, "") for i in range(max(placed) + 1)]


def _at_spaces(line: str, width: int) -> list[str]:
    """Split at spaces, except within quotes, a known header, or a name that leads its row."""
    cells = [inside or bare for inside, bare in _SPACED_CELL.findall(line)]
    words = next((i for i, cell in enumerate(cells) if is_number(cell)), None)
    if words is None:
        return _join_headers(cells)
    # Under "job time", the row "big bolt 12" has a cell too many, so its name spans two words.
    spanned = len(cells) - width + 1
    if width and 1 < spanned <= words:
        cells[:spanned] = [" ".join(cells[:spanned])]
    return cells


def _join_headers(words: list[str]) -> list[str]:
    headers: list[str] = []
    while words:
        lengths = range(min(len(words), LONGEST_HEADER_WORDS), 1, -1)
        length = next((n for n in lengths if _is_one_header(words[:n])), 1)
        headers.append(" ".join(words[:length]))
        words = words[length:]
    return headers


def _is_one_header(words: list[str]) -> bool:
    if any(len(word) == 1 for word in words):  # "p j" are two columns.
        return False
    first, whole = meaning(words[0]), meaning(text := " ".join(words))
    if first and first.field == "name":  # "task time" are two columns, but "task name" is one.
        return whole is not None and whole.field == "name"
    return whole is not None or header_key(text) in PHRASES
