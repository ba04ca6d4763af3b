"""`solve(initial=)`: the new plan is no dearer than a feasible start, whatever the solver."""

import numpy as np
import pytest

import duewindow as dw
from tests.solvers.timeline.reference import holding_book, planted_deadlines, problem_for

N = 30
FREE = dw.generate(N)
EARLY = FREE.replace(window=dw.CommonWindow(200, 100))
DATED = dw.generate(N, "compressible-due")
HALVED = DATED.replace(window=dw.DueDates(DATED.window.due / 2))
PROBLEMS = {
    "early window": EARLY,
    "prices by job": EARLY.replace(costs=FREE.costs.replace(tardiness=np.arange(N) % 7 + 1)),
    "equal dates": EARLY.replace(
        window=dw.DueDates(np.full(N, 300), window_start=200),
        costs=dw.Costs(earliness=np.arange(N) % 5 + 1, tardiness=np.arange(N) % 7 + 1),
    ),
    "shared prices on two machines": EARLY.replace(machines=2),
    "budget": EARLY.replace(goal=dw.Budget(500)),
    "dates": DATED,
    "dates on two machines": HALVED.replace(machines=2),
    "own machines": HALVED.replace(machines=np.arange(N) % 2),
    "own machines with a makespan": HALVED.replace(
        machines=np.arange(N) % 2, costs=DATED.costs.replace(makespan=50)
    ),
    "dates under a budget": DATED.replace(goal=dw.Budget(100)),
    "lump sums": problem_for(3, N, False, 3, deadlines=False).replace(machines=3),
    "holding prices": holding_book(N, 0),
}


@pytest.mark.quick
@pytest.mark.parametrize("name", PROBLEMS)
def test_with_no_time_the_start_is_kept(name):
    problem = PROBLEMS[name]
    good = dw.solve(problem, effort=0.05)
    assert dw.solve(problem, time_limit=0).objective > good.objective * (1 + 1e-9)
    result = dw.solve(problem, time_limit=0, initial=good)
    assert result.objective <= good.objective * (1 + 1e-12)
    assert dw.verify(problem, result).objective == pytest.approx(result.objective)


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_poor_start_does_no_harm(name):
    problem = PROBLEMS[name]
    poor = dw.solve(problem.replace(goal=None), time_limit=0)
    result = dw.solve(problem, effort=0.05, initial=poor)
    assert result.objective <= 1.005 * dw.solve(problem, effort=0.05).objective
    dw.verify(problem, result)


def test_a_start_under_a_cost_limit_is_kept():
    plain = DATED.replace(jobs=DATED.jobs.replace(resource_cost=np.arange(N) % 9 + 20))
    cheapest = dw.solve(plain, effort=0)
    limit = dw.CostLimit(cheapest.objective - cheapest.breakdown["resource"])
    result = dw.solve(plain.replace(goal=limit), time_limit=0, initial=cheapest)
    assert result.objective <= cheapest.breakdown["resource"] * (1 + 1e-12)


@pytest.mark.parametrize(
    "change",
    [
        {"machines": 1},
        {"machines": 5},
        {"machines": np.arange(N) % 4},
        {"release": np.arange(N) * 30},
        {"deadline": np.where(np.arange(N) < 3, 300, np.inf)},
        {"jobs": dw.Jobs(DATED.jobs.time * 1.5)},
        {"window": dw.CommonWindow(), "machines": 1},
    ],
    ids=lambda change: next(iter(change)),
)
def test_the_problem_may_have_changed(change):
    before = dw.solve(HALVED.replace(machines=3), effort=0)
    problem = before.problem.replace(**change)
    dw.verify(problem, dw.solve(problem, effort=0, initial=before))


def test_a_start_spares_the_search_for_a_plan_within_the_deadlines():
    problem = planted_deadlines(100, 8, 30, 2)
    with pytest.raises(dw.InputError, match="allow more time"):
        dw.solve(problem, time_limit=0)
    found = dw.solve(problem, effort=0)
    assert dw.solve(problem, time_limit=0, initial=found).objective <= found.objective


@pytest.mark.quick
def test_a_start_for_other_jobs_is_refused():
    problem = dw.Problem(dw.Jobs([1, 2], name=["a", "b"]), dw.Costs(completion=1))
    result = dw.solve(problem)
    with pytest.raises(dw.InputError, match="initial must be a Result, not list"):
        dw.solve(problem, initial=[0, 1])
    with pytest.raises(dw.InputError, match="initial has 2 jobs, but the problem has 30"):
        dw.solve(DATED, initial=result)
    with pytest.raises(dw.InputError, match="job 0 is 'a' in initial, but 'b' in the problem"):
        dw.solve(problem.replace(jobs=problem.jobs.replace(name=["b", "a"])), initial=result)
    with pytest.raises(dw.InputError, match="does not hold each job once"):
        dw.solve(problem, initial=result.replace(sequence=np.array([0, 0])))


def test_a_start_is_timed_anew_for_dates_that_have_moved():
    costs = dw.Costs(completion=1, tardiness=1, early_job=15)
    problem = dw.Problem(dw.Jobs([1, 1]), costs, dw.DueDates([5, 8]))
    moved = problem.replace(window=dw.DueDates([6, 9]))
    assert dw.solve(moved, initial=dw.solve(problem), time_limit=0).objective == 15
