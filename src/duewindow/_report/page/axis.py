"""The time axis of a Gantt chart: working time, or with a calendar, days on the wall clock."""

import math
from typing import NamedTuple

import numpy as np

from duewindow._model.calendar import Calendar, Moments, time_off
from duewindow._model.result import Result
from duewindow._report.page.layout import job_marks
from duewindow._types import Floats

EPOCH, DAY = np.datetime64("1970-01-01", "s"), np.timedelta64(1, "D")


class TimeAxis(NamedTuple):
    """It shows the working time from ``first`` to ``last``. ``origin`` is the place of 1970."""

    first: float
    last: float
    calendar: Calendar | None = None
    origin: float = 0.0

    def limits(self) -> tuple[float, float]:
        """Return the places of the two edges, which leave a margin."""
        left, right = self._place(self.first, starts=True), self._place(self.last)
        margin = 0.02 * (right - left)
        return float(left - margin), float(right + margin)

    def place(self, times: Floats, *, starts: bool = False) -> Floats:
        """Return where times lie. Those beyond the axis lie on its edge."""
        inside = self._place(np.clip(times, self.first, self.last), starts=starts)
        inside = np.clip(inside, self._place(self.first, starts=True), self._place(self.last))
        return np.select([times < self.first, times > self.last], self.limits(), inside)

    def stretch(self, start: Floats, end: Floats) -> tuple[Floats, Floats]:
        """Return where stretches of working time begin and end."""
        right = self.place(end)
        return np.minimum(self.place(start, starts=True), right), right

    def breaks(self, most: int) -> Floats:
        """Return a row for each stretch of time off, or none if there are over ``most``."""
        left, right = self.limits()
        if self.calendar is None or right - left > 7 * most:
            return np.empty((0, 2))
        ends = self.calendar.to_dates(self.first, starts=True), self.calendar.to_dates(self.last)
        spans = self._days(np.column_stack(time_off(self.calendar, *ends)))
        return spans if len(spans) <= most else spans[:0]

    def _place(self, times: Floats | float, *, starts: bool = False) -> Floats:
        if self.calendar is None:
            return np.asarray(times)
        return self._days(self.calendar.to_dates(times, starts=starts))

    def _days(self, dates: Moments) -> Floats:
        return np.asarray((dates - EPOCH) / DAY + self.origin)


ENDLESS = TimeAxis(-math.inf, math.inf)


def time_axis(result: Result, overhang: Floats | float = 0.0, origin: float = 0.0) -> TimeAxis:
    """Cover the work, and the dates near it. One far away must not squash the picture."""
    first, last = result.start.min(), (result.completion + overhang).max()
    last = last if last > first else first + max(1.0, first)
    reach = (last - first) / 2
    window = [edge for edge in (result.window_start, result.window_end) if edge is not None]
    dates = np.hstack([first, last, *window, *job_marks(result).values()])
    near = dates[(dates >= first - reach) & (dates <= last + reach)]
    axis = TimeAxis(float(near.min()), float(near.max()), result.problem.calendar, origin)
    # Dates go by whole seconds, and end with the year 9999.
    left, right = (edge - origin for edge in axis.limits())
    has_dates = -719_000 < left < right < 2_932_000
    return axis if has_dates else axis._replace(calendar=None)
