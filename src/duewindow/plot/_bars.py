"""The bars of the Gantt chart: jobs, setups and pauses."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import ArrayLike

from duewindow._model.punctuality import ON_TIME
from duewindow._model.result import Result
from duewindow._model.spans import NO_SPANS
from duewindow._report.changes import has_changed
from duewindow._report.page.axis import TimeAxis
from duewindow._report.page.families import COLOURS as FAMILY_COLOURS
from duewindow._report.page.families import family_colours
from duewindow._report.page.layout import (
    Bars,
    timing_labels,
)
from duewindow._report.stops import Pauses, setup_spans
from duewindow._types import Floats

COLOURS = ("#0072B2", "#009E73", "#D55E00")  # Distinct under colour blindness too.
STRIP_COLOURS = ("#004488", "", "#CC0000")  # These must stand out from the families' colours.
STRIP_SHARE = 0.16  # of a bar's height
SETUP = "#555555"
PAUSES: dict[str, dict[str, Any]] = {
    "time off": {"facecolor": ("#E6E6E6", 0.9)},
    "stop": {"facecolor": ("#F4F4F4", 0.9), "edgecolor": "#777777", "hatch": "////"},
}


def draw_jobs(ax: Axes, result: Result, bars: Bars, axis: TimeAxis, **style: Any) -> None:
    """Draw a bar for each job, with its setup. ``bars`` are by job.

    A job with a family has that colour, and a strip below it for being early or late.
    """
    if (families := family_colours(result)) is None:
        draw_bars(ax, result, bars, axis, **style)
    else:
        boxes = corners_of(axis, bars.left, bars.right, bars.top, bars.bottom)
        for colour, label in enumerate(families.legend):
            # A legend leaves out a label that begins with "_", but not one with a blank before it.
            label = f" {label}" if label.startswith("_") else label
            own = boxes[families.colour == colour]
            ax.add_collection(
                PolyCollection(own, label=label, **_paint(FAMILY_COLOURS[colour], style))
            )
        strips = corners_of(axis, bars.left, bars.right, strip_tops(bars), bars.bottom)
        for code, label in timing_labels(result).items():
            if code != ON_TIME:
                own = strips[bars.kind == code]
                ax.add_collection(
                    PolyCollection(own, label=label, **_paint(STRIP_COLOURS[code], style))
                )
    if (has_setup := result.setup > 0).any():
        quarter = (bars.bottom - bars.top) / 4
        boxes = corners_of(axis, *setup_spans(result), bars.top + quarter, bars.bottom - quarter)
        ax.add_collection(PolyCollection(boxes[has_setup], color=SETUP, lw=0, label="setup"))
    if (is_changed := has_changed(result)).any():
        corners = axis.stretch(bars.left, bars.right)[0][is_changed], bars.top[is_changed]
        ax.plot(*corners, "*", color="black", markersize=6, label="changed", zorder=4)


def strip_tops(bars: Bars) -> Floats:
    return bars.bottom - STRIP_SHARE * (bars.bottom - bars.top)


def draw_bars(ax: Axes, result: Result, bars: Bars, axis: TimeAxis, **style: Any) -> None:
    boxes = corners_of(axis, bars.left, bars.right, bars.top, bars.bottom)
    for code, label in timing_labels(result).items():
        paint = _paint(COLOURS[code], style)
        ax.add_collection(PolyCollection(boxes[bars.kind == code], label=label, **paint))


def _paint(colour: str, style: dict[str, Any]) -> dict[str, Any]:
    return {"facecolor": colour, "edgecolor": colour} | style


def draw_pauses(ax: Axes, pauses: list[Pauses], edges: Floats, axis: TimeAxis) -> None:
    """Draw each lane's stops, and its time off while others work, over the jobs that pause."""
    for label, style in PAUSES.items():
        by_lane = [own.stops if label == "stop" else own.time_off for own in pauses]
        spans, counts = np.vstack([NO_SPANS, *by_lane]), list(map(len, by_lane))
        lane = np.repeat(np.arange(len(by_lane)), counts)
        boxes = corners_of(axis, spans[:, 0], spans[:, 1], edges[lane], edges[lane + 1])
        if (is_seen := axis.keeps_width(boxes[:, 0, 0], boxes[:, 1, 0])).any():
            shade = PolyCollection(boxes[is_seen], label=label, linewidth=0, zorder=1.4, **style)
            ax.add_collection(shade, autolim=False)


def corners_of(
    axis: TimeAxis, start: Floats, end: Floats, top: ArrayLike, bottom: ArrayLike
) -> Any:
    """Return the four corners of each bar, clockwise from the top left."""
    left, right = axis.stretch(start, end)
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]]).transpose(2, 0, 1)
