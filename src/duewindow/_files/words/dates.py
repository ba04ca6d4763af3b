"""Headers of dates by job, and cells that hold a date of the calendar."""

import re
from collections.abc import Sequence
from datetime import time
from typing import Any

from duewindow._files.words import vocab
from duewindow._files.words.cells import is_dash, is_empty, is_number
from duewindow._files.words.days import ORDERS, read_day
from duewindow._files.words.matching import key, keys, mentions, split
from duewindow._files.words.meanings import LONGEST_HEADER, Meaning, parts
from duewindow._files.words.units import is_unit_word, parse_unit, tokens

DATE_FIELDS = ("due", "window_start", "release", "deadline")
WEIGHT = "weight"  # It is gathered with the dates, since they decide what it means.

_WORDS = [(key(word), field) for field, line in vocab.DATES for word in (field, *split(line))]
_KNOWN = {word: Meaning(field, rank, False) for rank, (word, field) in enumerate(_WORDS)}
_TRAILING = keys(vocab.FILLERS) | keys(vocab.OWN_UNITS) | {"dj", "rj", "di", "ri", "time"}
_HARD, _WEIGHTS = keys(vocab.HARD), keys(vocab.WEIGHTS)
_SYMBOL = re.compile(r"(?i)\b[dr][_ ]?[ji]\b")  # The d of d_j is no day.
_CALENDAR = re.compile(
    r"\d([-/.]) ?\d\d?\1 ?\d|\d[年月]|\d[- ][A-Za-z]{3}[- ]\d|\d, \d{4}|\d{4},? \d\d?:"
)
_TIME_OF_DAY = re.compile(r"[\sT]\d\d?:\d\d.*|\.0$")
_COMPACT = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:\.0)?")


def date_meaning(header: str) -> Meaning | None:
    """Return the date that a header names. A unit may trail it, as in ``due_in_hours``."""
    text, bracket = parts(header[:LONGEST_HEADER])
    head, tail = tokens(text), [bracket]
    while head:
        if found := _KNOWN.get(key("".join(head))):
            unit = parse_unit(_SYMBOL.sub("", " ".join(tail)))
            field = "deadline" if is_hard(header) and found.field == "due" else found.field
            is_time = not (unit.money or unit.per or unit.whole)
            return found._replace(field=field, unit=unit) if is_time else None
        if not (is_unit_word(head[-1]) or head[-1] in _TRAILING):
            break
        tail.insert(0, head.pop())
    return None


def is_hard(header: str) -> bool:
    """Tell whether a header says that its date must be met."""
    return any(mentions(header, word) for word in _HARD)


def is_weight(header: str) -> bool:
    """Tell a job's weight from its ``Weight (kg)``."""
    text, bracket = parts(header)
    return key(text) in _WEIGHTS and (not bracket or key(bracket) in _WEIGHTS)


def is_calendar(cells: list[Any]) -> bool:
    """Tell whether cells hold dates. A spreadsheet keeps long durations as dates in 1900."""
    texts = [str(cell).strip() for cell in cells]
    if any(
        not is_number(cell) and (_CALENDAR.search(text) or read_day(text, ""))
        for cell, text in zip(cells, texts, strict=True)
    ):
        return True
    # Few numbers spell a date such as 20270521 by chance. The rest may be placeholders, such as 0.
    compact = {text for text in texts if _COMPACT.fullmatch(text)}
    return bool(compact) and 3 * len(compact) >= len(set(texts))


def holds_dates(cells: Sequence[Any]) -> bool:
    """Tell whether most filled cells are real dates, and not codes that look like them."""
    filled = [cell for cell in cells if not (is_empty(cell) or is_dash(cell))]
    days = [_TIME_OF_DAY.sub("", str(cell)) for cell in filled if is_calendar([cell])]
    count = sum(any(read_day(day, order) for order in ORDERS) for day in days)
    return 2 * count > len(filled)


def lacks_year(cell: Any) -> bool:
    """Tell whether a cell is a day and a month, such as ``12-Jan``. 2000 was a leap year."""
    texts = f"{cell} 2000", f"{cell}/2000", f"{cell}-2000", f"2000 {cell}", f"2000-{cell}"
    return not is_number(cell) and any(read_day(text, "dmy") for text in texts)


def has_clock(cells: list[Any]) -> bool:
    """Tell whether some cell is a time of day, or a duration that is written like one."""
    return any(isinstance(c, time) or (isinstance(c, str) and ":" in c) for c in cells)
