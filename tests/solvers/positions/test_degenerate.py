"""Degenerate cores at break-even, and the limits that stop the line flow short."""

import os
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import duewindow as dw
from duewindow._solvers.positions.assignment import flow, repair
from duewindow._solvers.positions.assignment.degenerate import levels, newton
from duewindow._solvers.positions.assignment.degenerate.cells import gather
from duewindow._solvers.positions.assignment.degenerate.rounding import round_fractions
from duewindow._solvers.positions.assignment.degenerate.steps import _Dual
from duewindow._solvers.positions.assignment.line import build_line
from duewindow._solvers.positions.assignment.unfixed import Unfixed, contract
from duewindow._solvers.positions.engines.linear import Flow
from duewindow._solvers.shared.limits import Limits
from tests.solvers.positions.test_engines import RULE_BASED, awkward, plain_matrix

N = 80_000


@pytest.fixture
def work(monkeypatch):
    """Count the arcs that the repair step scans, and the calls of other costly steps."""
    counts, remove_regrets = Counter(), repair.remove_regrets

    def counted_repair(*arguments):
        turn, arcs = remove_regrets(*arguments)
        counts["arcs"] += arcs
        return turn, arcs

    def count_calls(module, name, label):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: counts.update([label]) or real(*given))

    monkeypatch.setattr(repair, "remove_regrets", counted_repair)
    count_calls(newton, "_respond", "passes")
    count_calls(_Dual, "evaluate", "evaluations at steps")
    count_calls(levels, "maximise_dual", "levels")
    count_calls(flow, "find_unfixed", "searches for unfixed")
    return counts


@pytest.fixture
def always_a_core(monkeypatch):
    for name in ("MOST_UNFIXED", "FEW_NODES", "ROUNDING_LOSS", "SMALL_JOBS"):
        monkeypatch.setattr(flow, name, 0)


def proven_gap(problem, result):
    check = dw.verify(problem, result)
    return 1 - check.lower_bound / check.objective


def flat_fee(time, level):
    """Make any job 40% faster for a fee that puts much of a long tail at break-even."""
    price = level * time.size * np.median(time) / time
    return dw.Problem(dw.Jobs.from_times(time, 0.6 * time, price), dw.Costs(completion=1))


def degenerate(name):
    rng = np.random.default_rng(0)
    spread, alike = rng.uniform(1, 100, N), 1 + 1e-9 * rng.random(N)
    own = 1.0 + np.argsort(np.argsort(-spread))
    columns = {
        "all shrink to 0": (spread, 0, N / 2),
        "equal to 9 digits": (alike, alike / 2, N / 2),
        "priced at own rank": (spread, spread - 1, own),
    }
    if name in columns:
        return dw.Problem(dw.Jobs.from_times(*columns[name]), dw.Costs(completion=1))
    if name == "equal weights":
        costs = dw.Costs(earliness=4, tardiness=6, window_size=1)
        return dw.Problem(dw.generate(N, "flat-fee").jobs, costs, dw.CommonWindow())
    if name == "whole numbers with a long tail":
        return flat_fee(np.ceil(10 * (1 - rng.random(N)) ** (-1 / 1.5)), 0.35)
    return dw.generate(N, name)


@pytest.mark.parametrize(
    "name",
    [
        *RULE_BASED,
        "all shrink to 0",
        "equal to 9 digits",
        "priced at own rank",
        "equal weights",
        "whole numbers with a long tail",
    ],
)
def test_a_core_is_proven_optimal_with_little_work(name, work):
    problem = degenerate(name)
    result = dw.solve(problem)
    assert result.status == "optimal"
    assert proven_gap(problem, result) <= 5e-10
    assert work["passes"] < 200
    assert work["arcs"] < 2 * repair.WORK_PER_CALL


@pytest.mark.parametrize("seed", range(3))
def test_a_heavy_tail_is_settled_apart_from_its_core(seed, work):
    problem = flat_fee(1 / (1 - np.random.default_rng(seed).random(250_000)), 0.5)
    assert proven_gap(problem, dw.solve(problem)) <= 5e-10
    assert work["arcs"] < 3 * repair.WORK_PER_CALL


