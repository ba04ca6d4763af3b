"""The check command: how a file is understood. It solves nothing."""

import math
from argparse import Namespace
from typing import Any

import numpy as np

from duewindow._cli.inputs import read_file, request
from duewindow._cli.outputs import print_text
from duewindow._cli.wording import caveat
from duewindow._files.log import Log, Understood, quoted
from duewindow._files.pipeline.calendar import ENDS
from duewindow._files.pipeline.stages import JobTable
from duewindow._files.problem import build_problem, rule_name
from duewindow._files.words.dates import DATE_FIELDS
from duewindow._files.writing import date_columns
from duewindow._model.calendar import due_moments
from duewindow._model.costs import highest
from duewindow._model.jobs import Jobs, job_labels
from duewindow._model.machines import listed_machines, machine_labels, own_machines, uses_machines
from duewindow._model.plant import has_setups, times_on
from duewindow._model.problem import Problem
from duewindow._model.windows import CommonWindow, DueDates
from duewindow._report.facts import calendar_facts
from duewindow._report.text import align, figure, moment, printable, shorten
from duewindow._report.times import when

FIRST_JOBS = 10
FIRST_MACHINES = 6  # of those that may run a job
FIRST_ROWS = 20  # of each of a plant's tables
MOMENTS = ("ready", "from", "to")  # In those tables, these numbers are shown as dates too.


def check(options: Namespace) -> int:
    """Show the columns, units, rows left out and first jobs, as ``solve`` would take them."""
    asked = request(options)
    content, log = read_file(options, asked)
    problem = build_problem(content, asked)
    parts = (
        align(_facts(problem, log), "<<"),
        _columns(log),
        _left_out(log) if isinstance(content, JobTable) else "",
        _first_jobs(problem, content),
        *(_table(table, problem, options.unit) for table in log.tables),
        caveat(log.ignored, "A plan"),
    )
    print_text("\n\n".join(part for part in parts if part))
    return 0


def _facts(problem: Problem, log: Log) -> list[tuple[str, str]]:
    jobs, unit = problem.jobs, log.units.get("time") or (problem.calendar and problem.calendar.unit)
    count = f"{len(jobs):,}, convex"
    if isinstance(jobs, Jobs):
        count = f"{len(jobs):,}, with a total time of {figure(jobs.time.sum())} {unit or ''}"
    prices = [
        f"{price.replace('_', ' ')} {figure(value) if isinstance(value, float) else 'by job'}"
        for price, value in vars(problem.costs).items()
        if highest(problem.costs, price)
    ]
    return [
        ("Read as", printable(", ".join(log.source))),
        ("Jobs", count),
        ("Time unit", unit or "not stated; times, window and prices must share one"),
        ("Prices", ", ".join(prices) or "none yet"),
        ("Window", _window(problem)),
        *([("Machines", _machines(problem))] if uses_machines(problem.machines) else []),
        *calendar_facts(problem),
        *([("Setups", _setups(problem))] if has_setups(problem) else []),
        *([("Goal", repr(problem.goal))] if problem.goal is not None else []),
    ]


def _window(problem: Problem) -> str:
    if isinstance(problem.window, DueDates):
        return f"given, a {'due date' if problem.window.window_start is None else 'window'} by job"
    times = vars(problem.window).items() if problem.window else ()
    parts = [f"{part} {'chosen' if value is None else figure(value)}" for part, value in times]
    if problem.calendar and isinstance(rule := problem.window, CommonWindow) and rule.start:
        parts.append(f"from {when(rule.start, problem.calendar, starts=rule.size != 0)}")
        parts += [f"to {when(rule.start + rule.size, problem.calendar)}"] if rule.size else []
    return ", ".join([rule_name(problem.window), *parts])


def _setups(problem: Problem) -> str:
    if problem.family is None:
        return "between any two jobs"
    families = dict.fromkeys(map(str, problem.family))
    return f"between {len(families):,} families: {printable(quoted(families))}"


