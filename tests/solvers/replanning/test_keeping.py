"""A new plan is as cheap as any, and keeps to the earlier one where that costs nothing."""

import itertools

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers import keeper
from duewindow._solvers.timeline.search.improve import LocalSearch
from tests.instances import RULES, problem_for
from tests.solvers.plant.reference import brute_force, may_gain_from_a_sliver, plant_for
from tests.solvers.replanning.reference import (
    costs_of,
    displaced,
    lanes_of,
    only,
    places,
    shop_for,
)


def same_plan(a, b):
    fields = ("sequence", "machine", "start", "completion", "resource")
    return all(np.allclose(getattr(a, f), getattr(b, f), rtol=1e-12, atol=1e-9) for f in fields)


def solved(problem):
    try:
        return dw.solve(problem)
    except dw.InputError:
        pytest.skip("its deadlines clash")


@pytest.mark.parametrize("freeze", [0, 4, np.inf])
@pytest.mark.parametrize("seed", range(40))
def test_with_nothing_changed_the_plan_comes_back(seed, freeze):
    problem = plant_for(seed, 6, whole=seed % 2)
    earlier = solved(problem)
    result = dw.replan(problem, earlier, freeze=freeze)
    assert result.objective == pytest.approx(earlier.objective)
    assert lanes(result) == lanes(earlier)
    assert result.completion == pytest.approx(earlier.completion)
    assert dw.verify(result.problem, result).optimal
    assert not result.changes.other_machine


def lanes(result):
    """A column of machines may have gaps in its numbers, which a list of machines has not."""
    jobs, machine = result.sequence, result.machine[result.sequence]
    return [jobs[machine == k].tolist() for k in np.unique(machine)]


@pytest.mark.parametrize("seed", range(60))
def test_the_new_plan_is_the_best_that_keeps_the_frozen_jobs(seed):
    problem = plant_for(seed, 5, deadlines=False)
    rng = np.random.default_rng(seed)
    earlier = dw.solve(problem.replace(window=dw.DueDates(rng.integers(0, 15, 5))))
    freeze = int(rng.integers(0, 8))
    result = dw.replan(problem, earlier, freeze=freeze)
    assert dw.verify(result.problem, result).optimal
    frozen = np.flatnonzero(earlier.start < freeze)
    assert (result.start[frozen] >= earlier.start[frozen] - 1e-9).all()
    assert result.resource[frozen] == pytest.approx(earlier.resource[frozen])
    for lane in lanes(earlier):
        held = [j for j in lane if j in frozen]
        assert not held or held in [new[: len(held)] for new in lanes(result)]
    if (earlier.start % 1 == 0).all() and not may_gain_from_a_sliver(problem):
        assert result.objective == pytest.approx(brute_force(result.problem))


@pytest.mark.quick
def test_a_poor_order_stays_if_nothing_is_late():
    problem = shop_for(0, 25).replace(window=dw.DueDates(1000))
    earlier = dw.evaluate(problem, range(25))
    assert dw.solve(problem).setup.sum() < earlier.setup.sum()
    assert same_plan(dw.replan(problem, earlier), earlier)


@pytest.mark.parametrize(("seed", "n"), [(0, 9), (1, 9), (2, 14), (3, 30), (4, 30), (5, 45)])
def test_no_job_can_go_back_for_free(seed, n):
    problem = shop_for(seed, n, load=0.8)
    due = np.where(np.arange(n) < 2, 3, problem.window.due)  # Two rush orders come in.
    problem = problem.replace(window=dw.DueDates(due))
    earlier = dw.solve(only(problem, range(2, n)), effort=0.2)
    result = dw.replan(problem, earlier)
    dw.verify(problem, result)
    now, then = lanes_of(result), lanes_of(earlier, problem)
    assert sum(costs_of(problem, now).values()) == result.objective <= result.changes.kept_cost

    def distance(lanes):
        """Count the jobs on another machine, and then the pairs that are in another order."""
        turns = [
            [old.index(j) for j in new if j in old] for new, old in zip(lanes, then, strict=True)
        ]
        swapped = sum(a > b for own in turns for a, b in itertools.combinations(own, 2))
        return displaced(lanes, then)[0], swapped

    for j in range(2, n):
        for other in places(now, j):
            if distance(other) < distance(now):
                assert sum(costs_of(problem, other).values()) > result.objective


def test_a_job_that_cannot_have_its_predecessor_back_still_gets_its_turn():
    jobs = dw.Jobs([1] * 5, name=list("abcde"))
    problem = dw.Problem(jobs, dw.Costs(tardiness=1), dw.DueDates([9, 1, 9, 2, 9]))
    result = dw.replan(problem, dw.evaluate(problem, range(5)))
    assert "".join(result.to_table()["name"]) == "bdace"


def test_one_rush_order_displaces_one_job_where_that_is_enough():
    """The solver alone would sort the jobs by due date."""
    n = 40
    due = np.append(1000 - np.arange(n - 1), 1)
    jobs = dw.Jobs(np.ones(n), name=range(n))
    problem = dw.Problem(jobs, dw.Costs(tardiness=1), dw.DueDates(due))
    earlier = dw.evaluate(problem, range(n))
    result = dw.replan(problem, earlier)
    assert result.sequence.tolist() == [n - 1, *range(n - 1)]
    assert (result.status, result.changes.kept_cost) == ("optimal", n - 1)


