"""Targets for a first run, in a new process with nothing compiled."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import duewindow as dw
from benchmarks.measure import ROOT, Row, best_times, one_sort, ratio

MOST_SECONDS = 5  # what the manual says of up to 12 jobs
EXAMPLES = {
    "plain": "workshop.csv --window-start 100 --alpha 2 --beta 20 --gamma 35 --delta 8",
    "restrictive": "workshop.csv --window-start 10 --alpha 2 --beta 20 --gamma 35 --delta 8",
    "rush": "workshop-rush.csv --window-start 30 --window-end 45 --alpha 2",
    "orders": "orders.csv --start 2027-01-04 --hours 8-12,13-17",
}


def first_run() -> Iterator[Row]:
    readme = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[0]
    (seconds,) = best_times(partial(_uncompiled, "-c", readme), rounds=3)
    yield ratio("first run of the README's example, in sorts", seconds, one_sort(), most=30)
    with tempfile.TemporaryDirectory() as folder:
        examples = {name: words.split() for name, words in EXAMPLES.items()}
        for name, problem in _dozens().items():
            dw.save(problem, path := Path(folder, f"{name}.json"))
            examples[name] = [str(path)]
        for name, words in examples.items():
            solve = partial(_uncompiled, "-m", "duewindow", "solve", *words)
            (seconds,) = best_times(solve, rounds=2)
            yield Row(f"first run of the {name} example, in seconds", seconds, most=MOST_SECONDS)


def _uncompiled(*arguments: str) -> None:
    """Run Python in the folder of examples, with an empty cache."""
    with tempfile.TemporaryDirectory() as cache:
        subprocess.run(
            [sys.executable, *arguments],
            env=os.environ | {"NUMBA_CACHE_DIR": cache},
            cwd=ROOT / "examples",
            check=True,
            capture_output=True,
        )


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
