"""Leave out the rows that are not about jobs: remarks, settings and other tables."""

import re
from itertools import pairwise

from duewindow._errors import InputError
from duewindow._files.log import Log, numbered, quoted
from duewindow._files.options import Totals
from duewindow._files.pipeline.empty_cells import LIMITS
from duewindow._files.sheets.headers import JOB_FIELDS
from duewindow._files.sheets.sheet import Row, Sheet
from duewindow._files.words.cells import Uncomputed, is_empty, is_number
from duewindow._files.words.labels import (
    hints_at_parameter,
    is_parameter,
    is_remark,
    is_sure_summary,
)
from duewindow._files.words.meanings import is_familiar

KEEP = "--totals keep makes them jobs"
SHORT_BLOCK = 30  # A longer run of rows under a gap is more jobs, not a footer.
_COMMENTED = re.compile(r"\s*(?:#|//)\s*[^\W\d]")
_AGGREGATE = re.compile(r"\s*(?:SUM|SUBTOTAL|AVERAGE|AGGREGATE)\(", re.IGNORECASE)


def without_remarks(sheet: Sheet, totals: Totals, log: Log) -> Sheet:
    """Return the rows that are jobs or summaries of jobs."""
    sheet = _drop(sheet, _other_table(sheet), "another table", log)
    if totals != "keep":
        sheet = _drop(sheet, _parameters(sheet), "settings, which flags must give", log, KEEP)
        sheet = _drop(sheet, _formula_totals(sheet), "totals", log)
    sheet = _drop(sheet, _remarks(sheet), "remarks", log)
    for number, (cells, width) in sheet.wide.items():
        raise InputError(
            f"row {number} has {cells} cells, but the header has {width}; "
            "put quotes around any name or number that holds the separator"
        )
    _note_doubts(sheet, log)
    return sheet


def _drop(sheet: Sheet, indices: list[int], why: str, log: Log, advice: str = "") -> Sheet:
    if indices:
        whole = sheet.wordy.get(int(sheet.rows[indices[0]]))
        first = quoted([sheet.name(indices[0]) if whole is None else _filled(whole)[0]])
        rows = f"{sheet.places(indices)}, {'from ' * (len(indices) > 1)}{first}"
        log.leave_out(rows, why, advice)
    return sheet.without(indices)


def _filled(row: Row) -> list[str]:
    return [str(cell).strip() for cell in row if not is_empty(cell)]


def _gaps(sheet: Sheet) -> list[int]:
    """Return the index of each row that follows an empty one, apart from the first row."""
    return sorted({*sheet.rows.searchsorted(sheet.blanks).tolist()} - {0, sheet.rows.size})


def _other_table(sheet: Sheet) -> list[int]:
    """Find other headers under a gap, perhaps after a title, and take all from there on."""
    for gap in _gaps(sheet) if sheet.wordy else ():
        for number in sheet.rows[gap : gap + 2].tolist():
            if number not in sheet.wordy:
                break
            texts = _filled(sheet.wordy[number])
            familiar = sum(is_familiar(text) for text in texts if len(text) > 1)
            if 2 * familiar > len(texts) > 1:
                return list(range(gap, sheet.rows.size))
    return []


def _parameters(sheet: Sheet) -> list[int]:
    """Find rows such as ``Due date, 25`` under the jobs."""
    found: list[int] = []
    end = 0 if sheet.is_typed else sheet.rows.size
    for start, stop in reversed(list(pairwise([*_gaps(sheet), end]))):
        if stop - start > SHORT_BLOCK:
            break
        block = [i for i in range(start, stop) if not _is_text(sheet, i)]
        if block and not _are_settings(sheet, block):
            break
        found += block
        end = start
    # With no gap to go by, the settings begin at a label that can be nothing else.
    first = end
    for index in range(end - 1, max(end - SHORT_BLOCK, 0), -1):
        if is_parameter(sheet.name(index)):
            first = index
        elif not (_is_text(sheet, index) or hints_at_parameter(sheet.name(index))):
            break
    found += [i for i in range(first, end) if hints_at_parameter(sheet.name(i))]
    # A setting has one value, so a row with all of a job's numbers is a job.
    others = [cells for field, cells in sheet.cells.items() if field in JOB_FIELDS - {sheet.main}]
    return sorted(i for i in found if not (others and all(is_number(c[i]) for c in others)))