def _table(table: Understood, problem: Problem, unit: str | None) -> str:
    """Show a plant's table: its headers, what each is read as, and its first rows."""
    columns = [["", "row", *map(str, table.rows[:FIRST_ROWS])]]
    # A stop that lies wholly in time off has no length, and no dates in working time.
    begins, ends = (table.columns.get(field, ("", ()))[1] for field in ("from", "to"))
    is_off = [begin == end for begin, end in zip(begins, ends, strict=False)]
    for field, (header, values) in table.columns.items():
        cells = []
        for row, value in enumerate(values[:FIRST_ROWS]):
            if isinstance(value, str):
                cells.append(printable(value) if field == "hours" else shorten(value))
            elif problem.calendar and field in MOMENTS and not math.isnan(value):
                date = when(value, problem.calendar, starts=field != "to")
                if field in ("from", "to") and is_off[row]:
                    date = "no working time"
                cells.append(f"{date} = {_cell(value)}")
            else:
                cells.append(_cell(value))
        in_unit = f" ({unit})" if unit and field.startswith("time") else ""
        columns.append([shorten(header), f"= {field}{in_unit}", *cells])
    hidden = len(table.rows) - FIRST_ROWS
    more = f"\n... {hidden:,} more rows" if hidden > 0 else ""
    body = align(list(zip(*columns, strict=True)), ">" + "<" * len(table.columns))
    return f"{printable(table.title)}\n{body}{more}"


def _allowed(problem: Problem, job: int) -> str:
    """List the machines that may run a job, each with its time there."""
    assert isinstance(problem.jobs, Jobs)
    machines = listed_machines(problem.machines) or ()
    times = {machine.name: times_on(machine, problem.jobs)[job] for machine in machines}
    allowed = [f"{shorten(name)} {figure(time)}" for name, time in times.items() if time < math.inf]
    more = ", …" if len(allowed) > FIRST_MACHINES else ""
    return ", ".join(allowed[:FIRST_MACHINES]) + more


def _machines(problem: Problem) -> str:
    if listed := listed_machines(problem.machines):
        return f"{len(listed):,}: {printable(quoted(machine.name for machine in listed))}"
    if (own := own_machines(problem.machines)) is None:
        return f"{problem.machines:,}, identical"
    used = np.unique(own)
    names = machine_labels(problem.machines, used)
    return f"{used.size:,}, each with its own jobs: {printable(quoted(names))}"


def _columns(log: Log) -> str:
    rows = [(shorten(header), use, log.units.get(use, "")) for header, use in log.columns]
    return align([("column", "read as", "unit"), *rows], "<<<") if rows else ""


def _left_out(log: Log) -> str:
    rows = [(printable(rows), why) for rows, why in log.left_out]
    return align([("left out", "as"), *rows], "<<") if rows else "No row is left out."


def _cell(value: float) -> str:
    return "none" if math.isnan(value) else figure(value)


def _first_jobs(problem: Problem, content: JobTable | Problem) -> str:
    jobs, shown = problem.jobs, range(min(FIRST_JOBS, len(problem.jobs)))
    table = [["name", *map(shorten, job_labels(jobs, shown))]]
    columns: dict[str, Any] = {k: v for k, v in vars(jobs).items() if k != "name"}
    if isinstance(jobs, Jobs) and not jobs.max_resource.any():
        columns = {"time": jobs.time}
    elif isinstance(jobs, Jobs) and (jobs.rate == 1).all():
        shortest = jobs.time - jobs.max_resource
        columns = {"time": jobs.time, "min_time": shortest, "compression_cost": jobs.resource_cost}
    columns |= date_columns(problem)
    columns |= {f"{k}_cost": v for k, v in vars(problem.costs).items() if not isinstance(v, float)}
    if (own := own_machines(problem.machines)) is not None:
        table.append(["machine", *map(shorten, machine_labels(problem.machines, own[:FIRST_JOBS]))])
    if problem.family is not None:
        table.append(["family", *(shorten(str(family)) for family in problem.family[:FIRST_JOBS])])
    if listed_machines(problem.machines):
        table.append(["time by machine", *(_allowed(problem, j) for j in shown)])
    sides = "<" * len(table) + ">" * len(columns)
    read = content.moments if isinstance(content, JobTable) else {}
    for field, values in columns.items():
        cells = [_cell(values[j]) for j in shown]
        if problem.calendar and field in DATE_FIELDS:
            if field in ENDS:
                dates = due_moments(problem.calendar, values[:FIRST_JOBS])
            else:
                dates = problem.calendar.to_dates(values[:FIRST_JOBS], starts=True)
            days = (moment(date, ends=field in ENDS) for date in read.get(field, dates))
            cells = [
                f"{day} = {cell}" if day else cell for cell, day in zip(cells, days, strict=False)
            ]
        table.append([field, *cells])
    if isinstance(content, JobTable):
        table.insert(0, [content.unit, *(str(content.rows[j]) for j in shown)])
        sides = ">" + sides
    more = f"\n... {len(jobs) - len(shown):,} more jobs" * (len(jobs) > len(shown))
    return align(list(zip(*table, strict=True)), sides) + more
