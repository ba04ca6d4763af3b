"""The Gantt chart."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from duewindow._errors import InputError
from duewindow._model.internal import least_resource, objective_title, times_with
from duewindow._model.jobs import Jobs, job_labels
from duewindow._model.machines import listed_machines, uses_machines
from duewindow._model.plant import times_on
from duewindow._model.result import Result
from duewindow._model.windows import DueDates
from duewindow._report.idle import idle_stretches
from duewindow._report.page.axis import ENDLESS, TimeAxis, time_axis
from duewindow._report.page.layout import (
    MAX_LANES,
    Bars,
    job_bars,
    job_marks,
    lanes,
    load_bars,
    timing_labels,
)
from duewindow._report.summary import TIMING, shown_timing
from duewindow._report.text import display_width, figure, short_labels
from duewindow._types import Floats, Indices
from duewindow.plot._dates import WINDOW, date_origin, draw_marks, draw_time_axis, draw_window
from duewindow.plot._figure import axes_or_new, font_families

COLOURS = ("#0072B2", "#009E73", "#D55E00")  # Distinct under colour blindness too.
SAVED = "#BBBBBB"
MAX_BARS = 60
MAX_NAMED = 40
MAX_IN_LANES = 600


def gantt(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the schedule, with the window shaded and the time saved by compression.

    Up to 60 jobs get a bar each. With more, each bar is a run of consecutive jobs that are
    all early, all on time or all late, so the chart is as legible at any size. Given dates are
    marked, each machine has a lane, and a calendar gives dates with the time off shaded.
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
    """Draw a row for each position. Return the height of each job."""
    order, n = result.sequence, result.sequence.size
    kind, (lane, names) = shown_timing(result)[order], lanes(result, MAX_LANES)
    resumes, pause, resume, length = idle_stretches(result)
    longest = np.argsort(-length, kind="stable")[:MAX_BARS]
    first = _runs(kind, resumes[longest])
    last = np.append(first[1:], n) - 1
    start, end = result.start[order[first]], result.completion[order[last]]
    _draw_own_windows(ax, result, first, last, axis)
    label = f"idle ({figure(length.sum())})"
    for i in () if uses_machines(result.problem.machines) else longest:
        span = axis.place(np.array([pause[i], resume[i]]))
        ax.axvspan(*span, fill=False, hatch="//", color=SAVED, lw=0, label=label)
        label = ""
    margin = 0.12 * (n <= MAX_BARS)
    saved = np.add.reduceat(_time_saved(result)[order], first)
    if (some := saved > 0).any():
        boxes = _boxes(axis, end, end + saved, first + 0.5 + margin, last + 1.5 - margin)[some]
        label = f"time saved ({figure(saved.sum())})"
        ax.add_collection(PolyCollection(boxes, facecolor=SAVED, linewidth=0, label=label))
    # A run of several kinds gives each as many rows as it has jobs.
    counts = np.add.reduceat(kind[:, None] == np.arange(len(TIMING)), first)
    run, code = cells = np.nonzero(counts)
    bottom = first[run] + 0.5 + counts.cumsum(axis=1)[cells]
    bars = Bars(start[run], end[run], bottom - counts[cells] + margin, bottom - margin, code)
    _draw_bars(ax, result, bars, axis, linewidth=0.6)
    ax.set_ylim(n + 0.5, 0.5)
    if n > MAX_NAMED:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
        ax.yaxis.set_major_formatter("{x:,.0f}")
        runs = f" (up to {-(-n // MAX_BARS):,} jobs to a bar)"
        ax.set_ylabel("position" + runs * (first.size < n))
    else:
        jobs = short_labels(job_labels(result.problem.jobs, order), 28)
        _name(ax, np.arange(1.0, n + 1), jobs, minor=any(names))
        if any(names):
            edges = np.append(0, np.bincount(lane).cumsum()) + 0.5
            _name_lanes(ax, edges, names)
            pad = 12 + 0.65 * min(10, 290 / n) * max(map(display_width, jobs))
            ax.tick_params(axis="y", which="major", pad=pad)
    return np.argsort(order).astype(np.float64) + 1


def _draw_lanes(ax: Axes, result: Result, axis: TimeAxis) -> Floats:
    """Draw a lane for each machine, or group of machines. Return the height of each job's marks."""
    lane, names = lanes(result, MAX_LANES)
    is_load = lane.size > MAX_IN_LANES or len(names) < np.unique(result.machine).size
    bars = (load_bars if is_load else job_bars)(result, lane)
    style = {"linewidth": 0} if is_load else {"linewidth": 0.4, "edgecolor": "white"}
    _draw_bars(ax, result, bars.squeezed(0.08, 0.78), axis, **style)
    ax.set_ylim(len(names), 0)
    ax.set_ylabel("share of the time at work" * is_load)
    _name_lanes(ax, np.arange(len(names) + 1.0), names)
    return lane.astype(np.float64) + 0.89


