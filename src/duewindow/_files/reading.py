"""Open a file of any supported kind."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from duewindow._errors import InputError
from duewindow._files.delimited import read_delimited
from duewindow._files.document import from_document, is_document
from duewindow._files.jobs import Totals, jobs_from
from duewindow._files.records import looks_like_json, parse_json, read_records
from duewindow._files.source import Source, decode, fetch, source_name
from duewindow._model.jobs import AnyJobs
from duewindow._model.problem import Problem
from duewindow._model.result import Result


class Options(NamedTuple):
    """What settles an ambiguous file. See :func:`read_jobs`."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] | None = None
    totals: Totals = "auto"


def read_jobs(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    totals: Totals = "auto",
) -> AnyJobs:
    """Read jobs from CSV, TSV, an Excel workbook or JSON. The content decides which.

    The options are needed only where a file is ambiguous, and the error then names the one
    to give. Whatever is assumed or left out is reported as an :class:`InputWarning`.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    sheet
        The workbook's sheet; by default the first visible one.
    encoding, delimiter, decimal
        The text encoding, the cell separator, and ``"."`` or ``","``.
    columns
        Maps a header to the field it holds, or to ``"ignore"``.
    totals
        ``"skip"`` or ``"keep"`` rows that look like totals. ``"auto"`` skips the certain
        ones, and refuses the doubtful.
    """
    found = read_any(source, Options(sheet, encoding, delimiter, decimal, columns, totals))
    return found.jobs if isinstance(found, Problem) else found


def load(source: Source) -> Problem | Result:
    """Read back a problem or a result that :func:`save` wrote as JSON."""
    with _named(source):
        return from_document(parse_json(decode(fetch(source), None)))


def read_any(source: Source, options: Options) -> AnyJobs | Problem:
    """Read a table of jobs, or the problem in a saved problem or result."""
    with _named(source):
        data = fetch(source)
        if isinstance(data, bytes) and data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("this is an old .xls or a locked workbook; save it as .xlsx or CSV")
        if isinstance(data, bytes) and data.startswith(b"PK\x03\x04"):
            from duewindow._files.workbook import read_workbook  # openpyxl imports slowly.

            _refuse(options, "a workbook", "encoding", "delimiter")
            sheet = read_workbook(data, options.sheet, options.columns)
            return jobs_from(sheet, options.decimal, False, options.totals)
        text = decode(data, options.encoding)
        del data
        if not looks_like_json(text) and not source_name(source).lower().endswith(".json"):
            _refuse(options, "a text file", "sheet")
            sheet, point_is_usual = read_delimited(text, options.delimiter, options.columns)
            return jobs_from(sheet, options.decimal, point_is_usual, options.totals)
        _refuse(options, "JSON", "sheet", "delimiter")
        content = parse_json(text)
        if is_document(content):
            _refuse(options, "a saved problem", "decimal", "columns")
            saved = from_document(content)
            return saved.problem if isinstance(saved, Result) else saved
        sheet = read_records(content, options.columns)
        return jobs_from(sheet, options.decimal, True, options.totals)


def _refuse(options: Options, kind: str, *names: str) -> None:
    for name in names:
        if getattr(options, name):
            raise InputError(f"the {name} option cannot apply to {kind}")


@contextmanager
def _named(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{source_name(source)}: {error}") from None
