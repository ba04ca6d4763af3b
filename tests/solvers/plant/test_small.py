"""Small plants against brute force, by subsets and by the steps for many jobs."""

import math

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.timeline import steps, tuning
from duewindow._solvers.timeline.search.chain import Chain
from tests.solvers.plant.reference import brute_force, may_gain_from_a_sliver, plant_for


def without_subsets(monkeypatch):
    monkeypatch.setattr(steps, "_by_subsets", lambda _: False)


@pytest.mark.parametrize(
    "seed", [pytest.param(s, marks=[pytest.mark.quick] * (s < 20)) for s in range(120)]
)
def test_a_few_jobs_are_solved_as_brute_force_solves_them(seed):
    problem = plant_for(seed, 1 + seed % 5)
    if (best := brute_force(problem)) == math.inf:
        with pytest.raises(dw.InputError, match="deadline"):
            dw.solve(problem)
        return
    result = dw.solve(problem)
    assert dw.verify(problem, result).optimal
    if may_gain_from_a_sliver(problem):
        assert result.objective <= best + 1e-9
    else:
        assert result.objective == pytest.approx(best)


@pytest.mark.parametrize("seed", range(100))
def test_the_search_and_the_grid_enclose_the_optimum(seed, monkeypatch):
    problem = plant_for(seed, 6 + seed % 3, deadlines=False, whole=seed % 4 > 0)
    best = dw.solve(problem)
    assert dw.verify(problem, best).optimal
    without_subsets(monkeypatch)
    result = dw.solve(problem, effort=0.1)
    check = dw.verify(problem, result)
    assert check.lower_bound <= best.objective * (1 + 1e-9) + 1e-9
    assert result.objective == pytest.approx(best.objective, rel=0.02)


@pytest.mark.parametrize("seed", range(60))
def test_the_exact_step_proves_no_plan_that_is_beaten(seed, monkeypatch):
    """With no local search, the grid itself must find the best plan of one machine."""
    problem = plant_for(seed, 9, machines=1, deadlines=False)
    best = dw.solve(problem)
    without_subsets(monkeypatch)
    monkeypatch.setattr(Chain, "walk", lambda *_: None)
    result = dw.solve(problem)
    assert dw.verify(problem, result).lower_bound <= best.objective * (1 + 1e-9) + 1e-9
    if not may_gain_from_a_sliver(problem):
        assert (result.status, result.objective) == ("optimal", pytest.approx(best.objective))


@pytest.mark.parametrize("seed", range(40))
def test_an_order_is_priced_as_it_was_solved(seed):
    problem = plant_for(seed, 7, deadlines=False, whole=seed % 2)
    best = dw.solve(problem)
    for resource in (None, best.resource):
        again = dw.evaluate(problem, best.sequence, resource, machine=best.machine)
        assert again.objective == pytest.approx(best.objective)
        dw.verify(problem, again)
    any_order = dw.evaluate(problem, np.arange(7))
    assert dw.verify(problem, any_order).objective >= best.objective * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_ten_jobs_with_any_numbers_are_proven(seed):
    problem = plant_for(seed, tuning.FEW_PLANT_JOBS, deadlines=False, whole=False)
    assert dw.verify(problem, dw.solve(problem, effort=0)).optimal


@pytest.mark.parametrize("seed", range(24))
def test_caps_hold_and_verify(seed):
    plain = plant_for(seed, 5 + seed % 2 * 9, deadlines=False)
    time = plain.jobs.time
    plain = plain.replace(jobs=dw.Jobs.from_times(time, time / 2, np.arange(time.size) % 4 + 1))
    cheapest = dw.solve(plain, effort=0)
    spend = cheapest.breakdown["resource"]
    for goal in (dw.Budget(spend / 2), dw.CostLimit(cheapest.objective - 0.8 * spend)):
        result = dw.solve(problem := plain.replace(goal=goal), effort=0.03)
        assert dw.verify(problem, result).objective == pytest.approx(result.objective)
    assert result.objective <= spend * (1 + 1e-9)
