"""Reading and writing large files, against native libraries."""

import tempfile
import time
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import duewindow as dw
from benchmarks.measure import Row, best_times, python, ratio
from benchmarks.tracked.cases import flags

# A peer reads the jobs and writes the schedule. It prints how long it took to fetch that
# schedule, for which it is not charged.
PEER = """
import sys, time, {library} as library
jobs = library.read_csv(sys.argv[1])
began = time.perf_counter()
schedule = library.{fetch}(sys.argv[2])
print(time.perf_counter() - began)
schedule.{write}
"""
PEERS = {
    "polars": PEER.format(library="polars", fetch="read_ipc", write="write_csv(sys.argv[3])"),
    "pandas": PEER.format(
        library="pandas", fetch="read_pickle", write="to_csv(sys.argv[3], index=False)"
    ),
}
PARSE = "import sys, orjson; orjson.loads(open(sys.argv[1], 'rb').read())"
PEAK = """
import re, sys
from duewindow._cli.main import main
assert main(sys.argv[1:]) == 0
print(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1])
"""


def files(n: int = 10**6) -> Iterator[Row]:
    """Measure with ``n`` jobs, and a tenth of that in a workbook."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for family in ("uniform", "integer"):
            yield from _csv(named(n, family), family, folder)
        yield from _dates(n, folder)
        yield from _workbook(named(n // 10, "uniform"), folder)
        yield from _json(named(n, "uniform"), folder)


def named(n: int, family: str) -> dw.Problem:
    problem = dw.generate(n, family)
    return problem.replace(jobs=problem.jobs.replace(name=[f"job {j}" for j in range(n)]))


def _csv(problem: dw.Problem, family: str, folder: Path) -> Iterator[Row]:
    import pandas as pd
    import polars as pl

    jobs, plan = folder / "jobs.csv", folder / "plan.csv"
    what = f"{len(problem.jobs):,} rows, {family}"
    dw.save(problem.jobs, jobs)
    command = ["solve", jobs, "-o", plan, *flags(problem)]
    ours = partial(python, "-m", "duewindow", *command)
    ours()  # This compiles.
    pl.read_csv(plan, infer_schema_length=None).write_ipc(folder / "polars")
    pd.read_csv(plan).to_pickle(folder / "pandas")
    for peer, script in PEERS.items():
        fetching: list[float] = []
        theirs = partial(python, "-c", script, jobs, folder / peer, plan)
        runs = 5 if peer == "polars" else 2
        times = best_times(ours, lambda run=theirs, f=fetching: f.append(float(run())), rounds=runs)
        yield ratio(f"CSV to CSV / {peer}, {what}", times[0], times[1] - min(fetching), most=3)
    if family == "uniform":  # Memory follows the number of jobs, not the digits of their numbers.
        peak, size = 1024 * int(python("-c", PEAK, *command)), jobs.stat().st_size
        detail = f"{peak / 1e6:,.0f} MB / {size / 1e6:,.3g} MB"
        yield Row(f"peak memory of CSV to CSV / the file, {what}", peak / size, detail, most=8)


def _dates(n: int, folder: Path) -> Iterator[Row]:
    """Set due dates against the same file with plain numbers, in process time."""
    import polars as pl

    minutes, path = np.random.default_rng(0).integers(0, 10**7, n), folder / "orders.csv"
    dates = pl.Series((np.datetime64("2027-01-04") + minutes.astype("m8[m]")).astype("M8[ms]"))
    jobs = pl.DataFrame({"order": [f"job {j}" for j in range(n)], "hours": minutes % 9 + 1})

    def reading(due: pl.Series, **options: str) -> float:
        jobs.with_columns(due=due).write_csv(path)
        began = time.process_time()
        with warnings.catch_warnings(action="ignore"):  # A note says what 00:00 means.
            dw.read_problem(path, dw.Costs(tardiness=1), **options)
        return time.process_time() - began

    plain = min(reading(pl.Series(minutes)) for _ in range(2))
    for form, most in (("%d.%m.%Y", 3), ("%F %R", 6), ("%m/%d/%Y %I:%M %p", 6)):
        dated = reading(dates.dt.to_string(form), start="2027-01-04", hours="Mon-Fri 8-12,13-17")
        yield ratio(
            f"reading due dates as {form} / as numbers, {n:,} rows", dated, plain, most=most
        )


def _workbook(problem: dw.Problem, folder: Path) -> Iterator[Row]:
    import xlsxwriter
    from python_calamine import CalamineWorkbook

    jobs, path = problem.jobs, folder / "jobs.xlsx"
    fields = ("name", "time", "rate", "max_resource", "resource_cost")
    for kind in ("plain", "with a formula"):
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            for column, field in enumerate(fields):
                sheet.write_column(0, column, [field, *getattr(jobs, field)])
            if kind != "plain":
                sheet.write_formula(1, 1, f"={jobs.time[0]}", None, jobs.time[0])
        times = best_times(
            partial(dw.read_jobs, path),
            lambda: CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(),
            rounds=3,
        )
        yield ratio(f"reading xlsx / python-calamine, {len(jobs):,} rows, {kind}", *times, most=3)


def _json(problem: dw.Problem, folder: Path) -> Iterator[Row]:
    dw.save(problem.jobs, jobs := folder / "jobs.csv")
    plan, ours = folder / "plan.json", partial(python, "-m", "duewindow")
    solving, verifying, parsing = best_times(
        partial(ours, "solve", jobs, "-o", plan, *flags(problem)),
        partial(ours, "verify", plan),
        partial(python, "-c", PARSE, plan),
        rounds=2,
    )
    peer = f"parsing it with orjson, {len(problem.jobs):,} jobs"
    yield ratio(f"CSV to a JSON result / {peer}", solving, parsing, most=2.1)
    yield ratio(f"verify of it / {peer}", verifying, parsing, most=1.6)
