"""Ticks for a date axis whose time off is folded away. They step by calendar units."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, Locator

from duewindow._model.calendar import Moments, to_minutes
from duewindow._report.page.axis import DAY, EPOCH, ROUNDING, TimeAxis
from duewindow._report.text import weekday_of
from duewindow._types import Floats

# Each step is a count of a NumPy unit. Weeks are counted in days from a Monday.
STEPS = (
    *((count, "m") for count in (1, 5, 15, 30)),
    *((count, "h") for count in (1, 2, 4, 6)),
    *((count, "D") for count in (1, 7, 14)),
    *((count, "M") for count in (1, 2, 3, 6)),
    *((count, "Y") for count in (1, 2, 5, 10, 50, 100, 500, 1000)),
)
FIRST_MONDAY = 4  # days after 1 January 1970
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
LABEL_INCHES = 0.5  # the room that a label needs
LEAST_ROOM = 0.9  # Of that room, a label may have to do with this share, as after a short month.
MOST_CANDIDATES = 2000


class CalendarTicks(Locator):
    """Take the finest step whose labels fit."""

    def __init__(self, time_axis: TimeAxis) -> None:
        self._time_axis = time_axis

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*sorted(self.axis.get_view_interval()))

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        inches = self.axis.axes.bbox.width / self.axis.axes.figure.dpi
        first, last = self._time_axis.folded(np.array([vmin, vmax]))
        least_gap = (last - first) * LABEL_INCHES / inches
        for count, unit in STEPS:
            if (places := self._candidates(vmin, vmax, count, unit)) is None:
                continue
            folded = self._time_axis.folded(places)
            # Of the ticks within one break, the last is kept: that of Monday, not of Saturday.
            is_apart = np.diff(folded, append=np.inf) > ROUNDING
            places, folded = places[is_apart], folded[is_apart]
            # Every other working day says more than the Mondays alone.
            needed = least_gap / 2 if (count, unit) == (1, "D") else least_gap
            if places.size < 2 or np.median(np.diff(folded)) >= needed:
                return _thinned(places, folded, least_gap)
        return []

    def _candidates(self, vmin: float, vmax: float, count: int, unit: str) -> Floats | None:
        ends = _dates(np.array([vmin, vmax]), self._time_axis).astype(f"M8[{unit}]")
        low, high = ends.astype(np.int64).tolist()
        if (high - low) / count > MOST_CANDIDATES:
            return None
        origin = FIRST_MONDAY if unit == "D" else 0
        numbers = np.arange(low - (low - origin) % count, high + 1, count)
        places: Floats = (numbers.astype(f"M8[{unit}]").astype("M8[s]") - EPOCH) / DAY
        places = places + self._time_axis.origin
        if unit == "D" and places[0] > vmin - 1:  # The view begins within that day, so name it.
            places[0] = max(places[0], vmin)
        return places[(places >= vmin) & (places <= vmax)]


class CalendarLabels(Formatter):
    """Name the weekday and the date, and the time if the ticks are within a day of each other."""

    def __init__(self, time_axis: TimeAxis) -> None:
        self._time_axis = time_axis

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        places, breaks = np.array(values, float), self._time_axis.breaks
        has_times = np.unique(_dates(places, self._time_axis).astype("M8[D]")).size < places.size
        if has_times and breaks.size:  # A tick in a break stands for the moment when work goes on.
            latest = breaks[(breaks[:, 0].searchsorted(places + ROUNDING) - 1).clip(min=0)]
            places = np.where(
                places + ROUNDING >= latest[:, 0], np.maximum(places, latest[:, 1]), places
            )
        labels, named_day, named_year = [], None, None
        for date in _dates(places, self._time_axis).tolist():
            weekday = weekday_of(np.datetime64(date, "D"))
            day = f"{weekday}\n{date.day} {MONTHS[date.month - 1]}"
            if date.year != named_year:
                day += f"\n{date.year}"
            if has_times:
                day = f"{date:%H:%M}" + ("" if date.date() == named_day else f"\n{day}")
            labels.append(day)
            named_day, named_year = date.date(), date.year
        return labels


def _dates(places: Floats, time_axis: TimeAxis) -> Moments:
    seconds = np.rint((places - time_axis.origin) * (DAY / np.timedelta64(1, "s")))
    dates: Moments = to_minutes(EPOCH + seconds.astype("m8[s]"))
    return dates


def _thinned(places: Floats, folded: Floats, least_gap: float) -> list[float]:
    """Drop each tick that the next one comes too close to, as after a short day."""
    kept: list[int] = []
    for k in reversed(range(places.size)):
        if not kept or folded[kept[-1]] - folded[k] >= LEAST_ROOM * least_gap:
            kept.append(k)
    return [float(places[k]) for k in reversed(kept)]
