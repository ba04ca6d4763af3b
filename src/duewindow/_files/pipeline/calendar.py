"""Build the calendar from the options, and turn a sheet's calendar dates into working time."""

import os
import re
from collections.abc import Mapping
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.pipeline.qualifiers import PER_TIME
from duewindow._files.sheets.advice import IGNORE, mapping
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.dates import DATE_FIELDS
from duewindow._files.words.moments import (
    ORDERS,
    moments_of,
    read_day,
    read_moment,
    settle_order,
    written,
)
from duewindow._model.calendar import NEVER, Calendar, Moments, moments
from duewindow._model.hours import DAY
from duewindow._model.values import is_column
from duewindow._types import Floats

ENDS = ("due", "deadline")  # With no time of day, these are the day's end.
CALENDAR_UNITS = {"days": "d", "weeks": "w"}
OPEN_END = np.datetime64("9999-12-30")  # Order systems write the last days of all for "never".
SERIAL_EPOCH = np.datetime64("1899-12-30")
DECADE = 3660  # days
_RANGE = re.compile(r"\.\.+|\s(?:to|-|–)\s|(?<=-\d\d)[/:](?=\d{4}-)")
_CAPTION = re.compile(r"(?<=\d)\s\D*$")


def read_dates(sheet: Sheet, options: Options, log: Log) -> dict[str, Moments]:
    """Return the moments in each column of calendar dates."""
    given = {field: sheet.cells[field] for field in sheet.dated}
    typed = {f: c for f, c in given.items() if isinstance(c, np.ndarray) and c.dtype.kind == "M"}
    texts = {f: written(list(given[f]), partial(sheet.place, f)) for f in given if f not in typed}
    if order := settle_order(list(texts.values()), options.dates):
        log.source.append(f"dates with the {ORDERS[order]}")
    found = {}
    for field, cells in given.items():
        header = sheet.columns[field].header
        if field in typed:
            at = moments(f"column {header!r}", cells)
            seconds = at.view(np.int64) % DAY
        else:
            at, seconds = moments_of(texts[field], order), texts[field].seconds
            if order and any(isinstance(cell, date) for cell in cells):
                log.note(
                    f"column {header!r} mixes date cells with text; check that the spreadsheet "
                    "did not swap day and month in the cells"
                )
        seconds = np.where(np.isnat(at), -1, seconds)
        is_bare = (seconds < 0) | (seconds.max() == 0)  # All at midnight is no time of day.
        if field in ENDS and (rows := np.flatnonzero((seconds == 0) & ~is_bare)).size:
            log.note(
                f"column {header!r} has times of day, so 00:00 is the start of the day in "
                f"{sheet.places(rows.tolist())}"
            )
        found[field] = np.where(at < OPEN_END, at + DAY * (is_bare & (field in ENDS)), NEVER)
    return found


def sheet_calendar(
    sheet: Sheet, dates: Mapping[str, Moments], options: Options, log: Log
) -> Calendar | None:
    """Return the calendar of a table. Its plan starts by default at the earliest release."""
    releases = dates.get("release", np.empty(0, "M8[s]"))
    if options.start is None and not np.isnat(releases).all():
        options = options._replace(start=np.nanmin(releases))
        log.note(f"the plan starts at the earliest release, {options.start}; --start changes that")
    if options.start is None and dates:
        header = sheet.columns[next(iter(dates))].header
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
    if options.start is not None and options.hours is None:
        log.note("work runs round the clock; --hours sets the shifts")
    return calendar_from(options, CALENDAR_UNITS.get(unit or "", unit or "h"))


def serial_dates(
    sheet: Sheet, numbers: Mapping[str, Floats], calendar: Calendar, log: Log
) -> dict[str, Moments]:
    """Find dates that lost their format: numbers with no unit, all near the start's own serial."""
    found, today = {}, (calendar.start - SERIAL_EPOCH) / np.timedelta64(1, "D")
    for field in [f for f in DATE_FIELDS if f in numbers and not sheet.columns[f].unit.time]:
        days, is_empty = np.nan_to_num(numbers[field]), np.isnan(numbers[field])
        if ((abs(days - today) < DECADE) | is_empty).all():
            days = days + (field in ENDS and not (days % 1).any())
            at = SERIAL_EPOCH + np.rint(days * DAY).astype("m8[s]")
            found[field] = np.where(is_empty, NEVER, at)
            log.note(
                f"column {sheet.columns[field].header!r} is read as a spreadsheet's serial numbers "
                "of dates; if it holds times from the start, name their unit in the header"
            )
    return found


