"""The flags of replanning: --previous, --freeze and --quote."""

import datetime
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np

from duewindow._cli.inputs import read_result
from duewindow._cli.terminal import say
from duewindow._errors import InputError
from duewindow._files.log import listed, quoted
from duewindow._files.pipeline.calendar import CALENDAR_UNITS, compact_day, read_moment
from duewindow._files.pipeline.offsets import start_zone
from duewindow._files.words.cells import read_cell
from duewindow._model.calendar import ONE_DAY, UNITS, Calendar, unit_seconds
from duewindow._model.machines import all_shifts, listed_machines
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._report.times import CLOCK_UNITS, when

Planner = Callable[[str, Any, Any], Result]  # It gets the method, the limits and `progress`.
DECIMAL_MARK = "."  # as in every other flag


def read_previous(options: Namespace) -> Result | None:
    """Read the earlier plan. Its calendar's flags hold, unless others are given."""
    if options.previous is None:
        for flag in ("freeze", "quote"):
            if getattr(options, flag) is not None:
                raise InputError(
                    f"--{flag} needs an earlier plan; save one with -o plan.json, and name it "
                    "with --previous"
                )
        return None
    if options.previous == options.file == "-":
        raise InputError("standard input can hold the orders or the earlier plan, but not both")
    try:
        previous = read_result(options.previous)
    except InputError as error:
        raise InputError(f"--previous takes a plan that was saved as JSON: {error}") from None
    has_dates = previous.problem.calendar is not None and options.start is not None
    if has_dates and (flags := keep_calendar_flags(previous.problem, options)):
        say(f"note: taken from the earlier plan: {listed(f'--{flag}' for flag in flags)}")
    return previous


def keep_calendar_flags(earlier: Problem, options: Namespace) -> list[str]:
    """Fill in the flags that are not given, and name them. Hours by machine are not among them."""
    shifts = all_shifts(earlier.machines)
    worked = shifts[0] if shifts else earlier.calendar
    kept = {
        "hours": worked.hours if worked and len(shifts) <= 1 else None,
        "holidays": worked.holidays if worked else None,
        "lateness": "clock" if shifts else None,
    }
    flags = [flag for flag, value in kept.items() if value and getattr(options, flag) is None]
    vars(options).update({flag: kept[flag] for flag in flags})
    return flags


def replanner(problem: Problem, previous: Result, options: Namespace) -> Planner:
    freeze = 0.0 if options.freeze is None else _freeze(problem.calendar, options)
    if options.freeze is not None and problem.calendar is not None and np.isfinite(freeze):
        say(f"note: jobs are frozen if they were to start before {when(freeze, problem.calendar)}")

    now, then = (listed_machines(p.machines) or () for p in (problem, previous.problem))
    had_hours = {m.name for m in then if m.shifts and m.shifts.hours}
    lacking = [m.name for m in now if m.name in had_hours and not (m.shifts and m.shifts.hours)]
    if lacking and not options.hours:
        say(f"note: {quoted(lacking)} had working hours, but now have none; repeat --hours")

    def plan(method: str, limits: Any, progress: Any) -> Result:
        from duewindow._solvers.replan import replan_within

        quote = options.quote or ()
        return replan_within(problem, previous, freeze, quote, method, limits, progress)

    return plan


def _freeze(calendar: Calendar | None, options: Namespace) -> float:
    """Return the time at which the freeze ends."""
    text, cell = options.freeze, read_cell(options.freeze, DECIMAL_MARK)
    if cell is None:
        return _until_date(calendar, options)
    value, given = cell.values[DECIMAL_MARK], cell.unit.time
    if compact_day(value, calendar) is not None:  # such as 20270105
        return _until_date(calendar, options)
    if cell.unit.clock:
        raise InputError(f"--freeze {text} could be a time of day; add its date, or write it as 8h")
    if value < 0 or cell.unit.money or cell.unit.per:
        raise InputError(f"--freeze {text!r} is no length of time; give one such as 8h, or a date")
    given, own = CALENDAR_UNITS.get(given or "", given), calendar.unit if calendar else options.unit
    if given in (None, own):
        return value
    if own is None:
        raise InputError(f"--freeze {text}: the jobs' times name no unit, so give a plain number")
    hours = calendar.hours if calendar else options.hours
    if not {given, own} <= set(UNITS if calendar or hours else CLOCK_UNITS):
        raise InputError(f"--freeze {text}: that has no fixed length here; give it in {own}")
    return value * unit_seconds(str(given), hours) / unit_seconds(own, hours)


def _until_date(calendar: Calendar | None, options: Namespace) -> float:
    """A date with no time of day is frozen to its end."""
    text = str(datetime.date.today()) if options.freeze.lower() == "today" else options.freeze
    try:
        date = read_moment("--freeze", text, options.dates, start_zone(options.start))
    except InputError as error:
        raise InputError(f"{error}; or give a time, such as 8h") from None
    if calendar is None:
        raise InputError("--freeze can be a date only with --start")
    end = date + ONE_DAY if date.dtype == "M8[D]" else date
    if end < calendar.start:
        raise InputError(f"--freeze {options.freeze} is before the plan's start, {calendar.start}")
    return float(calendar.to_time(end))
