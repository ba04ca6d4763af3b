"""`assign`, against every order in rational arithmetic."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment, minimize_scalar

import duewindow as dw
from duewindow._solvers.positions import own_weights
from duewindow._solvers.positions.assignment import flow
from tests.instances import convex_jobs, linear_jobs


def exact_cost(jobs, job, weight, resource):
    time, rate, price = (Fraction(c[job]) for c in (jobs.time, jobs.rate, jobs.resource_cost))
    return Fraction(weight) * (time - rate * Fraction(resource)) + price * Fraction(resource)


def optimum(jobs, weights):
    n = len(jobs)
    table = [
        [min(exact_cost(jobs, j, w, u) for u in (0, jobs.max_resource[j])) for j in range(n)]
        for w in weights
    ]
    return min(
        sum(row[j] for row, j in zip(table, order, strict=True))
        for order in itertools.permutations(range(n))
    )


def cost_of(jobs, weights, found):
    assert sorted(found.sequence) == list(range(len(jobs)))
    assert ((found.resource >= 0) & (found.resource <= jobs.max_resource)).all()
    pairs = zip(found.sequence, weights, strict=True)
    return sum(exact_cost(jobs, j, w, found.resource[j]) for j, w in pairs)


def far_apart(rng, n):
    return rng.choice([0, 1e-9, 1e-4, 1, 1, 8000, 1e12], n) * rng.choice([1, 1, rng.random()], n)


@pytest.mark.parametrize("most", [0, 48])  # Jobs up to this many take the small kernel.
def test_far_apart_scales_hide_no_gain_and_blur_no_bound(most, monkeypatch):
    monkeypatch.setattr(flow, "SMALL_JOBS", most)
    cases = [
        (dw.Jobs([1, 8000, 0], 1, [0.5, 4000, 0], [0, 0, 2]), [1, 1e12, 1e-9]),
        (dw.Jobs([2, 2, 0], 1, [2, 2, 0], [20.3, 7.25, 20.42]), [1e-9, 1e12, 1]),
        (dw.Jobs([1, 0.4], 1, [0.5, 0.4], [3e-10, 0]), [1.6e-5, 1.6e11]),
    ]
    for rng in map(np.random.default_rng, range(500)):
        time = far_apart(rng, n := rng.integers(2, 5))
        jobs = dw.Jobs(time, 1, time * rng.choice([0, 0.5, 1], n), far_apart(rng, n))
        cases.append((jobs, far_apart(rng, n)))
    for jobs, weights in cases:
        found, best = dw.assign(jobs, weights), float(optimum(jobs, weights))
        assert [found.objective, found.lower_bound] == pytest.approx([best] * 2, rel=1e-11, abs=0)


def test_a_tiny_cost_beside_large_weights_is_proven():
    jobs = dw.Jobs([1, 0, 1], 1, [1, 0, 1], [1.4343067443422005e-07, 1, 1.5474251917535946])
    costs = dw.Costs(earliness=6, tardiness=4, window_size=4)
    result = dw.solve(problem := dw.Problem(jobs, costs, dw.CommonWindow()))
    assert (result.status, result.objective) == ("optimal", jobs.resource_cost[0])
    assert dw.verify(problem, result).optimal


@pytest.mark.parametrize("lowest", [0, -15, -30])
def test_linear_jobs_take_weights_of_any_sign_in_any_order(lowest):
    for seed in range(40):
        rng, n = np.random.default_rng(seed), 1 + seed % 5
        jobs, weights = linear_jobs(rng, n), lowest + rng.uniform(0, 30, n)
        weights = weights if seed % 2 else np.round(weights / 10) * 10
        found, best = dw.assign(jobs, weights), float(optimum(jobs, weights))
        assert found.time == pytest.approx(jobs.time - jobs.rate * found.resource)
        assert found.lower_bound <= found.objective
        for value in (found.objective, found.lower_bound, float(cost_of(jobs, weights, found))):
            assert value == pytest.approx(best, abs=1e-9)
        assert not found.resource[found.sequence[weights < 0]].any()


@pytest.mark.parametrize("giants", [[-1e20], [-1e40, -1e20]])
def test_a_huge_negative_weight_blurs_no_other(giants):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        jobs = linear_jobs(rng, 5)
        jobs = jobs.replace(time=jobs.time + rng.random(5))  # No two tie for a giant's place.
        weights = rng.permutation([*giants, *rng.uniform(-10, 30, 5 - len(giants))])
        found, best = dw.assign(jobs, weights), optimum(jobs, weights)
        assert float(cost_of(jobs, weights, found) - best) == pytest.approx(0, abs=1e-9)
        assert found.lower_bound <= best
        assert found.lower_bound == pytest.approx(found.objective, rel=1e-12)


@pytest.mark.parametrize("lowest", [0, -200])
def test_many_jobs_take_one_call_of_the_engine(lowest, monkeypatch):
    calls, real = [], own_weights.choose_engine
    monkeypatch.setattr(own_weights, "choose_engine", lambda *a: calls.append(1) or real(*a))
    rng = np.random.default_rng(1)
    jobs, weights = linear_jobs(rng, 300), lowest + rng.uniform(0, 1000, 300)
    ends = [
        np.outer(weights, jobs.time - jobs.rate * u) + jobs.resource_cost * u
        for u in (0, jobs.max_resource)
    ]
    matrix, found = np.minimum(*ends), dw.assign(jobs, weights)
    best = matrix[linear_sum_assignment(matrix)].sum()
    assert (found.objective, found.lower_bound) == pytest.approx((best, best), rel=1e-11)
    assert len(calls) == 1


@pytest.mark.parametrize("bounded", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_convex_jobs(seed, bounded):
    rng = np.random.default_rng(seed)
    jobs, weights = convex_jobs(rng, 4, bounded), rng.uniform(0.5, 20, 4)

    def cost(u, weight, j):
        return weight * (jobs.workload[j] / u) ** jobs.exponent[j] + jobs.resource_cost[j] * u

    def least(weight, j):
        limits = max(jobs.min_resource[j], 1e-3), min(jobs.max_resource[j], 1e3)
        return minimize_scalar(cost, bounds=limits, args=(weight, j), options={"xatol": 1e-9}).fun

    table = np.array([[least(weight, j) for j in range(4)] for weight in weights])
    best = min(table[range(4), order].sum() for order in itertools.permutations(range(4)))
    found = dw.assign(jobs, weights)
    paid = cost(found.resource[found.sequence], weights, found.sequence).sum()
    assert (found.objective, found.lower_bound, paid) == pytest.approx([best] * 3, rel=1e-6)


RIGID, CONVEX = dw.Jobs([3, 1]), dw.ConvexJobs([3, 1], 1, 1)


@pytest.mark.parametrize(
    ("jobs", "weights", "message"),
    [
        ([3, 1], [1, 2], "jobs must be Jobs"),
        (RIGID, [1, 2, 3], "has 3 entries, but 2 positions"),
        (RIGID, 1, "is no list"),
        (RIGID, [[1, 2]], "one-dimensional"),
        (RIGID, [1, "2"], r"weights\[1\] is not a number"),
        (RIGID, [None, 2], r"weights\[0\] is missing"),
        (RIGID, [1, np.nan], r"weights\[1\] is nan, which is not a finite"),
        (RIGID, [1, -np.inf], r"weights\[1\] is -inf, which is not a finite"),
        (RIGID, [1, -1e200], r"weights\[1\] .* too large"),
        (dw.Jobs([1, 1e250]), [1, -1e100], r"time\[1\] is too large"),
        (CONVEX, [1, -2], r"weights\[1\] is negative"),
        (CONVEX, [1, 0], "add a min_resource"),
    ],
)
def test_bad_input_is_refused(jobs, weights, message):
    with pytest.raises(dw.InputError, match=message):
        dw.assign(jobs, weights)
