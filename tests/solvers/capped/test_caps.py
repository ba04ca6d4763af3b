"""Budgets and cost limits, against a MILP or an optimiser of their definition."""

import itertools
import math
import re

import numpy as np
import pytest
from scipy.optimize import minimize

import duewindow as dw
from tests import instances, pairs
from tests.instances import RULES


def parts(result):
    spend = result.breakdown["resource"]
    return sum(result.breakdown.values()) - spend, spend


def caps(problem, share):
    """Return a budget and a limit, each a share of the way from no resource to all that helps."""
    jobs = problem.jobs
    slowest = dw.solve(problem.replace(jobs=dw.Jobs(jobs.time))).objective
    fastest = dw.solve(problem.replace(jobs=jobs.replace(resource_cost=0)))
    most = float(jobs.resource_cost @ fastest.resource)
    return dw.Budget(share * most), dw.CostLimit(slowest + share * (fastest.objective - slowest))


def reference(problem, **fixed):
    cap = "budget" if isinstance(problem.goal, dw.Budget) else "limit"
    return pairs.optimum(problem, **fixed, **{cap: problem.goal.amount * (1 + 1e-13)})


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("make", [instances.problem_for, pairs.problem_for], ids=["equal", "own"])
def test_linear_jobs_match_a_milp(rule, make):
    seed = list(RULES).index(rule)
    plain = make(rule, seed, 3 + seed % 2)
    for goal in caps(plain, (0.2, 0.5, 0.8)[seed % 3]):
        problem = plain.replace(goal=goal)
        result = dw.solve(problem)
        assert result.objective == pytest.approx(reference(problem), rel=1e-7, abs=1e-6)
        assert dw.verify(problem, result).optimal


@pytest.mark.parametrize("rule", list(RULES)[::3])
def test_evaluate_keeps_the_order_and_the_budget(rule):
    plain = pairs.problem_for(rule, 2, 4)
    problem = plain.replace(goal=caps(plain, 0.4)[0])
    result = dw.evaluate(problem, [2, 0, 3, 1])
    assert result.objective == pytest.approx(reference(problem, order=[2, 0, 3, 1]), rel=1e-7)
    assert dw.verify(problem, result).lower_bound <= reference(problem) * (1 + 1e-7)


@pytest.mark.parametrize("family", ["uniform", "integer"])
def test_twelve_jobs_are_proven(family):
    plain = dw.generate(12, family)
    for window in (plain.window, dw.CommonWindow(0.2 * plain.jobs.time.sum(), 9)):
        for goal in caps(plain.replace(window=window), 0.3):
            problem = plain.replace(window=window, goal=goal)
            assert dw.verify(problem, dw.solve(problem)).optimal


@pytest.mark.parametrize("family", ["uniform", "integer", "one-price", "identical", "break-even"])
def test_the_gap_at_a_thousand_jobs(family):
    plain = dw.generate(1000, family)
    for goal in caps(plain, 0.4):
        problem = plain.replace(goal=goal)
        check = dw.verify(problem, dw.solve(problem))
        assert check.objective - check.lower_bound <= 1e-5 * check.objective


def convex_optimum(problem, budget):
    """Flow time and makespan of each order, by a general optimiser."""
    jobs, costs, best = problem.jobs, problem.costs, math.inf
    for order in map(list, itertools.permutations(range(len(jobs)))):

        def cost(resource, order=order):
            ends = ((jobs.workload / resource) ** jobs.exponent)[order].cumsum()
            return costs.completion * ends.sum() + costs.makespan * ends[-1]

        outcome = minimize(
            cost,
            np.maximum(jobs.min_resource, 0.5),
            bounds=list(zip(np.maximum(jobs.min_resource, 1e-3), jobs.max_resource, strict=True)),
            constraints={"type": "ineq", "fun": lambda u: budget - jobs.resource_cost @ u},
            options={"ftol": 1e-12, "maxiter": 500},
        )
        best = min(best, outcome.fun)
    return best