def _draw_bars(ax: Axes, result: Result, bars: Bars, axis: TimeAxis, **style: Any) -> None:
    boxes = _boxes(axis, bars.left, bars.right, bars.top, bars.bottom)
    for code, label in timing_labels(result).items():
        paint: dict[str, Any] = {"facecolor": COLOURS[code], "edgecolor": COLOURS[code]} | style
        ax.add_collection(PolyCollection(boxes[bars.kind == code], label=label, **paint))


def _runs(kind: Indices, resumes: Indices) -> Indices:
    """Return the first position of each bar. Changes of kind and idle time part them."""
    even = np.arange(0, kind.size, -(-kind.size // MAX_BARS))
    changes = np.flatnonzero(np.diff(kind)) + 1
    return np.union1d(np.union1d(even, changes[:MAX_BARS]), resumes)


def _boxes(axis: TimeAxis, start: Floats, end: Floats, top: ArrayLike, bottom: ArrayLike) -> Any:
    left, right = axis.stretch(start, end)
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]]).transpose(2, 0, 1)


def _time_saved(result: Result) -> Floats:
    """Measure against each job's longest time on its machine. A convex job may have none."""
    jobs = result.problem.jobs
    longest = times_with(jobs, least_resource(jobs))
    for k, machine in enumerate(listed_machines(result.problem.machines) or ()):
        assert isinstance(jobs, Jobs)
        longest = np.where(result.machine == k, times_on(machine, jobs), longest)
    return np.where(np.isfinite(longest), np.maximum(longest - result.time, 0.0), 0.0)


def _draw_own_windows(
    ax: Axes, result: Result, first: Indices, last: Indices, axis: TimeAxis
) -> None:
    opens, closes, rule = result.window_start, result.window_end, result.problem.window
    if isinstance(rule, DueDates) and rule.window_start is None:
        return
    if isinstance(opens, np.ndarray) and isinstance(closes, np.ndarray):
        left = np.minimum.reduceat(opens[result.sequence], first)
        right = np.maximum.reduceat(closes[result.sequence], first)
        boxes = _boxes(axis, left, right, first + 0.5, last + 1.5)
        ax.add_collection(PolyCollection(boxes, label="own window", **WINDOW))


def _name(ax: Axes, heights: Floats, names: list[str], *, minor: bool = False) -> None:
    font = {"fontfamily": font_families(names), "fontsize": min(10, 290 / len(names))}
    ax.set_yticks(heights, names, minor=minor, parse_math=False, usetex=False, **font)


def _name_lanes(ax: Axes, edges: Floats, names: list[str]) -> None:
    ax.yaxis.remove_overlapping_locs = False
    _name(ax, (edges[:-1] + edges[1:]) / 2, names)
    ax.tick_params(axis="y", which="major", length=0)
    for edge in edges[1:-1]:
        ax.axhline(edge, color="#888888", linewidth=0.6)


def _label(ax: Axes, result: Result) -> None:
    n = result.sequence.size
    proof = "optimal" if result.status == "optimal" else f"gap {result.gap:.1e}"
    goal = result.problem.goal
    cost = f"{objective_title(goal).lower() if goal else 'cost'} {figure(result.objective)}"
    ax.set_title(f"{n:,} job{'s' * (n > 1)}, {cost} ({proof})", loc="left")
    ax.grid(axis="x", alpha=0.3)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
