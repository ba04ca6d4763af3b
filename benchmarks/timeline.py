"""The targets for dates by job, and for several machines.

WT names a folder with OR-Library's wt40.txt, wt50.txt and wt100.txt. Without it, problems are made
by the same recipe.
"""

import itertools
import os
import time
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

import duewindow as dw
from benchmarks.baselines import cp_sat_with_dates
from benchmarks.measure import Row, best_times, duration, one_sort, peak_bytes, ratio, solving
from benchmarks.tracked.cases import DATED
from tests.solvers.timeline.reference import recipe

FACTORS = (0.2, 0.4, 0.6, 0.8, 1.0)


class Run(NamedTuple):
    gap: float  # in percent, as verified
    proven: bool
    seconds: float
    checking: float
    cost: float


def run(problem: dw.Problem) -> Run:
    began, result, solved = time.perf_counter(), dw.solve(problem), time.perf_counter()
    check = dw.verify(problem, result)
    gap = 100 * max(check.objective - check.lower_bound, 0) / (check.objective or 1)
    return Run(gap, check.optimal, solved - began, time.perf_counter() - solved, check.objective)


@cache
def load_kernels() -> None:
    for n, family in itertools.product((10, 40), DATED):
        run(dw.generate(n, family))
    run(dw.generate(400, "early-tardy"))
    run(on_machines(dw.generate(40, "tardiness"), 2))


def runs(problems: list[dw.Problem]) -> Run:
    """Return each field as an array, once the kernels are loaded."""
    load_kernels()
    return Run(*np.array([run(problem) for problem in problems]).T)


def by_recipe(n: int, spreads: tuple[float, ...] = FACTORS, **kind: bool) -> list[dw.Problem]:
    classes = enumerate(itertools.product(FACTORS, spreads))
    return [recipe(n, tardy, spread, seed, **kind) for seed, (tardy, spread) in classes]


def wt(n: int) -> list[dw.Problem]:
    if not (folder := os.environ.get("WT")):
        return by_recipe(n)
    with warnings.catch_warnings(action="ignore"):  # Each read notes that weights are prices.
        return [dw.read_problem(Path(folder, f"wt{n}.txt"), instance=k) for k in range(1, 126)]