@pytest.mark.parametrize("bounded", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_convex_jobs_match_an_optimiser(bounded, seed):
    jobs = instances.convex_jobs(np.random.default_rng(seed), 3, bounded)
    budget = 20 + float(jobs.resource_cost @ jobs.min_resource)
    problem = dw.Problem(jobs, dw.Costs(completion=1, makespan=2), None, dw.Budget(budget))
    result = dw.solve(problem)
    assert result.objective == pytest.approx(convex_optimum(problem, budget), rel=1e-6)
    dw.verify(problem, result)
    mirrored = problem.replace(goal=dw.CostLimit(result.objective))
    check = dw.verify(mirrored, dw.solve(mirrored))
    assert check.objective == pytest.approx(result.breakdown["resource"], rel=1e-6)


@pytest.mark.parametrize("rule", RULES)
def test_convex_jobs_under_every_window(rule):
    plain = instances.problem_for(rule, 1, 4, "unbounded")
    other, spend = parts(dw.solve(plain))
    for goal, known in ((dw.Budget(spend), other), (dw.CostLimit(other), spend)):
        result = dw.solve(problem := plain.replace(goal=goal))
        assert dw.verify(problem, result).lower_bound <= known * (1 + 1e-9)
        assert result.objective == pytest.approx(known, rel=1e-5)


@pytest.mark.parametrize("window", [dw.CommonWindow(), dw.SlackWindow(0), dw.IndividualWindows()])
def test_unbounded_convex_jobs_follow_the_power_law(window):
    jobs = dw.ConvexJobs(np.random.default_rng(0).uniform(1, 9, 300), 0.7, 2)
    costs = dw.Costs(completion=1, earliness=2, tardiness=3, window_end=1)
    one, ten = (dw.solve(dw.Problem(jobs, costs, window, dw.Budget(sum))) for sum in (50, 500))
    assert (one.status, ten.status) == ("optimal", "optimal")
    assert ten.resource == pytest.approx(10 * one.resource, rel=1e-10)
    assert ten.objective == pytest.approx(one.objective / 10**0.7, rel=1e-10)


JOBS = dw.Jobs.from_times([12, 7, 20], [8, 5, 15], [4, 2, 3])
FLOW = dw.Problem(JOBS, dw.Costs(completion=1))


@pytest.mark.parametrize(
    ("goal", "objective"),
    [(dw.Budget(0), 65), (dw.Budget(1e9), 46), (dw.CostLimit(65), 0), (dw.CostLimit(46), 35)],
)
def test_caps_at_their_ends(goal, objective):
    result = dw.solve(problem := FLOW.replace(goal=goal))
    assert result.objective == pytest.approx(objective)
    assert dw.verify(problem, result).optimal


def test_a_limit_out_of_reach_names_a_cost_that_is_within_it():
    problem = dw.generate(50).replace(goal=dw.CostLimit(1))
    with pytest.raises(dw.InputError, match="out of reach") as caught:
        dw.solve(problem)
    least = float(re.findall(r"is ([\d.]+)$", str(caught.value))[0])
    assert parts(dw.solve(problem.replace(goal=dw.CostLimit(least))))[0] == pytest.approx(least)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dw.solve(FLOW.replace(goal=dw.CostLimit(45))), "least cost found.* 46$"),
        (lambda: dw.evaluate(FLOW.replace(goal=dw.CostLimit(47)), [2, 0, 1]), "with this order"),
        (lambda: dw.evaluate(FLOW.replace(goal=dw.Budget(1)), [2, 0, 1], 1), "resources cost 9"),
        (lambda: FLOW.replace(jobs=dw.ConvexJobs(1, 1, 3, 2), goal=dw.Budget(5)), "already cost 6"),
        (lambda: FLOW.replace(jobs=dw.ConvexJobs(1, 1, 3), goal=dw.Budget(0)), "last forever"),
        (lambda: dw.Budget(-1), "the budget is negative"),
        (lambda: dw.trade_off(FLOW.replace(goal=dw.Budget(1))), "goal=None"),
        (lambda: dw.trade_off(FLOW, 1), "steps must be"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(dw.InputError, match=message):
        call()


@pytest.mark.parametrize("n", [8, 60])
def test_verify_holds_a_result_to_its_cap_and_its_scale(n):
    plain = dw.generate(n)
    for goal in caps(plain, 0.4):
        result = dw.solve(problem := plain.replace(goal=goal))
        with pytest.raises(dw.VerificationError, match="is over the"):
            dw.verify(problem.replace(goal=goal.replace(amount=goal.amount * 0.99)), result)
        with pytest.raises(dw.VerificationError, match="proves only"):
            dw.verify(problem.replace(goal=goal.replace(amount=goal.amount * 1.01)), result)
        modest = result.replace(lower_bound=0.0, gap=1.0, status="feasible")
        scales = len(result.certificate.data.get("scale", []))  # Listed orders have none.
        for scale in (1e-30, 1e-16, 0.5, 3, 1e16) if scales else ():
            data = result.certificate.data | {"scale": np.full(scales, scale)}
            forged = modest.replace(certificate=result.certificate.replace(data=data))
            assert dw.verify(problem, forged).lower_bound <= result.objective * (1 + 1e-12)


def test_a_result_shows_its_cap_and_is_saved_whole(tmp_path):
    result = dw.solve(FLOW.replace(goal=dw.Budget(10)))
    assert re.search(r"Resource cost \(at most 10\) +10\n", str(result))
    dw.save(result, tmp_path / "plan.json")
    assert dw.load(tmp_path / "plan.json") == result


@pytest.mark.parametrize(
    "problem",
    [
        dw.generate(30),
        pairs.problem_for("both ends", 2, 5),
        instances.problem_for("chosen", 0, 5, "unbounded"),
        instances.problem_for("paper", 0, 5, "bounded"),
    ],
)
def test_the_curve_falls_and_passes_through_the_cheapest_total(problem):
    results = dw.trade_off(problem, 5)
    other, spend = np.array([parts(result) for result in results]).T
    assert (np.diff(other) <= 1e-9 * other[0]).all()
    assert (spend <= [result.problem.goal.amount * (1 + 1e-11) for result in results]).all()
    assert (other + spend).min() == pytest.approx(dw.solve(problem).objective, rel=1e-8)
    assert all(dw.verify(result.problem, result) for result in results)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("timing", "spend"), [(1e6, 1e-6), (1e-9, 1e9), (1, 1e-12)])
