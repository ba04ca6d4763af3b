"""Find one of a plant's tables among rows of cells. Their layouts are fixed."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import quoted
from duewindow._files.options import Options
from duewindow._files.sheets.headers import Column
from duewindow._files.sheets.layout import HEADER_ROWS, MAX_COLUMNS, header_text
from duewindow._files.sheets.sheet import Cells, Row, Sheet, is_blank, is_rule
from duewindow._files.words.cells import is_dash, is_empty
from duewindow._files.words.labels import is_remark, is_sure_summary
from duewindow._files.words.matching import key
from duewindow._files.words.meanings import meaning, parts
from duewindow._files.words.orders import pace
from duewindow._files.words.plant import field_of, rank_in_table
from duewindow._files.words.units import Unit, is_unit_word, parse_unit, time_unit, tokens
from duewindow._model.values import spelling

# The fields that each kind of table needs, and how an error describes them.
NEEDS = {
    "machines": ({"machine"}, "a column 'machine'"),
    "rates": (
        {"machine", "time"},
        "the columns 'family' or 'job', 'machine', and one such as 'Time (h)', 'Minutes per piece' "
        "or 'Pieces per hour'",
    ),
    "setups": (
        {"to", "time"},
        "the columns 'from', 'to' and 'time', or a square matrix with the same families along its "
        "top and its side",
    ),
    "stops": ({"release", "deadline"}, "the columns 'from' and 'to'"),
}
FAMILY_COLUMNS = (("setups", "to"), ("rates", "family"))  # Their headers say what a family is.
REMARK_WORDS = 3  # A machine's name seldom has so many.
_UNIT_IN_TITLE = re.compile(r"(?:\bin\s+|[(\[])([^\W\d]+)(?=\s*(?:[)\].,:]|$))", re.IGNORECASE)


class TableError(InputError):
    """A plant's table cannot be understood. If it is a sheet, the plan can do without it."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


class MismatchError(InputError):
    """A plant's table is understood, but does not fit the jobs or the other tables."""


