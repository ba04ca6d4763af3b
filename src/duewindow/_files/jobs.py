"""From a sheet's cells to jobs: rows of totals, empty cells, and errors by row and column."""

import math
import re
import warnings
from collections.abc import Collection
from typing import Any, Literal

import numpy as np

from duewindow._errors import InputError, InputWarning, JobError
from duewindow._files.numbers import is_empty, parse_numbers
from duewindow._files.sheet import Sheet
from duewindow._model.jobs import AnyJobs, build_jobs
from duewindow._types import Floats

Totals = Literal["auto", "skip", "keep"]
SETTLE = "pass --totals skip to leave it out, or --totals keep if it is a job"
_TOTAL_WORD = re.compile(r"total|\bsum|gesamt|\ball\b|[计計Σ∑]|^\W*$", re.IGNORECASE)


def jobs_from(sheet: Sheet, decimal: str | None, point_is_usual: bool, totals: Totals) -> AnyJobs:
    """Build the jobs, with any error restated at its row and column."""
    if totals not in ("auto", "skip", "keep"):
        raise InputError(f"totals must be 'auto', 'skip' or 'keep', not {totals!r}")
    if totals != "keep":
        _blank_labels(sheet)
    sheet = _without(sheet, _comments(sheet))
    numbers = parse_numbers(sheet, decimal, point_is_usual)
    if totals != "keep" and (dropped := _total_rows(sheet, numbers, totals == "skip")):
        _note(f"left out as totals: {_rows(sheet, dropped)} (--totals keep makes them jobs)")
        numbers = {field: np.delete(values, dropped) for field, values in numbers.items()}
        sheet = _without(sheet, dropped)
    _fill_empty(sheet, numbers)
    fields: dict[str, Any] = dict(numbers)
    if "name" in sheet.cells:
        fields["name"] = _names(sheet)
    try:
        return build_jobs(fields)
    except JobError as error:
        job = f" (job {error.name!r})" if error.name else ""
        place = sheet.place(error.field, error.index)
        raise InputError(f"{place}{job}: {error.field} {error.reason}") from None


def _note(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def _rows(sheet: Sheet, indices: Collection[int]) -> str:
    numbers = [str(sheet.rows[i]) for i in sorted(indices)[:8]] + ["…"] * (len(indices) > 8)
    return f"{sheet.unit}{'s' * (len(indices) > 1)} {', '.join(numbers)}"


def _without(sheet: Sheet, dropped: Collection[int]) -> Sheet:
    if not dropped:
        return sheet
    kept = np.delete(np.arange(sheet.rows.size), list(dropped))
    totals = {int(np.searchsorted(kept, i)): t for i, t in sheet.totals.items() if i not in dropped}
    cells = {field: [column[i] for i in kept.tolist()] for field, column in sheet.cells.items()}
    return sheet._replace(cells=cells, rows=sheet.rows[kept], totals=totals)


def _blank_labels(sheet: Sheet) -> None:
    """Clear the words and dashes that a row of totals has where numbers would be."""
    for field, column in sheet.cells.items():
        for index in sheet.totals if field != "name" else ():
            if isinstance(column[index], str) and not any(map(str.isdigit, column[index])):
                column[index] = ""


def _comments(sheet: Sheet) -> list[int]:
    """Find lines that begin with # and hold nothing else."""
    first, *others = sheet.cells.values()
    if not others or None not in others[-1]:
        return []
    return [
        i
        for i, cell in enumerate(first)
        if others[-1][i] is None
        and str(cell).startswith("# ")
        and all(is_empty(column[i]) for column in others)
    ]


def _total_rows(sheet: Sheet, numbers: dict[str, Floats], trust: bool) -> list[int]:
    """Return the rows that are surely totals, and ask about any that may be."""
    main = np.nan_to_num(numbers["workload" if "workload" in numbers else "time"], posinf=0.0)
    is_job = np.ones(main.size, bool)
    is_job[list(sheet.totals)] = False
    with np.errstate(over="ignore"):
        running = (main * is_job).cumsum().tolist()
    found, before = [], 0.0
    for index, label in sorted(sheet.totals.items()):
        sums = (running[index], running[index] - before, running[-1])
        adds_up = any(math.isclose(main[index], total, rel_tol=0.005) for total in sums)
        if not (trust or adds_up or any(np.isnan(v[index]) for v in numbers.values())):
            raise InputError(
                f"{sheet.place('', index)} is labelled {label!r}, but is not the sum of the other "
                f"rows; {SETTLE}"
            )
        found.append(index)
        before = running[index]
    last = main.size - 1
    if last >= 2 and is_job[last] and math.isclose(main[last], running[last - 1], rel_tol=1e-9):
        found += [last] * _is_unlabelled_total(sheet, numbers, is_job, trust)
    return found


def _is_unlabelled_total(
    sheet: Sheet, numbers: dict[str, Floats], is_job: Any, trust: bool
) -> bool:
    """Judge a last row whose time is the sum of the others. That can be chance: 1, 2, 3."""
    names = [str(name or "") for name in sheet.cells.get("name", ())[-2:]]
    if trust or (names and _TOTAL_WORD.search(names[1]) and not _TOTAL_WORD.search(names[0])):
        return True
    sums = sum(
        values[-1] > 0 and math.isclose(values[-1], np.nansum(values[is_job][:-1]), rel_tol=1e-9)
        for values in numbers.values()
    )
    doubt = f"{sheet.place('', -1)} equals the sum of the rows above it"
    if sums == len(numbers) > 1:
        raise InputError(f"{doubt}; {SETTLE}")
    if sums:
        _note(f"{doubt} in time, and was kept as a job; --totals skip leaves it out")
    return False


def _fill_empty(sheet: Sheet, numbers: dict[str, Floats]) -> None:
    """Read empty bounds as none, and a job with no compression cells at all as rigid."""
    if "workload" in numbers:
        for field, unbounded in (("min_resource", 0.0), ("max_resource", math.inf)):
            if field in numbers:
                numbers[field][np.isnan(numbers[field])] = unbounded
    elif terms := [field for field in numbers if field != "time"]:
        empty = np.all([np.isnan(numbers[field]) for field in terms], axis=0)
        rigid = [
            i
            for i in np.flatnonzero(empty & ~np.isnan(numbers["time"])).tolist()
            if all(sheet.cells[field][i] is not None for field in terms)
        ]
        if rigid:
            _note(f"no compression is given, so the time is fixed, in {_rows(sheet, rigid)}")
        for field in terms:
            numbers[field][rigid] = numbers["time"][rigid] if field == "min_time" else 0.0
    gaps = [(int(np.isnan(v).argmax()), field) for field, v in numbers.items() if np.isnan(v).any()]
    if gaps:
        index, field = min(gaps, key=lambda gap: gap[0])
        raise InputError(f"{sheet.place(field, index)}: the value is missing")


def _names(sheet: Sheet) -> list[str]:
    names = sheet.cells["name"]
    if set(map(type, names)) != {str}:
        names = [_as_name(cell) for cell in names]
    return list(map(str.strip, names)) if sheet.unit == "row" else names


def _as_name(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell)
