"""OR-Library's files for one machine.

``sch10`` to ``sch1000`` hold the number of instances, and then for each its number of jobs and a
line for each job: the time, the earliness price and the tardiness price. A single instance may
lack the first line. ``wt40`` to ``wt100`` hold no counts: only each instance's times, then its
weights, and then its due dates.
"""

import re
from itertools import pairwise
from numbers import Integral

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.sheets.headers import match_headers
from duewindow._files.sheets.sheet import RECORD, Cells, Sheet
from duewindow._types import Floats

HEADERS = ("time", "earliness_cost", "tardiness_cost")
_START = re.compile(rb"\s*(?:\d{1,9}[ \t]*[\r\n]\s*){1,2}\d+[ \t]+\d+[ \t]+\d+[ \t]*(?:[\r\n]|$)")
_BOTH_COUNTS = re.compile(r"\s*(?:\d+[ \t]*[\r\n]\s*){2}")
_WHOLE_NUMBERS = re.compile(rb"[\d\s]+")
FEWEST_JOBS, HEAVIEST, LONGEST = 20, 10, 100  # in a wt file
Line = tuple[int, list[str]]  # a line's number, and its cells


def looks_like_orlib(data: bytes) -> bool:
    """Tell whether text begins with counts and a job."""
    return _START.match(data) is not None


def read_orlib(text: str, options: Options, log: Log) -> Sheet:
    """Gather one instance."""
    instances = _instances(
        [(n, s.split()) for n, s in enumerate(text.splitlines(), 1) if s.strip()]
    )
    lines = instances[_chosen(len(instances), options, log)]
    if not _BOTH_COUNTS.match(text):
        log.note(
            "read as an OR-Library instance: a time, an earliness and a tardiness price a line"
        )
    found = match_headers(HEADERS, options, log)
    cells: dict[str, Cells] = {f: [row[c.position] for _, row in lines] for f, c in found.items()}
    return Sheet(found, cells, np.array([number for number, _ in lines], np.int64), "line")


def _chosen(count: int, options: Options, log: Log) -> int:
    """Return the index of the instance to read."""
    chosen = 1 if options.instance is None else options.instance
    if not isinstance(chosen, Integral) or not 1 <= int(chosen) <= count:
        raise InputError(f"there is no instance {chosen!r}; --instance takes 1 to {count}")
    if options.instance is None and count > 1:
        log.note(f"read the first of {count} instances; choose another with --instance")
    log.source.append(f"instance {chosen} of {count}")
    return int(chosen) - 1


def wt_instances(data: bytes) -> Floats | None:
    """Return a ``wt`` file's numbers by instance, field and job, or ``None`` if it is not one.

    Only at the true count of jobs does every third block hold nothing but weights.
    """
    if not _WHOLE_NUMBERS.fullmatch(data):
        return None
    numbers = np.array(data.split(), np.float64)
    sizes = np.arange(FEWEST_JOBS, numbers.size // 3 + 1)
    for n in sizes[numbers.size % (3 * sizes) == 0]:
        times, weights, due = (blocks := numbers.reshape(-1, 3, n)).swapaxes(0, 1)
        is_ranked = weights.max() <= HEAVIEST < times.max() <= LONGEST < due.max()
        if is_ranked and min(times.min(), weights.min()) >= 1:
            return blocks
    return None


def read_wt(instances: Floats, options: Options, log: Log) -> Sheet:
    """Gather one instance of weighted tardiness."""
    count, _, n = instances.shape
    fields = instances[_chosen(count, options, log)]
    if count == 1:
        log.note(f"read as an OR-Library instance: {n} times, then weights, then due dates")
    found = match_headers(("time", "weight", "due"), options, log)
    cells: dict[str, Cells] = {field: fields[c.position].copy() for field, c in found.items()}
    return Sheet(found, cells, np.arange(1, n + 1), RECORD)


def _instances(lines: list[Line]) -> list[list[Line]]:
    counts = [i for i, (_, cells) in enumerate(lines) if len(cells) == 1 and cells[0].isdecimal()]
    announced = int(lines[counts.pop(0)][1][0]) if counts[:2] == [0, 1] else 1
    instances = []
    for start, stop in pairwise([*counts, len(lines)]):
        (number, (count,)), *jobs = lines[start:stop]
        for line, cells in jobs:
            if len(cells) != len(HEADERS):
                raise InputError(f"line {line} has {len(cells)} cells, where OR-Library has 3")
        if str(len(jobs)) != count.lstrip("0"):
            raise InputError(f"line {number} announces {count[:20]} jobs, but {len(jobs)} follow")
        instances.append(jobs)
    if len(instances) != announced:
        raise InputError(f"the file announces {announced} instances, but holds {len(instances)}")
    return instances
