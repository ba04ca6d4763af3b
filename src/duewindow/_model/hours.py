"""Read working hours, such as ``Mon-Fri 08:00-12:00,13:00-17:00; Sat 22:00-06:00``."""

import re
from itertools import pairwise
from typing import TypeAlias

from duewindow._errors import InputError

DAY = 86_400
Week: TypeAlias = tuple[tuple[tuple[int, int], ...], ...]
"""Each weekday's shifts, from Monday, in seconds after the midnight before they begin."""

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CLOCK = r"(\d\d?)(?::([0-5]\d))?\s*([ap]m)?"
_PART = re.compile(rf"{_CLOCK}\s*[-–]\s*{_CLOCK}(?!\d)|([a-z]+)(?:\s*[-–]\s*([a-z]+))?:?|[^\s,;]+")


def parse_hours(text: str | None) -> Week:
    """Return the shifts of a week. ``None`` is round the clock."""
    if text is None:
        return (((0, DAY),),) * 7
    if not isinstance(text, str):
        raise InputError(f"hours must be text or None, not {type(text).__name__}")
    week: list[list[tuple[int, int]]] = [[] for _ in _NAMES]
    days: list[int] = []
    has_shift = False
    for part in _PART.finditer(text.lower()):
        if part[7]:
            first, last = _weekday(part[7]), _weekday(part[8] or part[7])
            named = [(first + k) % 7 for k in range((last - first) % 7 + 1)]
            days, has_shift = named if has_shift else days + named, False
        elif part[1]:
            begin, end = _seconds(*part.group(1, 2, 3)) % DAY, _seconds(*part.group(4, 5, 6))
            for day in set(days or range(7)):
                week[day].append((begin, end if end > begin else end + DAY))
            has_shift = True
        else:
            raise _refusal(f"{part[0]!r} is no weekday or shift")
    if not has_shift:
        raise _refusal(f"{text!r} does not end in a shift")
    _check_overlaps(week)
    return tuple(tuple(sorted(shifts)) for shifts in week)


def _weekday(word: str) -> int:
    for day, name in enumerate(_NAMES):
        if len(word) > 1 and name.startswith(word):
            return day
    raise _refusal(f"{word!r} is no weekday")


def _seconds(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    seconds = 3600 * hours + 60 * int(minute or 0)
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
