"""The paper's problem, against references that know only the raw objective."""

import pickle

import numpy as np
import pytest

import duewindow as dw
from tests import reference
from tests.instances import linear_jobs, problem_for

pytestmark = pytest.mark.quick

METHODS = ("auto", "flow", "hungarian")


def paper_problem(jobs, alpha, beta, gamma, delta):
    costs = dw.Costs(completion=alpha, earliness=beta, tardiness=gamma, window_end=delta)
    return dw.Problem(jobs, costs, dw.CommonWindow(start=jobs.time.sum() + 3))


def assert_optimal(problem, optimum):
    for method in METHODS:
        result = dw.solve(problem, method)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum, rel=1e-9, abs=1e-9)
        assert dw.verify(problem, result).lower_bound == pytest.approx(optimum, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("n", [1, 2, 4])
@pytest.mark.parametrize(
    "prices",
    [
        (1, 4, 6, 1),
        (2, 2, 3, 1),
        (5, 2, 3, 1),
        (0, 4, 6, 1),
        (1, 0, 6, 1),
        (1, 4, 0, 1),
        (1, 4, 6, 0),
        (1, 4, 2, 9),
        (0, 0, 0, 0),
    ],
)
def test_matches_all_permutations(n, prices):
    problem = paper_problem(linear_jobs(np.random.default_rng([n, *prices]), n), *prices)
    assert_optimal(problem, reference.by_permutations(problem))


@pytest.mark.parametrize("n", [5, 6])
def test_matches_all_permutations_of_more_jobs(n):
    problem = paper_problem(linear_jobs(np.random.default_rng(n), n), 1, 4, 6, 1)
    assert_optimal(problem, reference.by_permutations(problem))


@pytest.mark.parametrize("seed", range(12))
def test_matches_a_milp(seed):
    problem = problem_for("paper", seed, 7 + seed % 6)
    assert_optimal(problem, reference.by_milp(problem))


@pytest.mark.parametrize(
    "jobs",
    [
        dw.Jobs([4, 4, 4, 4]),
        dw.Jobs([3, 0, 5, 0]),
        dw.Jobs([6, 2, 4], 2, [3, 1, 2], 0),
        dw.Jobs([6, 2, 4], 0, 5, 1),
        dw.Jobs([0.3, 0.3], 0.1, 3, 0.01),
        dw.Jobs.from_times([5, 5, 5, 5], 1, 3),
    ],
    ids=["rigid ties", "zero times", "free to zero", "no rate", "rounds past zero", "break-even"],
)
def test_jobs_at_their_limits(jobs):
    problem = paper_problem(jobs, 1, 4, 6, 1)
    assert_optimal(problem, reference.by_permutations(problem))


def test_equal_prices_keep_the_order_and_buy_nothing():
    result = dw.solve(paper_problem(dw.Jobs([3, 9, 5], 1, 2, 0.5), 2, 2, 7, 1))
    assert result.sequence.tolist() == [0, 1, 2]
    assert not result.resource.any()


@pytest.mark.parametrize("method", METHODS)
def test_equal_input_gives_an_equal_result(method):
    first, second = (dw.solve(dw.generate(300, "integer"), method) for _ in range(2))
    assert first == second == pickle.loads(pickle.dumps(first))


def test_a_very_late_window_costs_no_digits():
    jobs, costs = dw.Jobs([0.1, 0.7, 0.3]), dw.Costs(earliness=1, tardiness=1)
    near, far = (dw.Problem(jobs, costs, dw.CommonWindow(start, 0)) for start in (2, 1e12))
    result = dw.solve(far)
    assert (result.objective, result.status) == (dw.solve(near).objective, "optimal")
    assert dw.verify(far, result).lower_bound == pytest.approx(0.4)


def test_the_result_prints_its_terms_and_is_cut_when_long():
    result = dw.solve(dw.generate(500))
    assert sum(result.breakdown.values()) == pytest.approx(result.objective)
    assert "500 jobs, optimal" in repr(result)
    for part in ("optimal", "earliness", "Window", "on time", "480 more jobs"):
        assert part in str(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fast"}, "method must be"),
        ({"time_limit": -1}, "time_limit is negative"),
        ({"gap_tolerance": float("nan")}, "gap_tolerance is NaN"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(dw.InputError, match=message):
        dw.solve(dw.generate(3), **options)


def test_a_matrix_past_the_limit_is_refused():
    with pytest.raises(dw.InputError, match=r"8,000.0 GB, and the limit is 30,000"):
        dw.solve(dw.Problem(dw.Jobs(np.ones(10**6)), dw.Costs(completion=1)), "hungarian")
