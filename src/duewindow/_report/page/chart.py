"""The page's Gantt chart.

Each thing in it is a *box*. A box is placed in percent of the folded axis, so that the whole plan
shows without a script. It also carries its two places, from which `chart.js` places it in any other
view. For the script, dates are milliseconds since 1970.
"""

import json
from collections.abc import Iterator, Sequence

import numpy as np

from duewindow._model.internal import least_resource
from duewindow._model.jobs import job_labels
from duewindow._model.punctuality import TIMING, shown_timing
from duewindow._model.result import Result
from duewindow._report.changes import has_changed
from duewindow._report.page.axis import TimeAxis, time_axis
from duewindow._report.page.families import COLOURS, family_colours
from duewindow._report.page.layout import (
    MAX_LANES,
    Lanes,
    job_marks,
    lane_pauses,
    lanes,
    load_bars,
    timing_labels,
)
from duewindow._report.page.markup import text
from duewindow._report.schedule import reading_order
from duewindow._report.stops import setup_spans
from duewindow._report.text import MAX_NAME
from duewindow._report.times import when
from duewindow._types import Floats

MAX_JOBS = 5000  # With more, the chart shows the load.
MAX_MARKED = 200  # With more jobs, their dates show only when they are pointed at.
MAX_PAUSES = 10_000  # of each kind, in all lanes together
LOAD_TOP, LOAD_HEIGHT = 19, 30  # pixels of a lane, as `--bar-top` and `--bar-height` in page.css
DAY_MS = 86_400_000
CLASSES = [word.replace(" ", "-") for word in TIMING]
FAMILY_STYLE = "".join(f".f{k} {{ --family: {colour} }}\n" for k, colour in enumerate(COLOURS))


def chart(result: Result) -> str:
    """Return the legend and the chart. Up to ``MAX_JOBS``, each bar names its row of the table."""
    n = result.sequence.size
    drawing = _Drawing(result, lanes(result, MAX_JOBS if n <= MAX_JOBS else MAX_LANES))
    if n <= MAX_JOBS:
        drawing.add_jobs()
        drawing.add_setups()
    else:
        drawing.add_load()
    drawing.add_pauses()
    if n <= MAX_MARKED:
        drawing.add_marks()
    return drawing.markup()


