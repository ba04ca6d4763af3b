"""Restate the flags for the reader, the builder of problems and the solver."""

from argparse import Namespace
from collections.abc import Mapping
from typing import Any, Literal

from duewindow._cli.parser import price_flag
from duewindow._cli.terminal import Progress, say
from duewindow._errors import InputError
from duewindow._files.formats.detect import read_any, read_saved
from duewindow._files.formats.plant_files import asked_tables
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.pipeline.calendar import CALENDAR_UNITS, read_moment
from duewindow._files.pipeline.offsets import start_zone
from duewindow._files.pipeline.stages import JobTable
from duewindow._files.problem import WINDOW_PRICES, Request, build_problem
from duewindow._model.costs import PRICES, highest
from duewindow._model.goals import GOALS, Budget, CostLimit, Goal
from duewindow._model.machines import listed_machines
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN, Result


def read_file(
    options: Namespace,
    asked: Request,
    unwanted: Mapping[str, str] = {},
    barred: Mapping[str, str] = {},
) -> tuple[JobTable | Problem, Log]:
    """Read the command's file, less the columns that the other arguments settle.

    The unused columns that might matter are left in ``options.ignored``, for the verdict, and
    the unit of the times in ``options.unit``, for reports.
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
    window_parts = [*asked.times] if asked.share is None else [*asked.times, "share"]
    chosen = Options(**named)._replace(
        columns=columns,
        unwanted={**settled, **unwanted},
        barred={**_barred(options, asked), **barred},
        dating=asked.dating,
        priced=asked.prices,
        machines=asked.machines,
        plant=plant_tables(options),
        window_flags=[f"--window-{part}" for part in window_parts],
    )
    with Progress("reading"):
        found, log = read_any(options.file, chosen)
    if isinstance(found, Problem):
        for price in given_prices(options):
            if not isinstance(getattr(found.costs, price), float):
                say(f"note: --{price_flag(price)} overrides the saved price of each job")
        if asked.machines is not None and not isinstance(found.machines, int):
            saved = "machine of each job"
            if listed_machines(found.machines):
                saved = "machines, with their speeds, stops, queues and own setups"
            say(f"note: --machines overrides the saved {saved}")
    stated = log.units.get("time")
    options.ignored, options.unit = log.ignored, CALENDAR_UNITS.get(stated or "", stated)
    return found, log


def plant_tables(options: Namespace) -> Mapping[str, Any]:
    """Return what the flags give for each kind of a plant's tables."""
    kinds = ("machines", "rates", "setups", "stops")
    return asked_tables(**{kind: getattr(options, kind, None) for kind in kinds})


def _barred(options: Namespace, asked: Request) -> dict[str, str]:
    """Say why a call that takes no dates or machines leaves those columns unread.

    With --window given they are read all the same, and the solver then refuses them.
    """
    method, goal = getattr(options, "method", "auto"), getattr(options, "goal", None)
    causes = {
        "splits": options.command == "splits",
        f"--method {method}": method != "auto",
        f"--goal {goal}": goal not in (None, "total"),
    }
    cause = next((cause for cause, holds in causes.items() if holds), None)
    if cause is None or asked.dating == "given":
        return {}
    return dict.fromkeys(("dates", "machines", "quantities"), f"{cause} cannot take it")


def read_problem(options: Namespace) -> Problem:
    """Read the command's file, and apply the flags."""
    asked = request(options)
    problem = build_problem(read_file(options, asked)[0], asked)
    if not any(highest(problem.costs, price) for price in PRICES):
        say("note: every price is 0, so any order is as good; set one, such as --tardiness-cost 1")
    return problem


def read_result(path: str) -> Result:
    with Progress("reading"):
        saved = read_saved(path)
    if not isinstance(saved, Result):
        raise InputError(f"{path} holds a problem, not a result")
    return saved


def given_prices(options: Namespace) -> dict[str, float]:
    """Return the prices that flags set."""
    return _given({price: getattr(options, f"{price}_cost") for price in PRICES})


def request(options: Namespace) -> Request:
    """Return what the flags ask of the problem."""
    times = _given({part: getattr(options, f"window_{part}") for part in ("start", "end", "size")})
    for part in [part for part, value in times.items() if isinstance(value, str)]:
        zone = start_zone(options.start)
        times[part] = read_moment(f"--window-{part}", times[part], options.dates, zone)
    share, rule = options.window_share, options.window
    if share is not None and rule not in (None, "common", "given"):
        raise InputError(f"--window-share cannot apply to --window {rule}")
    if share is not None and times:
        raise InputError("--window-share sets the whole window; drop it, or the window's times")
    count = None if isinstance(options.machines, str) else options.machines
    return Request(
        given_prices(options),
        share=share,
        rule=rule,
        times=times,
        goal=_goal(options),
        machines=count,
    )


def _goal(options: Namespace) -> Goal | Literal["total"] | None:
    budget, limit, name = (getattr(options, key, None) for key in ("budget", "cost_limit", "goal"))
    if [budget, limit, name].count(None) < 2:
        raise InputError("give one of --budget, --cost-limit and --goal")
    if name is not None:
        return "total" if name == "total" else GOALS[name]()
    if budget is not None:
        return Budget(budget)
    return None if limit is None else CostLimit(limit)


def solver_options(options: Namespace) -> dict[str, Any]:
    """Return the arguments for ``solve``, with its defaults filled in."""
    from duewindow._solvers.shared.limits import TIME_LIMIT

    defaults = {"time_limit": TIME_LIMIT, "gap_tolerance": PROVEN, "effort": 1.0}
    given = _given({name: getattr(options, name) for name in defaults})
    return defaults | given | {"method": options.method}


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
