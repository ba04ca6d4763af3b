"""Find the sheet of jobs, and those of its plant, in an .xlsx, .xls or .ods workbook."""

import io
import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from duewindow._errors import InputError
from duewindow._files.formats import ods
from duewindow._files.formats.grid import Grid, Range, Shown
from duewindow._files.formats.source import MAX_BYTES
from duewindow._files.formats.xlsx import WORKBOOK, SheetXml, sheet_part
from duewindow._files.log import Ignored, Log, NoJobsError, numbered, quoted
from duewindow._files.options import Options
from duewindow._files.pipeline.stages import JobTable, jobs_from
from duewindow._files.sheets.headers import EXTRA, recognised
from duewindow._files.sheets.layout import HEADER_ROWS, find_header, has_times_under, read_rows
from duewindow._files.sheets.plant_tables import (
    MismatchError,
    Table,
    TableError,
    Tables,
    beside,
    find_table,
)
from duewindow._files.sheets.sheet import SERIAL_EPOCH, Sheet, holds_text, is_blank
from duewindow._files.words.cells import is_empty, is_number
from duewindow._files.words.dates import is_calendar
from duewindow._files.words.plant import kind_of_sheet
from duewindow._files.words.units import Unit

SMALL_SHEET = 1 << 20  # bytes of XML. A larger sheet holds a table, and is not opened to see that.
EPOCH_1904 = np.datetime64("1904-01-01")
_XLSX_1904 = re.compile(rb"""date1904=["'](?:1|true)""")
_ODS_EPOCH = re.compile(rb"""null-date\s[^>]*date-value=["'](\d{4}-\d\d-\d\d)""")
_XLS_1904 = b"\x22\0\2\0\1\0\x0e\0\2\0"  # The record Date1904, set, before CalcPrecision.
_ODS = "content.xml"
_LOCKED = "EncryptedPackage".encode("utf-16-le")


class Book(NamedTuple):
    """An open workbook."""

    data: bytes
    sheets: CalamineWorkbook
    archive: zipfile.ZipFile | None
    epoch: np.datetime64
    titles: list[str]
    visible: list[str]

    def grid(self, title: str) -> Grid:
        with _readable(self.data):
            return _grid(self.sheets, self.archive, title)


def read_workbook(data: bytes, options: Options, tables: Tables, log: Log) -> JobTable:
    """Read the jobs, with the plant's sheets that no flag replaces.

    A sheet that cannot be understood is left out with a caveat, and the jobs are read again.
    """
    book = _open(data)
    sheets, faults = _plant_sheets(book, options)
    no_jobs = {title for title, table in sheets.items() if not _may_be_jobs(table)}
    replaced = [title for title, table in sheets.items() if options.replaces(table.kind)]
    used: dict[str, str] = {}  # by kind, the title of the first such sheet
    for title in [] if options.unread("machines") else sheets:
        if title not in replaced:
            used.setdefault(sheets[title].kind, title)
    while True:
        attempt = Log()
        every = {kind: sheets[title] for kind, title in used.items()} | {**tables}
        try:
            taken = no_jobs | {*used.values()}
            found, title = _find_jobs(book, beside(options, every), every, taken, attempt)
            break
        except InputError as error:
            if isinstance(error, TableError) and error.kind in used:
                faults[used.pop(error.kind)] = str(error)
            elif isinstance(error, NoJobsError) and {*used.values()} - no_jobs:
                del used["machines"]  # That sheet may hold the jobs.
            else:
                log.notes += [f"{fault}; so that sheet is not used" for fault in faults.values()]
                log.extend(attempt)
                # Jobs may leave their times to the rates, and then lack them only for this reason.
                for other in [other for other in faults if kind_of_sheet(other) == "rates"]:
                    raise InputError(f"{faults[other]}; and without that sheet, {error}") from None
                raise
    log.extend(attempt)
    for other in [other for other in replaced if other != title]:
        log.note(f"sheet {other!r} is not used: --{sheets[other].kind} overrides it")
    left_out = [t for t in faults if options.replaces(kind_of_sheet(t) or "")]
    settled = {title, *used.values(), *replaced, *left_out}
    others = [other for other in book.visible if other not in settled]
    if unread := [t for t in others if _may_matter(book.sheets, book.archive, t, options)]:
        why = f"Only sheet {title!r} is read, and not {quoted(unread)}"
        if used:
            why = f"These are not read: {quoted(unread)}"
        causes = [faults[other] for other in unread if other in faults]
        note = "; ".join([f"plans ignore the file's other sheets: {quoted(unread)}", *causes])
        log.ignore(Ignored("other sheets", "", "; ".join([why, *causes])), note)
    return found


def read_plant_table(data: bytes, kind: str, name: str) -> Table:
    """Read a table from a workbook of its own: the sheet with its name, or else the first."""
    book = _open(data)
    titles = [title for title in book.visible if kind_of_sheet(title) == kind] or book.visible
    if not titles:
        raise InputError("there is no sheet")
    return _table_in(book, kind, titles[0], name)


