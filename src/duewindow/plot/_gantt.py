"""The Gantt chart."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from duewindow._errors import InputError
from duewindow._model.internal import least_resource, objective_title, times_with
from duewindow._model.jobs import job_labels
from duewindow._model.result import Result
from duewindow._report.summary import TIMING, idle_stretches, timing
from duewindow._report.text import figure, short_labels
from duewindow._types import Floats, Indices
from duewindow.plot._figure import axes_or_new, font_families

COLOURS = ("#0072B2", "#009E73", "#D55E00")  # Distinct under colour blindness too.
WINDOW, SAVED = "#F0E442", "#BBBBBB"
MAX_BARS = 60
MAX_NAMED = 40


def gantt(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the schedule, with the window shaded and the time saved by compression.

    Up to 60 jobs get a bar each. With more, each bar is a run of consecutive jobs that are
    all early, all on time or all late, so the chart is as legible at any size.
    """
    if not isinstance(result, Result):
        raise InputError(f"gantt needs the Result of solve, not {type(result).__name__}")
    ax = axes_or_new(ax)
    order, n = result.sequence, result.sequence.size
    kind = timing(result)[order]
    resumes, pause, resume = idle_stretches(result)
    longest = np.argsort(pause - resume, kind="stable")[:MAX_BARS]
    first = _runs(kind, resumes[longest])
    last = np.append(first[1:], n) - 1
    margin = 0.12 * (n <= MAX_BARS)
    top, bottom = first + 0.5 + margin, last + 1.5 - margin
    start, end = result.start[order[first]], result.completion[order[last]]
    _draw_window(ax, result, first, last)
    label = f"idle ({figure((resume - pause).sum())})"
    for i in longest:
        ax.axvspan(pause[i], resume[i], fill=False, hatch="//", color=SAVED, lw=0, label=label)
        label = ""
    saved = np.add.reduceat(_time_saved(result)[order], first)
    if (some := saved > 0).any():
        boxes = _boxes(end, end + saved, top, bottom)[some]
        label = f"time saved ({figure(saved.sum())})"
        ax.add_collection(PolyCollection(boxes, facecolor=SAVED, linewidth=0, label=label))
    for code, (word, colour) in enumerate(zip(TIMING, COLOURS, strict=True)):
        if count := np.count_nonzero(kind == code):
            boxes = _boxes(start, end, top, bottom)[kind[first] == code]
            label = f"{'jobs' if result.window_start is None else word} ({count:,})"
            ax.add_collection(PolyCollection(boxes, color=colour, linewidth=0.6, label=label))
    ax.autoscale_view()
    ax.set_ylim(n + 0.5, 0.5)
    _label(ax, result, first.size)
    return ax


def _runs(kind: Indices, resumes: Indices) -> Indices:
    """Return the first position of each bar. Changes of kind and idle time part them."""
    even = np.arange(0, kind.size, -(-kind.size // MAX_BARS))
    changes = np.flatnonzero(np.diff(kind)) + 1
    return np.union1d(np.union1d(even, changes[:MAX_BARS]), resumes)


def _boxes(left: Floats, right: Floats, top: ArrayLike, bottom: ArrayLike) -> Any:
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]]).transpose(2, 0, 1)


def _time_saved(result: Result) -> Floats:
    """Measure against each job's longest time. A convex job may have none."""
    jobs = result.problem.jobs
    longest = times_with(jobs, least_resource(jobs))
    return np.where(np.isfinite(longest), np.maximum(longest - result.time, 0.0), 0.0)


def _draw_window(ax: Axes, result: Result, first: Indices, last: Indices) -> None:
    opens, closes = result.window_start, result.window_end
    style: dict[str, Any] = {"facecolor": (WINDOW, 0.4), "edgecolor": "#8A8000", "zorder": 0.5}
    if isinstance(opens, float) and isinstance(closes, float):
        span = f"window {figure(opens)} to {figure(closes)}"
        ax.axvspan(opens, closes, label=span if closes > opens else f"due {figure(opens)}", **style)
    elif isinstance(opens, np.ndarray) and isinstance(closes, np.ndarray):
        left = np.minimum.reduceat(opens[result.sequence], first)
        right = np.maximum.reduceat(closes[result.sequence], first)
        boxes = _boxes(left, right, first + 0.5, last + 1.5)
        ax.add_collection(PolyCollection(boxes, label="own window", **style))


def _label(ax: Axes, result: Result, bars: int) -> None:
    n = result.sequence.size
    if n <= MAX_NAMED:
        names = short_labels(job_labels(result.problem.jobs, result.sequence), 28)
        ax.set_yticks(
            range(1, n + 1),
            names,
            fontfamily=font_families(names),
            fontsize=min(10, 290 / n),
            parse_math=False,
            usetex=False,
        )
    else:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
        ax.yaxis.set_major_formatter("{x:,.0f}")
        ax.set_ylabel("position" + f" (up to {-(-n // MAX_BARS):,} jobs to a bar)" * (bars < n))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: figure(value)))
    ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    ax.set_xlabel("time")
    proof = "optimal" if result.status == "optimal" else f"gap {result.gap:.1e}"
    goal = result.problem.goal
    cost = f"{objective_title(goal).lower() if goal else 'cost'} {figure(result.objective)}"
    ax.set_title(f"{n:,} job{'s' * (n > 1)}, {cost} ({proof})", loc="left")
    ax.grid(axis="x", alpha=0.3)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
