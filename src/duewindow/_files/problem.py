"""Build a problem from what a file holds and what the user asks for."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from duewindow._errors import InputError, JobError
from duewindow._files.pipeline.calendar import compact_day
from duewindow._files.pipeline.dates import Dates
from duewindow._files.pipeline.far_dates import warn_if_far
from duewindow._files.pipeline.plant.machines import recounted
from duewindow._files.pipeline.plant.shifts import with_shifts
from duewindow._files.pipeline.stages import JobTable
from duewindow._model.calendar import ONE_DAY, Calendar
from duewindow._model.costs import PRICES, Costs, Price, highest
from duewindow._model.fields import defaults
from duewindow._model.goals import Goal
from duewindow._model.jobs import AnyJobs, Jobs
from duewindow._model.machines import listed_machines
from duewindow._model.problem import Problem
from duewindow._model.values import is_column, number
from duewindow._model.windows import RULES, CommonWindow, DueDates, Window

Share = float | Iterable[float]
MOST_SHARE = 4  # More is surely meant in percent.
WINDOW_PRICES = tuple(price for price in PRICES if price not in ("completion", "makespan"))


class Request(NamedTuple):
    """What arguments or flags ask for. It overrides the file, which fills in the rest."""

    prices: Mapping[str, Price]
    window: Window | None = None  # a whole window, in place of a saved one
    share: Share | None = None
    rule: str | None = None  # "none", or a key of RULES; a saved window of that rule stays
    times: Mapping[str, Any] = {}  # the window's start, end and size; an edge may be a date
    goal: Goal | Literal["total"] | None = None
    machines: int | None = None

    @property
    def dating(self) -> Literal["window", "auto", "given"]:
        """Whether a file's dates are used: only if no other window is asked for, or priced."""
        if self.rule == "given":
            return "given"
        is_priced = any(price.startswith("window_") for price in self.prices)
        is_named = any(part is not None for part in (self.window, self.share, self.rule))
        return "window" if is_named or is_priced or self.times else "auto"


def build_problem(found: JobTable | Problem, request: Request) -> Problem:
    """Complete a table of jobs, or override a saved problem."""
    if isinstance(found, Problem):
        costs, window, goal = found.costs.replace(**request.prices), found.window, found.goal
        given = window if isinstance(window, DueDates) else None
        dates = Dates(given, found.release, found.deadline)
    else:
        costs, goal, dates = (
            Costs().replace(**{**found.prices, **request.prices}),
            None,
            found.dates,
        )
        needed = request.times or any(highest(costs, price) for price in WINDOW_PRICES)
        window = dates.window or (CommonWindow() if needed else None)
    is_given = request.rule in (None, "given") and dates.window and request.window is None
    if request.rule == "given" and dates.window is None:
        is_plain = isinstance(found.machines, int) and found.setups is None
        if dates.release is None and dates.deadline is None and is_plain:
            raise InputError(
                "--window given needs dates by job or machines; point to them with "
                "--column 'HEADER=due' or --column 'HEADER=machine'"
            )
        request = request._replace(rule=None)  # Those go with a common window too.
    elif is_given and (request.times or (request.rule and request.share is not None)):
        raise InputError(
            "each job's window is given, so its start and size cannot be set or varied; "
            "for one window in their place, pass --window common"
        )
    if request.goal is not None:
        goal = request.goal if isinstance(request.goal, Goal) else None
    if request.share is not None:
        window = _shared_window(found.jobs, request.share)
    else:
        request = request._replace(times=_working_times(request, found.calendar))
        window = _adjusted(window if request.window is None else request.window, request)
    settled: dict[str, Any] = {"costs": costs, "window": window, "goal": goal}
    if request.machines is not None:
        settled["machines"] = request.machines
    if isinstance(found, Problem):
        return found.replace(**settled)
    if request.machines is not None and (listed := listed_machines(found.machines)):
        settled["machines"] = recounted(listed, request.machines)
    read = found._asdict() | dates._asdict()  # What a table names as a problem does is passed on.
    if found.shifts:
        settled["machines"] = with_shifts(settled.get("machines", found.machines), found.shifts)
    try:
        passed = {name: read[name] for name in defaults(Problem) if name in read}
        return Problem(**passed | settled)
    except JobError as error:
        job = f" (job {error.name!r})" if error.name else ""
        place = f"{found.unit} {found.rows[error.index]}{job}"
        raise InputError(f"{place}: {error.field} {error.reason}") from None


def rule_name(window: Window | None) -> str:
    """Name a window's rule as ``--window`` does."""
    return next((name for name, cls in RULES.items() if isinstance(window, cls)), "none")


def _working_times(request: Request, calendar: Calendar | None) -> dict[str, float]:
    """Restate a window's dates. With no time of day, its end or a due date is the day's end."""
    times = dict(request.times)
    for part, value in request.times.items():
        date = value if part == "size" else compact_day(value, calendar) or value
        if not isinstance(date, np.datetime64):
            continue
        if calendar is None or request.rule == "slack":
            raise InputError(
                f"--window-{part} can be a date only for a common window, with --start"
            )
        is_end = (part == "end" or times.get("size") == 0) and date.dtype == "M8[D]"
        times[part] = float(calendar.to_time(date + ONE_DAY if is_end else date))
        if times[part] < 0:
            raise InputError(f"--window-{part} {date} is before the plan's start, {calendar.start}")
        warn_if_far(f"--window-{part}", date, calendar)
    first, last = (request.times.get(part) for part in ("start", "end"))
    if isinstance(last, np.datetime64) and times["end"] < times.get("start", 0.0):
        raise InputError(f"--window-end {last} is before the window's start of {first}")
    return times


def _adjusted(window: Window | None, request: Request) -> Window | None:
    if request.rule not in (None, rule_name(window)):
        window = RULES[request.rule]() if request.rule in RULES else None
    times = dict(request.times)
    for part, value in times.items():
        number(f"--window-{part}", value)
        if not hasattr(window, "start" if part == "end" else part):
            raise InputError(f"--window-{part} cannot apply to --window {rule_name(window)}")
    if "end" in times:
        times = _without_end(times, getattr(window, "start", None))
    return window.replace(**times) if window and times else window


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


def _shared_window(jobs: AnyJobs, share: Share) -> CommonWindow:
    """Return the due date at one share, or the window between two.

    Where all times are whole, each edge is rounded down, as OR-Library does.
    """
    given = list(share) if isinstance(share, Iterable) and is_column(share) else [share]
    shares = [number("the window's share", value) for value in given]
    if len(shares) not in (1, 2) or shares[0] > shares[-1]:
        raise InputError("the window's share must be one number, or two with the smaller first")
    if shares[-1] > MOST_SHARE:
        raise InputError(
            f"{shares[-1]:g} is too large for a share of the total time; for a percentage, "
            f"write {shares[-1] / 100:g}, and else give the window's times"
        )
    if not isinstance(jobs, Jobs):
        raise InputError(
            "convex jobs have no total time to take a share of; give the window's times"
        )
    # In floats, 0.29 * 100 is 28.999999999999996.
    try:
        total = Fraction(math.fsum(jobs.time))
        edges = [Fraction(repr(value)) * total for value in (shares[0], shares[-1])]
        is_whole = not (jobs.time % 1).any()
        start, end = (float(math.floor(edge) if is_whole else edge) for edge in edges)
    except OverflowError:
        raise InputError("the window's share of the total time is too large") from None
    return CommonWindow(start, end - start)
