"""Read one cell as a number, with the unit or currency that it carries."""

import math
import re
import unicodedata
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from duewindow._files.words import vocab
from duewindow._files.words.matching import split
from duewindow._files.words.units import Unit, is_unit_word, parse_unit, time_unit, tokens

MARKS = ".,"
HOURS = Unit("h")
CLOCK = Unit("h", clock=True)  # 1:30, which could be minutes and seconds too
SPREADSHEET_EPOCH = datetime(1899, 12, 31)  # A time of over 24 hours may be saved as a date.

_DASHES = frozenset(split(vocab.DASHES))
_GRAMMAR = {
    mark: re.compile(
        rf"([+-]?)(\d*|[1-9]\d{{0,2}}(?:([{other} '’])(?:\d\d\3)*\d{{3}})(?:\3\d{{3}})*)"
        rf"(?:\{mark}(\d*))?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
# A sign, what stands before the figures, the figures, and what follows them.
_AFFIXED = re.compile(r"(-?)([^\d.,+-]*(?:(?<=[A-Za-z])\.)?)\s*([\d.,+-](?:.*\d)?[.,]?-?)(\D*)")
_THOUSANDS = re.compile(r"\s?[kK](?![^\W\d_])")
_ISO = r"(-?)P(?:(\d{1,6})D)?T(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?"
_CLOCK = r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(\D*)"
_PART = r"(\d{1,9})\s*([^\W\d]*)[\s.,]*"  # "1 h" and "30" in "1 h 30"
LONGEST_AFFIXED = 80
# A spreadsheet would run these as formulas. An apostrophe in front prevents that.
FORMULA = re.compile(r"'*(?:[\t\r]|[\s\x1c-\x1f]*[=+\-@＝＋－＠])")


class CellValue(NamedTuple):
    """A cell's value under each decimal mark that makes it a number."""

    values: dict[str, float]
    unit: Unit = Unit()


class Uncomputed(NamedTuple):
    """A formula that no spreadsheet program has worked out."""

    formula: str

    def __str__(self) -> str:
        return f"={self.formula}"


def is_empty(cell: Any) -> bool:
    """Tell whether a cell holds nothing."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_dash(cell: Any) -> bool:
    """Tell whether a cell says that it does not apply."""
    return isinstance(cell, str) and cell.strip().lower() in _DASHES


def is_number(cell: Any) -> bool:
    """Tell whether a cell reads as a number in some way."""
    return read_cell(cell, MARKS) is not None


def unguard(names: list[Any]) -> list[Any]:
    """Remove the apostrophes that a written CSV has before formulas."""
    return [n[1:] if n and n[0] == "'" and FORMULA.match(n) else n for n in names]


def read_cell(cell: Any, marks: str) -> CellValue | None:
    """Read a cell, or return ``None`` if it is no number."""
    if isinstance(cell, str):
        return _from_text(cell, marks)
    if type(cell) is int or isinstance(cell, float | Decimal):
        return None if cell != cell else CellValue(dict.fromkeys(marks, float(str(cell))))
    if isinstance(cell, date) and cell.year == 1900 and cell.month == 1:
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        cell = moment.replace(tzinfo=None) - SPREADSHEET_EPOCH
    elif isinstance(cell, time):
        cell = datetime.combine(date.min, cell, tzinfo=None) - datetime.min
    if isinstance(cell, timedelta):
        return CellValue(dict.fromkeys(marks, cell / timedelta(hours=1)), HOURS)
    return None


def _from_text(text: str, marks: str) -> CellValue | None:
    if not text.isascii():
        # Normalising would turn the footnote mark in 12¹ into a digit.
        if any(unicodedata.category(c) == "No" for c in text):
            return None
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    text = text.strip()
    if values := _figures(text, marks):
        return CellValue(values)
    if len(text) > LONGEST_AFFIXED:
        return None
    if text.startswith("**") and text.endswith("**"):  # Bold, in Markdown.
        return _from_text(text.strip("*"), marks)
    if text.lower() in ("inf", "infinity", "∞"):
        return CellValue(dict.fromkeys(marks, math.inf))
    found = _affixed(text, marks) or _clock(text, marks) or _compound(text, marks)
    return found or read_cell(iso_duration(text), marks)


def iso_duration(text: str) -> timedelta | None:
    """Read ISO 8601's ``P1DT2H30M0S``, as pandas and OpenDocument write a duration."""
    if (match := re.fullmatch(_ISO, text)) is None or not any(match.groups()[1:]):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    length = timedelta(days, hours=hours, minutes=minutes, seconds=seconds)
    return -length if match[1] else length


def _figures(text: str, marks: str) -> dict[str, float]:
    values = {}
    for mark in marks:
        match = _GRAMMAR[mark].fullmatch(text)
        if match and (match[2] or match[4]):
            whole = match[2].replace(match[3], "") if match[3] else match[2]
            values[mark] = float(f"{match[1]}0{whole}.{match[4] or ''}{match[5] or ''}")
    return values


def _affixed(text: str, marks: str) -> CellValue | None:
    """Read ``$45``, ``45 EUR/h``, ``90 min``, ``1.2k``, ``$-``, ``45,-`` and ``45/-``."""
    if (match := _AFFIXED.fullmatch(text)) is None:
        return None
    sign, before, figures, after = match.groups()
    after = after.removeprefix("/-")
    if thousands := _THOUSANDS.match(after):
        figures, after = f"{figures}e3", after[thousands.end() :]
    affixes = f"{before} {after}"
    unit = parse_unit(affixes)
    if not _is_unit(affixes) or parse_unit(before).time:
        return None
    if figures == "-" and unit.money:
        figures = "0"
    values = _figures(sign + re.sub(r"(?<=\d)[.,]-$", "", figures), marks)
    return CellValue(values, unit) if values else None


def _is_unit(text: str) -> bool:
    """Tell whether text is a unit and no more. Planning tools mark an estimate with "?"."""
    found = tokens(text)
    is_whole = sum(map(len, found)) == len(re.sub(r"[\s.?]", "", text))
    return is_whole and all(map(is_unit_word, found)) and (not found or parse_unit(text) != Unit())


def _clock(text: str, marks: str) -> CellValue | None:
    """Read ``1:30``, ``1:30:00``, and pandas' ``0 days 01:30:00``."""
    if (match := re.fullmatch(_CLOCK, text)) is None:
        return None
    days, hours, minutes, seconds, after = match.groups()
    named = time_unit(after.strip(" ."))
    if after.strip() and named != "h" and (named != "min" or seconds or days):
        return None
    total = (int(days or 0) * 24 + int(hours)) * 3600 + int(minutes) * 60
    total_seconds = total + float((seconds or "0").replace(",", "."))
    unit = Unit(named) if named else HOURS if seconds else CLOCK
    return CellValue(dict.fromkeys(marks, total_seconds / 3600), unit)


def _compound(text: str, marks: str) -> CellValue | None:
    """Read ``1 h 30 min``, ``1h30`` and ISO's ``PT1H30M``, in the first unit."""
    text = text.removeprefix("PT")
    pieces = re.findall(_PART, text)
    if not pieces or re.sub(_PART, "", text) or not all(word for _, word in pieces[:-1]):
        return None
    units = [time_unit(word) for _, word in pieces]
    if units == ["h", None] and not pieces[1][1] and len(pieces[1][0]) == 2:
        units[1] = "min"
    lengths = [vocab.SECONDS.get(unit or "", 0.0) for unit in units]
    if not all(lengths) or lengths != sorted(set(lengths), reverse=True):
        return None
    seconds = sum(int(count) * length for (count, _), length in zip(pieces, lengths, strict=True))
    return CellValue(dict.fromkeys(marks, seconds / lengths[0]), Unit(units[0]))
