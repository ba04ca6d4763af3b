"""The engines against each other, and against a plain matrix."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import duewindow as dw
from duewindow._model.generate import FAMILIES
from duewindow._solvers.positions.assignment import flow, hungarian, repair
from duewindow._solvers.positions.assignment.line import build_line
from duewindow._solvers.positions.engines.convex import ConvexSort

RULE_BASED = ("flat-fee", "falling-price", "skewed-fee", "rounded-fee", "mixed-fees")


def scaled(problem, time, money):
    jobs = problem.jobs
    jobs = dw.Jobs(
        jobs.time * time, jobs.rate * time, jobs.max_resource, jobs.resource_cost * money
    )
    costs = dw.Costs(**{name: v * money / time for name, v in vars(problem.costs).items()})
    return dw.Problem(jobs, costs, dw.CommonWindow(problem.window.start * time))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("n", [1, 17, 60, 700])
def test_the_engines_agree_at_every_scale(family, n):
    base = dw.generate(n, family, seed=n)
    optimum = dw.solve(base).objective
    for time, money in ((1, 1), (1e-9, 1e-9), (1e9, 1e9), (1e-9, 1e9), (1e9, 1e-9)):
        problem = scaled(base, time, money)
        for method in ("flow", "hungarian"):
            result = dw.solve(problem, method)
            assert (result.method, result.status) == (method, "optimal")
            for value in (result.objective, dw.verify(problem, result).lower_bound):
                assert value / money == pytest.approx(optimum, rel=1e-12, abs=0)


@pytest.mark.parametrize("family", FAMILIES)
def test_large_problems_carry_a_proof(family):
    problem = dw.generate(200_000, family)
    check = dw.verify(problem, dw.solve(problem))
    gap = 5e-10 if family in RULE_BASED else 1e-12
    assert check.lower_bound == pytest.approx(check.objective, rel=gap)


def awkward(seed, n):
    """Ends, costs and weights with plateaus, outliers and cores at break-even."""
    rng = np.random.default_rng(seed)
    high = [
        rng.uniform(1, 100, n),
        rng.integers(1, 4, n) * 1.0,
        np.exp(rng.normal(0, 4, n)),
        1 + 1e-9 * rng.random(n),
        np.append(rng.uniform(1, 2, n - 1), 1e9),
    ][seed % 5]
    low = high * [rng.random(n), 0, 0.5, 1 - 1e-3 * rng.random(n)][seed % 4]
    weights = np.minimum(np.arange(n) // rng.integers(1, 4), n * rng.uniform(0.2, 1.2))
    own = weights[np.argsort(np.argsort(-high))]
    price = [rng.uniform(0, weights[-1], n), weights[n // 2], own][seed % 3]
    return np.column_stack((low, high)).ravel(), price * (high - low), weights


def plain_matrix(ends, cost, weights):
    return np.minimum(np.outer(ends[1::2], weights), np.outer(ends[::2], weights) + cost[:, None])


def flow_cost(ends, cost, weights, short):
    solution = flow.solve_line(build_line(ends, cost), weights, short)
    assert sorted(solution.order) == list(range(cost.size))
    total = weights @ np.where(short, ends[::2], ends[1::2])[solution.order] + cost @ short
    assert solution.bound == pytest.approx(total, rel=1e-12)
    return total


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("warm_start", [True, False])
def test_flow_matches_plain_scipy_from_any_start(seed, warm_start, monkeypatch):
    if not warm_start:
        monkeypatch.setattr(flow, "descend", lambda *_: None)
        monkeypatch.setattr(flow, "MAX_REFINEMENTS", 0)
        monkeypatch.setattr(repair, "WORK_PER_CALL", 50)
    ends, cost, weights = awkward(seed, 150)
    matrix = plain_matrix(ends, cost, weights)
    short = np.random.default_rng(seed).integers(0, 2, 150).astype(np.uint8)
    optimum = matrix[linear_sum_assignment(matrix)].sum()
    assert flow_cost(ends, cost, weights, short) == pytest.approx(optimum, rel=1e-12)


@pytest.mark.parametrize("seed", range(60))
def test_cores_at_break_even_carry_a_proof(seed):
    ends, cost, weights = awkward(seed, 3000)
    jobs = dw.Jobs(ends[1::2], ends[1::2] - ends[::2], 1, cost)
    problem = dw.Problem(jobs, dw.Costs(completion=weights[-1] / 3000))
    check = dw.verify(problem, dw.solve(problem))
    assert check.lower_bound == pytest.approx(check.objective, rel=1e-11)


@pytest.mark.parametrize("seed", range(0, 30, 5))
def test_scipy_decides_the_assignment_whatever_the_potentials(seed):
    ends, cost, weights = awkward(seed, 80)
    wrong = np.sort(np.random.default_rng(seed).uniform(0, 300, 79))[::-1].copy()
    order = hungarian.best_order(hungarian.reduced_matrix(ends, cost, weights, wrong))
    matrix = plain_matrix(ends, cost, weights)
    assert matrix[order, range(80)].sum() == pytest.approx(
        matrix[linear_sum_assignment(matrix)].sum()
    )


def test_a_poor_order_is_never_called_optimal(monkeypatch):
    monkeypatch.setattr(hungarian, "best_order", lambda m: np.arange(len(m), dtype=np.uint32))
    problem = dw.generate(40)
    result = dw.solve(problem, "hungarian")
    assert result.status == "feasible"
    assert result.lower_bound == pytest.approx(dw.solve(problem).objective)


@pytest.mark.parametrize("family", FAMILIES)
def test_generated_problems_repeat_and_have_real_choices(family):
    problem = dw.generate(400, family, 3)
    assert problem == dw.generate(400, family, 3) != dw.generate(400, family, 4)
    assert 40 < np.count_nonzero(dw.solve(problem).resource) < 380


@pytest.mark.parametrize(
    ("family", "total"),
    [
        ("uniform", 145163.412),
        ("integer", 25506),
        ("heavy-tailed", 37648.6988),
        ("one-price", 123888.832),
        ("identical", 118930.651),
        ("break-even", 105427.762),
        ("two-clusters", 1.30416692e09),
        ("half-rigid", 142340.02),
    ],
)
def test_seeds_keep_their_problems(family, total):
    jobs = dw.generate(50, family, 7).jobs
    assert jobs.time @ jobs.resource_cost + jobs.max_resource.sum() == pytest.approx(total)


def test_a_multiplier_that_must_avoid_zero_nears_it_in_few_solves(monkeypatch):
    solves, assign = [], ConvexSort.assign
    monkeypatch.setattr(ConvexSort, "assign", lambda *given: solves.append(1) or assign(*given))
    paper = dw.generate(20_000)
    jobs = dw.ConvexJobs(paper.jobs.time, 0.7, paper.jobs.resource_cost)
    result = dw.solve(problem := paper.replace(jobs=jobs))
    assert dw.verify(problem, result).optimal
    assert len(solves) <= 7
