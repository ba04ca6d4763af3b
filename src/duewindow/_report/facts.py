"""The rows that sum a plan up. The text and the page share them.

A row, or a part of one, is there only if the problem uses what it is about.
"""

import math

import numpy as np

from duewindow import _lookup
from duewindow._model.costs import PRICES, highest
from duewindow._model.goals import Budget, CostLimit
from duewindow._model.internal import in_objective, least_resource, objective_title
from duewindow._model.jobs import job_labels
from duewindow._model.machines import all_shifts, listed_machines, uses_machines
from duewindow._model.plant import has_setup_costs
from duewindow._model.problem import Problem
from duewindow._model.punctuality import LATE, TIMING, shown_timing, timing
from duewindow._model.result import Result
from duewindow._model.windows import DueDates
from duewindow._report.idle import idle_stretches
from duewindow._report.schedule import late_even_if_first
from duewindow._report.stops import stops_in
from duewindow._report.text import counted, figure, moment, name_list, printable, shorten
from duewindow._report.times import UNIT_NAMES, Units, when

Rows = list[tuple[str, str]]
MOST_STOPS, MOST_PAUSES = 3, 2  # that are listed one by one
# What the cost is, if this is the only price and it is 1.
PLAIN_COSTS = {
    "tardiness": "the {} late, summed over the jobs",
    "makespan": "the {} until the last job ends",
    "completion": "the {} until each job ends, summed over the jobs",
}


def cost_rows(*results: Result) -> list[tuple[str, ...]]:
    """Return the objective, its terms, and the part of the cost that a goal caps instead."""
    problem, goal = results[0].problem, results[0].problem.goal
    rows = [(objective_title(goal), *(figure(result.objective) for result in results))]
    for term in results[0].breakdown:
        if _is_priced(problem, term) and in_objective(goal, term):
            title = f"  {term.replace('_', ' ')} cost"
            rows.append((title, *(figure(result.breakdown[term]) for result in results)))
    if isinstance(goal, Budget | CostLimit):
        parts = ([v for k, v in r.breakdown.items() if not in_objective(goal, k)] for r in results)
        title = "Resource cost" if isinstance(goal, Budget) else "Other costs"
        sums = (figure(math.fsum(part)) for part in parts)
        rows.append((f"{title} (at most {figure(goal.amount)})", *sums))
    return rows


def _is_priced(problem: Problem, term: str) -> bool:
    if term == "resource":
        return bool(np.any(problem.jobs.max_resource))
    return term == "setup" or bool(highest(problem.costs, term))


def fact_rows(result: Result, units: Units, most: int) -> Rows:
    """Return the other rows. Each names up to ``most`` jobs."""
    return [
        *_plain_cost(result.problem, units),
        *calendar_facts(result.problem),
        _machines(result, units),
        *_setups(result, units),
        *_stops(result),
        *_window(result),
        _jobs(result),
        *_lateness(result, units, most),
    ]


def calendar_facts(problem: Problem) -> Rows:
    """Say when the plan starts, and when there is work."""
    if (calendar := problem.calendar) is None:
        return []
    shifts = all_shifts(problem.machines)
    worked = (shifts[0] if shifts else None) or calendar
    hours = "hours by machine" if len(shifts) > 1 else printable(worked.hours or "round the clock")
    parts = [f"from {moment(calendar.start)}", hours]
    if worked.holidays:
        parts.append(counted(len(worked.holidays), "holiday"))
    if shifts:
        parts.append("lateness counts in clock time")
    return [("Calendar", "; ".join(parts))]


def _plain_cost(problem: Problem, units: Units) -> Rows:
    """With no prices, the reader makes a time the cost. That must not pass for money."""
    prices = {p: getattr(problem.costs, p) for p in PRICES if highest(problem.costs, p)}
    if len(prices) > 1 or problem.goal or _is_priced(problem, "resource"):
        return []
    for price, value in prices.items():
        if price in PLAIN_COSTS and np.all(value == 1) and not has_setup_costs(problem):
            unit = f"{UNIT_NAMES[units.unit]}s" if units.unit else "time"
            what = PLAIN_COSTS[price].format(f"working {unit}" if units.is_working_time else unit)
            return [("The cost", f"is only {what}")]
    return []


