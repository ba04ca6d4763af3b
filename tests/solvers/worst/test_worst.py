"""Min-max goals, against a MILP of their definition."""

import math
import pickle

import numpy as np
import pytest

import duewindow as dw
from duewindow._model.generate import FAMILIES
from duewindow._solvers.worst import solver
from tests.instances import RULES, costs_for, problem_for
from tests.solvers.worst import reference

goals = pytest.mark.parametrize("goal", [dw.WorstJob(), dw.WorstTerm()], ids=repr)
TIMESTAMP = 1.7e12


def proven(problem):
    result = dw.solve(problem)
    assert dw.verify(problem, result).optimal
    assert math.fsum(result.breakdown.values()) == result.objective
    assert min(result.breakdown.values()) >= 0
    return result


@goals
@pytest.mark.parametrize("rule", RULES)
def test_the_optimum_is_that_of_the_definition(rule, goal):
    for seed, n in enumerate((1, 2, 3, 4)):
        problem = problem_for(rule, seed, n).replace(goal=goal)
        assert proven(problem).objective == pytest.approx(reference.by_milp(problem), abs=1e-7)


@goals
@pytest.mark.parametrize("rule", RULES)
def test_evaluate_keeps_the_order_and_bounds_all_orders(rule, goal):
    problem, rng = problem_for(rule, 7, 6).replace(goal=goal), np.random.default_rng(0)
    order, optimum = rng.permutation(6), dw.solve(problem).objective
    for resource in (None, rng.random(6) * problem.jobs.max_resource):
        result = dw.evaluate(problem, order, resource)
        assert result.sequence.tolist() == order.tolist()
        assert result.objective == pytest.approx(reference.cost_of_order(problem, order, resource))
        assert dw.verify(problem, result).lower_bound == pytest.approx(optimum)


def contest(seed, n, goal):
    """Make jobs worth compressing in part, under a window that pins the first and the rest."""
    rng = np.random.default_rng(seed)
    time = rng.uniform(1, 100, n)
    least = time * rng.random(n)
    jobs = dw.Jobs.from_times(time, least, rng.uniform(0, 3, n))
    size = rng.uniform(least.sum(), time.sum()) * (n - 1) / n
    costs = dw.Costs(completion=0.1, earliness=rng.uniform(1, 9), tardiness=6, makespan=seed % 2)
    windows = dw.CommonWindow(rng.uniform(10, 100), size), dw.CommonWindow(size=size)
    return dw.Problem(jobs, costs, (*windows, dw.SlackWindow(size))[seed % 3], goal)


@goals
def test_partly_compressed_jobs_and_contested_first_places(goal):
    partly = not_longest = 0
    for seed in range(24):
        problem = contest(seed, 4, goal)
        result, jobs = proven(problem), problem.jobs
        assert result.objective == pytest.approx(reference.by_milp(problem), abs=1e-6)
        partly += ((result.resource > 0) & (result.resource < jobs.max_resource)).any()
        not_longest += jobs.time.argmax() not in result.sequence[[0, -1]]
    assert partly
    assert not_longest


@goals
@pytest.mark.parametrize("rule", ["paper", "chosen", "both ends", "slack", "fixed individual"])
def test_units_do_not_matter(rule, goal):
    base = problem_for(rule, 3, 6).replace(goal=goal)
    jobs, optimum = base.jobs, dw.solve(base).objective
    for time, money in ((1e-9, 1e9), (1e9, 1e-9), (1e40, 1e60)):
        problem = dw.Problem(
            dw.Jobs(
                jobs.time * time, jobs.rate * time, jobs.max_resource, jobs.resource_cost * money
            ),
            dw.Costs(**{name: price * money / time for name, price in vars(base.costs).items()}),
            base.window.replace(**{k: v * time for k, v in vars(base.window).items() if v}),
            goal,
        )
        assert proven(problem).objective / money == pytest.approx(optimum, rel=1e-12)


