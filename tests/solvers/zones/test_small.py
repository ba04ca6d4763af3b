"""Jobs with their own prices, against a MILP over pairs of jobs."""

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.zones import solver
from tests import pairs
from tests.instances import RULES


def close_to(value):
    return pytest.approx(value, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("rule", RULES)
def test_real_data_gets_the_optimum_and_its_proof(rule):
    for seed in (0, 2, 4):
        problem = pairs.problem_for(rule, seed, 2 + seed * 3 // 4)
        result = dw.solve(problem)
        assert result.objective == close_to(pairs.optimum(problem))
        assert dw.verify(problem, result).optimal


@pytest.mark.parametrize("rule", RULES)
def test_the_grid_alone_proves_whole_numbers(rule, monkeypatch):
    monkeypatch.setattr(solver, "can_enumerate", lambda model: False)
    for seed in (1, 3, 5):
        problem = pairs.problem_for(rule, seed, 3 + seed // 2)
        result = dw.solve(problem)
        assert result.objective == close_to(pairs.optimum(problem))
        assert dw.verify(problem, result).optimal


@pytest.mark.parametrize("rule", RULES)
def test_the_relaxation_alone_brackets_the_optimum(rule, monkeypatch):
    monkeypatch.setattr(solver, "can_enumerate", lambda model: False)
    problem = pairs.problem_for(rule, 6, 4)
    check, optimum = dw.verify(problem, dw.solve(problem)), pairs.optimum(problem)
    assert check.lower_bound - 1e-7 <= optimum <= check.objective + 1e-7
    # Without lump sums, the bound must also come near.
    problem = pairs.problem_for(rule, 6, 11)
    problem = problem.replace(costs=problem.costs.replace(early_job=0, late_job=0))
    check = dw.verify(problem, result := dw.solve(problem))
    assert check.lower_bound - result.unavoidable >= 0.65 * (check.objective - result.unavoidable)
    assert check.lower_bound > result.unavoidable


@pytest.mark.parametrize("rule", RULES)
def test_evaluate_matches_the_programme_for_that_order(rule):
    for seed in (8, 9):
        problem, rng = pairs.problem_for(rule, seed, 7), np.random.default_rng(seed)
        order = rng.permutation(7)
        resource = problem.jobs.max_resource * rng.random(7) if seed == 9 else None
        result = dw.evaluate(problem, order, resource)
        assert result.sequence.tolist() == order.tolist()
        assert dw.verify(problem, result).objective == close_to(
            pairs.optimum(problem, order, resource)
        )


@pytest.mark.parametrize("rule", ["paper", "both ends", "fixed slack", "fixed individual"])
def test_enumeration_and_the_grid_agree_on_more_jobs(rule, monkeypatch):
    problem = pairs.problem_for(rule, 1, 8)
    with monkeypatch.context() as patch:
        patch.setattr(solver, "grid_of", lambda model, effort: None)
        listed = dw.verify(problem, dw.solve(problem))
    monkeypatch.setattr(solver, "can_enumerate", lambda model: False)
    on_grid = dw.verify(problem, dw.solve(problem))
    assert (listed.optimal, on_grid.optimal, listed.objective) == (
        True,
        True,
        close_to(on_grid.objective),
    )


def test_a_prompt_job_runs_first_and_the_machine_then_waits():
    costs = dw.Costs(completion=[5, 0], earliness=[1, 3], tardiness=9)
    result = dw.solve(dw.Problem(dw.Jobs([2, 4]), costs, dw.CommonWindow(20, 0)))
    assert (result.start.tolist(), result.objective) == ([0, 16], 5 * 2 + 18)
    assert "idle from 2 to 16" in str(result)


def test_rounding_in_the_input_draws_no_lump_sum():
    problem = dw.Problem(dw.Jobs([0.1, 0.2]), dw.Costs(late_job=7), dw.CommonWindow(0, 0.3))
    result = dw.solve(problem)
    assert (result.objective, result.breakdown["late_job"]) == (0, 0)
    assert dw.verify(problem, result).optimal


@pytest.mark.parametrize("rule", ["paper", "both ends late", "late release time"])
@pytest.mark.parametrize("seed", range(4))
def test_a_timestamp_as_the_start_changes_only_the_unavoidable_cost(rule, seed):
    near = pairs.problem_for(rule, seed, 6)
    near = near.replace(costs=near.costs.replace(makespan=0, early_job=0))
    near = near.replace(
        costs=near.costs.replace(earliness=near.costs.earliness + near.costs.completion)
    )
    far = near.replace(window=near.window.replace(start=1.7e12))
    first, second = dw.solve(near), dw.solve(far)
    assert (second.status, dw.verify(far, second).optimal) == ("optimal", True)
    net = first.objective - first.unavoidable
    assert second.objective - second.unavoidable == pytest.approx(net, abs=0.1)


def test_a_column_of_equal_prices_takes_the_position_weights():
    problem = dw.generate(50)
    columns = problem.costs.replace(earliness=np.full(50, 4), late_job=np.zeros(50))
    result = dw.solve(problem.replace(costs=columns))
    assert (result.method, "late_job" in result.breakdown) == ("flow", False)
    assert result.objective == pytest.approx(dw.solve(problem).objective, rel=1e-14)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: dw.solve(dw.Problem(dw.ConvexJobs([1, 2], 1, 1), c)), "convex jobs cannot"),
        (lambda c: dw.solve(dw.Problem(dw.Jobs([1, 2]), c), "hungarian"), "needs position weights"),
        (lambda c: dw.Problem(dw.Jobs([1, 2, 3]), c), "2 prices, but there are 3 jobs"),
        (lambda c: dw.Problem(dw.Jobs([1, 2]), c.replace(late_job=1)), "without a window"),
        (lambda c: c.replace(tardiness=[1, -1]), r"tardiness\[1\] is negative"),
        (lambda c: dw.solve(dw.Problem(dw.Jobs([1, 2]), c), effort=-1), "effort is negative"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(dw.InputError, match=message):
        call(dw.Costs(completion=[1, 2]))


@pytest.mark.parametrize(
    ("jobs", "costs", "window", "optimum"),
    [
        (  # A long job that shrinks to almost nothing.
            dw.Jobs.from_times([0.001, 1000, 3], [0.001, 1, 3], [1000, 0.003, 0.001]),
            dw.Costs(earliness=[1, 3, 1000], makespan=12),
            dw.CommonWindow(),
            51.009,
        ),
        (  # A lump sum keeps the relaxation below the optimum for every window.
            dw.Jobs([3]),
            dw.Costs(completion=1000, earliness=1, early_job=5, makespan=0.004),
            dw.SlackWindow(),
            3000.012,
        ),
    ],
)
def test_a_few_jobs_at_far_apart_scales_are_listed_and_verified(jobs, costs, window, optimum):
    problem = dw.Problem(jobs, costs, window)
    check = dw.verify(problem, result := dw.solve(problem))
    assert result.certificate.kind == "orders"
    assert (check.objective, check.optimal) == (close_to(optimum), True)