class Table(NamedTuple):
    """One of a plant's tables, still as written."""

    kind: str
    name: str  # its file or sheet, for messages
    sheet: Sheet
    spare: Sequence[str] = ()  # the headers of filled columns that name no field
    is_sheet: bool = False  # whether it was found in the jobs' workbook, and not asked for
    remarks: Sequence[int] = ()  # the numbers of the rows that are left out, such as a total

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Name this table in any error about its cells."""
        try:
            yield
        except InputError as error:
            raise TableError(self.kind, f"{self.name}: {error}") from None

    def mismatch(self, cause: str) -> InputError:
        """Word an error about how this table fits the others."""
        way_out = f"; to do without the sheet, pass --{self.kind} none" if self.is_sheet else ""
        return MismatchError(f"{self.name}: {cause}{way_out}")


Tables = Mapping[str, Table]  # by kind
NO_TABLES: Tables = MappingProxyType({})


def beside(options: Options, tables: Tables) -> Options:
    """Tell the reader of the jobs which tables stand beside them."""
    lateness = options.lateness
    if "machines" in tables and "hours" in tables["machines"].sheet.cells:
        if lateness == "working":
            raise tables["machines"].mismatch(
                "machines with hours of their own share no working time, so lateness counts in "
                "clock time; drop --lateness working"
            )
        lateness = "clock"
    by_piece = "rates" in tables and pace(tables["rates"].sheet.columns["time"].header) is not None
    columns = [tables[kind].sheet.columns.get(f) for kind, f in FAMILY_COLUMNS if kind in tables]
    ranks = (rank_in_table(column.header) for column in columns if column)
    return options._replace(
        beside=frozenset(tables),
        family_rank=next((rank for rank in ranks if rank is not None), None),
        rates_by_piece=by_piece,
        lateness=lateness,
    )


def find_table(kind: str, name: str, rows: Sequence[Row]) -> Table:
    """Gather the table under the first row that has the headers that it needs."""
    needed, described = NEEDS[kind]
    for top, row in enumerate(rows[:HEADER_ROWS]):
        headers = [header_text(cell) for cell in row[:MAX_COLUMNS]]
        found = [(i, named) for i, header in enumerate(headers) if (named := _named(kind, header))]
        fields = {field for _, (field, _) in found}
        is_title = len(list(filter(None, headers))) == 1 and _has_header(kind, rows[top + 1 :])
        if needed <= fields and (kind != "rates" or fields & {"family", "job"}) and not is_title:
            body, remarks = _without_remarks(kind, rows, top)
            sheet, spare = _long_table(kind, _columns(found, headers), rows[top], body)
            return Table(kind, name, _with_unit_of_title(sheet, rows[:top]), spare, remarks=remarks)
        if kind == "setups" and (matrix := _matrix(rows, top)):
            return Table(kind, name, _with_unit_of_title(matrix, rows[:top]))
    first = next((row for row in rows if not is_blank(row)), None)
    seen = "is empty" if first is None else f"begins {quoted(map(header_text, first), 6)}"
    raise InputError(f"a table of {kind} needs {described}, but this one {seen}")


def one_setup(time: Any) -> Table:
    """Wrap the one time that holds for any change of family."""
    columns = {"time": Column(0, "time", Unit())}
    return Table("setups", "--setups", Sheet(columns, {"time": [time]}, np.ones(1, np.int64)))


def _has_header(kind: str, rows: Sequence[Row]) -> bool:
    """Tell whether the next filled row has several headers, so that a lone word is its title."""
    row = next((row for row in rows if not is_blank(row)), ())
    return sum(_named(kind, header_text(cell)) is not None for cell in row[:MAX_COLUMNS]) > 1


def _named(kind: str, header: str) -> tuple[str, str] | None:
    """Return the field that a header names, and the text of its unit."""
    if kind == "rates" and (stated := pace(header)):
        return "time", stated.unit or ""
    if kind == "rates" and (known := meaning(header)) and known.field == "time":
        return "time", parts(header)[1] or known.unit.time or ""
    return field_of(kind, header)


def _columns(found: list[tuple[int, tuple[str, str]]], headers: list[str]) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for position, (field, unit) in found:
        header = headers[position]
        if field in columns:
            raise InputError(
                f"columns {columns[field].header!r} and {header!r} mean the same; rename one"
            )
        columns[field] = Column(position, header, _unit(field, header, unit))
    return columns


def _unit(field: str, header: str, text: str) -> Unit:
    """Return a header's unit. Any other word there might change what the numbers mean."""
    unit = parse_unit(text)
    if field == "speed" and "%" in header:  # as in "Speed %"
        unit = unit._replace(whole=100.0)
    is_plain = (unit.clock and ":" in text) or all(map(is_unit_word, tokens(text)))
    allowed = {
        "speed": Unit(whole=unit.whole),
        "setup_cost": Unit(money=unit.money),
        **dict.fromkeys(("time", "release", "deadline"), Unit(unit.time, clock=unit.clock)),
    }
    if field in allowed and (unit != allowed[field] or not is_plain):
        raise InputError(f"{text!r} in the header {header!r} is not understood")
    return unit if field in allowed else Unit()


def _body(rows: Sequence[Row], top: int) -> dict[int, Row]:
    """Return the filled rows under a header, by their numbers."""
    under = enumerate(rows[top + 1 :], top + 2)
    return {number: row for number, row in under if not (is_blank(row) or is_rule(row))}


def _without_remarks(kind: str, rows: Sequence[Row], top: int) -> tuple[dict[int, Row], list[int]]:
    """Return the body of a table, and the numbers of the rows that are totals or remarks.

    A remark is one cell, such as "Updated by Anna", that stands under the last gap in the table.
    """
    body, remarks = _body(rows, top), []
    filled = {n: [str(cell) for cell in row if not is_empty(cell)] for n, row in body.items()}
    last_gap = max(
        (number for number in list(body)[1:] if number - 1 not in body), default=math.inf
    )
    for number, (first, *others) in filled.items():
        is_footer = number >= last_gap and len(first.split()) >= REMARK_WORDS
        is_text = not others and (is_footer or is_remark(first) or not key(first))
        if is_text or (kind == "machines" and is_sure_summary(first.strip())):
            remarks.append(number)
    return {number: row for number, row in body.items() if number not in remarks}, remarks


