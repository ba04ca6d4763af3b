"""Solve OR-Library's common due date instances, with CP-SAT beside ours on a sample.

The files sch10.txt to sch1000.txt are by Biskup and Feldmann, and are not part of this project.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import duewindow as dw
from benchmarks.measure import duration, machine, one_sort

SIZES = (10, 20, 50, 100, 200, 500, 1000)
DUE_DATES = ((0.2,), (0.4,), (0.6,), (0.8,))
WINDOWS = ((0.1, 0.2), (0.1, 0.3), (0.2, 0.5), (0.3, 0.4), (0.3, 0.5))
LARGEST_WITH_WINDOW = 200
MOST_SORTS = 20  # for the mean at n = 1,000
SAMPLE = ((0.4,), (0.1, 0.3))  # CP-SAT gets the first instance of each size, under these.


def read(folder: Path, n: int, instance: int, shares: tuple[float, ...]) -> dw.Problem:
    return dw.read_problem(folder / f"sch{n}.txt", instance=instance, window_share=shares)


def timed_solve(problem: dw.Problem) -> tuple[dw.Result, float]:
    began = time.perf_counter()
    return dw.solve(problem), time.perf_counter() - began


def cp_sat(problem: dw.Problem, seconds: float) -> tuple[float, float, float]:
    """Return CP-SAT's cost, bound and time.

    A plain interval model is far weaker, so this one knows what our solver knows: the early
    and the late jobs run in ratio order, and at most one job runs across each edge.
    """
    from ortools.sat.python import cp_model

    time_of, costs, window = problem.jobs.time.astype(int).tolist(), problem.costs, problem.window
    model, jobs, total = cp_model.CpModel(), range(len(time_of)), sum(time_of)
    early, late, opening, closing = ([model.new_bool_var("") for _ in jobs] for _ in range(4))
    # How far the opening job reaches before the start, and the closing one past the end.
    before, after = (model.new_int_var(0, max(time_of), "") for _ in range(2))

    def work(chosen: list) -> object:
        return sum(p * x for p, x in zip(time_of, chosen, strict=True))

    def misses(chosen: list, prices: np.ndarray, offset: object, own_time: int) -> Iterator:
        for j in np.argsort(-prices / time_of, kind="stable").tolist():
            miss, following = (model.new_int_var(0, 2 * total, "") for _ in range(2))
            model.add(miss >= offset + own_time * time_of[j]).only_enforce_if(chosen[j])
            model.add(following == offset + time_of[j] * chosen[j])
            offset = following
            yield int(prices[j]) * miss

    terms = [*misses(early, costs.earliness, before, 0), *misses(late, costs.tardiness, after, 1)]
    for j in jobs:
        for crossing in (opening, closing):
            model.add_at_most_one(early[j], late[j], crossing[j])
        alone = sum(early) + sum(late) == len(jobs) - 1
        model.add(alone).only_enforce_if(opening[j], closing[j])
        miss = model.new_int_var(0, time_of[j], "")
        model.add(miss >= after).only_enforce_if(closing[j])
        terms.append(int(costs.tardiness[j]) * miss)
    for crossing, reach in ((opening, before), (closing, after)):
        model.add_at_most_one(crossing)
        model.add(reach <= work(crossing))
    model.add(work(early) + before <= int(window.start))
    model.add(total - work(early) - work(late) <= before + int(window.size) + after)
    model.minimize(sum(terms))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 8  # With fewer, it leaves out most of its strategies.
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    cost = solver.objective_value if found else np.inf
    return cost, solver.best_objective_bound, solver.wall_time


def all_instances(folder: Path, sizes: list[int]) -> bool:
    """Print a row for each size and kind of window. Return whether every target is met."""
    print("| window | n | proven | mean | slowest | mean in sorts |\n|---|--:|--:|--:|--:|--:|")
    sort, met = one_sort(), True
    for kind, windows in (("due date", DUE_DATES), ("window", WINDOWS)):
        for n in (n for n in sizes if kind == "due date" or n <= LARGEST_WITH_WINDOW):
            runs = [timed_solve(read(folder, n, k, h)) for k in range(1, 11) for h in windows]
            proven = sum(dw.verify(result.problem, result).optimal for result, _ in runs)
            times = [seconds for _, seconds in runs]
            mean = float(np.mean(times))
            met &= proven == len(runs) and (n < SIZES[-1] or mean <= MOST_SORTS * sort)
            cells = f"{proven} of {len(runs)} | {duration(mean)} | {duration(max(times))}"
            print(f"| {kind} | {n:,} | {cells} | {mean / sort:.2g} |", flush=True)
    return met


def beside_cp_sat(folder: Path, sizes: list[int], seconds: float) -> None:
    print("\n| n | shares | optimum | ours | CP-SAT | above the optimum | its proven gap |")
    print("|--:|---|--:|--:|--:|--:|--:|")
    for n in sizes:
        for shares in SAMPLE[: 1 + (n <= LARGEST_WITH_WINDOW)]:
            result, ours = timed_solve(problem := read(folder, n, 1, shares))
            cost, bound, theirs = cp_sat(problem, seconds)
            if cost < result.lower_bound - 1e-6 or bound > result.objective + 1e-6:
                sys.exit(f"CP-SAT finds {bound} to {cost}, but we find {result!r}")
            times = f"{result.objective:,.0f} | {duration(ours)} | {duration(theirs)}"
            gaps = f"{cost / result.objective - 1:.2%} | {1 - bound / cost:.0%}"
            gaps = gaps if np.isfinite(cost) else "no plan | "
            print(f"| {n:,} | {', '.join(map(str, shares))} | {times} | {gaps} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the sch files are")
    parser.add_argument("--max-n", type=int, default=SIZES[-1])
    parser.add_argument("--seconds", type=float, default=10, help="for CP-SAT; 0 skips it")
    options = parser.parse_args()
    sizes = [n for n in SIZES if n <= options.max_n]
    for instance in range(1, 11):  # This compiles.
        dw.solve(read(options.folder, sizes[0], instance, WINDOWS[1]))
    print(f"{machine()}\n")
    met = all_instances(options.folder, sizes)
    if options.seconds:
        beside_cp_sat(options.folder, sizes, options.seconds)
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
