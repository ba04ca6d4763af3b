"""Numbers, names and tables as a terminal shows them."""

import math
import unicodedata
from collections.abc import Sequence

MAX_NAME = 40
_DIRECTION_MARKS = frozenset(map(chr, [*range(0x202A, 0x202F), *range(0x2066, 0x206A)]))


def figure(value: float) -> str:
    """Format a number for reading: grouped, with about six significant digits."""
    if value != 0 and not 1e-4 <= abs(value) < 1e15:
        return f"{value:.6g}"
    decimals = max(2, 5 - math.floor(math.log10(abs(value)))) if value else 1
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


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


def shorten(name: str, limit: int = MAX_NAME) -> str:
    """Make a name safe to show, and cut it to ``limit`` characters."""
    return printable(name if len(name) <= limit else name[: limit - 3] + "...")


def align(rows: Sequence[Sequence[str]], sides: str) -> str:
    """Lay out a table. ``sides`` has a ``<`` or ``>`` for each column."""
    widths = [max(map(display_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        pads = (" " * (width - display_width(c)) for c, width in zip(row, widths, strict=True))
        cells = zip(row, pads, sides, strict=True)
        lines.append("  ".join(c + p if side == "<" else p + c for c, p, side in cells).rstrip())
    return "\n".join(lines)
