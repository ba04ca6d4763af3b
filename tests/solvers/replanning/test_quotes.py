"""A quoted job ends as soon as it can without making another dearer, and nothing else moves."""

import numpy as np
import pytest

import duewindow as dw
from tests.solvers.plant.reference import plant_for
from tests.solvers.replanning.reference import (
    costs_of,
    displaced,
    ends_of,
    lanes_of,
    only,
    places,
    shop_for,
)


@pytest.mark.parametrize("is_new", [True, False])
@pytest.mark.parametrize("seed", range(25))
def test_against_every_place(seed, is_new):
    problem = shop_for(seed, 16, load=0.5 + seed % 3 * 0.3)
    then = only(problem, range(is_new, 16))
    earlier = dw.evaluate(then, np.argsort(then.window.due)) if seed % 5 == 0 else None
    earlier = earlier or dw.solve(then, time_limit=0)
    result = dw.replan(problem, earlier, quote=["SO-0"], effort=0)
    dw.verify(problem, result)

    lanes = lanes_of(earlier, problem)
    before = costs_of(problem, lanes)
    before.pop(0, None)
    soonest = min(
        ends_of(problem, other)[0]
        for other in places(lanes, 0)
        if all(costs_of(problem, other)[j] <= cost for j, cost in before.items())
    )
    now = lanes_of(result)
    assert result.completion[0] == ends_of(problem, now)[0]
    assert result.completion[0] == soonest or not is_new
    assert soonest <= result.completion[0] <= ends_of(problem, lanes).get(0, soonest)
    assert all(costs_of(problem, now)[j] <= cost for j, cost in before.items())
    assert displaced(now, [[j for j in lane if j] for lane in lanes]) == (0, 0)


@pytest.mark.parametrize("seed", range(40))
def test_no_other_job_pays_more_under_any_prices(seed):
    problem = plant_for(seed, 6, deadlines=False, whole=seed % 2)
    earlier = dw.solve(problem)
    result = dw.replan(problem, earlier, quote="J1")
    dw.verify(problem, result)

    def paid(plan):
        costs = problem.costs
        early = costs.earliness * plan.earliness + costs.early_job * (plan.earliness > 0)
        late = costs.tardiness * plan.tardiness + costs.late_job * (plan.tardiness > 0)
        return (costs.completion * plan.completion + early + late)[1:]

    assert (paid(result) <= paid(earlier) + 1e-5).all()
    assert result.completion[0] <= earlier.completion[0] + 1e-9


def book(names, time, due, **given):
    jobs = dw.Jobs(time, name=list(names))
    return dw.Problem(jobs, dw.Costs(tardiness=1), dw.DueDates(due), **given)


@pytest.mark.quick
def test_a_promise_is_not_delayed_by_the_next():
    earlier = dw.solve(book("a", [2], 20))
    result = dw.replan(book("aPQ", [2, 3, 1], 20), earlier, quote=["P", "Q"])
    assert (result.completion.tolist(), result.changes.quoted) == ([6, 3, 4], ("P", "Q"))


def test_a_quote_goes_behind_the_frozen_jobs_and_a_frozen_one_stays():
    earlier = dw.evaluate(book("ab", [2, 2], 20), [0, 1])
    result = dw.replan(book("abQ", [2, 2, 1], 20), earlier, freeze=1, quote=["Q", "a"])
    assert result.completion.tolist() == [2, 5, 3]


def test_a_quote_spares_a_deadline_and_a_job_that_ends_just_on_time():
    earlier = dw.evaluate(book("ab", [0.2, 0.4], [0.3, 9]), [0, 1])
    today = book("abQ", [0.2, 0.4, 0.1], [0.3, 9, 9])
    assert dw.replan(today, earlier, quote="Q").sequence.tolist() == [2, 0, 1]
    today = today.replace(deadline=[9, 0.65, 9])
    assert dw.replan(today, earlier, quote="Q").sequence.tolist() == [0, 1, 2]


def test_a_job_stays_if_another_needs_it_to_shorten_a_setup():
    setups = dw.Setups([[0, 0, 9], [0, 0, 0], [0, 0, 0]])
    problem = book("aQb", [1, 1, 1], [1, 9, 3], family=[0, 1, 2], setups=setups, machines=2)
    earlier = dw.evaluate(problem, range(3), machine=[0, 0, 0])
    assert dw.replan(problem, earlier, quote="Q").completion.tolist() == [1, 2, 3]


def test_the_verdict_is_for_all_orders():
    earlier = dw.solve(book("a", [5], 5))
    result = dw.replan(book("aQ", [5, 1], [5, 1]), earlier, quote="Q")
    assert (result.objective, result.lower_bound, result.status) == (5, 1, "feasible")


@pytest.mark.parametrize(
    ("changes", "quote", "message"),
    [
        ({}, "Z", "no open order 'Z' to quote"),
        ({"goal": dw.Budget(1)}, "Q", "needs the total cost"),
        ({"deadline": [9, 1]}, "Q", "'Q' would end after the deadline"),
    ],
)
def test_refusals(changes, quote, message):
    with pytest.raises(dw.InputError, match=message):
        dw.replan(
            book("aQ", [5, 1], 5).replace(**changes), dw.solve(book("a", [5], 5)), quote=quote
        )


def test_a_large_book_is_quoted_with_the_first_bound():
    problem = shop_for(0, 210, load=1.3)
    earlier = dw.solve(only(problem, range(1, 210)), time_limit=0)
    result = dw.replan(problem, earlier, quote="SO-0")
    assert result.lower_bound == dw.solve(problem, time_limit=0).lower_bound
    dw.verify(problem, result)
