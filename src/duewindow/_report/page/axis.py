"""The time axis of a Gantt chart: working time, or with a calendar, days on the wall clock.

A *place* is a position on that axis. A *break* is a stretch in which no machine works. Charts
*fold* the breaks away, so that the work fills their width.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._model.calendar import Calendar, Moments, time_off
from duewindow._model.result import Result
from duewindow._model.spans import NO_SPANS, covered_by, merged
from duewindow._report.page.layout import job_marks
from duewindow._report.stops import setup_spans, shared_time_off
from duewindow._types import Floats, Mask

EPOCH, DAY = np.datetime64("1970-01-01", "s"), np.timedelta64(1, "D")
FIRST_DAY, LAST_DAY = -719_000, 2_932_000  # since 1970. They lie just within the years 1 to 9999.
MARGIN = 0.01  # of the folded width, on each side
ROUNDING = 1e-8  # of a day, which is about a millisecond
MOST_BREAKS = 10_000  # With more, the axis is left unfolded.


class TimeAxis(NamedTuple):
    """It shows the working time from ``first`` to ``last``. ``origin`` is the place of 1970."""

    first: float
    last: float
    calendar: Calendar | None = None
    origin: float = 0.0
    breaks: Floats = NO_SPANS  # a row of two places for each

    def limits(self) -> tuple[float, float]:
        """Return the places of the two edges, which leave a margin."""
        left, right = self._place(self.first, starts=True), self._place(self.last)
        margin = MARGIN * (right - left - np.diff(self.breaks).sum())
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

    def folded(self, places: Floats, kept: float = 0.0) -> Floats:
        """Return where places lie once each break has shrunk to the share ``kept`` of its width."""
        return places - (1 - kept) * covered_by(self.breaks, places)

    def keeps_width(self, left: Floats, right: Floats) -> Mask:
        """Mark the stretches between places that are not wholly folded away."""
        return self.folded(right) - self.folded(left) > ROUNDING

    def with_breaks(self, machines_off: Floats) -> "TimeAxis":
        """Add the calendar's time off, or else these spans of time."""
        left, right = self.limits()
        if self.calendar is None or right - left > 7 * MOST_BREAKS:  # Each week has one at least.
            return self
        ends = self.calendar.to_dates(self.first, starts=True), self.calendar.to_dates(self.last)
        breaks = self._days(np.column_stack(time_off(self.calendar, *ends)))
        if not breaks.size:
            spans = merged(machines_off.clip(self.first, self.last))
            breaks = np.column_stack(self.stretch(spans[:, 0], spans[:, 1]))
        with_breaks = self._replace(breaks=breaks)
        has_width = np.ptp(with_breaks.folded(np.array(with_breaks.limits()))) > 0
        return with_breaks if has_width and len(breaks) <= MOST_BREAKS else self

    def _place(self, times: Floats | float, *, starts: bool = False) -> Floats:
        if self.calendar is None:
            return np.asarray(times)
        return self._days(self.calendar.to_dates(times, starts=starts))

    def _days(self, dates: Moments) -> Floats:
        return np.asarray((dates - EPOCH) / DAY + self.origin)


ENDLESS = TimeAxis(-math.inf, math.inf)


def time_axis(result: Result, overhang: Floats | float = 0.0, origin: float = 0.0) -> TimeAxis:
    """Cover the work, and the dates near it. One far away must not squash the picture."""
    first, last = setup_spans(result)[0].min(), (result.completion + overhang).max()
    if last <= first:  # The jobs take no time. Add a width that shows beside a timestamp.
        last = first + max(1.0, first)
    reach = (last - first) / 2
    window = [edge for edge in (result.window_start, result.window_end) if edge is not None]
    dates = np.hstack([first, last, *window, *job_marks(result).values()])
    near = dates[(dates >= first - reach) & (dates <= last + reach)]
    axis = TimeAxis(float(near.min()), float(near.max()), result.problem.calendar, origin)
    left, right = (edge - origin for edge in axis.limits())
    # Dates go by whole seconds, so a very short plan has no width in them.
    if not FIRST_DAY < left < right < LAST_DAY:
        return axis._replace(calendar=None)
    return axis.with_breaks(shared_time_off(result.problem))
