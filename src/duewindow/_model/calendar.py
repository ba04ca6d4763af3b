"""The calendar: between dates, and the working time that solvers see."""

import datetime
import reprlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from duewindow._errors import InputError
from duewindow._model.hours import DAY, extra_shifts, parse_hours
from duewindow._model.values import Record, as_array, is_column
from duewindow._types import Indices

Moments: TypeAlias = NDArray[np.datetime64]
AnyDate: TypeAlias = str | datetime.date | np.datetime64
NEVER = np.datetime64("NaT", "s")
ONE_SECOND, ONE_DAY = np.timedelta64(1, "s"), np.timedelta64(1, "D")
_FIRST, _LAST = np.datetime64("0001-01-01", "s"), np.datetime64("9999-12-31T23:59:59")
_SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}
UNITS = (*_SECONDS, "d", "w")


@dataclass(frozen=True, eq=False)
class Calendar(Record):
    """When the machines work. Time is working time since ``start``, and dates are local.

    Attributes
    ----------
    start
        The moment of time 0: ISO text, a date or a datetime.
    hours
        Shifts by weekday, as in ``"Mon-Fri 08:00-12:00,13:00-17:00; Sat 22:00-06:00"``. A night
        shift belongs to the day on which it begins. A date in place of weekdays, as in
        ``"Mon-Fri 8-16; 2027-01-09 8-12"``, adds one shift. ``None`` is round the clock.
    holidays
        The dates on which no weekly shift begins.
    unit
        What a time of 1 is: ``"ms"``, ``"s"``, ``"min"``, ``"h"``, a working day ``"d"``, or a
        working week ``"w"``.
    """

    start: np.datetime64
    hours: str | None = None
    holidays: tuple[str, ...] = ()  # in ISO form, ascending
    unit: str = "h"

    if TYPE_CHECKING:  # Callers may pass looser types, which `__post_init__` converts.

        def __init__(
            self,
            start: AnyDate,
            hours: str | None = None,
            holidays: AnyDate | Iterable[AnyDate] = (),
            unit: str = "h",
        ) -> None: ...

    def __post_init__(self) -> None:
        start, days = moments("start", self.start), moments("holidays", self.holidays)
        if start.ndim or np.isnat(start):
            raise InputError(f"start must be one date, not {reprlib.repr(self.start)}")
        if self.unit not in UNITS:
            raise InputError(f"unit must be one of {', '.join(UNITS)}, not {self.unit!r}")
        unit_seconds(self.unit, self.hours)
        days = np.unique(days[~np.isnat(days)].astype("M8[D]"))
        object.__setattr__(self, "start", start[()])
        object.__setattr__(self, "holidays", tuple(map(str, days)))

    def _values(self) -> tuple[Any, ...]:
        shifts = parse_hours(self.hours), extra_shifts(self.hours)
        return self.start, shifts, self.holidays, self.unit

    def to_time(self, dates: Any) -> Any:
        """Return the working time from the start to a date, or to each of a column.

        It is negative before the start, and ``inf`` for a missing date. A date alone is its
        first moment, so add a day to one that is due by the evening.
        """
        given = moments("dates", dates)
        at = np.append(np.where(np.isnat(given), self.start, given), self.start).view(np.int64)
        begin, end, done = self._shifts(at.min(), at.max())
        shift = np.maximum(np.searchsorted(begin, at) - 1, 0)
        work = done[shift] - np.clip(end[shift] - at, 0, end[shift] - begin[shift])
        times = (work[:-1] - work[-1]).reshape(given.shape) / unit_seconds(self.unit, self.hours)
        return np.where(np.isnat(given), np.inf, times)[()]

    def to_dates(self, times: ArrayLike, *, starts: bool = False) -> Any:
        """Return the ``datetime64`` of a time, or of each of a column, to the second.

        A time at which a shift closes is that moment, or with ``starts`` the next opening.
        Infinity, and any time outside the years 1 to 9999, gives ``NaT``.
        """
        try:
            given = as_array("times", times).astype(np.float64)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"times must be numbers, not {reprlib.repr(times)}") from None
        week = unit_seconds("w", self.hours)
        seconds = np.rint(np.clip(given, -1e18, 1e18) * unit_seconds(self.unit, self.hours))
        is_near = np.abs(seconds) < week * 53 * 10_000
        work = np.where(is_near, seconds, 0).astype(np.int64)
        zero, pace = int(self.start.astype(np.int64)), 7 * DAY / week
        begin, end, done = self._shifts(
            zero + int(work.min(initial=0) * pace), zero + int(work.max(initial=0) * pace)
        )
        done -= np.clip(zero - begin, 0, end - begin).sum()
        shift = np.searchsorted(done, work, side="right" if starts else "left")
        at = end[shift] - (done[shift] - work)
        dates = np.where(work == 0, np.maximum(at, zero), at).astype("M8[s]")
        return np.where(is_near & (dates >= _FIRST) & (dates <= _LAST), dates, NEVER)[()]

    def _shifts(self, first: int, last: int) -> tuple[Indices, Indices, Indices]:
        """List the shifts around a span: each one's begin, end, and the work done by its end.

        The list runs on for a week for each holiday, which is the most work that one can delay.
        """
        margin = 7 * (len(self.holidays) + 2)
        days = np.arange(first // DAY - margin, last // DAY + margin)
        week = parse_hours(self.hours)
        days = days[np.is_busday(days.view("M8[D]"), list(map(bool, week)), self.holidays)]
        table = np.zeros((7, max(map(len, week)), 2), np.int64)
        for weekday, shifts in enumerate(week):
            table[weekday, : len(shifts)] = np.reshape(shifts, (-1, 2))
        spans = table[(days + 3) % 7] + DAY * days[:, None, None]  # Day 0 was a Thursday.
        extra = np.array(extra_shifts(self.hours), np.int64).reshape(-1, 2)
        is_near = (extra[:, 0] >= first - margin * DAY) & (extra[:, 0] < last + margin * DAY)
        spans = np.concatenate([spans[spans[..., 1] > spans[..., 0]], extra[is_near]])
        begin, end = np.sort(spans.T.copy())
        begin[1:] = np.maximum(begin[1:], end[:-1])  # An extra shift may overlap others.
        return begin, end, np.cumsum(end - begin)


def time_off(calendar: Calendar, first: Any, last: Any) -> tuple[Moments, Moments]:
    """Return the begins and the ends of the stretches without work between two moments."""
    low, high = moments("first and last", [first, last]).view(np.int64)
    opens, closes, _ = calendar._shifts(low, high)
    begin, end = np.maximum(closes[:-1], low), np.minimum(opens[1:], high)
    return begin[begin < end].view("M8[s]"), end[begin < end].view("M8[s]")


def due_moments(calendar: Calendar, times: ArrayLike) -> Moments:
    """Return the last working moment that meets each due date or deadline.

    For a time of 0 that is the close of the shift before the start, where ``to_dates`` gives the
    start itself. An order that was due on Friday must not be shown as due on Monday.
    """
    last_second = calendar.to_dates(-1 / unit_seconds(calendar.unit, calendar.hours), starts=True)
    dates = calendar.to_dates(times)
    moments: Moments = np.where(dates == calendar.start, last_second + ONE_SECOND, dates)
    return moments


def to_minutes(dates: Any) -> Any:
    """Round dates to the minute, which is as far as reports show them."""
    return (dates + np.timedelta64(30, "s")).astype("M8[m]")


def date_text(date: np.datetime64) -> str:
    """Spell a date for a message, as in 2027-01-04 08:00."""
    return str(date.astype("M8[m]")).replace("T", " ")


def last_days(ends: Moments) -> Moments:
    """Return the days on which things end, as reports show them. Midnight ends the day before."""
    days: Moments = (to_minutes(ends) - np.timedelta64(1, "m")).astype("M8[D]")
    return days


def unit_seconds(unit: str, hours: str | None) -> float:
    """Return the working seconds in a unit of time."""
    days = [sum(end - begin for begin, end in shifts) for shifts in parse_hours(hours) if shifts]
    if unit == "d" and len(set(days)) > 1:
        raise InputError(
            f"a day has no length, since the working days of {hours!r} differ; count in hours"
        )
    return {**_SECONDS, "d": days[0], "w": sum(days)}[unit]


def moments(field: str, values: Any) -> Moments:
    """Turn a date, or a column of them, into local wall-clock seconds."""
    has_zone = getattr(getattr(values, "dtype", None), "time_zone", None)  # Polars gives UTC.
    given = np.asarray(values) if hasattr(values, "dtype") and not has_zone else None
    if given is None or given.dtype.kind != "M":
        found = [_moment(field, item) for item in (values if is_column(values) else [values])]
        if len({zone for _, zone in found if zone is not None}) > 1:
            raise InputError(f"{field} mixes time zones; convert them to local time")
        given = np.array([moment for moment, _ in found], "M8[s]")
        given = given if is_column(values) else given.reshape(())
    seconds: Moments = given.astype("M8[s]")
    if ((seconds < _FIRST) | (seconds > _LAST)).any():
        raise InputError(f"{field} must lie in the years 1 to 9999")
    return seconds


def _moment(field: str, item: Any) -> tuple[Any, str | None]:
    """Return a date's wall-clock time, and its zone."""
    if item is None or (isinstance(item, float | datetime.date) and item != item):
        return NEVER, None
    try:
        value = item
        if not isinstance(item, datetime.date | np.datetime64):
            value = datetime.datetime.fromisoformat(item)
    except (TypeError, ValueError):
        raise InputError(
            f"{field}: {reprlib.repr(item)} is not a date, such as '2027-01-04 08:00'"
        ) from None
    if isinstance(value, datetime.datetime) and value.tzinfo:
        return value.replace(tzinfo=None), str(value.tzinfo)
    return value, None
