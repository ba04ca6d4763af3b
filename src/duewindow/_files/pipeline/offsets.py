"""Bring dates that carry an offset from UTC, or a time zone, to the plan's own clock.

A calendar counts in local time. If ``--start`` has an offset or a zone, that says what local is,
and all dates that have one are converted. If not, they are taken as written, with a note.
"""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Any

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.moments import Stamps, written
from duewindow._model.calendar import ONE_DAY
from duewindow._model.hours import DAY, HOUR
from duewindow._types import Floats

CONVERT = "to convert them, give --start an offset, as in 2027-01-04T08:00+01:00"
SUMMER_TIME = HOUR  # the most by which one place's offsets differ
CLOCKS_CHANGE_BY = 4 * HOUR  # Summer time begins and ends in the night.
QUARTER_HOUR = 900  # Offsets change only at multiples of this.
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SAFE_SECONDS = (-6e10, 2.5e11)  # from 1970; Python can convert all moments between these


def start_zone(start: Any) -> tzinfo | None:
    """Return the offset or time zone that the plan's start is given in, if any."""
    if isinstance(start, str):
        (offset,) = written([start], lambda _: "--start").offsets
        return None if np.isnan(offset) else timezone(timedelta(seconds=offset))
    return getattr(start, "tzinfo", None)


def in_zone(stamps: Stamps, zone: tzinfo) -> Stamps:
    """Restate the dates that have an offset on the clock of a zone. The others are local."""
    rows = np.flatnonzero(stamps.has_offset)
    days, seconds = stamps.days.copy(), stamps.seconds.copy()
    universal = days[rows].view(np.int64) + seconds[rows] - stamps.offsets[rows]
    shift = _offsets_at(universal, zone) - stamps.offsets[rows]
    rows, shift = rows[shift != 0], shift[shift != 0]  # An unmoved 24:00 stays on its day.
    whole_days, seconds[rows] = np.divmod(seconds[rows] + shift, DAY)
    days[rows] += whole_days.astype(np.int64) * ONE_DAY
    return stamps._replace(days=days, seconds=seconds)


def _offsets_at(universal: Floats, zone: tzinfo) -> Floats:
    """Return a zone's offset in seconds at some moments, given in seconds since 1970 in UTC."""
    if (fixed := zone.utcoffset(None)) is not None:
        return np.full(universal.size, fixed.total_seconds())
    quarters, index = np.unique(universal.clip(*_SAFE_SECONDS) // QUARTER_HOUR, return_inverse=True)
    moments = (_UNIX_EPOCH + timedelta(seconds=k * QUARTER_HOUR) for k in quarters.tolist())
    offsets = [moment.astimezone(zone).utcoffset() or timedelta() for moment in moments]
    return np.array([offset.total_seconds() for offset in offsets])[index]


def report_offsets(
    sheet: Sheet, columns: Mapping[str, Stamps], zone: tzinfo | None, log: Log
) -> None:
    """Say what became of the offsets. Those that were not converted must be of one place."""
    with_offsets = {field: stamps for field, stamps in columns.items() if stamps.has_offset.any()}
    if zone is None:
        _check_one_place(sheet, with_offsets)
    for field in with_offsets:
        header = sheet.columns[field].header
        if zone is None:
            note_as_written(header, log)
        else:
            log.note(f"the times in column {header!r} are converted to the start's zone, {zone}")


def note_as_written(header: str, log: Log) -> None:
    """Say that a column's offsets or time zone are passed over."""
    log.note(
        f"column {header!r} has a time zone or offsets from UTC, but its times are taken as local, "
        f"as they are written; {CONVERT}"
    )


def _check_one_place(sheet: Sheet, columns: Mapping[str, Stamps]) -> None:
    """Refuse offsets that winter and summer time at one place cannot explain."""
    lowest, highest = np.inf, -np.inf
    for field, stamps in columns.items():
        rows = np.flatnonzero(stamps.has_offset)
        offsets = stamps.offsets[rows]
        lows = np.minimum(np.minimum.accumulate(offsets), lowest)
        highs = np.maximum(np.maximum.accumulate(offsets), highest)
        lowest, highest = lows[-1], highs[-1]
        is_other = highs - lows > SUMMER_TIME
        # By day, all times of one date have the same offset.
        by_day = np.flatnonzero(stamps.seconds[rows] >= CLOCKS_CHANGE_BY)
        _, first, day = np.unique(stamps.days[rows[by_day]], return_index=True, return_inverse=True)
        is_other[by_day] |= offsets[by_day] != offsets[by_day[first[day]]]
        if is_other.any():
            raise InputError(
                f"{sheet.place(field, rows[is_other.argmax()])}: this date has another offset from "
                f"UTC than those before it, and summer time does not explain that; {CONVERT}"
            )
