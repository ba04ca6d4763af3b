"""The sweep command: one problem over a range of one price, of the window, or of machines.

The file is read once. Each value of the varied option gives a problem, and all are solved on all
cores. The table has a row for each value, with its status, its cost by term, its window, and its
counts of early, on-time and late jobs.
"""

import math
from argparse import Namespace
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from duewindow._cli.inputs import read_file, request, solver_options
from duewindow._cli.outputs import Output
from duewindow._cli.parser import SWEEPS
from duewindow._cli.terminal import say, solving
from duewindow._errors import InputError
from duewindow._files.pipeline.calendar import compact_day
from duewindow._files.problem import build_problem
from duewindow._model.costs import breakdown_terms
from duewindow._model.machines import listed_machines
from duewindow._model.plant import has_setup_costs
from duewindow._model.problem import Problem
from duewindow._model.punctuality import shown_timing
from duewindow._model.result import Result
from duewindow._model.values import number
from duewindow._report.text import align, figure
from duewindow._types import Floats

DEFAULT_STEPS = 11  # They cut the range into tenths.
MAX_STEPS = 100_000
SAVED = "saved_per_machine"  # since the row before
NO_DATES = (
    "--from and --to take numbers, not dates; give a window's start as working time from "
    "--start, in the unit of the file's times, as in --from 0 --to 40"
)
COUNTS = ("early_jobs", "on_time_jobs", "late_jobs")


class _Solved(NamedTuple):
    """What the solves gave. A value that failed has a row of NaN."""

    numbers: Floats  # by value and column
    statuses: list[str]
    failures: list[tuple[float, Exception]]  # each with its value


def sweep(options: Namespace) -> int:
    """Solve at each value. A value that fails leaves an empty row, and exit code 1."""
    output = Output(options)
    values = _values(options)
    problems = _problems(options, values)
    # A lump sum is a term only where it is paid, and a sweep of it may start or end at 0.
    ends = problems[0], problems[-1]
    terms = max((breakdown_terms(p.costs, setups=has_setup_costs(p)) for p in ends), key=len)
    numbers, statuses, failures = _solve_all(problems, values, terms, options)
    if len(failures) == values.size:
        _, first_error = failures[0]
        raise first_error
    for value, error in failures:
        say(f"error at {options.vary} {value:g}: {error}")
    columns = _columns(terms)
    table: dict[str, Any] = {"value": values, "status": statuses}
    for name, column in zip(columns, numbers.T, strict=True):
        # A column that holds NaN cannot be one of whole numbers.
        table[name] = column.astype(np.int64) if name in COUNTS and not failures else column
    if options.vary == "machines":
        saved = -np.diff(table["objective"]) / np.diff(values)
        table[SAVED] = np.append(math.nan, saved) + 0.0  # Adding 0 turns -0 into 0.
        table["value"] = values.astype(np.int64)
        columns.insert(1, SAVED)
    with output.drawing(lambda _, ax: _paint(ax, table, terms, options.vary)):
        output.write_table("Sweep", table, lambda: _as_text(table, columns, options.vary))
    return 1 if failures else 0


def _problems(options: Namespace, values: Floats) -> list[Problem]:
    """Read the file, and return the problem at each value."""
    argument = SWEEPS[options.vary]
    if getattr(options, argument) is not None:
        raise InputError(f"--{options.vary} is both given and varied; drop one")
    varied = {argument.removesuffix("_cost"): f"--vary {options.vary} overrides it"}
    requests = [request(Namespace(**vars(options) | {argument: value})) for value in values]
    found, _ = read_file(options, requests[0], varied)  # The varied price is given, even as 0.
    if argument == "machines" and isinstance(found, Problem) and listed_machines(found.machines):
        raise InputError(
            "--vary machines counts identical machines, but the file describes each of its own; "
            "their speeds, stops and queues would be lost"
        )
    if argument == "window_start" and any(compact_day(v, found.calendar) for v in values):
        raise InputError(NO_DATES)
    problems = [build_problem(found, asked) for asked in requests]
    # A price of 0 alone needs no window, but all rows must be about the same one.
    if window := problems[0].window or problems[-1].window:
        problems = [p if p.window else p.replace(window=window) for p in problems]
    return problems


