"""Decide which dates by job are used, what they cost by default, and check them."""

import math
from datetime import date
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Ignored, Log
from duewindow._files.options import Options
from duewindow._files.sheets.advice import DATES, IGNORE, ignore, mapping, plain, unclear_price
from duewindow._files.sheets.headers import choices
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.cells import Uncomputed, is_dash, is_empty, is_number
from duewindow._files.words.dates import (
    DATE_FIELDS,
    WEIGHT,
    date_meaning,
    has_clock,
    is_calendar,
    lacks_year,
)
from duewindow._files.words.meanings import PRICE_FIELDS, unclear_prices
from duewindow._model.values import dates
from duewindow._model.windows import DueDates
from duewindow._types import Floats

SAMPLE = 100  # So many filled cells show whether a column holds numbers.
NO_YEAR = "the year is missing from its dates; write them as in 2027-01-12"
NO_DATES = "its cells are not understood; write each as one date, such as 2027-01-12"
LATENESS = {"tardiness", "late_job"}
NEED_A_WINDOW = LATENESS | {"earliness", "early_job"}
FIRST_SERIAL = 36_526  # 1 January 2000, as a spreadsheet counts days


class Dates(NamedTuple):
    """A table's dates by job."""

    window: DueDates | None = None
    release: Any = None
    deadline: Any = None


def choose_dates(sheet: Sheet, options: Options, log: Log) -> dict[str, float]:
    """Give up dates and machines that cannot be used. Return the default price, if one is due."""
    priced = {*options.priced, *(f.removesuffix("_cost") for f in sheet.cells if f in PRICE_FIELDS)}
    sheet.dated = [f for f in DATE_FIELDS if f in sheet.cells and is_dated(sheet, f, options)]
    for field, why in _unusable(sheet, options, priced).items():
        is_needed = options.dating == "given" and field == "due"
        if is_needed or (why in (NO_YEAR, NO_DATES) and options.start is not None):
            header = sheet.columns[field].header
            way_out = "" if is_needed else f", or pass {mapping(header, IGNORE)}"
            raise InputError(f"column {header!r} cannot be used: {why}{way_out}")
        unused = Ignored(DATES.get(field, "machines"), sheet.remove(field).header, why)
        log.relabel(field, ignore(unused, log))
    sheet.dated = [field for field in sheet.dated if field in sheet.cells]
    has_due = "due" in sheet.cells
    if has_due:
        _note_lone_deadline(sheet.columns["due"].header, options, log)
    if WEIGHT in sheet.cells:
        cells, column = sheet.cells[WEIGHT], sheet.remove(WEIGHT)
        if has_due and not priced & LATENESS:
            sheet.columns["tardiness_cost"], sheet.cells["tardiness_cost"] = column, cells
            log.relabel(WEIGHT, "tardiness_cost")
            log.note(
                f"minimising weighted tardiness: each time unit late costs the job's "
                f"{column.header!r}; if that is no price, pass {mapping(column.header, IGNORE)}"
            )
            return {}
        fields = [f for f in unclear_prices(column.header) if f.removesuffix("_cost") not in priced]
        use = ignore(unclear_price(column.header, fields), log) if fields else "not used"
        log.relabel(WEIGHT, use)
    if has_due and not priced:
        log.note("no price is given, so total tardiness is minimised: each time unit late costs 1")
        return {"tardiness": 1.0}
    if has_due and not priced & LATENESS:
        log.note("being late has no price; set one with --tardiness-cost or --late-job-cost")
    if not priced and "setups" in options.beside:
        log.note("no price or due date is given, so the makespan is minimised")
        return {"makespan": 1.0}
    if not priced and sheet.cells.keys() & DATE_FIELDS:
        log.note("no price or due date is given, so the sum of completion times is minimised")
        return {"completion": 1.0}
    return {}


def _unusable(sheet: Sheet, options: Options, priced: set[str]) -> dict[str, str]:
    """Return why each column of dates or machines cannot be used, where it cannot."""
    fields = [field for field in DATE_FIELDS if field in sheet.cells]
    reasons = {field: why for field in fields if (why := date_fault(sheet, field))}
    has_due, others = "due" in fields, ""
    needs_window = priced & NEED_A_WINDOW and (not has_due or "due" in reasons)
    if options.dating != "given" and (sheet.main == "workload" or needs_window):
        fields += {"machine"} & sheet.cells.keys()
        others = "to use it, add due dates, or pass --window given and both ends of the window"
        others = "convex jobs take no dates or machines" if sheet.main == "workload" else others
    elif "due" in reasons:
        others = "it needs the due dates"
    elif sheet.dated and "release" not in sheet.dated and _can_do_without(options, priced):
        others = "to use it, pass --start"
    elif not has_due and "window_start" in fields:
        reasons.setdefault("window_start", "it needs a column for the window's end")
    return dict.fromkeys(fields if others else (), others) | reasons