@pytest.mark.parametrize("family", ["flat-fee", "skewed-fee", "rounded-fee"])
@pytest.mark.parametrize("steps", [4, 100])
def test_weights_in_wide_steps_are_proven_with_little_work(family, steps, work):
    n = 200_000
    check_steps(dw.generate(n, family).jobs, (np.arange(steps) + 0.5) * 1.5 * n / steps, work)


@pytest.mark.parametrize(("steps", "span"), [(4, 1e6), (100, 1e6), (4, 1e10), (20, 1e10)])
def test_steep_steps_for_jobs_that_shrink_to_nothing(steps, span, work):
    time = np.random.default_rng(1).uniform(1, 10, 100_000)
    jobs = dw.Jobs(time, 1, time, 5.5 * span**0.5 / time)
    check_steps(jobs, np.geomspace(1, span, steps), work)
    assert work["evaluations at steps"] < 200


def check_steps(jobs, levels, work):
    n, steps = len(jobs), levels.size
    weights = levels.repeat(n // steps)
    found = Flow(jobs).assign(weights, Limits())
    assert work["arcs"] < 3 * repair.WORK_PER_CALL

    time = jobs.time - jobs.rate * found.resource
    cost = weights @ time[found.order] + jobs.resource_cost @ found.resource
    assert np.array_equal(np.sort(found.order), np.arange(n))
    # Any price for each level proves a bound on this transportation problem.
    prices = np.append(0.0, np.cumsum(np.diff(weights) * found.thresholds))[:: n // steps]
    least = np.full(n, np.inf)
    for level, price in zip(levels, prices, strict=True):
        gain = np.maximum(level * jobs.rate - jobs.resource_cost, 0) * jobs.max_resource
        least = np.minimum(least, level * jobs.time - gain - price)
    assert least.sum() + prices.sum() * (n // steps) == pytest.approx(cost, rel=6e-10)


@pytest.mark.parametrize("seed", range(4))
def test_steps_drop_most_jobs_and_need_one_round_however_rounding_falls(seed, work, monkeypatch):
    sizes, real = [], _Dual.maximise
    monkeypatch.setattr(
        _Dual, "maximise", lambda d, *a: sizes.append(d.jobs.fee.size) or real(d, *a)
    )
    n = 120_000
    weights = (np.arange(n) * 30 // n + 0.5) * n / 20
    found = dw.assign(dw.generate(n, "flat-fee", seed).jobs, weights)
    assert found.lower_bound == pytest.approx(found.objective, rel=5e-10)
    assert sizes == sorted(sizes, reverse=True)
    assert sizes[-1] < sizes[0] / 4


def test_a_core_too_small_to_round_still_starts_the_repair_step(work):
    problem = dw.generate(30_000, "skewed-fee")
    assert proven_gap(problem, dw.solve(problem)) <= 5e-10
    assert 0 < work["arcs"] < 2 * repair.WORK_PER_CALL


def test_steps_that_leave_no_job_near_break_even(monkeypatch):
    monkeypatch.setattr(f"{_Dual.__module__}.FIXING_PENALTIES", -1.0)
    weights = (np.arange(N) * 4 // N + 0.5) * 1.5 * N / 4
    found = dw.assign(dw.generate(N, "flat-fee").jobs, weights)
    assert found.lower_bound == pytest.approx(found.objective, rel=5e-10)


def test_a_small_line_that_is_left_with_regret_gets_more_rounds(monkeypatch):
    monkeypatch.setattr(flow, "solve_small", lambda *_: (0.0, 1))
    ends, cost, weights = awkward(0, 20)
    found = flow.solve_line(build_line(ends, cost), weights, np.zeros(20, np.uint8))
    matrix = plain_matrix(ends, cost, weights)
    assert found.bound == pytest.approx(matrix[linear_sum_assignment(matrix)].sum(), rel=1e-11)


def test_a_core_that_rounding_cannot_settle_is_handed_to_the_repair_step(work, monkeypatch):
    monkeypatch.setattr(flow._Solver, "settle_tail", lambda _, thresholds: thresholds)
    problem = flat_fee(1 / (1 - np.random.default_rng(0).random(46_000)), 0.5)
    assert proven_gap(problem, dw.solve(problem)) <= 5e-10
    assert work["levels"] < 42
    assert work["arcs"] > 0


def test_the_penalty_grows_when_a_level_does_not_settle(work, monkeypatch):
    monkeypatch.setattr(levels, "PER_CURVATURE", 0)
    problem = degenerate("whole numbers with a long tail")
    assert proven_gap(problem, dw.solve(problem)) <= 5e-10
    assert work["arcs"] == 0
    assert work["passes"] < 200


def test_a_level_that_does_harm_is_taken_again_from_the_same_start(monkeypatch):
    starts, real = [], levels.maximise_dual

    def fail_once(core, cells, rise, fractions, *rest):
        starts.append((rise.tolist(), fractions.tolist()))
        found = real(core, cells, rise, fractions, *rest)
        return found._replace(line_gap=np.inf) if len(starts) == 3 else found

    monkeypatch.setattr(levels, "maximise_dual", fail_once)
    assert dw.solve(dw.generate(N, "flat-fee")).status == "optimal"
    assert [starts[2] == start for start in starts[1:5]] == [False, True, True, False]


def test_many_unfixed_with_few_times_stay_exact(work):
    problem = dw.generate(N, "identical")
    assert proven_gap(problem, dw.solve(problem)) < 1e-13
    assert work["passes"] == 0
    assert work["searches for unfixed"] == 1  # The descent alone has settled the ties.


def test_no_tolerance_asks_for_the_last_digit(work):
    problem = dw.generate(N, "falling-price")
    exact = dw.solve(problem, gap_tolerance=0)
    assert work["levels"] < 9
    near = dw.solve(problem)
    assert proven_gap(problem, exact) < 1e-13 < proven_gap(problem, near)
    assert near.lower_bound < exact.objective <= near.objective
    assert near == dw.solve(problem)


def test_a_wider_tolerance_takes_less_work(work):
    problem = dw.generate(N, "skewed-fee")
    assert proven_gap(problem, dw.solve(problem, gap_tolerance=1e-6)) <= 5e-7
    loose = work.pop("passes")
    dw.solve(problem)
    assert loose < work["passes"] / 2


@pytest.mark.parametrize("family", ["uniform", "identical", "flat-fee"])
def test_what_is_quick_to_repair_stays_exact_whatever_the_limits(family):
    problem = dw.generate(5000, family)
    assert proven_gap(problem, dw.solve(problem, gap_tolerance=0.01, time_limit=0)) < 1e-13


@pytest.mark.parametrize("seed", range(5))
def test_a_quick_repair_that_needs_more_rounds_stays_exact_too(seed, monkeypatch):
    monkeypatch.setattr(flow, "descend", lambda *_: None)
    monkeypatch.setattr(flow, "MAX_REFINEMENTS", 0)
    ends, cost, weights = awkward(seed, 300)
    short = np.ones(300, np.uint8)
    short[np.argsort(-ends[1::2])[: 60 * seed]] = 0
    assert flow.solve_line(build_line(ends, cost), weights, short, Limits(0, 0.5)).excess == 0


def test_a_core_with_no_unfixed_left(always_a_core, monkeypatch):
    monkeypatch.setattr(flow._Solver, "is_core", lambda *_: True)
    assert dw.solve(dw.Problem(dw.Jobs([3, 1, 2]), dw.Costs(completion=1))).objective == 10


@pytest.mark.parametrize(
    "n", [40_000, N]
)  # Too few jobs to round as a degenerate core, and enough.
def test_the_time_limit_holds_inside_the_engine(n, work):
    problem = dw.generate(n, "skewed-fee")
    result = dw.solve(problem, time_limit=0)
    assert result.status == "feasible"
    assert 1e-9 < proven_gap(problem, result) < 1e-3
    assert work["levels"] == 1
    assert work["searches for unfixed"] <= 2
    assert work["arcs"] < 2 * repair.WORK_PER_CALL


def test_the_repair_step_stops_at_the_gap_too(work, monkeypatch):
    problem = dw.generate(N, "skewed-fee")
    monkeypatch.setattr(flow, "CORE_AIM", 1000)
    monkeypatch.setattr(flow, "CORE_ROUNDS", 1)
    monkeypatch.setattr(flow._Solver, "settle_tail", lambda _, thresholds: thresholds)
    assert 1e-13 < proven_gap(problem, dw.solve(problem, gap_tolerance=1e-7)) <= 5e-8
    assert work["arcs"] > 0


def test_each_of_several_nearby_weights_gets_its_own_bound_and_excess():
    jobs = dw.generate(N, "flat-fee").jobs
    engine = Flow(jobs)
    for scale in (1.5, 1.51, 1.4):
        weights = scale * np.arange(N)
        found = engine.assign(weights, Limits())
        time = jobs.time - jobs.rate * found.resource
        cost = weights @ time[found.order] + jobs.resource_cost @ found.resource
        assert 0 < found.excess <= 5e-10 * cost
        assert found.bound + found.excess == pytest.approx(cost, rel=1e-13)


def test_a_restrictive_window():
    problem = dw.generate(N, "flat-fee")
    problem = problem.replace(window=dw.CommonWindow(0.2 * problem.jobs.time.sum()))
    assert proven_gap(problem, dw.solve(problem)) <= 1e-9


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("limits", [Limits(gap=1e-3), Limits(deadline=0), Limits(gap=1e-7)])
@pytest.mark.parametrize("width", [1, 41])
def test_the_optimum_lies_between_bound_and_cost(seed, limits, width, always_a_core, monkeypatch):
    monkeypatch.setattr(flow, "TAIL_ENDS", 1 + 7 * seed)
    ends, cost, weights = awkward(seed, 150)
    weights = weights[np.arange(150) // width * width]
    short = np.random.default_rng(seed).integers(0, 2, 150).astype(np.uint8)
    found = flow.solve_line(build_line(ends, cost), weights, short, limits)
    total = weights @ np.where(short, ends[::2], ends[1::2])[found.order] + cost @ short
    assert found.bound + found.excess == pytest.approx(total, rel=1e-12)
    assert limits.out_of_time() or found.excess <= limits.gap * total / 2

    matrix = plain_matrix(ends, cost, weights)
    assert found.bound <= matrix[linear_sum_assignment(matrix)].sum() * (1 + 1e-12)
    duals = np.append(0.0, np.cumsum(np.diff(weights) * found.thresholds))
    assert (np.diff(found.thresholds) <= 0).all()
    assert duals.sum() + (matrix - duals).min(axis=1).sum() >= found.bound * (1 - 1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_rounding_moves_no_count_by_much_more_than_one(seed):
    rng = np.random.default_rng(seed)
    ends, cost, _ = awkward(seed, 2000)
    graph = contract(build_line(ends, cost), Unfixed(np.arange(2000, dtype=np.uint32), cost))
    short = np.zeros(2000, np.uint8)
    core, fractions = gather(graph, short), np.clip(rng.uniform(-0.2, 1.2, 2000), 0, 1)
    round_fractions(graph, core, fractions[core.member], short)
    spans = (ends[::2] <= ends[:, None]) & (ends[:, None] < ends[1::2])
    assert np.abs(spans @ (short - fractions)).max() < 1.1
    assert (short == fractions)[fractions % 1 == 0].all()


def test_kernels_stay_inside_their_arrays():
    # Without the JIT, Python checks every index.
    script = """
import duewindow as dw
from duewindow._solvers.positions.assignment import flow
flow.MOST_UNFIXED = flow.FEW_NODES = flow.ROUNDING_LOSS = 0
for family in ("flat-fee", "identical", "heavy-tailed", "integer", "skewed-fee"):
    problem = dw.generate(130, family)
    print(dw.verify(problem, dw.solve(problem, gap_tolerance=1e-4)).objective)
    for method in ("auto", "hungarian"):
        print(dw.split_costs(dw.generate(7, family), method)[2, 3])
"""

    def run(disable_jit):
        environment = os.environ | {"NUMBA_DISABLE_JIT": disable_jit}
        printed = subprocess.check_output([sys.executable, "-c", script], env=environment)
        return list(map(float, printed.split()))

    assert run("1") == pytest.approx(run("0"), rel=1e-4)
