"""Times and window starts that lie many orders of magnitude apart."""

import math
from fractions import Fraction

import numpy as np
import pytest

import duewindow as dw
from duewindow._report.summary import compare
from tests import exact

UNIT = dw.Costs(earliness=1, tardiness=1)


@pytest.mark.parametrize(
    ("jobs", "costs", "window", "optimum"),
    [
        (
            dw.Jobs([210_000_000, 29, 12, 56, 1]),
            dw.Costs(earliness=2, tardiness=9),
            dw.CommonWindow(210_000_028, 0),
            839,
        ),
        (
            dw.Jobs([280_000_000, 28, 49, 41, 18, 45]),
            dw.Costs(earliness=1, tardiness=6),
            dw.CommonWindow(280_000_088, 12),
            824,
        ),
        (dw.Jobs([0.1, 1e7]), UNIT, dw.CommonWindow(size=0), 0.1),
        (dw.Jobs([0.1, 1e15]), UNIT, dw.SlackWindow(0), 0.1),
        (dw.ConvexJobs([9, 8], 1, 1), UNIT, dw.CommonWindow(1.7e9, 0), 2 * math.sqrt(8)),
    ],
)
def test_one_huge_time(jobs, costs, window, optimum):
    problem = dw.Problem(jobs, costs, window)
    result = dw.solve(problem)
    assert result.objective == pytest.approx(optimum, rel=1e-8)
    assert result.status == "optimal"
    assert dw.verify(problem, result).optimal


@pytest.mark.parametrize("n", [5, 32, 54])
@pytest.mark.parametrize("tiny", [1e-6, 1e-9])
def test_a_tiny_makespan_price_beside_equal_completion_and_earliness_prices(n, tiny):
    costs = dw.Costs(completion=1, earliness=1, makespan=tiny)
    problem = dw.Problem(dw.Jobs([1e9] + [1] * (n - 1)), costs, dw.CommonWindow(1.8e12))
    result = dw.solve(problem)
    assert result.status == "optimal"
    assert dw.verify(problem, result).optimal


@pytest.mark.parametrize("seed", range(30))
def test_convex_jobs_before_a_timestamp(seed):
    rng = np.random.default_rng(seed)
    jobs = dw.ConvexJobs(rng.integers(1, 20, 2 + seed % 3), rng.choice([0.5, 1, 2]), 1)
    problem = dw.Problem(jobs, UNIT, dw.CommonWindow(rng.choice([1.7e9, 1.7e12]), 0))
    result = dw.solve(problem)
    # The first job has all the time it wants, so a tiny least resource changes next to nothing.
    nearby = dw.Problem(jobs.replace(min_resource=1e-7), UNIT, dw.CommonWindow(size=0))
    assert result.objective == pytest.approx(dw.solve(nearby).objective, rel=1e-3)
    assert dw.verify(problem, result).lower_bound == pytest.approx(result.objective, rel=1e-6)


def at_start(start):
    jobs = dw.Jobs.from_times([3, 8, 29], [2, 4, 2], [1, 3, 7])
    costs = dw.Costs(earliness=4, tardiness=6, window_end=1)
    return dw.Problem(jobs, costs, dw.CommonWindow(start, 16))


def test_a_timestamp_hides_no_saving():
    problem = at_start(1.7e12)
    best, own = dw.solve(problem), dw.evaluate(problem, range(3))
    assert (best.status, best.objective - best.unavoidable) == ("optimal", 0)
    assert best.unavoidable == 3 * (1.7e12 + 16)
    assert (own.status, own.gap < 1e-9) == ("feasible", True)
    assert not dw.verify(problem, own).optimal
    saving = dw.evaluate(at_start(100), range(3)).objective - dw.solve(at_start(100)).objective
    assert f"saves {saving:g} " in compare(own, best)
    with pytest.raises(dw.VerificationError, match="status is"):
        dw.verify(problem, own.replace(status="optimal"))


def test_a_gap_below_the_last_digit_still_shows():
    own = dw.evaluate(at_start(1e20), range(3))
    assert (own.status, own.gap > 0) == ("feasible", True)


def spread_out(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 6)
    times = rng.uniform(1, 60, n) * 10.0 ** (rng.integers(0, 12, n) * (rng.random(n) < 0.4))
    times = times.round() if seed % 2 else times
    some = times[rng.random(n) < 0.6].sum()
    start = [some + rng.integers(0, 40), 1.7e12, 10.0 ** rng.integers(0, 13)][seed % 3]
    size = [0, None, rng.integers(1, 60), times.max() + rng.integers(0, 40)][rng.integers(4)]
    names = ("completion", "earliness", "tardiness", "window_end", "makespan")
    prices = rng.integers(1, 10, 5) * (rng.random(5) < [0.3, 0.9, 0.9, 0.5, 0.3])
    costs = dw.Costs(**dict(zip(names, prices, strict=True)))
    return dw.Problem(dw.Jobs(times), costs, dw.CommonWindow(start, size))


@pytest.mark.parametrize("seed", range(150))
def test_every_claim_holds_in_exact_arithmetic(seed):
    problem = spread_out(seed)
    result, optimum = dw.solve(problem), exact.optimum(problem)
    dw.verify(problem, result)
    net = float(optimum - Fraction(result.unavoidable))
    allowed = 1e-9 * abs(net) + 4 * math.ulp(result.objective)
    assert abs(Fraction(result.objective) - optimum) <= allowed
    assert Fraction(result.lower_bound) <= optimum + Fraction(allowed)
