"""A result in plain words, for a terminal."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from duewindow._model.jobs import job_labels

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from duewindow._model.result import Result

MAX_ROWS = 30
MAX_NAME = 40
EARLY, ON_TIME, LATE = 0, 1, 2
TIMING = ("early", "on time", "late")
_DIRECTION_MARKS = frozenset(map(chr, [*range(0x202A, 0x202F), *range(0x2066, 0x206A)]))


def describe(result: Result, *, whole: bool = False) -> str:
    """Return the verdict, the cost by term, the window, and the schedule, cut unless ``whole``."""
    costs = [("Total cost", figure(result.objective)), *_terms(result)]
    kinds = timing(result)
    parts = verdict(result), align(costs, "<>"), align(_facts(result, kinds), "<<")
    return "\n\n".join((*parts, _schedule(result, kinds, whole)))


def compare(own: Result, best: Result) -> str:
    """Set the cost of the user's own order beside the best, and state the saving."""
    title = "optimum" if best.status == "optimal" else "best found"
    rows = [
        ("", "file order", title),
        ("Total cost", figure(own.objective), figure(best.objective)),
    ]
    saving = own.objective - best.objective
    if saving > 1e-9 * own.objective:
        news = f"The {title} saves {figure(saving)} ({100 * saving / own.objective:.3g}%)."
    else:
        news = f"The file's order is as good as the {title}: the saving is 0."
    doubt = "" if best.status == "optimal" else f"\n{verdict(best)}"
    return f"{align([*rows, *_terms(own, best)], '<>>')}\n\n{news}{doubt}"


def _terms(*results: Result) -> list[tuple[str, ...]]:
    return [
        ("  " + term.replace("_", " "), *(figure(result.breakdown[term]) for result in results))
        for term in results[0].breakdown
        if term == "resource" or getattr(results[0].problem.costs, term)
    ]


def verdict(result: Result) -> str:
    """Say how far from the best the plan can be."""
    if result.status == "optimal":
        leans = result.certificate is not None and result.certificate.highs_bound is not None
        return f"This plan is optimal: no plan costs less{' (proved by HiGHS)' * leans}."
    # The share is rounded up, so that "at most" stays true.
    decimals = max(0, 1 - math.floor(math.log10(100 * result.gap))) if result.gap > 0 else 0
    percent = math.ceil(round(100 * result.gap * 10**decimals, 6)) / 10**decimals
    return (
        f"This plan is feasible. No plan costs less than {figure(result.lower_bound)}, so the best "
        f"one saves at most {figure(result.objective - result.lower_bound)} "
        f"({percent:.{decimals}f}%)."
    )


def timing(result: Result) -> NDArray[np.int64]:
    """Class each job as early, on time or late, overlooking rounding in its completion."""
    noise = 1e-13 * result.completion
    return ON_TIME + (result.tardiness > noise).astype(np.int64) - (result.earliness > noise)


def figure(value: float) -> str:
    """Format a number for reading: grouped, with about six significant digits."""
    if value != 0 and not 1e-4 <= abs(value) < 1e15:
        return f"{value:.6g}"
    decimals = max(2, 5 - math.floor(math.log10(abs(value)))) if value else 1
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(
        ascii(c)[1:-1]
        if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in _DIRECTION_MARKS
        else c
        for c in text
    )


def display_width(text: str) -> int:
    """Count terminal cells: two for a Chinese character, none for an accent."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def shorten(name: str, limit: int = MAX_NAME) -> str:
    """Make a name safe to show, and cut it to ``limit`` characters."""
    return printable(name if len(name) <= limit else name[: limit - 3] + "...")


def align(rows: Sequence[Sequence[str]], sides: str) -> str:
    """Lay out a table. ``sides`` has a ``<`` or ``>`` for each column."""
    widths = [max(map(display_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        pads = (" " * (width - display_width(c)) for c, width in zip(row, widths, strict=True))
        cells = zip(row, pads, sides, strict=True)
        lines.append("  ".join(c + p if side == "<" else p + c for c, p, side in cells).rstrip())
    return "\n".join(lines)


def _facts(result: Result, kinds: NDArray[np.int64]) -> list[tuple[str, str]]:
    first, last = result.start[result.sequence[0]], result.completion[result.sequence[-1]]
    jobs = f"{result.sequence.size:,}"
    facts = [("Machine", f"runs from {figure(first)} to {figure(last)}")]
    if isinstance(result.window_start, float) and isinstance(result.window_end, float):
        opens, closes = figure(result.window_start), figure(result.window_end)
        facts.append(("Window", f"{opens} to {closes}" if opens != closes else f"due at {opens}"))
    else:
        facts.append(("Window", "none" if result.window_start is None else "one for each job"))
    if result.window_start is not None:
        counts = np.bincount(kinds, minlength=3)
        jobs += ": " + ", ".join(f"{c:,} {word}" for c, word in zip(counts, TIMING, strict=True))
    return [*facts, ("Jobs", f"{jobs}; {np.count_nonzero(result.resource):,} given resource")]


def _schedule(result: Result, kinds: NDArray[np.int64], whole: bool) -> str:
    n, half = result.sequence.size, MAX_ROWS // 3
    show = printable if whole else shorten
    whole = whole or n <= MAX_ROWS
    positions = list(range(n)) if whole else [*range(half), *range(n - half, n)]
    jobs = result.sequence[positions]
    fields = ["start", "completion", "time", "resource"]
    if isinstance(result.window_start, np.ndarray):
        fields += ["window_start", "window_end"]
    if result.window_start is not None:
        fields += ["earliness", "tardiness"]
    table = [
        ["#", *(str(position + 1) for position in positions)],
        ["job", *map(show, job_labels(result.problem.jobs, jobs))],
    ]
    for field in fields:
        values = getattr(result, field)[jobs]
        if field in ("earliness", "tardiness"):
            values = np.where(kinds[jobs] == ON_TIME, 0.0, values)
        table.append([field.replace("_", " "), *map(figure, values)])
    lines = align(list(zip(*table, strict=True)), "><" + ">" * len(fields)).split("\n")
    if not whole:
        lines.insert(half + 1, f"... {n - 2 * half:,} more jobs ...")
    return "\n".join(lines)
