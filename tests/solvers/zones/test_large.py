"""More jobs with their own prices than a MILP can take."""

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.shared import limits
from tests import pairs


def real_prices(n, **changes):
    rng, problem = np.random.default_rng(n), dw.generate(n)
    spreads = {"completion": (0, 2), "earliness": (2, 6), "tardiness": (3, 9)}
    prices = {name: rng.uniform(*spread, n) for name, spread in spreads.items()}
    return problem.replace(costs=problem.costs.replace(**prices | changes))


def whole_prices(n, seed, start, size=0.0):
    """Times and prices in the ranges of Biskup and Feldmann's instances."""
    rng = np.random.default_rng([n, seed])
    time, earliness, tardiness = (rng.integers(1, top + 1, n) for top in (20, 10, 15))
    window = dw.CommonWindow(int(start * time.sum()), int(size * time.sum()))
    return dw.Problem(dw.Jobs(time), dw.Costs(earliness=earliness, tardiness=tardiness), window)


def least_over_subsets(problem):
    """The optimum for fixed whole times: every start, and every set of jobs that may go first."""
    time, costs, window = problem.jobs.time, problem.costs, problem.window
    sets = np.arange(1 << time.size)
    member = sets[:, None] >> np.arange(time.size) & 1
    end = (member @ time)[:, None] + np.arange(window.start + 1)
    early, late = (window.start - end).clip(0), (end - window.start - window.size).clip(0)
    best = np.full(end.shape, np.inf)
    best[0] = 0
    for count in range(1, time.size + 1):
        for j in range(time.size):
            rows = sets[(member.sum(axis=1) == count) & (member[:, j] == 1)]
            last = costs.earliness[j] * early[rows] + costs.tardiness[j] * late[rows]
            best[rows] = np.minimum(best[rows], best[rows - (1 << j)] + last)
    return best[-1].min()


@pytest.mark.parametrize(("start", "size"), [(0.2, 0), (0.6, 0), (0.1, 0.2), (0.4, 0.1)])
def test_too_many_to_list_match_a_table_over_subsets(start, size):
    problem = whole_prices(14, 0, start, size)
    check = dw.verify(problem, dw.solve(problem))
    assert (check.objective, check.optimal) == (least_over_subsets(problem), True)


@pytest.mark.parametrize(("start", "size"), [(0.2, 0), (0.8, 0), (0.2, 0.3)])
def test_a_hundred_whole_jobs_are_proven(start, size):
    problem = whole_prices(100, 1, start, size)
    assert dw.verify(problem, dw.solve(problem)).optimal


@pytest.mark.parametrize("window", [(300, None), (None, 150), (400, 90), (500, 0)])
def test_equal_prices_and_whole_times_are_proven_under_a_restrictive_window(window):
    jobs = dw.Jobs(np.random.default_rng(3).integers(1, 101, 40))
    costs = dw.Costs(completion=1, earliness=4, tardiness=6, window_end=1)
    problem = dw.Problem(jobs, costs, dw.CommonWindow(*window))
    assert dw.verify(problem, dw.solve(problem)).optimal


@pytest.mark.parametrize(("n", "most"), [(1000, 1e-5), (30_000, 1e-6)])
def test_proven_gaps_for_real_prices(n, most):
    problem = real_prices(n)
    check = dw.verify(problem, dw.solve(problem))
    assert check.objective - check.lower_bound <= most * check.objective


@pytest.mark.parametrize("window", [(1e5, None), (3000, 2000), (None, None)])
def test_prices_that_barely_differ_cost_what_position_weights_say(window):
    equal = dw.generate(500).replace(window=dw.CommonWindow(*window))
    tardiness = equal.costs.tardiness * (1 + 1e-13 * np.arange(500))
    zones = dw.solve(equal.replace(costs=equal.costs.replace(tardiness=tardiness)))
    positions = dw.solve(equal)
    assert (zones.method, positions.method) == ("zones", "flow")
    assert zones.lower_bound <= positions.objective
    assert zones.objective == pytest.approx(positions.objective, rel=2e-5)


def test_runs_repeat_and_batches_agree():
    problems = [real_prices(200), whole_prices(60, 2, 0.3), pairs.problem_for("paper", 0, 6)]
    assert dw.solve_many(problems) == [dw.solve(problem) for problem in problems]


def test_without_effort_the_exact_step_is_left_out():
    problem = whole_prices(30, 0, 0.2)
    hasty, full = dw.solve(problem, effort=0), dw.solve(problem)
    assert (hasty.status, full.status) == ("feasible", "optimal")
    assert dw.verify(problem, hasty).lower_bound <= full.objective <= hasty.objective


@pytest.mark.parametrize("seconds", [0, 3, 10])
def test_the_time_limit_leaves_a_plan_and_a_true_bound(monkeypatch, seconds):
    problem, ticks = whole_prices(200, 0, 0.2), iter(range(10**9))
    optimum = dw.solve(problem).objective
    monkeypatch.setattr(limits, "solver_clock", lambda: next(ticks))  # Each look takes a second.
    result = dw.solve(problem, time_limit=seconds)
    assert (result.status, result.limit) == ("feasible", "time_limit")
    assert dw.verify(problem, result).lower_bound <= optimum <= result.objective
