"""Lateness in clock time: the plan runs round the clock, and time off stops the machines."""

from collections.abc import Mapping
from typing import TypeAlias

from duewindow._errors import InputError
from duewindow._files.pipeline.calendar import calendar_from
from duewindow._files.pipeline.plant.cells import Context, Read
from duewindow._model.calendar import Calendar
from duewindow._model.machines import Machine

# When each machine works, in hours, by its name. ``None`` stands for all the others.
Shifts: TypeAlias = Mapping[str | None, Calendar]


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


def with_shifts(machines: tuple[Machine, ...], shifts: Shifts) -> tuple[Machine, ...]:
    return tuple(m.replace(shifts=shifts.get(m.name, shifts[None])) for m in machines)