def note_plain_numbers(sheet: Sheet, numbers: Mapping[str, Floats], log: Log) -> None:
    """Say how numbers are read on a calendar, where they may be meant as dates or its weeks."""
    for field in [f for f in DATE_FIELDS if f in numbers and f not in sheet.dated]:
        _, header, unit = sheet.columns[field]
        if unit.time == "weeks":
            log.note(
                f"column {header!r} is read as working weeks from the start, not as calendar "
                "weeks; for those, give dates, such as each week's Friday"
            )
        elif not unit.time:
            log.note(
                f"column {header!r} holds no dates, so it is read as working time from the start; "
                "if dates are meant, write them with their year, as in 2027-01-12"
            )


def compact_day(value: Any, calendar: Calendar | None) -> np.datetime64 | None:
    """Return the day that a number such as 20270112 spells, if it is near the plan's start."""
    if calendar and isinstance(value, float) and (day := read_day(f"{value:.15g}", "")):
        is_near = abs(np.datetime64(day) - calendar.start) < np.timedelta64(DECADE, "D")
        return np.datetime64(day) if is_near else None
    return None


def calendar_from(options: Options, unit: str) -> Calendar | None:
    """Return the calendar that the options describe, if they give a start."""
    start = options.start
    if start is None:
        if options.holidays is not None:
            raise InputError("--holidays needs --start, to say when the plan starts")
        return None
    if isinstance(start, str):
        now = {"today": date.today(), "now": datetime.now().replace(second=0, microsecond=0)}
        start = now.get(start.lower()) or read_moment("--start", start, options.dates)
    return Calendar(start, options.hours, _holidays(options.holidays, options.dates), unit)


def _holidays(given: Any, order: str | None) -> list[Any]:
    """List the days in some dates, ranges and files."""
    days: list[Any] = []
    places, spans = [], []
    for item in given if is_column(given) else [given]:
        if not isinstance(item, str | os.PathLike):
            days.append(item)
            continue
        for place, entry in _entries(os.fspath(item)):
            first, *last = _RANGE.split(entry, 1)
            places += [place, place]
            spans += [first, *(last or [first])]
    column = written(spans, places.__getitem__)
    edges = moments_of(column, settle_order([column], order)).astype("M8[D]").reshape(-1, 2)
    for place, (begin, end) in zip(places[::2], edges, strict=True):
        if not begin <= end < begin + DECADE or (column.seconds > 0).any():
            raise InputError(
                f"{place}: give whole days, or ranges of under ten years, as in "
                "2027-12-24..2027-12-31"
            )
        days.extend(np.arange(begin, end + 1))
    return days


def _entries(text: str) -> list[tuple[str, str]]:
    """Return each date or range, with its place. A file has one to a line, before any caption."""
    if not os.path.isfile(text):
        if re.search(r"\.[A-Za-z]+$", text):
            raise InputError(f"--holidays: there is no file {text!r}")
        return [("--holidays", entry) for entry in re.split("[,;]", text) if entry.strip()]
    data = Path(text).read_bytes()
    code = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    entries = []
    for number, line in enumerate(data.decode(code, "replace").splitlines(), 1):
        cells = (
            _CAPTION.sub("", cell.strip('" ')) for cell in re.split("[,;\t]", line.split("#")[0])
        )
        dated = [cell for cell in cells if len(re.findall(r"\d+", cell)) > 1 or cell.isdecimal()]
        if len(dated) == 2:
            raise InputError(
                f"{text}, line {number}: two dates could be a range; write it as A..B, or give "
                "each a line"
            )
        entries += [(f"{text}, line {number}", cell) for cell in dated]
    if not entries:
        raise InputError(f"--holidays: {text} is no text file of dates, with one to a line")
    return entries
