"""The splits command: the least cost of each count of early and of on-time jobs.

In the split (k, m), the k-th job ends as the window opens, and m more jobs end inside it. The
command writes a row for each split, and a picture if asked.
"""

from argparse import Namespace
from typing import Any

import numpy as np

from duewindow._cli.inputs import read_problem
from duewindow._cli.outputs import Output
from duewindow._cli.terminal import say, solving
from duewindow._errors import InputError
from duewindow._files.writing import date_columns
from duewindow._model.machines import uses_machines
from duewindow._model.plant import is_plant
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN
from duewindow._model.windows import CommonWindow
from duewindow._report.text import align, figure

SHOWN = 20  # rows on standard output, the cheapest first


def splits(options: Namespace) -> int:
    """Run the command, and return its exit code."""
    output = Output(options)
    problem = read_problem(options)
    if is_plant(problem):
        raise InputError("splits cannot take setups or a list of machines")
    if date_columns(problem) or uses_machines(problem.machines):
        raise InputError(
            "splits need one machine and one window, and cannot take dates by job; "
            "to leave a table's dates and machines out, pass --window common"
        )
    if problem.window is None and options.window is None:  # No price needed one, but splits do.
        problem = problem.replace(window=CommonWindow())
    n = len(problem.jobs)
    count = (n + 1) * (n + 2) // 2  # of all pairs with k + m ≤ n
    with solving("pricing the splits", count) as progress:
        from duewindow._solvers.splits import split_table

        costs = split_table(problem, options.method, lambda done, _: progress.reach(done))
    early, on_time = np.nonzero(~np.isnan(costs))
    cost = costs[early, on_time]
    table = {"k": early, "m": on_time, "cost": cost, "above_best": cost - cost.min()}
    _compare_with_optimum(problem, float(cost.min()))
    shown = cost.size if output.path else SHOWN
    with output.drawing(lambda plot, ax: plot.split_map(costs, ax)):
        output.write_table("Splits", table, lambda: _as_text(table, shown))
    return 0


def _compare_with_optimum(problem: Problem, least: float) -> None:
    """Say when the table's ``least`` entry is not the cost of the best plan.

    A split fixes the jobs around the window, wherever that puts the start of work. So it may start
    before time 0, and a plan that is held to start at 0 may belong to no split.
    """
    from duewindow._solvers.solve import solve

    best = solve(problem, effort=0)
    noise = PROVEN * best.objective
    if least < best.lower_bound - noise:
        say(
            "note: the cheapest splits would start work before time 0; "
            f"no real plan costs less than {figure(best.lower_bound)}"
        )
    elif least > best.objective + noise:
        say(
            f"note: a plan that starts at time 0 is in no split, and costs {figure(best.objective)}"
        )


def _as_text(table: dict[str, Any], count: int) -> str:
    """Lay out the ``count`` cheapest splits, and say how many are left out."""
    cheapest = table["cost"].argsort(kind="stable")[:count]
    columns = [[name.replace("_", " "), *map(figure, table[name][cheapest])] for name in table]
    lines = [
        "The k-th job ends as the window opens, and m more jobs end inside it.\n",
        align(list(zip(*columns, strict=True)), ">" * len(columns)),
    ]
    if (more := table["cost"].size - cheapest.size) > 0:
        lines.append(f"... {more:,} dearer splits; -o FILE or --format csv gives them all")
    return "\n".join(lines)
