"""The targets for the quality of plans with dates by job, where no proof is at hand.

WT names a folder with OR-Library's wt files. If it also holds parallel.csv, with the columns jobs,
instance, machines and best, those best known costs on several machines are compared with. KNOWN
names a table of saved problems beside it, with a header and then a file and a cost on each line.
"""

import csv
import math
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import duewindow as dw
from benchmarks.book_annealer import anneal_book
from benchmarks.measure import Row, duration, one_sort, ratio
from benchmarks.timeline import on_machines, run, runs, wt
from tests.solvers.timeline.reference import holding_book, planted_deadlines, problem_for

ANNEALER_SECONDS = 10
BOOK_SIZES = (30, 45, 80, 120, 200, 400, 800, 2000)


def excess(costs: np.ndarray, best: np.ndarray) -> np.ndarray:
    """Return by how many percent each cost lies above the best."""
    return 100 * (costs - best) / np.maximum(best, 1e-9)


def parallel_tardiness() -> Iterator[Row]:
    table = Path(os.environ.get("WT", ""), "parallel.csv")
    if not table.exists():
        return
    rows = [{key: int(cell) for key, cell in row.items()} for row in csv.DictReader(table.open())]
    by_size = {n: wt(n) for n in {row["jobs"] for row in rows}}
    done = runs([on_machines(by_size[r["jobs"]][r["instance"] - 1], r["machines"]) for r in rows])
    above = excess(done.cost, np.array([row["best"] for row in rows]))
    what = f"wt on 2 and 4 machines, {len(rows)} problems"
    yield Row(f"{what}: at the best known cost", (above < 1e-7).sum(), least=130)
    yield Row(f"{what}: worst excess in percent", above.max(), most=0.5)
    yield ratio(f"{what}: mean / sort", done.seconds.mean(), one_sort(), most=15)
    yield ratio(f"{what}: slowest / sort", done.seconds.max(), one_sort(), most=90)


def known_plans() -> Iterator[Row]:
    if not (table := os.environ.get("KNOWN")):
        return
    files, costs = zip(*map(str.split, Path(table).read_text().splitlines()[1:]), strict=True)
    done = runs([dw.load(Path(table).with_name(file)) for file in files])
    best = np.array(costs, float)
    above = excess(done.cost[best < math.inf], best[best < math.inf])
    yield Row(f"{len(files)} saved problems: worst excess in percent", above.max(), most=1)


def rugged_problems() -> Iterator[dw.Problem]:
    """Yield small problems with lump sums and earliness on several machines, or under a limit."""
    for seed in range(12):
        yield problem_for(seed, 20 + seed % 3 * 5, False, 2 + seed % 2, deadlines=False).replace(
            machines=2 + seed % 2
        )
    for seed in range(40):
        plain = problem_for(seed, 13 + seed % 13, whole=False, deadlines=False)
        if plain.jobs.max_resource.any():
            cheap = plain.replace(jobs=plain.jobs.replace(resource_cost=1e-6))
            dear = plain.replace(jobs=dw.Jobs(plain.jobs.time))
            least, most = (dw.solve(problem, effort=0.1).objective for problem in (cheap, dear))
            yield plain.replace(goal=dw.CostLimit(0.4 * least + 0.6 * most))


def rugged() -> Iterator[Row]:
    problems = list(rugged_problems())
    done = runs(problems)
    best = np.array([dw.solve(problem, effort=8).objective for problem in problems])
    what = f"lump sums and cost limits, {len(problems)} problems: worst percent above effort=8"
    yield Row(what, excess(done.cost, best).max(), f"up to {duration(done.seconds.max())}", most=1)


def holding_books() -> Iterator[Row]:
    problems = [holding_book(BOOK_SIZES[seed % 8], seed) for seed in range(16)]
    done = runs(problems)
    above = excess(done.cost, np.array([anneal_book(p, ANNEALER_SECONDS) for p in problems]))
    what = f"books with holding prices, {len(problems)} problems"
    detail = f"median {np.median(above):.2f}%; best {above.min():.1f}%"
    yield Row(f"{what}: worst percent above the annealer", above.max(), detail, most=1)
    yield ratio(f"{what}: median / sort", np.median(done.seconds), one_sort(), most=30)
    yield ratio(f"{what}: slowest / sort", done.seconds.max(), one_sort(), most=200)


def tight_deadlines() -> Iterator[Row]:
    seconds = []
    for seed in range(100):
        n, machines, slack = (50, 100, 200)[seed % 3], 2 + seed % 7, (15, 30, 60, 120)[seed % 4]
        problem = planted_deadlines(n, machines, slack, seed, released=seed % 5 == 0)
        try:
            seconds.append(run(problem).seconds)
        except dw.InputError:  # No plan was found.
            continue
    detail = f"median {duration(np.median(seconds))}; up to {duration(max(seconds))}"
    yield Row("tight deadlines, 100 problems: plans found", len(seconds), detail, least=99)


GROUPS = (parallel_tardiness, known_plans, rugged, holding_books, tight_deadlines)
