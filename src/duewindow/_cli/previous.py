"""The flags of replanning: --previous, --freeze and --quote."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np

from duewindow._cli.inputs import read_result
from duewindow._cli.terminal import say
from duewindow._errors import InputError
from duewindow._files.pipeline.calendar import CALENDAR_UNITS, compact_day, read_moment
from duewindow._files.pipeline.offsets import start_zone
from duewindow._files.words.cells import read_cell
from duewindow._model.calendar import ONE_DAY, UNITS, Calendar, unit_seconds
from duewindow._model.machines import Machine, listed_machines
from duewindow._model.plant import machines_of
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._report.stops import counts_clock_time
from duewindow._report.times import CLOCK_UNITS, Units, when

Planner = Callable[[str, Any, Any], Result]  # It gets the method, the limits and `progress`.


def read_previous(options: Namespace) -> Result | None:
    """Read the earlier plan. Its working hours and holidays hold, unless flags give others."""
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
    if (calendar := previous.problem.calendar) is not None and options.start is not None:
        for part in ("hours", "holidays"):
            if getattr(options, part) is None and (value := getattr(calendar, part)):
                setattr(options, part, value)
                say(f"note: the {part} are those of the earlier plan; --{part} changes them")
    return previous


def replanner(problem: Problem, previous: Result, options: Namespace) -> Planner:
    freeze = 0.0 if options.freeze is None else _freeze(problem.calendar, options)
    if options.freeze is not None and problem.calendar is not None and np.isfinite(freeze):
        say(f"note: jobs are frozen if they were to start before {when(freeze, problem.calendar)}")

    if _has_time_off(previous.problem) and not (options.hours or _has_time_off(problem)):
        say("note: the earlier plan had time off, but today's has none; repeat --hours")

    def plan(method: str, limits: Any, progress: Any) -> Result:
        from duewindow._solvers.replan import replan_within

        quote = options.quote or ()
        return replan_within(problem, previous, freeze, quote, method, limits, progress)

    return plan


def _has_time_off(problem: Problem) -> bool:
    return Units.of(problem.calendar).is_working_time or counts_clock_time(problem)


def _freeze(calendar: Calendar | None, options: Namespace) -> float:
    """Return the time at which the freeze ends."""
    text, cell = options.freeze, read_cell(options.freeze, ".")
    if cell is None or compact_day(cell.values["."], calendar) is not None:
        return _until_date(calendar, options)
    value, given = cell.values["."], cell.unit.time
    if value < 0 or cell.unit.money or cell.unit.per or cell.unit.whole:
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
    try:
        date = read_moment("--freeze", options.freeze, options.dates, start_zone(options.start))
    except InputError as error:
        raise InputError(f"{error}; or give a time, such as 8h") from None
    if calendar is None:
        raise InputError("--freeze can be a date only with --start")
    end = date + ONE_DAY if date.dtype == "M8[D]" else date
    if end < calendar.start:
        raise InputError(f"--freeze {options.freeze} is before the plan's start, {calendar.start}")
    return float(calendar.to_time(end))


def with_frozen_jobs(problem: Problem, result: Result) -> Problem:
    """Give a file's problem the queues of a result, and the release times that hold those back."""
    saved = result.problem
    queues = listed_machines(saved.machines)
    machines = queues if isinstance(problem.machines, int) else machines_of(problem)
    if (
        not queues
        or not machines
        or (len(machines), len(problem.jobs)) != (len(queues), len(saved.jobs))
    ):
        return problem  # The result is for another problem, as the verifier will say.
    if isinstance(problem.machines, int):
        machines = tuple(Machine(machine.name) for machine in queues[: problem.machines])
    say("note: the frozen jobs are taken from the result")
    queued = [
        own.replace(queue=other.queue, queue_resource=other.queue_resource)
        for own, other in zip(machines, queues, strict=False)
    ]
    release = problem.release
    if saved.release is not None:
        is_queued = np.isin(np.arange(len(problem.jobs)), [j for m in queues for j in m.queue])
        held = np.where(is_queued, saved.release, -np.inf)
        release = held if release is None else np.maximum(release, held)
    return problem.replace(machines=queued, release=release)
