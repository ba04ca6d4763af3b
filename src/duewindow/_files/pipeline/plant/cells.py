"""Read the cells of a plant's tables, in the unit and on the calendar of the jobs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Ignored, Log, Understood, numbered, quoted
from duewindow._files.options import Options
from duewindow._files.pipeline.date_columns import read_dates_on
from duewindow._files.pipeline.dates import date_fault, is_dated
from duewindow._files.pipeline.measures import in_unit
from duewindow._files.pipeline.names import read_texts
from duewindow._files.pipeline.numbers import Numbers, parse_numbers
from duewindow._files.sheets.plant_tables import Table
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.cells import is_dash
from duewindow._files.words.dates import DATE_FIELDS
from duewindow._files.words.meanings import header_key
from duewindow._files.words.orders import pace
from duewindow._files.words.plant import REMARKS, listed_names, means_any
from duewindow._files.words.units import currencies
from duewindow._model.calendar import ONE_DAY, Calendar, Moments, date_text
from duewindow._model.values import spelling
from duewindow._types import Floats

NUMERIC = ("time", "speed", "setup_cost", "release", "deadline")
# What the manual calls the fields that have other names here.
SHOWN_AS = {
    "machines": {"release": "ready"},
    "setups": {"setup_cost": "cost"},
    "stops": {"release": "from", "deadline": "to"},
}


class Context(NamedTuple):
    """What the table of jobs has settled."""

    unit: str | None  # of time
    calendar: Calendar | None
    options: Options
    log: Log


class Read(NamedTuple):
    """A table's cells by field. An empty cell is ``""`` or NaN."""

    table: Table
    texts: dict[str, Sequence[str]]
    numbers: dict[str, Floats]

    @property
    def size(self) -> int:
        return self.table.sheet.rows.size

    def text(self, field: str) -> Sequence[str]:
        return self.texts.get(field, [""] * self.size)

    def number(self, field: str, default: float) -> Floats:
        values = self.numbers.get(field, np.full(self.size, default))
        return np.where(np.isnan(values), default, values)

    def require(self, *fields: str) -> None:
        """Refuse an empty cell in some columns."""
        for field in fields:
            if field in self.numbers:
                self.refuse(field, np.isnan(self.numbers[field]), "the value is missing")
            else:
                self.refuse(field, [not text for text in self.text(field)], "the name is missing")

    def refuse(self, field: str, is_bad: Any, cause: str) -> None:
        """Refuse the first marked cell of a column."""
        if np.any(is_bad):
            with self.table.reading():
                place = self.table.sheet.place(field, int(np.argmax(is_bad)))
                raise InputError(f"{place}: {cause}")


class Names:
    """Names that match whatever their case and spaces. Each keeps its first spelling."""

    def __init__(self, names: Iterable[str]) -> None:
        self._first: dict[str, str] = {}
        for name in filter(None, dict.fromkeys(names)):
            self._first.setdefault(spelling(name), name)

    def all(self) -> list[str]:
        return list(self._first.values())

    def find(self, name: str) -> str | None:
        return self._first.get(spelling(name))

    def listed_in(self, cell: str) -> list[str]:
        """Return the names in a cell, which need not be among these. "All" means all of these."""
        if self.find(cell):
            return [cell]
        return self.all() if means_any(cell) else listed_names(cell, self._first)

    def unknown(self, names: Iterable[str]) -> list[str]:
        """Return those of some names that are not among these."""
        return [name for name in Names(names).all() if self.find(name) is None]


def read_cells(table: Table, context: Context) -> Read:
    """Read every column of a table, and record for ``check`` how it was understood."""
    sheet, log = table.sheet, Log(date_order=context.log.date_order)
    with table.reading():
        texts: dict[str, Sequence[str]] = {
            field: [text.strip() for text in read_texts(sheet, field)]
            for field in sheet.cells
            if field not in NUMERIC
        }
        if table.kind == "machines":
            for field in texts.keys() - {"machine"}:
                texts[field] = ["" if is_dash(text) else text for text in texts[field]]
        numeric = replace(sheet, cells={f: c for f, c in sheet.cells.items() if f in NUMERIC})
        numbers = _numbers(numeric, context._replace(log=log), context.log.units)
    read = Read(table, texts, numbers)
    for field, values in numbers.items():
        read.refuse(field, np.isinf(values), "it must be finite")
        if field not in DATE_FIELDS:
            read.refuse(field, values < 0, "it must not be negative")
    _report(read, log.notes, context.log)
    return read


