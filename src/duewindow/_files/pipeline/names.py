"""Turn the cells of names and other labels into text."""

from collections.abc import Sequence
from datetime import datetime, time
from typing import Any

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log, quoted
from duewindow._files.pipeline.numbers import RECALCULATE
from duewindow._files.sheets.advice import IGNORE, mapping
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.cells import Uncomputed
from duewindow._threads import in_halves, is_large


def read_names(sheet: Sheet, log: Log) -> tuple[str, ...]:
    """Return the names, with a note if some repeat."""
    names = read_texts(sheet, "name")
    if repeated := twins(names):
        log.note(
            f"jobs share a name, such as {quoted([names[repeated[0]]])}, in "
            f"{sheet.places(repeated)}; each is a job of its own"
        )
    return names


def read_texts(sheet: Sheet, field: str) -> tuple[str, ...]:
    """Return a column as text. Only JSON, Parquet and data frames keep the spaces around it."""
    cells: Any = sheet.cells[field]
    if set(map(type, cells)) != {str}:
        cells = [_as_name(cell, sheet, field, index) for index, cell in enumerate(cells)]
    return tuple(cells if sheet.is_typed else map(str.strip, cells))


def twins(names: Sequence[str]) -> list[int]:
    """Return the index of each job whose name, or its hash, another has too."""
    hashes = np.fromiter(map(hash, names), np.int64, len(names))
    # Once the lower half of the hashes is parted from the upper, two cores can each sort one.
    ordered = np.partition(hashes, hashes.size // 2) if is_large(hashes.size) else hashes.copy()
    in_halves(lambda begin, end: ordered[begin:end].sort(), hashes.size)
    shared = ordered[1:][(ordered[1:] == ordered[:-1]) & (ordered[1:] != hash(""))]
    return np.flatnonzero(np.isin(hashes, shared)).tolist() if shared.size else []


def _as_name(cell: Any, sheet: Sheet, field: str, index: int) -> str:
    if isinstance(cell, Uncomputed):
        raise InputError(
            f"{sheet.place(field, index)}: {str(cell)[:80]} {RECALCULATE}; to do without "
            f"{field}s, pass {mapping(sheet.columns[field].header, IGNORE)}"
        )
    return as_text(cell)


def as_text(cell: Any) -> str:
    """Spell a cell as a spreadsheet shows it."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return "" if cell is None else str(cell)
