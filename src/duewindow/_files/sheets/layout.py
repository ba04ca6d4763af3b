"""Find the table among rows of cells: its header, and which way it runs."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice, zip_longest
from typing import Any, NamedTuple

from duewindow._errors import InputError
from duewindow._files.log import Log, NoJobsError, numbered, quoted
from duewindow._files.options import Options
from duewindow._files.sheets.advice import IGNORE, plain
from duewindow._files.sheets.headers import (
    HOW,
    Column,
    choices,
    job_meaning,
    match_headers,
)
from duewindow._files.sheets.sheet import Row, Sheet, gather, is_blank, is_rule
from duewindow._files.words.cells import Uncomputed, is_empty, is_number
from duewindow._files.words.dates import date_meaning
from duewindow._files.words.meanings import MAIN_FIELDS, PRICE_FIELDS, Meaning, header_key, meaning
from duewindow._files.words.units import Unit, parse_unit

HEADER_ROWS = 100
MAX_COLUMNS = 1000
SAMPLE_ROWS = 10  # How far under a header to look for what its columns hold.
SYMBOL = 2  # A header this short, such as "a" or "pj", may just as well be a job's name.


class Score(NamedTuple):
    """How much a row looks like the header. The greater wins."""

    is_plain: bool = False  # It names a time and one more field, and holds no number.
    has_firm_main: bool = False
    has_main: bool = False
    fields: int = 0
    fields_with_symbols: int = 0


class Layout(NamedTuple):
    """Where a table stands."""

    columns: dict[str, Column]
    header: Row  # as the file would repeat it
    body: int  # the index of the first row under the header
    title: list[str]  # the lines above it


def read_rows(rows: Iterable[Row], options: Options, log: Log, *, ragged: bool) -> Sheet:
    """Gather the table that some rows hold."""
    rows = iter(rows)
    head = list(islice(rows, HEADER_ROWS))
    unit, count = "row", leading_count(head) if options.header is not None else None
    if count is not None:
        head = without_count(head)
    if runs_across(head, options):
        log.note("the jobs run across the columns, so each row is read as a column")
        # The blank rows go, so that rows that are added under the table become columns too.
        turned = zip_longest(*(r for r in chain(head, rows) if not is_blank(r)), fillvalue="")
        rows, unit, ragged = iter(turned), "column", True
        head = list(islice(rows, HEADER_ROWS))
    elif _is_square(head, options):
        log.note(
            "each row is read as a job, but the table is square, so it could also be read by row, "
            "with a field in each; if that is meant, swap its rows and columns"
        )
    layout = find_layout(head, options, log)
    body = chain(head[layout.body :], rows)
    sheet = gather(body, layout.body + 1, layout.header, layout.columns, ragged=ragged)
    sheet.unit, sheet.title = unit, layout.title
    if count is not None:
        if count != sheet.rows.size:
            raise InputError(
                f"the first line announces {count} jobs, but {sheet.rows.size} {unit}s follow; "
                "give --header one name for each field"
            )
        log.leave_out("the first line", "the count of jobs")
    return sheet


def leading_count(head: Sequence[Row]) -> int | None:
    """Return the whole number that stands alone above rows of several numbers."""
    filled = islice((row for row in head if not is_blank(row)), 2)
    rows = [[header_text(cell) for cell in row if not is_empty(cell)] for row in filled]
    if len(rows) < 2 or len(rows[0]) != 1 or len(rows[1]) < 2 or not is_number(rows[1][-1]):
        return None
    return int(rows[0][0]) if rows[0][0].isdecimal() and len(rows[0][0]) < 10 else None


def without_count(head: Sequence[Row]) -> list[Row]:
    """Blank a leading count of jobs."""
    rows = list(head)
    if leading_count(head) is not None:
        rows[next(index for index, row in enumerate(rows) if not is_blank(row))] = []
    return rows


def _is_square(head: Sequence[Row], options: Options) -> bool:
    """Tell whether ``--header`` would fit a block of numbers by row as well as by column."""
    size = len(options.given_header or ())
    rows = [[cell for cell in row if not is_empty(cell)] for row in head if not is_blank(row)]
    return len(rows) == size > 1 and all(len(r) == size and all(map(is_number, r)) for r in rows)


def find_layout(head: Sequence[Row], options: Options, log: Log) -> Layout:
    """Find and match the header among the first rows."""
    if all(map(is_blank, head)):
        raise NoJobsError("there are no jobs: it is empty")
    if (given := options.given_header) is not None:
        log.source.append("headers as given")
        _check_no_header(head, given)
        return Layout(match_headers(given, options, log, _first_cells_under(head)), given, 0, [])
    best, top = find_header(head, options)
    is_job = not best.fields and not has_times_under(head, top, options)  # Such as "a, 3".
    if is_job or not best.fields_with_symbols:
        raise _no_header(head)
    if not is_blank(head[top][MAX_COLUMNS:]):
        raise InputError(f"the header is over the limit of {MAX_COLUMNS:,} columns")
    first, last, headers = _with_second_row(head, top, options)
    rows = numbered("row", range(first + 1, last + 2))
    log.source.append(f"header in {rows}")
    columns = match_headers(headers, options, log, _first_cells_under(head[last + 1 :]))
    if not all(is_blank(row) or is_rule(row) for row in head[:first]):
        log.left_out.append((f"above row {first + 1}", "a title"))
        log.note(f"row {first + 1} is the header; what stands above it was not read")
    if any(is_number(column.header) for column in columns.values()):
        log.note(f"{rows} is taken for the header; if it is a job, name the columns with --header")
    title = [" ".join(map(header_text, row[:MAX_COLUMNS])) for row in head[:first]]
    return Layout(columns, [*head[top], *[""] * (len(headers) - len(head[top]))], last + 1, title)


def find_header(rows: Sequence[Row], options: Options) -> tuple[Score, int]:
    """Return the score of the likeliest header, and its index."""
    scores = [score(row[:MAX_COLUMNS], options) for row in rows]
    if not scores:
        return Score(), 0
    top = scores.index(max(scores))
    # A title such as "Project, Hours" yields to a firm header right under it.
    if not scores[top].has_firm_main and any(s.has_firm_main for s in scores[top + 1 : top + 2]):
        top += not any(map(is_number, rows[top + 1])) and has_times_under(rows, top + 1, options)
    return scores[top], top


def score(row: Row, options: Options) -> Score:
    """Judge a row as the header."""
    named = _named(row, options)
    if not named:
        return Score()
    has_numbers = any(is_number(cell) for i, cell in enumerate(row) if i not in named)
    sure = [m for i, m in named.items() if not (has_numbers and _is_symbol(row[i], options))]
    mains = [m for m in sure if m.field in MAIN_FIELDS]
    count = len({m.field for m in sure})
    is_plain = bool(mains) and count > 1 and not has_numbers
    has_firm_main = any(m.firm for m in mains)
    return Score(is_plain, has_firm_main, bool(mains), count, len({m[0] for m in named.values()}))


def _named(row: Row, options: Options) -> dict[int, Meaning]:
    """Return the cells that name a field of jobs, by position."""
    chosen = choices(options.columns)
    return {
        i: found for i, cell in enumerate(row) if (found := job_meaning(header_text(cell), chosen))
    }


def _is_symbol(cell: Any, options: Options) -> bool:
    text = header_text(cell)
    is_short = len(header_key(text)) <= SYMBOL and header_key(text).isascii()
    return is_short and plain(text) not in choices(options.columns)


def header_text(cell: Any) -> str:
    """Spell a cell as a header."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()


