"""Bring all times and prices to one unit of time, and refuse what cannot be converted."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from duewindow._errors import InputError
from duewindow._files.log import Ignored, Log, listed, quoted
from duewindow._files.options import Options
from duewindow._files.pipeline.calendar import CALENDAR_UNITS
from duewindow._files.pipeline.numbers import Numbers
from duewindow._files.pipeline.qualifiers import ON_THE_CLOCK, PER_TIME, TIMES
from duewindow._files.sheets.advice import IGNORE, mapping, plain
from duewindow._files.sheets.headers import Column, choices
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words import vocab
from duewindow._files.words.cells import is_empty
from duewindow._files.words.matching import key
from duewindow._files.words.meanings import meaning, parts
from duewindow._files.words.units import Unit, currencies, time_unit
from duewindow._model.calendar import unit_seconds
from duewindow._types import Floats

WHOLE_COLUMN = slice(None)
# The letters that papers use for these fields, and that are also units of time.
SYMBOLS = {"due": "d", "deadline": "d", "window_start": "d", "setup": "s"}

JOB_TIMES = TIMES[:3]  # a job's time, its shortest time, and the most that it can save


class Group(NamedTuple):
    """Cells of one column that share a unit of time."""

    field: str
    unit: str
    cells: list[int] | slice
    place: str


def in_one_unit(
    sheet: Sheet, numbers: Mapping[str, Numbers], options: Options, log: Log
) -> dict[str, Floats]:
    """Return each column's values. The time column decides the unit."""
    _check_money(sheet, numbers, log)
    _check_brackets(sheet.columns)
    by_row = _unit_column(sheet, log)
    groups = [g for field in numbers for g in _groups(sheet, field, numbers[field], by_row)]
    values = {field: column.values for field, column in numbers.items()}
    if not groups:
        return values
    _check_bare(sheet, numbers, groups)
    _check_work_in_hours(groups, options)
    base = _base_of(sheet, groups)
    times_have_unit = base.field == "time"  # If they have none, nothing can be converted to it.
    converted = [group for group in groups if group.unit != base.unit]
    known = _convertible(sheet, options)
    for group in converted:
        are_known = {group.unit, base.unit} <= known
        if not (times_have_unit and are_known):
            raise _different(base, group, is_fixed=are_known)
        values[group.field] = _with_converted(values[group.field], group, base, options)

    for field in values:
        if field in PER_TIME:
            money = log.units.get(field, "")
            log.units[field] = f"{money} per {base.unit}".strip()
        elif times_have_unit and field in ON_THE_CLOCK:
            log.units[field] = base.unit
    # A unit that changes the plan may have been only a symbol, as the d in "Due date (d)".
    sets_calendar_unit = not times_have_unit and options.start is not None
    decisive = groups if sets_calendar_unit else converted
    for field in dict.fromkeys(group.field for group in decisive):
        _doubt_symbol(sheet.columns[field], field, options, log)
    _note_unit(sheet, base, converted, log)
    return values


def _base_of(sheet: Sheet, groups: list[Group]) -> Group:
    """Return the group whose unit becomes the problem's.

    That is the unit in the header of the times, or else the longest in their cells. If the times
    name none, it is the first that any other column names.
    """
    of_times = [group for group in groups if group.field == "time"]
    in_header = [group for group in of_times if group.unit == sheet.columns["time"].unit.time]
    candidates = in_header or of_times or groups[:1]
    return max(candidates, key=lambda group: vocab.SECONDS.get(group.unit, 0.0))


def _note_unit(sheet: Sheet, base: Group, converted: list[Group], log: Log) -> None:
    """Say which unit holds, unless the header of the times says so and nothing was converted."""
    same = f"the window's times and the flags' prices are in {base.unit} too"
    if converted:
        changes = dict.fromkeys(
            f"{sheet.columns[g.field].header!r} from {g.unit}" for g in converted
        )
        log.note(f"converted to {base.unit}: {listed(changes)}; {same}")
    elif base.field != "time" and base.field in ON_THE_CLOCK:
        log.units["time"] = base.unit
        log.note(f"the times name no unit, so they are taken to be in {base.unit}, as {base.place}")
    elif base.field == "time" and base.cells != WHOLE_COLUMN:
        log.note(f"times are read in {'hours (h)' if base.unit == 'h' else base.unit}; {same}")


