"""The Gantt chart."""

from itertools import compress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from duewindow._errors import InputError
from duewindow._model.internal import objective_title
from duewindow._model.jobs import job_labels
from duewindow._model.machines import uses_machines
from duewindow._model.punctuality import TIMING, shown_timing
from duewindow._model.result import Result
from duewindow._model.windows import DueDates
from duewindow._report.idle import idle_stretches
from duewindow._report.page.axis import ENDLESS, TimeAxis, time_axis
from duewindow._report.page.layout import (
    MAX_LANE_NAME,
    MAX_LANES,
    Bars,
    job_bars,
    job_marks,
    lane_pauses,
    lanes,
    load_bars,
)
from duewindow._report.schedule import reading_order, time_cells, whole_times
from duewindow._report.summary import gap_text
from duewindow._report.text import MAX_NAME, counted, display_width, figure, short_labels
from duewindow._report.times import Units
from duewindow._types import Floats, Indices
from duewindow.plot._bars import corners_of, draw_bars, draw_jobs, draw_pauses, strip_tops
from duewindow.plot._dates import WINDOW, date_origin, draw_marks, draw_time_axis, draw_window
from duewindow.plot._figure import axes_or_new, font_families
from duewindow.plot._names import name_bars

SAVED = "#BBBBBB"
BAR_IN_LANE, MARK_IN_LANE = (0.08, 0.78), 0.89  # shares of a lane's height, from its top
ROW_MARGIN = 0.12  # of a row's height, above and below its bar
LARGEST_FONT, CHART_HEIGHT, NAME_GAP = 10, 290, 12  # points
LETTER_WIDTH = 0.65  # of the font's size
MAX_BARS = 60
MAX_NAMED = 40
MAX_IN_LANES = 600


