"""Save jobs, problems and results."""

import os
from pathlib import Path
from typing import IO, Any

import numpy as np

from duewindow import _lookup
from duewindow._errors import InputError
from duewindow._files.formats.document import to_document
from duewindow._files.formats.json_text import write_json
from duewindow._files.output.atomic import replacing
from duewindow._files.output.write_tables import Reordered, Table, write_tables
from duewindow._model.costs import JOB_PRICES, highest
from duewindow._model.jobs import AnyJobs, job_labels
from duewindow._model.machines import machine_labels, uses_machines
from duewindow._model.plant import has_setups
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._model.windows import DueDates
from duewindow._report.changes import change_labels
from duewindow._report.remarks import NO_REMARKS, Remarks
from duewindow._report.times import job_dates
from duewindow._types import Floats

FORMATS = ("json", "csv", "xlsx", "parquet", "html")


def extension(path: str | os.PathLike[str]) -> str:
    """Return the format that a file's name implies."""
    return Path(path).suffix.lower().lstrip(".")


def save(item: AnyJobs | Problem | Result, path: str | os.PathLike[str]) -> None:
    """Write a file atomically, in the format that its extension names.

    ``.json`` keeps a problem or a result exactly, for :func:`load`. ``.csv``, ``.xlsx``
    and ``.parquet`` hold a result's schedule. Jobs go to any of the four, for :func:`read_jobs`.
    ``.html`` is a page that shows a result.
    """
    kind = extension(path)
    if not isinstance(item, AnyJobs | Problem | Result):
        raise InputError(f"only jobs, problems and results can be saved, not {type(item).__name__}")
    if kind not in FORMATS:
        raise InputError(
            f"{os.fspath(path)}: the name must end in .json, .csv, .xlsx, .parquet or .html"
        )
    if kind == "html" and not isinstance(item, Result):
        raise InputError("a page shows a result; solve first, or use .json")
    if isinstance(item, Problem) and kind != "json":
        raise InputError("a table cannot hold a problem's prices; use .json, or save problem.jobs")
    with replacing(path) as file:
        write(item, file, kind, mark=True)


def write(
    item: AnyJobs | Problem | Result,
    file: IO[bytes],
    kind: str,
    *,
    mark: bool,
    remarks: Remarks = NO_REMARKS,
) -> None:
    """Write to an open file. A problem is always JSON, and only a page has room for remarks."""
    if isinstance(item, Problem) or (isinstance(item, Result) and kind == "json"):
        write_json(to_document(item), file)
    elif kind == "html":
        file.write(_lookup("page")(item, remarks).encode(errors="backslashreplace"))
    elif isinstance(item, Result):
        sheets = {"Schedule": schedule_table(item), "Summary": _summary(item)}
        write_tables(sheets, file, kind, mark=mark)
    else:
        write_tables({"Jobs": job_columns(item)}, file, kind, mark=mark)


def job_columns(jobs: AnyJobs) -> dict[str, Any]:
    """Return the table that reads back as these jobs."""
    columns = {field: value for field, value in vars(jobs).items() if field != "name"}
    return ({"name": jobs.name} if jobs.name else {}) | columns


def date_columns(problem: Problem) -> dict[str, Floats]:
    """Return the dates by job that a problem has, with NaN for none."""
    given = vars(problem.window) if isinstance(problem.window, DueDates) else {}
    dates = {**given, "release": problem.release, "deadline": problem.deadline}
    return {f: _finite(v, len(problem.jobs)) for f, v in dates.items() if v is not None}


def price_columns(problem: Problem) -> dict[str, Floats]:
    """Return a column for each price that jobs pay, and that a table can hold."""
    paid = [price for price in JOB_PRICES if highest(problem.costs, price)]
    return {f"{p}_cost": _finite(getattr(problem.costs, p), len(problem.jobs)) for p in paid}


def _finite(value: Any, n: int) -> Floats:
    """Spread a value over all jobs, with NaN, which is written as an empty cell, for infinity."""
    return np.broadcast_to(np.where(np.isinf(value), np.nan, value), n)


def schedule_table(result: Result) -> Table:
    """Return a row for each job in running order. A column is there only if it is used."""
    order, jobs, machines = result.sequence, result.problem.jobs, result.problem.machines
    table: dict[str, Any] = {
        "position": np.arange(1, order.size + 1),
        "job": order,
        "name": Reordered(jobs.name, order) if jobs.name else job_labels(jobs, order.tolist()),
    }
    if uses_machines(machines):
        table["machine"] = machine_labels(machines, result.machine[order])
    if (family := result.problem.family) is not None:
        table["family"] = Reordered(family, order)
    if has_setups(result.problem):
        table["setup"] = Reordered(result.setup, order)
    for field in ("start", "completion", "time", "resource", "earliness", "tardiness"):
        table[field] = Reordered(getattr(result, field), order)
    for field in ("window_start", "window_end"):
        value = getattr(result, field)
        table[field] = Reordered(_finite(np.nan if value is None else value, order.size), order)
    for field in ("release", "deadline"):
        if (value := getattr(result.problem, field)) is not None:
            table[field] = Reordered(_finite(value, order.size), order)
    # Polars takes no dates in seconds.
    table |= {field: dates.astype("M8[ms]") for field, dates in job_dates(result, order).items()}
    if isinstance(rule := result.problem.window, DueDates):
        opens = rule.due if rule.window_start is None else rule.window_start
        if (is_free := np.broadcast_to(np.isinf(opens) & np.isinf(rule.due), order.size)).any():
            starts = table["window_start"] = table["window_start"][:]
            starts[is_free[order]] = None  # This is NaN among numbers, and NaT among dates.
    if result.changes is not None:
        table["change"] = change_labels(result, order)
    for header, column in (result.problem.extra or {}).items():
        while header.casefold() in map(str.casefold, table):
            header += " (file)"
        table[header] = Reordered(column, order)
    return table


def _summary(result: Result) -> Table:
    facts = {key: getattr(result, key) for key in ("status", "objective", "lower_bound", "gap")}
    facts |= {f"{term}_cost": cost for term, cost in result.breakdown.items()}
    if result.changes is not None:
        facts["earlier_objective"] = result.changes.earlier_cost
    return {"item": list(facts), "value": list(facts.values())}
