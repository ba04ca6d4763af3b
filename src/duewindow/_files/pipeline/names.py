"""Turn the cells of the name column into text."""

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


def read_names(sheet: Sheet, log: Log) -> tuple[str, ...]:
    """Return the names. Only JSON, Parquet and data frames keep the spaces around theirs."""
    cells: Any = sheet.cells["name"]
    if set(map(type, cells)) != {str}:
        cells = [_as_name(cell, sheet, index) for index, cell in enumerate(cells)]
    names = tuple(cells if sheet.is_typed else map(str.strip, cells))
    if repeated := twins(names):
        log.note(
            f"jobs share a name, such as {quoted([names[repeated[0]]])}, in "
            f"{sheet.places(repeated)}; each is a job of its own"
        )
    return names


def twins(names: Sequence[str]) -> list[int]:
    """Return the index of each job whose name another has too."""
    hashes = np.fromiter(map(hash, names), np.int64, len(names))
    ordered = np.sort(hashes)
    shared = ordered[1:][(ordered[1:] == ordered[:-1]) & (ordered[1:] != hash(""))]
    return np.flatnonzero(np.isin(hashes, shared)).tolist() if shared.size else []


def _as_name(cell: Any, sheet: Sheet, index: int) -> str:
    if isinstance(cell, Uncomputed):
        raise InputError(
            f"{sheet.place('name', index)}: {str(cell)[:80]} {RECALCULATE}; to do without names, "
            f"pass {mapping(sheet.columns['name'].header, IGNORE)}"
        )
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return "" if cell is None else str(cell)