@pytest.mark.parametrize("machine", [[4, 4, 2], [1, 0, 0]])
def test_identical_machines_keep_their_names(machine):
    jobs = dw.Jobs([3, 2, 2], name=list("ABC"))
    problem = dw.Problem(jobs, dw.Costs(tardiness=1), dw.DueDates(9), machines=5)
    earlier = dw.evaluate(problem, range(3), machine=machine)
    result = dw.replan(problem.replace(window=dw.DueDates([3, 2, 2])), earlier)
    assert (result.objective, len(result.changes.other_machine)) == (0, 1)
    dw.verify(result.problem, result)


def test_a_new_job_joins_its_family_where_it_delays_nobody_too_much():
    def problem(names, family):
        jobs = dw.Jobs([1] * len(names), name=list(names))
        return dw.Problem(
            jobs, dw.Costs(tardiness=1), dw.DueDates(50), family=list(family), setups=dw.Setups(2)
        )

    earlier = dw.evaluate(problem("abcd", "xxyy"), range(4))
    result = dw.replan(problem("abcdN", "xxyyx"), earlier)
    assert result.sequence.tolist() == [0, 1, 4, 2, 3]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("kind", ["linear", "bounded"])
def test_every_model_can_be_replanned(rule, kind):
    problem = problem_for(rule, 0, 6, kind)
    best = dw.solve(problem)
    result = dw.replan(problem, dw.evaluate(problem, range(6)))
    assert result.objective == pytest.approx(best.objective)
    dw.verify(problem, result)


def test_under_a_chosen_window_ties_keep_the_earlier_order():
    costs = dw.Costs(completion=1, earliness=2, tardiness=3, window_end=1)
    problem = dw.Problem(dw.Jobs([2] * 5), costs, dw.CommonWindow())
    result = dw.replan(problem, dw.evaluate(problem, [3, 1, 4, 0, 2]))
    assert result.sequence.tolist() == [3, 1, 4, 0, 2]
    assert dw.verify(problem, result).optimal
    with pytest.raises(dw.InputError, match="frozen.*only with linear jobs, windows that are"):
        dw.replan(problem, result, freeze=100)
    with pytest.raises(dw.InputError, match="can be quoted"):
        dw.replan(problem, result, quote="J1")


@pytest.mark.parametrize("goal", [dw.Budget(7), dw.CostLimit(14)])
@pytest.mark.parametrize("freeze", [0, 1, np.inf])
def test_frozen_jobs_keep_their_resources_under_a_cap(goal, freeze):
    jobs = dw.Jobs.from_times([4, 5, 6], [2, 3, 3], [1, 2, 3])
    problem = dw.Problem(jobs, dw.Costs(tardiness=2), dw.DueDates([3, 6, 8]), goal)
    earlier = dw.solve(problem)
    result = dw.replan(problem, earlier, freeze=freeze)
    assert earlier.resource[earlier.sequence[0]] > 0
    assert same_plan(result, earlier)
    assert dw.verify(result.problem, result).objective == pytest.approx(earlier.objective)


@pytest.mark.parametrize("goal", [dw.Budget(1), dw.CostLimit(4)])
def test_an_earlier_plan_that_breaks_todays_cap_is_not_kept(goal):
    jobs = dw.Jobs.from_times([4, 5], [2, 3], 1)
    problem = dw.Problem(jobs, dw.Costs(tardiness=2), dw.DueDates([2, 5]))
    earlier = dw.evaluate(problem, [0, 1], 2 if isinstance(goal, dw.Budget) else 0)
    result = dw.replan(problem.replace(goal=goal), earlier)
    assert result.objective == pytest.approx(dw.solve(result.problem).objective)
    dw.verify(result.problem, result)


def test_an_earlier_order_that_now_misses_a_deadline_is_not_kept():
    problem = dw.Problem(dw.Jobs([4, 5]), dw.Costs(tardiness=1), dw.DueDates(99))
    result = dw.replan(problem.replace(deadline=[99, 5]), dw.evaluate(problem, [0, 1]))
    assert (result.sequence.tolist(), result.changes.kept_cost) == ([1, 0], None)


def test_with_no_time_the_plan_is_no_dearer_than_the_earlier_order():
    problem = shop_for(7, 60, load=1.3)
    earlier = dw.solve(only(problem, range(5, 60)), effort=0.05)
    figures = []
    result = dw.replan(problem, earlier, time_limit=0, progress=lambda *both: figures.append(both))
    assert result.objective <= result.changes.kept_cost
    assert figures[-1] == (result.objective, result.lower_bound)
    dw.verify(problem, result)


def test_a_way_home_that_turns_out_dearer_is_not_taken(monkeypatch):
    monkeypatch.setattr(keeper, "led_home", lambda best, kept, *_: kept)
    problem = dw.Problem(dw.Jobs([4, 1]), dw.Costs(tardiness=1), dw.DueDates([9, 1]))
    assert dw.replan(problem, dw.evaluate(problem, [0, 1])).objective == 0


def test_identical_machines_get_their_names_back_without_a_search(monkeypatch):
    monkeypatch.setattr(LocalSearch, "anneal", lambda self, plans, *_: plans)
    monkeypatch.setattr(LocalSearch, "descend", lambda self, plan, _: plan)
    problem = dw.Problem(dw.Jobs([3, 2, 2]), dw.Costs(tardiness=1), dw.DueDates(9), machines=5)
    earlier = dw.evaluate(problem, range(3), machine=[4, 4, 3])
    result = dw.replan(problem.replace(window=dw.DueDates([3, 2, 2])), earlier)
    assert (result.objective, len(result.changes.other_machine)) == (0, 1)
