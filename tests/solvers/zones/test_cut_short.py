"""Every result verifies, whatever ended its search."""

import itertools

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.shared import limits
from duewindow._solvers.zones import forecast
from tests import instances, pairs
from tests.instances import RESTRICTIVE_RULES, RULES


def proportional(seed):
    """Prices in proportion to the times tie all ratios, so the search branches on the window."""
    time = np.random.default_rng(seed).integers(1, 11, 20 + seed).astype(float)
    costs = dw.Costs(completion=time, earliness=3 * time, tardiness=time, window_size=3)
    return dw.Problem(dw.Jobs(time), costs, (dw.CommonWindow(), dw.SlackWindow())[seed % 2])


def check_every_cut(problem, monkeypatch, readings=(0, 3, 30, 300), efforts=(0, 1e-4, 1e-3)):
    """Stop after some readings of a clock that ticks once for each, and after some work."""
    monkeypatch.setattr(limits, "solver_clock", itertools.count().__next__)
    results = [dw.solve(problem, time_limit=k, effort=0.01) for k in readings]
    results += [dw.solve(problem, time_limit=None, effort=effort) for effort in efforts]
    checks = [dw.verify(problem, result) for result in results]
    assert max(c.lower_bound for c in checks) <= min(c.objective for c in checks) * (1 + 1e-9)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("whole", [False, True])
def test_own_prices(rule, whole, monkeypatch):
    seed = list(RULES).index(rule)
    check_every_cut(pairs.problem_for(rule, seed, (6, 14, 22)[seed % 3], whole), monkeypatch)


@pytest.mark.parametrize("seed", range(8))
def test_a_chosen_window_among_ties(seed, monkeypatch):
    check_every_cut(proportional(seed), monkeypatch, (), np.geomspace(1e-4, 1e-2, 8))


@pytest.mark.parametrize("rule", RESTRICTIVE_RULES)
def test_shared_prices_under_a_restrictive_window(rule, monkeypatch):
    seed = list(RULES).index(rule)
    check_every_cut(instances.problem_for(rule, seed, (7, 35)[seed % 2]), monkeypatch)


@pytest.mark.parametrize("rule", list(RULES)[::2])
@pytest.mark.parametrize("make", [instances.problem_for, pairs.problem_for], ids=["equal", "own"])
def test_caps(rule, make, monkeypatch):
    seed = list(RULES).index(rule) // 2
    plain = make(rule, seed, (5, 14, 33)[seed % 3])
    spend = (result := dw.solve(plain, effort=0)).breakdown["resource"]
    goal = dw.CostLimit(1.02 * (result.objective - spend)) if seed % 2 else dw.Budget(spend / 2)
    check_every_cut(plain.replace(goal=goal), monkeypatch, (30, 1000), (0, 1e-3))


def judged(shortfall_at, effort=1.0, cost_step=0.0, cost=1e6):
    """Return the work at which a search with this progress is given up, if it is."""
    judge = forecast.Forecast(effort, cost_step)
    for work in np.geomspace(1e6, 3e10 * effort, 200):
        if shortfall_at(work) <= 0:
            break
        judge.note(work, shortfall_at(work), cost)
        if judge.hopeless:
            return work
    return None


def test_only_a_search_that_will_not_close_is_given_up():
    assert judged(lambda work: 100 - np.log2(work)) < 5e8
    assert judged(lambda work: 100 * np.log2(1e10 / work)) is None


def test_effort_a_wide_gap_and_a_near_bound_each_prolong_a_search():
    soonest = judged(lambda work: 100)
    assert judged(lambda work: 100, effort=10) > 9 * soonest
    assert judged(lambda work: 100, cost=1000) > 9 * soonest
    assert judged(lambda work: 100, cost_step=50) is None


def test_a_hopeless_search_ends_early_and_more_effort_goes_further(monkeypatch):
    time = np.round(np.random.default_rng(0).lognormal(0.7, 0.6, 60), 2)
    costs = dw.Costs(earliness=2 * time, tardiness=10 * time, window_end=2)
    problem, works = dw.Problem(dw.Jobs(time), costs, dw.CommonWindow(size=16)), []
    note = forecast.Forecast.note
    monkeypatch.setattr(forecast.Forecast, "note", lambda *a: works.append(a[1]) or note(*a))
    hasty, spent = dw.solve(problem), max(works)
    patient = dw.solve(problem, effort=4)
    assert (hasty.limit, spent < forecast.GRID_WORK / 20) == ("effort", True)
    assert max(works) > 2 * spent
    assert dw.verify(problem, hasty).lower_bound < dw.verify(problem, patient).lower_bound
