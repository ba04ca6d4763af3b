"""Tiny problems run uncompiled on a first run, and get the same digits."""

import pickle

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.zones import branching
from duewindow._solvers.zones import solver as zones
from tests import instances, pairs
from tests.solvers.timeline.reference import problem_for
from tests.test_process import python

SCRIPT = """
import pickle, sys, duewindow as dw
from numba.core import event
from duewindow._jit import interpreter
from tests.test_interpreter import PROBLEMS
interpreter.KERNEL_SECONDS = interpreter.TOTAL_SECONDS = float(sys.argv[1])
with event.install_recorder("numba:compile") as compiled:
    results = [dw.solve(problem, time_limit=None) for problem in PROBLEMS[: int(sys.argv[2])]]
print(pickle.dumps((results, bool(compiled.buffer))).hex())
"""
PROBLEMS = [
    dw.generate(9),
    instances.problem_for("chosen", 1, 6, "bounded"),
    instances.problem_for("paper", 2, 5).replace(goal=dw.Budget(9)),
    dw.generate(9).replace(machines=2),
    *(pairs.problem_for(rule, 1, 5) for rule in ("both ends", "chosen")),
    *(problem_for(s, 5, s % 2, deadlines=False).replace(machines=1 + s % 3) for s in range(4)),
]


def first_run(folder, seconds, count):
    done = python("-c", SCRIPT, str(seconds), str(count), NUMBA_CACHE_DIR=str(folder))
    results, has_compiled = pickle.loads(bytes.fromhex(done.stdout))
    assert results == [dw.solve(problem, time_limit=None) for problem in PROBLEMS[:count]]
    return has_compiled


def test_a_first_run_compiles_nothing(tmp_path):
    assert not first_run(tmp_path, 1e9, len(PROBLEMS))


def test_a_kernel_past_its_allowance_is_compiled(tmp_path):
    assert first_run(tmp_path, 1e-7, 1)


def test_a_call_that_fails_is_undone():
    from numba import njit

    from duewindow._jit import interpreter

    @njit(error_model="numpy")
    def add_and_divide(counts, divisor):
        counts[0] += 1
        return 1.0 / divisor

    interpreter.interpret_first(add_and_divide, lambda: False)
    with interpreter.for_jobs(1):
        assert add_and_divide(counts := np.zeros(1), 0.0) == np.inf
    assert counts[0] == 1


@pytest.mark.parametrize("parts", [1, 2, 4, 100])
def test_a_dozen_jobs_ask_little_of_the_grid(parts, monkeypatch):
    """Plain Python does about 2e6 cells a second, and those kernels take long to compile."""
    ascents, real = [], branching.Ascent
    monkeypatch.setattr(branching, "Ascent", lambda *a: ascents.append(real(*a)) or ascents[-1])
    for rng in map(np.random.default_rng, range(6)):
        time, prices = rng.integers(parts, 20 * parts, 12), rng.integers(1, 9, (3, 12))
        jobs = dw.Jobs.from_times(time / parts, time // 2 / parts, 5 * prices[0])
        costs = dw.Costs(earliness=prices[1], tardiness=prices[2])
        assert dw.solve(dw.Problem(jobs, costs, dw.CommonWindow(25, 10))).status == "optimal"
    assert bool(ascents) == (parts < 4)
    assert all(ascent.work < 3e6 for ascent in ascents)


@pytest.mark.parametrize(("is_own", "most"), [(False, 0), (True, 1)])
def test_a_dozen_jobs_are_rounded_once_at_most(is_own, most, monkeypatch):
    attempts, real = [0], zones.round_shares
    monkeypatch.setattr(zones, "round_shares", lambda *a: attempts.append(a[2]) or real(*a))
    rng = np.random.default_rng(1)
    time, prices = rng.uniform(2, 99, 12), rng.integers(1, 9, (2, 12)) if is_own else (3, 7)
    jobs = dw.Jobs(time if is_own else time.round())
    costs = dw.Costs(completion=1, earliness=prices[0], tardiness=prices[1])
    result = dw.solve(dw.Problem(jobs, costs, dw.CommonWindow(120, 50)))
    assert (result.status, result.certificate.kind) == ("optimal", "orders")
    assert max(attempts) == most


def test_many_subsets_are_compiled_with_no_attempt(tmp_path):
    script = """
import duewindow as dw
from duewindow._jit import interpreter
dw.solve(dw.generate(10, "tardiness"))
print(*(kernel.__name__ for kernel in interpreter._spent))
"""
    interpreted = python("-c", script, NUMBA_CACHE_DIR=str(tmp_path)).stdout.split()
    assert not {"add_subsets", "last_job"} & set(interpreted)
