"""The page's Gantt chart: boxes placed in percent of its width, which show without a script."""

from collections.abc import Iterator

import numpy as np

from duewindow._model.jobs import job_labels
from duewindow._model.result import Result
from duewindow._report.page.axis import TimeAxis, time_axis
from duewindow._report.page.layout import (
    MAX_LANES,
    Bars,
    job_bars,
    job_marks,
    lanes,
    load_bars,
    timing_labels,
)
from duewindow._report.page.markup import text
from duewindow._report.summary import TIMING, when
from duewindow._report.text import MAX_NAME
from duewindow._types import Floats, Indices

MAX_JOBS, MAX_MARKED, MAX_BREAKS = 5000, 200, 5000
AXIS_PIXELS, LANE_PIXELS = 22, 56  # As in page.css.
CLASSES = [word.replace(" ", "-") for word in TIMING]


def chart(result: Result) -> str:
    """Return the legend and the chart. Up to ``MAX_JOBS``, bar i belongs to row i of the table."""
    axis, n = time_axis(result), result.sequence.size
    lane, names = lanes(result, n if n <= MAX_JOBS else MAX_LANES)
    legend = {CLASSES[kind]: label for kind, label in timing_labels(result).items()}
    bars = _jobs(result, lane, axis) if n <= MAX_JOBS else _loads(load_bars(result, lane), axis)
    marks = job_marks(result) if n <= MAX_JOBS else {}
    ticks = _marks(marks if n <= MAX_MARKED else {}, lane, axis)
    legend |= {name: name for name in marks}
    window = ""
    if isinstance(result.window_start, float):
        edges = axis.stretch(np.array([result.window_start]), np.array([result.window_end]))
        window, legend["window"] = _bands("window", *edges, axis), "window"
    if (breaks := axis.breaks(MAX_BREAKS)).size:
        legend["off"] = "time off"
    first, last = (edge * (86_400_000 if axis.calendar else 1) for edge in axis.limits())
    ends = when(axis.first, axis.calendar, starts=True), when(axis.last, axis.calendar)
    keys = (f'<span><i class="{name}"></i>{label}</span>' for name, label in legend.items())
    note = "<p>Each column shows the share of its time that such jobs take.</p>" * (n > MAX_JOBS)
    return f"""<div id="legend">{" ".join(keys)}</div>{note}
<div id="view"><div id="plot" data-first="{first}" data-last="{last}" data-breaks="{len(breaks)}"
data-busiest="{np.bincount(lane).max()}" {"data-dated" if axis.calendar else ""}>
<div id="axis">{"".join(f"<span>{end}</span>" for end in ends)}</div>{window}
{"".join(f'<div class="lane"><b>{text(name)}</b></div>' for name in names)}
<div id="bars">{"".join(bars)}</div>{_bands("off", breaks[:, 0], breaks[:, 1], axis)}
<div id="marks">{"".join(ticks)}</div><div id="guides"></div></div></div>"""


def _jobs(result: Result, lane: Indices, axis: TimeAxis) -> Iterator[str]:
    order = result.sequence
    boxes = _boxes(job_bars(result, lane), axis)
    dates = {name: _places(name, times, axis) for name, times in job_marks(result).items()}
    for row, (j, name) in enumerate(
        zip(order, job_labels(result.problem.jobs, order), strict=True)
    ):
        own = "".join(f' data-{k}="{at[j]:.5f}"' for k, at in dates.items() if not np.isnan(at[j]))
        yield f'<i {boxes[j]} data-row="{row}"{own}><span>{text(name, MAX_NAME)}</span></i>'


def _loads(bars: Bars, axis: TimeAxis) -> Iterator[str]:
    return (f"<i {box}></i>" for box in _boxes(bars, axis))


def _boxes(bars: Bars, axis: TimeAxis) -> list[str]:
    bars = bars.squeezed(0.34, 0.8)
    across = _across(*axis.stretch(bars.left, bars.right), axis)
    top, height = AXIS_PIXELS + LANE_PIXELS * bars.top, LANE_PIXELS * (bars.bottom - bars.top)
    return [
        f'class="{CLASSES[kind]}" style="{x};top:{y:.1f}px;height:{h:.1f}px"'
        for kind, x, y, h in zip(bars.kind, across, top, height, strict=True)
    ]


def _marks(marks: dict[str, Floats], lane: Indices, axis: TimeAxis) -> Iterator[str]:
    for name, times in marks.items():
        for x, y in zip(_places(name, times, axis), LANE_PIXELS * (lane + 0.82), strict=True):
            if not np.isnan(x):
                style = f"left:{x:.5f}%;top:{AXIS_PIXELS + y:.0f}px;height:9px"
                yield f'<i class="{name}" style="{style}"></i>'


def _places(name: str, times: Floats, axis: TimeAxis) -> Floats:
    """Keep a date beyond the axis in sight, just inside its edge."""
    return _percent(axis.place(times, starts=name == "release"), axis).clip(0.5, 99.5)


def _bands(name: str, left: Floats, right: Floats, axis: TimeAxis) -> str:
    return "".join(f'<i class="{name}" style="{x}"></i>' for x in _across(left, right, axis))


def _across(left: Floats, right: Floats, axis: TimeAxis) -> list[str]:
    spans = zip(_percent(left, axis).tolist(), _percent(right, axis).tolist(), strict=True)
    return [f"left:{a:.5f}%;width:{b - a:.5f}%" for a, b in spans]


def _percent(places: Floats, axis: TimeAxis) -> Floats:
    left, right = axis.limits()
    return 100 * (places - left) / (right - left)
