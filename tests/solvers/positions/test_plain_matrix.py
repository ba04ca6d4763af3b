"""``method="paper"``: the plain matrix, straight to SciPy."""

import signal
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize

import duewindow as dw
from duewindow._model.generate import FAMILIES
from duewindow._solvers.positions import assignment
from duewindow._solvers.positions.assignment import hungarian, potentials
from tests import reference
from tests.instances import FREE_RULES, RESTRICTIVE_RULES, problem_for


def agrees_with_auto(problem):
    result = dw.solve(problem, "paper")
    check = dw.verify(problem, result)
    assert (result.method, check.optimal) == ("paper", True)
    best = dw.solve(problem).objective
    assert (result.objective, check.lower_bound) == pytest.approx((best, best), rel=1e-9)


@pytest.mark.parametrize("kind", ["linear", "bounded"])
@pytest.mark.parametrize("rule", FREE_RULES)
def test_every_free_window(rule, kind):
    for seed, n in enumerate((1, 2, 7, 40)):
        agrees_with_auto(problem_for(rule, seed, n, kind))


def test_unbounded_convex_jobs():
    agrees_with_auto(problem_for("chosen", 0, 30, "unbounded"))
    endless = dw.Problem(dw.ConvexJobs([1, 2], 1, 1), dw.Costs(earliness=1), dw.CommonWindow())
    with pytest.raises(dw.InputError, match="last forever"):
        dw.solve(endless, "paper")


@pytest.mark.parametrize("family", FAMILIES)
def test_ties_and_weights_that_differ_in_their_last_digits(family):
    problem = dw.generate(150, family)
    agrees_with_auto(problem)
    agrees_with_auto(problem.replace(costs=dw.Costs(completion=1e-13, makespan=300), window=None))


@pytest.mark.parametrize("rule", RESTRICTIVE_RULES)
def test_restrictive_windows(rule):
    problem = problem_for(rule, 0, 4)
    result = dw.solve(problem, "paper")
    assert dw.verify(problem, result).objective == pytest.approx(reference.by_milp(problem))
    convex = problem_for(rule, 0, 4, "bounded")
    check = dw.verify(convex, dw.solve(convex, "paper"))
    assert check.objective == pytest.approx(dw.solve(convex).objective, rel=1e-7)


def test_scipy_gets_the_plain_costs(monkeypatch):
    seen, real = [], scipy.optimize.linear_sum_assignment
    monkeypatch.setattr(
        scipy.optimize, "linear_sum_assignment", lambda m: seen.append(m.tolist()) or real(m)
    )
    dw.solve(dw.Problem(dw.Jobs.from_times([5, 3], [1, 3], 1.5), dw.Costs(completion=1)), "paper")
    assert seen == [[[5, 8], [3, 6]]]


def assignment_modules_called(problem, method):
    folder, called = Path(assignment.__file__).parent, set()

    def note(frame, event, _):
        if event == "call" and Path(frame.f_code.co_filename).parent == folder:
            called.add(Path(frame.f_code.co_filename).stem)

    dw.solve(problem, method, effort=0)  # Importing and compiling come first.
    sys.setprofile(note)
    try:
        dw.solve(problem, method, effort=0)
    finally:
        sys.setprofile(None)
    return called


@pytest.mark.parametrize("window", [dw.CommonWindow(9000), dw.CommonWindow(300, 200)])
def test_the_flow_is_never_called(window):
    problem = dw.generate(60).replace(window=window)
    assert assignment_modules_called(problem, "paper") == {"hungarian", "potentials"}
    assert "flow" in assignment_modules_called(problem, "hungarian")


def test_a_poor_order_is_never_called_optimal(monkeypatch):
    problem = dw.generate(40)
    optimum = dw.solve(problem).objective
    monkeypatch.setattr(hungarian, "best_order", lambda m: np.arange(len(m), dtype=np.uint32))
    result = dw.solve(problem, "paper")
    assert result.status == "feasible"
    assert result.lower_bound <= optimum
    assert dw.verify(problem, result).lower_bound <= optimum


def test_nearly_tied_jobs_do_not_keep_the_sweeps_going(monkeypatch):
    sweeps, real = [], potentials._relax
    monkeypatch.setattr(potentials, "_relax", lambda *args: sweeps.append(1) or real(*args))
    costs = dw.Costs(completion=0.1, makespan=0.7)
    dw.solve(dw.Problem(dw.Jobs(1 + 1e-14 * np.random.default_rng(0).random(100)), costs), "paper")
    assert len(sweeps) <= 10


@pytest.mark.parametrize("kind", ["linear", "unbounded"])
def test_the_matrix_has_a_size_limit(kind, monkeypatch):
    monkeypatch.setattr(hungarian, "MAX_MATRIX_JOBS", 5)
    with pytest.raises(dw.InputError, match="the limit is 5 jobs"):
        dw.solve(problem_for("chosen", 0, 6, kind), "paper")


def test_ctrl_c_does_not_wait_for_scipy(monkeypatch):
    released = threading.Event()

    def endless(matrix):
        assert threading.current_thread() is not threading.main_thread()
        signal.raise_signal(signal.SIGINT)
        released.wait()

    monkeypatch.setattr(scipy.optimize, "linear_sum_assignment", endless)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            dw.solve(dw.generate(600), "paper")
    finally:
        released.set()
        signal.signal(signal.SIGINT, previous)
