"""Large passes run in two halves, on two threads where there is a second core."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import duewindow as dw
from duewindow import _threads
from duewindow._solvers.positions.assignment import flow
from duewindow._solvers.positions.assignment.line import build_line
from duewindow._solvers.shared.sorting import sort_with_order
from tests.solvers.positions.test_engines import awkward, plain_matrix


@pytest.fixture(autouse=True)
def everything_is_large(monkeypatch):
    monkeypatch.setattr(_threads, "LARGE", 4)
    monkeypatch.setattr(_threads, "cores", lambda: 2)
    _threads._second_core.cache_clear()


def refuse(_):
    raise RuntimeError("can't start new thread")


def on_second_thread(task):
    """Hold the first half until the second has begun, so that it cannot be taken back."""
    begun = threading.Event()
    waited, answer = _threads.side_by_side(9, lambda: begun.wait(5), lambda: begun.set() or task())
    assert waited
    return answer


@pytest.mark.parametrize("seed", range(20))
def test_halves_find_the_optimum_of_the_matrix(seed):
    n = 201 + seed
    ends, cost, weights = awkward(seed, n)
    short = np.zeros(n, np.uint8)
    found = flow.solve_line(build_line(ends, cost), weights, short)
    matrix = plain_matrix(ends, cost, weights)
    best = pytest.approx(matrix[linear_sum_assignment(matrix)].sum(), rel=1e-11)
    assert weights @ np.where(short, ends[::2], ends[1::2])[found.order] + cost @ short == best
    assert found.bound == best


def test_ties_across_the_middle_keep_their_order_and_share_a_node():
    values = np.random.default_rng(0).integers(0, 3, 1002).astype(float)
    assert sort_with_order(values)[1].tolist() == sorted(range(1002), key=values.__getitem__)
    line = build_line(values, np.ones(501))
    assert line.node.tolist() == [(values < value).sum() for value in values]


@pytest.mark.parametrize("family", ["uniform", "identical", "skewed-fee"])
def test_the_result_does_not_depend_on_the_cores(family, monkeypatch):
    problem = dw.generate(60_001, family)
    on_two = dw.solve(problem)
    assert dw.verify(problem, on_two).optimal
    monkeypatch.setattr(_threads, "cores", lambda: 1)
    assert dw.solve(problem) == on_two


def test_both_halves_run_when_no_thread_can_start(monkeypatch):
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert _threads.in_halves(range, 9) == (range(4), range(4, 9))


def test_an_error_in_the_second_half_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        _threads.in_halves(lambda _, end: 1 / (9 - end), 9)


def test_a_half_that_found_no_thread_never_runs_again(monkeypatch):
    ran = []
    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", refuse)
        _threads.in_halves(lambda begin, _: ran.append(begin), 9)
    on_second_thread(lambda: None)
    assert ran == [0, 4]


def test_a_caller_does_not_wait_while_the_second_thread_serves_another():
    assert on_second_thread(lambda: _threads.in_halves(range, 9)) == (range(4), range(4, 9))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_gets_a_second_thread_of_its_own():
    on_second_thread(lambda: None)
    if (child := os.fork()) == 0:
        try:
            os._exit(on_second_thread(lambda: 7))
        finally:
            os._exit(1)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7


def test_solves_on_several_threads_agree_with_lone_ones():
    problems = [dw.generate(3001, "break-even", seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(dw.solve, problems)) == list(map(dw.solve, problems))
