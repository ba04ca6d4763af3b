"""Numbers, dates, names and tables as a terminal shows them."""

import math
import os
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from duewindow._model.calendar import to_minutes

MAX_NAME = 40
CUT = "..."
_FIGURES = re.compile("([0-9]+)")
WEEKDAYS = ("Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed")  # from 1 January 1970
# The characters that have Unicode's property Bidi_Control. They reorder the text around them.
_DIRECTION_MARKS = frozenset(
    map(chr, [0x061C, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A)])
)


def figure(value: float) -> str:
    """Format a number for reading: grouped, with about six significant digits."""
    if value != 0 and not 1e-4 <= abs(value) < 1e15:
        return f"{value:.6g}"
    decimals = max(2, 5 - math.floor(math.log10(abs(value)))) if value else 1
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def moment(date: np.datetime64, *, ends: bool = False) -> str:
    """Format a date and a time to the minute. What ``ends`` at midnight does so at 24:00."""
    if np.isnat(date):
        return ""
    minute = to_minutes(date)
    day = (minute - np.timedelta64(int(ends), "m")).astype("M8[D]")
    hours, minutes = divmod(int((minute - day).astype(np.int64)), 60)
    return f"{weekday_of(day)} {day} {hours:02}:{minutes:02}"


def weekday_of(day: np.datetime64) -> str:
    return WEEKDAYS[int(day.astype(np.int64)) % 7]


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(
        ascii(c)[1:-1]
        if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in _DIRECTION_MARKS
        else c
        for c in text
    )


def display_width(text: str) -> int:
    """Count terminal cells: two for a Chinese character, none for an accent."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def shorten(text: str, limit: int = MAX_NAME) -> str:
    """Make a text safe to show, and cut it to ``limit`` characters."""
    return printable(_cut(text, limit))


def short_labels(names: Sequence[str], limit: int) -> list[str]:
    """Make names safe to show, and cut them to ``limit`` characters. Distinct ones stay so."""
    label = {name: _cut(name, limit) for name in names}
    for group in _clashes(label):
        # Keep the beginning, and the part where they first differ.
        head, differ = limit // 3, len(os.path.commonprefix(group))  # noqa: RUF071
        room = limit - head - len(CUT)
        resume = max(head, min(differ - room // 3, max(map(len, group)) - room))
        label |= {n: n[:head] + CUT + _cut(n[resume:], room) for n in group if len(n) > limit}
    for group in _clashes(label):
        for number, name in enumerate(group, 1):
            label[name] = f"{label[name][: limit - len(str(number)) - 3]} [{number}]"
    return [printable(label[name]) for name in names]


def natural_key(name: str) -> list[str | tuple[int, str]]:
    """Sort names as people do, with "Lathe 2" before "lathe 10"."""
    parts = _FIGURES.split(name.casefold())  # Text and figures take turns, and text comes first.
    # Figures compare by their length, and then as text, since `int` refuses very long ones.
    return [(len(p.lstrip("0")), p.lstrip("0")) if k % 2 else p for k, p in enumerate(parts)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _cut(name: str, limit: int) -> str:
    return name if len(name) <= limit else name[: limit - len(CUT)] + CUT


def _clashes(label: dict[str, str]) -> list[list[str]]:
    groups: dict[str, list[str]] = {}
    for name, text in label.items():
        groups.setdefault(text, []).append(name)
    return [group for group in groups.values() if len(group) > 1]


def align(rows: Sequence[Sequence[str]], sides: str) -> str:
    """Lay out a table. ``sides`` has a ``<`` or ``>`` for each column."""
    widths = [max(map(display_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        pads = (" " * (width - display_width(c)) for c, width in zip(row, widths, strict=True))
        cells = zip(row, pads, sides, strict=True)
        lines.append("  ".join(c + p if side == "<" else p + c for c, p, side in cells).rstrip())
    return "\n".join(lines)


def name_list(names: Sequence[str], most: int) -> str:
    """List the first names, made safe to show, and count the others."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(short_labels(names[:most], MAX_NAME)) + more
