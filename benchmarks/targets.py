"""Measure the project's targets for speed, memory and gaps, and fail on a new miss.

misses.py lists the known ones.
"""

import argparse
import compileall
import math
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import duewindow as dw
from benchmarks import goals, overrun, page, plants, replanning, rules, search, timeline, zones
from benchmarks.baselines import MATRIX_PEERS, plain_scipy
from benchmarks.files import files
from benchmarks.first_runs import first_run
from benchmarks.measure import (
    Row,
    best_times,
    machine,
    one_sort,
    peak_bytes,
    python,
    ratio,
    solving,
    sorting,
)
from benchmarks.misses import Verdict, judge
from benchmarks.tracked.cases import HARD, ORDINARY, cold_start

MILLION = 10**6


def fastest(problem: dw.Problem, *peers: Callable[[dw.Problem, bool], float]) -> float:
    runs = [partial(peer, problem, flip) for peer in peers for flip in (False, True)]
    return min(best_times(*runs, rounds=1))


def hungarian() -> Iterator[Row]:
    for family in ("uniform", "break-even"):
        problem = dw.generate(2000, family)
        times = fastest(problem, plain_scipy), *best_times(solving(problem, "hungarian"))
        yield ratio(f"plain SciPy / hungarian, n = 2,000, {family}", *times, least=50)
    peak = peak_bytes(10_000, "hungarian")
    yield Row("memory / matrix, n = 10,000", peak / 8e8, f"{peak / 1e6:.0f} MB", most=1.2)


def peers() -> Iterator[Row]:
    problem = dw.generate(2000)
    times = fastest(problem, *MATRIX_PEERS.values()), *best_times(solving(problem), rounds=50)
    yield ratio("fastest peer / flow, n = 2,000", *times, least=1000)


def million() -> Iterator[Row]:
    for family in ORDINARY + HARD:
        times = best_times(solving(dw.generate(MILLION, family)), sorting(), rounds=7)
        yield ratio(f"flow / sort, n = 10⁶, {family}", *times, most=3)


def ten_million() -> Iterator[Row]:
    for family in ORDINARY:
        large, small = (solving(dw.generate(n, family)) for n in (10 * MILLION, MILLION))
        times = best_times(large, small, small)
        what = f"n = 10⁷ / n = 10⁶, {family}"
        yield ratio(what, times[0], min(times[1:]), most=15)
    yield Row("bytes a job, n = 10⁷, input included", peak_bytes(10**7, "flow") / 1e7, most=300)


def small() -> Iterator[Row]:
    calls = [solving(dw.generate(20, seed=seed)) for seed in range(200)]
    (seconds,) = best_times(lambda: [call() for call in calls], rounds=25)
    yield ratio("1,000 calls, n = 20, in sorts", 1000 * seconds / len(calls), one_sort(), most=3)
    times = best_times(cold_start(dw.generate(20)), partial(python, "-c", "import numba"), rounds=9)
    yield ratio("small `duewindow solve` / `import numba`", *times, most=3)


def models() -> Iterator[Row]:
    paper = dw.generate(MILLION)
    jobs, costs = paper.jobs, paper.costs.replace(window_start=0.2, makespan=1)
    others = {
        repr(window): dw.Problem(jobs, costs, window)
        for rule in (dw.CommonWindow, dw.SlackWindow, dw.IndividualWindows)
        for window in (rule(), rule(size=0))
    }
    others["a given due date"] = paper.replace(window=paper.window.replace(size=0))
    others["no window"] = dw.Problem(jobs, dw.Costs(completion=1, makespan=1))
    convex = dw.ConvexJobs(jobs.time, 0.7, jobs.resource_cost)
    others["unbounded convex, CommonWindow()"] = dw.Problem(convex, costs, dw.CommonWindow())
    base = solving(paper)
    for name, problem in others.items():
        name = re.sub(r"(, )?\w+=None", "", name).replace("(, ", "(").replace("0.0", "0")
        yield ratio(f"{name} / paper's model", *best_times(solving(problem), base), most=1.5)
    times = best_times(solving(paper.replace(jobs=convex)), base)
    yield ratio("unbounded convex, given start (a search) / paper's model", *times, most=1.5)


