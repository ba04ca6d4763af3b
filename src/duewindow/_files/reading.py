"""The public functions that read a file."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from duewindow._errors import InputError, InputWarning
from duewindow._files.formats.detect import read_any, read_saved
from duewindow._files.formats.plant_files import asked_tables
from duewindow._files.formats.source import Source
from duewindow._files.options import Lateness, Options, Totals
from duewindow._files.problem import Request, Share, build_problem
from duewindow._model.costs import JOB_PRICES, PRICES, Costs, highest
from duewindow._model.jobs import AnyJobs
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._model.windows import Window


def read_jobs(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    totals: Totals = "auto",
    header: str | Sequence[str] | None = None,
    instance: int | None = None,
) -> AnyJobs:
    """Read jobs from text, a workbook, Parquet or JSON. The content decides which.

    The options are needed only where a file is ambiguous, and the error then names the one
    to give. Whatever is assumed or left out is reported as an :class:`InputWarning`. So are
    columns of prices and dates, which only :func:`read_problem` reads.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    sheet
        The workbook's sheet; by default the first visible one that holds jobs.
    encoding, delimiter, decimal
        The text encoding, the cell separator, and ``"."`` or ``","``.
    columns
        Maps a header to the field it holds, or to ``"ignore"``.
    totals
        ``"skip"`` or ``"keep"`` rows that look like totals. ``"auto"`` skips the certain
        ones, and refuses the doubtful.
    header
        The columns' headers in order, for a file that has none.
    instance
        Which instance of an OR-Library file to read, counted from 1.
    """
    unwanted = dict.fromkeys(JOB_PRICES, "it holds prices, which only read_problem reads")
    options = Options(
        sheet, encoding, delimiter, decimal, columns, totals, header, instance, unwanted
    )
    return read_any(source, options)[0].jobs


def read_problem(
    source: Source | Any,
    costs: Costs | None = None,
    window: Window | Literal["given"] | None = None,
    *,
    window_share: Share | None = None,
    machines: int | Source | Any = None,
    rates: Source | Any = None,
    setups: float | Source | Any = None,
    stops: Source | Any = None,
    lateness: Lateness | None = None,
    start: Any = None,
    hours: str | None = None,
    holidays: Any = None,
    dates: Literal["dmy", "mdy"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    totals: Totals = "auto",
    header: str | Sequence[str] | None = None,
    instance: int | None = None,
) -> Problem:
    """Read jobs together with their prices and dates, or read a saved problem.

    The source may also be a data frame or a dict of columns. The options after ``dates`` are
    those of :func:`read_jobs`.

    Parameters
    ----------
    costs
        Prices to add to the file's. One that is not 0 overrides the file's own, with an
        :class:`InputWarning` if that is a column. To drop a column, map it to ``"ignore"``.
    window
        The window rule. By default a saved problem keeps its own. A table gets its due
        dates, or ``CommonWindow()`` if some price needs a window, and else none. Its dates,
        machines and quantities are used only if no window is given or priced, or with
        ``"given"``; with no price, tardiness is then minimised.
    window_share
        In place of ``window``: a due date at this share of the jobs' total time, or a common
        window between two shares. Where all times are whole, the edges are rounded down.
    machines
        A count of identical machines, which overrides a column of machines; or a table of them.
    rates, setups, stops
        A plant's other tables. Each is a file, a data frame or a dict of columns, and replaces the
        workbook's sheet of that kind. ``"none"`` leaves that sheet out. ``setups`` may also be one
        time for any change of family.
    lateness
        Whether earliness and tardiness count ``"working"`` time or ``"clock"`` time. The default
        is working time, unless machines have hours of their own.
    start, hours, holidays
        The :class:`Calendar`. ``start`` may be ``"today"`` or ``"now"``, and is by default the
        earliest release. ``holidays`` are dates, ranges such as ``"2027-12-24..2027-12-31"``, or
        files of those.
    dates
        Whether the day or the month comes first in ``1/5/2027``, if no date shows it.
    """
    if not isinstance(costs, Costs | None):
        raise InputError(f"costs must be Costs, not {type(costs).__name__}")
    if window is not None and window_share is not None:
        raise InputError("give window or window_share, not both")
    given = {p: getattr(costs, p) for p in PRICES if costs is not None and highest(costs, p)}
    unwanted = {price: f"costs.{price} overrides it" for price in given}
    options = Options(
        sheet, encoding, delimiter, decimal, columns, totals, header, instance, unwanted
    )
    plant = asked_tables(machines=machines, rates=rates, setups=setups, stops=stops)
    count: Any = None if "machines" in plant else machines
    options = options._replace(start=start, hours=hours, holidays=holidays, dates=dates)
    options = options._replace(machines=count, plant=plant, lateness=lateness)
    if isinstance(window, str) and window == "given":
        request = Request(given, rule=window, machines=count)
    else:
        request = Request(given, window, window_share, machines=count)
    found, _ = read_any(source, options._replace(dating=request.dating, priced=given))
    if isinstance(found, Problem):
        for price in [p for p in given if not isinstance(getattr(found.costs, p), float)]:
            warnings.warn(f"costs.{price} overrides the saved column", InputWarning, stacklevel=2)
    return build_problem(found, request)


def load(source: Source) -> Problem | Result:
    """Read back a problem or a result that :func:`save` wrote as JSON."""
    return read_saved(source)
