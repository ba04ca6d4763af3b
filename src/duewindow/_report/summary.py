"""A result in plain words, for a terminal."""

import math
import sys

import numpy as np

from duewindow import _lookup
from duewindow._model.calendar import Calendar, Moments, due_moments
from duewindow._model.costs import highest
from duewindow._model.goals import Budget, CostLimit
from duewindow._model.internal import in_objective, objective_title
from duewindow._model.jobs import job_labels
from duewindow._model.machines import listed_machines, machine_labels, uses_machines
from duewindow._model.plant import has_setups
from duewindow._model.result import PROVEN, Result
from duewindow._model.windows import DueDates
from duewindow._report.idle import idle_stretches
from duewindow._report.text import MAX_NAME, align, figure, moment, printable, short_labels
from duewindow._types import Floats, Indices

MAX_ROWS, MAX_LATE = 30, 8
EARLY, ON_TIME, LATE = 0, 1, 2
STARTS = ("start", "window_start", "release")  # At a break, these are shown after it.
TIMING = ("early", "on time", "late")
UNIT_NAMES = {
    "ms": "millisecond",
    "s": "second",
    "min": "minute",
    "h": "hour",
    "d": "day",
    "w": "week",
}
LIMITS = {
    "time_limit": " The time limit ended the search.",
    "gap_tolerance": " The search stopped at the gap tolerance.",
    "effort": " The search had no step left at this effort.",
    "interrupt": " The search was interrupted.",
}
WIDE_GAP = 0.02  # From this share of the cost on, the verdict adds the next sentence.
WEAK_BOUND = " The bound may be the weak side, so the true saving may be far less, or none."


def describe(result: Result, *, whole: bool = False) -> str:
    """Return the verdict, the cost by term, the window, and the schedule, cut unless ``whole``."""
    title = objective_title(result.problem.goal)
    costs = [(title, figure(result.objective)), *cost_rows(result), *cap_rows(result)]
    kinds = timing(result)
    facts = fact_rows(result, shown_timing(result)) + lateness_rows(result, kinds)
    parts = verdict(result), align(costs, "<>"), align(facts, "<<")
    return "\n\n".join((*parts, _schedule(result, kinds, whole)))


def compare(own: Result, best: Result) -> str:
    """Set the cost of the user's own order beside the best, and state the saving."""
    title = "optimum" if best.status == "optimal" else "best found"
    rows = [
        ("", "file order", title),
        (objective_title(own.problem.goal), figure(own.objective), figure(best.objective)),
    ]
    saving = own.objective - best.objective
    if saving > PROVEN * (own.objective - own.unavoidable) + 4 * math.ulp(own.objective):
        news = f"The {title} saves {figure(saving)} ({100 * saving / own.objective:.3g}%)."
    else:
        news = f"The file's order is as good as the {title}: the saving is 0."
    doubt = "" if best.status == "optimal" else f"\n{verdict(best)}"
    return f"{align([*rows, *cost_rows(own, best), *cap_rows(own, best)], '<>>')}\n\n{news}{doubt}"


def cost_rows(*results: Result) -> list[tuple[str, ...]]:
    return [
        ("  " + term.replace("_", " "), *(figure(result.breakdown[term]) for result in results))
        for term in results[0].breakdown
        if term in ("resource", "setup") or highest(results[0].problem.costs, term)
        if in_objective(results[0].problem.goal, term)
    ]


def cap_rows(*results: Result) -> list[tuple[str, ...]]:
    """Show the part of the cost that the goal caps instead of counting."""
    goal = results[0].problem.goal
    if not isinstance(goal, Budget | CostLimit):
        return []
    parts = ([v for k, v in r.breakdown.items() if not in_objective(goal, k)] for r in results)
    title = "Resource cost" if isinstance(goal, Budget) else "Other costs"
    return [(f"{title} (at most {figure(goal.amount)})", *(figure(math.fsum(p)) for p in parts))]


