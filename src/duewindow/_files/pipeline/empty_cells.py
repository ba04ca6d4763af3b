"""Fill the cells that may be empty, and restate every form in the model's own fields."""

import math
from collections.abc import Mapping

import numpy as np

from duewindow._errors import JobError
from duewindow._files.log import Log
from duewindow._files.sheets.headers import JOB_FIELDS
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.cells import is_dash
from duewindow._types import Floats, Mask

LUMP_SUMS = ("early_job_cost", "late_job_cost")
# How far a job can be sped up, and what that costs.
LIMITS = ("min_time", "max_compression", "max_resource", "rate")
MISSING = "is missing"


def complete(sheet: Sheet, numbers: Mapping[str, Floats], log: Log) -> dict[str, Floats]:
    """Return full columns for the model's fields and the prices."""
    values = dict(numbers)
    for field, absent in (("min_resource", 0.0), ("max_resource", math.inf)):
        if "workload" in values and field in values:
            values[field] = np.where(np.isnan(values[field]), absent, values[field])
    for field in values.keys() & LUMP_SUMS:
        if (empty := np.isnan(values[field]) & _written(sheet, field)).any():
            rows = sheet.places(np.flatnonzero(empty).tolist())
            log.note(f"no {field} is given, so it is 0, in {rows}")
            values[field] = np.where(empty, 0.0, values[field])
    if "workload" not in values and any(np.isnan(column).any() for column in values.values()):
        _fill_rigid(sheet, values, log)
    gaps = [(int(np.isnan(v).argmax()), field) for field, v in values.items() if np.isnan(v).any()]
    if gaps:
        index, field = min(gaps, key=lambda gap: gap[0])
        raise JobError(field, index, MISSING)
    return _in_model_terms(values, sheet, log)


def _written(sheet: Sheet, field: str) -> Mask:
    """Mark the cells that exist, if only as empty ones. A row that was cut off lacks them."""
    cells = sheet.cells[field]
    if isinstance(cells, np.ndarray):
        return np.ones(cells.size, bool)
    return np.array([cell is not None for cell in cells])


def _fill_rigid(sheet: Sheet, values: dict[str, Floats], log: Log) -> None:
    """Fix the time of a job with no compression cells, or with a limit that allows none."""
    terms = [f for f in values if f in JOB_FIELDS and f not in ("time", "normal_cost")]
    if not terms:
        return
    time = values["time"]
    none = {field: np.zeros(time.size) for field in terms}
    none |= {"min_time": time, "crash_cost": np.nan_to_num(values.get("normal_cost", time))}
    is_empty = {field: np.isnan(values[field]) for field in terms}
    says_nothing = [is_empty[field] | (values[field] == none[field]) for field in terms]
    rigid = np.all(says_nothing, axis=0)
    for field in set(LIMITS) & set(terms):
        rigid |= values[field] == none[field]
        for index in np.flatnonzero(is_empty[field]).tolist():
            rigid[index] |= is_dash(sheet.cells[field][index])
    rigid &= np.any(list(is_empty.values()), axis=0) & ~np.isnan(time)
    rigid &= np.all([_written(sheet, field) for field in terms], axis=0)
    if rigid.any():
        rows = sheet.places(np.flatnonzero(rigid).tolist())
        log.note(f"no compression is given, so the time is fixed, in {rows}")
    for field in terms:
        values[field] = np.where(rigid & is_empty[field], none[field], values[field])
    if "normal_cost" in values:
        values["normal_cost"] = np.where(rigid, none["crash_cost"], values["normal_cost"])


def _in_model_terms(values: dict[str, Floats], sheet: Sheet, log: Log) -> dict[str, Floats]:
    with np.errstate(all="ignore"):
        if "max_compression" in values:
            most = values.pop(field := "max_compression")
            if (bad := (most < 0) | (most > values["time"])).any():
                raise JobError(field, int(bad.argmax()), "must lie between 0 and the time")
            values["min_time"] = values["time"] - most
        if "crash_cost" in values:
            extra = values.pop("crash_cost") - values.pop("normal_cost")
            source = f"{sheet.columns['crash_cost'].header!r} less "
            source += repr(sheet.columns["normal_cost"].header)
            field, fault = "crash_cost", "is less than the normal cost"
        elif "total_compression_cost" in values:
            extra = values.pop(field := "total_compression_cost")
            source, fault = repr(sheet.columns[field].header), "is negative"
        else:
            return values
        saved = values["time"] - values["min_time"]
        if (bad := (extra < 0) & (saved > 0)).any():
            raise JobError(field, int(bad.argmax()), fault)
        values["compression_cost"] = np.where(saved > 0, extra / saved, 0.0)
    log.note(f"the price of each time unit saved is {source}, divided by all that can be saved")
    return values
