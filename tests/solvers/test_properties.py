"""Seeded properties that hold for every problem, drawn from every supported combination."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import duewindow as dw
from tests.instances import PRICES, RULES
from tests.reference import cost_of_schedule
from tests.solvers.capped.instances import KINDS, capped_problem

pytestmark = pytest.mark.quick

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=10)
amounts = st.integers(0, 6).map(float) | st.floats(0.01, 100)
positive = st.integers(1, 6).map(float) | st.floats(0.1, 20)
shares = st.sampled_from([0.0, 0.5, 1.0]) | st.floats(0.01, 1)

BY_JOB = ("completion", "earliness", "tardiness", "early_job", "late_job")
LUMP_SUMS = BY_JOB[3:]
SUMS = ("total", "budget", "limit")
# The rows and columns of "What combines" in docs/models.md.
COMBINATIONS = [
    *(("linear", "shared", goal) for goal in (*SUMS, "worst job", "worst term")),
    *(("linear", "by job", goal) for goal in SUMS),
    *(("convex", "shared", goal) for goal in SUMS),
]
every_combination = pytest.mark.parametrize("combination", COMBINATIONS, ids="-".join)


def columns(draw, n, *kinds):
    return np.array(draw(st.lists(st.tuples(*kinds), min_size=n, max_size=n))).T


@st.composite
def problems(draw, kind, pricing, goal):
    n = draw(st.integers(1, 60 if (pricing, goal) == ("shared", "total") else 6))
    if kind == "linear":
        time, kept, price = columns(draw, n, amounts, shares, amounts)
        jobs = dw.Jobs.from_times(time, time * kept, price)
    else:
        time, price, least, span = columns(draw, min(n, 6), positive, positive, positive, positive)
        jobs = dw.ConvexJobs(time, draw(st.sampled_from([0.5, 1])), price, least, least + span)
    window = draw(st.sampled_from(list(RULES.values())))(time.sum(), time.sum() * draw(shares))
    prices = {name: draw(amounts) for name in PRICES}
    if pricing == "by job":
        prices |= zip(BY_JOB, columns(draw, n, *[amounts] * 5), strict=True)
    if window is None:
        prices = {name: prices[name] for name in ("completion", "makespan")}
    elif getattr(window, "size", None) == 0:
        del prices["window_size"]
    problem = dw.Problem(jobs, dw.Costs(**prices), window)
    if goal.startswith("worst"):
        return problem.replace(goal=dw.WorstJob() if goal == "worst job" else dw.WorstTerm())
    if goal == "total":
        return problem
    # A cap that a known plan meets, with something to spare.
    least = getattr(jobs, "min_resource", 0.0)
    resource = least + draw(shares) * (jobs.max_resource - least)
    known = dw.evaluate(problem, range(len(jobs)), resource)
    spend = known.breakdown["resource"]
    if goal == "budget":
        return problem.replace(goal=dw.Budget(1.01 * spend))
    return problem.replace(goal=dw.CostLimit(1.01 * (known.objective - spend) + 0.01))


def close_to(value):
    return pytest.approx(value, rel=1e-8, abs=1e-7)


def assert_agree(first, second, factor=1.0):
    """Each plan obeys the other's bound. Where both are optimal, their costs are then equal."""
    slack = 1e-8 * first.objective + 1e-7
    assert first.lower_bound <= second.objective / factor + slack
    assert second.lower_bound / factor <= first.objective + slack


@every_combination
@settings(seeded, max_examples=30)
@given(data=st.data())
def test_the_objective_is_the_cost_of_the_schedule(combination, data):
    problem = data.draw(problems(*combination))
    has_weights = combination[1] == "shared" and combination[2] in SUMS
    result = dw.solve(problem, data.draw(st.sampled_from(["auto", "hungarian"][: 1 + has_weights])))
    check = dw.verify(problem, result)
    assert check.objective == close_to(result.objective)
    assert result.start.min() >= 0
    assert (result.limit is None) == (result.status == "optimal")
    if combination[1:] == ("shared", "total") and isinstance(problem.window, dw.CommonWindow):
        assert result.objective == close_to(cost_of_schedule(problem, result))
    if combination[0] == "linear" and len(problem.jobs) <= 6:
        assert check.lower_bound == close_to(result.objective)


@pytest.mark.parametrize("goal", [dw.Budget, dw.CostLimit])
@pytest.mark.parametrize("kind", KINDS)
@settings(seeded, max_examples=4)
@given(seed=st.integers(0, 10**6))
def test_every_capped_result_verifies_and_says_what_left_its_gap(kind, goal, seed):
    problem = capped_problem(kind, goal, seed)
    result = dw.solve(problem, effort=0, gap_tolerance=1e-3)
    assert dw.verify(problem, result).objective == close_to(result.objective)
    assert (result.limit is None) == (result.status == "optimal")


@every_combination
@seeded
@given(data=st.data(), seed=st.integers(0, 100))
def test_job_order_does_not_matter(combination, data, seed):
    problem = data.draw(problems(*combination))
    order = np.random.default_rng(seed).permutation(len(problem.jobs))

    def shuffled(record):
        return record.replace(**{k: v[order] for k, v in vars(record).items() if np.ndim(v)})

    other = problem.replace(jobs=shuffled(problem.jobs), costs=shuffled(problem.costs))
    assert_agree(dw.solve(problem), dw.solve(other))


@every_combination
@seeded
@given(data=st.data(), units=st.tuples(*[st.sampled_from([1e-6, 1 / 60, 1, 7, 1e6])] * 3))
def test_units_do_not_matter(combination, data, units):
    problem, (hour, litre, coin) = data.draw(problems(*combination)), units
    jobs, window, goal = problem.jobs, problem.window, problem.goal
    factors = {"max_resource": litre, "resource_cost": coin / litre}
    if isinstance(jobs, dw.Jobs):
        factors |= {"time": hour, "rate": hour / litre}
    else:
        factors |= {"min_resource": litre, "workload": litre * hour ** (1 / jobs.exponent)}
    prices = vars(problem.costs).items()
    converted = dw.Problem(
        jobs.replace(**{field: getattr(jobs, field) * f for field, f in factors.items()}),
        dw.Costs(**{k: v * (coin if k in LUMP_SUMS else coin / hour) for k, v in prices}),
        window and window.replace(**{k: v and v * hour for k, v in vars(window).items()}),
        goal and goal.replace(**{k: v * coin for k, v in vars(goal).items()}),
    )
    assert_agree(dw.solve(problem), dw.solve(converted), coin)


@every_combination
@seeded
@given(data=st.data())
def test_no_order_beats_the_optimum(combination, data):
    problem = data.draw(problems(*combination))
    own, best = dw.evaluate(problem, range(len(problem.jobs))), dw.solve(problem)
    assume(best.status == "optimal")
    assert dw.verify(problem, own).objective >= best.objective * (1 - 1e-8) - 1e-7
    assert_agree(own, best)


def test_a_common_window_gives_a_table_columns_that_can_be_changed():
    table = dw.solve(dw.generate(3)).to_table()
    assert table["window_start"].flags.writeable
    assert table["window_end"].flags.writeable
