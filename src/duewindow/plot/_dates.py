"""Time in the Gantt chart: its axis, the common window and each job's dates."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import date2num
from matplotlib.ticker import FuncFormatter, MaxNLocator

from duewindow._model.result import Result
from duewindow._report.page.axis import ENDLESS, EPOCH, TimeAxis
from duewindow._report.page.layout import job_marks
from duewindow._report.text import figure
from duewindow._types import Floats
from duewindow.plot._ticks import CalendarLabels, CalendarTicks

WINDOW: dict[str, Any] = {"facecolor": ("#F0E442", 0.4), "edgecolor": "#8A8000", "zorder": 0.5}
MARKS = {"release": ("o", "#56B4E9"), "due": ("D", "black"), "deadline": ("X", "#CC0000")}
MAX_MARKS = 1000
BREAK_SHARE = 1e-4  # A folded break keeps this share of its width, since a scale needs an inverse.


def date_origin() -> float:
    """Return the place of 1970, which a setting of matplotlib can move."""
    return float(date2num(EPOCH))  # type: ignore[no-untyped-call]


def draw_window(ax: Axes, result: Result, axis: TimeAxis) -> None:
    """Shade the window that all jobs share, if there is one."""
    opens, closes = result.window_start, result.window_end
    if isinstance(opens, float) and isinstance(closes, float):
        span = f"window {figure(opens)} to {figure(closes)}"
        label = span if closes > opens else f"due {figure(opens)}"
        left, right = axis.stretch(np.array([opens]), np.array([closes]))
        ax.axvspan(left[0], right[0], label=label.split()[0] if axis.calendar else label, **WINDOW)


def draw_marks(ax: Axes, result: Result, heights: Floats, axis: TimeAxis) -> None:
    """Mark the jobs' dates, or an even sample. An arrow on the edge points to one beyond it."""
    for name, dates in job_marks(result).items():
        jobs = result.sequence[~np.isnan(dates[result.sequence])]
        step = -(-jobs.size // MAX_MARKS)
        jobs, (shape, colour) = jobs[::step], MARKS[name]
        places = axis.place(dates[jobs], starts=name == "release")
        is_before, is_after = dates[jobs] < axis.first, dates[jobs] > axis.last
        size = np.clip(30 / heights.size**0.5, 2, 6)
        style = {"linestyle": "", "color": colour, "markersize": size, "clip_on": False}
        for some, marker, label in (
            (~is_before & ~is_after, shape, name + f" (1 in {step:,})" * (step > 1)),
            (is_before, "<", f"{name}, earlier"),
            (is_after, ">", f"{name}, later"),
        ):
            if some.any():
                ax.plot(places[some], heights[jobs][some], marker=marker, label=label, **style)


def draw_time_axis(ax: Axes, axis: TimeAxis) -> None:
    """Label the axis, and fold the time off away. Its coordinates stay matplotlib's dates."""
    if axis.breaks.size:
        edges = axis.breaks.ravel()
        folded_edges = axis.folded(edges, BREAK_SHARE)

        def unfolded(places: Floats) -> Floats:
            return places + np.interp(places, folded_edges, edges - folded_edges)

        ax.set_xscale("function", functions=(partial(axis.folded, kept=BREAK_SHARE), unfolded))
    if axis is ENDLESS:
        ax.autoscale_view()
    else:
        ax.set_xlim(axis.limits())
    if axis.calendar is None:
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: figure(value)))
        ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        ax.set_xlabel("time")
        return
    ax.xaxis.set_major_locator(CalendarTicks(axis))
    ax.xaxis.set_major_formatter(CalendarLabels(axis))
    ax.tick_params(axis="x", labelsize=8.5)
    # A label names what follows its tick. Centred, it would seem to date the evening before too.
    for label in ax.get_xticklabels():
        label.set_horizontalalignment("left")
    ax.set_xlabel("time off is left out" if axis.breaks.size else "")
