"""From a sheet's cells to jobs and their prices, stage by stage."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from duewindow._errors import InputError, JobError
from duewindow._files.log import Log, NoJobsError
from duewindow._files.options import Options
from duewindow._files.pipeline.date_columns import read_calendar_dates
from duewindow._files.pipeline.dates import NEED_A_WINDOW, Dates, choose_dates, take_dates
from duewindow._files.pipeline.descriptions import check_descriptions
from duewindow._files.pipeline.empty_cells import MISSING, complete
from duewindow._files.pipeline.extra import extra_columns
from duewindow._files.pipeline.machines import note_operations, take_machines
from duewindow._files.pipeline.measures import in_one_unit
from duewindow._files.pipeline.names import as_text, read_names
from duewindow._files.pipeline.numbers import parse_numbers
from duewindow._files.pipeline.plant.assemble import read_plant
from duewindow._files.pipeline.plant.cells import Context
from duewindow._files.pipeline.plant.machines import has_lists, note_joined_names
from duewindow._files.pipeline.plant.rates import stand_in_time
from duewindow._files.pipeline.plant.shifts import Shifts
from duewindow._files.pipeline.progress import finished_rows, take_off_produced
from duewindow._files.pipeline.qualifiers import apply_qualifiers, from_shares
from duewindow._files.pipeline.quantities import apply_quantities
from duewindow._files.pipeline.remarks import KEEP, without_remarks
from duewindow._files.pipeline.totals import blank_labels, total_rows
from duewindow._files.sheets.advice import IGNORE, mapping
from duewindow._files.sheets.plant_tables import NO_TABLES, TableError, Tables
from duewindow._files.sheets.sheet import FRAME_ROW, Sheet
from duewindow._files.words.cells import is_empty
from duewindow._files.words.dates import DATE_FIELDS, WEIGHT
from duewindow._files.words.meanings import PRICE_FIELDS
from duewindow._files.words.orders import ORDER_FIELDS
from duewindow._model.calendar import Calendar, Moments, date_text
from duewindow._model.costs import Price
from duewindow._model.jobs import AnyJobs, build_jobs
from duewindow._model.machines import Machine
from duewindow._model.setups import Setups
from duewindow._model.values import columns, spelling
from duewindow._types import Floats, Indices

AS_JOBS = "rename them if they are jobs"  # from_table has no option for totals.
OPTIONAL = (*PRICE_FIELDS, *DATE_FIELDS, WEIGHT, "machine", "setup", "status", "produced")


class JobTable(NamedTuple):
    """What a table says."""

    jobs: AnyJobs
    prices: dict[str, Price]  # by the field of Costs
    rows: Indices  # each job's number in the file
    unit: str  # what those numbers count
    dates: Dates
    machines: tuple[str, ...] | tuple[Machine, ...] | int
    calendar: Calendar | None
    moments: dict[str, Moments]  # the calendar dates as they were read, by field
    extra: dict[str, Any] | None
    family: tuple[str, ...] | None = None
    setups: Setups | None = None
    shifts: Shifts | None = None  # These become stops, once the prices and the window are known.


def jobs_from(sheet: Sheet, options: Options, log: Log, tables: Tables = NO_TABLES) -> JobTable:
    """Build the jobs, with any error restated at its row and column."""
    is_timeless = sheet.main not in sheet.columns
    if is_timeless:
        stand_in_time(sheet, tables["rates"])
    remarks = [" ".join(str(c) for c in row if not is_empty(c)) for row in sheet.wordy.values()]
    sheet = _without_empty_columns(without_remarks(sheet, options.totals, log), log)
    if not sheet.rows.size:
        raise NoJobsError("there are no jobs; at least one is needed")
    default = choose_dates(sheet, options, log)
    _check_fit_for_plant(sheet, tables, options)
    if options.totals != "keep":
        blank_labels(sheet)
    parsed = parse_numbers(sheet, options.decimal, log)
    apply_qualifiers(sheet, parsed, options, log)
    numbers = in_one_unit(sheet, parsed, options, log)
    del parsed
    check_descriptions(sheet, [*sheet.title, *remarks], options, log)
    from_shares(sheet, numbers, log)
    if options.totals != "keep" and (found := _unfilled(sheet, numbers)):
        log.leave_out(sheet.places(found), "rows with no name and no time", KEEP)
        sheet, numbers = _without(sheet, numbers, found)
    if options.totals != "keep" and (
        found := total_rows(sheet, numbers, options.totals == "skip", log)
    ):
        log.leave_out(sheet.places(found), "totals", AS_JOBS if sheet.unit == FRAME_ROW else KEEP)
        sheet, numbers = _without(sheet, numbers, found)
    found = finished_rows(sheet, numbers, log)
    finished = [as_text(sheet.cells["name"][i]) for i in found] if "name" in sheet.cells else []
    if found:
        sheet, numbers = _without(sheet, numbers, found)
    names = read_names(sheet, log) if "name" in sheet.cells else None
    is_plant = bool(tables) or options.lateness == "clock" or has_lists(sheet)
    if "machines" not in tables:
        note_joined_names(sheet, log)
    machines = _written_machines(sheet) if is_plant else take_machines(sheet, options, log)
    ordered = numbers.get("quantity")
    take_off_produced(sheet, numbers, log)
    left = numbers.get("quantity")
    plant = {}
    try:
        if is_timeless:  # The stand-in must not pass for the length of the plan.
            numbers["time"] = np.zeros(sheet.rows.size)
        elif "rates" not in tables:
            apply_quantities(sheet, numbers, log)
        calendar, moments = read_calendar_dates(sheet, numbers, options, log)
        if calendar:
            sheet.dated = list(moments)
            numbers |= {
                f: np.where(np.isnat(m), np.nan, calendar.to_time(m)) for f, m in moments.items()
            }
        if is_plant:
            unit = log.units.get("time") or ("h" if calendar else None)
            context = Context(unit, calendar, options, log)
            plant = read_plant(sheet, numbers, tables, finished, context)._asdict()
        _check_windows(sheet, moments)
        _free_without_due_date(numbers)
        dates = take_dates(sheet, numbers, log, has_start=calendar is not None)
        fields: dict[str, Any] = complete(sheet, numbers, log)
        for field, cells in sheet.cells.items():
            # The model allows for the rounding of single precision, if it sees that type.
            if getattr(cells, "itemsize", 8) < 8 and np.array_equal(cells, fields.get(field, ())):
                fields[field] = cells
        given = {field: fields.pop(field) for field in PRICE_FIELDS if field in fields}
        jobs = build_jobs(fields | {"name": names})
        checked = columns(given, None)[0] if given else []
    except JobError as error:
        raise InputError(_restated(error, sheet)) from None
    prices = {f.removesuffix("_cost"): column for f, column in zip(given, checked, strict=True)}
    is_order_book = calendar or tables or sheet.cells.keys() & {*DATE_FIELDS, *ORDER_FIELDS}
    extra = extra_columns(sheet, ordered, left, log) if is_order_book else {}
    note_operations(sheet, names or (), machines, log)
    return JobTable(
        jobs,
        default | prices,
        sheet.rows,
        sheet.unit,
        dates,
        machines,
        calendar,
        moments,
        extra or None,
    )._replace(**plant)


def _check_fit_for_plant(sheet: Sheet, tables: Tables, options: Options) -> None:
    """Give up a plant's tables beside convex jobs, and its sheets beside a window to be chosen."""
    priced = {*options.priced, *(field.removesuffix("_cost") for field in sheet.cells)}
    is_chosen = priced & NEED_A_WINDOW and "due" not in sheet.cells and options.dating != "given"
    for kind, table in tables.items():
        if sheet.main == "workload":
            raise TableError(kind, f"{table.name}: convex jobs take no {kind}")
        if table.is_sheet and is_chosen:
            raise TableError(kind, f"{table.name}: it needs due dates, or a window that is given")
    if sheet.main == "workload" and options.lateness == "clock":
        raise InputError("convex jobs cannot take --lateness clock")