def in_unit(
    sheet: Sheet, field: str, column: Numbers, unit: str | None, options: Options, log: Log
) -> Floats:
    """Return a column of a plant's table in ``unit``, which is that of the jobs' times."""
    groups, values = list(_groups(sheet, field, column, {})), column.values
    _check_bare(sheet, {field: column}, groups)
    _check_work_in_hours(groups, options)
    if field == "time" and unit and not groups:
        header = sheet.columns[field].header
        log.note(f"{header!r} names no unit, so it is taken to be in {unit}, as the jobs' times")
    for group in [group for group in groups if group.unit != unit]:
        if unit is None:
            raise InputError(
                f"{group.place} is in {group.unit}, but the jobs' times name no unit; name it in "
                "their header, as in 'time (h)'"
            )
        base = Group("time", unit, WHOLE_COLUMN, "the jobs' time")
        if not {group.unit, unit} <= _convertible(sheet, options):
            raise _different(base, group, is_fixed=False)
        values = _with_converted(values, group, base, options)
    return values


def _convertible(sheet: Sheet, options: Options) -> set[str]:
    """Return the units whose length is known."""
    has_days = options.hours is not None or options.start is not None or sheet.dated
    return {*vocab.SECONDS, *(CALENDAR_UNITS if has_days else ())}


def _with_converted(values: Floats, group: Group, base: Group, options: Options) -> Floats:
    """Return a copy of a column in which one group's cells are in the unit of ``base``."""
    values = values.copy()
    try:
        values[group.cells] = _convert(values[group.cells], group, base.unit, options.counted_hours)
    except InputError:
        place = (group if group.unit == "days" else base).place
        raise InputError(
            f"{place} counts in days, but a day has no length, since the working days of "
            f"{options.hours!r} differ; restate it in hours, give --hours with equal days, or "
            "count days of 24 hours with --lateness clock"
        ) from None
    return values


def _check_work_in_hours(groups: list[Group], options: Options) -> None:
    """Refuse days of work in clock time, where they would silently become 24 hours each."""
    has_time_off = options.hours is not None or "machines" in options.beside
    for group in groups if options.lateness == "clock" and has_time_off else ():
        if group.field in (*TIMES, "setup") and group.unit in CALENDAR_UNITS:
            raise InputError(
                f"{group.place} counts work in {group.unit}, but in clock time a day is 24 hours; "
                "give the work in hours"
            )


def _doubt_symbol(column: Column, field: str, options: Options, log: Log) -> None:
    """Put it in the verdict that the D of ``Due date (D)`` was read as a unit, unless confirmed."""
    letter = parts(column.header)[1].strip()
    if letter.lower() == SYMBOLS.get(field) and plain(column.header) not in choices(
        options.columns
    ):
        doubt = (
            f"{column.header!r} is read in {column.unit.time}, though {letter} may be only its "
            f"symbol; if it is, take it out of the header, and else pass "
            f"{mapping(column.header, field)}"
        )
        log.ignore(Ignored("", "", f"Column {doubt}"), f"column {doubt}")


def _convert(values: Floats, group: Group, unit: str, hours: str | None) -> Floats:
    old, new = (unit_seconds(CALENDAR_UNITS.get(u, u), hours) for u in (group.unit, unit))
    with np.errstate(all="ignore"):
        if group.field in PER_TIME:
            return values * new / old
        seconds = values * old
        whole = np.round(seconds)  # 2:10 in hours is inexact, but must come out as 130 min.
        return np.where(np.abs(seconds - whole) <= 1e-15 * abs(whole), whole, seconds) / new


def _different(base: Group, other: Group, *, is_fixed: bool) -> InputError:
    cause = "the time column names no unit" if is_fixed else "a working day has no fixed length"
    cure = "name it in the header, as in 'time (h)'" if is_fixed else "convert one to the other"
    if not is_fixed and "months" not in (base.unit, other.unit):
        cure += ', or give the working hours, as with --hours "Mon-Fri 08:00-16:00"'
    return InputError(
        f"{base.place} and {other.place} have different units, {base.unit} and {other.unit}, and "
        f"{cause}; {cure}"
    )


def _groups(
    sheet: Sheet, field: str, column: Numbers, by_row: Mapping[str, list[int]]
) -> Iterator[Group]:
    header = sheet.columns[field]
    if header.unit.whole:
        return
    is_time = field in TIMES or field in ON_THE_CLOCK
    marked = np.zeros(column.values.size if column.units or by_row else 0, bool)
    for unit, cells in column.units.items():
        place = sheet.place(field, cells[0])
        if (unit.time and not is_time) or (unit.per and field not in PER_TIME):
            raise InputError(
                f"{place}: {field} cannot be in {unit.time or f'money per {unit.per}'}"
            )
        if named := _clock_unit(unit, header, place) if unit.clock else unit.time or unit.per:
            marked[cells] = True
            yield Group(field, named, cells, place)
    if field in JOB_TIMES and not header.unit.time:
        for named, rows in by_row.items():
            if cells := [row for row in rows if not marked[row]]:
                yield Group(field, named, cells, sheet.place("unit", cells[0]))
    stated = header.unit.time if is_time else header.unit.per if field in PER_TIME else None
    if stated:
        rest = np.flatnonzero(~marked).tolist() if marked.any() else WHOLE_COLUMN
        yield Group(field, stated, rest, f"column {header.header!r}")


