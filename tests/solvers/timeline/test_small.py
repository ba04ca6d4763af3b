"""Small problems with dates by job, against a programme over subsets and a MILP."""

import math

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.timeline import steps
from tests.solvers.timeline.reference import by_programme, by_subsets, problem_for, recipe


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(steps, "FEW_JOBS", 0)
    monkeypatch.setattr(steps, "MOST_SUBSET_JOBS", 0)


def solved(problem, optimum):
    """Return a verified result whose cost and bounds enclose the optimum, if there is one."""
    if optimum == math.inf:
        with pytest.raises(dw.InputError, match="cannot"):
            dw.solve(problem)
        return None
    result = dw.solve(problem)
    bound = max(dw.verify(problem, result).lower_bound, result.lower_bound)
    assert bound - 1e-6 <= optimum <= result.objective + 1e-6
    return result


@pytest.mark.parametrize("machines", [1, 2, 3])
@pytest.mark.parametrize("seed", range(40))
def test_whole_numbers(seed, machines):
    problem = problem_for(seed, 1 + seed % 8, machines=machines).replace(machines=machines)
    result = solved(problem, by_subsets(problem, machines))
    assert result is None or dw.verify(problem, result).optimal


@pytest.mark.parametrize("seed", range(30))
def test_real_numbers(seed):
    machines = 1 + (seed % 3 == 0)
    problem = problem_for(seed, 2 + seed % 4, False, machines, deadlines=False)
    problem = problem.replace(machines=machines)
    assert solved(problem, by_programme(problem, machines=machines)).status == "optimal"


@pytest.mark.parametrize("seed", range(4))
def test_twelve_jobs_are_proven_at_no_effort(seed):
    problem = problem_for(seed, 12, whole=False, deadlines=False)
    assert dw.verify(problem, dw.solve(problem, effort=0)).optimal


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("machines", [1, 2])
@pytest.mark.parametrize("seed", range(100, 160))
def test_the_steps_for_many_jobs(seed, machines):
    problem = problem_for(seed, 3 + seed % 6, machines=machines).replace(machines=machines)
    result = solved(problem, by_subsets(problem, machines))
    if result and machines == 1 and not problem.costs.makespan:
        assert result.status == "optimal"


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("seed", range(20))
def test_a_rounded_grid_keeps_the_bound_true(seed):
    problem = problem_for(seed, 5, whole=False, deadlines=False)
    solved(problem, by_programme(problem))


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize("early", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_grid_agrees_with_subsets_at_twelve_jobs(seed, early, released, request):
    problem = recipe(12, 0.6, 0.4, seed, early=early, released=released)
    optimum = dw.solve(problem).objective
    request.getfixturevalue("as_if_large")
    assert solved(problem, optimum).status == "optimal"


@pytest.mark.parametrize("seed", range(30))
def test_a_given_order_is_timed_at_its_least_cost(seed):
    rng, machines = np.random.default_rng(seed), 1 + seed % 2
    problem = problem_for(seed, 9, seed % 3 == 0, machines, deadlines=False)
    problem, order = problem.replace(machines=machines), rng.permutation(9)
    machine = rng.integers(0, machines, 9)
    result = dw.evaluate(problem, order, machine=machine if machines > 1 else None)
    queues = [order[machine[order] == k] for k in range(machines)]
    assert dw.verify(problem, result).objective == pytest.approx(by_programme(problem, queues))


@pytest.mark.parametrize("seed", range(12))
def test_caps_enclose_the_optimum(seed):
    problem = problem_for(seed, 4, deadlines=False)
    problem = problem.replace(jobs=dw.Jobs.from_times(problem.jobs.time, problem.jobs.time / 2, 1))
    optimum = by_programme(problem, budget=2)
    assert solved(problem.replace(goal=dw.Budget(2)), optimum).breakdown["resource"] <= 2 + 1e-9
    limited = problem.replace(goal=dw.CostLimit(optimum + 1e-6))
    assert dw.verify(limited, dw.solve(limited)).lower_bound <= 2 + 1e-6


@pytest.mark.parametrize("due", [0.3, 0.1 + 0.2])
def test_decimals_that_add_up_to_the_due_date_are_on_time(due):
    problem = dw.Problem(dw.Jobs([0.1, 0.2]), dw.Costs(late_job=5), dw.DueDates([0.1, due]))
    assert dw.verify(problem, dw.solve(problem)).objective == 0
