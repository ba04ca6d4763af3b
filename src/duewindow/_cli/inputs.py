"""Build a problem from a file and the flags."""

from argparse import Namespace
from dataclasses import fields
from typing import Any

from duewindow._cli.terminal import Progress, say
from duewindow._errors import InputError
from duewindow._files.reading import Options, read_any
from duewindow._model.costs import TIME_PRICES, Costs
from duewindow._model.jobs import AnyJobs
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN
from duewindow._model.values import number
from duewindow._model.windows import RULES, CommonWindow, Window


def read_file(options: Namespace) -> AnyJobs | Problem:
    """Read the command's file."""
    columns = {}
    for choice in options.column or ():
        header, equals, field = choice.rpartition("=")
        if not equals:
            raise InputError(f"--column takes HEADER=FIELD, not {choice!r}")
        columns[header] = field.strip()
    text = options.encoding, options.delimiter, options.decimal
    with Progress("reading"):
        return read_any(options.file, Options(options.sheet, *text, columns, options.totals))


def read_problem(options: Namespace) -> Problem:
    """Read the command's file, and apply the flags."""
    problem = apply_flags(read_file(options), options)
    if problem.costs == Costs():
        say("note: every price is 0, so any order is as good; set one, such as --tardiness-cost 1")
    return problem


def apply_flags(found: AnyJobs | Problem, options: Namespace) -> Problem:
    """Flags complete a table of jobs, and override a saved problem."""
    if isinstance(found, Problem):
        jobs, costs, window = found.jobs, found.costs, found.window
    else:
        jobs, costs, window = found, Costs(), CommonWindow()
    prices = {price: getattr(options, f"{price}_cost") for price in TIME_PRICES}
    costs = costs.replace(**_given(prices))
    return Problem(jobs, costs, _window(window, options))


def solver_options(options: Namespace) -> dict[str, Any]:
    """Return the arguments for ``solve``, with its defaults filled in."""
    from duewindow._solvers.solve import TIME_LIMIT

    given = {"time_limit": options.time_limit, "gap_tolerance": options.gap_tolerance}
    return {"method": options.method, "time_limit": TIME_LIMIT, "gap_tolerance": PROVEN} | _given(
        given
    )


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _window(window: Window | None, options: Namespace) -> Window | None:
    if options.window == "none":
        window = None
    elif options.window and not isinstance(window, RULES[options.window]):
        window = RULES[options.window]()
    times = _given({part: getattr(options, f"window_{part}") for part in ("start", "end", "size")})
    parts = [] if window is None else [field.name for field in fields(window)]  # type: ignore[arg-type]
    for part, value in times.items():
        number(f"--window-{part}", value)
        if ("start" if part == "end" else part) not in parts:
            rule = next((name for name, cls in RULES.items() if isinstance(window, cls)), "none")
            raise InputError(f"--window-{part} cannot apply to --window {rule}")
    if "end" in times:
        times = _without_end(times, getattr(window, "start", None))
    return window and window.replace(**times)


def _without_end(times: dict[str, float], saved_start: float | None) -> dict[str, float]:
    end, start = times["end"], times.get("start", saved_start)
    if len(times) == 3:
        raise InputError("give two of --window-start, --window-end and --window-size, not all")
    if "size" in times:
        if times["size"] > end:
            raise InputError(f"a window of size {times['size']:g} cannot end by {end:g}")
        return {"start": end - times["size"], "size": times["size"]}
    if start is None:
        raise InputError("--window-end needs --window-start or --window-size")
    if end < start:
        raise InputError(f"--window-end {end:g} is before the window's start of {start:g}")
    return {"start": start, "size": end - start}
