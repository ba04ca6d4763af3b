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
from duewindow._files.sheets.advice import IGNORE, mapping, plain
from duewindow._files.sheets.headers import Column, choices
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words import vocab
from duewindow._files.words.dates import DATE_FIELDS, date_meaning, is_hard
from duewindow._files.words.matching import fold, key, keys
from duewindow._files.words.meanings import KNOWN, PRICE_FIELDS, header_key, meaning, parts
from duewindow._files.words.orders import pace
from duewindow._files.words.prices import AS_LUMP_SUM, is_lump_sum, is_plain, is_price_word, words
from duewindow._files.words.units import divisors, is_unit_word, money_scale, tokens
from duewindow._types import Floats

TIMES = ("time", "min_time", "max_compression", "rate")
PER_TIME = ("compression_cost", *PRICE_FIELDS[:3])
ON_THE_CLOCK = (*TIMES[:3], "setup", *DATE_FIELDS)  # These count in the problem's unit of time.
SHARES = TIMES[1:3]  # These may be given in percent of the time.
_TIME_OF_DAY = keys(vocab.TIME_OF_DAY)
_EACH_JOB, _OWN_UNITS, _IN_TOTAL = map(keys, (vocab.EACH_JOB, vocab.OWN_UNITS, vocab.IN_TOTAL))
_PIECES = keys(vocab.PIECES)
_SYMBOL = re.compile(r"[a-zα-ω][ji]?|pt|dd|alpha|beta|gamma")
_PER = re.compile(r"/|\b(?:per|je|pro|par|por)\b|每")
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
        is_priced = field.endswith("_cost")
        is_share = "%" in header or sheet.columns[field].unit.whole
        if is_share and (is_priced or field in ("time", "setup", *DATE_FIELDS)):
            raise InputError(
                f"column {header!r} is a percentage, not a sum of money or a time; work it out, "
                f"or do without the column by {mapping(header, IGNORE)}"
            )
        is_pace = field == "time" and "quantity" in numbers and pace(header) is not None
        if field in ON_THE_CLOCK and not is_pace:
            _check_not_a_rate(sheet.columns[field], log)
        if field in PRICE_FIELDS:
            _check_kind_of_price(sheet.columns[field], field)
        if field in PER_TIME:
            _check_period(sheet, field, log)
            if (found := _PERIOD_LENGTH.search(fold(header).replace("_", " "))) and (
                length := float(found[1].replace(",", "."))
            ) not in (0, 1):
                values = values / length
                log.note(f"column {header!r} is divided by {length:g}, to price one time unit")
        is_mapped = plain(header) in choices(options.columns)
        if not (is_mapped or is_pace) and field in (*ON_THE_CLOCK, *PER_TIME, *PRICE_FIELDS):
            _check_words(sheet.columns[field], field)
        if field in (*TIMES, *ON_THE_CLOCK) and (factor := _FLAT_CLOCKS.get(fold(bracket).strip())):
            values = _from_flat_clock(values / factor, sheet, field)
            log.note(f"column {header!r} is read as hours and minutes, and given in hours")
        numbers[field] = column._replace(values=values)


def from_shares(sheet: Sheet, values: dict[str, Floats], log: Log) -> None:
    """Turn shares of each job's time into times."""
    for field in values.keys() & SHARES:
        if whole := sheet.columns[field].unit.whole:
            values[field] = values["time"] * values[field] / whole
            log.note(f"column {sheet.columns[field].header!r} is read as a share of the time")


def _divided_by(header: str) -> str:
    """Return "per" and what follows it. A slash between two languages divides nothing."""
    for text in map(fold, reversed(parts(header.replace("_", " ")))):
        for found in _PER.finditer(text):
            before = tokens(text[: found.start()])[-1:]
            again = meaning(text[found.end() :])
            is_divided = all(is_unit_word(word) or is_price_word(word) for word in before)
            if found[0] != "/" or (is_divided and not (again and again.field in PER_TIME)):
                return text[found.start() :]
    return ""


def _check_not_a_rate(column: Column, log: Log) -> None:
    """Refuse a time for a hundred pieces, or for each metre, which is not the job's."""
    rest = tokens(_divided_by(column.header))[1:]
    if column.unit.per or not {*rest} <= _EACH_JOB | _PIECES:
        raise InputError(
            f"column {column.header!r} is a rate, not the time of a whole job; work that out in "
            "another column, or rename this one if it is"
        )
    if {*rest} & _PIECES:
        log.note(f"column {column.header!r} is for one piece, and is taken for the whole job")


def _check_kind_of_price(column: Column, field: str) -> None:
    """Refuse a mapping that the header contradicts."""
    for rate, lump_sum in AS_LUMP_SUM.items():
        if (field == lump_sum and column.unit.per) or (
            field == rate and is_lump_sum(column.header)
        ):
            other = rate if field == lump_sum else lump_sum
            raise InputError(
                f"the header {column.header!r} says that it is no {field}; pass "
                f"{mapping(column.header, other)}, or rename it"
            )


def _check_words(column: Column, field: str) -> None:
    """Refuse a bracket with a word that is no unit, currency or filler."""
    text, bracket = parts(column.header)
    is_priced = field.endswith("_cost")
    if field in (*PER_TIME, *ON_THE_CLOCK):  # What follows "per" has been judged.
        bracket = fold(bracket).removesuffix(_divided_by(column.header))
    kind = "".join(word for word in tokens(bracket) if not is_unit_word(word))
    again = meaning(bracket) or date_meaning(bracket)  # as in a second language
    if column.unit.clock or key(kind + text) in KNOWN or (again and again.field == field):
        return
    for word in words(bracket):
        is_own = is_price_word(word) if is_priced else word in _IN_TOTAL or is_hard(word)
        if not (is_own or is_plain(word) or word in _OWN_UNITS or _SYMBOL.fullmatch(word)):
            raise InputError(
                f"{word!r} in the header {column.header!r} is not understood; if it does not "
                f"change what the numbers mean, pass {mapping(column.header, field)}"
            )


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
    after = divisors(_divided_by(header))
    unknown = [w for w in after if not (is_plain(w) or is_price_word(w) or w in own)]
    if field not in AS_LUMP_SUM and not sheet.columns[field].unit.per:  # It has no lump sum.
        unknown += [word for word in after if word in _EACH_JOB - {"job"}]
    if unknown and (time.unit.time or sheet.columns[field].unit.per):
        raise InputError(
            f"column {header!r} is a price for each {unknown[0]!r}, which cannot be converted; "
            "give it for each job and time unit, and rename the column"
        )
    if unknown:
        log.note(f"column {header!r} is taken as a price for each unit of {time.header!r}")


def _check_scales(columns: Mapping[str, Column]) -> None:
    scales = {money_scale(column.header): column.header for column in columns.values()}
    scales.pop(None, "")
    if len(scales) > 1:
        first, second, *_ = scales.values()
        raise InputError(
            f"columns {first!r} and {second!r} count money in different multiples; "
            "convert one to the other, and rename it"
        )