def _open(data: bytes) -> Book:
    with _readable(data):
        archive = _unpacked(data)
        if archive and _ODS in archive.namelist():
            ods.check_size(archive.read(_ODS))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        epoch = _epoch(data, archive)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    titles = [sheet.name for sheet in sheets]
    visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible] or titles
    return Book(data, book, archive, epoch, titles, visible)


def _plant_sheets(book: Book, options: Options) -> tuple[dict[str, Table], dict[str, str]]:
    """Return by title the sheets that are named and laid out as a plant's, and others' faults."""
    chosen = None if options.sheet is None else _named(options.sheet, book.titles)
    sheets, faults = {}, {}
    for title in book.visible if len(book.visible) > 1 else ():
        if title != chosen and (kind := kind_of_sheet(title)):
            name = f"sheet {title!r}"
            try:
                sheets[title] = _table_in(book, kind, title, name)._replace(is_sheet=True)
            except InputError as error:
                faults[title] = f"{name}: {error}"
    return sheets, faults


def _may_be_jobs(table: Table) -> bool:
    """Tell whether a sheet such as "Lines" has times too, as the lines of an order have."""
    hours = table.sheet.cells.get("hours", ())
    has_times = "time" in recognised(table.spare, None) or any(map(is_number, hours))
    return table.kind == "machines" and has_times


def _table_in(book: Book, kind: str, title: str, name: str) -> Table:
    grid = book.grid(title)
    table = find_table(kind, name, grid.rows)
    table.sheet.point_is_usual, table.sheet.epoch = False, book.epoch
    _spread_merged(table.sheet, grid.merged, Log())
    _take_shown_units(table.sheet, grid.shown)
    return table


def _find_jobs(
    book: Book, options: Options, tables: Tables, taken: Collection[str], log: Log
) -> tuple[JobTable, str]:
    """Read the named sheet, or the first visible one that holds jobs, and return its title too.

    ``taken`` has the titles of the plant's sheets.
    """
    titles, visible = book.titles, [t for t in book.visible if t not in taken]
    has_others = len(titles) - len(taken) > 1
    others = f" (choose among the sheets {titles} with --sheet)" if has_others else ""
    failures: list[str] = []
    options = options._replace(has_rivals=options.sheet is None and len(visible) > 1)
    for title in visible if options.sheet is None else [_named(options.sheet, titles)]:
        attempt = Log(source=[f"sheet {title!r}"])
        if options.has_rivals:
            attempt.note(f"read sheet {title!r}, the first that holds jobs{others}")
        try:
            found = _jobs_in(book.grid(title), book.epoch, options, tables, attempt)
        except TableError:
            raise
        except InputError as error:
            # On a cover, "Duration, 19" can pass for a header.
            is_cover = len(visible) > 1 and any(is_number(h) for h, _ in attempt.columns)
            if isinstance(error, NoJobsError) or is_cover:
                failures.append(f"sheet {title!r}: {error}")
                continue
            log.extend(attempt)
            place = "" if isinstance(error, MismatchError) else f"sheet {title!r}: "
            raise InputError(f"{place}{error}{others}") from None
        log.extend(attempt)
        return found, title
    # A sheet that only lacks a column says more than a cover does.
    failure = max(failures, key=lambda text: "no column for" in text, default="there is no sheet")
    raise NoJobsError(failure + others)


def _epoch(data: bytes, archive: zipfile.ZipFile | None) -> np.datetime64:
    """Return the day that the workbook numbers 0. Older ones from a Mac count from 1904."""
    if archive is None:
        return EPOCH_1904 if _XLS_1904 in data else SERIAL_EPOCH
    if WORKBOOK in archive.namelist() and _XLSX_1904.search(archive.read(WORKBOOK)):
        return EPOCH_1904
    if _ODS in archive.namelist() and (found := _ODS_EPOCH.search(archive.read(_ODS))):
        return np.datetime64(found[1].decode())
    return SERIAL_EPOCH


def _may_matter(
    book: CalamineWorkbook, archive: zipfile.ZipFile | None, title: str, options: Options
) -> bool:
    """Tell whether an unread sheet holds a table, such as changeovers, and not just some text.

    Another table of jobs does not count once ``--sheet`` has chosen among them.
    """
    try:
        with _readable(b""):
            if archive and WORKBOOK in archive.namelist():
                size = archive.getinfo(sheet_part(archive, title)).file_size
                if size > SMALL_SHEET:
                    return True
            rows = [row for row in _grid(book, archive, title).rows if not is_blank(row)]
    except InputError:
        return True  # What cannot be read may hold anything.
    rows = rows[:HEADER_ROWS]
    if options.sheet and rows and has_times_under(rows, find_header(rows, options)[1], options):
        return False
    has_values = any(is_number(cell) or is_calendar([cell]) for row in rows for cell in row)
    wide_rows = [row for row in rows if sum(not is_empty(cell) for cell in row) > 1]
    return (has_values and len(rows) > 1) or len(wide_rows) > 1