def gantt(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the schedule, with the window shaded and the time saved by compression.

    Up to 60 jobs get a bar each. With more, each bar is a run of consecutive jobs that are
    all early, all on time or all late, so the chart is as legible at any size. Given dates are
    marked, each machine has a lane, and a calendar gives dates with the time off left out.
    """
    if not isinstance(result, Result):
        raise InputError(f"gantt needs the Result of solve, not {type(result).__name__}")
    ax, problem = axes_or_new(ax), result.problem
    several, marks = uses_machines(problem.machines), job_marks(result)
    is_framed = several or marks or problem.calendar or isinstance(problem.window, DueDates)
    axis = time_axis(result, _time_saved(result), date_origin()) if is_framed else ENDLESS
    draw_window(ax, result, axis)
    draw = _draw_lanes if several and result.sequence.size > MAX_NAMED else _draw_rows
    draw_marks(ax, result, draw(ax, result, axis), axis)
    draw_time_axis(ax, axis)
    _label(ax, result)
    return ax


def _draw_rows(ax: Axes, result: Result, axis: TimeAxis) -> Floats:
    """Draw a row for each job, or run of jobs. Return the height of each job."""
    order, n = reading_order(result)[0], result.sequence.size
    kind = shown_timing(result)[order]
    first = _runs(kind, _draw_idle(ax, result, axis))
    last = np.append(first[1:], n) - 1
    start, end = result.start[order[first]], result.completion[order[last]]
    _draw_own_windows(ax, result, order, first, axis)
    margin = ROW_MARGIN if n <= MAX_BARS else 0.0
    saved = np.add.reduceat(_time_saved(result)[order], first)
    if (some := saved > 0).any():
        boxes = corners_of(axis, end, end + saved, first + 0.5 + margin, last + 1.5 - margin)[some]
        label = f"time saved ({Units.of(result.problem.calendar).work(saved.sum())})"
        ax.add_collection(PolyCollection(boxes, facecolor=SAVED, linewidth=0, label=label))
    row = np.argsort(order).astype(np.float64) + 1
    if n <= MAX_BARS:
        top, bottom = row - 0.5 + margin, row + 0.5 - margin
        bars = Bars(result.start, result.completion, top, bottom, shown_timing(result))
        draw_jobs(ax, result, bars, axis, linewidth=0.6)
    else:  # A run of several kinds gives each as many rows as it has jobs.
        counts = np.add.reduceat(kind[:, None] == np.arange(len(TIMING)), first)
        run, code = cells = np.nonzero(counts)
        bottom = first[run] + 0.5 + counts.cumsum(axis=1)[cells]
        bars = Bars(start[run], end[run], bottom - counts[cells], bottom, code)
        draw_bars(ax, result, bars, axis, linewidth=0.6)
    ax.set_ylim(n + 0.5, 0.5)

    own = lanes(result, MAX_LANES)
    edges = np.append(0, np.bincount(own.of_job, minlength=len(own.names)).cumsum()) + 0.5
    draw_pauses(ax, lane_pauses(result, own, axis.first, axis.last), edges, axis)
    if n <= MAX_NAMED:
        _name_rows(ax, result, order, own.names, edges)
        _say_what_is_cut(ax, result, order, axis)
    else:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
        ax.yaxis.set_major_formatter("{x:,.0f}")
        runs = f" (up to {-(-n // MAX_BARS):,} jobs to a bar)" if first.size < n else ""
        ax.set_ylabel(f"position{runs}")
    return row


def _draw_idle(ax: Axes, result: Result, axis: TimeAxis) -> Indices:
    """Hatch a lone machine's longest idle stretches. Return the rows of the jobs after them."""
    if uses_machines(result.problem.machines):
        return np.empty(0, np.int64)
    resumes, pause, resume, length = idle_stretches(result)
    longest = np.argsort(-length, kind="stable")[:MAX_BARS]
    label = f"idle ({Units.of(result.problem.calendar).work(length.sum())})"
    for i in longest:
        span = axis.place(np.array([pause[i], resume[i]]))
        ax.axvspan(*span, fill=False, hatch="//", color=SAVED, lw=0, label=label)
        label = ""
    return resumes[longest]


def _name_rows(ax: Axes, result: Result, order: Indices, lanes: list[str], edges: Floats) -> None:
    """Name each job, and to the left of those names each machine that has any."""
    jobs = short_labels(job_labels(result.problem.jobs, order), MAX_LANE_NAME)
    several = uses_machines(result.problem.machines)
    _name(ax, np.arange(1.0, order.size + 1), jobs, minor=several)
    if several:
        _name_lanes(ax, np.unique(edges), list(compress(lanes, np.diff(edges) > 0)))
        widest = LETTER_WIDTH * _font_size(order.size) * max(map(display_width, jobs))
        ax.tick_params(axis="y", which="major", pad=NAME_GAP + widest)


def _font_size(rows: int) -> float:
    return min(LARGEST_FONT, CHART_HEIGHT / rows)


def _say_what_is_cut(ax: Axes, result: Result, order: Indices, axis: TimeAxis) -> None:
    """Write "12 cut to 8" beside each job that was sped up, on the side that has more room."""
    cells, saved = time_cells(result, order, Units.of(result.problem.calendar)), _time_saved(result)
    left, right = axis.stretch(result.start[order], (result.completion + saved)[order])
    middle = (left.min() + right.max()) / 2
    for row in np.flatnonzero(saved[order] > 0):
        is_left = left[row] > middle
        ax.annotate(
            cells[row],
            (left[row] if is_left else right[row], row + 1),
            xytext=(-4 if is_left else 4, 0),
            textcoords="offset points",
            ha="right" if is_left else "left",
            va="center",
            fontsize=0.8 * _font_size(order.size),
        ).set_in_layout(False)


def _draw_lanes(ax: Axes, result: Result, axis: TimeAxis) -> Floats:
    """Draw a lane for each machine, or group of machines. Return the height of each job's marks."""
    own, n = lanes(result, MAX_LANES), result.sequence.size
    if n > MAX_IN_LANES or own.size > 1:
        bars = load_bars(result, own.of_job).squeezed(*BAR_IN_LANE)
        draw_bars(ax, result, bars, axis, linewidth=0)
        ax.set_ylabel("share of the time at work")
    else:
        bars = job_bars(result, own.of_job).squeezed(*BAR_IN_LANE)
        draw_jobs(ax, result, bars, axis, linewidth=0.4, edgecolor="white")
        boxes = corners_of(axis, bars.left, bars.right, bars.top, strip_tops(bars))
        name_bars(ax, boxes, short_labels(job_labels(result.problem.jobs, range(n)), MAX_NAME))
    edges = np.arange(len(own.names) + 1.0)
    draw_pauses(ax, lane_pauses(result, own, axis.first, axis.last), edges, axis)
    ax.set_ylim(len(own.names), 0)
    _name_lanes(ax, edges, own.names)
    return own.of_job.astype(np.float64) + MARK_IN_LANE


def _runs(kind: Indices, resumes: Indices) -> Indices:
    """Return the first position of each bar. Changes of kind and idle time part them."""
    even = np.arange(0, kind.size, -(-kind.size // MAX_BARS))
    changes = np.flatnonzero(np.diff(kind)) + 1
    return np.union1d(np.union1d(even, changes[:MAX_BARS]), resumes)


def _time_saved(result: Result) -> Floats:
    return whole_times(result) - result.time


def _draw_own_windows(
    ax: Axes, result: Result, order: Indices, first: Indices, axis: TimeAxis
) -> None:
    """``first`` has the first row of each bar."""
    opens, closes, rule = result.window_start, result.window_end, result.problem.window
    if isinstance(rule, DueDates) and rule.window_start is None:
        return
    if isinstance(opens, np.ndarray) and isinstance(closes, np.ndarray):
        left = np.minimum.reduceat(opens[order], first)
        right = np.maximum.reduceat(closes[order], first)
        boxes = corners_of(axis, left, right, first + 0.5, np.append(first[1:], order.size) + 0.5)
        ax.add_collection(PolyCollection(boxes, label="own window", **WINDOW))


def _name(ax: Axes, heights: Floats, names: list[str], *, minor: bool = False) -> None:
    font = {"fontfamily": font_families(names), "fontsize": _font_size(len(names))}
    ax.set_yticks(heights, names, minor=minor, parse_math=False, usetex=False, **font)


def _name_lanes(ax: Axes, edges: Floats, names: list[str]) -> None:
    ax.yaxis.remove_overlapping_locs = False
    _name(ax, (edges[:-1] + edges[1:]) / 2, names)
    ax.tick_params(axis="y", which="major", length=0)
    for edge in edges[1:-1]:
        ax.axhline(edge, color="#888888", linewidth=0.6)


def _label(ax: Axes, result: Result) -> None:
    n = result.sequence.size
    proof = "optimal" if result.status == "optimal" else f"gap {gap_text(result)}"
    goal = result.problem.goal
    cost = f"{objective_title(goal).lower() if goal else 'cost'} {figure(result.objective)}"
    ax.set_title(f"{counted(n, 'job')}, {cost} ({proof})", loc="left")
    ax.grid(axis="x", alpha=0.3)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    legend = ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    fonts = font_families(label.get_text() for label in legend.get_texts())
    for label in legend.get_texts():  # The families' names are users' text.
        label.set(parse_math=False, usetex=False, fontfamily=fonts)
