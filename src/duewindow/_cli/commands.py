"""The solve, evaluate, verify and generate commands. Each returns its exit code."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np

import duewindow as dw
from duewindow._cli.inputs import apply_flags, read_file, read_problem, solver_options
from duewindow._cli.outputs import Output
from duewindow._cli.parser import price_flag
from duewindow._cli.sweep import sweep
from duewindow._cli.terminal import Progress, say, solving
from duewindow._errors import InputError
from duewindow._files.document import to_document
from duewindow._files.tables import check_sheet_size
from duewindow._files.writing import write, write_json
from duewindow._model.costs import TIME_PRICES
from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._report.summary import compare, describe, verdict


def solve(options: Namespace) -> int:
    output, problem = Output(options), read_problem(options)
    if output.format == "xlsx":
        check_sheet_size(len(problem.jobs))
    result = _solve(problem, options)
    if output.format == "text":
        output.write_text(describe(result, whole=output.path is not None))
    else:
        with output.file() as file:
            write(result, file, output.format, mark=output.path is not None)
        if output.path is not None:
            say(f"wrote {output.path}. {verdict(result)}")
        elif output.format == "csv" and result.status != "optimal":
            say(verdict(result))
    output.draw(_gantt(result))
    return 0


def _solve(problem: Problem, options: Namespace) -> Result:
    stage = f"solving {len(problem.jobs):,} jobs"
    with solving(stage) as progress:
        from duewindow._solvers.solve import make_limits, solve_within

        def report(gap: float) -> None:
            progress.rename(f"{stage}, gap {max(gap, 0):.1e}")

        chosen = solver_options(options)
        limits = make_limits(chosen["time_limit"], chosen["gap_tolerance"], report)
        return solve_within(problem, options.method, limits)


def _gantt(result: Result) -> Callable[[Any], object]:
    def paint(ax: Any) -> None:
        from duewindow.plot import gantt

        gantt(result, ax=ax)

    return paint


def evaluate(options: Namespace) -> int:
    output, problem = Output(options), read_problem(options)
    resource = problem.jobs._least_resource() if options.no_resource else None
    with solving("pricing the file's order"):
        own = dw.evaluate(problem, np.arange(len(problem.jobs)), resource)
    best = min(_solve(problem, options), own, key=lambda result: result.objective)
    if output.format == "text":
        output.write_text(compare(own, best))
    else:
        saving = own.objective - best.objective
        with output.file() as file:
            write_json({"saving": saving, "own": to_document(own), "best": to_document(best)}, file)
    output.draw(_gantt(own))
    return 0


def verify(options: Namespace) -> int:
    with Progress("reading"):
        result = dw.load(options.result)
    if not isinstance(result, Result):
        raise InputError(f"{options.result} holds a problem, not a result")
    found = result.problem if options.file is None else read_file(options)
    flags = [f"{price}_cost" for price in TIME_PRICES] + [
        "window",
        "window_start",
        "window_end",
        "window_size",
    ]
    if not isinstance(found, Problem) and all(getattr(options, flag) is None for flag in flags):
        say("note: the prices and the window are taken from the result")
        found = result.problem.replace(jobs=found)
    print(dw.verify(apply_flags(found, options), result))
    return 0


def generate(options: Namespace) -> int:
    output, problem = Output(options), dw.generate(options.n, options.family, options.seed)
    item = problem if output.format == "json" else problem.jobs
    with output.file() as file:
        write(item, file, output.format, mark=False)
    if item is not problem:
        prices = [f"--{price_flag(p)} {v:g}" for p, v in vars(problem.costs).items() if v]
        flags = " ".join([f"--window-start {vars(problem.window)['start']:.0f}", *prices])
        say(f"note: a table holds only jobs; solve with {flags}")
    return 0


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    command.__name__: command for command in (solve, evaluate, sweep, verify, generate)
}