def _named(name: str, titles: list[str]) -> str:
    for title in titles:
        if title.casefold() == str(name).casefold():
            return title
    raise InputError(f"there is no sheet {name!r}; the sheets are {titles}")


@contextmanager
def _readable(data: bytes) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # Damage can show in zip or XML, or as a panic in Rust.
        if isinstance(error, PasswordError) or _LOCKED in data:
            raise InputError("the workbook is locked; save a copy with no password") from None
        raise InputError(f"this is not a readable .xlsx, .xls or .ods workbook ({error})") from None


def _unpacked(data: bytes) -> zipfile.ZipFile | None:
    """Open the archive that every workbook but an .xls is."""
    if not data.startswith(b"PK"):
        return None
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
        raise InputError(f"the workbook unpacks to over the limit of {MAX_BYTES >> 30} GiB")
    return archive


def _grid(book: CalamineWorkbook, archive: zipfile.ZipFile | None, title: str) -> Grid:
    xml = SheetXml(archive, title) if archive and WORKBOOK in archive.namelist() else None
    if xml:
        xml.check_size()
        if protected := xml.with_literal_names():
            book = CalamineWorkbook.from_filelike(io.BytesIO(protected))
    sheet = book.get_sheet_by_name(title)
    rows = sheet.to_python(skip_empty_area=False)
    if xml:
        xml.correct(rows)
    elif archive and _ODS in archive.namelist():
        return ods.ods_grid(rows, archive.read(_ODS), title)
    hidden, shown = (xml.hidden_rows(), xml.shown_units()) if xml else ([], {})
    return Grid(rows, sheet.merged_cell_ranges or [], hidden, shown)


def _jobs_in(
    grid: Grid, epoch: np.datetime64, options: Options, tables: Tables, log: Log
) -> JobTable:
    sheet = read_rows(grid.rows, options, log, ragged=True)
    sheet.point_is_usual = False
    sheet.epoch = epoch
    if sheet.unit != "row":
        _take_shown_units(sheet, _turned(grid))
        return jobs_from(sheet, options, log, tables)
    grid.rows.clear()
    _spread_merged(sheet, grid.merged, log)
    _take_shown_units(sheet, grid.shown)
    found = jobs_from(sheet, options, log, tables)
    if grid.hidden and (hidden := sorted({*grid.hidden} & {*found.rows.tolist()})):
        log.note(
            f"read as jobs, though hidden or filtered out: {numbered('row', hidden)}; to leave "
            "them out, copy the visible rows to another sheet"
        )
    return found


def _turned(grid: Grid) -> Shown:
    """Restate the shown units for jobs that run across, where blank rows do not count."""
    filled = (number for number, row in enumerate(grid.rows, 1) if not is_blank(row))
    positions = {number: position for position, number in enumerate(filled)}
    turned: Shown = {}
    for (column, unit), rows in grid.shown.items():
        for number in positions.keys() & rows:
            turned.setdefault((positions[number], unit), []).append(column + 1)
    return turned


def _take_shown_units(sheet: Sheet, shown: Shown) -> None:
    """Give a column the unit that its cells show, where its header names none."""
    for field, column in sheet.columns.items():
        units = [
            unit
            for (position, unit), rows in shown.items()
            if position == column.position and np.isin(rows, sheet.rows).any()
        ]
        if len(units) > 1 and not holds_text(field):
            raise InputError(
                f"the cells of column {column.header!r} are formatted with different units or "
                "currencies; convert them to one, and give them one format"
            )
        for unit in units:
            # A cell shown as 25% holds 0.25, whatever its header says.
            parts = (own or seen for own, seen in zip(column.unit, unit, strict=True))
            merged = Unit._make(parts)._replace(whole=unit.whole or column.unit.whole)
            sheet.columns[field] = column._replace(unit=merged)


def _spread_merged(sheet: Sheet, merged: list[Range], log: Log) -> None:
    """Give each row its share of a cell that is merged down over several."""
    fields = {column.position: field for field, column in sheet.columns.items()}
    filled: list[tuple[str, int, int]] = []
    read = [cells for field, cells in sheet.cells.items() if not field.startswith(EXTRA)]
    for (top, left), (bottom, _) in merged:
        first = sheet.index(top + 1)
        if left in fields and first < sheet.rows.size and sheet.rows[first] == top + 1:
            for index in range(first + 1, sheet.index(bottom + 2)):
                # A row with nothing of its own is the lower part of one job.
                if not all(is_empty(column[index]) for column in read):
                    filled.append((fields[left], first, index))
    for field, first, index in filled:
        sheet.cells[field][index] = sheet.cells[field][first]
        if field == sheet.main and int(sheet.rows[first]) not in sheet.wordy:
            sheet.wordy.pop(int(sheet.rows[index]), None)
    if filled:
        rows = sheet.places({index for _, _, index in filled})
        log.note(f"a merged cell gives its value to every row that it spans: {rows}")
