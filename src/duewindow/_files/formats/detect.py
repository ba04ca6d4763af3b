"""Tell a file's format by its content, and hand it to the right reader."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from duewindow._errors import InputError
from duewindow._files.formats.delimited import read_delimited
from duewindow._files.formats.document import from_document, is_document, takes_array
from duewindow._files.formats.encodings import as_text, as_utf8
from duewindow._files.formats.frames import is_frame, read_frame
from duewindow._files.formats.json_text import looks_like_json, parse_with_arrays
from duewindow._files.formats.orlib import looks_like_orlib, read_orlib, read_wt, wt_instances
from duewindow._files.formats.parquet import read_parquet
from duewindow._files.formats.plant_files import read_plant_files
from duewindow._files.formats.records import read_records
from duewindow._files.formats.source import PARQUET, WORKBOOKS, Source, fetch, source_name
from duewindow._files.formats.wtsds import looks_like_wtsds, read_wtsds
from duewindow._files.log import Ignored, Log, reporting
from duewindow._files.options import Options
from duewindow._files.pipeline.calendar import calendar_from
from duewindow._files.pipeline.machines import note_job_shop
from duewindow._files.pipeline.stages import JobTable, jobs_from
from duewindow._files.sheets.plant_tables import Tables, beside
from duewindow._model.costs import JOB_PRICES
from duewindow._model.jobs import AnyJobs
from duewindow._model.machines import listed_machines
from duewindow._model.problem import Problem
from duewindow._model.result import Result

SAVE_AS = "open it in Excel or LibreOffice, and save it as .xlsx or CSV"
# What a file may be instead of a table, by how it begins.
FOREIGN = {
    rb"\s*(?:<\?xml[^>]*>\s*|<!--.*?-->\s*)*<(?:!doctype html|html|table|meta|head|body|div)": (
        f"this is a web page (HTML), whatever its name says; {SAVE_AS}"
    ),
    rb"mime-version:": f"this is a web page (HTML in one file), whatever its name says; {SAVE_AS}",
    rb"\s*<\?xml": f"this is XML, whatever its name says; {SAVE_AS}",
    rb"%PDF-": "this is a PDF; copy its table into a spreadsheet",
    rb"\x1f\x8b": "this file is compressed with gzip; unpack it first",
}


def read_any(source: Source, options: Options) -> tuple[JobTable | Problem, Log]:
    """Read a table of jobs, or a saved problem or result's problem, and tell how it was read."""
    with reporting() as log:
        tables = read_plant_files(options, log)
        with _named(source):
            options.check()
            return _content(source, beside(options, tables), tables, log), log


def jobs_from_table(table: Any, columns: Mapping[str, str] | None) -> AnyJobs:
    """Read the jobs in a data frame, for ``from_table``."""
    unwanted = dict.fromkeys(JOB_PRICES, "it holds prices, which go to Costs")
    (options := Options(columns=columns, unwanted=unwanted)).check()
    with reporting() as log:
        return jobs_from(read_frame(table, options, log), options, log).jobs


def read_saved(source: Source) -> Problem | Result:
    """Read a saved problem or result."""
    with reporting() as log, _named(source):
        data = fetch(source)
        is_binary = isinstance(data, bytes) and data.startswith((*WORKBOOKS, PARQUET))
        data = b"" if is_binary else as_utf8(data, None, log)
        if is_binary or re.match(rb"\W*position\W+job\W|This plan is", data):
            what = "a schedule or another table" if is_binary else "a schedule"
            raise InputError(
                f"this is {what}, and only a result saved as JSON holds the problem and the "
                "proof; solve again with -o plan.json"
            )
        content = parse_with_arrays(data, takes_array)
        del data
        return from_document(content)