def _are_settings(sheet: Sheet, block: list[int]) -> bool:
    """Judge the rows under a gap. One word alone may be a job, and so may Alpha among its like."""
    names = [sheet.name(index) for index in block]
    hints = sum(map(hints_at_parameter, names))
    if any(map(is_parameter, names)):
        return 2 * hints >= len(names)
    others = [cells for field, cells in sheet.cells.items() if field in LIMITS]
    has_more = any(is_number(cells[index]) for cells in others for index in block)
    is_telling = len(names) > 1 or not names[0].isalpha() or not names[0].isascii()
    return (
        hints == len(names) and is_telling and not (has_more or hints_at_parameter(sheet.name(0)))
    )


def _is_text(sheet: Sheet, index: int) -> bool:
    """Tell whether a row has a summary's label or no time, and so is judged elsewhere."""
    number = int(sheet.rows[index])
    return number in sheet.wordy or number in sheet.labels


def _formula_totals(sheet: Sheet) -> list[int]:
    """Find sums that were never computed, in rows that name no job."""
    found = []
    for number in sheet.wordy:
        index = sheet.index(number)
        cell = sheet.cells[sheet.main][index]
        is_unnamed_last = index == sheet.rows.size - 1 > 0 and not sheet.name(index)
        if isinstance(cell, Uncomputed) and (
            is_sure_summary(sheet.labels.get(number, ""))
            or (_AGGREGATE.match(cell.formula) and (number in sheet.labels or is_unnamed_last))
        ):
            found.append(index)
    return found


def _remarks(sheet: Sheet) -> list[int]:
    """Find rows of text. Among the jobs, a bare name is a job that lacks its time."""
    if not sheet.wordy:
        return []
    footer = sheet.rows.size
    while footer and _is_text(sheet, footer - 1):
        footer -= 1
    apart = next((gap for gap in _gaps(sheet) if gap >= footer), sheet.rows.size)
    used = [column.position for column in sheet.columns.values()]
    found = []
    for number, row in sheet.wordy.items():
        index, texts = sheet.index(number), _filled(row)
        cells = [row[position] for position in used if position < len(row)]
        if any(isinstance(cell, Uncomputed) for cell in cells):
            continue
        figures = re.split(r"[\s;|]+", " ".join(_filled(cells)))
        if len(figures) > 1 and all(map(is_number, figures)) and len(texts) == 1:
            continue  # Several numbers in one cell are data that was split wrongly, not a remark.
        is_lone = len(texts) == 1 or number in sheet.wide
        is_under = index >= footer and not any(map(str.isdigit, "".join(texts[2:])))
        # A job's row would have its separators, even if it lacks its time.
        is_prose = is_remark(texts[0]) or (len(row) == 1 <= max(used) and len(texts[0].split()) > 2)
        if is_prose and (is_lone or is_under) and index >= footer:
            apart = min(apart, index)  # What follows a closing remark is more of it.
        is_comment = is_lone and texts[0].startswith(("#", "//")) and is_remark(texts[0])
        if not _filled(cells) or is_comment or (index >= apart and (is_lone or is_under)):
            found.append(index)
    return found


def _note_doubts(sheet: Sheet, log: Log) -> None:
    """Point out rows that are read as jobs, though they may be meant otherwise."""
    if repeats := [n for n in sheet.repeats if 0 < sheet.index(n) < sheet.rows.size]:
        rows = numbered(sheet.unit, repeats)
        log.left_out.append((rows, "the header again"))
        log.note(
            f"the header comes again in {rows}, and the jobs under it are read too; if that is "
            "another table, delete it"
        )
    if not repeats and (footer := _possible_footer(sheet)):
        log.note(sheet.kept(footer, "though they stand apart from the others"))
    names = sheet.cells.get("name", ())
    try:
        text = "\n".join(names)
    except TypeError:
        text = "\n".join(map(str, names))
    # A search for one character is many times quicker than the pattern's.
    if ("#" in text or "/" in text) and re.search(r"\n(?:#|//)", f"\n{text}"):
        marked = [i for i, name in enumerate(names) if _COMMENTED.match(str(name))]
        if 0 < len(marked) < len(names):
            log.note(sheet.kept(marked, "though they look commented out"))


def _possible_footer(sheet: Sheet) -> list[int]:
    """Return the last rows, if the only gap or total precedes them or they read like settings."""
    size = sheet.rows.size
    totals = [sheet.index(n) + 1 for n, label in sheet.labels.items() if is_sure_summary(label)]
    starts = [s for edges in (_gaps(sheet), totals) if len(edges) == 1 for s in edges if s > 1]
    hinted = size
    while hinted > max(size - SHORT_BLOCK, 1) and hints_at_parameter(sheet.name(hinted - 1)):
        hinted -= 1
    starts += [hinted] if size and not hints_at_parameter(sheet.name(0)) else []
    first = min((start for start in starts if size - start <= SHORT_BLOCK), default=size)
    return [index for index in range(first, size) if not _is_text(sheet, index)]
