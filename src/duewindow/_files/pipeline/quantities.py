"""Work out each job's time from its quantity, its time per piece and its setup."""

import numpy as np

from duewindow._errors import JobError
from duewindow._files.log import Log
from duewindow._files.pipeline.empty_cells import MISSING
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.orders import Pace, pace
from duewindow._model.values import columns
from duewindow._types import Floats


def apply_quantities(sheet: Sheet, numbers: dict[str, Floats], log: Log) -> None:
    """Replace the parts in ``numbers`` by the whole time. An empty setup is none."""
    parts = {field: numbers.pop(field) for field in [*numbers] if field in ("quantity", "setup")}
    if not parts:
        return
    parts["time"], column = numbers["time"], sheet.columns["time"]
    if "setup" in parts:
        parts["setup"] = np.where(np.isnan(parts["setup"]), 0.0, parts["setup"])
    for field, values in parts.items():
        if np.isnan(values).any():
            raise JobError(field, int(np.isnan(values).argmax()), MISSING)
    columns(parts, None)
    time, sum_ = parts["time"], repr(column.header)
    with np.errstate(over="ignore"):
        if "quantity" in parts:
            _, pieces, is_speed = pace(column.header) or Pace(None)
            if is_speed and not time.all():
                raise JobError("time", int(time.argmin()), "cannot come from a speed of 0")
            time = parts["quantity"] / time if is_speed else parts["quantity"] * time / pieces
            sum_ = f"{sheet.columns['quantity'].header!r} {'/' if is_speed else 'x'} {sum_}"
            sum_ += f" / {pieces:g}" * (pieces != 1)
            log.relabel("time", "unit_time")
        if "setup" in parts:
            setup = sheet.columns["setup"]
            time, sum_ = time + parts["setup"], f"{sum_} + {setup.header!r}"
            if column.unit.time and not setup.unit.time:
                sum_ += f", whose plain numbers are taken to be in {column.unit.time} too"
            if "min_time" in numbers and "quantity" not in parts:  # No setup can be cut.
                numbers["min_time"] = numbers["min_time"] + parts["setup"]
    numbers["time"] = time
    log.note(f"each job's time is {sum_}")
