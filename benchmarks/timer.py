"""One side of `make compare`: a process that times the shared cases on request.

It answers each line of its input with one line of JSON. A case's name, such as ``flow-20-uniform``,
has it prepare that case. An empty line has it time the case that it last prepared.
"""

import json
import math
import os
import sys
import time
import traceback

from numba.core import event

import duewindow as dw
from benchmarks.tracked.cases import CASES, Work

SAMPLE_SECONDS = 0.01  # A quicker case is called over and over for this long.


def prepare(name: str) -> Work:
    case, n, family = name.split("-", 2)
    return CASES[case].prepare(int(n), family)


def sample(work: Work) -> float:
    """Return the time of the quickest call. A call that compiles or loads a kernel is repeated."""
    best = math.inf
    end = time.perf_counter() + SAMPLE_SECONDS
    while best == math.inf or time.perf_counter() < end:
        with event.install_recorder("numba:compiler_lock") as compiling:
            began = time.perf_counter()
            work()
            seconds = time.perf_counter() - began
        if not compiling.buffer:
            best = min(best, seconds)
    return best


def serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Some builds of HiGHS print.
    for line in sys.stdin:
        try:
            if name := line.strip():
                work = prepare(name)
                answer = {"package": dw.__file__}
            else:
                answer = {"seconds": sample(work)}
        except Exception:
            answer = {"error": traceback.format_exc()}
        print(json.dumps(answer), file=answers, flush=True)
