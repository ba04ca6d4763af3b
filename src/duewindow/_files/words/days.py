"""Read the day in a text such as ``Fri 21 May 2027``, or tell that the text is no single day.

A text is understood whole or not at all. Each of its words and marks must have a place in the
date, so that a range (``Jan 12-14``), a bound (``<2027-05-21``) or a wrong weekday is no date.
"""

import re
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache

from duewindow._files.words import vocab
from duewindow._files.words.matching import fold, split

ORDERS = {"dmy": "day first", "mdy": "month first"}
LONGEST_DATE = 80  # characters

_MONTHS = {fold(w): f"m{k}" for k, line in enumerate(vocab.MONTHS, 1) for w in split(line)}
_WEEKDAYS = {fold(word): k for k, line in enumerate(vocab.WEEKDAYS) for word in split(line)}
_FILLERS = frozenset(map(fold, split(vocab.DATE_FILLERS)))
# The pattern for each shape of date: Y is four figures, n one or two, and m a month's name. That
# becomes m1 to m12, so that strptime does not depend on the locale.
_SURE = {"Ynn": "%Y %m %d", "Ymn": "%Y m%m %d", "nmY": "%d m%m %Y", "nmn": "%d m%m %y"}
_SURE |= {"mnY": "m%m %d %Y", "mnn": "m%m %d %y"}
_BY_ORDER = {
    "dmy": {"nnY": "%d %m %Y", "nnn": "%d %m %y"},
    "mdy": {"nnY": "%m %d %Y", "nnn": "%m %d %y"},
    "ymd": {"nnn": "%y %m %d"},
}
# All dashes are one, and the invisible marks that Windows puts into dates are dropped.
_PLAIN_MARKS = str.maketrans("‐–—−’", "----'", "\u200b\u200e\u200f\u202a\u202c\ufeff")
_SPACING_MARKS = {"", ".", ",", ".,", "'", ",'"}
_RANGE_MARKS = {"-", "/"}  # These part a date, but also two days: "Jan 12-14", "Jan 12/13".
_WORD = re.compile(r"[^\W\d]+")
_BRACKETED_WORD = re.compile(r"\(([^\W\d]+)\.?\)")
_PART = re.compile(r"(\d+|[^\W\d]+)")
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)$")
_ISO_WEEK_DATE = re.compile(r"(\d{4})(-?)w(\d\d)\2([1-7])")


@lru_cache(maxsize=1 << 16)
def read_day(text: str, order: str) -> date | None:
    """Return the day that a text names, or ``None``.

    ``order`` says how to read ``1/5/27``: ``"dmy"``, ``"mdy"`` or ``"ymd"``. With ``""``, only
    dates that need no order are read.
    """
    if len(text) > LONGEST_DATE:
        return None
    # Exports wrap a date as '2027-05-21 or ="2027-05-21", to keep it text in a spreadsheet.
    text = fold(text).translate(_PLAIN_MARKS).strip("'\"= ")
    weekdays = [_WEEKDAYS[word] for word in _WORD.findall(text) if word in _WEEKDAYS]
    if "年" in text:  # Chinese and Japanese dates begin with the year, whatever the others do.
        order = ""
    text = _WORD.sub(_unless_filler, _BRACKETED_WORD.sub(r" \1 ", text)).strip(" \t.,")
    with suppress(ValueError):  # There is no 30 February.
        day = _parse(text, order)
        if day and weekdays in ([], [day.weekday()]):
            return day
    return None


def names_weekday(text: str) -> bool:
    """Tell whether a text holds the name of a weekday."""
    return any(word in _WEEKDAYS for word in _WORD.findall(fold(text)))


def is_weekday(text: str) -> bool:
    """Tell whether a text's only word is the name of a weekday."""
    return len(_WORD.findall(text)) == 1 and names_weekday(text)


def _unless_filler(word: re.Match[str]) -> str:
    return " " if word[0] in _FILLERS or word[0] in _WEEKDAYS else word[0]


def _parse(text: str, order: str) -> date | None:
    """Read a text that should consist of a day, a month and a year, with marks between them."""
    if found := _ISO_WEEK_DATE.fullmatch(text):
        return date.fromisocalendar(int(found[1]), int(found[3]), int(found[4]))
    before, *pieces = _PART.split(_COMPACT.sub(r"\1-\2-\3", text))
    if before or len(pieces) != 6 or pieces[-1]:
        return None
    parts, marks = pieces[0::2], pieces[1:-1:2]
    shape = "".join(map(_shape, parts))
    pattern = _SURE.get(shape) or _BY_ORDER.get(order, {}).get(shape)
    if pattern is None or not _marks_fit(marks, shape):
        return None
    return datetime.strptime(" ".join(_MONTHS.get(part, part) for part in parts), pattern).date()


def _shape(part: str) -> str:
    if not part.isdecimal():
        return "m"
    return "Y" if len(part) == 4 else "n"


def _marks_fit(marks: list[str], shape: str) -> bool:
    """Tell whether the two marks between a date's three parts do nothing but part them."""
    first, second = ("".join(mark.split()) for mark in marks)
    if shape[0] == "m":  # The point of a shortened month, as in "12-janv.-27", is no mark.
        first = first.removeprefix(".")
    elif shape[1] == "m":
        second = second.removeprefix(".")
    if not {first, second} <= _SPACING_MARKS | _RANGE_MARKS:
        return False
    could_be_range = first != second and bool({first, second} & _RANGE_MARKS)
    has_clear_parts = "m" in shape and "Y" in shape
    return has_clear_parts or not could_be_range
