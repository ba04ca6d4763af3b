"""The trade-off command: what each further sum spent on resources buys.

It solves the problem under rising budgets, and writes a row for each, and a picture if asked.
"""

from argparse import Namespace

from duewindow._cli.inputs import read_problem, solver_options
from duewindow._cli.outputs import Output
from duewindow._cli.terminal import say, solving
from duewindow._report.curve import curve_table, curve_text


def trade_off(options: Namespace) -> int:
    """Run the command, and return its exit code."""
    output = Output(options)
    problem = read_problem(options)
    if problem.goal is not None:
        say("note: the curve sets its own budgets, so the saved goal is left out")
    results = []
    budgets = max(options.steps, 1) + 1  # One more is the spend of the cheapest plan.
    with solving("solving under each budget", budgets) as progress:
        # Solvers load Numba, which is slow, so they are imported only once the input is read.
        from duewindow._solvers.trade_off import along_curve

        uncapped = problem.replace(goal=None)
        for result in along_curve(uncapped, options.steps, solver_options(options)):
            results.append(result)
            progress.advance()
    table = curve_table(results)
    with output.drawing(lambda plot, ax: plot.trade_off_curve(results, ax)):
        output.write_table("Trade-off", table, lambda: curve_text(table))
    return 0
