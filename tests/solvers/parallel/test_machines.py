"""Identical machines with a chosen window, and jobs that each have their own machine."""

import itertools

import numpy as np
import pytest

import duewindow as dw
from tests import instances
from tests.reference import Model
from tests.solvers.timeline.reference import by_programme, by_subsets, problem_for, recipe


def cost_of_queues(problem, queues):
    """Time given queues, and place a common window, by a linear programme."""
    jobs, c, rule, n = problem.jobs, problem.costs, problem.window, len(problem.jobs)
    model = Model()
    given = [(0, np.inf) if edge is None else (edge, edge) for edge in (rule.start, rule.size)]
    opens = model.variable(n * (c.window_start + c.window_end), *given[0])
    size = model.variable(n * (c.window_size + c.window_end), *given[1])
    for queue in queues:
        before = []
        for j in queue:
            end, early, late = map(model.variable, (c.completion, c.earliness, c.tardiness))
            used = model.variable(jobs.resource_cost[j], 0, jobs.max_resource[j])
            model.require([(end, 1), (used, jobs.rate[j]), *before], jobs.time[j])
            model.require([(early, 1), (end, 1), (opens, -1)], 0)
            model.require([(late, 1), (end, -1), (opens, 1), (size, 1)], 0)
            before = [(end, -1)]
    return model.solve().fun


def on_machines(rule, seed, n, machines):
    problem = instances.problem_for(rule, seed, n)
    return problem.replace(machines=machines, costs=problem.costs.replace(makespan=0))


COMMON = [name for name, rule in instances.RULES.items() if isinstance(rule(9, 3), dw.CommonWindow)]


@pytest.mark.parametrize("rule", COMMON)
@pytest.mark.parametrize("seed", range(3))
def test_against_every_pair_of_queues(rule, seed):
    problem = on_machines(rule, seed, 4, 2)
    cuts = itertools.product(itertools.permutations(range(4)), range(3))
    optimum = min(cost_of_queues(problem, (order[:k], order[k:])) for order, k in cuts)
    result = dw.solve(problem)
    bound = dw.verify(problem, result).lower_bound
    assert bound - 1e-7 <= optimum <= result.objective + 1e-7

    # The plan has the best resources, starts and window for its own queues.
    queues = [[j for j in result.sequence if result.machine[j] == k] for k in range(2)]
    assert result.objective == pytest.approx(cost_of_queues(problem, queues), abs=1e-6)

    if problem.window.start is not None and problem.window.size is not None:
        assert bound == pytest.approx(result.objective, abs=1e-6)
    else:
        # Two jobs to a machine cannot be balanced well, so only a wide band holds.
        avoidable = optimum - result.unavoidable
        assert optimum - bound <= 0.3 * avoidable + 1e-7
        assert result.objective - optimum <= 0.5 * avoidable + 1e-7


@pytest.mark.parametrize("rule", instances.RULES)
@pytest.mark.parametrize(("n", "machines"), [(3, 5), (7, 2), (40, 3)])
def test_no_other_plan_beats_the_bound(rule, n, machines):
    problem = on_machines(rule, n, n, machines)
    result = dw.solve(problem)
    bound = dw.verify(problem, result).lower_bound
    same = dw.evaluate(problem, result.sequence, machine=result.machine)
    assert bound * (1 - 1e-7) <= dw.verify(problem, same).objective <= result.objective * (1 + 1e-7)
    assert bound * (1 - 1e-7) <= dw.verify(problem, dw.evaluate(problem, range(n))).objective


@pytest.mark.parametrize("family", ["uniform", "identical", "break-even", "one-price", "flat-fee"])
def test_the_papers_model_on_five_machines(family):
    problem = dw.generate(1000, family).replace(machines=5)
    result = dw.solve(problem)
    assert dw.verify(problem, result).lower_bound >= result.objective * (1 - 1e-6)


def test_total_completion_time_matches_the_shortest_first_rule():
    time, free, total = np.random.default_rng(0).uniform(1, 9, 500), np.zeros(7), 0
    for length in np.sort(time):
        free[free.argmin()] += length
        total += free.max()
    result = dw.solve(dw.Problem(dw.Jobs(time), dw.Costs(completion=1), None, machines=7))
    assert (result.objective, result.status) == (pytest.approx(total), "optimal")


def test_a_loose_due_date_is_exact():
    costs, window = dw.Costs(earliness=2, tardiness=3), dw.CommonWindow(1e5, 0)
    problem = dw.generate(500).replace(costs=costs, window=window, machines=4)
    assert dw.verify(problem, dw.solve(problem)).optimal


def test_more_machines_than_jobs():
    problem = problem_for(3, 4, deadlines=False)
    result = dw.solve(problem.replace(machines=10**6))
    assert dw.verify(result.problem, result).objective == pytest.approx(by_subsets(problem, 4))


def test_evaluate_takes_the_first_free_machine():
    problem = dw.Problem(dw.Jobs([5, 2, 2, 2]), dw.Costs(completion=1), None, machines=2)
    assert dw.evaluate(problem, range(4)).machine.tolist() == [0, 1, 1, 1]


@pytest.mark.parametrize("seed", range(20))
def test_own_machines_against_every_order(seed):
    own, problem = np.array([4, 0, 4, 4, 0]), problem_for(seed, 5, deadlines=False)
    queues = itertools.product(itertools.permutations([0, 2, 3]), itertools.permutations([1, 4]))
    optimum = min(by_programme(problem, pair) for pair in queues)
    result = dw.solve(problem := problem.replace(machines=own))
    assert dw.verify(problem, result).lower_bound - 1e-6 <= optimum <= result.objective + 1e-6
    assert result.status == "optimal" or problem.costs.makespan
    assert result.machine.tolist() == own.tolist()


def test_own_machines_add_up(tmp_path):
    problem, own = recipe(60, 0.8, 0.4), np.arange(60) % 2
    result, total = dw.solve(problem.replace(machines=np.array(["Saw", "Mill"])[own])), 0
    for jobs in (own == 0, own == 1):
        costs = dw.Costs(tardiness=problem.costs.tardiness[jobs])
        dates = dw.DueDates(problem.window.due[jobs])
        total += dw.solve(dw.Problem(dw.Jobs(problem.jobs.time[jobs]), costs, dates)).objective
    dw.save(result, tmp_path / "plan.json")
    saved = dw.load(tmp_path / "plan.json")
    assert saved == result
    assert dw.verify(saved.problem, saved).lower_bound == pytest.approx(total)


@pytest.mark.parametrize("stamp", [1e6, 1.8e9])
def test_own_machines_verify_beside_a_timestamp(stamp):
    jobs = dw.Jobs.from_times([0.3, 0.2], [0, 0.1], 0.4)
    costs = dw.Costs(earliness=[0.3, 0.4], tardiness=[0.4, 0.7])
    dates = dw.DueDates([np.inf, stamp - 0.2], window_start=[stamp + 0.2, -np.inf])
    problem = dw.Problem(jobs, costs, dates, release=stamp, machines=[0, 0])
    assert dw.verify(problem, dw.solve(problem)).objective == pytest.approx(0.25, abs=1e-5)
