"""The targets for plants: setups, machines that differ, and stops.

PLANTS names a folder of order books as JSON, each with the arrays time (by machine and job, null
where a job may not run), setup, family, due and weight, and the number best. WTSDS names a folder
with Cicirello's wt_sds_*.instance files, and their optima in optima.csv. The rows that need a
folder are left out without it.
"""

import csv
import json
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

import duewindow as dw
from benchmarks.baselines import cp_sat_with_setups
from benchmarks.measure import Row, duration, one_sort, peak_bytes, ratio
from benchmarks.search import excess
from benchmarks.timeline import Run, run
from duewindow._solvers.timeline.baseline import due_date_order_cost
from tests.solvers.plant.reference import plant_for

CP_SAT_SECONDS = 30
TIME_LIMIT = 60  # the default


@cache
def load_kernels() -> None:
    for problem in (dw.generate(8, "plant"), dw.generate(30, "plant"), dw.generate(30, "setups")):
        run(problem)


def runs(problems: list[dw.Problem]) -> Run:
    load_kernels()
    return Run(*np.array([run(problem) for problem in problems]).T)


def read_book(path: Path) -> tuple[dw.Problem, float]:
    book = json.loads(path.read_text())
    times = np.nan_to_num(np.array(book["time"], float), nan=np.inf)
    problem = dw.Problem(
        dw.Jobs(times.min(axis=0)),
        dw.Costs(tardiness=book["weight"]),
        dw.DueDates(book["due"]),
        machines=[dw.Machine(k, time=time) for k, time in enumerate(times)],
        family=book["family"],
        setups=dw.Setups(book["setup"]),
    )
    return problem, book["best"]


def gaps(what: str, problems: list[dw.Problem], done: Run) -> Iterator[Row]:
    jobs = np.array([len(problem.jobs) for problem in problems])
    is_one = np.array([np.size(problem.machines) == 1 for problem in problems])
    small, few = jobs <= 100, is_one & (jobs <= 40)
    what = f"{what}, {small.sum()} of up to 100 jobs"
    detail = f"worst {done.gap[small].max():.1f}%"
    yield Row(f"{what}: median gap in percent", np.median(done.gap[small]), detail, most=4)
    yield ratio(f"{what}: median / sort", np.median(done.seconds[small]), one_sort(), most=50)
    yield ratio(f"{what}: slowest / sort", done.seconds[small].max(), one_sort(), most=200)
    proven = 100 * done.proven[few].mean()
    yield Row(
        f"{what}: percent proven on one machine up to 40", proven, f"of {few.sum()}", least=100
    )


def small_plants() -> Iterator[Row]:
    done = runs([plant_for(seed, 10, deadlines=False, whole=False) for seed in range(40)])
    detail = f"mean {duration(done.seconds.mean())}; up to {duration(done.seconds.max())}"
    yield Row("40 plants of 10 jobs: percent proven", 100 * done.proven.mean(), detail, least=100)


def order_books_with_setups() -> Iterator[Row]:
    if folder := os.environ.get("PLANTS"):
        problems, best = zip(*map(read_book, sorted(Path(folder).glob("*.json"))), strict=True)
        done = runs(list(problems))
        above = excess(done.cost, np.array(best))
        detail = f"median {np.median(above):.1f}%; best {above.min():.1f}%"
        yield Row(
            f"{len(best)} plants: worst percent above the best known", above.max(), detail, most=1
        )
        yield from gaps("plants", list(problems), done)
    sizes = {"setups": (20, 30, 40, 40), "plant": (30, 50, 80, 100)}
    made = [dw.generate(n, name, seed) for name in sizes for seed, n in enumerate(sizes[name])]
    yield from gaps("generated plants", made, runs(made))


def plants_beside_cp_sat() -> Iterator[Row]:
    for n in (40, 80):
        problem = dw.generate(n, "setups")
        ours, (cost, bound) = runs([problem]), cp_sat_with_setups(problem, CP_SAT_SECONDS)
        detail = (
            f"its bound {100 * bound / ours.cost[0]:.0f}% of our cost; our gap {ours.gap[0]:.1f}%"
        )
        yield Row(
            f"setups, n = {n}: CP-SAT's cost / ours", cost / ours.cost[0], detail, least=1 - 1e-9
        )


def tardiness_with_setups() -> Iterator[Row]:
    if not (folder := os.environ.get("WTSDS")):
        return
    with Path(folder, "optima.csv").open() as table:
        by_file = {row["instance"]: int(row["optimum"]) for row in csv.DictReader(table)}
    numbers = np.arange(1, len(by_file) + 1)
    names = [f"wt_sds_{k}.instance" for k in numbers]
    optima = np.array([by_file[name] for name in names])
    columns = {"weight": "tardiness_cost"}
    done = runs([dw.read_problem(Path(folder, name), columns=columns) for name in names])
    above = 100 * (done.cost - optima) / optima.clip(min=1)
    what = f"wtsds, {numbers.size} problems"
    yield Row(
        f"{what}: optimal plans", (above < 1e-7).sum(), f"{done.proven.sum():.0f} proven", least=90
    )
    yield Row(f"{what}: mean percent above", above.mean(), f"worst {above.max():.1f}%", most=0.5)
    late = done.gap[numbers > 40]
    yield Row(f"{what}: median gap from 41 on", np.median(late), f"worst {late.max():.1f}%", most=2)
    yield ratio(f"{what}: mean / sort", done.seconds.mean(), one_sort(), most=100)
    yield ratio(f"{what}: slowest / sort", done.seconds.max(), one_sort(), most=400)


def large_plant() -> Iterator[Row]:
    n = 100_000
    problem = dw.generate(n, "plant")
    done = runs([problem])
    what = f"a plant of {n:,} jobs, {len(problem.machines)} machines"
    yield Row(f"{what}: seconds", done.seconds[0], f"gap {done.gap[0]:.0f}%", most=TIME_LIMIT)
    yield Row(
        f"{what}: cost / due-date order's", done.cost[0] / due_date_order_cost(problem), most=1
    )
    yield Row(f"{what}: GB", peak_bytes(n, "auto", "dw.generate({n}, 'plant')") / 1e9, most=2)


GROUPS = (
    small_plants,
    order_books_with_setups,
    plants_beside_cp_sat,
    tardiness_with_setups,
    large_plant,
)
