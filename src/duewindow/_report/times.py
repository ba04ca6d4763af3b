"""Times in the reader's words: moments as dates, and lengths with their units."""

import math
from typing import NamedTuple

import numpy as np

from duewindow._errors import Time
from duewindow._model.calendar import Calendar, Moments, due_moments, unit_seconds
from duewindow._model.hours import DAY, HOUR
from duewindow._model.result import Result
from duewindow._model.windows import DueDates
from duewindow._report.text import figure, moment
from duewindow._types import Indices

STARTS = ("start", "window_start", "release")  # At a break, these are shown after it.
UNIT_NAMES = {
    "ms": "millisecond",
    "s": "second",
    "min": "minute",
    "h": "hour",
    "d": "day",
    "w": "week",
    "months": "month",
}
CLOCK_UNITS = ("ms", "s", "min", "h")  # The others have no fixed length.
MINUTE = 60
LONGEST_SPELT = 1e12  # seconds. Beyond that, a length is one number in the problem's unit.


class Units(NamedTuple):
    """What a problem's times count."""

    unit: str | None  # a key of UNIT_NAMES, if it is known
    calendar: Calendar | None

    @classmethod
    def of(cls, calendar: Calendar | None, stated: str | None = None) -> "Units":
        return cls(calendar.unit if calendar else stated, calendar)

    @property
    def is_working_time(self) -> bool:
        """Tell whether the times leave out nights or other time off."""
        return self.calendar is not None and bool(self.calendar.hours or self.calendar.holidays)

    def work(self, time: float) -> str:
        """Spell a length of work, such as "1 h 30 min". A day of work would be unclear."""
        return self._spelt(time, with_days=False)

    def wait(self, time: float) -> str:
        """Spell how early or late something is. On the clock, that may be "2 days 3 h"."""
        return self._spelt(time, with_days=self.calendar is not None and not self.is_working_time)

    def wait_in_full(self, time: float) -> str:
        """Spell a wait, and say so if it is working time."""
        return f"{self.wait(time)} of working time" if self.is_working_time else self.wait(time)

    def _spelt(self, time: float, *, with_days: bool) -> str:
        """Give the two largest parts, rounded to the smaller."""
        if self.unit is None:
            return figure(time)
        seconds = time * unit_seconds(self.unit, None) if self.unit in CLOCK_UNITS else math.inf
        if not 0 < seconds < LONGEST_SPELT:
            name = UNIT_NAMES[self.unit] + ("" if figure(time) == "1" else "s")
            return f"{figure(time)} {self.unit if self.unit in CLOCK_UNITS else name}"
        if seconds < 1:
            return f"{figure(1000 * seconds)} ms"
        if round(seconds) < MINUTE:
            return f"{figure(round(seconds, 2))} s"
        if round(seconds) < HOUR:
            return _two_parts(round(seconds), MINUTE, "min", "s")
        if not with_days or round(seconds / MINUTE) < DAY / MINUTE:
            return _two_parts(round(seconds / MINUTE), HOUR // MINUTE, "h", "min")
        hours = round(seconds / HOUR)
        return _two_parts(hours, DAY // HOUR, "day" if hours < 2 * DAY / HOUR else "days", "h")


def _two_parts(small_ones: int, in_large: int, large_name: str, small_name: str) -> str:
    large, small = divmod(small_ones, in_large)
    return f"{large:,} {large_name} {small} {small_name}" if small else f"{large:,} {large_name}"


def when(time: float, calendar: Calendar | None, *, starts: bool = False) -> str:
    """Format a time, as a date if there is a calendar and it reaches so far."""
    date = calendar and moment(
        calendar.to_dates(time, starts=starts), ends=not starts and time != 0
    )
    return date or figure(time)


def spell_time(time: Time, calendar: Calendar) -> str:
    """Format a time in an error message."""
    if time.kind == "length":
        return Units.of(calendar).work(time.value)
    if time.kind == "room":
        return f" ({Units.of(calendar).wait_in_full(time.value)})"
    if time.kind == "end":
        return moment(due_moments(calendar, [time.value])[0], ends=True) or str(time)
    return when(time.value, calendar, starts=True)


def job_dates(result: Result, jobs: Indices) -> dict[str, Moments]:
    """Return the moments of some jobs as dates, by field, if the problem has a calendar."""
    if (calendar := result.problem.calendar) is None:
        return {}
    fields = {f: getattr(result, f) for f in ("start", "completion", "window_start", "window_end")}
    fields |= {
        f: t for f in ("release", "deadline") if (t := getattr(result.problem, f)) is not None
    }
    dates = {}
    for field, value in fields.items():
        times = np.broadcast_to(math.nan if value is None else value, result.start.shape)
        if is_given_end(result, field):
            dates[field] = due_moments(calendar, times[jobs])
        else:
            dates[field] = calendar.to_dates(times[jobs], starts=field in STARTS)
    for begin, end in (("start", "completion"), ("window_start", "window_end")):
        # What has no length must not begin after the break before which it ends.
        dates[begin] = np.where(dates[end] < dates[begin], dates[end], dates[begin])
    return dates


def is_given_end(result: Result, field: str) -> bool:
    """Tell whether a field holds the jobs' own due dates or deadlines."""
    has_due_dates = isinstance(result.problem.window, DueDates)
    return field == "deadline" or (field == "window_end" and has_due_dates)
