"""What calamine does not tell of an .ods sheet, read from its XML."""

import io
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from duewindow._files.formats.grid import Grid, check_extent, put
from duewindow._files.words.cells import MARKS, Uncomputed, iso_duration, read_cell
from duewindow._files.words.units import Unit

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


def _rows(content: bytes) -> Iterator[tuple[str, range, Element]]:
    """Yield each row with its sheet's name, and the 0-based rows that it stands for."""
    title, top = "", 0
    for event, element in iterparse(io.BytesIO(content), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            title, top = element.get(f"{_TABLE}name", ""), 0
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            yield title, range(top, top := top + _count(element, "rows-repeated")), element
            element.clear()


def _cells(row: Element) -> Iterator[tuple[range, Element]]:
    left = 0
    for cell in row:
        yield range(left, left := left + _count(cell, "columns-repeated")), cell


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", "1"))


def _is_filled(cell: Element) -> bool:
    return f"{_OFFICE}value-type" in cell.attrib or f"{_TABLE}formula" in cell.attrib


def check_size(content: bytes) -> None:
    """Refuse a stray value far out. Calamine reads all sheets as it opens the file."""
    widths: dict[str, int] = {}
    for title, rows, row in _rows(content) if b"-repeated" in content else ():
        if filled := [columns.stop for columns, cell in _cells(row) if _is_filled(cell)]:
            widths[title] = max(widths.get(title, 0), filled[-1])
            check_extent(widths[title], rows.stop)


def ods_grid(values: list[list[Any]], content: bytes, title: str) -> Grid:
    """Add merged cells, hidden rows, errors, durations and the units that cells show."""
    grid = Grid(values, [], [], {})
    for rows, row in ((rows, row) for name, rows, row in _rows(content) if name == title):
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            grid.hidden.extend(range(rows.start + 1, min(rows.stop, len(values)) + 1))
        for columns, cell in _cells(row):
            if (height := _count(cell, "rows-spanned")) > 1:
                grid.merged.append(((rows[0], columns[0]), (rows[0] + height - 1, columns[0])))
            if not _is_filled(cell):
                continue
            text = "".join(text for part in cell.iterfind(f"{_TEXT}p") for text in part.itertext())
            value, unit = _corrected(cell, text), _unit_shown(cell, text)
            for column in columns:
                if unit != Unit():
                    grid.shown.setdefault((column, unit), []).extend(r + 1 for r in rows)
                for index in rows if value is not None else ():
                    put(values, index, column, value)
    return grid


def _corrected(cell: Element, text: str) -> Any:
    """Return a cell's value where calamine's may be wrong, and else ``None``."""
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    if kind == "time":
        return iso_duration(cell.get(f"{_OFFICE}time-value", ""))
    if "error" in cell.attrib.values() or (formula and text.startswith(("#", "Err:"))):
        return text or "#ERROR"
    # A formula whose value is empty text has no type either, but it has a paragraph.
    is_uncomputed = formula and kind is None and cell.find(f"{_TEXT}p") is None
    return Uncomputed((formula or "").partition("=")[2]) if is_uncomputed else None


def _unit_shown(cell: Element, text: str) -> Unit:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind == "percentage":
        return Unit(whole=1.0)
    is_marked = kind in ("float", "currency") and text.strip("0123456789.,- ")
    unit = shown.unit if is_marked and (shown := read_cell(text, MARKS)) else Unit()
    return unit._replace(money=cell.get(f"{_OFFICE}currency", "").lower() or unit.money)