class _Drawing:
    """The boxes of each lane, and the legend of all that has been added."""

    def __init__(self, result: Result, lanes: Lanes) -> None:
        self.result, self.lanes, self.axis = result, lanes, time_axis(result)
        self.notes: list[str] = []
        self.boxes: list[list[str]] = [[] for _ in lanes.names]
        self.legend = {CLASSES[kind]: label for kind, label in timing_labels(result).items()}

    def add_jobs(self) -> None:
        result, axis = self.result, self.axis
        jobs = reading_order(result)[0]
        names = job_labels(result.problem.jobs, jobs)
        classes = [["job", CLASSES[kind]] for kind in shown_timing(result)[jobs]]
        if (families := family_colours(result)) is not None:
            for own, colour in zip(classes, families.colour[jobs], strict=True):
                own.append(f"f{colour}")
            self.legend.pop("on-time", None)  # Only the others are marked.
            self.legend |= {f"family f{k}": text(name) for k, name in enumerate(families.legend)}
        is_sped_up = result.resource > least_resource(result.problem.jobs)
        flags = ("changed", "changed", has_changed(result)), ("sped", "sped up", is_sped_up)
        for flag, label, marked in flags:
            for row in np.flatnonzero(marked[jobs]).tolist():
                classes[row].append(flag)
                self.legend[flag] = label

        dates = {name: self._places(name, at[jobs]) for name, at in job_marks(result).items()}
        self.legend |= {name: name for name in dates}
        spans = self._spans(*axis.stretch(result.start[jobs], result.completion[jobs]))
        for row, (lane, span) in enumerate(zip(self.lanes.of_job[jobs], spans, strict=True)):
            given = {name: at[row] for name, at in dates.items() if not np.isnan(at[row])}
            guides = "".join(f' data-{k}="{_number(at, axis)}"' for k, at in given.items())
            self.boxes[lane].append(
                f'<i class="{" ".join(classes[row])}" {span} data-row="{row}"{guides}>'
                f"<span>{text(names[row], MAX_NAME)}</span></i>"
            )

    def add_setups(self) -> None:
        jobs = np.flatnonzero(self.result.setup)
        begin, end = setup_spans(self.result)
        spans = self._spans(*self.axis.stretch(begin[jobs], end[jobs]))
        for lane, span in zip(self.lanes.of_job[jobs], spans, strict=True):
            self._add(lane, "setup", span)

    def add_load(self) -> None:
        self.notes.append("Each column shows the share of its time that such jobs take.")
        bars = load_bars(self.result, self.lanes.of_job)
        lane = np.floor((bars.top + bars.bottom) / 2).astype(np.int64)
        top, height = (
            LOAD_TOP + LOAD_HEIGHT * (bars.top - lane),
            LOAD_HEIGHT * (bars.bottom - bars.top),
        )
        sizes = [f";top:{y:.1f}px;height:{h:.1f}px" for y, h in zip(top, height, strict=True)]
        for k, span in enumerate(self._spans(*self.axis.stretch(bars.left, bars.right), sizes)):
            self.boxes[lane[k]].append(f'<i class="{CLASSES[bars.kind[k]]}" {span}></i>')

    def add_pauses(self) -> None:
        """Add each machine's stops, and its time off while others work."""
        pauses = lane_pauses(self.result, self.lanes, self.axis.first, self.axis.last)
        for name, by_lane in (
            ("stop", [p.stops for p in pauses]),
            ("off", [p.time_off for p in pauses]),
        ):
            shown = []
            for lane, spans in enumerate(by_lane):
                left, right = self.axis.stretch(spans[:, 0], spans[:, 1])
                is_shown = self.axis.keeps_width(left, right) | (name == "stop")
                shown += [(lane, span) for span in self._spans(left[is_shown], right[is_shown])]
            if len(shown) > MAX_PAUSES:
                self.notes.append(f"{len(shown):,} pauses are too many to draw.")
                continue
            for lane, span in shown:
                self._add(lane, name, span)

    def add_marks(self) -> None:
        for name, times in job_marks(self.result).items():
            jobs = np.flatnonzero(~np.isnan(times))
            at = self._places(name, times[jobs])
            for lane, span in zip(self.lanes.of_job[jobs], self._spans(at, at), strict=True):
                self._add(lane, f"mark {name}", span, name)

    def markup(self) -> str:
        result, axis, window = self.result, self.axis, ""
        if isinstance(result.window_start, float):
            edges = axis.stretch(np.array([result.window_start]), np.array([result.window_end]))
            window = f'<i class="window" {next(self._spans(*edges))}></i>'
            self.legend["window"] = "window"
        if "off" in self.legend:
            self.legend["off"] = "time off"
        keys = (
            f'<span><i class="{name}"></i>{label}</span>' for name, label in self.legend.items()
        )
        is_load = result.sequence.size > MAX_JOBS
        note = "".join(f"<p>{note}</p>" for note in self.notes)
        first, last = (_number(edge, axis) for edge in axis.limits())
        edges = np.array([axis.first]), np.array([axis.last])
        begin, end = (_number(at[0], axis) for at in axis.stretch(*edges))
        ends = when(axis.first, axis.calendar, starts=True), when(axis.last, axis.calendar)
        breaks = json.dumps(np.rint(axis.breaks * DAY_MS).astype(np.int64).tolist())
        rows = (
            f'<div class="lane"><b>{text(name)}</b>{"".join(boxes)}</div>'
            for name, boxes in zip(self.lanes.names, self.boxes, strict=True)
        )
        is_coloured = not is_load and result.problem.family is not None
        return f"""<div{' class="coloured"' if is_coloured else ""}>
<div id="legend">{" ".join(keys)}</div>{note}
<p id="range">{ends[0]} to {ends[1]}</p>
<div id="view"><div id="reach"><div id="plot" data-first="{first}" data-last="{last}"
data-ends="{begin} {end}" data-breaks="{breaks}" {"data-dated" if axis.calendar else ""}>
<div id="axis"></div>{window}
{"".join(rows)}<div id="grid"></div><div id="guides"></div></div></div></div></div>"""

    def _add(self, lane: int, classes: str, span: str, key: str | None = None) -> None:
        self.boxes[lane].append(f'<i class="{classes}" {span}></i>')
        self.legend.setdefault(key or classes, key or classes)

    def _places(self, name: str, times: Floats) -> Floats:
        return self.axis.place(times, starts=name == "release")

    def _spans(self, left: Floats, right: Floats, styles: Sequence[str] = ()) -> Iterator[str]:
        """Yield the attributes of boxes between these places, each with any further style."""
        axis = self.axis
        first, last = axis.folded(np.array(axis.limits()))
        begin, end = (100 * (axis.folded(at) - first) / (last - first) for at in (left, right))
        for k, (a, b, x, y) in enumerate(zip(left, right, begin, end, strict=True)):
            style = styles[k] if styles else ""
            places = f"{_number(a, axis)} {_number(b, axis)}"
            yield f'data-at="{places}" style="left:{x:.4f}%;width:{y - x:.4f}%{style}"'


def _number(place: float, axis: TimeAxis) -> str:
    """Spell a place for the script."""
    return str(round(place * DAY_MS)) if axis.calendar else repr(float(place))
