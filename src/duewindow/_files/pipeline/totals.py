"""Find the rows that sum up other rows."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log
from duewindow._files.sheets.sheet import FRAME_ROW, Sheet, holds_text
from duewindow._files.words.cells import is_empty
from duewindow._files.words.dates import DATE_FIELDS
from duewindow._files.words.labels import is_sure_summary, statistics
from duewindow._files.words.meanings import PRICE_FIELDS
from duewindow._types import Floats, Mask

SETTLE = "pass --totals skip to leave it out, or --totals keep if it is a job"
SETTLE_FRAME = "drop it if it is a row of totals, or rename it if it is a job"
ROUNDING = 0.005  # A total is often the sum of figures with more digits than are shown.
FOOTER_ROWS = 20  # Averages and the like are looked for among so many last rows.
_TOTAL_WORD = r"(?i)total|\bsum|gesamt|\ball\b|[计計Σ∑]|^\W*$"
_STATISTICS: dict[str, Callable[[Floats], Any]] = {
    "mean": np.mean,
    "median": np.median,
    "max": np.max,
    "min": np.min,
    "count": np.size,
    "deviation": lambda values: np.std(values, ddof=min(1, values.size - 1)),
}


def blank_labels(sheet: Sheet) -> None:
    """Clear the words and dashes that a row of totals has where numbers would be."""
    sure = [sheet.index(n) for n, label in sheet.labels.items() if is_sure_summary(label)]
    for field, column in sheet.cells.items():
        for index in sure if not holds_text(field) else ():
            if isinstance(column[index], str) and not any(map(str.isdigit, column[index])):
                column[index] = ""


def total_rows(sheet: Sheet, numbers: Mapping[str, Floats], trust: bool, log: Log) -> list[int]:
    """Return the rows that are surely summaries, and ask about or note any that may be."""
    main = np.nan_to_num(numbers[sheet.main], posinf=0.0)
    labels = {sheet.index(number): label for number, label in sorted(sheet.labels.items())}
    labels |= dict.fromkeys(_unnamed(sheet) - labels.keys(), "")
    sure = {index for index, label in labels.items() if is_sure_summary(label)}
    with np.errstate(all="ignore"):
        found = _summaries(main, labels, sure, sheet)
        # "Paint all" may match in time by chance, but hardly in its shortest time too.
        for field in numbers.keys() & {"min_time", "max_compression"} if found - sure else ():
            blank = {index for index in found if np.isnan(numbers[field][index])}
            found &= sure | blank | _summaries(np.nan_to_num(numbers[field]), labels, sure, sheet)
        for index in sorted(sure - found):
            if not (trust or any(np.isnan(values[index]) for values in numbers.values())):
                raise InputError(
                    f"{sheet.place('', index)} is labelled {labels[index]!r}, but is not the sum "
                    f"of the other rows; {SETTLE_FRAME if sheet.unit == FRAME_ROW else SETTLE}"
                )
        found |= sure
        found |= _doubtful(sheet, {i: t for i, t in labels.items() if i not in found}, trust, log)
        is_job = np.ones(main.size, bool)
        is_job[list(found)] = False
        found |= _unlabelled(sheet, numbers, is_job, trust, log)
    return sorted(found)


def _unnamed(sheet: Sheet) -> set[int]:
    """Return the few rows without a name among many with one. They may be subtotals."""
    names = sheet.cells.get("name")
    if not isinstance(names, list) or all(names):
        return set()
    unnamed = {index for index, name in enumerate(names) if is_empty(name)}
    return unnamed if 2 * len(unnamed) < len(names) else set()


def _summaries(main: Floats, labels: Mapping[int, str], sure: set[int], sheet: Sheet) -> set[int]:
    """Return the labelled rows that hold what their labels say.

    A job called "Total rebuild" belongs in the sums, so the rows that fail as summaries are
    counted as jobs in a second round.
    """
    if not labels:
        return set()
    found = set(_sums(main, labels, set(labels), sheet))
    if len(found) < len(labels):
        found |= set(_sums(main, labels, found | sure, sheet))
    return found | _closing_statistics(main, labels, found, sure, sheet)


def _sums(main: Floats, labels: Mapping[int, str], apart: set[int], sheet: Sheet) -> Iterator[int]:
    """Yield the rows that add up, if the rows ``apart`` are no jobs."""
    is_job = np.ones(main.size, bool)
    is_job[list(apart)] = False
    running = np.concatenate(([0.0], (main * is_job).cumsum()))
    counted = np.concatenate(([0], is_job.cumsum()))
    edges = [-1, *sorted(apart), main.size]
    for index, label in labels.items():
        # The jobs since the last summary, all above, those up to the next summary, and all.
        start, stop = edges[bisect_left(edges, index) - 1] + 1, edges[bisect_right(edges, index)]
        spans = [(start, index), (0, index), (index + 1, stop)]
        sums = [(running[b] - running[a], counted[b] - counted[a]) for a, b in spans]
        own = int(is_job[index])
        sums.append((running[-1] - own * main[index], counted[-1] - own))
        kinds, is_sure = statistics(label), is_sure_summary(label)
        closes_group = index > 0 and len(name := sheet.name(index - 1)) > 0 and name in label
        if closes_group and "mean" in kinds:  # As in "Pump Average".
            sums = [(sums[0][0] / max(sums[0][1], 1), sums[0][1])]
        elif "sum" not in kinds and not is_sure:
            continue
        # One job with the same time is chance, unless the label bears that job's name or stands
        # in the column of its group.
        in_group_column = bool(label) and "name" in sheet.cells and not sheet.name(index)
        least = 1 if is_sure or closes_group or in_group_column else 2
        # Among many rows, some are bound to lie near a sum.
        allowed = ROUNDING if is_sure or (label and main.size < 1 / ROUNDING) else 1e-9
        if any(
            n >= least and math.isclose(main[index], total, rel_tol=allowed) for total, n in sums
        ):
            yield index


def _closing_statistics(
    main: Floats, labels: Mapping[int, str], found: set[int], sure: set[int], sheet: Sheet
) -> set[int]:
    """Return the longest run of last rows that are all averages, maxima and the like."""
    first = main.size
    while first - 1 in labels and first > max(main.size - FOOTER_ROWS, 2):
        first -= 1
    for start in range(first, main.size):
        jobs = np.delete(main[:start], [index for index in found | sure if index < start])
        run = set(range(start, main.size)) - found
        # A job called Max may well be the longest, so such a row needs company or a gap.
        is_clear = start < main.size - 1 or start in sure or sheet.rows[start] - 1 in sheet.blanks
        matched = {
            i for i in run if jobs.size and _is_statistic(main[i], labels[i], jobs, is_clear)
        }
        if run <= matched | sure:
            return matched
    return set()


def _is_statistic(value: float, label: str, jobs: Floats, is_clear: bool) -> bool:
    kinds = statistics(label) - {"sum"}
    if not is_clear:
        return "mean" in kinds and math.isclose(value, jobs.mean(), rel_tol=ROUNDING)
    digits = next((d for d in range(3) if round(value, d) == value), 3)
    return any(abs(_STATISTICS[kind](jobs) - value) <= 0.51 * 10.0**-digits for kind in kinds)


def _doubtful(sheet: Sheet, labels: Mapping[int, str], trust: bool, log: Log) -> set[int]:
    """Deal with rows such as "Total time" that do not add up, at either end of the table."""
    last = sheet.rows.size - 1
    while last in labels or int(sheet.rows[last]) in sheet.labels:
        if (last := last - 1) < 0:
            return set()
    ends = {index for index, label in labels.items() if label and index > last}
    empty = {index for index in ends if int(sheet.rows[index]) in sheet.wordy}
    if trust:
        return ends
    kept = {i for i, label in labels.items() if label and re.search(_TOTAL_WORD, label)} | ends
    if kept := kept - empty:
        log.note(sheet.kept(kept, "since they are no totals of other rows", labels[min(kept)]))
    return empty


def _unlabelled(
    sheet: Sheet, numbers: Mapping[str, Floats], is_job: Mask, trust: bool, log: Log
) -> set[int]:
    """Judge a first or last row whose time is the sum of the others. That can be chance."""
    jobs = np.flatnonzero(is_job)
    if jobs.size < 3:
        return set()

    def adds_up(values: Floats, index: int) -> bool:
        rest = np.nansum(values, where=is_job) - values[index]
        return bool(values[index] > 0) and math.isclose(values[index], rest, rel_tol=1e-9)

    first, last = int(jobs[0]), int(jobs[-1])
    if jobs.size > 3 and adds_up(numbers[sheet.main], first):
        log.note(
            f"{sheet.place('', first)} equals the sum of the rows under it in time, and was kept "
            "as a job; if it is their total, delete it"
        )
    if last != is_job.size - 1 or not adds_up(numbers[sheet.main], last):
        return set()
    names = [re.search(_TOTAL_WORD, sheet.name(index)) for index in (last - 1, last)]
    if trust or ("name" in sheet.cells and names[1] and not names[0]):
        return {last}
    doubt = f"{sheet.place('', last)} equals the sum of the rows above it"
    own = [
        values for field, values in numbers.items() if field not in (*PRICE_FIELDS, *DATE_FIELDS)
    ]
    is_likely = len(own) > 1 and all(adds_up(values, last) for values in own)
    if sheet.unit != FRAME_ROW:  # from_table has no option that would settle it.
        if is_likely:
            raise InputError(f"{doubt}; {SETTLE}")
        log.note(f"{doubt} in time, and was kept as a job; --totals skip leaves it out")
    elif is_likely:
        log.note(f"{doubt}, and was kept as a job; if it is their total, drop it")
    return set()
