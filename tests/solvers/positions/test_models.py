"""Every window rule and kind of job, against its raw objective."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import duewindow as dw
from tests import reference
from tests.instances import FREE_RULES, RESTRICTIVE_RULES, RULES, convex_jobs, problem_for


@pytest.mark.parametrize("rule", RULES)
def test_linear_jobs_match_a_milp(rule):
    for seed in range(24):
        problem = problem_for(rule, seed, 1 + seed % 8)
        result = dw.solve(problem, "hungarian" if seed % 3 == 0 else "flow")
        optimum = reference.by_milp(problem)
        assert result.objective == pytest.approx(optimum, rel=1e-8, abs=1e-9), seed
        assert result.lower_bound <= optimum * (1 + 1e-9) + 1e-9
        assert result.status == "optimal"
        assert not dw.verify(problem, result).rests_on_highs or rule in RESTRICTIVE_RULES


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("kind", ["bounded", "unbounded"])
def test_convex_jobs_match_all_permutations(rule, kind):
    for n in (1, 3, 4):
        problem = problem_for(rule, 1, n, kind)
        optimum = reference.convex_by_permutations(problem)
        for method in ("auto", "hungarian"):
            result = dw.solve(problem, method)
            assert result.objective == pytest.approx(optimum, rel=1e-6)
            assert dw.verify(problem, result).lower_bound <= optimum * (1 + 1e-7)
            if rule in FREE_RULES and getattr(problem.window, "start", None) is None:
                assert result.status == "optimal"


@pytest.mark.parametrize("rule", RULES)
def test_evaluate_matches_the_programme_for_that_order(rule):
    for seed in range(10):
        problem, rng = problem_for(rule, seed, 3 + 3 * seed), np.random.default_rng(seed)
        order = rng.permutation(len(problem.jobs))
        for resource in (None, problem.jobs.max_resource * rng.random(order.size)):
            result = dw.evaluate(problem, order, resource)
            cost = reference.cost_of_order(problem, order, resource)
            assert result.objective == pytest.approx(cost, rel=1e-9, abs=1e-9)
            assert dw.verify(problem, result).objective == pytest.approx(cost, abs=1e-9)
            assert result.sequence.tolist() == order.tolist()
            assert resource is None or result.resource.tolist() == resource.tolist()
    for kind in ("bounded", "unbounded"):
        problem = problem_for(rule, 0, 5, kind)
        cost = dw.verify(problem, dw.evaluate(problem, range(5))).objective
        assert cost == pytest.approx(reference.convex_cost_of_order(problem, range(5)), rel=1e-6)


def test_evaluate_calls_only_the_best_order_optimal():
    problem = dw.generate(30)
    best = dw.solve(problem)
    assert dw.evaluate(problem, best.sequence, best.resource).status == "optimal"
    assert dw.evaluate(problem, best.sequence[::-1]).status == "feasible"


@pytest.mark.parametrize(
    ("sequence", "resource", "message"),
    [
        ([0, 1], None, "2 entries, but there are 3"),
        ([1, 2, 3], None, r"sequence\[2\] is 3"),
        ([0, 1, 1.5], None, r"sequence\[2\] is 1.5"),
        ([0, 1, 1], None, "repeats job 1 and omits job 2"),
        (["a", "b", "c"], None, "job indices"),
        ([0, 1, 2], [0, 9, 0], r"resource\[1\] is 9, outside"),
        ([0, 1, 2], [0, 0], "unequal lengths"),
    ],
)
def test_evaluate_refuses(sequence, resource, message):
    with pytest.raises(dw.InputError, match=message):
        dw.evaluate(dw.Problem(dw.Jobs([3, 4, 5], 1, 2, 1), dw.Costs()), sequence, resource)


def test_each_job_gets_its_own_window():
    jobs, costs = dw.Jobs([2, 5, 3]), dw.Costs(earliness=1, tardiness=9, window_end=1)
    slack = dw.solve(dw.Problem(jobs, costs, dw.SlackWindow(size=0)))
    assert slack.window_start.tolist() == slack.window_end.tolist() == [7, 10, 8]
    own = dw.solve(dw.Problem(jobs, costs, dw.IndividualWindows(size=0)))
    assert own.window_start.tolist() == own.completion.tolist() == [2, 10, 5]
    assert dw.solve(dw.Problem(jobs, dw.Costs(completion=1))).window_start is None


@pytest.mark.parametrize("seed", range(4))
def test_many_convex_jobs_match_a_matrix_found_by_search(seed):
    jobs = convex_jobs(np.random.default_rng(seed), 90, bounded=seed % 2)
    problem = dw.Problem(jobs, dw.Costs(completion=0.05))
    work, kappa, price = (c[:, None] for c in (jobs.workload, jobs.exponent, jobs.resource_cost))

    def cost(resource):
        return 0.05 * np.arange(1, 91) * (work / resource) ** kappa + price * resource

    low, high = (
        np.maximum(jobs.min_resource, 1e-3)[:, None],
        jobs.max_resource.clip(0, 1e3)[:, None],
    )
    for _ in range(90):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        falls = cost(left) > cost(right)
        low, high = np.where(falls, left, low), np.where(falls, high, right)
    optimum = cost(low)[linear_sum_assignment(cost(low))].sum()
    result = dw.solve(problem)
    assert result.method == ("hungarian" if seed % 2 else "sort")
    assert result.objective == pytest.approx(optimum, rel=1e-11)
    assert dw.verify(problem, result).lower_bound == pytest.approx(optimum, rel=1e-11)


@pytest.mark.parametrize("method", ["auto", "hungarian"])
@pytest.mark.parametrize(
    ("price", "window", "bound"),
    [
        ([1, 0], dw.CommonWindow(size=0), "add max_resource"),
        (1, dw.CommonWindow(size=0), "add a min_resource"),
        (1, dw.SlackWindow(size=3), "add a min_resource"),
    ],
)
def test_no_optimum_says_which_bound_to_add(price, window, bound, method):
    problem = dw.Problem(
        dw.ConvexJobs([3, 4], 1, price), dw.Costs(earliness=1, tardiness=1), window
    )
    with pytest.raises(dw.InputError, match=f"no optimum exists.*{bound}"):
        dw.solve(problem, method)
    bounded = problem.replace(jobs=problem.jobs.replace(min_resource=1, max_resource=9))
    assert dw.solve(bounded, method).status == "optimal"
    assert dw.verify(problem, dw.evaluate(problem, [0, 1], 2)).lower_bound == 0


def test_one_bounded_job_is_enough_for_one_free_position():
    jobs = dw.ConvexJobs([90, 4, 5], 1, 1, min_resource=[0.001, 0, 0])
    result = dw.solve(dw.Problem(jobs, dw.Costs(earliness=1, tardiness=1), dw.CommonWindow(size=0)))
    assert (result.sequence[0], result.status) == (0, "optimal")


def test_convex_jobs_refuse_what_cannot_apply():
    problem = dw.Problem(dw.ConvexJobs(np.ones(40_000), 1, 1, 1), dw.Costs(completion=1))
    with pytest.raises(dw.InputError, match="'flow' cannot apply"):
        dw.solve(problem, "flow")
    with pytest.raises(dw.InputError, match="limit is 30,000"):
        dw.solve(problem)