def _can_do_without(options: Options, priced: set[str]) -> bool:
    """Tell whether no price depends on due dates, and no option asks for a calendar."""
    is_asked = options.dating == "given" or options.start is not None or options.hours is not None
    return bool(priced) and not priced & NEED_A_WINDOW and not is_asked


def _sample(sheet: Sheet, field: str) -> list[Any]:
    if isinstance(cells := sheet.cells[field], np.ndarray):
        filled = cells[~np.isnan(cells)][:SAMPLE]
        return list(filled.astype(str) if filled.dtype.kind == "M" else filled.tolist())
    jobs = (c for c, n in zip(cells, sheet.rows, strict=True) if n not in sheet.wordy)
    return list(islice((c for c in jobs if not (is_empty(c) or is_dash(c))), SAMPLE))


def is_dated(sheet: Sheet, field: str, options: Options) -> bool:
    """Tell whether a column holds calendar dates.

    A date cell in January 1900 may be a long duration, but on a calendar it is a placeholder.
    """
    sample = _sample(sheet, field)
    has_date_cells = any(isinstance(cell, date) for cell in sample)
    return is_calendar(sample) or (has_date_cells and options.start is not None)


def date_fault(sheet: Sheet, field: str) -> str | None:
    """Say why a column holds neither dates nor times, if it does not."""
    sample, unit = _sample(sheet, field), sheet.columns[field].unit
    if field in sheet.dated:
        return None
    is_clock = has_clock(sample) and any(map(is_number, sample))
    if is_clock and not (unit.clock or unit.time == "h"):
        return "a time of day needs its date; if these are hours from the start, add '(h)' to it"
    has_number = any(is_number(cell) or isinstance(cell, Uncomputed) for cell in sample)
    if has_number:
        return None
    if any(map(lacks_year, sample)):
        return NO_YEAR
    has_figures = any(character.isdigit() for cell in sample for character in str(cell))
    return NO_DATES if has_figures else "it holds no times"


def _note_lone_deadline(header: str, options: Options, log: Log) -> None:
    found = date_meaning(header)
    if found and found.field == "deadline" and plain(header) not in choices(options.columns):
        log.note(
            f"column {header!r} is read as due dates, which may be missed at a price; if they "
            f"must be met, pass {mapping(header, 'deadline')}"
        )


def take_dates(sheet: Sheet, numbers: dict[str, Floats], log: Log, *, has_start: bool) -> Dates:
    """Move the dates out of ``numbers``. An empty cell is no date."""
    found: dict[str, Any] = {}
    for field, none in zip(DATE_FIELDS, (math.inf, -math.inf, 0.0, math.inf), strict=True):
        if (values := numbers.pop(field, None)) is None:
            continue
        if (empty := np.isnan(values)).any() and field == "due":
            log.note(f"no due date is given in {sheet.places(np.flatnonzero(empty).tolist())}")
        found[field] = dates(field, np.where(empty, none, values), none or -math.inf)
    window = None
    if "due" in found:
        window = DueDates(found["due"], window_start=found.get("window_start"))
        far = max(FIRST_SERIAL, 10 * np.nansum(numbers[sheet.main]))
        # Among dates that are written as numbers, a 0 stands for none.
        given = found["due"][np.isfinite(found["due"]) & (found["due"] != 0)]
        if "due" not in sheet.dated and given.size and given.min() > far:
            _, header, unit = sheet.columns["due"]
            cause = f"column {header!r} lies far beyond all the work; if it holds"
            if not has_start:
                log.note(
                    f"{cause} a calendar's serial numbers, format them as dates, or pass --start"
                )
            elif not unit.time:
                raise InputError(
                    f"{cause} dates, write them in full, as in 2027-01-12; if it holds times from "
                    "the start, name their unit in the header"
                )
    return Dates(window, found.get("release"), found.get("deadline"))
