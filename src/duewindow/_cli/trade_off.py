"""The trade-off command: what each further sum spent on resources buys."""

from argparse import Namespace
from typing import Any

from duewindow._cli.inputs import read_problem, solver_options
from duewindow._cli.outputs import Output
from duewindow._cli.terminal import say, solving
from duewindow._cli.wording import caveat
from duewindow._files.writing import write_tables
from duewindow._report.curve import curve_table, curve_text


def trade_off(options: Namespace) -> int:
    output, problem, results = Output(options), read_problem(options), []
    if problem.goal is not None:
        say("note: the curve sets its own budgets, so the saved goal is left out")
    with solving("solving under each budget", max(options.steps, 1) + 1) as progress:
        from duewindow._solvers.trade_off import along_curve

        for result in along_curve(
            problem.replace(goal=None), options.steps, solver_options(options)
        ):
            results.append(result)
            progress.advance()
    table = curve_table(results)

    def paint(ax: Any) -> None:
        from duewindow.plot import trade_off_curve

        trade_off_curve(results, ax)

    with output.drawing(paint):
        if options.unmodelled and output.format != "text":
            say(caveat(options.unmodelled, "Each plan"))
        if output.format == "text":
            output.write_text(
                f"{curve_text(table)}\n\n{caveat(options.unmodelled, 'Each plan')}".rstrip()
            )
        else:
            with output.file() as file:
                write_tables({"Trade-off": table}, file, output.format, mark=False)
    return 0