@goals
def test_times_and_prices_many_orders_of_magnitude_apart(goal):
    for seed, rule in enumerate([*RULES] * 4):
        rng = np.random.default_rng(seed)
        time = 10 ** rng.uniform(-3, 9, 5)
        least, price = time * rng.choice([0, 0.3, 1], 5), 10 ** rng.uniform(-4, 4, 5)
        window = RULES[rule](time.sum(), time.sum() * rng.choice([1e-9, 0.3]))
        if seed % 5 == 0 and getattr(window, "start", None):
            window = window.replace(start=TIMESTAMP)
        prices = vars(costs_for(rng, window)).items()
        costs = dw.Costs(**{name: value * 10 ** rng.uniform(-4, 4) for name, value in prices})
        proven(dw.Problem(dw.Jobs.from_times(time, least, price), costs, window, goal))


@goals
@pytest.mark.parametrize("rule", [dw.CommonWindow, dw.SlackWindow])
@pytest.mark.parametrize("charge", [0, 1])
def test_a_timestamp_hides_nothing(rule, charge, goal):
    jobs = dw.Jobs.from_times([3, 8, 29, 5], [2, 4, 2, 5], [1, 3, 7, 1])
    costs = dw.Costs(earliness=4, tardiness=7, window_end=charge * (goal == dw.WorstJob()))
    near = dw.Problem(jobs, costs, rule(start=100, size=4), goal)
    net = reference.by_milp(near) - costs.window_end * 104
    problem = near.replace(window=rule(start=TIMESTAMP, size=4))
    result = proven(problem)
    assert result.objective - result.unavoidable == pytest.approx(net, abs=1e-3 * charge + 1e-9)
    bound = dw.verify(problem, result).lower_bound
    assert bound - result.unavoidable == pytest.approx(net, abs=1e-3 * charge + 1e-9)
    assert dw.evaluate(problem, [0, 2, 3, 1]).status == "feasible"


@pytest.mark.parametrize("seed", range(12))
def test_a_compressed_job_is_not_left_a_last_digit_too_long(seed):
    rng = np.random.default_rng(seed)
    time, rate = rng.uniform(50, 100, 2), rng.uniform(0.3, 3, 2)
    jobs = dw.Jobs(time * [1, 1e-3], rate, [time[0] / rate[0], 0], 1)
    window = dw.CommonWindow(0, rng.uniform(1, 9))
    result = proven(dw.Problem(jobs, dw.Costs(tardiness=1e15), window, dw.WorstJob()))
    assert result.breakdown["tardiness"] == 0


def test_a_slight_saving_is_rounded_up_too():
    for rigid in np.random.default_rng(0).random(12):
        jobs = dw.Jobs.from_times([100, rigid], [50, rigid], 1)
        problem = dw.Problem(jobs, dw.Costs(tardiness=1e15), dw.CommonWindow(0, 99), dw.WorstJob())
        assert proven(problem).breakdown["tardiness"] == 0


def test_full_compression_takes_the_whole_resource_and_no_more():
    for rate, most in np.random.default_rng(0).uniform(1, 9, (30, 2)):
        jobs = dw.Jobs([rate * most + 0.01], rate, most, 1)
        problem = dw.Problem(jobs, dw.Costs(tardiness=9), dw.CommonWindow(0, 0), dw.WorstJob())
        result = proven(problem)
        assert result.resource[0] == most
        nearly = dw.CommonWindow(0, math.nextafter(result.time[0], 1))
        assert proven(problem.replace(window=nearly)).resource[0] <= most


def test_a_resource_that_saves_nothing_is_not_bought():
    problem = dw.Problem(dw.Jobs([3, 5], 0, 2, 1), dw.Costs(completion=9), goal=dw.WorstJob())
    assert proven(problem).resource.tolist() == [0, 0]