def _main(row: Row, options: Options) -> int | None:
    """Return the position of a row's header for the time."""
    named = _named(row[:MAX_COLUMNS], options)
    mains = [position for position, found in named.items() if found.field in MAIN_FIELDS]
    return min(mains, key=lambda i: (not named[i].firm, _is_symbol(row[i], options)), default=None)


def has_times_under(rows: Sequence[Row], top: int, options: Options) -> bool:
    """Tell whether a row heads a column of times."""
    main = _main(rows[top], options)
    under = islice((row for row in rows[top + 1 :] if not is_blank(row)), SAMPLE_ROWS)
    return main is not None and any(main < len(row) and is_number(row[main]) for row in under)


def runs_across(head: Sequence[Row], options: Options) -> bool:
    """Tell whether each job is a column, as papers print them."""
    rows = [row for row in head if not is_blank(row)]
    if not rows or len(head) == HEADER_ROWS:
        return False
    if (given := options.given_header) is not None:
        return len(rows) == len(given) < len(rows[0]) and any(
            map(is_number, rows[-1][len(given) :])
        )
    left = min(next(i for i, cell in enumerate(row) if not is_empty(cell)) for row in rows)
    side = [row[left] if left < len(row) else "" for row in rows]
    if (main := _main(side, options)) is None:
        return False
    times = [cell for cell in rows[main][left + 1 :] if not is_empty(cell)]
    if len(times) < 2 or 2 * sum(map(is_number, times)) <= len(times):
        return False
    _, top = find_header(rows, options)
    if not has_times_under(rows, top, options):
        return True
    # Either way would do. A word outweighs a letter, and p is a time where P is a job.
    above, beside = header_text(rows[top][_main(rows[top], options) or 0]), header_text(side[main])
    if not _is_symbol(above, options):
        return False
    if above.islower():
        return len(beside.split()) > 1
    return beside.islower() or not _is_symbol(beside, options)


