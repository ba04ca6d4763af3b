"""Read working hours, such as ``Mon-Fri 08:00-12:00,13:00-17:00; 2027-01-09 8-12``."""

import re
from datetime import date
from itertools import pairwise
from typing import TypeAlias

from duewindow._errors import InputError

HOUR, NOON, DAY = 3600, 43_200, 86_400  # seconds
Week: TypeAlias = tuple[tuple[tuple[int, int], ...], ...]
"""Each weekday's shifts, from Monday, in seconds after the midnight that begins that weekday."""

Extra: TypeAlias = tuple[tuple[int, int], ...]
"""The shifts on single dates, in seconds since 1970."""

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CLOCK = r"(\d\d?)(?::([0-5]\d))?\s*([ap]m)?"
_PART = re.compile(
    rf"{_CLOCK}\s*[-–]\s*{_CLOCK}(?!\d)|([a-z]+)(?:\s*[-–]\s*([a-z]+))?:?"
    r"|(?P<date>\d{4}-\d\d-\d\d)(?![^\s,;:]):?|[^\s,;]+"
)
_DAY_ZERO = date(1970, 1, 1)


def parse_hours(text: str | None) -> Week:
    """Return the shifts of a week. ``None`` is round the clock."""
    return _parse(text)[0]


def extra_shifts(text: str | None) -> Extra:
    """Return the shifts on single dates. They come on top of the week's."""
    return _parse(text)[1]


def _parse(text: str | None) -> tuple[Week, Extra]:
    if text is None:
        return (((0, DAY),),) * 7, ()
    if not isinstance(text, str):
        raise InputError(f"hours must be text or None, not {type(text).__name__}")
    week: list[list[tuple[int, int]]] = [[] for _ in _NAMES]
    extra: set[tuple[int, int]] = set()
    days: list[int] = []
    dates: list[int] = []  # Each is its midnight.
    last_shift: tuple[int, int] | None = None  # of the days last named
    for part in _PART.finditer(text.lower()):
        if last_shift and (part[7] or part["date"]):
            days, dates, last_shift = [], [], None
        if part["date"]:
            dates.append(_midnight(part["date"]))
        elif part[7]:
            first, last = _weekday(part[7]), _weekday(part[8] or part[7])
            days += [(first + k) % 7 for k in range((last - first) % 7 + 1)]
        elif part[1] and dates:
            if days:  # "Sat 2027-01-09" may mean that one Saturday, or all of them.
                raise _refusal("a date needs shifts of its own, with no weekday beside it")
            begin, end = last_shift = _shift(part, last_shift)
            extra |= {(midnight + begin, midnight + end) for midnight in dates}
        elif part[1]:
            last_shift = _shift(part, last_shift)
            for day in set(days or range(7)):
                week[day].append(last_shift)
        else:
            raise _refusal(f"{part[0]!r} is no weekday or shift")
    if not last_shift:
        raise _refusal(f"{text!r} does not end in a shift")
    if not any(week):
        raise _refusal(f"{text!r} has only single dates, which add to the hours of a week")
    _check_overlaps(week)
    return tuple(tuple(sorted(shifts)) for shifts in week), tuple(sorted(extra))


def _midnight(text: str) -> int:
    try:
        return (date.fromisoformat(text) - _DAY_ZERO).days * DAY
    except ValueError:
        raise _refusal(f"{text!r} is no date") from None


def _shift(part: re.Match[str], before: tuple[int, int] | None) -> tuple[int, int]:
    """Read a shift. Morning hours that follow a shift up to or over midnight go on that night."""
    begin, end = _seconds(*part.group(1, 2, 3)) % DAY, _seconds(*part.group(4, 5, 6))
    if before and DAY <= before[1] <= begin + DAY and begin < end <= NOON:
        return begin + DAY, end + DAY
    if _is_twelve_hour(part, begin, end, before):
        raise InputError(
            f"hours: {part[0]!r} looks like a 12-hour clock; write 9-17 or 9am-5pm for a day "
            "shift, and two figures, as in 09:00-05:00, for hours that are really in the night"
        )
    return begin, end if end > begin else end + DAY


def _is_twelve_hour(
    part: re.Match[str], begin: int, end: int, before: tuple[int, int] | None
) -> bool:
    """Tell whether a shift's bare hour, with no leading 0 and no am or pm, is likely after noon."""
    one_pm = NOON + HOUR
    begin_half, end_half = part[3], part[6]
    if part[4][0] != "0" and not end_half and end <= begin:
        # As written, the shift runs through the night.
        could_end_today = end < one_pm and begin < end + NOON
        follows_morning = before is not None and end < before[0] < NOON
        if begin < one_pm or (could_end_today and (begin_half or follows_morning)):
            return True  # 9-5, 1pm-5 and 8-12,13-5
    if part[1][0] != "0" and not begin_half:
        is_backward = before is not None and begin < before[0] < one_pm
        is_afternoon = end < one_pm and (is_backward or begin < 4 * HOUR)  # 8-12,1-5
        shares_pm = end_half == "pm" and begin + NOON < end  # 1-5pm
        is_evening = end_half == "am" and end < begin < NOON  # 10-6am
        return is_afternoon or shares_pm or is_evening
    return False


def _weekday(word: str) -> int:
    for day, name in enumerate(_NAMES):
        if len(word) > 1 and name.startswith(word):
            return day
    raise _refusal(f"{word!r} is no weekday")


def _seconds(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    seconds = HOUR * hours + 60 * int(minute or 0)
    if seconds > DAY or (half and int(hour) > 12):
        raise _refusal(f"{hour}:{minute or '00'}{half or ''} is no time of day")
    return seconds


def _check_overlaps(week: list[list[tuple[int, int]]]) -> None:
    """Look at eight days, since Sunday's night shift may run into Monday."""
    shifts = sorted((d * DAY + a, d * DAY + b) for d in range(8) for a, b in week[d % 7])
    for (_, end), (begin, _) in pairwise(shifts):
        if begin < end:
            raise _refusal(f"two shifts overlap on {_NAMES[begin // DAY % 7].title()}")


def _refusal(cause: str) -> InputError:
    return InputError(
        f'hours: {cause}; write them as in "Mon-Fri 08:00-12:00,13:00-17:00; Sat 08:00-12:00"'
    )