def _clock_unit(unit: Unit, header: Column, place: str) -> str | None:
    """Return the unit of the 1 in ``1:30``."""
    if header.unit.time in (None, "h") or header.unit.clock:
        return header.unit.time or unit.time
    raise InputError(
        f"{place}: a clock time in a column of {header.unit.time} is unclear; make the header "
        "end in '(h:mm)' or '(mm:ss)', or write plain numbers"
    )


def _check_bare(sheet: Sheet, numbers: Mapping[str, Numbers], groups: list[Group]) -> None:
    """Refuse a plain number among times with units, where it could be in any of them."""
    units_of_times = {group.unit for group in groups if group.field == "time"}
    for field in numbers.keys() & ON_THE_CLOCK:
        of_field = [group for group in groups if group.field == field]
        related = [group for group in groups if group.field in (*JOB_TIMES, field)]
        if all(group.cells == WHOLE_COLUMN for group in related):
            continue  # Only headers name units, so no cell differs from its neighbours.
        if not of_field and len(units_of_times) == 1:
            continue  # The whole column is plain, and takes the one unit that the times have.
        is_bare: NDArray[np.bool_] = abs(numbers[field].values) > 0  # 0 is the same in any unit.
        for group in of_field:
            is_bare[group.cells] = False
        is_bare[[sheet.index(number) for number in sheet.labels]] = False  # rows such as "Total"
        if is_bare.any():
            raise InputError(
                f"{sheet.place(field, int(is_bare.argmax()))}: this time has no unit, but others "
                "have one; add it to the cell, or to the header, as in "
                f"'{sheet.columns[field].header} (h)'"
            )


def _unit_column(sheet: Sheet, log: Log) -> dict[str, list[int]]:
    """Return the rows of each unit of time, if a column gives them."""
    if "unit" not in sheet.cells:
        return {}
    by_word: dict[str, list[int]] = {}
    for index, cell in enumerate(sheet.cells["unit"]):
        if not is_empty(cell):
            by_word.setdefault(str(cell).strip(" ."), []).append(index)
    header = sheet.columns["unit"].header
    unknown = [word for word in by_word if time_unit(word) is None]
    # Beside "kg", "m" is metres.
    is_time = any(time_unit(word) and (len(word) > 1 or word == "h") for word in by_word)
    if unknown and is_time:
        raise InputError(
            f"{sheet.place('unit', by_word[unknown[0]][0])}: {unknown[0]!r} is no unit of time; "
            f"correct it, or pass {mapping(header, IGNORE)} if all times have the same unit"
        )
    is_of_pieces = "quantity" in sheet.cells and not is_time
    if unknown or is_of_pieces or not by_word or sheet.columns[sheet.main].unit.time:
        log.note(f"column {header!r} is not used, since it does not give the times' units")
        log.relabel("unit", "not used")
        return {}
    by_unit: dict[str, list[int]] = {}
    for word, rows in by_word.items():
        by_unit.setdefault(time_unit(word) or word, []).extend(rows)
    return by_unit


def _check_brackets(columns: Mapping[str, Column]) -> None:
    """Refuse two times whose headers name different units, of which one is unknown."""
    pair = [columns[f] for f in JOB_TIMES if f in columns and not columns[f].unit.whole]
    brackets = [parts(column.header)[1] for column in pair]
    is_kind = any(meaning(f"{text} time") for text in brackets if text)  # "Time (crash)"
    is_known = is_kind or all(column.unit.time for column in pair)
    if not is_known and len({key(text)[:1] for text in brackets if text}) > 1:
        headers = quoted(column.header for column in pair)
        raise InputError(f"columns {headers} name different units; convert one to the other")


def _check_money(sheet: Sheet, numbers: Mapping[str, Numbers], log: Log) -> None:
    signs: dict[str, str] = {}  # each sign, and where it first stands
    for field, column in numbers.items():
        header = sheet.columns[field]
        found = [(header.unit.money, f"column {header.header!r}")]
        found += [(unit.money, sheet.place(field, at[0])) for unit, at in column.units.items()]
        for sign, place in found if field.endswith("_cost") else ():
            if sign is not None:
                log.units[field] = sign.upper()
                signs.setdefault(sign, place)
    for sign, place in signs.items():
        for other, other_place in signs.items():
            if not currencies(sign) & currencies(other):
                raise InputError(
                    f"the currencies differ: {place} is in {sign.upper()}, and {other_place} in "
                    f"{other.upper()}; convert all prices to one currency"
                )
