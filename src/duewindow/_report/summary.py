"""A result in plain words, for a terminal."""

import math
import sys

import numpy as np

from duewindow._model.goals import Budget, CostLimit
from duewindow._model.result import PROVEN, Result
from duewindow._report.changes import change_rows
from duewindow._report.facts import cost_rows, fact_rows
from duewindow._report.remarks import NO_REMARKS, Remarks
from duewindow._report.schedule import columns, reading_order
from duewindow._report.text import MAX_NAME, align, figure, printable, short_labels
from duewindow._report.times import Units

MAX_ROWS, CUT_ROWS = 30, 10  # A longer schedule shows only so many rows from each end.
MAX_NAMED = 12  # jobs in a row of the summary
NAME_ROLES = ("job", "machine", "family")
LIMITS = {
    "time_limit": " The time limit ended the search.",
    "gap_tolerance": " The search stopped at the gap tolerance.",
    "effort": " The search had no step left at this effort.",
    "interrupt": " The search was interrupted.",
}
WIDE_GAP = 0.02  # From this share of the cost on, the verdict adds the next sentence.
WEAK_BOUND = " The bound may be the weak side, so the true saving may be far less, or none."


def describe(result: Result, remarks: Remarks = NO_REMARKS, *, whole: bool = False) -> str:
    """Return the verdict, the costs, any changes, other facts and the schedule.

    Long lists are cut, unless ``whole``.
    """
    units = Units.of(result.problem.calendar, remarks.unit)
    most = sys.maxsize if whole else MAX_NAMED
    parts = (
        f"{verdict(result)} {remarks.caveat}".rstrip(),
        align(cost_rows(result), "<>"),
        align(change_rows(result, units, most), "<<"),
        align(fact_rows(result, units, most), "<<"),
        _schedule(result, units, whole),
    )
    return "\n\n".join(part for part in parts if part)


def compare(own: Result, best: Result) -> str:
    """Set the cost of the user's own order beside the best, and state the saving."""
    title = "optimum" if best.status == "optimal" else "best found"
    saving = own.objective - best.objective
    if saving > PROVEN * (own.objective - own.unavoidable) + 4 * math.ulp(own.objective):
        news = f"The {title} saves {figure(saving)} ({100 * saving / own.objective:.3g}%)."
    else:
        news = f"The file's order is as good as the {title}: the saving is 0."
    doubt = "" if best.status == "optimal" else f"\n{verdict(best)}"
    return f"{align([('', 'file order', title), *cost_rows(own, best)], '<>>')}\n\n{news}{doubt}"


def verdict(result: Result) -> str:
    """Say how far from the best the plan can be."""
    rival = "plan"
    if isinstance(result.problem.goal, Budget | CostLimit):
        rival += " within the cap"
    if result.changes is not None and result.changes.frozen:
        rival += " that keeps the frozen jobs"
    if result.status == "optimal":
        leans = result.certificate is not None and result.certificate.highs_bound is not None
        return f"This plan is optimal: no {rival} costs less{' (proved by HiGHS)' * leans}."
    caveat = WEAK_BOUND if result.gap >= WIDE_GAP else ""
    is_quote = result.changes is not None and result.changes.quoted
    return (
        f"This plan is feasible{', and keeps the earlier order' if is_quote else ''}. "
        f"No {rival} costs less than {figure(result.lower_bound)}, so the best "
        f"one saves at most {figure(result.objective - result.lower_bound)} "
        f"({gap_text(result)}).{caveat}{LIMITS.get(result.limit or '', '')}"
    )


def gap_text(result: Result) -> str:
    """Give the gap in percent. It is rounded up, so that "at most" stays true."""
    decimals = max(0, 1 - math.floor(math.log10(100 * result.gap))) if result.gap > 0 else 0
    percent = math.ceil(round(100 * result.gap * 10**decimals, 6)) / 10**decimals
    return f"{percent:.{decimals}f}%"


def _schedule(result: Result, units: Units, whole: bool) -> str:
    jobs, numbers = reading_order(result)
    hidden = 0 if whole or jobs.size <= MAX_ROWS else jobs.size - 2 * CUT_ROWS
    rows = np.r_[:CUT_ROWS, -CUT_ROWS:0] if hidden else np.arange(jobs.size)
    table, sides = [], ""
    for column in columns(result, jobs[rows], numbers[rows], units):
        if column.role in NAME_ROLES:
            cells = short_labels(column.cells, sys.maxsize if whole else MAX_NAME)
        else:
            cells = list(map(printable, column.cells))
        if any(cells) and column.role != "setup_start":  # A terminal has no room for that one.
            table.append([column.header, *cells])
            sides += "<" if column.keys is None else ">"
    lines = align(list(zip(*table, strict=True)), sides).split("\n")
    if hidden:
        lines.insert(CUT_ROWS + 1, f"... {hidden:,} more jobs ...")
    return "\n".join(lines)
