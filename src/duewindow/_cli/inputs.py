"""Build a problem from a file and the flags."""

from argparse import Namespace
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from duewindow._cli.parser import price_flag
from duewindow._cli.terminal import Progress, say
from duewindow._errors import InputError
from duewindow._files.formats.detect import ReadFile, read_any
from duewindow._files.options import Options
from duewindow._files.pipeline.stages import JobTable
from duewindow._files.reading import WINDOW_PRICES
from duewindow._files.shares import shared_window
from duewindow._model.costs import PRICES, Costs
from duewindow._model.goals import GOALS, Budget, CostLimit, Goal
from duewindow._model.jobs import AnyJobs
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN
from duewindow._model.values import number
from duewindow._model.windows import RULES, CommonWindow, Window

WINDOW_FLAGS = ("window", "window_start", "window_end", "window_size", "window_share")


def read_file(options: Namespace, unwanted: Mapping[str, str] = {}) -> ReadFile:
    """Read the command's file, less the columns of prices that are settled otherwise.

    What the file holds and the model lacks is left in ``options.unmodelled``, for the verdict.
    """
    columns = {}
    for choice in options.column or ():
        header, equals, field = choice.rpartition("=")
        if not equals:
            raise InputError(f"--column takes HEADER=FIELD, not {choice!r}")
        columns[header] = field.strip()
    settled = {price: f"--{price_flag(price)} overrides it" for price in given_prices(options)}
    if options.window == "none":
        settled = dict.fromkeys(WINDOW_PRICES, "there is no window") | settled
    named = {name: getattr(options, name) for name in Options._fields if name in options}
    with Progress("reading"):
        reading = read_any(
            options.file, Options(**named, columns=columns, unwanted={**settled, **unwanted})
        )
    if isinstance(saved := reading.content, Problem):
        for price in given_prices(options):
            if not isinstance(getattr(saved.costs, price), float):
                say(f"note: --{price_flag(price)} overrides the saved price of each job")
    options.unmodelled = reading.log.unmodelled
    return reading


def read_problem(options: Namespace) -> Problem:
    """Read the command's file, and apply the flags."""
    problem = apply_flags(read_file(options).content, options)
    if not any(map(problem.costs._highest, PRICES)):
        say("note: every price is 0, so any order is as good; set one, such as --tardiness-cost 1")
    return problem


def given_prices(options: Namespace) -> dict[str, float]:
    """Return the prices that flags set."""
    return _given({price: getattr(options, f"{price}_cost") for price in PRICES})


def apply_flags(found: JobTable | Problem, options: Namespace) -> Problem:
    """Flags complete a table of jobs, and override a saved problem."""
    if isinstance(found, Problem):
        costs = found.costs.replace(**given_prices(options))
        window = _window(found.jobs, found.window, options)
        return Problem(found.jobs, costs, window, goal_of(options, found.goal))
    costs = Costs().replace(**found.prices | given_prices(options))
    return Problem(
        found.jobs, costs, _window(found.jobs, CommonWindow(), options), goal_of(options, None)
    )


def goal_of(options: Namespace, saved: Goal | None) -> Goal | None:
    """Return the goal that the flags name, or else the saved one."""
    given = _given(
        {flag: getattr(options, flag, None) for flag in ("budget", "cost_limit", "goal")}
    )
    if len(given) > 1:
        raise InputError("give one of --budget, --cost-limit and --goal")
    for flag, value in given.items():
        if flag != "goal":
            return Budget(value) if flag == "budget" else CostLimit(value)
        return None if value == "total" else GOALS[value]()
    return saved


def _shared_window(jobs: AnyJobs, options: Namespace) -> Window:
    if options.window not in (None, "common"):
        raise InputError(f"--window-share cannot apply to --window {options.window}")
    if any(getattr(options, f"window_{part}") is not None for part in ("start", "end", "size")):
        raise InputError("--window-share sets the whole window; drop it, or the window's times")
    return shared_window(jobs, options.window_share)


def solver_options(options: Namespace) -> dict[str, Any]:
    """Return the arguments for ``solve``, with its defaults filled in."""
    from duewindow._solvers.shared.limits import TIME_LIMIT

    defaults = {"time_limit": TIME_LIMIT, "gap_tolerance": PROVEN, "effort": 1.0}
    given = _given({name: getattr(options, name) for name in defaults})
    return defaults | given | {"method": options.method}


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _window(jobs: AnyJobs, window: Window | None, options: Namespace) -> Window | None:
    if options.window_share is not None:
        return _shared_window(jobs, options)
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
