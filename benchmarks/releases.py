"""Targets that are set against earlier releases, which come from the git history."""

import compileall
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import duewindow as dw
from benchmarks.files import named
from benchmarks.measure import ROOT, Row, duration, ratio, source_at, worker
from benchmarks.tracked.cases import HARD, ORDINARY

# It makes the problems that a line names, and times their solves for each empty line.
WORKER = """
import sys, time, duewindow as dw
for line in sys.stdin:
    if line.strip():
        count, n, family = line.split()
        problems = [dw.generate(int(n), family, seed) for seed in range(int(count))]
    began = time.perf_counter()
    for problem in problems:
        dw.solve(problem)
    print((time.perf_counter() - began) / len(problems), flush=True)
"""
# The aims are 0.7, 1 and 0.5. Over machines and runs the figures lie on both sides of them.
MOST_LARGE, MOST_SMALL, MOST_VERIFYING = 0.9, 1.1, 0.6
EXAMPLES = {
    "plain": "workshop.csv --window-start 100 --alpha 2 --beta 20 --gamma 35 --delta 8",
    "restrictive": "workshop.csv --window-start 10 --alpha 2 --beta 20 --gamma 35 --delta 8",
    "rush": "workshop-rush.csv --window-start 30 --window-end 45 --alpha 2",
    "orders": "orders.csv --start 2027-01-04 --hours 8-12,13-17",
}
Timer = Callable[..., float | str]


def releases() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder, ours = Path(name), ROOT / "src"
        first, second = (_unpacked(commit, folder) for commit in ("319affa", "afe0b16"))
        timers = _solving(ours, second)
        for family in ORDINARY + HARD:
            row = _in_pairs(f"n = 10⁶ / afe0b16, {family}", timers, 15, f"1 1000000 {family}")
            yield row._replace(most=MOST_LARGE)
        row = _in_pairs("n = 20 / 319affa", _solving(ours, first), 100, "200 20 uniform")
        yield row._replace(most=MOST_SMALL)

        dw.save(dw.solve(named(10**6, "uniform")), plan := folder / "plan.json")
        # The result uses nothing that version 2 lacks.
        plan.write_bytes(re.sub(rb'"version": \d+', b'"version": 2', plan.read_bytes(), count=1))
        timers = [partial(_command, source, "verify", plan) for source in (ours, second)]
        row = _in_pairs("`verify` of a saved result / afe0b16, n = 10⁶", timers, 5)
        yield row._replace(most=MOST_VERIFYING)

        plain = _first_run(second, EXAMPLES["plain"])
        examples = dict(EXAMPLES)
        for example, problem in _dozens().items():
            dw.save(problem, path := folder / f"{len(examples)}.json")
            examples[example] = str(path)
        for example, words in examples.items():
            what = f"first run of the {example} example / afe0b16's of the plain one"
            yield ratio(what, _first_run(ours, words), plain, most=1)


def _dozens() -> dict[str, dw.Problem]:
    """Make problems of 12 jobs for the solvers that are slowest to compile."""
    rng = np.random.default_rng(0)
    time, fee, early, late = rng.uniform(2, 20, 12), *rng.integers(1, 9, (3, 12))
    own, window = dw.Costs(earliness=early, tardiness=late), dw.CommonWindow(25, 10)
    whole, fine = (
        dw.Jobs.from_times(time.round(digits), (time / 2).round(), 5 * fee) for digits in (0, 2)
    )
    due = dw.DueDates(rng.integers(5, 50, 12))
    return {
        "own prices": dw.Problem(whole, own, window),
        "hundredths": dw.Problem(fine, own, window),
        "lump sums": dw.Problem(whole, own.replace(late_job=20 * fee), dw.CommonWindow(size=9)),
        "two machines": dw.Problem(fine, own, due, machines=2),
        "dates and budget": dw.Problem(fine, own, due, dw.Budget(150)),
    }


def _in_pairs(what: str, timers: list[Timer], rounds: int, *task: str) -> Row:
    """Take the median ratio of runs back to back, since the load changes between them."""
    for timer in timers:
        timer(*task)  # This compiles.
    ours, theirs = np.transpose([[float(timer()) for timer in timers] for _ in range(rounds)])
    detail = f"{duration(np.median(ours))} / {duration(np.median(theirs))}"
    return Row(what, np.median(ours / theirs), detail)


def _unpacked(commit: str, folder: Path) -> Path:
    (folder / commit).mkdir()
    compileall.compile_dir(source := source_at(commit, folder / commit), quiet=1)
    return source


def _solving(*sources: Path) -> list[Timer]:
    return [worker(WORKER, PYTHONPATH=str(source)) for source in sources]


def _command(source: Path, *words: object, **variables: str) -> float:
    command, began = [sys.executable, "-m", "duewindow", *words], time.perf_counter()
    environment = os.environ | {"PYTHONPATH": str(source)} | variables
    subprocess.run(command, env=environment, cwd=ROOT / "examples", check=True, capture_output=True)
    return time.perf_counter() - began


def _first_run(source: Path, words: str) -> float:
    """Take the better of two runs with nothing compiled."""
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        solve = partial(_command, source, "solve", *words.split())
        return min(solve(NUMBA_CACHE_DIR=one), solve(NUMBA_CACHE_DIR=other))