def _numbers(sheet: Sheet, context: Context, units: Mapping[str, str]) -> dict[str, Floats]:
    """Return the columns of numbers and dates. ``units`` are those of the jobs' columns."""
    unit, calendar, options, log = context
    dates = [field for field in DATE_FIELDS if field in sheet.cells and sheet.rows.size]
    sheet.dated = [field for field in dates if is_dated(sheet, field, options)]
    for field in dates:
        header = sheet.columns[field].header
        if why := date_fault(sheet, field):
            raise InputError(f"column {header!r} cannot be used: {why}")
        if field in sheet.dated and calendar is None:
            raise InputError(f"column {header!r} holds calendar dates, so the plan needs --start")
    numbers = {}
    for field, column in parse_numbers(sheet, options.decimal, log).items():
        if field == "setup_cost":
            _check_currency(sheet, column, units)
        if field == "time":
            column = _for_one_piece(sheet, column)
        if field == "speed":
            column = column._replace(values=column.values / (sheet.columns[field].unit.whole or 1))
        numbers[field] = in_unit(sheet, field, column, unit, options, log)
    if calendar is not None and dates:
        by_field = read_dates_on(calendar, sheet, numbers, options, log)
        if by_field.keys() >= {"release", "deadline"}:
            by_field["deadline"] = _ends_of_stops(sheet, by_field["release"], by_field["deadline"])
        for field, moments in by_field.items():
            numbers[field] = np.where(np.isnat(moments), np.nan, calendar.to_time(moments))
    return numbers


def _ends_of_stops(sheet: Sheet, begins: Moments, ends: Moments) -> Moments:
    """A stop from a midnight to the same midnight is a date cell twice, and means that day."""
    if (is_backward := ends < begins).any():
        row = int(is_backward.argmax())
        raise InputError(
            f"{sheet.place('deadline', row)}: the stop ends before it begins: it is from "
            f"{date_text(begins[row])} to {date_text(ends[row])}"
        )
    return np.where((ends == begins) & (ends == ends.astype("M8[D]")), ends + ONE_DAY, ends)


def _for_one_piece(sheet: Sheet, column: Numbers) -> Numbers:
    """Restate a speed, or a time for many pieces. A speed of 0 means that it may not run."""
    if (stated := pace(sheet.columns["time"].header)) is None:
        return column
    if not stated.is_speed:
        return column._replace(values=column.values / stated.pieces)
    for cells in column.units.values():
        raise InputError(f"{sheet.place('time', cells[0])}: write a speed as a plain number")
    if (is_endless := np.isinf(column.values)).any():
        raise InputError(f"{sheet.place('time', int(is_endless.argmax()))}: it must be finite")
    return column._replace(values=1 / np.where(column.values == 0, np.nan, column.values))


def _check_currency(sheet: Sheet, column: Numbers, units: Mapping[str, str]) -> None:
    signs = {sheet.columns["setup_cost"].unit.money, *(unit.money for unit in column.units)}
    signs |= {u.partition("per")[0].strip().lower() for f, u in units.items() if "_cost" in f}
    known = sorted(sign for sign in signs if sign)
    if known and not frozenset.intersection(*map(currencies, known)):
        raise InputError(
            f"the currencies of the setups and the jobs differ, {quoted(map(str.upper, known))}; "
            "convert all prices to one currency"
        )


def _report(read: Read, notes: list[str], log: Log) -> None:
    table = read.table
    log.notes += [f"{table.name}: {note}" for note in notes]
    if table.is_sheet:
        log.note(f"read the {table.kind} in {table.name}; --{table.kind} none leaves them out")
    if table.remarks:
        log.note(f"{table.name}: left out as totals or remarks: {numbered('row', table.remarks)}")
    if unread := [header for header in table.spare if header_key(header) not in REMARKS]:
        why = f"The columns {quoted(unread)} of {table.name} are not used"
        log.ignore(Ignored("", "", why), f"{table.name}: columns not used: {quoted(unread)}")
    names = SHOWN_AS.get(table.kind, {})
    headers = {field: column.header for field, column in table.sheet.columns.items()}
    if "time" in headers and pace(headers["time"]):
        names = names | {"time": "time per piece"}
    cells: dict[str, Any] = read.texts | read.numbers
    log.tables.append(
        Understood(
            f"{table.kind.title()}, from {table.name}",
            table.sheet.rows.tolist(),
            {names.get(field, field): (header, cells[field]) for field, header in headers.items()},
        )
    )
