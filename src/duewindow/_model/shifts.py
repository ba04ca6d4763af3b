"""Machines that work in shifts, in a problem that counts clock time.

Solvers know only stops. So a problem lists each machine's time off among its stops, for as long as
any plan could take. It does so whenever it is made, since a changed copy may need a longer list.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from duewindow._errors import InputError
from duewindow._model.calendar import Calendar, time_off, unit_seconds
from duewindow._model.costs import highest
from duewindow._model.hours import DAY, HOUR
from duewindow._model.jobs import Jobs
from duewindow._model.machines import Machine
from duewindow._model.plant import times_on
from duewindow._model.setups import largest
from duewindow._model.windows import CommonWindow, DueDates

if TYPE_CHECKING:
    from duewindow._model.problem import Problem

Span = tuple[float, float]
SPARE_WEEKS = 2  # beyond the longest plan, for rounding
MOST_YEARS = 200  # Shifts are listed one by one, so a longer plan is refused.


def with_time_off(problem: "Problem", machines: tuple[Machine, ...]) -> tuple[Machine, ...]:
    """Add the time off that is missing from the machines' stops.

    After the last moment that is worth waiting for, no machine stands idle. So it is enough
    if from then on it could run every job that it may, each after its longest setup.
    """
    clock = problem.calendar
    if clock is None or clock.hours or clock.holidays:
        raise InputError(
            "machines with shifts need a calendar that has a start, but no hours or holidays"
        )
    assert isinstance(problem.jobs, Jobs)
    hours_in_unit = unit_seconds(clock.unit, None) / HOUR
    last_wait = clock.to_dates(_last_wait(problem, machines, clock))
    stopped = []
    for machine in machines:
        if machine.shifts is not None:
            own, setups = machine.shifts.replace(unit="h"), machine.setups or problem.setups
            times = times_on(machine, problem.jobs)
            longest_setup = max(largest(setups.time), largest(setups.first)) if setups else 0.0
            work = (times[times < math.inf] + longest_setup).sum() * hours_in_unit
            spare = SPARE_WEEKS * unit_seconds("w", own.hours) / HOUR
            end = own.to_dates(own.to_time(last_wait) + work + spare)
            known = set(machine.stops)
            if missing := [off for off in _time_off(machine, clock, end) if off not in known]:
                machine = machine.replace(stops=[*machine.stops, *missing])
        stopped.append(machine)
    return tuple(stopped)


def parted_stops(machine: Machine, clock: Calendar | None) -> tuple[list[Span], list[Span]]:
    """Return a machine's stops in two lists: those such as a breakdown, and its time off."""
    if machine.shifts is None or clock is None or not machine.stops:
        return list(machine.stops), []
    off = set(_time_off(machine, clock, clock.to_dates(max(end for _, end in machine.stops))))
    return [s for s in machine.stops if s not in off], [s for s in machine.stops if s in off]


def _time_off(machine: Machine, clock: Calendar, end: np.datetime64) -> list[Span]:
    """List a machine's time off from the plan's start to a moment at which it works."""
    assert machine.shifts is not None
    if not end - clock.start < np.timedelta64(MOST_YEARS * 365 * DAY, "s"):  # or it is NaT
        raise InputError(
            f"the plan of machine {machine.name!r} could last over {MOST_YEARS} years, which "
            "is too long to count in clock time; check the unit of the times"
        )
    begins, ends = map(clock.to_time, time_off(machine.shifts, clock.start, max(end, clock.start)))
    return list(zip(begins.tolist(), ends.tolist(), strict=True))


def _last_wait(problem: "Problem", machines: tuple[Machine, ...], clock: Calendar) -> float:
    """Return the latest release, end of a stop, or opening of a window that jobs may wait for."""
    times = [0.0, *(machine.ready for machine in machines)]
    times += [end for machine in machines for _, end in parted_stops(machine, clock)[0]]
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
