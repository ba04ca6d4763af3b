"""Turn a sheet's columns of calendar dates into moments on the plan's calendar.

Text, date cells and a spreadsheet's serial numbers all become ``Stamps`` first. From there one
path deals with offsets from UTC, with placeholders, and with dates that have no time of day, so
that every format is read alike.
"""

import re
from collections.abc import Mapping
from datetime import date
from functools import partial

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.pipeline.calendar import DECADE, ENDS, sheet_calendar
from duewindow._files.pipeline.far_dates import OPEN_END, without_placeholders
from duewindow._files.pipeline.offsets import in_zone, report_offsets, start_zone
from duewindow._files.sheets.sheet import SERIAL_EPOCH, Sheet
from duewindow._files.words.dates import DATE_FIELDS
from duewindow._files.words.days import ORDERS
from duewindow._files.words.moments import Stamps, Written, settle_order, stamps_of, written
from duewindow._model.calendar import NEVER, ONE_DAY, ONE_SECOND, Calendar, Moments
from duewindow._model.hours import DAY
from duewindow._types import Floats

_ZERO = re.compile(r"0+|00:00:00")  # An empty date, as a number or as a workbook's date cell.


def read_calendar_dates(
    sheet: Sheet, numbers: Mapping[str, Floats], options: Options, log: Log
) -> tuple[Calendar | None, dict[str, Moments]]:
    """Return the table's calendar, if it has one, and the moments in each column of dates."""
    columns = _read_columns(sheet, options, log)
    releases = columns["release"].moments() if "release" in columns else np.empty(0, "M8[s]")
    calendar = sheet_calendar(sheet, releases[releases < OPEN_END], options, log)
    if calendar is None:
        return None, {}
    columns = _settled(sheet, columns, numbers, calendar, options, log)
    return calendar, {
        field: _moments(sheet, field, stamps, _has_times(stamps), log)
        for field, stamps in columns.items()
    }


def read_dates_on(
    calendar: Calendar, sheet: Sheet, numbers: Mapping[str, Floats], options: Options, log: Log
) -> dict[str, Moments]:
    """Return the moments in a plant's table. If one column has times of day, all have."""
    options = options._replace(dates=options.dates or log.date_order)
    columns = _settled(sheet, _read_columns(sheet, options, log), numbers, calendar, options, log)
    has_times = any(map(_has_times, columns.values()))
    return {field: _moments(sheet, field, columns[field], has_times, log) for field in columns}


def _settled(
    sheet: Sheet,
    columns: dict[str, Stamps],
    numbers: Mapping[str, Floats],
    calendar: Calendar,
    options: Options,
    log: Log,
) -> dict[str, Stamps]:
    """Add the columns of serial numbers, and blank the placeholders."""
    for field in [field for field in DATE_FIELDS if field in numbers]:
        if serials := _as_serials(sheet, field, numbers[field], calendar, log):
            columns[field] = serials
        else:
            _note_plain_numbers(sheet, field, log)
    with np.errstate(all="ignore"):  # Times that are not valid are refused later.
        work = max(0.0, float(np.nansum(numbers.get(sheet.main, 0.0))))
    is_given = options.start is not None
    columns = without_placeholders(sheet, columns, calendar, work, log, is_start_given=is_given)
    report_offsets(sheet, columns, start_zone(options.start), log)
    return columns


def _read_columns(sheet: Sheet, options: Options, log: Log) -> dict[str, Stamps]:
    """Read the columns of dates. Those in text share one order of day and month."""
    columns, texts = {}, {}
    for field in sheet.dated:
        cells = sheet.cells[field]
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":
            days = cells.astype("M8[D]")
            columns[field] = Stamps.local(days, (cells - days) / ONE_SECOND)
        else:
            texts[field] = _with_day_zero(written(list(cells), partial(sheet.place, field)))
    if order := settle_order(list(texts.values()), options.dates):
        log.source.append(f"dates with the {ORDERS[order]}")
        log.date_order = order
    for field, column in texts.items():
        columns[field] = stamps_of(column, order)
        if order and any(isinstance(cell, date) for cell in sheet.cells[field]):
            log.note(
                f"column {sheet.columns[field].header!r} mixes date cells with text; check that "
                "the spreadsheet did not swap day and month in the cells"
            )
    zone = start_zone(options.start)
    return {f: columns[f] if zone is None else in_zone(columns[f], zone) for f in sheet.dated}


def _with_day_zero(column: Written) -> Written:
    """Read a 0 among dates as a spreadsheet does. That day is then found to be a placeholder."""
    days = [str(SERIAL_EPOCH) if _ZERO.fullmatch(text) else text for text in column.days]
    return column._replace(days=days)


def _as_serials(
    sheet: Sheet, field: str, values: Floats, calendar: Calendar, log: Log
) -> Stamps | None:
    """Read dates that lost their format: numbers with no unit, near the start's own serial."""
    column = sheet.columns[field]
    start, open_end = ((day - sheet.epoch) / ONE_DAY for day in (calendar.start, OPEN_END))
    is_near = abs(values - start) < DECADE
    if column.unit.time or not is_near.any():
        return None
    is_empty = ~np.isfinite(values)
    is_other = ~(is_near | is_empty | (values == 0) | (abs(values - open_end) < 2))
    if np.unique(values[is_other]).size > np.unique(values[is_near]).size:
        return None  # These are times from the start, of which a few lie near by chance.
    if is_other.any():
        index = int(is_other.argmax())
        raise InputError(
            f"{sheet.place(field, index)}: {values[index]:.15g} is no date near the plan's start, "
            "but other numbers in this column are, as a spreadsheet counts days; write the dates "
            "in full, or if these are times from the start, name their unit in the header"
        )
    log.note(
        f"column {column.header!r} is read as a spreadsheet's serial numbers of dates; if it holds "
        "times from the start, name their unit in the header"
    )
    whole_days, fraction = np.divmod(np.where(is_empty, 0.0, values), 1)
    days = sheet.epoch + whole_days.astype(np.int64) * ONE_DAY
    return Stamps.local(np.where(is_empty, NEVER, days), fraction * DAY)


def _note_plain_numbers(sheet: Sheet, field: str, log: Log) -> None:
    """Say how numbers are read on a calendar, where they may be meant as dates or its weeks."""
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


def _has_times(stamps: Stamps) -> bool:
    """Tell whether a column has times of day. One that is all at midnight has none."""
    return bool((np.rint(stamps.seconds[~np.isnat(stamps.days)]) > 0).any())


def _moments(sheet: Sheet, field: str, stamps: Stamps, has_times: bool, log: Log) -> Moments:
    """Return each cell's moment. A due date or deadline with no time of day is the day's end."""
    if field not in ENDS:
        return stamps.moments()
    seconds = np.where(np.isnat(stamps.days), np.nan, np.rint(stamps.seconds))
    if not has_times:
        return stamps.days + ONE_DAY
    if rows := np.flatnonzero(seconds == 0).tolist():
        log.note(
            f"column {sheet.columns[field].header!r} has times of day, so 00:00 is the start of "
            f"the day in {sheet.places(rows)}"
        )
    return np.where(np.isnan(seconds), stamps.days + ONE_DAY, stamps.moments())