def test_a_bound_from_a_far_dearer_plan_allows_for_its_rounding():
    for giant in np.random.default_rng(0).uniform(1e14, 1e15, 20):
        jobs, costs = dw.Jobs([0.3, giant, 0.1, 0.7]), dw.Costs(earliness=1, tardiness=2)
        problem = dw.Problem(jobs, costs, dw.CommonWindow(size=0), dw.WorstJob())
        assert dw.solve(problem, time_limit=0).lower_bound <= 1.1 * 2 / 3


def test_a_giant_first_job_blurs_no_bound():
    jobs = dw.Jobs([0.3, 1e15, 0.1, 0.7])
    costs = dw.Costs(earliness=1, tardiness=2)
    problem = dw.Problem(jobs, costs, dw.CommonWindow(size=0), dw.WorstJob())
    result = proven(problem)
    for value in (result.objective, result.lower_bound, dw.verify(problem, result).lower_bound):
        assert value == pytest.approx(1.1 * 2 / 3, rel=1e-12)


@goals
def test_many_jobs_take_a_few_passes(goal, monkeypatch):
    solved, real = [], solver.best_with_outer
    monkeypatch.setattr(solver, "best_with_outer", lambda *args: solved.append(1) or real(*args))
    problems = [contest(seed, 20_000, goal) for seed in range(6)]
    for problem in problems + [dw.generate(20_000, name).replace(goal=goal) for name in FAMILIES]:
        solved.clear()
        proven(problem)
        assert 1 <= len(solved) <= 3


def test_a_time_limit_leaves_a_true_bound():
    costs = dw.Costs(earliness=1, tardiness=1)
    problem = dw.Problem(dw.Jobs([1, 9, 3]), costs, dw.CommonWindow(size=0), dw.WorstJob())
    result = dw.solve(problem, time_limit=0)
    assert (result.status, result.limit, result.objective) == ("feasible", "time_limit", 6)
    assert dw.verify(problem, result).lower_bound == pytest.approx(2)


@goals
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"jobs": dw.ConvexJobs([1, 2], 1, 1)}, "needs linear Jobs"),
        ({"costs": dw.Costs(tardiness=[1, 2])}, "same prices for all"),
        ({"costs": dw.Costs(late_job=1)}, "late_job cost"),
        ({"costs": dw.Costs(early_job=[0, 1])}, "early_job cost"),
    ],
)
def test_what_cannot_be_supported_is_refused(change, message, goal):
    problem = dw.Problem(dw.Jobs([1, 2]), dw.Costs(tardiness=1), dw.CommonWindow(), goal)
    with pytest.raises(dw.InputError, match=message):
        problem.replace(**change)


@pytest.mark.parametrize("method", ["flow", "hungarian", "paper"])
def test_other_methods_are_refused(method):
    with pytest.raises(dw.InputError, match="needs no assignment"):
        dw.solve(dw.generate(3).replace(goal=dw.WorstJob()), method)


@goals
def test_a_column_of_equal_prices_is_one_price(goal):
    problem = dw.generate(5).replace(goal=goal)
    by_job = problem.replace(costs=problem.costs.replace(earliness=[4] * 5, late_job=[0] * 5))
    assert proven(by_job).objective == dw.solve(problem).objective


@goals
@pytest.mark.parametrize("rule", ["paper", "slack", "individual", "none"])
def test_results_save_travel_and_print(rule, goal, tmp_path):
    problem = problem_for(rule, 1, 5).replace(goal=goal)
    (result,) = dw.solve_many([problem])
    dw.save(result, tmp_path / "result.json")
    loaded = dw.load(tmp_path / "result.json")
    assert loaded == result == pickle.loads(pickle.dumps(result))
    assert dw.verify(loaded.problem, loaded).optimal
    assert "Worst-" in str(result)
    assert "Total cost" not in str(result)


def test_the_chart_names_the_goal():
    from matplotlib.figure import Figure

    from duewindow import plot

    result = dw.solve(dw.generate(6).replace(goal=dw.WorstTerm()))
    assert "worst-term cost" in plot.gantt(result, Figure().add_subplot()).get_title("left")
