"""Find the rows that sum up other rows."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from duewindow._errors import InputError
from duewindow._files.cells import is_empty
from duewindow._files.labels import is_sure_summary, statistics
from duewindow._files.log import Log
from duewindow._files.meanings import PRICE_FIELDS
from duewindow._files.sheet import TEXT_FIELDS, Sheet
from duewindow._files.vocabulary import quoted
from duewindow._types import Floats

SETTLE = "pass --totals skip to leave it out, or --totals keep if it is a job"
ROUNDING = 0.005  # A total is often the sum of figures with more digits than are shown.
FOOTER_ROWS = 20  # Averages and the like are looked for among so many rows at each end.
_TOTAL_WORD = re.compile(r"total|\bsum|gesamt|\ball\b|[计計Σ∑]|^\W*$", re.IGNORECASE)
_STATISTICS: dict[str, Callable[[Floats], Any]] = {
    "mean": np.mean,
    "median": np.median,
    "max": np.max,
    "min": np.min,
    "count": np.size,
    "deviation": lambda values: np.std(values, ddof=min(1, values.size - 1)),
}
Mask = NDArray[np.bool_]


def blank_labels(sheet: Sheet) -> None:
    """Clear the words and dashes that a row of totals has where numbers would be."""
    sure = [sheet.index(n) for n, label in sheet.labels.items() if is_sure_summary(label)]
    for field, column in sheet.cells.items():
        for index in sure if field not in TEXT_FIELDS else ():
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
        for index in sorted(sure - found):
            if not (trust or any(np.isnan(values[index]) for values in numbers.values())):
                raise InputError(
                    f"{sheet.place('', index)} is labelled {labels[index]!r}, but is not the sum "
                    f"of the other rows; {SETTLE}"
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

    A job called "Total rebuild" belongs in the sums, so each guess at which labelled rows
    are jobs is tried: none, those that failed as summaries, and all but the sure ones.
    """
    if not labels:
        return set()
    found = set(_matches(main, labels, set(labels), sheet))
    for apart in (found | sure, sure):
        if len(found) < len(labels):
            found |= set(_matches(main, labels, apart | found, sheet))
    return found


def _matches(
    main: Floats, labels: Mapping[int, str], apart: set[int], sheet: Sheet
) -> Iterator[int]:
    is_job = np.ones(main.size, bool)
    is_job[list(apart)] = False
    running = np.concatenate(([0.0], (main * is_job).cumsum()))
    counted = np.concatenate(([0], is_job.cumsum()))
    edges = np.array([-1, *sorted(apart), main.size])
    for index, label in labels.items():
        # The jobs since the last summary, all above, those up to the next summary, and all.
        start = edges[np.searchsorted(edges, index) - 1] + 1
        stop = edges[np.searchsorted(edges, index, "right")]
        spans = [(start, index), (0, index), (index + 1, stop)]
        sums = [(running[b] - running[a], counted[b] - counted[a]) for a, b in spans]
        own = int(is_job[index])
        sums.append((running[-1] - own * main[index], counted[-1] - own))
        kinds, is_sure = statistics(label), is_sure_summary(label)
        # One job with the same time is chance, unless the label bears that job's name.
        least = 1 if is_sure or (label and sheet.name(index - 1) in label) else 2
        tolerance = ROUNDING if is_sure or (label and main.size < 1 / ROUNDING) else 1e-9
        adds_up = any(
            n >= least and math.isclose(main[index], s, rel_tol=tolerance) for s, n in sums
        )
        if adds_up and ("sum" in kinds or is_sure):
            yield index
        if (kinds := kinds - {"sum"}) and _is_statistic(main, is_job, index, kinds, sheet, is_sure):
            yield index


def _is_statistic(
    main: Floats, is_job: Mask, index: int, kinds: set[str], sheet: Sheet, is_sure: bool
) -> bool:
    """Judge an average, a maximum or the like, which stands clear of the jobs."""
    if main.size - index > FOOTER_ROWS or is_job[index + 1 :].any():
        return False
    jobs = main[:index][is_job[:index]]
    # A job called Max may well be the longest, so such a row needs company or a gap.
    is_clear = (
        not is_job[index - 1] or index < main.size - 1 or sheet.rows[index] - 1 in sheet.blanks
    )
    if jobs.size < 2 or not (is_sure or is_clear or "mean" in kinds):
        return False
    digits = next((d for d in range(3) if round(main[index], d) == main[index]), 3)
    return any(abs(_STATISTICS[k](jobs) - main[index]) <= 0.51 * 10.0**-digits for k in kinds)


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
    kept = {i for i, label in labels.items() if label and _TOTAL_WORD.search(label)} | ends
    if kept := kept - empty:
        log.note(
            f"read as jobs, since they are no totals of other rows: {sheet.places(kept)} "
            f"({quoted([labels[min(kept)]])}); delete a {sheet.unit} to leave it out"
        )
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
    names = [_TOTAL_WORD.search(sheet.name(index)) for index in (last - 1, last)]
    if trust or ("name" in sheet.cells and names[1] and not names[0]):
        return {last}
    doubt = f"{sheet.place('', last)} equals the sum of the rows above it"
    own = [values for field, values in numbers.items() if field not in PRICE_FIELDS]
    if len(own) > 1 and all(adds_up(values, last) for values in own):
        raise InputError(f"{doubt}; {SETTLE}")
    log.note(f"{doubt} in time, and was kept as a job; --totals skip leaves it out")
    return set()