def _solve_all(
    problems: list[Problem], values: Floats, terms: Sequence[str], options: Namespace
) -> _Solved:
    """Keep only each result's row, since many whole results may not fit in memory."""
    solved = _Solved(np.full((values.size, len(_columns(terms))), math.nan), [], [])
    with solving("sweeping", values.size) as progress:
        from duewindow._solvers.many import outcomes

        for row, outcome in enumerate(outcomes(problems, None, solver_options(options))):
            if isinstance(outcome, Result):
                solved.numbers[row] = _row(outcome, terms)
                solved.statuses.append(outcome.status)
            else:
                solved.failures.append((values[row], outcome))
                solved.statuses.append("failed")
            progress.advance()
    return solved


def _columns(terms: Sequence[str]) -> list[str]:
    """Name the numbers that ``_row`` returns."""
    return [
        *("objective", "lower_bound", "gap"),
        *(f"{term}_cost" for term in terms),
        *("window_start", "window_end", "resource_used"),
        *COUNTS,
    ]


def _values(options: Namespace) -> Floats:
    """Return the values from --from to --to. Counts of machines are whole, and all differ."""
    if isinstance(options.first, str) or isinstance(options.last, str):
        raise InputError(NO_DATES)
    first, last = number("--from", options.first), number("--to", options.last)
    is_count = options.vary == "machines"
    steps = options.steps
    if is_count and not (1 <= first < last <= MAX_STEPS and first % 1 == last % 1 == 0):
        raise InputError(
            f"--vary machines needs whole numbers that rise, from 1 to at most {MAX_STEPS:,}"
        )
    if steps is None:
        steps = int(last - first) + 1 if is_count else DEFAULT_STEPS
    if not 2 <= steps <= MAX_STEPS:
        raise InputError(f"--steps must be from 2 to {MAX_STEPS:,}, not {steps}")
    spaced = np.linspace(first, last, steps)
    if is_count:
        return np.unique(spaced.round())
    return np.array([float(f"{value:.15g}") for value in spaced])  # 0.3, not 0.30000000000000004


def _row(result: Result, terms: Sequence[str]) -> list[float]:
    edges = (result.window_start, result.window_end)
    return [
        *(result.objective, result.lower_bound, result.gap),
        *(result.breakdown.get(term, 0.0) for term in terms),
        *map(_mean_edge, edges),
        float(result.resource.sum()),
        *np.bincount(shown_timing(result), minlength=3).tolist(),
    ]


def _mean_edge(edge: Any) -> float:
    """Return the mean over the jobs that have this edge, or NaN if none has."""
    times = np.atleast_1d(math.nan if edge is None else edge)
    finite = times[np.isfinite(times)]
    return float(finite.mean()) if finite.size else math.nan


def _as_text(table: dict[str, Any], names: Sequence[str], label: str) -> str:
    """Show the columns that hold something, under headers of two lines."""
    columns = [["", label, *map(figure, table["value"])]]
    for name in names:
        hidden = name == "lower_bound" or (name == "gap" and "feasible" not in table["status"])
        if not hidden and np.nan_to_num(table[name]).any():
            above, _, below = name.rpartition("_")
            cells = ("" if math.isnan(value) else figure(value) for value in table[name])
            columns.append([above.replace("_", " "), below, *cells])
    return align(list(zip(*columns, strict=True)), ">" * len(columns))


def _paint(ax: Any, table: dict[str, Any], terms: Sequence[str], label: str) -> None:
    """Draw the cost by term against the varied value."""
    from duewindow.plot._charts import draw_terms

    costs = {term: table[f"{term}_cost"] for term in terms}
    draw_terms(ax, table["value"], costs, label.replace("-", " "))
