"""The local search and the beam: their own accounts, their repeatability, and their plans."""

import itertools
import math

import numpy as np
import pytest

import duewindow as dw
from duewindow import _threads
from duewindow._solvers.shared.aim import TOTAL_COST
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.timeline import steps
from duewindow._solvers.timeline.model import timeline_of
from duewindow._solvers.timeline.price.elimination import solve_symmetric
from duewindow._solvers.timeline.search.chain import Chain
from duewindow._solvers.timeline.search.dispatch import dispatched
from duewindow._solvers.timeline.search.improve import LocalSearch
from tests.solvers.timeline.reference import (
    BY_JOB,
    by_programme,
    by_subsets,
    columns,
    holding_book,
    planted_deadlines,
    problem_for,
    recipe,
)

SLIP = 1e-9


def priced(problem, queues):
    """Check lists of (job, time, end) against the definitions, and return their whole cost."""
    jobs, costs, n = problem.jobs, problem.costs, len(problem.jobs)
    opens, due, release, _ = columns(problem)
    alpha, beta, gamma, early, late = (np.broadcast_to(getattr(costs, p), n) for p in BY_JOB)
    assert sorted(run[0] for queue in queues for run in queue) == list(range(n))
    cost = costs.makespan * max(queue[-1][2] for queue in queues if queue)
    for queue in queues:
        free = 0.0
        for j, time, end in queue:
            saved = jobs.time[j] - time
            assert -SLIP <= saved <= jobs.rate[j] * jobs.max_resource[j] + SLIP
            assert end - time >= max(free, release[j]) - SLIP
            cost += alpha[j] * end + (saved > 0 and saved / jobs.rate[j] * jobs.resource_cost[j])
            if end < opens[j] - SLIP:
                cost += beta[j] * (opens[j] - end) + early[j]
            if end > due[j] + SLIP:
                cost += gamma[j] * (end - due[j]) + late[j]
            free = end
    return cost


@pytest.mark.quick
@pytest.mark.parametrize("seed", range(40))
def test_a_chain_keeps_a_feasible_plan_and_its_true_cost(seed):
    n, machines = (6, 15, 70)[seed % 3], 1 + seed % 4
    problem = problem_for(seed, n, seed % 2, machines, deadlines=False).replace(machines=machines)
    line = timeline_of(problem)
    plan = LocalSearch(line, Limits()).timed(dispatched(line, np.arange(n), line.jobs["longest"]))
    chain = Chain(line, plan, TOTAL_COST, seed=1)
    for temperature in (plan.cost, plan.cost / n, plan.cost / n**2, 0):
        chain.temperature = temperature
        chain.walk(500 * n)
        draft = chain._draft
        slots = draft.slots[["job", "time", "end"]]
        queues = [slots[queue["first"] : queue["stop"]].tolist() for queue in draft.queues]
        account = draft.totals["timing_cost"][0] + draft.totals["spend"][0] + line.unavoidable
        assert account == pytest.approx(priced(problem, queues), rel=1e-9, abs=1e-7)
    assert chain.best_plan().cost == pytest.approx(chain.best_score, rel=1e-9, abs=1e-7)


@pytest.mark.parametrize("seed", range(30))
def test_annealing_alone_finds_the_optimum_of_a_few_jobs(seed, monkeypatch):
    machines = 1 + seed % 3
    problem = problem_for(seed, 8, machines=machines).replace(machines=machines)
    if (best := by_subsets(problem, machines)) == math.inf:
        return
    monkeypatch.setattr(steps, "_by_subsets", lambda *_: False)
    monkeypatch.setattr(steps, "_by_grid", lambda *_: None)
    assert dw.solve(problem, effort=0.2).objective == pytest.approx(best)


@pytest.mark.parametrize(("seed", "early"), list(itertools.product(range(6), (False, True))))
def test_the_beam_alone_finds_the_optimum_on_several_machines(seed, early, monkeypatch):
    machines = 2 + seed % 2
    problem = recipe(13, 0.6, 0.4, seed, early=early, released=seed > 3)
    window, release = dw.DueDates(problem.window.due // machines), problem.release
    problem = problem.replace(machines=machines, window=window)
    problem = problem.replace(release=None if release is None else release // machines)
    best = dw.solve(problem)  # by subsets, if the grid leaves a gap
    assert best.status == "optimal"
    monkeypatch.setattr(steps, "_by_subsets", lambda *_: False)
    monkeypatch.setattr(Chain, "walk", lambda *_: None)
    assert dw.solve(problem).objective == pytest.approx(best.objective)


@pytest.mark.quick
def test_the_plan_does_not_depend_on_the_cores(monkeypatch):
    problem, results = holding_book(120, 1).replace(machines=3), []
    for cores in (1, 2, 2):
        monkeypatch.setattr(_threads, "cores", lambda cores=cores: cores)
        results.append(dw.solve(problem, effort=0.1))
    assert results[0].status == "feasible"
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize(("n", "machines", "seed"), [(50, 5, 1), (100, 8, 2), (200, 5, 3)])
@pytest.mark.parametrize("released", [False, True])
def test_tight_deadlines_with_a_planted_plan_are_met(n, machines, seed, released):
    problem = planted_deadlines(n, machines, 30, seed, released=released)
    result = dw.solve(problem, effort=0)
    assert (result.completion <= problem.deadline).all()
    dw.verify(problem, result)


@pytest.mark.parametrize("seed", range(25))
def test_a_budget_is_spent_as_well_as_a_milp_spends_it(seed):
    machines = 1 + seed % 2
    plain = problem_for(seed, 6, False, machines, deadlines=False).replace(machines=machines)
    budget = float(plain.jobs.resource_cost @ plain.jobs.max_resource) / 5
    result = dw.solve(plain.replace(goal=dw.Budget(budget)))
    best = by_programme(plain, machines=machines, budget=budget)
    assert result.objective == pytest.approx(best, rel=1e-6, abs=1e-6)


@pytest.mark.quick
@pytest.mark.parametrize(("size", "band"), [(1, 0), (9, 2), (60, 5), (60, 59)])
def test_elimination_agrees_with_lapack(size, band):
    rng = np.random.default_rng(size + band)
    factor = np.triu(np.tril(rng.normal(size=(size, size))), -band)
    matrix, vector = factor @ factor.T + np.eye(size), rng.normal(size=size)
    expected = np.linalg.solve(matrix, vector)
    solve_symmetric(matrix, vector)
    assert vector == pytest.approx(expected)


def test_the_verdict_doubts_the_bound_only_where_the_gap_is_wide():
    problem = holding_book(45, 1)
    hasty, best = dw.solve(problem, time_limit=0), dw.solve(problem, gap_tolerance=0.015)
    assert "The bound may be the weak side" in " ".join(str(hasty).split())
    assert best.status == "feasible"
    assert "weak side" not in " ".join(str(best).split())
