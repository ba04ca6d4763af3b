"""Seeded properties that hold for every problem."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import duewindow as dw
from tests.reference import cost_of_schedule

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=120)
amounts = st.integers(0, 6).map(float) | st.floats(0.01, 100)
shares = st.sampled_from([0.0, 0.5, 1.0]) | st.floats(0.01, 1)


@st.composite
def problems(draw):
    rows = draw(st.lists(st.tuples(amounts, shares, amounts), min_size=1, max_size=60))
    time, kept, price = np.array(rows).T
    names = ("completion", "earliness", "tardiness", "window_end", "makespan")
    costs = dw.Costs(**{name: draw(amounts) for name in names})
    window = dw.CommonWindow(time.sum() + draw(amounts))
    return dw.Problem(dw.Jobs.from_times(time, time * kept, price), costs, window)


def close_to(value):
    return pytest.approx(value, rel=1e-10, abs=1e-8)


@seeded
@given(problems(), st.sampled_from(["flow", "hungarian"]))
def test_the_objective_is_the_cost_of_the_schedule(problem, method):
    result = dw.solve(problem, method)
    assert result.objective == close_to(cost_of_schedule(problem, result))
    assert result.objective == close_to(dw.verify(problem, result).lower_bound)
    assert result.start.min() >= 0


@seeded
@given(problems(), st.integers(0, 100))
def test_job_order_does_not_matter(problem, seed):
    jobs, order = problem.jobs, np.random.default_rng(seed).permutation(len(problem.jobs))
    columns = (jobs.time, jobs.rate, jobs.max_resource, jobs.resource_cost)
    shuffled = problem.replace(jobs=dw.Jobs(*(column[order] for column in columns)))
    assert dw.solve(shuffled).objective == close_to(dw.solve(problem).objective)


@seeded
@given(problems(), *[st.sampled_from([1e-6, 1 / 60, 1, 7, 1e6])] * 3)
def test_units_do_not_matter(problem, hour, litre, coin):
    jobs = problem.jobs
    converted = dw.Problem(
        dw.Jobs(
            jobs.time * hour,
            jobs.rate * hour / litre,
            jobs.max_resource * litre,
            jobs.resource_cost * coin / litre,
        ),
        dw.Costs(**{name: price * coin / hour for name, price in vars(problem.costs).items()}),
        dw.CommonWindow(problem.window.start * hour),
    )
    assert dw.solve(converted).objective / coin == close_to(dw.solve(problem).objective)


@seeded
@given(problems())
def test_no_order_beats_the_optimum(problem):
    own = dw.evaluate(problem, range(len(problem.jobs)))
    best = dw.solve(problem)
    assert own.lower_bound == close_to(best.objective)
    assert own.objective >= best.objective * (1 - 1e-12)
