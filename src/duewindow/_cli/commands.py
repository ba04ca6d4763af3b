"""The solve, evaluate and generate commands. Each returns its exit code."""

import math
import threading
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

import duewindow as dw
from duewindow._cli.check import check
from duewindow._cli.compiling import compile_kernels
from duewindow._cli.inputs import read_problem, read_result, solver_options
from duewindow._cli.outputs import Output, write_plan
from duewindow._cli.parser import price_flag
from duewindow._cli.previous import Planner, read_previous, replanner
from duewindow._cli.splits import splits
from duewindow._cli.sweep import sweep
from duewindow._cli.terminal import ctrl_c_sets, say, solving
from duewindow._cli.trade_off import trade_off
from duewindow._cli.verify import verify
from duewindow._cli.wording import qualified, with_twins_apart
from duewindow._files.formats.document import to_document
from duewindow._files.formats.json_text import write_json
from duewindow._files.output.write_tables import check_sheet_size, write_tables
from duewindow._files.writing import date_columns, job_columns, price_columns, write
from duewindow._model.internal import least_resource
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._report.summary import compare
from duewindow._report.text import figure

if TYPE_CHECKING:
    from duewindow._solvers.shared.limits import Limits


def solve(options: Namespace) -> int:
    output, previous = Output(options), read_previous(options)
    problem = read_problem(options)
    if output.format == "xlsx":
        check_sheet_size(len(problem.jobs))
    plan = None if previous is None else replanner(problem, previous, options)
    write_plan(_solve(problem, options, plan), output, options)
    return 0


def show(options: Namespace) -> int:
    output = Output(options)
    write_plan(read_result(options.file), output, options)
    return 0


def _solve(problem: Problem, options: Namespace, plan: Planner | None = None) -> Result:
    """Solve, or else call ``plan``.

    After Ctrl-C, return the best plan so far, and leave that in ``options.interrupted``.
    """
    stage, stop = f"solving {len(problem.jobs):,} jobs", threading.Event()
    has_plan = threading.Event()
    with solving(stage) as progress, ctrl_c_sets(stop, has_plan):
        from duewindow._solvers.solve import solve_within

        def report(cost: float, bound: float) -> None:
            percent = 100 * (cost - bound) / (cost or 1)
            progress.rename(f"{stage}, cost {figure(cost)}, gap {float(f'{percent:.2g}'):g}%")
            has_plan.set()

        limits = _limits(options)._replace(stops=(stop,))
        result = (plan or partial(solve_within, problem))(options.method, limits, report)
    options.interrupted = stop.is_set()
    return result


def _limits(options: Namespace) -> "Limits":
    from duewindow._solvers.shared.limits import make_limits

    chosen = solver_options(options)
    return make_limits(chosen["time_limit"], chosen["gap_tolerance"], chosen["effort"])


def _in_file_order(problem: Problem, options: Namespace, limits: "Limits") -> Result:
    """Price the file's order. Once the time is up, take the first bound that comes."""
    resource = least_resource(problem.jobs) if options.no_resource else None
    with solving("pricing the file's order"):
        from duewindow._solvers.evaluate import evaluate_within

        return evaluate_within(problem, np.arange(len(problem.jobs)), resource, None, limits)


def evaluate(options: Namespace) -> int:
    output, problem = Output(options), read_problem(options)
    own = _in_file_order(problem, options, _limits(options)._replace(deadline=-math.inf))
    limits = _limits(options)  # The search for the order's bound gets the time that is left.
    best = _solve(problem, options)
    if output.format != "text" or own.objective < best.objective:  # Its bound will be shown.
        stop = threading.Event()
        if options.interrupted:
            stop.set()
        own = _in_file_order(problem, options, limits._replace(stops=(stop,)))
    if own.objective < best.objective:
        best = own if own.status == "optimal" else own.replace(limit=best.limit or "effort")
    with output.drawing(lambda plot, ax: plot.gantt(with_twins_apart(own), ax)):
        if output.format == "text":
            output.write_text(qualified(compare(own, best), options.ignored, "Each plan"))
            return 0
        saving = own.objective - best.objective
        with output.file() as file:
            write_json({"saving": saving, "own": to_document(own), "best": to_document(best)}, file)
    return 0


def generate(options: Namespace) -> int:
    output, problem = Output(options), dw.generate(options.n, options.family, options.seed)
    if output.format != "json" and (dates := date_columns(problem)):
        table = job_columns(problem.jobs) | dates | price_columns(problem)
        with output.file() as file:
            write_tables({"Jobs": table}, file, output.format, mark=False)
        if problem.costs.makespan:
            say(f"note: solve with --makespan-cost {problem.costs.makespan:g}")
        return 0
    item = problem if output.format == "json" else problem.jobs
    with output.file() as file:
        write(item, file, output.format, mark=False)
    if item is not problem:
        prices = [f"--{price_flag(p)} {v:g}" for p, v in vars(problem.costs).items() if v]
        flags = " ".join([f"--window-start {vars(problem.window)['start']:.0f}", *prices])
        say(f"note: a table holds only jobs; solve with {flags}")
    return 0


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    command.__name__.replace("_", "-"): command
    for command in (check, solve, show, evaluate, sweep, trade_off, splits, verify, generate)
} | {"compile": compile_kernels}


def perform(options: Namespace) -> int:
    """Run the command that the options name."""
    code = COMMANDS[options.command](options)
    if getattr(options, "interrupted", False):
        raise KeyboardInterrupt
    return code
