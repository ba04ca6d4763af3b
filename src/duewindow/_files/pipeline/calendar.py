"""Build the calendar from ``--start``, ``--hours`` and ``--holidays``, and read dates in flags."""

from datetime import date, datetime, tzinfo
from typing import Any

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log, quoted
from duewindow._files.options import Options
from duewindow._files.pipeline.far_dates import DOUBTFUL_YEARS, years_from_start
from duewindow._files.pipeline.holidays import read_holidays
from duewindow._files.pipeline.offsets import in_zone
from duewindow._files.pipeline.qualifiers import PER_TIME
from duewindow._files.sheets.advice import IGNORE, mapping
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.days import read_day
from duewindow._files.words.moments import settle_order, stamps_of, written
from duewindow._model.calendar import Calendar, Moments

ENDS = ("due", "deadline")  # With no time of day, these are the day's end.
CALENDAR_UNITS = {"days": "d", "weeks": "w"}
DECADE = 3660  # days. A bare number is taken for a date only if that lies so near the start.


def sheet_calendar(sheet: Sheet, releases: Moments, options: Options, log: Log) -> Calendar | None:
    """Return the calendar of a table. Its plan starts by default at the earliest release."""
    if options.start is None and releases.size:
        options = options._replace(start=releases.min())
        log.note(f"the plan starts at the earliest release, {options.start}; --start changes that")
    if options.start is None and sheet.dated:
        header = sheet.columns[sheet.dated[0]].header
        raise InputError(
            f"column {header!r} holds calendar dates, so say when the plan starts, as with "
            f"--start 2027-01-04 or --start today; or pass {mapping(header, IGNORE)}"
        )
    unit = log.units.get("time")
    if options.start is not None and unit is None:
        header = sheet.columns[sheet.main].header
        if any(
            log.units.get(field, "").partition("per ")[2] not in ("", "h") for field in PER_TIME
        ):
            raise InputError(f"a calendar needs the times' unit; name it, as in '{header} (h)'")
        log.note(f"{header!r} names no unit, so it is taken to be in hours")
    if options.start is not None and unit == "months":
        raise InputError("a month has no fixed length; give the times in hours, days or weeks")
    if options.start is not None and options.hours is None and options.lateness != "clock":
        log.note("work runs round the clock; --hours sets the shifts")
    return calendar_from(options, CALENDAR_UNITS.get(unit or "", unit or "h"), log)


def calendar_from(options: Options, unit: str, log: Log) -> Calendar | None:
    """Return the calendar that the options describe, if they give a start."""
    start = options.start
    if start is None:
        if options.holidays is not None:
            raise InputError("--holidays needs --start, to say when the plan starts")
        return None
    if isinstance(start, str):
        now = {"today": date.today(), "now": datetime.now().replace(second=0, microsecond=0)}
        start = now.get(start.lower()) or read_moment("--start", start, options.dates)
    if options.lateness == "clock":  # Its time off becomes the machines' stops.
        return Calendar(start, unit=unit)
    holidays = np.array(read_holidays(options.holidays, options.dates, log), "M8[D]")
    calendar = Calendar(start, options.hours, holidays, unit)
    if (far := holidays[abs(years_from_start(holidays, calendar)) > DOUBTFUL_YEARS]).size:
        log.note(
            f"some holidays lie over {DOUBTFUL_YEARS} years from the plan's start; check their "
            f"years: {quoted(map(str, far))}"
        )
    return calendar


def read_moment(
    flag: str, text: str, order: str | None, zone: tzinfo | None = None
) -> np.datetime64:
    """Read a flag's date. It is in days if it has no time of day, and else in seconds.

    If it has an offset from UTC, it is converted to ``zone``, or with none taken as written.
    """
    column = written([text], lambda _: flag)
    stamps = stamps_of(column, settle_order([column], order))
    (moment,) = (stamps if zone is None else in_zone(stamps, zone)).moments()
    if np.isnat(moment):
        raise InputError(f"{flag}: {text!r} is not a date, such as 2027-05-21")
    return np.datetime64(moment, "D" if np.isnan(column.seconds[0]) else "s")


def compact_day(value: Any, calendar: Calendar | None) -> np.datetime64 | None:
    """Return the day that a number such as 20270112 spells, if it is near the plan's start."""
    if calendar and isinstance(value, float) and (day := read_day(f"{value:.15g}", "")):
        is_near = abs(np.datetime64(day) - calendar.start) < np.timedelta64(DECADE, "D")
        return np.datetime64(day) if is_near else None
    return None