def on_machines(problem: dw.Problem, m: int) -> dw.Problem:
    release = None if problem.release is None else problem.release // m
    return problem.replace(machines=m, window=dw.DueDates(problem.window.due // m), release=release)


def proofs(what: str, done: Run, least: float, sorts: float = np.inf) -> Iterator[Row]:
    what = f"{what}, {done.gap.size} problems"
    detail = f"worst gap {done.gap.max():.2f}%" * (not done.proven.all())
    yield Row(f"{what}: percent proven", 100 * done.proven.mean(), detail, least=least)
    yield ratio(f"{what}: mean / sort", done.seconds.mean(), one_sort(), most=sorts)


def weighted_tardiness() -> Iterator[Row]:
    for n, sorts in ((40, 1), (50, 1), (100, 6)):
        yield from proofs(f"wt{n}", done := runs(wt(n)), 100, sorts)
    share = (done.checking / (5 * done.seconds + 1)).max()
    yield Row("wt100: worst `verify` / (5 solves + 1 s)", share, most=1)


def other_dates() -> Iterator[Row]:
    kinds = ({"early": True}, {"released": True}, {"early": True, "released": True})
    for n, least, sorts in ((50, 100, 6), (100, 90, np.inf)):
        problems = [p for kind in kinds for p in by_recipe(n, FACTORS[::2], **kind)]
        yield from proofs(f"earliness, releases or both, n = {n}", runs(problems), least, sorts)
    compressible = [dw.generate(50, "compressible-due", seed) for seed in range(20)]
    yield from proofs("compressible, n = 50", runs(compressible), 90)
    for n, bar in ((12, 0), (13, 1), (40, 1), (100, 1)):
        kind = {"early": n < 100, "released": n < 40, "whole": False}
        done = runs(by_recipe(n, (0.2, 0.6), **kind))
        what, detail = f"real numbers, n = {n}", f"worst {done.gap.max():.2f}%"
        if bar:
            yield Row(f"{what}: median gap in percent", np.median(done.gap), detail, most=bar)
        else:
            yield from proofs(what, done, 100)


def many_dates() -> Iterator[Row]:
    for n, most in ((1000, 1), (10**5, 0.5), (10**6, 1)):
        done = runs([dw.generate(n, family) for family in DATED[: 4 if n < 10**6 else 1]])
        detail = f"up to {duration(done.seconds.max())}"
        yield Row(f"due dates, n = {n:,}: worst gap in percent", done.gap.max(), detail, most=most)
    yield Row("due dates, n = 10⁶: seconds", done.seconds.max(), most=60)
    peak = peak_bytes(10**5, "auto", "dw.generate({n}, 'compressible-due')")
    yield Row("due dates, n = 100,000: GB", peak / 1e9, most=2)


def order_book(seed: int) -> dw.Problem:
    """Hours in hundredths or minutes, due at the end of a day of eight."""
    rng = np.random.default_rng([18, seed])
    n, parts = (15, 25, 40, 80, 150, 300, 500)[seed % 7], (100, 60)[seed % 2]
    hours = np.ceil(rng.lognormal(1, 0.7, n) * parts) / parts
    due = 8 * np.ceil(rng.uniform(0.1, 1, n) * hours.sum() / 8)
    fees = {"earliness": 2 * (seed % 3 == 0), "late_job": 100 * (seed % 4 == 0)}
    costs = dw.Costs(tardiness=5 * rng.integers(1, 20, n), **fees)
    return dw.Problem(dw.Jobs(hours), costs, dw.DueDates(due), release=(due - 80) * (seed % 6 == 1))


def order_books() -> Iterator[Row]:
    done = runs([order_book(seed) for seed in range(28)])
    yield ratio("order books: median of 28 / sort", np.median(done.seconds), one_sort(), most=10)
    detail = f"{done.proven.sum():.0f} proven; worst {done.gap.max():.0f}%"
    yield Row("order books: median gap in percent", np.median(done.gap), detail)


def beside_cp_sat() -> Iterator[Row]:
    """CP-SAT gets our time, and at least a second."""
    for n, m in itertools.product((40, 100), (1, 2, 4)):
        problems = [on_machines(problem, m) for problem in wt(n)]
        done = runs(problems := problems[2 :: len(problems) // 3])
        given = done.seconds.clip(min=1)
        theirs = np.array(list(map(cp_sat_with_dates, problems, given)))
        excess = 100 * (theirs - done.cost) / done.cost.clip(min=1)
        what = f"wt{n}, m = {m}: CP-SAT's least excess in percent"
        yield Row(what, excess.min(), f"median {np.median(excess):.1f}%", least=-1e-9)


def machines() -> Iterator[Row]:
    for n, m in itertools.product((40, 100), (2, 4)):
        problems = wt(n)
        done = runs([on_machines(problem, m) for problem in problems[:: len(problems) // 18]])
        detail = f"worst {done.gap.max():.1f}%; mean {duration(done.seconds.mean())}"
        yield Row(f"wt{n}, m = {m}: median gap in percent", np.median(done.gap), detail, most=0.3)
    done = runs([on_machines(dw.generate(10_000, family), 10) for family in DATED])
    detail = f"up to {duration(done.seconds.max())}"
    yield Row("n = 10,000, m = 10: worst gap in percent", done.gap.max(), detail, most=1)
    families = ("uniform", "integer", "break-even", "flat-fee", "rounded-fee")
    done = runs([dw.generate(1000, family).replace(machines=5) for family in families])
    yield Row("the paper's model, n = 1,000, m = 5: worst gap", done.gap.max() / 100, most=1e-6)
    for family in ("uniform", "flat-fee"):
        one = dw.generate(10**6, family)
        times = best_times(solving(one.replace(machines=5)), solving(one), rounds=3)
        yield ratio(f"the paper's model, n = 10⁶, {family}: m = 5 / m = 1", *times, most=3)


GROUPS = (weighted_tardiness, other_dates, many_dates, order_books, beside_cp_sat, machines)
