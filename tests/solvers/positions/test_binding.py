"""Windows that open early or have a fixed size."""

import itertools
import time
from pathlib import Path

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers import solve as _solver
from duewindow._solvers.positions.search.relaxation import Relaxation
from tests import reference
from tests.instances import BINDING_RULES, problem_for


def binding(n, family="uniform", seed=0, start=0.2, size=None):
    problem = dw.generate(n, family, seed)
    total = problem.jobs.time.sum()
    return problem.replace(window=dw.CommonWindow(start and start * total, size and size * total))


@pytest.mark.parametrize(
    ("n", "family", "start", "size"),
    [
        (14, "uniform", 0.1, 0.1),
        (16, "one-price", None, 0.1),
        (20, "integer", 0.3, None),
        (20, "uniform", 0.2, None),
    ],
)
def test_up_to_twenty_jobs_get_the_optimum(n, family, start, size):
    problem = binding(n, family, 1, start, size)
    result = dw.solve(problem)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(reference.by_milp(problem), rel=1e-9)


def test_twenty_rigid_jobs_match_every_v_shape():
    # With unit prices some optimum runs long to short and then short to long, and either
    # starts at 0 or ends a job on the due date.
    for seed in range(3):
        times = np.sort(np.random.default_rng(seed).integers(1, 100, 20)).astype(np.int32)
        due = int(0.25 * times.sum())
        front, back, spent = np.zeros(1, np.int32), np.int32([times.sum()]), np.zeros(1, np.int32)
        for length in times[::-1]:
            spent = np.append(spent + abs(front + length - due), spent + abs(back - due))
            front, back = np.append(front + length, front), np.append(back, back - length)
        problem = dw.Problem(
            dw.Jobs(times), dw.Costs(earliness=1, tardiness=1), dw.CommonWindow(due, 0)
        )
        assert dw.solve(problem).objective == pytest.approx(spent.min())


@pytest.mark.parametrize("rule", BINDING_RULES)
def test_the_search_alone_brackets_the_optimum(rule, monkeypatch):
    monkeypatch.setattr(_solver, "SMALL_JOBS", 0)
    for seed in range(100, 112):
        problem = problem_for(rule, seed, 2 + seed % 7)
        result, optimum = dw.solve(problem), reference.by_milp(problem)
        assert not dw.verify(problem, result).rests_on_highs
        assert result.lower_bound - 1e-7 <= optimum <= result.objective + 1e-7
        assert result.status == "feasible" or result.objective == pytest.approx(optimum, abs=1e-7)


@pytest.mark.parametrize("family", ["uniform", "integer", "one-price"])
@pytest.mark.parametrize(("n", "most"), [(100, 1e-4), (1000, 1e-6)])
def test_proven_gaps(family, n, most):
    for share in (0.05, 0.2, 0.4):
        for start, size in ((share, None), (None, share / 2), (share, 0.1)):
            problem = binding(n, family, 7, start, size)
            check = dw.verify(problem, dw.solve(problem))
            assert check.objective - check.lower_bound <= most * check.objective


@pytest.mark.parametrize("rule", ["early due date", "both ends"])
def test_a_few_convex_jobs_get_the_best_order(rule):
    problem = problem_for(rule, 0, 5, "bounded")
    best = min(dw.evaluate(problem, o).objective for o in itertools.permutations(range(5)))
    assert dw.solve(problem).objective == pytest.approx(best, rel=1e-9)


def test_a_degenerate_pivot_does_not_stop_the_search():
    jobs = dw.read_jobs(Path(__file__).parents[3] / "examples" / "workshop.csv")
    window = dw.CommonWindow(28.8577154308617, 9)
    problem = dw.Problem(jobs, dw.Costs(earliness=20, tardiness=35), window)
    assert dw.solve(problem).objective == pytest.approx(reference.by_milp(problem))


def test_a_job_is_compressed_part_way_to_meet_the_window():
    jobs = dw.Jobs.from_times([10], 2, 1)
    result = dw.solve(dw.Problem(jobs, dw.Costs(tardiness=5), dw.CommonWindow(3, 4)))
    assert (result.time[0], result.objective) == pytest.approx((7, 3))


def test_limits_stop_the_search_between_engine_calls(monkeypatch):
    calls, cut_at = [], Relaxation.cut_at
    monkeypatch.setattr(Relaxation, "cut_at", lambda *a: calls.append(1) or cut_at(*a))
    monkeypatch.setattr(time, "monotonic", lambda: len(calls))  # Each call takes a second.
    problem, gaps = binding(500), []
    for limit, expected in ((0, 1), (2.5, 3)):
        calls.clear()
        result = dw.solve(problem, time_limit=limit)
        assert (len(calls), result.status) == (expected, "feasible")
        assert dw.verify(problem, result).lower_bound > 0
        gaps.append(result.gap)
    assert gaps[1] < gaps[0]
    assert 1e-6 < dw.solve(problem, time_limit=None, gap_tolerance=0.01).gap <= 0.01


def test_the_summary_and_the_check_say_how_sure_they_are():
    assert "saves at most" in str(dw.solve(binding(100), time_limit=0))
    jobs, costs = dw.Jobs([3, 8, 13, 21]), dw.Costs(earliness=1, tardiness=1)
    problem = dw.Problem(jobs, costs, dw.CommonWindow(19, 0))
    result = dw.solve(problem)
    check = dw.verify(problem, result)
    assert check.lower_bound < result.lower_bound
    assert "rests on HiGHS" in str(check)
    assert "proved by HiGHS" in str(result)
