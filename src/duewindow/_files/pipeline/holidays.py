"""Read ``--holidays``: dates, ranges of dates, and files of those.

A holiday is a whole day without work. Each line of a file is understood whole, or it is an
error, since a line that is passed over would put work on a day off. A line holds one date or
range, and perhaps the holiday's name. Anything after ``#`` is a comment.
"""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log, quoted
from duewindow._files.words import vocab
from duewindow._files.words.dates import lacks_year
from duewindow._files.words.days import ORDERS, is_weekday, read_day
from duewindow._files.words.matching import key, keys, mentions
from duewindow._files.words.moments import days_of, settle_order, written
from duewindow._files.words.units import tokens
from duewindow._model.calendar import ONE_DAY
from duewindow._model.foreign import is_missing
from duewindow._model.values import is_column

LONGEST_RANGE = np.timedelta64(3660, "D")
_RANGE = re.compile(r"\.\.+|\s(?:to|-|–)\s|(?<=-\d\d)[/:](?=\d{4}-)")
_CELL = re.compile(r'\s*"[^"]*"|(?:[^,;\t]|(?<=[\d.hdt]),(?= \d{4}(?![-/.\d])))+')  # "May 1, 2027"
_NAME_AFTER_DATE = re.compile(r"(?<=\d)\s(?=\D*$)")
_YEAR = re.compile(r"\b\d{4}\b")
_ORDINAL = re.compile(r"^\d(?:\.|st|nd) ")  # as in "2. Weihnachtstag"
_HEADERS, _CONDITIONS = keys(vocab.HOLIDAY_HEADERS), keys(vocab.HOLIDAY_CONDITIONS)
_DENIALS = keys(vocab.HOLIDAY_DENIALS)


class Entry(NamedTuple):
    """One date or range, as text or as a date object, and where it stands."""

    place: str
    days: Any


def read_holidays(given: Any, order: str | None, log: Log) -> list[np.datetime64]:
    """List the days in some dates, ranges and files. ``order`` is that of ``--dates``."""
    if given is None:
        return []
    items = given if is_column(given) else [given]
    entries = [entry for item in items for entry in _entries(item, log)]
    edges = [edge for entry in entries for edge in _first_and_last(entry.days)]
    column = written(edges, lambda index: entries[index // 2].place)
    spans = days_of(column, settle_order([column], order)).astype("M8[D]").reshape(-1, 2)
    has_time = np.nansum(column.seconds.reshape(-1, 2), axis=1) > 0
    days: list[np.datetime64] = []
    for entry, (first, last), is_partial in zip(entries, spans, has_time, strict=True):
        if is_partial or not first <= last < first + LONGEST_RANGE:
            raise InputError(
                f"{entry.place}: give whole days, or ranges of under ten years, as in "
                "2027-12-24..2027-12-31"
            )
        days.extend(np.arange(first, last + ONE_DAY, ONE_DAY))
    return days


def _first_and_last(days: Any) -> list[Any]:
    edges = _RANGE.split(days, maxsplit=1) if isinstance(days, str) else [days]
    return [edges[0], edges[-1]]


def _entries(item: Any, log: Log) -> list[Entry]:
    """Return the entries in one item: a date object, a list of dates in text, or a file."""
    if not isinstance(item, str | os.PathLike):
        is_empty = is_missing(item) or item != item  # NumPy's NaT differs from itself.
        return [] if is_empty else [Entry("--holidays", item)]
    text = os.fspath(item)
    if os.path.isfile(text):
        return _file_entries(text, log)
    if re.search(r"\.[A-Za-z]+$", text):
        raise InputError(f"--holidays: there is no file {text!r}")
    return [Entry("--holidays", cell) for cell in _cells(text)]


def _cells(line: str) -> list[str]:
    cells = (cell.strip('" \t') for cell in _CELL.findall(line))
    return [cell for cell in cells if cell]


def _file_entries(path: str, log: Log) -> list[Entry]:
    data = Path(path).read_bytes()
    encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    lines = [line.partition("#")[0] for line in data.decode(encoding, "replace").splitlines()]
    if "\0" in "".join(lines) or not any(map(str.isdigit, "".join(lines))):
        raise InputError(f"--holidays: {path} is no text file of dates, with one to a line")
    entries: list[Entry] = []
    names: list[str] = []
    for number, line in enumerate(lines, 1):
        place, cells = f"{path}, line {number}", _cells(line)
        if not cells:
            continue
        if not entries and _is_header(cells):
            log.note(f"{place} is taken for a header: {quoted(cells)}")
            continue
        days, line_names = _read_line(cells, place)
        entries.append(Entry(place, days))
        names += line_names
    if not entries:
        raise InputError(f"--holidays: {path} has a header, but no dates")
    if names:
        log.note(
            f"{path}: each date is a whole day off, and the words beside the dates are only "
            f"taken for names: {quoted(dict.fromkeys(names))}"
        )
    return entries


def _is_header(cells: list[str]) -> bool:
    is_about_dates = any(mentions(cell, word) for cell in cells for word in _HEADERS)
    return is_about_dates and all(map(_is_name, cells))


def _read_line(cells: list[str], place: str) -> tuple[str, list[str]]:
    """Return a line's one date or range, and the names beside it."""
    dates, names = [], []
    for cell in cells:
        if len(re.findall(r"\d+", cell)) > 1 or read_day(cell, ""):
            days, *name = _NAME_AFTER_DATE.split(cell, maxsplit=1)
            dates.append(days)
            names += name
        else:
            names.append(cell)
    if len(dates) > 1:
        raise InputError(
            f"{place}: {quoted(dates)} is more than one date; write a range as A..B, give each "
            "day a line, and put # before any other figures"
        )
    if not dates:
        raise InputError(
            f"{place}: {cells[0][:80]!r} is not a date with its year, such as 2027-05-21; if it "
            "is a comment, put # before it"
        )
    for text in names:
        if not (_is_name(text) or _repeats_date(text, dates[0])):
            raise InputError(
                f"{place}: {text[:80]!r} is not understood, and a holiday is a whole day off; if "
                "that is meant, put # before these words"
            )
    return dates[0], names


def _repeats_date(text: str, days: str) -> bool:
    """Tell whether a text only says the date again, as its weekday or "4th of July" does."""
    for order in ORDERS:
        day = read_day(days, order)
        if day and day in (read_day(f"{text} {day}", ""), read_day(f"{text} {day.year}", "")):
            return True
    return False


def _is_name(text: str) -> bool:
    """Tell a holiday's name from figures, and from words that limit or extend the day off."""
    if lacks_year(text) or is_weekday(text) or not any(map(str.isalpha, text)):
        return False
    if key(text) in _DENIALS:
        return False
    has_figures = re.search(r"[\d½]", _YEAR.sub("", _ORDINAL.sub("", text))) is not None
    is_conditional = any(word in tokens(text) or mentions(text, word) for word in _CONDITIONS)
    return not (has_figures or is_conditional or "?" in text)
