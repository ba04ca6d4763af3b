"""The check command: how a file is understood. It solves nothing."""

import math
from argparse import Namespace
from typing import Any

import numpy as np

from duewindow._cli.inputs import read_file, request
from duewindow._cli.outputs import print_text
from duewindow._cli.wording import caveat
from duewindow._files.log import Log, quoted
from duewindow._files.pipeline.calendar import ENDS
from duewindow._files.pipeline.stages import JobTable
from duewindow._files.problem import build_problem, rule_name
from duewindow._files.words.dates import DATE_FIELDS
from duewindow._files.writing import date_columns
from duewindow._model.calendar import due_moments
from duewindow._model.costs import highest
from duewindow._model.jobs import Jobs, job_labels
from duewindow._model.machines import machine_labels, own_machines, uses_machines
from duewindow._model.problem import Problem
from duewindow._model.windows import CommonWindow, DueDates
from duewindow._report.summary import calendar_facts, when
from duewindow._report.text import align, figure, moment, printable, shorten

FIRST_JOBS = 10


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
        *calendar_facts(problem.calendar),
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


def _machines(problem: Problem) -> str:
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
