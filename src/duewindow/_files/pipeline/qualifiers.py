"""What a header says of its numbers besides their unit: a period's length, a share, a scale.

Each changes what the numbers mean, so it is applied or refused, and never passed over.
"""

import re
from collections.abc import Mapping

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.pipeline.numbers import Numbers
from duewindow._files.sheets.headers import IGNORE, Column, choices, mapping, plain
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words import vocab
from duewindow._files.words.matching import fold, keys
from duewindow._files.words.meanings import PRICE_FIELDS, header_key, parts
from duewindow._files.words.units import divisors, money_scale, tokens
from duewindow._types import Floats

TIMES = ("time", "min_time", "max_compression", "rate")
PER_TIME = ("compression_cost", *PRICE_FIELDS[:3])
SHARES = TIMES[1:3]  # These may be given in percent of the time.
_ANY_PERIOD, _TIME_OF_DAY = keys(vocab.ANY_PERIOD), keys(vocab.TIME_OF_DAY)
_PERIOD_LENGTH = re.compile(r"(?:/|\b(?:per|je|pro|par|por)\b|每)\s*(\d+(?:[.,]\d+)?)")
# Headers that spell a clock without a colon, and what moves the minutes behind the point.
_FLAT_CLOCKS = {"h.mm": 1, "hh.mm": 1, "h,mm": 1, "hh,mm": 1, "hmm": 100, "hhmm": 100}
EARLIEST_HOUR = 5


def apply_qualifiers(sheet: Sheet, numbers: dict[str, Numbers], options: Options, log: Log) -> None:
    """Restate the columns in plain units, apart from shares of the time."""
    _check_not_time_of_day(sheet, numbers[sheet.main], choices(options.columns))
    _check_scales({f: sheet.columns[f] for f in numbers if f.endswith("_cost")})
    for field, column in numbers.items():
        header = sheet.columns[field].header
        bracket, values = parts(header)[1], column.values
        if field.endswith("_cost") and "%" in bracket:
            raise InputError(
                f"column {header!r} is a percentage, not a sum of money; work out the sums, or do "
                f"without the column by {mapping(header, IGNORE)}"
            )
        if field in PER_TIME:
            _check_period(sheet, field, log)
            if (found := _PERIOD_LENGTH.search(fold(header))) and (
                length := float(found[1].replace(",", "."))
            ) not in (0, 1):
                values = values / length
                log.note(f"column {header!r} is divided by {length:g}, to price one time unit")
        if field in TIMES and (factor := _FLAT_CLOCKS.get(fold(bracket).strip())):
            values = _from_flat_clock(values / factor, sheet, field)
            log.note(f"column {header!r} is read as hours and minutes, and given in hours")
        numbers[field] = column._replace(values=values)


def from_shares(sheet: Sheet, values: dict[str, Floats], log: Log) -> None:
    """Turn shares of each job's time into times."""
    for field in values.keys() & SHARES:
        if whole := sheet.columns[field].unit.whole:
            values[field] = values["time"] * values[field] / whole
            log.note(f"column {sheet.columns[field].header!r} is read as a share of the time")


def _check_not_time_of_day(sheet: Sheet, times: Numbers, chosen: Mapping[str, str]) -> None:
    """Refuse a timetable's 08:00, 09:00, 10:30 under a header that only says "Time"."""
    header, values = sheet.columns[sheet.main].header, times.values
    if header_key(header) not in _TIME_OF_DAY or plain(header) in chosen or values.size < 3:
        return
    is_clock = bool(times.units) and not any(map(str.isalpha, str(sheet.cells[sheet.main][0])))
    if is_clock and values[0] >= EARLIEST_HOUR and values[-1] < 24 and (np.diff(values) > 0).all():
        raise InputError(
            f"column {header!r} looks like times of day; point to the durations with "
            f"--column 'HEADER=time', or pass {mapping(header, 'time')} if these are durations"
        )


def _from_flat_clock(values: Floats, sheet: Sheet, field: str) -> Floats:
    hours, minutes = np.divmod(np.round(values * 100), 100)
    if (bad := minutes >= 60).any():
        raise InputError(f"{sheet.place(field, int(bad.argmax()))}: an hour has only 60 minutes")
    return hours + minutes / 60


def _check_period(sheet: Sheet, field: str, log: Log) -> None:
    """Refuse a price for each shift, year or piece, unless the times may be counted so."""
    header, time = sheet.columns[field].header, sheet.columns[sheet.main]
    own = "".join(tokens(parts(time.header)[1]))
    unknown = [w for w in divisors(parts(header)[1]) if w not in _ANY_PERIOD and w not in own]
    if unknown and (time.unit.time or sheet.columns[field].unit.per):
        raise InputError(
            f"column {header!r} is a price for each {unknown[0]!r}, which cannot be converted; "
            "give it for each job and time unit, and rename the column"
        )
    if unknown:
        log.note(f"column {header!r} is taken as a price for each unit of {time.header!r}")


def _check_scales(columns: Mapping[str, Column]) -> None:
    scales = {money_scale(parts(column.header)[1]): column.header for column in columns.values()}
    scales.pop(None, "")
    if len(scales) > 1:
        first, second, *_ = scales.values()
        raise InputError(
            f"columns {first!r} and {second!r} count money in different multiples; "
            "convert one to the other, and rename it"
        )
