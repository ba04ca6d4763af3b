"""Keep the columns that no plan needs, such as the customer, for the written schedule."""

import re
from typing import Any

import numpy as np

from duewindow._files.log import Log, quoted
from duewindow._files.pipeline.names import as_text
from duewindow._files.sheets.advice import UNUSED
from duewindow._files.sheets.headers import EXTRA
from duewindow._files.sheets.sheet import Sheet
from duewindow._types import Floats

KEPT = "kept for tables"
COPIED = "columns only copied into the written schedule"
_WHOLE = re.compile(
    r"0|-?[1-9][0-9]{0,14}"
)  # 007 stays text, and so does what a float would round.


def extra_columns(
    sheet: Sheet, ordered: Floats | None, left: Floats | None, log: Log
) -> dict[str, Any]:
    """Return those columns by header, after the quantities that are ordered and left to make."""
    extra: dict[str, Any] = {}
    if ordered is not None:
        extra[sheet.columns["quantity"].header] = _kept(ordered.tolist())
    if left is not None and left is not ordered:  # Otherwise the shop would make them all again.
        extra["Left to make"] = _kept(left.tolist())
    for field, cells in sheet.cells.items():
        if field.startswith(EXTRA):
            header = sheet.columns[field].header
            while header in extra:
                header += "'"
            extra[header] = _kept(list(cells))
    log.columns = [(h, KEPT if h in extra and use == "not used" else use) for h, use in log.columns]
    if kept := [header for header in log.spare if header in extra]:
        lost = [header for header in log.spare if header not in extra]
        at = log.notes.index(f"{UNUSED}: {quoted(log.spare)}")
        log.notes[at : at + 1] = [
            f"{what}: {quoted(headers)}"
            for what, headers in ((COPIED, kept), (UNUSED, lost))
            if headers
        ]
    return extra


def _kept(cells: list[Any]) -> Any:
    """Return an array if all cells are numbers, and else text."""
    kinds = set(map(type, cells))
    texts = cells if kinds == {str} else list(map(as_text, cells))
    if all(map(_WHOLE.fullmatch, texts)):
        return np.fromiter(map(int, texts), np.int64, len(texts))
    if float in kinds and all(type(cell) is float or cell in ("", None) for cell in cells):
        return np.array([text or "nan" for text in texts], np.float64)
    return tuple(texts)
