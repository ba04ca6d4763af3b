"""The cases that asv, pytest-benchmark and `make compare` share.

DUEWINDOW_BENCH picks the sizes: ``smoke``, ``medium``, or ``large``. The default is ``large``,
and for `make compare` ``medium``.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import duewindow as dw

ORDINARY = ("uniform", "integer", "heavy-tailed")
HARD = ("one-price", "identical", "break-even", "two-clusters", "half-rigid")
RULES = ("flat-fee", "falling-price", "skewed-fee", "rounded-fee", "mixed-fees")
DATED = ("tardiness", "early-tardy", "releases", "compressible-due")
SIZE_COUNTS = {"smoke": 1, "medium": 3, "large": None}  # how many of each case's sizes are run
SIZES_USED = SIZE_COUNTS[os.environ.get("DUEWINDOW_BENCH", "large")]

Work = Callable[[], object]


class Case(NamedTuple):
    """A piece of work, over sizes and families."""

    build: Callable[[dw.Problem], Work]
    all_sizes: tuple[int, ...]
    families: tuple[str, ...] = ("uniform",)
    warm_up: int = 3000  # enough jobs to reach every kernel

    @property
    def sizes(self) -> tuple[int, ...]:
        return self.all_sizes[:SIZES_USED]

    def prepare(self, n: int, family: str) -> Work:
        """Compile on a small problem, so that neither time nor peak memory counts it."""
        self.build(dw.generate(min(n, self.warm_up), family))()
        return self.build(dw.generate(n, family))


def weights(problem: dw.Problem) -> Work:
    from duewindow._solvers.positions.shared_prices import shared_prices_of
    from duewindow._solvers.positions.weights import Multipliers, lines, ranked_weights

    n = len(problem.jobs)
    return partial(ranked_weights, lines(shared_prices_of(problem), Multipliers()), n)


def matrix(problem: dw.Problem) -> Work:
    from duewindow._solvers.positions.assignment.hungarian import reduced_matrix
    from duewindow._solvers.positions.assignment.line import line_of

    line, ranked = line_of(problem.jobs), weights(problem)()[0]
    thresholds = dw.solve(problem).certificate.thresholds
    return partial(reduced_matrix, line.ends, line.cost, ranked, thresholds)


def early_window(problem: dw.Problem) -> Work:
    return partial(dw.solve, problem.replace(window=dw.CommonWindow(0.2 * problem.jobs.time.sum())))


def min_max(problem: dw.Problem, goal: type) -> dw.Problem:
    """Restate a generated problem, at prices that make only some of its jobs worth compressing."""
    jobs = problem.jobs
    jobs = jobs.replace(resource_cost=jobs.resource_cost * 5 / len(jobs))
    return dw.Problem(jobs, problem.costs, dw.CommonWindow(0.2 * jobs.time.sum(), 0), goal())


def worst_job(problem: dw.Problem) -> Work:
    return partial(dw.solve, min_max(problem, dw.WorstJob))


def own_weights(problem: dw.Problem, negative_share: float = 0.0) -> Work:
    """Assign the jobs to weights in no order, over the range of the problem's own."""
    n = len(problem.jobs)
    shares = np.random.default_rng(0).random(n) - negative_share
    return partial(dw.assign, problem.jobs, 1.5 * n * shares)


def with_own_prices(problem: dw.Problem) -> dw.Problem:
    """Give each job real prices of its own, spread around the problem's."""
    rng, n = np.random.default_rng(0), len(problem.jobs)
    spreads = {"completion": (0, 2), "earliness": (2, 6), "tardiness": (3, 9)}
    prices = {name: rng.uniform(*spread, n) for name, spread in spreads.items()}
    return problem.replace(costs=problem.costs.replace(**prices))


def on_grid(problem: dw.Problem) -> Work:
    """Fixed whole times and prices under an early due date, as in the field's benchmarks."""
    rng, time = np.random.default_rng(0), problem.jobs.time
    costs = dw.Costs(
        earliness=rng.integers(1, 11, time.size), tardiness=rng.integers(1, 16, time.size)
    )
    return partial(dw.solve, dw.Problem(dw.Jobs(time), costs, dw.CommonWindow(time.sum() // 4, 0)))


def within_budget(problem: dw.Problem) -> Work:
    """Allow half of what the cheapest plan spends."""
    budget = dw.Budget(dw.solve(problem).breakdown["resource"] / 2)
    return partial(dw.solve, problem.replace(goal=budget))


def on_machines(problem: dw.Problem, machines: int = 5) -> Work:
    """Spread the jobs over machines, and bring any due dates forward to match."""
    if isinstance(problem.window, dw.DueDates):
        problem = problem.replace(window=dw.DueDates(problem.window.due // machines))
    return partial(dw.solve, problem.replace(machines=machines))


def cold_start(problem: dw.Problem) -> Work:
    """Run the whole command in a new process, with Numba's cache warm."""
    folder = tempfile.TemporaryDirectory()
    dw.save(problem.jobs, Path(folder.name, "jobs.csv"))

    def run() -> None:
        command = [sys.executable, "-m", "duewindow", "solve", Path(folder.name, "jobs.csv")]
        subprocess.run([*command, *flags(problem)], check=True, capture_output=True)

    return run


def flags(problem: dw.Problem) -> list[str]:
    """State a generated problem's prices and window for the command line."""
    prices = [f"--{k.replace('_', '-')}-cost={v}" for k, v in vars(problem.costs).items() if v]
    return [*prices, f"--window-start={problem.window.start}"]


def solver(method: str) -> Callable[[dw.Problem], Work]:
    return lambda problem: partial(dw.solve, problem, method)


CASES = {
    "weights": Case(weights, (1000, 10**5, 10**6, 10**7)),
    "matrix": Case(matrix, (100, 500, 2000, 10_000)),
    "split_costs": Case(lambda problem: partial(dw.split_costs, problem), (10, 40, 80, 160, 400)),
    "split_matrices": Case(lambda p: partial(dw.split_costs, p, "hungarian"), (10, 40, 80, 160)),
    "hungarian": Case(solver("hungarian"), (100, 500, 2000, 10_000), ("uniform", "break-even")),
    "paper": Case(solver("paper"), (100, 500, 1000, 2000, 4000), warm_up=100),
    "flow": Case(solver("flow"), (20, 2000, 10**5, 10**6, 10**7), ORDINARY + HARD),
    "rules": Case(solver("flow"), (2000, 30_000, 10**5, 10**6), RULES, warm_up=10**5),
    "own_prices": Case(lambda p: partial(dw.solve, with_own_prices(p)), (100, 1000, 10**5, 10**6)),
    "grid": Case(on_grid, (20, 200, 1000, 4000), ("integer",), warm_up=200),
    "budget": Case(within_budget, (100, 1000, 10**5, 10**6), warm_up=100),
    "early_window": Case(early_window, (100, 1000, 10**5, 10**6)),
    "min_max": Case(worst_job, (20, 2000, 10**5, 10**6)),
    "assign": Case(own_weights, (20, 2000, 10**5, 10**6)),
    "timeline": Case(solver("auto"), (20, 50, 1000, 10**5), DATED, warm_up=50),
    "timeline_machines": Case(on_machines, (20, 100, 10_000), ("tardiness",), warm_up=100),
    "plant": Case(solver("auto"), (10, 30, 100, 5000), ("setups", "plant"), warm_up=30),
    "machines": Case(on_machines, (1000, 10**5, 10**6), ("uniform", "flat-fee")),
    "cold_start": Case(cold_start, (20,)),
}
