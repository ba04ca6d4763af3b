"""Leave out the work that is done: orders by their status, and pieces that are produced."""

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log, quoted
from duewindow._files.pipeline.names import read_texts
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.cells import is_dash
from duewindow._files.words.matching import key
from duewindow._files.words.meanings import header_key
from duewindow._files.words.plant import CLOSED, OPEN, REMAINING
from duewindow._types import Floats


def finished_rows(sheet: Sheet, numbers: dict[str, Floats], log: Log) -> list[int]:
    """Return the rows with nothing left to do. Produced shares in ``numbers`` become pieces."""
    closed = _closed(sheet, log) if "status" in sheet.cells else set()
    made: set[int] = set()
    if "produced" in numbers and (whole := _whole_share(sheet)):
        numbers["produced"] = numbers["quantity"] * numbers["produced"] / whole
        log.note(f"column {sheet.columns['produced'].header!r} is read as a share of the quantity")
    if "produced" in numbers and not _is_net(sheet):
        made = {*np.flatnonzero(numbers["produced"] >= numbers["quantity"]).tolist()} - closed
    for rows, why in ((closed, "done or cancelled"), (made, "produced in full")):
        if rows:
            log.leave_out(sheet.places(rows), why)
    if len(closed | made) == sheet.rows.size > 0:
        raise InputError("there is nothing to plan: every order is done or cancelled")
    return sorted(closed | made)


def take_off_produced(sheet: Sheet, numbers: dict[str, Floats], log: Log) -> None:
    """Reduce the quantities in ``numbers`` to what is left. An empty cell is none produced."""
    if (produced := numbers.pop("produced", None)) is None:
        return
    header, quantity = sheet.columns["produced"].header, sheet.columns["quantity"].header
    if (negative := produced < 0).any():
        raise InputError(f"{sheet.place('produced', int(negative.argmax()))}: it is negative")
    if _is_net(sheet):
        log.note(f"column {header!r} is not used: {quantity!r} is what is left already")
        log.relabel("produced", "not used")
        return
    numbers["quantity"] = numbers["quantity"] - np.nan_to_num(produced)
    log.note(f"only what is left is planned: {quantity!r} less {header!r}")


def _whole_share(sheet: Sheet) -> float | None:
    """Return what stands for the whole quantity, if the produced amounts are percentages."""
    column = sheet.columns["produced"]
    return column.unit.whole or (100.0 if "%" in column.header else None)


def _is_net(sheet: Sheet) -> bool:
    return header_key(sheet.columns["quantity"].header) in REMAINING


def _closed(sheet: Sheet, log: Log) -> set[int]:
    texts = read_texts(sheet, "status")
    words = {text: key(text) for text in texts if text.strip() and not is_dash(text)}
    if unknown := [text for text, word in words.items() if word not in CLOSED | OPEN]:
        header = sheet.columns["status"].header
        log.note(f"these values in column {header!r} are taken to mean open: {quoted(unknown)}")
    return {index for index, text in enumerate(texts) if words.get(text) in CLOSED}
