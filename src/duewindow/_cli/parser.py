"""The commands and their flags. Nothing heavy is imported here, so help is instant."""

import argparse
from typing import Any, NoReturn

from duewindow import __version__
from duewindow._errors import InputError

# Each price's alias from the paper, and what it is paid on.
PRICE_FLAGS = {
    "completion": ("alpha", "each job's completion time"),
    "earliness": ("beta", "ending before the window"),
    "tardiness": ("gamma", "ending after the window"),
    "window_start": (None, "the window's start, for each job"),
    "window_end": ("delta", "the window's end, for each job"),
    "window_size": (None, "the window's size, for each job"),
    "makespan": (None, "the last completion time"),
}
LUMP_SUM_FLAGS = {
    "early_job": "each job that ends before its window",
    "late_job": "each job that ends after its window",
}
TABLES = ("csv", "xlsx", "parquet")
PLAN_FORMATS = ("text", "json", *TABLES, "html")


def price_flag(price: str) -> str:
    """Spell a price's flag, without the leading dashes."""
    return f"{price.replace('_', '-')}-cost"


# What a sweep can vary, by flag name, and the argument that each name sets.
SWEEPS = (
    {price_flag(price): f"{price}_cost" for price in (*PRICE_FLAGS, *LUMP_SUM_FLAGS)}
    | {alias: f"{price}_cost" for price, (alias, _) in PRICE_FLAGS.items() if alias}
    | {"window-start": "window_start", "window-size": "window_size"}
    | {"budget": "budget", "cost-limit": "cost_limit", "machines": "machines"}
)
FILE_HELP = "jobs as text, a workbook, Parquet or JSON, or a saved problem; - for standard input"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def build_parser() -> argparse.ArgumentParser:
    """Describe the whole command line."""
    parser = _Parser(
        prog="duewindow",
        description="Schedule jobs around due dates or a due window, at least cost.",
        epilog="example: duewindow solve jobs.csv --window-start 60 --alpha 1 --beta 4 --gamma 6",
    )
    parser.add_argument("--version", action="version", version=f"duewindow {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    check = command("check", "show how a file is understood, and solve nothing")
    check.add_argument("file", metavar="FILE", help=FILE_HELP)
    _add_problem(check)
    _add_goal(check)

    solve = command("solve", "find the cheapest schedule")
    _add_solving(solve)
    _add_replanning(solve)
    _add_output(solve, PLAN_FORMATS, "a Gantt chart")

    show = command("show", "write a saved plan in another format, and solve nothing")
    show.add_argument("file", metavar="RESULT", help="a result saved as JSON")
    _add_output(show, PLAN_FORMATS, "a Gantt chart")
    show.set_defaults(ignored=(), unit=None)

    evaluate = command("evaluate", "price the file's own order beside the optimum")
    _add_solving(evaluate)
    evaluate.add_argument(
        "--no-resource", action="store_true", help="run the file's order without speeding jobs up"
    )
    _add_output(evaluate, ("text", "json"), "a Gantt chart of the file's order")

    sweep = command(
        "sweep", "solve over a range of one price, a cap, the window's start or size, or machines"
    )
    _add_solving(sweep)
    _add_range(sweep)
    _add_output(sweep, ("text", *TABLES, "json"), "the cost terms")

    curve = command("trade-off", "show what each further sum spent on resources buys")
    _add_solving(curve, goals=False)
    curve.add_argument("--steps", type=int, default=11, metavar="N", help="budgets (default 11)")
    _add_output(curve, ("text", *TABLES, "json"), "the curve")

    splits = command("splits", "price every count of early and of on-time jobs")
    splits.add_argument("file", metavar="FILE", help=FILE_HELP)
    _add_problem(splits)
    splits.add_argument("--method", choices=("auto", "flow", "hungarian"), default="auto")
    _add_output(splits, ("text", *TABLES, "json"), "a heat map")

    verify = command("verify", "check a saved result against its problem")
    verify.add_argument(
        "file", nargs="?", metavar="PROBLEM", help="jobs or a problem (default: the one in RESULT)"
    )
    verify.add_argument("result", metavar="RESULT", help="a result saved as JSON")
    _add_problem(verify)
    _add_goal(verify)

    generate = command("generate", "write a reproducible random problem")
    generate.add_argument("n", type=int, metavar="N", help="the number of jobs")
    generate.add_argument(
        "--family",
        default="uniform",
        help="uniform (default), integer, heavy-tailed, one-price, identical, break-even, "
        "two-clusters, half-rigid, flat-fee, falling-price, skewed-fee, rounded-fee or mixed-fees; "
        "with due dates: tardiness, early-tardy, releases or compressible-due; "
        "with setups: setups or plant",
    )
    generate.add_argument("--seed", type=int, default=0, help="default 0")
    _add_output(generate, ("json", *TABLES), None)

    command("compile", "compile all solvers now, on all cores, so that no later run waits")
    return parser


def _add_problem(parser: argparse.ArgumentParser) -> None:
    window = parser.add_argument_group("window (what is not given is chosen)")
    window.add_argument(
        "--window",
        choices=("common", "slack", "individual", "given", "none"),
        help="default: the file's due dates, unless a window is set or priced; else as needed",
    )
    window.add_argument(
        "--window-start", type=_time, metavar="TIME", help="when it opens, or a date"
    )
    window.add_argument(
        "--window-end", type=_time, metavar="TIME", help="when it closes, or a date"
    )
    window.add_argument("--window-size", type=float, metavar="TIME", help="0 for a due date")
    window.add_argument(
        "--window-share",
        type=_shares,
        metavar="H[,H]",
        help="a due date at this share of the total time, or a window between two, as in 0.1,0.3",
    )
    shop = parser.add_argument_group("machines and calendar")
    shop.add_argument(
        "--machines",
        type=_count_or_file,
        metavar="M|FILE",
        help="so many identical ones, in place of a column; or a table of them, or none",
    )
    shop.add_argument("--rates", metavar="FILE", help="a table of times by machine, or none")
    shop.add_argument(
        "--setups", metavar="FILE|TIME", help="a table of changeovers, one time for all, or none"
    )
    shop.add_argument("--stops", metavar="FILE", help="a table of downtime, or none")
    shop.add_argument(
        "--lateness", choices=("working", "clock"), help="the time that counts (default: working)"
    )
    shop.add_argument(
        "--start", metavar="DATE", help="of the plan, or today or now (default: the first release)"
    )
    shop.add_argument(
        "--hours", metavar="SHIFTS", help="such as 'Mon-Fri 08:00-12:00,13:00-17:00; Sat 8-12'"
    )
    shop.add_argument(
        "--holidays", action="append", metavar="DAYS", help="dates, ranges as A..B, or a file"
    )
    prices = parser.add_argument_group("prices per time unit (default: the file's column, or 0)")
    for price, (alias, subject) in PRICE_FLAGS.items():
        flags = [f"--{price_flag(price)}", *([f"--{alias}"] if alias else [])]
        prices.add_argument(*flags, type=float, metavar="X", help=f"on {subject}")
    sums = parser.add_argument_group("lump sums (default: the file's column, or 0)")
    for price, subject in LUMP_SUM_FLAGS.items():
        sums.add_argument(f"--{price_flag(price)}", type=float, metavar="X", help=f"on {subject}")
    reading = parser.add_argument_group("reading (needed only where a file is ambiguous)")
    reading.add_argument("--sheet", metavar="NAME", help="default: the first that holds jobs")
    reading.add_argument("--encoding", metavar="NAME", help="such as cp1252 or gbk")
    reading.add_argument("--delimiter", metavar="CHAR", help="one character, tab or space")
    reading.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=". or ,")
    reading.add_argument("--dates", choices=("dmy", "mdy"), help="day or month first in 1/5/2027")
    reading.add_argument(
        "--column", action="append", metavar="HEADER=FIELD", help="what a column holds, or ignore"
    )
    reading.add_argument(
        "--totals", choices=("auto", "skip", "keep"), default="auto", help="rows like 'Total'"
    )
    reading.add_argument(
        "--header", metavar="NAMES", help="the headers of a file that has none, such as name,time"
    )
    reading.add_argument("--instance", type=int, metavar="K", help="of an OR-Library file, from 1")
    parser.set_defaults(ignored=(), unit=None)