def _content(source: Source, options: Options, tables: Tables, log: Log) -> JobTable | Problem:
    if is_frame(source) and options.dating != "never":
        _begin("a data frame", options, log, "sheet", "encoding", "delimiter", "header", "instance")
        return jobs_from(read_frame(source, options, log), options, log, tables)
    data = fetch(source)
    if isinstance(data, bytes) and data.startswith(WORKBOOKS):
        from duewindow._files.formats.workbook import read_workbook  # It loads calamine.

        _begin("a workbook", options, log, "encoding", "delimiter", "instance")
        return read_workbook(data, options, tables, log)
    if isinstance(data, bytes) and data.startswith(PARQUET + b"\x15"):
        _begin("Parquet", options, log, "sheet", "encoding", "delimiter", "header", "instance")
        return jobs_from(read_parquet(data, options, log), options, log, tables)
    if isinstance(data, bytes):
        _check_not_foreign(data)
    data = as_utf8(data, options.encoding, log)
    _check_not_foreign(data)
    if looks_like_json(data) or source_name(source).lower().endswith(".json"):
        return _from_json(data, options, tables, log)
    if looks_like_wtsds(data):
        _begin("a file of Cicirello's", options, log, "sheet", "delimiter", "header", "instance")
        return _from_wtsds(as_text(data), options, tables, log)
    if options.header is None and (instances := wt_instances(data)) is not None:
        _begin("an OR-Library file", options, log, "sheet", "delimiter")
        return jobs_from(read_wt(instances, options, log), options, log, tables)
    if options.header is None and looks_like_orlib(data):
        _begin("an OR-Library file", options, log, "sheet", "delimiter")
        return jobs_from(read_orlib(as_text(data), options, log), options, log, tables)
    _begin("a text file", options, log, "sheet", "instance")
    sheet = read_delimited(data, options, log)
    del data
    return jobs_from(sheet, options, log, tables)


def _from_wtsds(text: str, options: Options, tables: Tables, log: Log) -> JobTable:
    """Read such a file's setups too, unless a flag replaces them or the call cannot take them."""
    sheet, setups = read_wtsds(text, options, log)
    found = jobs_from(sheet, options, log, tables)
    if "setups" in options.plant:
        log.note("the file's setups are not used: --setups overrides them")
    elif why := options.unread("machines"):
        unread = Ignored("setups", "", f"Its setups are not read: {why}")
        log.ignore(unread, f"plans ignore the file's setups; {why}")
    else:
        return found._replace(setups=setups)
    return found


def _from_json(data: bytes, options: Options, tables: Tables, log: Log) -> JobTable | Problem:
    options.refuse("JSON", "sheet", "delimiter", "header", "instance")
    content = parse_with_arrays(data, takes_array)
    if is_document(content):
        _begin("a saved problem", options, log, "decimal", "columns")
        for name in [*options.plant, *(["lateness"] if options.lateness else [])]:
            raise InputError(f"--{name} cannot change a saved problem; read its tables again")
        saved = from_document(content)
        problem = saved.problem if isinstance(saved, Result) else saved
        if not listed_machines(problem.machines):
            note_job_shop([problem.jobs.name or ()], problem.machines, log)
        return _with_calendar(problem, options, log)
    _begin("JSON", options, log)
    return jobs_from(read_records(content, options, log), options, log, tables)


def _with_calendar(saved: Problem, options: Options, log: Log) -> Problem:
    """Give a saved problem a calendar. One that it has cannot change, or its dates would move."""
    if all(part is None for part in (options.start, options.hours, options.holidays)):
        return saved
    calendar = calendar_from(options, saved.calendar.unit if saved.calendar else "h", log)
    if calendar is None or saved.calendar not in (None, calendar):
        raise InputError(
            "a saved problem counts in working time, so its calendar cannot change, and a new one "
            "needs --start; read the table again for another start, hours or holidays"
        )
    return saved.replace(calendar=calendar)


def _begin(kind: str, options: Options, log: Log, *refused: str) -> None:
    options.refuse(kind, *refused)
    log.source.insert(0, kind)


def _check_not_foreign(data: bytes) -> None:
    for start, cause in FOREIGN.items():
        if re.match(start, data[:4096], re.IGNORECASE | re.DOTALL):
            raise InputError(cause)


@contextmanager
def _named(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        name = "the table" if is_frame(source) else source_name(source)
        raise InputError(f"{name}: {error}") from None
