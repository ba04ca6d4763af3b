"""A cost limit is out of reach only where a bound proves it."""

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.capped.search import CapSearch
from tests import pairs
from tests.instances import RULES
from tests.solvers.zones.test_lump_sums import ROOTS


def with_late_fees(seed, n=14):
    rng = np.random.default_rng(seed)
    time = rng.uniform(1, 20, n)
    jobs = dw.Jobs.from_times(time, time * rng.choice([0.5, 1], n), rng.integers(1, 9, n))
    earliness, tardiness, fee = rng.integers(1, 10, (3, n))
    costs = dw.Costs(earliness=earliness, tardiness=tardiness, late_job=100 * fee)
    return dw.Problem(jobs, costs, dw.CommonWindow(40, 20))


def least_cost(problem):
    return dw.solve(problem.replace(jobs=problem.jobs.replace(resource_cost=0))).objective


@pytest.mark.parametrize("rule", list(RULES)[1::3])
@pytest.mark.parametrize("order", [None, [2, 0, 3, 1]])
def test_the_line_lies_where_a_milp_puts_it(rule, order):
    plain = pairs.problem_for(rule, 2, 4)
    least = pairs.optimum(plain.replace(jobs=plain.jobs.replace(resource_cost=0)), order)
    run = dw.solve if order is None else lambda problem: dw.evaluate(problem, order)
    problem = plain.replace(goal=dw.CostLimit(least * (1 + 1e-6)))
    assert dw.verify(problem, run(problem)).objective >= 0
    with pytest.raises(dw.InputError, match="is out of reach"):
        run(plain.replace(goal=dw.CostLimit(least * (1 - 1e-4))))


@pytest.mark.parametrize("seed", range(2))
def test_a_limit_that_only_the_best_plan_meets(seed):
    plain = with_late_fees(seed)
    problem = plain.replace(goal=dw.CostLimit(least_cost(plain) * (1 + 1e-4)))
    assert dw.verify(problem, dw.solve(problem)).objective > 0


def test_without_a_proof_no_plan_was_found():
    plain = with_late_fees(0)
    least = least_cost(plain)
    with pytest.raises(dw.InputError, match="no plan was found within .* one may exist"):
        dw.solve(plain.replace(goal=dw.CostLimit(0.999 * least)), effort=0)
    with pytest.raises(dw.InputError, match="is out of reach"):
        dw.solve(plain.replace(goal=dw.CostLimit(0.5 * least)), effort=0)


def test_a_loose_tolerance_does_not_decide_what_is_in_reach():
    problem = ROOTS.replace(goal=dw.CostLimit(0.99 * least_cost(ROOTS)))
    with pytest.raises(dw.InputError, match="is out of reach"):
        dw.solve(problem, gap_tolerance=0.9)


def test_an_order_whose_fit_misses_gets_all_the_resources(monkeypatch):
    jobs = dw.Jobs.from_times([12, 7, 20], [8, 5, 15], [4, 2, 3])
    problem = dw.Problem(jobs, dw.Costs(completion=1), None, dw.CostLimit(47))

    def unfitted(search, order):
        return search.inner.arrange(problem, order, np.zeros(3))

    monkeypatch.setattr(CapSearch, "fit", unfitted)
    assert dw.evaluate(problem, [1, 0, 2]).resource.tolist() == [4, 2, 5]


def test_convex_jobs_are_out_of_reach_only_below_their_shortest_times():
    jobs, costs = dw.ConvexJobs([4, 9], 1, 1, 0, [2, np.inf]), dw.Costs(makespan=1)
    assert dw.solve(dw.Problem(jobs, costs, None, dw.CostLimit(3))).objective == pytest.approx(11)
    with pytest.raises(dw.InputError, match="is out of reach"):
        dw.solve(dw.Problem(jobs, costs, None, dw.CostLimit(1.9)))


def test_an_order_is_not_ruled_out_because_its_fit_misses(monkeypatch):
    problem = dw.Problem(dw.ConvexJobs([4, 9], 1, 1), dw.Costs(makespan=1), None, dw.CostLimit(3))
    slow = np.ones(2)
    monkeypatch.setattr(CapSearch, "fit", lambda s, order: s.inner.arrange(problem, order, slow))
    with pytest.raises(dw.InputError, match="no plan was found .* with this order"):
        dw.evaluate(problem, [0, 1])
