"""Spell the flag that maps a header, and say which unused columns might change the plan."""

import shlex
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from duewindow._files.log import Ignored, Log, listed, quoted
from duewindow._files.options import Options
from duewindow._files.words.dates import (
    DATE_FIELDS,
    date_meaning,
    has_clock,
    holds_dates,
    is_weight,
)
from duewindow._files.words.matching import mentions
from duewindow._files.words.meanings import meaning, parts, unclear_prices, unmodelled
from duewindow._files.words.orders import quantity_rank
from duewindow._files.words.prices import likely_prices

UNUSED = "columns not used"
IGNORE = "ignore"
# Mapping such a column to a price would make rank 1 the least urgent, so no flag is offered.
RANKS = "a rank is no price, so add a column 'tardiness_cost' that is highest for the most urgent"
DATES = dict(
    zip(DATE_FIELDS, ("due dates", "window starts", "release dates", "deadlines"), strict=True)
)
# What a caveat calls the kind of column that a field takes.
KINDS = DATES | {"quantity": "quantities", "setup": "setups", "machine": "machines"}


def plain(header: str) -> str:
    """Spell a header as the user may type it, on one line and in any case."""
    return " ".join(header.split()).casefold()


def mapping(header: str, field: str) -> str:
    """Spell the flag that maps a header, ready for a shell."""
    pair = f"{' '.join(header.split())}={field}"
    word = shlex.quote(pair) if "'" in pair else f"'{pair}'"
    return f"--column{'=' if pair.startswith('-') else ' '}{word}"


def ignore(column: Ignored, log: Log) -> str:
    """Record a column for the verdict, and return its use as ``check`` shows it."""
    advice = f"; {column.advice}" * bool(column.advice)
    place = f" in column {column.header!r}" * (not column.is_second)
    log.ignore(column, f"plans ignore the file's {column.subject}{place}{advice}")
    return f"not used: it may hold {column.what}"


def unclear_price(header: str, fields: Collection[str]) -> Ignored:
    """Word the caveat on a column that may be any of some prices."""
    ways = " or ".join(mapping(header, field) for field in fields)
    return Ignored("prices", header, f"to use it, pass {ways}")


def explain_spare(
    spare: Mapping[int, str],
    used: Mapping[str, str],
    worded: Collection[int],
    sample: Mapping[int, Sequence[Any]],
    options: Options,
    log: Log,
) -> dict[int, str]:
    """Note the unused columns, and return what more can be said of each."""
    if spare:
        log.spare = list(spare.values())
        log.note(f"{UNUSED}: {quoted(spare.values())}")
    found = {
        index: _judge_dates(header, sample.get(index, ()), used, options)
        or _judge(header, used, index in worded, options)
        for index, header in spare.items()
    }
    taken = {what for field, what in KINDS.items() if field in used}
    taken |= {"dates"} if used.keys() & DATES else set()
    found = {i: c._replace(is_second=c.what in taken) for i, c in found.items() if c}
    return {index: ignore(column, log) for index, column in found.items() if column}


def _judge_dates(
    header: str, cells: Sequence[Any], used: Mapping[str, str], options: Options
) -> Ignored | None:
    """Judge a column by its cells: dates under any header, or the times of day of a used date."""
    named = date_meaning(header)
    what = DATES[named.field] if named else unmodelled(header)
    fields = [field for field in DATES if DATES[field] == what]
    if holds_dates(cells):
        free = [field for field in ("due", "release", "deadline") if field not in used]
        ways = " or ".join(mapping(header, field) for field in fields or free[:2] or ["due"])
        given = " --window given" * (options.dating == "window")
        given += (
            f" in place of {listed(options.window_flags)}" if given and options.window_flags else ""
        )
        advice = f"to use it, pass {ways}{given}"
        return Ignored(DATES[fields[0]] if fields else "dates", header, advice)
    if fields and fields[0] in used and has_clock(list(cells)):
        advice = f"to use it, join it to {used[fields[0]]!r} in one column, as in 2027-01-12 10:00"
        return Ignored(DATES[fields[0]], header, advice)
    return None


def _judge(
    header: str, used: Mapping[str, str], is_worded: bool, options: Options
) -> Ignored | None:
    known = meaning(header)
    if known and known.field == "normal_cost" and "compression_cost" in used:
        other = used["compression_cost"]
        way = mapping(other, "crash_cost")
        return Ignored(
            "prices", header, f"if {other!r} is the cost at the shortest time, pass {way}"
        )
    fields = unclear_prices(header) or likely_prices(header)
    if is_weight(parts(header)[0]) and not is_weight(header):
        fields = likely_prices(header)  # A mass is no price.
    if fields and not is_worded:
        return unclear_price(header, [field for field in fields if field not in used] or fields)
    if unclear_prices(header) and fields:
        return Ignored("prices", header, "to use it, write numbers in place of its words")
    if known or fields:
        return None
    dated = date_meaning(header)
    what = DATES[dated.field] if dated else unmodelled(header)
    field = next((field for field, name in DATES.items() if name == what), None)
    if what is None and "due" not in used and mentions(header, "date"):
        what, field = "dates", "due"
    if what == "priorities":
        return Ignored(what, header, RANKS)
    if what == "quantities" and "time" in used and "quantity" not in used:
        way = mapping(used["time"], "unit_time")
        way += f" {mapping(header, 'quantity')}" * (quantity_rank(header) is None)
        return Ignored(what, header, f"if {used['time']!r} is for one piece, pass {way}")
    if what == "setups" and "time" in used and "setup" not in used and not is_worded:
        return Ignored(what, header, f"to add it to the time, pass {mapping(header, 'setup')}")
    if what == "machines" and "machine" not in used and options.machines is None:
        field, is_worded = "machine", False
    if what and field and not is_worded:
        given = " --window given" * (options.dating == "window")
        return Ignored(what, header, f"to use it, pass {mapping(header, field)}{given}")
    return Ignored(what, header) if what else None
