"""Windows that open early or have a fixed size."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.positions.search import highs
from duewindow._solvers.positions.search.relaxation import Relaxation
from duewindow._solvers.shared import limits
from tests import reference
from tests.instances import RESTRICTIVE_RULES, problem_for

# Too many jobs to list their orders, and times on no grid.
FOR_HIGHS = dw.Problem(
    dw.Jobs(np.random.default_rng(0).uniform(1, 30, 14)),
    dw.Costs(earliness=1, tardiness=1),
    dw.CommonWindow(85.5, 0),
)


def restrictive(n, family="uniform", seed=0, start=0.2, size=None):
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
    problem = restrictive(n, family, 1, start, size)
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


@pytest.mark.parametrize("rule", RESTRICTIVE_RULES)
def test_the_search_alone_brackets_the_optimum(rule):
    for seed in range(100, 112):
        problem = problem_for(rule, seed, 2 + seed % 7)
        result, optimum = dw.solve(problem, effort=0), reference.by_milp(problem)
        assert dw.verify(problem, result).lower_bound <= optimum + 1e-7
        assert result.lower_bound - 1e-7 <= optimum <= result.objective + 1e-7
        assert result.status == "feasible" or result.objective == pytest.approx(optimum, abs=1e-7)


@pytest.mark.parametrize("family", ["uniform", "integer", "one-price"])
@pytest.mark.parametrize(("n", "most"), [(100, 1e-4), (1000, 1e-6)])
def test_proven_gaps(family, n, most):
    for share in (0.05, 0.2, 0.4):
        for start, size in ((share, None), (None, share / 2), (share, 0.1)):
            problem = restrictive(n, family, 7, start, size)
            check = dw.verify(problem, dw.solve(problem, effort=0))
            assert check.objective - check.lower_bound <= most * check.objective


@pytest.mark.parametrize("rule", ["early due date", "both ends"])
def test_a_few_convex_jobs_get_the_best_order(rule):
    problem = problem_for(rule, 0, 5, "bounded")
    best = min(dw.evaluate(problem, o).objective for o in itertools.permutations(range(5)))
    assert dw.solve(problem).objective == pytest.approx(best, rel=1e-9)


def test_a_job_is_compressed_part_way_to_meet_the_window():
    jobs = dw.Jobs.from_times([10], 2, 1)
    result = dw.solve(dw.Problem(jobs, dw.Costs(tardiness=5), dw.CommonWindow(3, 4)))
    assert (result.time[0], result.objective) == pytest.approx((7, 3))


def test_limits_stop_the_search_between_engine_calls(monkeypatch):
    calls, cut_at = [], Relaxation.cut_at
    monkeypatch.setattr(Relaxation, "cut_at", lambda *a: calls.append(1) or cut_at(*a))
    monkeypatch.setattr(limits, "solver_clock", lambda: len(calls))  # Each call takes a second.
    problem, gaps = restrictive(500), []
    for limit, expected in ((0, 1), (2.5, 3)):
        calls.clear()
        result = dw.solve(problem, time_limit=limit)
        assert (len(calls), result.status) == (expected, "feasible")
        assert dw.verify(problem, result).lower_bound > 0
        assert "The time limit ended the search." in str(result)
        gaps.append(result.gap)
    assert gaps[1] < gaps[0]
    loose = dw.solve(problem, time_limit=None, gap_tolerance=0.01)
    assert (1e-6 < loose.gap <= 0.01, loose.limit) == (True, "gap_tolerance")


def test_the_summary_and_the_check_say_how_sure_they_are():
    assert "saves at most" in str(dw.solve(restrictive(100), time_limit=0))
    result = dw.solve(FOR_HIGHS)
    check = dw.verify(FOR_HIGHS, result)
    assert check.lower_bound < result.lower_bound
    assert "rests on HiGHS" in str(check)
    assert "proved by HiGHS" in str(result)


@pytest.fixture
def highs_calls(monkeypatch):
    """Record HiGHS's options, and let a test multiply its bound."""
    calls, real = SimpleNamespace(options=[], factor=1), highs.milp

    def spy(*arguments, options, **model):
        calls.options.append(dict(options))
        outcome = real(*arguments, options=options, **model)
        outcome.mip_dual_bound *= calls.factor
        return outcome

    monkeypatch.setattr(highs, "milp", spy)
    return calls


def test_highs_gets_the_time_left_and_a_fixed_number_of_nodes(highs_calls):
    dw.solve(FOR_HIGHS, time_limit=500)
    dw.solve(restrictive(24, seed=1, size=0.1), time_limit=None, effort=0.1)
    small, large = highs_calls.options
    assert (0 < small["time_limit"] < 500, "node_limit" in small) == (True, False)
    assert (large["node_limit"], "time_limit" in large) == (30, False)


def test_a_highs_bound_above_a_known_plan_is_not_believed(highs_calls):
    highs_calls.factor = 1.001
    result = dw.solve(FOR_HIGHS)
    assert (result.status, result.certificate.highs_bound) == ("feasible", None)


def test_highs_is_not_believed_beside_a_huge_job(highs_calls):
    times = np.append(2.1e8, FOR_HIGHS.jobs.time)
    window = dw.CommonWindow(2.1e8 + FOR_HIGHS.window.start, 0)
    result = dw.solve(FOR_HIGHS.replace(jobs=dw.Jobs(times), window=window))
    assert (len(highs_calls.options), result.certificate.highs_bound) == (1, None)
