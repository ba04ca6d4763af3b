"""What calamine does not tell of an .xlsx sheet, read from its XML.

Calamine gives an error value as an empty cell, and a formula that was never computed as
empty or 0. It knows nothing of hidden rows and leading zeros. Each search here begins with a
quick test for a few bytes, so that a plain sheet costs little.
"""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any
from xml.etree import ElementTree

from duewindow._files.formats.grid import Shown, check_extent, put
from duewindow._files.words.cells import Uncomputed
from duewindow._files.words.units import Unit, parse_unit

WORKBOOK = "xl/workbook.xml"
_ESCAPE = re.compile(rb"_x(00[0-9A-Fa-f]{2})_")
_PLACE = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d+)""")
# The formats that a workbook need not spell out: percentages and times.
_BUILT_IN = {"9": "0%", "10": "0.00%"} | dict.fromkeys(("18", "19", "20", "21", "45", "47"), "h:mm")
_FAR_PLACE = re.compile(rb'r="[A-Z]{2}')
_NOT_COMPUTED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcOnSave=["'](?:0|false)""")


class SheetXml:
    """The XML of one sheet."""

    def __init__(self, archive: zipfile.ZipFile, title: str) -> None:
        self._archive, self._part = archive, sheet_part(archive, title)
        self._xml = archive.read(self._part)
        self._formats = _number_formats(archive)
        root = re.search(rb"<(\w+:|)worksheet\b", self._xml)
        self._prefix = root[1] if root else b""
        self._cell = b"<%sc" % self._prefix  # how a cell's tag begins

    def _pattern(self, pattern: bytes) -> re.Pattern[bytes]:
        """Compile a pattern in which ``~`` stands for the prefix of the sheet's tags."""
        return re.compile(pattern.replace(b"~", self._prefix))

    def _place(self, offset: int) -> tuple[int, int]:
        """Return the 0-based row and column of the cell around an offset."""
        start = self._xml.rfind(self._cell, 0, offset + len(self._cell))
        if found := _PLACE.search(self._xml, start, self._xml.index(b">", start)):
            return int(found[2]) - 1, _column(found[1])
        # A writer may leave out the places, if it skips no cell.
        row = self._xml.rfind(b"<%srow" % self._prefix, 0, start)
        column = len(self._pattern(rb"<~c\b").findall(self._xml, row, start))
        return self._row(row), column

    def _row(self, start: int) -> int:
        tag = self._xml[start : self._xml.index(b">", start)]
        if found := re.search(rb"""\sr=["'](\d+)""", tag):
            return int(found[1]) - 1
        return self._xml.count(b"<%srow" % self._prefix, 0, start)

    def check_size(self) -> None:
        """Refuse a stray value so far out that reading it would exhaust the memory."""
        if not _FAR_PLACE.search(self._xml):
            return
        filled = self._pattern(rb'<~c\s[^>]*?r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)><(?!/)')
        places = filled.findall(self._xml) or [(b"A", b"1")]
        letters = max({letters for letters, _ in places}, key=_column)
        check_extent(_column(letters) + 1, max(int(row) for _, row in places))

    def with_literal_names(self) -> bytes | None:
        """Return the workbook again, if text such as ``part_x0041_1`` needs protecting.

        That is the format's escape for a letter, which no writer needs to escape. Some
        writers, openpyxl among them, store such a name as it is.
        """
        parts = {n: self._archive.read(n) for n in self._archive.namelist() if "sharedStrings" in n}
        parts[self._part] = self._xml
        changed = {n: _ESCAPE.sub(_protect, xml) for n, xml in parts.items() if b"_x00" in xml}
        if all(xml == parts[name] for name, xml in changed.items()):
            return None
        with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
            for name in self._archive.namelist():
                copy.writestr(name, changed.get(name) or self._archive.read(name))
        return file.getvalue()

    def hidden_rows(self) -> list[int]:
        """Return the numbers of the rows that are hidden or filtered out."""
        if b"hidden=" not in self._xml:
            return []
        hidden = self._pattern(rb"""<~row\s[^>]*?hidden=["'](?:1|true)""")
        return [self._row(found.start()) + 1 for found in hidden.finditer(self._xml)]

    def correct(self, rows: list[list[Any]]) -> None:
        """Put right the cells that calamine reads wrongly."""
        wrong = (*self._clocks(), *self._errors(), *self._uncomputed(), *self._padded(rows))
        for (row, column), value in (*wrong, *self._ends_of_days(rows)):
            put(rows, row, column, value)

    def _styled(self, style: int, value: bytes = b"") -> Iterator[re.Match[bytes]]:
        """Find the filled cells of a style, whatever the order of their attributes."""
        if b's="%d"' % style in self._xml or b"s='%d'" % style in self._xml:
            tag = rb"""<~c(?=[^>]*\ss=["']%d["'])\s[^>]*(?<!/)>\s*(?=<[^/])""" % style
            yield from self._pattern(tag + value).finditer(self._xml)

    def shown_units(self) -> Shown:
        """Return the rows in which a number format shows a unit, by column and unit."""
        found: Shown = {}
        for style, code in enumerate(self._formats):
            for cell in self._styled(style) if (unit := _unit_shown(code)) != Unit() else ():
                row, column = self._place(cell.start())
                found.setdefault((column, unit), []).append(row + 1)
        return found

    def _clocks(self) -> Iterator[tuple[tuple[int, int], timedelta]]:
        """Find times below 0 or over a day, which calamine wraps round or makes dates of."""
        value = rb"(?:<~f\b[^>]*?(?:/>|>[^<]*</~f>))?\s*"
        value += rb"<~v>((?:-\d|-?[1-9]\d{0,2})(?:\.\d*)?(?:[eE]-\d+)?)<"
        for style, code in enumerate(self._formats):
            letters = {*_bare(code).lower()}
            is_clock = letters & {*"hs"} and not letters & {*"dy"}
            for cell in self._styled(style, value) if is_clock else ():
                if not re.search(rb"""\st=["'][^n]""", cell[0]):  # Text holds only its index.
                    yield self._place(cell.start()), timedelta(days=float(cell[1]))

    def _ends_of_days(self, rows: list[list[Any]]) -> Iterator[tuple[tuple[int, int], datetime]]:
        """Find each 23:59:59.9999, which calamine rounds to the next day with no time of day."""
        if b".99999" not in self._xml:
            return
        for found in self._pattern(rb"<~v>\d{5,7}\.99999").finditer(self._xml):
            row, column = self._place(found.start())
            value = rows[row][column]
            if isinstance(value, date):
                midnight = datetime.combine(value, time())
                if value in (midnight, midnight.date()):
                    yield (row, column), midnight - timedelta(microseconds=1)

    def _errors(self) -> Iterator[tuple[tuple[int, int], str]]:
        if b">#" in self._xml:
            for found in self._pattern(rb"<~v>(#[^<]*)").finditer(self._xml):
                yield self._place(found.start()), html.unescape(found[1].decode())

    def _uncomputed(self) -> Iterator[tuple[tuple[int, int], Uncomputed]]:
        """Find formulas with no value, and the zeros that XlsxWriter saves in place of one."""
        formula = rb"<~f\b[^>]*?(?:/>|>([^<]*)</~f>)\s*"
        if b"<%sf" % self._prefix not in self._xml:
            return
        is_stale = _NOT_COMPUTED.search(self._archive.read(WORKBOOK)) is not None
        zeros = []
        empty = self._pattern(formula + rb"(?:<~v\s*/>|<~v>(0?)</~v>)?\s*</~c>")
        for found in empty.finditer(self._xml):
            place = self._place(found.start())
            cell = Uncomputed(html.unescape((found[1] or b"").decode()))
            tag = self._xml[self._xml.rfind(self._cell, 0, found.start()) : found.start()]
            if found[2]:
                zeros.append((place, cell))
            elif b't="str"' not in tag:  # That is a formula whose value is empty text.
                yield place, cell
        if zeros and is_stale:
            # A writer that saved other values in the column meant its zeros too.
            valued = self._pattern(formula + rb"<~v>(?!0?<)").finditer(self._xml)
            computed = {self._place(found.start())[1] for found in valued}
            yield from ((place, cell) for place, cell in zeros if place[1] not in computed)

    def _padded(self, rows: list[list[Any]]) -> Iterator[tuple[tuple[int, int], str]]:
        """Find each 7 that Excel shows as 007."""
        padded = {i: len(code) for i, code in enumerate(self._formats) if re.fullmatch("00+", code)}
        for style, width in padded.items():
            for found in self._styled(style):
                row, column = self._place(found.start())
                value = rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
                if type(value) in (int, float) and float(value).is_integer():
                    yield (row, column), str(int(value)).zfill(width)


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**k for k, letter in enumerate(reversed(letters))) - 1