def _with_unit_of_title(sheet: Sheet, above: Sequence[Row]) -> Sheet:
    """Give times that name no unit that of a title such as "Changeovers in minutes"."""
    title = " ".join(str(cell) for row in above for cell in row if not is_empty(cell))
    units = {time_unit(word) for word in _UNIT_IN_TITLE.findall(title)} - {None}
    column = sheet.columns.get("time")
    if len(units) == 1 and column and not column.unit.time and not pace(column.header):
        sheet.columns["time"] = column._replace(unit=Unit(units.pop()))
    return sheet


def _cell(row: Row, position: int) -> Any:
    return row[position] if position < len(row) else ""


def _long_table(
    kind: str, columns: dict[str, Column], header: Row, body: dict[int, Row]
) -> tuple[Sheet, list[str]]:
    """Gather a column for each field, and list the spare headers. Empty columns are dropped."""
    for number, row in body.items():
        if not is_blank(row[len(header) :]):
            raise InputError(
                f"row {number} has {len(row)} cells, but the header has {len(header)}; "
                "put quotes around any cell that holds the separator"
            )
    by_position = [[_cell(row, i) for row in body.values()] for i in range(len(header))]
    is_filled = [not all(is_empty(c) or is_dash(c) for c in cells) for cells in by_position]
    needed = {*NEEDS[kind][0], *(["job", "family"] if kind == "rates" else [])}
    used = {f: c for f, c in columns.items() if f in needed or is_filled[c.position]}
    cells: dict[str, Cells] = {f: by_position[column.position] for f, column in used.items()}
    taken = {column.position for column in columns.values()}
    spare = [header_text(h) for i, h in enumerate(header) if i not in taken and is_filled[i]]
    return Sheet(used, cells, np.array(list(body), np.int64)), spare


def _matrix(rows: Sequence[Row], top: int) -> Sheet | None:
    """Restate a square matrix of setups as a row for each pair. Its corner may name the unit."""
    labels = {i: header_text(cell) for i, cell in enumerate(rows[top]) if not is_empty(cell)}
    if len(labels) < 2 or not (body := _body(rows, top)):
        return None
    side = min(next(i for i, c in enumerate(row) if not is_empty(c)) for row in body.values())
    corner = labels.pop(side, "")
    olds = [header_text(_cell(row, side)) for row in body.values()]
    along, down = set(map(spelling, labels.values())), set(map(spelling, olds))
    if not along & down:
        return None
    if odd := [name for name in [*labels.values(), *olds] if spelling(name) not in along & down]:
        raise InputError(
            f"a matrix needs the same families along its top and its side, but only "
            f"one of them has {quoted(odd)}"
        )
    if tokens(corner)[:1] == ["to"]:
        raise InputError(f"a matrix goes from its row to its column, but its corner is {corner!r}")
    text, bracket = parts(corner)
    units = " ".join(word for word in tokens(text) if is_unit_word(word) and word != "/")
    time = Column(side + 1, corner or "time", _unit("time", corner, bracket or units))
    pairs = [
        (number, old, new, _cell(row, position))
        for (number, row), old in zip(body.items(), olds, strict=True)
        for position, new in labels.items()
    ]
    pairs = [pair for pair in pairs if not (is_empty(pair[-1]) or is_dash(pair[-1]))]
    for number, row in body.items():
        if any(not is_empty(c) for i, c in enumerate(row) if i != side and i not in labels):
            raise InputError(f"row {number} has a cell under no family")
    columns = {"from": Column(side, "side", Unit()), "to": Column(side, "top", Unit())}
    cells: dict[str, Cells] = {
        field: [pair[k] for pair in pairs] for k, field in enumerate(("from", "to", "time"), 1)
    }
    return Sheet(columns | {"time": time}, cells, np.array([pair[0] for pair in pairs], np.int64))