def verdict(result: Result) -> str:
    """Say how far from the best the plan can be."""
    if result.status == "optimal":
        leans = result.certificate is not None and result.certificate.highs_bound is not None
        rivals = "plan within the cap" if cap_rows(result) else "plan"
        return f"This plan is optimal: no {rivals} costs less{' (proved by HiGHS)' * leans}."
    # The share is rounded up, so that "at most" stays true.
    decimals = max(0, 1 - math.floor(math.log10(100 * result.gap))) if result.gap > 0 else 0
    percent = math.ceil(round(100 * result.gap * 10**decimals, 6)) / 10**decimals
    caveat = WEAK_BOUND if result.gap >= WIDE_GAP else ""
    return (
        f"This plan is feasible. No plan costs less than {figure(result.lower_bound)}, so the best "
        f"one saves at most {figure(result.objective - result.lower_bound)} "
        f"({percent:.{decimals}f}%).{caveat}{LIMITS.get(result.limit or '', '')}"
    )


def timing(result: Result) -> Indices:
    """Class each job as early, on time or late, overlooking rounding in its completion."""
    noise: Floats = 1e-13 * np.minimum(result.completion, result.time.sum())
    return ON_TIME + (result.tardiness > noise).astype(np.int64) - (result.earliness > noise)


def shown_timing(result: Result) -> Indices:
    """Class each job. One that beats a given due date is on time, unless that has a price."""
    costs = result.problem.costs
    is_priced = highest(costs, "earliness") or highest(costs, "early_job")
    is_welcome = isinstance(result.problem.window, DueDates) and not is_priced
    return np.maximum(timing(result), ON_TIME) if is_welcome else timing(result)


def job_dates(result: Result, jobs: Indices) -> dict[str, Moments]:
    """Return the moments of some jobs as dates, by field, if the problem has a calendar."""
    if (calendar := result.problem.calendar) is None:
        return {}
    fields = {f: getattr(result, f) for f in ("start", "completion", "window_start", "window_end")}
    fields |= {
        f: t for f in ("release", "deadline") if (t := getattr(result.problem, f)) is not None
    }
    dates = {}
    for field, value in fields.items():
        times = np.broadcast_to(math.nan if value is None else value, result.start.shape)
        if _is_given_end(result, field):
            dates[field] = due_moments(calendar, times[jobs])
        else:
            dates[field] = calendar.to_dates(times[jobs], starts=field in STARTS)
    for begin, end in (("start", "completion"), ("window_start", "window_end")):
        # What has no length must not begin after the break before which it ends.
        dates[begin] = np.where(dates[end] < dates[begin], dates[end], dates[begin])
    return dates


def _is_given_end(result: Result, field: str) -> bool:
    """Tell whether a field holds the jobs' own due dates or deadlines."""
    has_due_dates = isinstance(result.problem.window, DueDates)
    return field == "deadline" or (field == "window_end" and has_due_dates)


def when(time: float, calendar: Calendar | None, *, starts: bool = False) -> str:
    """Format a time, as a date if there is a calendar and it reaches so far."""
    date = calendar and moment(
        calendar.to_dates(time, starts=starts), ends=not starts and time != 0
    )
    return date or figure(time)


def calendar_facts(calendar: Calendar | None) -> list[tuple[str, str]]:
    """Say what times count."""
    if calendar is None:
        return []
    days = len(calendar.holidays)
    off = f"; {days:,} holiday{'s' * (days > 1)}" * bool(days)
    hours = printable(calendar.hours or "round the clock")
    return [("Calendar", f"from {moment(calendar.start)}; {hours}{off}; times in {calendar.unit}")]


def fact_rows(result: Result, kinds: Indices) -> list[tuple[str, str]]:
    calendar = result.problem.calendar
    first = when(result.start.min(), calendar, starts=True)
    last = when(result.completion.max(), calendar)
    jobs = f"{result.sequence.size:,}"
    _, pause, resume, length = idle_stretches(result)
    spans = zip(pause[:2], resume[:2], strict=True)
    idle = " and ".join(
        f"from {when(a, calendar)} to {when(b, calendar, starts=True)}" for a, b in spans
    )
    several = uses_machines(machines := result.problem.machines)
    if pause.size > 2 or ((several or calendar) and idle):
        total = figure(length.sum())
        idle = f"{pause.size:,} time{'s' * (pause.size > 1)}, for {total} in all"
    runs = f"runs from {first} to {last}"
    if several:
        used = np.unique(result.machine).size
        offered = machines if isinstance(machines, int) else len(listed_machines(machines) or ())
        spare = f" of {offered:,}" if offered > used else ""
        runs = f"{used:,}{spare} in use, from {first} to {last}"
    facts = calendar_facts(calendar)
    facts.append(("Machine" + "s" * several, f"{runs}, idle {idle}" if idle else runs))
    if count := np.count_nonzero(result.setup):
        facts.append(("Setups", f"{count:,}, for {figure(result.setup.sum())} in all"))
    if isinstance(result.window_start, float) and isinstance(result.window_end, float):
        opens = when(result.window_start, calendar, starts=result.window_start < result.window_end)
        closes = when(result.window_end, calendar)
        facts.append(("Window", f"{opens} to {closes}" if opens != closes else f"due at {opens}"))
    elif result.window_start is not None and not _has_only_due_dates(result):
        facts.append(("Window", "one for each job"))
    if result.window_start is not None:
        counts = np.bincount(kinds, minlength=3)
        jobs += ": " + ", ".join(f"{c:,} {word}" for c, word in zip(counts, TIMING, strict=True))
    if np.any(result.problem.jobs.max_resource):
        jobs += f"; {np.count_nonzero(result.resource):,} given resource"
    return [*facts, ("Jobs", jobs)]