def convex() -> Iterator[Row]:
    rng, n = np.random.default_rng(0), 2000
    work, price, least = rng.uniform(1, 100, n), rng.uniform(0.1, 1, n) * n, rng.uniform(0.5, 5, n)
    most, mixed = least * rng.uniform(1, 8, n), rng.uniform(0.3, 3, n)
    for name, jobs in {
        "bounded convex": dw.ConvexJobs(work, 1, price, least, most),
        "bounded convex, mixed exponents": dw.ConvexJobs(work, mixed, price, least, most),
        "convex, only exponents differ": dw.ConvexJobs(30, mixed, n / 2, 1, 30),
    }.items():
        window = dw.CommonWindow(1.1 * ((jobs.workload / jobs.min_resource) ** jobs.exponent).sum())
        problem = dw.Problem(jobs, dw.generate(1).costs, window)
        times = fastest(problem, plain_scipy), *best_times(solving(problem), rounds=2)
        yield ratio(f"plain SciPy / {name}, n = 2,000", *times)


def restrictive_problems(n: int, seeds: int) -> Iterator[tuple[str, dw.Problem, dw.Problem]]:
    for family in ("uniform", "integer", "one-price"):
        for free in (dw.generate(n, family, seed) for seed in range(seeds)):
            total = free.jobs.time.sum()
            for share in (0.05, 0.1, 0.2, 0.3, 0.4):
                for kind, window in {
                    "early start": dw.CommonWindow(share * total),
                    "fixed size": dw.CommonWindow(size=share * total / 2),
                    "both ends given": dw.CommonWindow(share * total, total / 10),
                }.items():
                    yield kind, free.replace(window=window), free


def restrictive() -> Iterator[Row]:
    for n, most in ((100, 1e-4), (1000, 1e-6)):
        gaps: dict[str, list[float]] = {}
        for kind, problem, _ in restrictive_problems(n, seeds=20):
            gaps.setdefault(kind, []).append(solving(problem)().gap)
        for kind, values in gaps.items():
            detail = f"median {np.median(values):.0e}"
            yield Row(
                f"worst gap of {len(values)}, n = {n:,}, {kind}", max(values), detail, most=most
            )
    rows: dict[str, list[Row]] = {}
    for kind, problem, free in restrictive_problems(10**5, seeds=1):
        times = best_times(solving(problem), partial(dw.solve, free), rounds=3)
        row = ratio(f"{kind} / free window, n = 10⁵, worst of 15", *times, most=20)
        rows.setdefault(kind, []).append(row)
    yield from (max(group, key=lambda row: row.value) for group in rows.values())


GROUPS = (
    *(hungarian, peers, million, ten_million, small, models, convex, restrictive),
    *(*rules.GROUPS, *zones.GROUPS, *timeline.GROUPS, *search.GROUPS),
    *(
        *plants.GROUPS,
        *replanning.GROUPS,
        *page.GROUPS,
        *goals.GROUPS,
        *overrun.GROUPS,
        files,
        first_run,
    ),
)


def target_of(row: Row) -> str:
    if row.least > -math.inf:
        return f"≥ {row.least:,g}"
    return f"≤ {row.most:g}" if row.most < math.inf else ""


def main() -> int:
    groups = {group.__name__: group for group in GROUPS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(groups)}")
    chosen = parser.parse_args().groups or list(groups)
    if unknown := set(chosen) - set(groups):
        parser.error(f"unknown group {min(unknown)}")
    # pip does this for the peers. An editable install does not, and Python may be told not to.
    compileall.compile_dir(Path(dw.__file__).parent, quiet=1)
    print(f"{machine()}\n\n| what | measured | detail | target |\n|---|--:|--:|--:|")
    verdicts = []
    for row in (row for name in chosen for row in groups[name]()):
        verdicts.append(verdict := judge(row))
        shown = f"{row.value:,.0f}" if row.value >= 100 else f"{row.value:.3g}"
        target = f"{target_of(row)} {verdict.value}".strip()
        print(f"| {row.what} | {shown} | {row.detail} | {target} |", flush=True)
    failures = sum(verdict.fails for verdict in verdicts)
    print(f"\nKnown misses: {verdicts.count(Verdict.KNOWN_MISS)}. New or worse: {failures}.")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
