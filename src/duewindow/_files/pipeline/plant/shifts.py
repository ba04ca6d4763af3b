"""Lateness in clock time: the plan runs round the clock, and time off stops the machines."""

import math
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from duewindow._errors import InputError
from duewindow._files.pipeline.calendar import calendar_from
from duewindow._files.pipeline.plant.cells import Context, Read
from duewindow._model.calendar import Calendar, time_off, unit_seconds
from duewindow._model.costs import highest
from duewindow._model.hours import DAY, HOUR
from duewindow._model.jobs import Jobs
from duewindow._model.machines import Machine, listed_machines
from duewindow._model.plant import times_on
from duewindow._model.problem import Problem
from duewindow._model.setups import largest
from duewindow._model.windows import CommonWindow, DueDates

# When each machine works, in hours, by its name. ``None`` stands for all the others.
Shifts: TypeAlias = Mapping[str | None, Calendar]
SPARE_WEEKS = 2  # beyond the longest plan, for rounding and for jobs that are held back later
MOST_YEARS = 200  # Shifts are listed one by one, so a longer plan is refused.


def read_shifts(machines: Read | None, context: Context) -> Shifts:
    """Return the working hours, if lateness counts in clock time and there is any time off."""
    _, calendar, options, log = context
    if options.lateness != "clock":
        return {}
    if calendar is None:
        raise InputError("--lateness clock needs --start, to say when the plan starts")
    shared = calendar_from(options._replace(start=calendar.start, lateness="working"), "h", log)
    assert shared is not None
    shifts: dict[str | None, Calendar] = {None: shared}
    if machines is not None:
        hours = zip(machines.text("machine"), machines.text("hours"), strict=True)
        shifts |= {name: shared.replace(hours=own) for name, own in hours if own}
    if not any(own.hours or own.holidays for own in shifts.values()):
        return {}
    log.note("lateness counts in clock time, so a day is 24 hours, and time off stops a machine")
    return shifts


def with_time_off(problem: Problem, shifts: Shifts) -> Problem:
    """Add each machine's time off to its stops, for as long as any plan could take.

    After the last moment that is worth waiting for, no machine stands idle. So it is enough
    if from then on it could run every job that it may, each after its longest setup.
    """
    machines, clock = listed_machines(problem.machines), problem.calendar
    assert machines is not None
    assert clock is not None
    assert isinstance(problem.jobs, Jobs)
    hours_in_unit = unit_seconds(clock.unit, None) / HOUR
    last_wait = clock.to_dates(_last_wait(problem, machines))
    stopped = []
    for machine in machines:
        own, setups = shifts.get(machine.name, shifts[None]), machine.setups or problem.setups
        times = times_on(machine, problem.jobs)
        longest_setup = max(largest(setups.time), largest(setups.first)) if setups else 0.0
        work = (times[times < math.inf] + longest_setup).sum() * hours_in_unit
        spare = SPARE_WEEKS * unit_seconds("w", own.hours) / HOUR
        end = own.to_dates(own.to_time(last_wait) + work + spare)
        if not end - clock.start < np.timedelta64(MOST_YEARS * 365 * DAY, "s"):
            raise InputError(
                f"the plan of machine {machine.name!r} could last over {MOST_YEARS} years, which "
                "is too long to count in clock time; check the unit of the times"
            )
        begins, ends = map(clock.to_time, time_off(own, clock.start, end))
        off = zip(begins.tolist(), ends.tolist(), strict=True)
        stopped.append(machine.replace(stops=[*machine.stops, *off]))
    return problem.replace(machines=stopped)


def _last_wait(problem: Problem, machines: tuple[Machine, ...]) -> float:
    """Return the latest release, end of a stop, or opening of a window that jobs may wait for."""
    times = [0.0, *(machine.ready for machine in machines)]
    times += [end for machine in machines for _, end in machine.stops]
    if problem.release is not None:
        times.append(problem.release.max())
    window = problem.window
    if highest(problem.costs, "earliness") or highest(problem.costs, "early_job"):
        if isinstance(window, DueDates):
            opens = np.asarray(window.due if window.window_start is None else window.window_start)
            times.append(opens.max(where=np.isfinite(opens), initial=0.0))
        elif isinstance(window, CommonWindow):
            times.append(window.start or 0.0)
    return max(times)