def _written_machines(sheet: Sheet) -> tuple[str, ...] | int:
    """Return each job's cell of machines, by which to spot a job shop, or 1."""
    cells = sheet.cells.get("machine")
    return 1 if cells is None else tuple(spelling(as_text(cell)) for cell in cells)


def _without(
    sheet: Sheet, numbers: dict[str, Floats], rows: list[int]
) -> tuple[Sheet, dict[str, Floats]]:
    return sheet.without(rows), {field: np.delete(v, rows) for field, v in numbers.items()}


def _unfilled(sheet: Sheet, numbers: dict[str, Floats]) -> list[int]:
    """Find the nameless rows in which a formula that was filled down gives a time of 0."""
    if sheet.is_typed or "name" not in sheet.cells or all(map(is_empty, sheet.cells["name"])):
        return []
    return [i for i in np.flatnonzero(numbers[sheet.main] == 0).tolist() if not sheet.name(i)]


def _without_empty_columns(sheet: Sheet, log: Log) -> Sheet:
    """Drop the prices and dates of a template that nobody filled in."""
    for field in [field for field in sheet.cells if field in OPTIONAL]:
        cells = sheet.cells[field]
        is_array = isinstance(cells, np.ndarray)
        if np.isnan(cells).all() if is_array else all(map(is_empty, cells)):
            log.note(f"column {sheet.columns[field].header!r} is not used: it is empty")
            log.relabel(field, "not used")
            sheet.remove(field)
    return sheet


def _check_windows(sheet: Sheet, moments: Mapping[str, Moments]) -> None:
    """Refuse a window that opens after its due date here, where the dates can still be named."""
    if moments.keys() >= {"window_start", "due"}:
        opens, due = moments["window_start"], moments["due"]
        for row in np.flatnonzero(opens > due)[:1].tolist():
            reason = (
                f"is {date_text(opens[row])}, after the job's due date of {date_text(due[row])}"
            )
            raise JobError("window_start", row, reason)


def _free_without_due_date(numbers: dict[str, Floats]) -> None:
    """An order with no due date, such as an enquiry, needs no price for being late."""
    if "due" in numbers and "tardiness_cost" in numbers:
        price = numbers["tardiness_cost"]
        numbers["tardiness_cost"] = np.where(np.isnan(price) & np.isnan(numbers["due"]), 0.0, price)


def _restated(error: JobError, sheet: Sheet) -> str:
    place = sheet.place(error.field, error.index)
    if error.reason != MISSING:
        job = f" (job {name!r})" if (name := sheet.name(error.index)) else ""
        return f"{place}{job}: {error.field} {error.reason}"
    advice = ""
    if error.field in PRICE_FIELDS:
        ignore = mapping(sheet.columns[error.field].header, IGNORE)
        advice = f"; fill it in, or do without the column by {ignore}"
    elif error.field == "machine":
        return f"{place} (job {sheet.name(error.index)!r}): no machine that it may use has a rate"
    elif error.field == sheet.main:
        advice = f"; fill it in, or delete the {sheet.unit} if it is no job"
    return f"{place}: the value is missing{advice}"
