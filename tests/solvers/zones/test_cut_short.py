"""Every result verifies, whatever ended its search."""

import itertools

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.shared import limits
from duewindow._solvers.zones import ascent, forecast, moves
from duewindow._solvers.zones.model import LATE, model_of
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
    assert judged(lambda work: 100, cost_step=50) > 5 * soonest


def test_a_narrow_gap_goes_on_only_while_its_end_is_in_sight():
    def closing_at(end):
        """Stand still at two steps of cost, and then fall in a straight line."""
        return lambda work: 100 * min(1, (end - work) / (end - 1e9))

    assert judged(closing_at(8e9), cost_step=50) is None
    assert judged(closing_at(2e10), cost_step=50) < 3.3e9
    assert judged(closing_at(2e10), cost_step=50, effort=3) is None
    assert judged(lambda work: 100, cost_step=50, effort=10) > 2e10
    # This one always looks about to close, and never does.
    assert judged(lambda work: 100 * 0.5 ** (work / 1e9), cost_step=50) < 1.1e10


def test_a_near_bound_keeps_all_its_work_where_the_gap_matters():
    assert judged(lambda work: 100, cost_step=50, cost=1e4) is None


@pytest.mark.parametrize("work", [5e8, 4e9])
def test_one_long_step_shows_no_pace(work):
    judge = forecast.Forecast(effort=1.0, cost_step=0.0)
    judge.note(work, 100, 1e6)
    assert not judge.hopeless


def noted_works(monkeypatch):
    """Return a list that gets the work of a search each time that it is judged."""
    works, note = [], forecast.Forecast.note

    def recording(self, work, shortfall, cost):
        works.append(work)
        note(self, work, shortfall, cost)

    monkeypatch.setattr(forecast.Forecast, "note", recording)
    return works


@pytest.mark.parametrize("seed", [0, 2])
def test_a_bound_that_stalls_among_like_jobs_is_not_waited_for(seed, monkeypatch):
    n = 150
    rng = np.random.default_rng([n, seed])
    time, rank = rng.choice([1.25, 1.5, 2.75, 4.5], n), rng.choice(3, n)
    costs = dw.Costs(earliness=np.array([2, 3, 5])[rank], tardiness=np.array([10, 25, 60])[rank])
    problem = dw.Problem(dw.Jobs(time), costs, dw.CommonWindow(n, n // 3))
    works = noted_works(monkeypatch)
    check = dw.verify(problem, result := dw.solve(problem, time_limit=None))
    assert (result.limit, max(works) < 3.5e9) == ("effort", True)
    assert check.objective - check.lower_bound < 1e-4 * check.objective


def test_a_hopeless_search_ends_early_and_more_effort_goes_further(monkeypatch):
    time = np.round(np.random.default_rng(0).lognormal(0.7, 0.6, 60), 2)
    costs = dw.Costs(earliness=2 * time, tardiness=10 * time, window_end=2)
    problem = dw.Problem(dw.Jobs(time), costs, dw.CommonWindow(size=16))
    works = noted_works(monkeypatch)
    hasty, spent = dw.solve(problem), max(works)
    patient = dw.solve(problem, effort=4)
    assert (hasty.limit, spent < forecast.GRID_WORK / 20) == ("effort", True)
    assert max(works) > 2 * spent
    assert dw.verify(problem, hasty).lower_bound < dw.verify(problem, patient).lower_bound


def test_no_pass_over_all_paths_begins_once_the_time_is_up(monkeypatch):
    now, passes = [0.0], []
    take_steps = ascent.Ascent._take_steps

    def using_up_the_time(*arguments):
        now[0] = 100.0
        return take_steps(*arguments)

    monkeypatch.setattr(limits, "solver_clock", lambda: now[0])
    monkeypatch.setattr(ascent.Ascent, "_take_steps", using_up_the_time)
    monkeypatch.setattr(ascent, "cheapest_path", lambda *_: passes.append(now[0]) or 0.0)
    result = dw.solve(problem := proportional(0), time_limit=1)
    assert (now, passes, result.limit) == ([100.0], [], "time_limit")
    assert dw.verify(problem, result).lower_bound > 0


def test_the_local_search_finds_the_same_plan_in_batches_of_any_size(monkeypatch):
    problem = pairs.problem_for("paper", 0, 30)
    model = model_of(problem)

    def improved(jobs_a_batch, give_up=lambda: False):
        monkeypatch.setattr(moves, "MOVED_JOBS_A_CALL", jobs_a_batch * model.n)
        draft = moves.draft_of(
            model, np.full(model.n, LATE, np.uint8), model.columns.longest.copy()
        )
        cost, trials = moves.improve(model, draft, np.arange(model.n), 10**5, give_up)
        assert moves.plan_of(model, draft).cost == pytest.approx(cost)
        return cost, trials, draft.sequence.tolist()

    assert improved(1) == improved(7) == improved(30)
    looks = itertools.count()
    cost, trials, _ = improved(1, give_up=lambda: next(looks) >= 3)
    assert (cost > improved(1)[0], trials < model.n) == (True, True)