def _time(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text  # A date, which is read once --dates is known.


def _count_or_file(text: str) -> int | str:
    try:
        return int(text)
    except ValueError:
        if isinstance(_time(text.replace(",", ".")), float):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None
        return text


def _shares(text: str) -> list[float]:
    parts = [part.strip() for part in text.split(",")]
    try:
        shares = [float(f"{p[:-1]}e-2" if p.endswith("%") else p) for p in parts]
    except ValueError:
        shares = []
    if not shares or (parts[0] == "0" and parts[-1].isdigit() and shares[-1] > 1):
        # 0,2 is more likely a decimal comma than a window of twice the total time.
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form 0.2, 20% or 0.1,0.3")
    return shares


def _add_goal(parser: argparse.ArgumentParser) -> None:
    goal = parser.add_argument_group(
        "goal (default: the least total cost)"
    ).add_mutually_exclusive_group()
    goal.add_argument("--budget", type=float, metavar="SUM", help="spend at most this on resources")
    goal.add_argument(
        "--cost-limit",
        type=float,
        metavar="SUM",
        help="spend least, with the other costs at most this",
    )
    goal.add_argument(
        "--goal",
        choices=("total", "worst-job", "worst-term"),
        help="the sum, the dearest job, or the largest term",
    )


def _add_solving(parser: argparse.ArgumentParser, *, goals: bool = True) -> None:
    parser.add_argument("file", metavar="FILE", help=FILE_HELP)
    _add_problem(parser)
    if goals:
        _add_goal(parser)
    solver = parser.add_argument_group("solver")
    solver.add_argument("--method", choices=("auto", "hungarian", "flow", "paper"), default="auto")
    solver.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="then return the best so far (default 60)",
    )
    solver.add_argument(
        "--gap-tolerance",
        type=float,
        metavar="GAP",
        help="a relative gap to stop at (default 1e-9)",
    )
    solver.add_argument(
        "--effort", type=float, metavar="X", help="scales the work of an exact step (default 1)"
    )


def _add_replanning(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("replanning")
    group.add_argument(
        "--previous", metavar="RESULT", help="an earlier plan, saved as JSON, to keep close to"
    )
    group.add_argument(
        "--freeze", metavar="TIME|DATE", help="hold the jobs that it begins so soon, as in 8h"
    )
    group.add_argument(
        "--quote",
        action="append",
        metavar="ORDER",
        help="when this order can be done, if no other may suffer; may be repeated",
    )


def _add_range(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("range")
    group.add_argument(
        "--vary", required=True, choices=SWEEPS, metavar="FLAG", help=f"one of {', '.join(SWEEPS)}"
    )
    group.add_argument("--from", dest="first", type=_time, required=True, metavar="X")
    group.add_argument("--to", dest="last", type=_time, required=True, metavar="X")
    group.add_argument("--steps", type=int, metavar="N", help="values (default 11, or each count)")


def _add_output(
    parser: argparse.ArgumentParser, formats: tuple[str, ...], plot: str | None
) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--format", choices=formats, help=f"default: by the extension of -o, else {formats[0]}"
    )
    group.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    if plot:
        group.add_argument("--plot", metavar="FILE", help=f"draw {plot} (.png, .svg or .pdf)")
    parser.set_defaults(formats=formats, plot=None)
