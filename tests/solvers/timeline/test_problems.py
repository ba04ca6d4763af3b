"""What goes with dates by job and machines, and what is refused."""

import pickle

import numpy as np
import pytest

import duewindow as dw

pytestmark = pytest.mark.quick

JOBS = dw.Jobs.from_times([6, 3, 9], [4, 3, 5], [1, 1, 2], name=["a", "b", "c"])
BOOK = dw.Problem(JOBS, dw.Costs(tardiness=[2, 5, 3]), dw.DueDates([7, 4, 12]))
CONVEX = dw.ConvexJobs([3, 4, 5], 1, 1, 1, 2)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"window": dw.DueDates([1, 2])}, "due"),
        ({"release": [1, 2]}, "release"),
        ({"release": [0, np.nan, 0]}, "release"),
        ({"release": [0, np.inf, 0]}, "release"),
        ({"deadline": [9, 9]}, "deadline"),
        ({"machines": 0}, "machines"),
        ({"machines": 1.5}, "machines"),
        ({"machines": ["x", "y"]}, "machines"),
        ({"machines": {"a": 0, "b": 1, "c": 0}}, "machines"),
        ({"machines": {1, 2, 3}}, "machines"),
        ({"costs": dw.Costs(window_size=1)}, "window_size"),
        ({"jobs": CONVEX}, "(?i)convex"),
        ({"goal": dw.WorstJob()}, "(?i)worst|min-max"),
        ({"window": dw.CommonWindow(), "release": 2}, "release"),
        ({"window": dw.SlackWindow(), "machines": 2}, "machines"),
    ],
)
def test_refusals_name_their_cause(changes, reason):
    with pytest.raises(dw.InputError, match=reason):
        dw.solve(BOOK.replace(**changes))


def test_a_window_may_not_open_after_its_due_date():
    with pytest.raises(dw.InputError, match="window_start"):
        dw.DueDates([4, 5], window_start=[1, 6])


def test_a_list_for_a_common_window_points_to_due_dates():
    with pytest.raises(dw.InputError, match="DueDates"):
        dw.CommonWindow(start=[1, 2, 3])


@pytest.mark.parametrize("method", ["paper", "hungarian"])
def test_a_method_for_position_weights_is_refused(method):
    with pytest.raises(dw.InputError, match=method):
        dw.solve(BOOK, method)


@pytest.mark.parametrize("tardiness", [3, [2, 5, 3]])
def test_equal_dates_go_to_the_solvers_of_a_common_window(tardiness):
    problem = BOOK.replace(costs=dw.Costs(earliness=1, tardiness=tardiness))
    common = dw.solve(problem.replace(window=dw.CommonWindow(5, 2)))
    dated = dw.solve(problem := problem.replace(window=dw.DueDates([7] * 3, window_start=5)))
    assert (dated.objective, dated.method) == (common.objective, common.method)
    assert dated.window_end.tolist() == [7] * 3
    assert dw.verify(problem, dated).optimal


def test_the_experiment_functions():
    costs = [dw.solve(BOOK.replace(machines=m)).objective for m in (1, 2)]
    assert [r.objective for r in dw.solve_many([BOOK, BOOK.replace(machines=2)])] == costs
    ends = dw.trade_off(BOOK)
    assert all(dw.verify(point.problem, point) for point in ends)
    assert ends[0].breakdown["resource"] != ends[-1].breakdown["resource"]


@pytest.mark.parametrize("machines", [1, 2, [0, 0, 1]])
def test_a_trade_off_starts_at_what_the_deadlines_force(machines):
    curve = dw.trade_off(BOOK.replace(deadline=[5, 40, 40], machines=machines), 3)
    assert curve[0].problem.goal == dw.Budget(1)
    costs = [dw.verify(point.problem, point).objective for point in curve]
    assert costs == sorted(costs, reverse=True)


def test_a_result_is_saved_and_pickled_whole(tmp_path):
    dates = dw.DueDates([7, np.inf, -2], window_start=[3, -np.inf, -2])
    result = dw.solve(BOOK.replace(window=dates, release=[0, 2, 1], deadline=[30, np.inf, 40]))
    dw.save(result, tmp_path / "plan.json")
    assert dw.load(tmp_path / "plan.json") == pickle.loads(pickle.dumps(result)) == result
