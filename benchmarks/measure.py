"""Timers and gauges that the reports share."""

import math
import os
import platform
import subprocess
import sys
import time
import weakref
from collections.abc import Callable
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np

import duewindow as dw

ROOT = Path(__file__).resolve().parents[1]
PEAK = """
import re, duewindow as dw, scipy.optimize
from benchmarks.tracked.cases import with_own_prices
dw.solve
def status(key):
    return 1024 * int(re.search(key + r":\\s+(\\d+)", open("/proc/self/status").read())[1])
before = status("VmRSS")
dw.solve({problem}, {method!r})
print(status("VmHWM") - before)
"""
SORTER = """
import sys, numpy as np
values = np.random.default_rng(0).random(2_000_000)
for line in sys.stdin:
    print(values.argsort()[0], flush=True)
"""


class Row(NamedTuple):
    """A measured figure. Its target is to lie between ``least`` and ``most``."""

    what: str
    value: float
    detail: str = ""
    least: float = -math.inf
    most: float = math.inf


def solving(problem: dw.Problem, method: str = "auto") -> partial:
    """Solve and verify once, which also compiles, and return the call to time."""
    dw.verify(problem, dw.solve(problem, method))
    return partial(dw.solve, problem, method)


def ratio(what: str, top: float, bottom: float, **limit: float) -> Row:
    return Row(what, top / bottom, f"{duration(top)} / {duration(bottom)}", **limit)


def best_times(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """Run the works in turn, so that they meet the same noise, and return each one's best."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for i, work in enumerate(works):
            began = time.perf_counter()
            work()
            best[i] = min(best[i], time.perf_counter() - began)
    return best


@cache
def sorting() -> Callable[[], object]:
    """Return the unit of many targets: an argsort of two million floats, at NumPy's quickest.

    On AMD's Zen 4 its AVX-512 code is the slower by far, which would flatter every ratio.
    """
    found = np.show_config(mode="dicts")["SIMD Extensions"].get("found", ())
    wide = " ".join(name for name in found if name.startswith(("AVX512", "X86_V4")))
    ways = [worker(SORTER, NPY_DISABLE_CPU_FEATURES=names) for names in {"", wide}]
    return ways[np.argmin(best_times(*ways))]


def one_sort() -> float:
    return best_times(sorting())[0]


def worker(script: str, **variables: str) -> Callable[..., str]:
    """Start a script that answers each line with one. It ends once the function is dropped."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    process = subprocess.Popen([sys.executable, "-c", script], env=os.environ | variables, **pipes)

    def ask(line: str = "") -> str:
        print(line, file=process.stdin, flush=True)
        if not (answer := process.stdout.readline()):
            raise RuntimeError(f"a worker ended with code {process.wait()}")
        return answer

    weakref.finalize(ask, process.communicate)
    return ask


def python(*arguments: object) -> str:
    """Run a new interpreter, and return what it printed."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def peak_bytes(n: int, method: str, problem: str = "dw.generate({n})") -> int:
    """Measure making and solving a problem in a new process, above its imports. Linux only."""
    return int(python("-c", PEAK.format(problem=problem.format(n=n), method=method)))


def machine() -> str:
    """Describe the hardware and the versions."""
    info = Path("/proc/cpuinfo")
    names = [r for r in info.read_text().splitlines() if "model name" in r] if info.exists() else []
    cpu = names[0].partition(": ")[2] if names else platform.processor()
    versions = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "Numba", "SciPy"))
    return f"{cpu}, {os.cpu_count()} cores; Python {platform.python_version()}, {versions}"


def duration(seconds: float) -> str:
    """Format a time with three digits."""
    seconds = float(f"{seconds:.3g}")
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"
