"""Keep dates that lie implausibly far from the plan from passing in silence.

Order systems write a placeholder where there is no date: 1900-01-01, 1970-01-01, 2099-12-31 and
many more. Taken at its word, one in the past makes an undated order the most urgent. So no list
of them is kept, and each date is judged by its distance from the plan, which is taken to last
from its start until one machine could have done all the work.
"""

from collections.abc import Mapping

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log, reporting
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.moments import Stamps
from duewindow._model.calendar import NEVER, ONE_DAY, Calendar, Moments, unit_seconds
from duewindow._types import Floats, Mask

PLACEHOLDER_YEARS = 20  # A date so far from the plan, on either side, is no date.
# Nearer dates may be a slip in the year, but also an old backlog or a long contract. They are used,
# with a note if they lie so far before the plan, or after it.
OVERDUE_YEARS = 1
DOUBTFUL_YEARS = 5
DAYS_IN_YEAR = 365.25
OPEN_END = np.datetime64("9999-12-30")  # The last days of all mean "never", however long the plan.


def years_from_start(days: Moments | np.datetime64, calendar: Calendar) -> Floats:
    """Return how many years each day lies after the plan's start, with NaN for no day."""
    return np.asarray((days - calendar.start) / ONE_DAY / DAYS_IN_YEAR)


def warn_if_far(flag: str, day: np.datetime64, calendar: Calendar) -> None:
    """Point out a date in a flag that lies far ahead."""
    if years_from_start(day, calendar) > DOUBTFUL_YEARS:
        with reporting() as log:
            log.note(f"{flag} {day} lies many years after the plan's start; check its year")


def without_placeholders(
    sheet: Sheet,
    columns: Mapping[str, Stamps],
    calendar: Calendar,
    work: float,
    log: Log,
    *,
    is_start_given: bool,
) -> dict[str, Stamps]:
    """Blank the placeholders, and note other far dates. ``work`` is the jobs' total time."""
    weeks = work * unit_seconds(calendar.unit, calendar.hours) / unit_seconds("w", calendar.hours)
    plan_years = 7 * weeks / DAYS_IN_YEAR
    years = {field: years_from_start(stamps.days, calendar) for field, stamps in columns.items()}
    is_placeholder = {
        field: (years[field] < -PLACEHOLDER_YEARS)
        | (years[field] > plan_years + PLACEHOLDER_YEARS)
        | (stamps.days >= OPEN_END)
        for field, stamps in columns.items()
    }
    _check_start(sheet, columns, is_placeholder, calendar, is_start_given)
    kept = {}
    for field, stamps in columns.items():
        if is_placeholder[field].any():
            log.note(
                f"{_named(sheet, field, stamps, is_placeholder[field])} lies over "
                f"{PLACEHOLDER_YEARS} years from the plan, so it is taken for a placeholder, and "
                "read as no date"
            )
        doubts = {
            "over a year before": years[field] < -OVERDUE_YEARS,
            "many years after": years[field] > plan_years + DOUBTFUL_YEARS,
        }
        for distance, is_far in doubts.items():
            if (is_doubtful := is_far & ~is_placeholder[field]).any():
                log.note(
                    f"{_named(sheet, field, stamps, is_doubtful)} lies {distance} the plan's "
                    "start, and is used as it is; check its year"
                )
        kept[field] = stamps._replace(days=np.where(is_placeholder[field], NEVER, stamps.days))
    return kept


def _check_start(
    sheet: Sheet,
    columns: Mapping[str, Stamps],
    is_placeholder: Mapping[str, Mask],
    calendar: Calendar,
    is_start_given: bool,
) -> None:
    """Refuse to blank dates where the start is as likely to be what is wrong."""
    start = calendar.start.astype("M8[D]")
    has_near = any((~np.isnat(c.days) & ~is_placeholder[f]).any() for f, c in columns.items())
    for field, stamps in columns.items():
        is_far = is_placeholder[field] & (stamps.days < OPEN_END)
        if not is_start_given and (is_later := is_far & (stamps.days > start)).any():
            raise InputError(
                f"{_named(sheet, field, stamps, is_later)} lies over {PLACEHOLDER_YEARS} years "
                f"after the earliest release, {start}, so either may be a placeholder; say when "
                "the plan starts, with --start"
            )
        if not has_near and np.unique(stamps.days[is_far]).size > 1:
            raise InputError(
                f"{_named(sheet, field, stamps, is_far)} lies over {PLACEHOLDER_YEARS} years from "
                f"the plan's start, {start}, and no date lies nearer; check --start and the years"
            )


def _named(sheet: Sheet, field: str, stamps: Stamps, is_meant: Mask) -> str:
    """Begin a message with some cells' place, and the first one's day."""
    rows = np.flatnonzero(is_meant).tolist()
    first = stamps.days[rows[0]].astype("M8[D]")
    what = f"each date, such as {first}," if len(rows) > 1 else f"the date {first}"
    return f"{sheet.places(rows)}, column {sheet.columns[field].header!r}: {what}"
