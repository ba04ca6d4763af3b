"""Read columns of dates as people write them, each with its time of day and offset from UTC.

``written`` parts the cells, ``settle_order`` finds from all of them whether the day or the month
comes first, which is never guessed, and ``stamps_of`` reads them in that order.
"""

import math
import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._files.words.cells import is_dash
from duewindow._files.words.days import ORDERS, names_weekday, read_day
from duewindow._files.words.matching import fold
from duewindow._model.calendar import NEVER, ONE_SECOND, Moments
from duewindow._model.hours import DAY, HOUR
from duewindow._types import Floats, Indices, Mask

Place = Callable[[int], str]  # names a cell, by its index
OFFSETS_IN_USE = (-11 * HOUR, 14 * HOUR)  # from American Samoa to Kiribati
_CLOCK_START = re.compile(r"[\sT日](?=\d\d?:\d\d|\d\d? ?[AaPp]\.?[Mm]\.?$)")
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)? ?"
    r"(?:(?P<half>[ap])\.?m\.?|h|uhr)? ?"
    r"(?:(?P<utc>z|utc)|(?P<sign>[+-])(?P<hours>\d\d)(?::?(?P<minutes>[0-5]\d))?)?"
)


class Written(NamedTuple):
    """A column of dates whose days are still text. Each distinct day is listed once."""

    days: list[str]
    day: Indices  # each cell's day in that list
    seconds: Floats  # as in Stamps
    offsets: Floats
    place: Place


class Stamps(NamedTuple):
    """A column of dates. The time is kept apart, so that 23:59:59.999 and 24:00 keep their day."""

    days: Moments  # the midnight that begins each cell's day, or NaT
    seconds: Floats  # the time of day, or NaN for none
    offsets: Floats  # the seconds ahead of UTC, or NaN for none

    @classmethod
    def local(cls, days: Moments, seconds: Floats) -> "Stamps":
        """Wrap dates that have no offsets."""
        return cls(days.astype("M8[s]"), seconds, np.broadcast_to(math.nan, days.shape))

    @property
    def has_offset(self) -> Mask:
        """Which cells are dates with an offset from UTC."""
        return ~np.isnan(self.offsets) & ~np.isnat(self.days)

    def moments(self) -> Moments:
        """Return each cell's moment, to the nearest second. A day alone is its first moment."""
        return self.days + np.rint(np.nan_to_num(self.seconds)).astype(np.int64) * ONE_SECOND


def written(cells: Sequence[Any], place: Place) -> Written:
    """Part each cell into its day, its time of day and its offset."""
    if set(map(type, cells)) != {str}:
        cells = list(map(_as_text, cells))
    texts, text = _distinct(cells)
    texts = list(map(str.strip, texts))
    cuts = [found.start() if found else None for found in map(_CLOCK_START.search, texts)]
    days, day = _distinct(
        [t[:cut].rstrip(" -@") if cut else t for t, cut in zip(texts, cuts, strict=True)]
    )
    clocks, clock = _distinct([t[cut:] if cut else "" for t, cut in zip(texts, cuts, strict=True)])
    read, clock = list(map(_clock, clocks)), clock[text]
    if None in read:
        index = int((clock == read.index(None)).argmax())
        raise InputError(
            f"{place(index)}: {cells[index][:80]!r} has no valid time of day; give one time, as "
            "in 2027-05-21 14:30, or with an offset from UTC as in 2027-05-21T14:30-05:00"
        )
    seconds, offsets = np.array(read, np.float64).reshape(-1, 2).T
    return Written(days, day[text], seconds[clock], offsets[clock], place)


def _as_text(cell: Any) -> str:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, date):  # A spreadsheet does not tell a day from its midnight.
        offset = f"{cell:%z}"[: len("+0100")]  # Before 1900, a zone's offset has seconds too.
        return f"{cell.year:04}-{cell:%m-%d %H:%M:%S.%f}{offset}"
    return str(cell).removesuffix(".0")


def _distinct(texts: Sequence[str]) -> tuple[list[str], Indices]:
    number = {text: k for k, text in enumerate(dict.fromkeys(texts))}
    return list(number), np.fromiter(map(number.__getitem__, texts), np.int64, len(texts))


def _clock(text: str) -> tuple[float, float] | None:
    """Return the seconds since midnight and ahead of UTC, or ``None`` if the text is no time.

    The text begins with the character that parts it from its day.
    """
    if not text:
        return math.nan, math.nan
    if (found := _CLOCK.fullmatch(" ".join(fold(text[1:]).split()))) is None:
        return None
    hour = int(found["hour"])
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    elif found["half"] == "a":
        return None
    second = float((found["second"] or "0").replace(",", "."))
    seconds = HOUR * hour + 60 * int(found["minute"] or 0) + second
    offset = _offset(found, is_iso=text[0] == "T")
    return None if seconds > DAY or offset is None else (seconds, offset)


def _offset(clock: re.Match[str], *, is_iso: bool) -> float | None:
    """Return a time's offset in seconds, NaN if it has none, or ``None`` if it is no offset."""
    if not clock["sign"]:
        return 0.0 if clock["utc"] else math.nan
    offset = HOUR * int(clock["hours"]) + 60 * int(clock["minutes"] or 0)
    if clock["sign"] == "-":
        # 08:00-10:00 is a span of time. Programs, which write offsets, add a T or the seconds.
        if not (is_iso or clock["second"]):
            return None
        offset = -offset
    return offset if OFFSETS_IN_USE[0] <= offset <= OFFSETS_IN_USE[1] else None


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
            hint = "; check its weekday too" if names_weekday(text) else ""
            raise InputError(f"{named(text)} is not a date{way}{hint}")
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


def days_of(column: Written, order: str) -> Moments:
    """Return the midnight that begins each cell's day, or ``NaT``."""
    days = np.array([read_day(text, order) or NEVER for text in column.days], "M8[s]")
    return days[column.day]


def stamps_of(column: Written, order: str) -> Stamps:
    """Read a column in the order of day and month that was settled."""
    return Stamps(days_of(column, order), column.seconds, column.offsets)