def _machines(result: Result, units: Units) -> tuple[str, str]:
    machines, calendar = result.problem.machines, units.calendar
    first = when(result.start.min(), calendar, starts=True)
    span = f"from {first} to {when(result.completion.max(), calendar)}"
    _, pause, resume, length = idle_stretches(result)
    if pause.size > MOST_PAUSES or (pause.size and (uses_machines(machines) or calendar)):
        span += f", idle {counted(pause.size, 'time')}, for {units.work(length.sum())} in all"
    elif pause.size:
        pauses = (f"from {figure(a)} to {figure(b)}" for a, b in zip(pause, resume, strict=True))
        span += f", idle {' and '.join(pauses)}"
    if not uses_machines(machines):
        return "Machine", f"runs {span}"
    used = np.unique(result.machine).size
    offered = machines if isinstance(machines, int) else len(listed_machines(machines) or ())
    spare = f" of {offered:,}" if offered > used else ""
    return "Machines", f"{used:,}{spare} in use, {span}"


def _setups(result: Result, units: Units) -> Rows:
    count = np.count_nonzero(result.setup)
    return [("Setups", f"{count:,}, for {units.work(result.setup.sum())} in all")] if count else []


def _stops(result: Result) -> Rows:
    stops = stops_in(result)
    listed = [stop.text(result.problem.calendar) for stop in stops[:MOST_STOPS]]
    if len(stops) > MOST_STOPS:
        listed.append(f"and {len(stops) - MOST_STOPS:,} more")
    return [("" if k else "Stops", text) for k, text in enumerate(listed)]


def _window(result: Result) -> Rows:
    start, end, calendar = result.window_start, result.window_end, result.problem.calendar
    if not isinstance(start, float) or not isinstance(end, float):
        return []
    opens, closes = when(start, calendar, starts=start < end), when(end, calendar)
    return [("Window", f"{opens} to {closes}" if opens != closes else f"due at {opens}")]


def _jobs(result: Result) -> tuple[str, str]:
    jobs, text = result.problem.jobs, f"{result.sequence.size:,}"
    if result.window_start is not None:
        counts = zip(np.bincount(shown_timing(result)), TIMING, strict=False)
        text += ": " + ", ".join(f"{count:,} {word}" for count, word in counts if count)
    if sped_up := np.count_nonzero(result.resource > least_resource(jobs)):
        text += f"; {sped_up:,} sped up"
    return "Jobs", text


def _lateness(result: Result, units: Units, most: int) -> Rows:
    """Under given due dates, name the late jobs, and price the order that most shops would run."""
    problem = result.problem
    if not isinstance(problem.window, DueDates):
        return []
    rows, late = [], np.flatnonzero(timing(result) == LATE)
    if late.size:
        late = late[np.argsort(-result.tardiness[late], kind="stable")]
        total, worst = result.tardiness[late].sum(), result.tardiness[late[0]]
        (name,) = job_labels(problem.jobs, late[:1])
        if late.size == 1:
            rows.append(("Lateness", units.wait_in_full(total)))
        else:
            worst_text = f"the worst is {units.wait(worst)} ({shorten(name)})"
            rows.append(("Lateness", f"{units.wait_in_full(total)} in all; {worst_text}"))
        hopeless = late[late_even_if_first(result)[late]]
        rows += [
            ("Late", name_list(job_labels(problem.jobs, late), most)),
            ("Late even if first", name_list(job_labels(problem.jobs, hopeless), most) or "none"),
        ]
    if (cost := _lookup("due_date_order_cost")(problem)) is not None:
        outcome = f"cost {figure(cost)}" if cost < math.inf else "miss a deadline"
        rows.append(("Compared", f"earliest-due-date order would {outcome}"))
    return rows
