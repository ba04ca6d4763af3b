"""Find the sheet of jobs in an .xlsx, .xls or .ods workbook."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from duewindow._errors import InputError
from duewindow._files.formats import ods
from duewindow._files.formats.grid import Grid, Range, Shown
from duewindow._files.formats.source import MAX_BYTES
from duewindow._files.formats.xlsx import WORKBOOK, SheetXml
from duewindow._files.log import Log, NoJobsError, numbered
from duewindow._files.options import Options
from duewindow._files.pipeline.stages import JobTable, jobs_from
from duewindow._files.sheets.headers import EXTRA
from duewindow._files.sheets.layout import read_rows
from duewindow._files.sheets.sheet import Sheet, holds_text, is_blank
from duewindow._files.words.cells import is_empty, is_number
from duewindow._files.words.units import Unit

_ODS = "content.xml"
_LOCKED = "EncryptedPackage".encode("utf-16-le")


def read_workbook(data: bytes, options: Options, log: Log) -> JobTable:
    """Read the named sheet, or the first visible one that holds jobs."""
    with _readable(data):
        archive = _unpacked(data)
        if archive and _ODS in archive.namelist():
            ods.check_size(archive.read(_ODS))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    titles = [sheet.name for sheet in sheets]
    visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible] or titles
    others = f" (choose among the sheets {titles} with --sheet)" if len(titles) > 1 else ""
    failures: list[str] = []
    options = options._replace(has_rivals=options.sheet is None and len(visible) > 1)
    for title in visible if options.sheet is None else [_named(options.sheet, titles)]:
        attempt = Log(source=[f"sheet {title!r}"])
        if options.has_rivals:
            attempt.note(f"read sheet {title!r}, the first that holds jobs{others}")
        try:
            with _readable(data):
                grid = _grid(book, archive, title)
            found = _jobs_in(grid, options, attempt)
        except InputError as error:
            # On a cover, "Duration, 19" can pass for a header.
            is_cover = len(visible) > 1 and any(is_number(h) for h, _ in attempt.columns)
            if isinstance(error, NoJobsError) or is_cover:
                failures.append(f"sheet {title!r}: {error}")
                continue
            log.extend(attempt)
            raise InputError(f"sheet {title!r}: {error}{others}") from None
        log.extend(attempt)
        return found
    # A sheet that only lacks a column says more than a cover does.
    failure = max(failures, key=lambda text: "no column for" in text, default="there is no sheet")
    raise InputError(failure + others)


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


def _jobs_in(grid: Grid, options: Options, log: Log) -> JobTable:
    sheet = read_rows(grid.rows, options, log, ragged=True)
    sheet.point_is_usual = False
    if sheet.unit != "row":
        _take_shown_units(sheet, _turned(grid))
        return jobs_from(sheet, options, log)
    grid.rows.clear()
    _spread_merged(sheet, grid.merged, log)
    _take_shown_units(sheet, grid.shown)
    found = jobs_from(sheet, options, log)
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
