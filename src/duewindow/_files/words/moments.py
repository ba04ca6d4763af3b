"""Read dates as people write them, and never guess whether the day or the month comes first."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime, timezone
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._files.words import vocab
from duewindow._files.words.cells import is_dash
from duewindow._files.words.matching import fold, split
from duewindow._model.calendar import NEVER, Moments
from duewindow._model.hours import DAY
from duewindow._types import Indices

ORDERS = {"dmy": "day first", "mdy": "month first"}
Place = Callable[[int], str]  # names a cell, by its index
_MONTHS = {fold(w): f"m{k}" for k, line in enumerate(vocab.MONTHS, 1) for w in split(line)}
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
_CLOCK_START = re.compile(r"[\sT日](?=\d\d?:\d\d|\d\d? ?[AaPp]\.?[Mm]\.?$)")
_CLOCK = re.compile(
    r"(\d\d?)(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?|h|uhr)? ?"
    r"(z|utc|[+-]\d\d(?::?\d\d)?)?"
)


class Written(NamedTuple):
    """A column of dates. Each distinct day is listed once, as its text."""

    days: list[str]
    day: Indices  # each cell's day in that list
    seconds: Indices  # each cell's time of day, or −1 for none
    place: Place


def written(cells: Sequence[Any], place: Place) -> Written:
    """Part each cell into its day and its time of day."""
    if set(map(type, cells)) != {str}:
        cells = list(map(_as_text, cells))
    texts, text = _distinct(cells)
    texts = list(map(str.strip, texts))
    cuts = [found.start() if found else None for found in map(_CLOCK_START.search, texts)]
    days, day = _distinct([t[:cut] for t, cut in zip(texts, cuts, strict=True)])
    clocks, clock = _distinct(
        [t[cut + 1 :] if cut else "" for t, cut in zip(texts, cuts, strict=True)]
    )
    read, clock = list(map(_clock, clocks)), clock[text]
    if None in read:
        index = int((clock == read.index(None)).argmax())
        raise InputError(f"{place(index)}: {cells[index][:80]!r} has no valid time of day")
    zones = [found[1] for found in read if found]
    if len(others := list(dict.fromkeys(filter(None, zones)))) > 1:
        index = int((clock == zones.index(others[1])).argmax())
        raise InputError(
            f"{place(index)}: {cells[index]!r} has another offset from UTC than the dates before "
            "it; give local times, with no offset"
        )
    seconds = np.array([found[0] for found in read if found], np.int64)
    return Written(days, day[text], seconds[clock], place)


def _as_text(cell: Any) -> str:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, date):  # A spreadsheet does not tell a day from its midnight.
        is_offset = isinstance(getattr(cell, "tzinfo", None), timezone)  # A named zone is local.
        return f"{cell.year:04}-{cell:%m-%d %H:%M:%S.%f}" + f"{cell:%z}" * is_offset
    return str(cell).removesuffix(".0")


def _distinct(texts: Sequence[str]) -> tuple[list[str], Indices]:
    number = {text: k for k, text in enumerate(dict.fromkeys(texts))}
    return list(number), np.fromiter(map(number.__getitem__, texts), np.int64, len(texts))


def _clock(text: str) -> tuple[int, str] | None:
    """Return the seconds since midnight, and the offset as written."""
    if not text:
        return -1, ""
    if (found := _CLOCK.fullmatch(" ".join(fold(text).split()))) is None:
        return None
    hour, minute, second, half, zone = found.groups("")
    hours = int(hour) % 12 + 12 * (half == "p") if half and int(hour) <= 12 else int(hour)
    seconds = 3600 * hours + 60 * int(minute or 0) + round(float(second.replace(",", ".") or 0))
    return (seconds, zone) if seconds <= DAY else None


@lru_cache(maxsize=1 << 16)
def read_day(text: str, order: str) -> date | None:
    """Return the day that text names under an order, or under any if that is ``""``."""
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", fold(text[:80]))
    words = [_MONTHS.get(w, w) for w in re.findall(r"\d+|[^\W\d]+", text) if w not in _FILLERS]
    shape = "".join("nY"[len(word) == 4] if word.isdecimal() else "m" for word in words)
    if pattern := _SURE.get(shape) or _BY_ORDER.get("" if "年" in text else order, {}).get(shape):
        with suppress(ValueError):
            return datetime.strptime(" ".join(words), pattern).date()
    return None


def settle_order(columns: Sequence[Written], order: str | None) -> str:
    """Return the order of day and month that all cells allow, or ``""`` if none depends on it."""
    cells = {
        text: (column, k)
        for column in reversed(columns)
        for k, text in enumerate(column.days)
        if text and not is_dash(text) and not read_day(text, "")
    }

    def named(text: str) -> str:
        column, k = cells[text]
        return f"{column.place(int((column.day == k).argmax()))}: {text[:80]!r}"

    days = {o: [read_day(text, o) for text in cells] for o in ([order] if order else ORDERS)}
    for text, *readings in zip(cells, *days.values(), strict=True):
        if not any(readings):
            way = f" with the {ORDERS[order]}" if order else ", such as 2027-05-21"
            raise InputError(f"{named(text)} is not a date{way}")
    if not cells or order:
        return order if order and cells else ""
    fitting = [o for o in ORDERS if all(days[o])]
    if not fitting:
        month, day = (named(list(cells)[days[o].index(None)]) for o in ORDERS)
        raise InputError(f"{day} has the day first, but {month} the month; write all dates alike")
    first = fitting[0]
    differing = (t for t, a, b in zip(cells, days[first], days[fitting[-1]], strict=True) if a != b)
    if text := next((t for t in differing if "." not in t), ""):  # Points put the day first.
        raise InputError(
            f"{named(text)} could have the day or the month first; pass --dates dmy or --dates mdy"
        )
    if _span([read_day(text, "ymd") for text in cells]) < _span(days[first]):
        raise InputError(
            f"{named(next(iter(cells)))} could have the year first; write years in full, or pass "
            f"--dates {first} if it has the {ORDERS[first]}"
        )
    return first


def _span(days: list[date | None]) -> float:
    return np.inf if None in days else float(np.ptp(np.array(days, "M8[D]").view(np.int64)))


def moments_of(column: Written, order: str) -> Moments:
    """Return each cell's moment, or ``NaT``."""
    days = np.array([read_day(text, order) or NEVER for text in column.days], "M8[s]")
    found: Moments = days[column.day] + np.maximum(column.seconds, 0)
    return found


def read_moment(flag: str, text: str, order: str | None) -> np.datetime64:
    """Read one date. It is in days if it has no time of day, and else in seconds."""
    column = written([text], lambda _: flag)
    (moment,) = moments_of(column, settle_order([column], order))
    if np.isnat(moment):
        raise InputError(f"{flag}: {text!r} is not a date, such as 2027-05-21")
    return np.datetime64(moment, "D" if column.seconds[0] < 0 else "s")
