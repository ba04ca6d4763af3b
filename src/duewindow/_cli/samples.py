"""The problems that ``duewindow compile`` solves, so that Numba compiles every kernel.

A kernel is compiled when it is first called, and again for each new set of argument types. So the
samples differ in their features and sizes. Their results do not matter. The samples of a *group*
share most of their kernels, and one process solves them all, so that little is compiled twice.
A new kernel that no sample reaches needs a sample here.
"""

from collections.abc import Callable

import numpy as np

import duewindow as dw
from duewindow._model.problem import Problem

EFFORT = 0.1  # At this, nearly every step runs, and none for long.
# Counts of jobs, which decide the path through a solver.
TINY = 8  # solved by enumeration
SMALL = 40  # searched, and bounded on a grid of times
MEDIUM = 200  # too many for those grids
LARGE = 2000  # sorted by our own kernels
HUGE = 50_000  # enough for a degenerate core in the line flow


def _solve(problem: Problem, effort: float = EFFORT) -> None:
    dw.verify(problem, dw.solve(problem, effort=effort))


def due_dates() -> None:
    """Dates by job, on one machine and on several."""
    for family in ("tardiness", "early-tardy", "releases", "compressible-due"):
        for n in (TINY, SMALL):
            _solve(dw.generate(n, family))
            _solve(dw.generate(n, family).replace(machines=2))
    _solve(dw.generate(MEDIUM, "compressible-due"))
    problem = dw.generate(SMALL, "tardiness")
    _solve(problem.replace(costs=dw.Costs(late_job=problem.costs.tardiness)))


def plants() -> None:
    """Setups, and machines that differ or stop."""
    for family in ("setups", "plant"):
        for n in (TINY, SMALL):
            _solve(dw.generate(n, family))
    _solve(dw.generate(25, "setups"))  # This is few enough for the exact step.
    problem = dw.generate(SMALL, "plant")
    problem = problem.replace(jobs=problem.jobs.replace(name=range(SMALL)))
    earlier = dw.evaluate(problem, range(SMALL))
    with_a_new_job = problem.replace(jobs=problem.jobs.replace(name=["new", *range(1, SMALL)]))
    dw.replan(with_a_new_job, earlier, effort=EFFORT)
    dw.replan(with_a_new_job, earlier, quote="new", effort=0)


def prices_by_job() -> None:
    """One window, with each job's own prices."""
    for n in (TINY, SMALL):
        problem = _with_one_window(dw.generate(n, "early-tardy"))
        for window in (problem.window, dw.CommonWindow(), dw.SlackWindow()):
            _solve(problem.replace(window=window))
    # Lump sums and real-valued times leave a gap, which is annealed at this effort.
    problem = _with_one_window(dw.generate(20, "early-tardy"))
    lump_sums = problem.costs.replace(late_job=300 * problem.costs.tardiness)
    _solve(problem.replace(jobs=dw.generate(20).jobs, costs=lump_sums), effort=0.5)
    # With equal times, many jobs are split between their options, and must be rounded.
    problem = dw.generate(LARGE, "early-tardy")
    _solve(_with_one_window(problem.replace(jobs=dw.Jobs(np.full(LARGE, 50.0)))))


def _with_one_window(problem: Problem) -> Problem:
    assert isinstance(problem.jobs, dw.Jobs)
    total = float(problem.jobs.time.sum())
    return problem.replace(window=dw.CommonWindow(round(0.3 * total), round(0.1 * total)))


def paper_model() -> None:
    """The paper's model at each size, with the prices that are hard for the line flow."""
    for n in (TINY, MEDIUM, LARGE):
        _solve(dw.generate(n))
    for family in ("identical", "break-even"):
        _solve(dw.generate(LARGE, family))
    for family in ("flat-fee", "rounded-fee"):
        _solve(dw.generate(HUGE, family))
    weights_in_ten_steps = (np.arange(HUGE) * 10 // HUGE + 0.5) * 0.15 * HUGE
    dw.assign(dw.generate(HUGE, "flat-fee").jobs, weights_in_ten_steps)


def paper_variants() -> None:
    """Prices that all jobs share, with other windows, goals, jobs, machines and methods."""
    problem = dw.generate(SMALL)
    for window in (dw.CommonWindow(), dw.SlackWindow(), dw.CommonWindow(500, 300)):
        _solve(problem.replace(window=window))
    for goal in (dw.Budget(100), dw.WorstJob()):
        _solve(problem.replace(goal=goal))
    workload, exponent = np.linspace(100, 1, SMALL), np.linspace(0.5, 2, SMALL)
    _solve(problem.replace(jobs=dw.ConvexJobs(workload, exponent, 50, 0.5, 5)))
    _solve(dw.generate(MEDIUM).replace(machines=3))
    dw.evaluate(problem, range(SMALL))
    dw.solve(problem, "paper")
    dw.solve(dw.generate(MEDIUM), "hungarian")
    dw.split_costs(dw.generate(TINY), "flow")
    dw.split_costs(dw.generate(TINY), "hungarian")


# Those that come first share the fewest kernels, so two or three cores compile little twice.
GROUPS: tuple[Callable[[], None], ...] = (
    due_dates,
    paper_model,
    prices_by_job,
    plants,
    paper_variants,
)