def _protect(escape: re.Match[bytes]) -> bytes:
    return b"_x005F" * bytes([int(escape[1], 16)]).isalnum() + escape[0]


def sheet_part(archive: zipfile.ZipFile, title: str) -> str:
    """Return the name of a sheet's file in the archive."""
    sheets = ElementTree.fromstring(archive.read(WORKBOOK)).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == title)
    link = next(value for name, value in sheet.items() if name.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
    path = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()
    return next(name for name in archive.namelist() if name.lower() == path)


def _number_formats(archive: zipfile.ZipFile) -> list[str]:
    """Return each style's number format, where that is the workbook's own or matters here."""
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = _BUILT_IN | {f.get("numFmtId", ""): f.get("formatCode", "") for f in formats}
    return [
        codes.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf")
    ]


def _bare(code: str) -> str:
    """Return a format's first section, less its literal text."""
    return re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", code.split(";")[0])


def _unit_shown(code: str) -> Unit:
    """Read a format such as ``0 "min"`` or ``[$€-407] 0.00``. Bare h, m and d are a clock's."""
    code = re.sub(r"(?:\\.)+", lambda run: f'"{run[0][1::2]}"', code.split(";")[0])
    bare = _bare(code)
    if "%" in bare:
        return Unit(whole=1.0)
    if not {*bare} & {*"0#"} or {*bare.lower()} & {*"hmsdy"}:
        return Unit()
    texts = re.findall(r'"([^"]*)"|\[\$([^]-]*)', code)
    return parse_unit(" ".join([*map("".join, texts), *re.findall("[$€£¥]", bare)]))