def test_the_units_of_the_two_costs_do_not_matter(rule, timing, spend):
    plain = pairs.problem_for(rule, 2, 3)
    scaled = plain.replace(
        jobs=plain.jobs.replace(resource_cost=plain.jobs.resource_cost * spend),
        costs=dw.Costs(**{name: price * timing for name, price in vars(plain.costs).items()}),
    )
    for goal, own, other in zip(caps(plain, 0.4), (spend, timing), (timing, spend), strict=True):
        problem = scaled.replace(goal=type(goal)(goal.amount * own))
        check = dw.verify(problem, dw.solve(problem))
        expected = dw.solve(plain.replace(goal=goal)).objective
        assert (check.objective / other, check.optimal) == (pytest.approx(expected), True)


def test_a_long_job_shrinks_almost_to_nothing_to_meet_the_limit():
    jobs = dw.Jobs([2e5, 2e5, 7.3], [0.5, 1, 0.5], [4e5, 2e5, 7.3], [3.7, 3.7e6, 1])
    limit = 2.8047297297297296
    result = dw.solve(dw.Problem(jobs, dw.Costs(makespan=0.5), None, dw.CostLimit(limit)))
    spared = 3.7e6 * (2 * limit - 3.65)
    assert result.objective == pytest.approx(4e5 * 3.7 + 2e5 * 3.7e6 + 7.3 - spared, rel=1e-12)


def test_a_timestamp_or_a_huge_budget_keeps_the_proof():
    jobs = dw.Jobs([4, 4, 2], [0.5, 1, 2], [8, 1, 1], [3.7, 1, 2])
    costs = dw.Costs(
        tardiness=[1, 9, 9], earliness=[5, 9, 0], early_job=[1, 9, 5], late_job=[0, 5, 2]
    )
    for goal, optimum in ((dw.CostLimit(1.5), 5.7), (dw.Budget(1e308), 0)):
        problem = dw.Problem(jobs, costs, dw.CommonWindow(1.7e12, 2), goal)
        check = dw.verify(problem, dw.solve(problem))
        assert (check.objective, check.optimal) == (pytest.approx(optimum), True)


@pytest.mark.parametrize("machines", [1, 2, [0, 1] * 4])
def test_a_limit_verifies_where_the_horizon_lies_far_beyond_the_plan(machines):
    """The verifier's rounding charge grows with the longest times, which no good plan has."""
    time = np.arange(1.0, 9.0)
    jobs = dw.Jobs.from_times(1000 * time, time, 0.001)
    costs = dw.Costs(tardiness=time[::-1])
    plain = dw.Problem(jobs, costs, dw.DueDates(time), machines=machines)
    problem = plain.replace(goal=dw.CostLimit(2 * dw.solve(plain).breakdown["tardiness"]))
    result = dw.solve(problem)
    assert 0 < result.lower_bound <= dw.verify(problem, result).lower_bound
    # A tiny scale magnifies rounding. It must not turn into a bound.
    tight = plain.replace(goal=dw.CostLimit(dw.solve(plain).breakdown["tardiness"]))
    best = dw.solve(tight)
    for scale in (1e-30, 1e-16, 1e-12):
        data = best.certificate.data | {"scale": np.array([scale])}
        forged = best.replace(
            lower_bound=0.0,
            gap=1.0,
            status="feasible",
            certificate=best.certificate.replace(data=data),
        )
        assert dw.verify(tight, forged).lower_bound <= best.objective * (1 + 1e-12)