def _with_second_row(head: Sequence[Row], top: int, options: Options) -> tuple[int, int, list[str]]:
    """Return the header's first and last row, and its texts. Units may have a third row."""
    first, last, headers = top, top, [header_text(cell) for cell in head[top][:MAX_COLUMNS]]
    upper = [header_text(cell) for cell in head[top - 1][:MAX_COLUMNS]] if top else []
    is_title = sum(map(bool, upper)) < 2 and any(map(all, zip(upper, headers, strict=False)))
    above = score(upper, options)
    fills_gap = any(a and not b for a, b in zip(upper, headers, strict=False))
    is_weaker = above.has_main and not above.has_firm_main and score(headers, options).has_firm_main
    is_title |= is_weaker and not fills_gap
    if not is_title and not any(map(is_number, upper)):
        stacked = _stack(upper, headers)
        if score(stacked, options).fields > score(headers, options).fields:
            first, headers = top - 1, stacked
    for row in head[top + 1 : top + 3]:
        lower = [header_text(cell) for cell in row[:MAX_COLUMNS]]
        has_values = any(isinstance(c, Uncomputed) or is_number(c) for c in row[:MAX_COLUMNS])
        if has_values or not _continues(headers, lower, options):
            break
        last, headers = last + 1, _stack(headers, lower)
    return first, last, headers


def _continues(upper: list[str], lower: list[str], options: Options) -> bool:
    """Tell a header's next row from a job whose time is missing."""
    for position, found in _named(upper, options).items():
        text = lower[position] if position < len(lower) else ""
        second = meaning(text)
        is_label = text.strip("-[]() ") == "" or (second and second.field in ("name", "unit"))
        if found.field == "name" and not is_label:
            return False
    stacked = _stack(upper, lower)
    gains = score(stacked, options) > score(upper, options) or _prices(stacked) > _prices(upper) + 1
    return gains or any(map(_is_unit, lower)) or score(lower, options).is_plain


def _prices(headers: list[str]) -> int:
    return sum(found is not None and found.field in PRICE_FIELDS for found in map(meaning, headers))


def _is_unit(text: str) -> bool:
    return parse_unit(text) != Unit() and len(text.split()) <= 3 and not meaning(text.strip("[]()"))


def _stack(upper: list[str], lower: list[str]) -> list[str]:
    """Join two header rows. An upper cell spans the empty ones to its right."""
    headers, spanning = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        spanning = above or spanning
        if not below.strip("-[]() "):
            headers.append(above)
        elif above and parse_unit(below) != Unit() and (meaning(above) or _is_unit(below)):
            is_kind = meaning(f"{above} {below}") and not meaning(above)  # "Crash" over "Days"
            headers.append(f"{above} {below}" if is_kind else f"{above} ({below.strip('[]()')})")
        else:
            ways = (f"{below} {spanning}", f"{spanning} {below}", above, below)
            known = (way.strip() for way in ways if meaning(way) or date_meaning(way))
            headers.append(next(known, below))
    return headers


def _first_cells_under(rows: Sequence[Row]) -> Iterable[Row]:
    sample = islice((row for row in rows if not is_blank(row) and not is_rule(row)), SAMPLE_ROWS)
    return islice(zip_longest(*sample), MAX_COLUMNS)


def _check_no_header(head: Sequence[Row], given: list[str]) -> None:
    first = next(row for row in head if not is_blank(row))
    if not any(map(is_number, first)) and len(first) == len(given):
        raise InputError(
            f"--header is for a file with no header, but this one begins "
            f"{quoted(map(header_text, first), 6)}; drop --header, and point to a column with {HOW}"
        )


def _no_header(head: Sequence[Row]) -> NoJobsError:
    count = leading_count(head)
    rows = [row for row in without_count(head) if not is_blank(row)]
    is_across = count != len(rows) and count == sum(not is_empty(cell) for cell in rows[0])
    rows = [row[:MAX_COLUMNS] for row in rows]
    by_row = f"--header {','.join(['time', *[IGNORE] * (len(rows) - 1)])}"
    advice = f"name a column with {HOW}"
    if is_across:
        advice = f"name the rows under the count of jobs in order, as with {by_row}"
    elif any(map(is_number, rows[0])):
        advice = f"name the columns in order, as with --header {','.join(_likely_header(rows))}"
        if 1 < len(rows) < len(rows[0]) and all(map(is_number, rows[0])):
            advice += f"; if each row is a field, name the rows, as with {by_row}"
    return NoJobsError(
        f"no header with a column such as 'time' in the first {HEADER_ROWS} rows, which begin "
        f"{quoted(map(header_text, rows[0][:6]))}; add one, or {advice}"
    )


def _likely_header(rows: Sequence[Row]) -> list[str]:
    numbers = [i for i, cell in enumerate(rows[0]) if is_number(cell)]
    if len(rows) == 1 and len(numbers) == len(rows[0]):
        return ["time"]  # A list of times on one line.
    is_counted = [header_text(row[0]) for row in rows[:3]] == ["1", "2", "3"][: len(rows)]
    names = [IGNORE if is_empty(rows[0][0]) else "name", *[IGNORE] * (len(rows[0]) - 1)]
    names[numbers[1 if is_counted and len(numbers) > 1 else 0]] = "time"
    return names
