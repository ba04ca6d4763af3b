"""Cicirello's files of weighted tardiness with setups, for one machine.

Under their headings stand the jobs' times, weights and due dates, one to a line. Then each setup is
a line ``from to time``, with jobs from 0. A ``from`` of -1 is the setup before the first job.
"""

import re

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.sheets.headers import match_headers
from duewindow._files.sheets.sheet import Cells, Sheet
from duewindow._model.setups import Setups

COLUMNS = {"Process Times:": "time", "Weights:": "weight", "Duedates:": "due"}
SETUPS, END = "Setup Times:", "End Problem Specification"
_START = re.compile(rb"\s*Problem Instance:.*\s+Problem Size:")
_SIZE = re.compile(r"Problem Size:\s*(\d{1,9})\s")
_SETUP = re.compile(r"(-1|\d{1,9})\s+(\d{1,9})\s+(\d{1,15}(?:\.\d+)?)", re.ASCII)
Line = tuple[int, str]  # a line's number, and its text


def looks_like_wtsds(data: bytes) -> bool:
    """Tell whether text begins as such a file does."""
    return _START.match(data) is not None


def read_wtsds(text: str, options: Options, log: Log) -> tuple[Sheet, Setups]:
    """Gather the jobs, and read their setups."""
    sections = _sections(text)
    if (size := _SIZE.search(text)) is None:
        raise InputError("'Problem Size' must be followed by the number of jobs")
    n = int(size[1])
    for heading in COLUMNS:
        if len(sections[heading]) != n:
            raise InputError(
                f"the file announces {n} jobs, but {len(sections[heading])} lines "
                f"follow {heading!r}"
            )
    found = match_headers(list(COLUMNS.values()), options, log)
    by_position = [[cell for _, cell in sections[heading]] for heading in COLUMNS]
    cells: dict[str, Cells] = {f: by_position[column.position] for f, column in found.items()}
    return Sheet(found, cells, np.arange(1, n + 1), "job"), _setups(sections[SETUPS], n)


def _sections(text: str) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = {}
    lines: list[Line] = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line in (*COLUMNS, SETUPS, END):
            lines = sections.setdefault(line, [])
        elif line:
            lines.append((number, line))
    for heading in (*COLUMNS, SETUPS, END):
        if heading not in sections:
            raise InputError(f"the line {heading!r} is missing; is the file cut short?")
    return sections


def _setups(lines: list[Line], n: int) -> Setups:
    if len(lines) < n * n:
        raise InputError(f"{n} jobs need {n * n:,} setups, but there are {len(lines):,}")
    times = np.full((n + 1, n), np.nan)  # The last row, which is row -1, is for the first job.
    for number, line in lines:
        found = _SETUP.fullmatch(line)
        if found is None or max(int(found[1]), int(found[2])) >= n:
            raise InputError(
                f"line {number}: {line[:40]!r} is no setup 'from to time' of jobs 0 to {n - 1}"
            )
        pair, time = (int(found[1]), int(found[2])), float(found[3])
        if not np.isnan(times[pair]) and times[pair] != time:
            raise InputError(f"line {number}: the setup from {pair[0]} to {pair[1]} comes twice")
        times[pair] = time
    np.fill_diagonal(times[:n], 0.0)
    for old, new in np.argwhere(np.isnan(times))[:1].tolist():
        raise InputError(f"there is no setup from {old if old < n else -1} to {new}")
    return Setups(times[:n], first=times[n])