def _has_only_due_dates(result: Result) -> bool:
    """Tell whether the jobs have given due dates, and no window that opens before those."""
    rule = result.problem.window
    return isinstance(rule, DueDates) and rule.window_start is None


def lateness_rows(result: Result, kinds: Indices) -> list[tuple[str, str]]:
    """Under given due dates, name the late jobs, and price the order that most shops would run."""
    if not isinstance(result.problem.window, DueDates):
        return []
    facts, late = [], np.flatnonzero(kinds == LATE)
    if late.size:
        late = late[np.argsort(-result.tardiness[late], kind="stable")]
        names = short_labels(job_labels(result.problem.jobs, late[:MAX_LATE].tolist()), MAX_NAME)
        more = f" and {late.size - MAX_LATE:,} more" * (late.size > MAX_LATE)
        total, worst = figure(result.tardiness[late].sum()), figure(result.tardiness[late[0]])
        facts += [("Late", ", ".join(names) + more)]
        if calendar := result.problem.calendar:
            total += f" working {UNIT_NAMES[calendar.unit]}{'' if total == '1' else 's'}"
        facts += [("Tardiness", f"{total} in all; the worst is {worst} ({names[0]})")]
    if (cost := _lookup("due_date_order_cost")(result.problem)) is not None:
        outcome = f"cost {figure(cost)}" if cost < math.inf else "miss a deadline"
        facts.append(("Compared", f"earliest-due-date order would {outcome}"))
    return facts


def _schedule(result: Result, kinds: Indices, whole: bool) -> str:
    n, half = result.sequence.size, MAX_ROWS // 3
    limit = sys.maxsize if whole else MAX_NAME
    whole = whole or n <= MAX_ROWS
    positions = list(range(n)) if whole else [*range(half), *range(n - half, n)]
    jobs = result.sequence[positions]
    fields = ["start", "completion", "time", "resource"]
    if has_setups(result.problem):
        fields.insert(0, "setup")
    is_due = _has_only_due_dates(result)
    if isinstance(result.window_start, np.ndarray):
        fields += ["window_start", "window_end"][is_due:]
    if result.window_start is not None:
        fields += ["earliness", "tardiness"]
    table = [
        ["#", *(str(position + 1) for position in positions)],
        ["job", *short_labels(job_labels(result.problem.jobs, jobs), limit)],
    ]
    if uses_machines(machines := result.problem.machines):
        table.append(
            ["machine", *short_labels(machine_labels(machines, result.machine[jobs]), limit)]
        )
    if (family := result.problem.family) is not None:
        table.append(["family", *short_labels([str(family[j]) for j in jobs], limit)])
    sides = ">" + "<" * (len(table) - 1) + ">" * len(fields)
    dates = job_dates(result, jobs)
    for field in fields:
        values = getattr(result, field)[jobs]
        if field in ("earliness", "tardiness"):
            values = np.where(kinds[jobs] == ON_TIME, 0.0, values)
        cells = [figure(value) if abs(value) < math.inf else "" for value in values]
        for k, date in enumerate(dates.get(field, ())):
            is_end = _is_given_end(result, field) or (field not in STARTS and values[k] != 0)
            cells[k] = moment(date, ends=is_end) or cells[k]
        table.append(
            ["due" if is_due and field == "window_end" else field.replace("_", " "), *cells]
        )
    lines = align(list(zip(*table, strict=True)), sides).split("\n")
    if not whole:
        lines.insert(half + 1, f"... {n - 2 * half:,} more jobs ...")
    return "\n".join(lines)
