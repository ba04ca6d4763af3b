"""Targets for prices that follow a rule, and for the table of splits."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import duewindow as dw
from benchmarks.measure import (
    Row,
    best_times,
    duration,
    ratio,
    solving,
    sorting,
)
from benchmarks.tracked.cases import RULES

MILLION = 10**6
MOST_SORTS = 15


def solving_optimally(problem: dw.Problem) -> partial:
    work = solving(problem)
    if (status := work().status) != "optimal":
        raise AssertionError(f"a problem that must be proven optimal is only {status}")
    return work


def in_sorts(name: str, problem: dw.Problem) -> Row:
    n = len(problem.jobs)
    times = best_times(solving_optimally(problem), sorting(), rounds=3)
    return ratio(f"flow / sort, n = {n:,}, {name}", *times, most=MOST_SORTS)


def rules(n: int = MILLION) -> Iterator[Row]:
    """Time each rule-based family, and a flat fee under other windows."""
    for family in RULES:
        yield in_sorts(family, dw.generate(n, family))
    paper = dw.generate(n, "flat-fee")
    for name, (costs, window) in {
        "no window": (dw.Costs(completion=1.5), None),
        "slack windows": (paper.costs.replace(window_end=0.2), dw.SlackWindow()),
    }.items():
        yield in_sorts(f"flat-fee, {name}", dw.Problem(paper.jobs, costs, window))


def cores(n: int = MILLION) -> Iterator[Row]:
    """Time inputs with most jobs within a rank or two of break-even."""
    rng = np.random.default_rng(0)
    spread, alike = rng.uniform(1, 100, n), 1 + 1e-9 * rng.random(n)
    own = 1.0 + np.argsort(np.argsort(-spread))
    for name, jobs in {
        "one price, all shrink to 0": dw.Jobs.from_times(spread, 0, n / 2),
        "one price, times equal to 9 digits": dw.Jobs.from_times(alike, alike / 2, n / 2),
        "priced exactly at own rank": dw.Jobs.from_times(spread, spread - 1, own),
    }.items():
        yield in_sorts(name, dw.Problem(jobs, dw.Costs(completion=1)))


def heavy_tails(n: int = MILLION) -> Iterator[Row]:
    """Time a flat fee that puts most of a Pareto tail of index 1 at break-even."""
    for seed in range(2):
        time = 1 / (1 - np.random.default_rng(seed).random(n))
        jobs = dw.Jobs.from_times(time, 0.6 * time, n / time)
        problem = dw.Problem(jobs, dw.Costs(completion=1))
        yield in_sorts(f"flat fee on Pareto times, seed {seed}", problem)


def wide_steps(n: int = MILLION) -> Iterator[Row]:
    """Time ``assign`` on each rule-based family, and report its slowest number of steps."""
    for family in RULES:
        jobs, rows = dw.generate(n, family).jobs, []
        for steps in (10, 30, 100, 1000):
            weights = (np.arange(n) * steps // n + 0.5) * 1.5 * n / steps
            work = partial(dw.assign, jobs, weights)
            if (found := work()).lower_bound < found.objective * (1 - 1e-9):
                raise AssertionError(f"{family} is not proven optimal under {steps} steps")
            what = f"assign / sort, n = {n:,}, {family}, {steps:,} steps"
            rows.append(ratio(what, *best_times(work, sorting(), rounds=3), most=MOST_SORTS))
        yield max(rows, key=lambda row: row.value)


def smaller_rules(n: int = MILLION) -> Iterator[Row]:
    """Find each family's slowest smaller size. Under 45,000 jobs, cores need repair."""
    sizes = [round(n * share) for share in (0.01, 0.015, 0.03, 0.044, 0.06, 0.1, 0.3)]
    for family in RULES:
        works = [solving_optimally(dw.generate(size, family)) for size in (n, *sizes)]
        whole, *parts = best_times(*works, rounds=3)
        seconds, size = max(zip(parts, sizes, strict=True))
        what = f"slowest smaller n ({size:,}) / n = {n:,}, {family}"
        yield ratio(what, seconds, whole, most=1)


def splits(n: int = 400) -> Iterator[Row]:
    for family in ("uniform", "skewed-fee"):
        problem, half = dw.generate(n, family), dw.generate(n // 2, family)
        # Runs of equal length have the same chance of a quiet spell.
        tables = partial(dw.split_costs, problem), lambda p=half: list(map(dw.split_costs, [p] * 8))
        whole, halved = np.divide(best_times(*tables, rounds=5), (1, 8))
        (one,) = best_times(solving(problem), rounds=50)
        each = whole / ((n + 1) * (n + 2) // 2)
        yield ratio(f"a split / `solve`, n = {n}, {family}", each, one, most=0.5)
        what = f"exponent of `split_costs`, n = {n // 2} to {n}, {family}"
        detail = f"{duration(halved)} to {duration(whole)}"
        yield Row(what, float(np.log2(whole / halved)), detail, most=3.2)
    small = dw.generate(n // 4)
    methods = [partial(dw.split_costs, small, method) for method in ("hungarian", "auto")]
    yield ratio(f"`split_costs`, hungarian / auto, n = {n // 4}", *best_times(*methods, rounds=3))


GROUPS = (rules, cores, heavy_tails, wide_steps, smaller_rules, splits)
