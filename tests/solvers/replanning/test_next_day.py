"""An earlier plan is matched to today's jobs, machines and calendar."""

import math
import pickle

import numpy as np
import pytest

import duewindow as dw

HOURS = "Mon-Fri 8-16"
MONDAY, TUESDAY = dw.Calendar("2027-01-04", HOURS), dw.Calendar("2027-01-05", HOURS)


def book(orders, calendar=None, **given):
    """``orders`` gives each name its time and its due date."""
    time, due = zip(*orders.values(), strict=True)
    jobs = dw.Jobs(time, name=list(orders))
    return dw.Problem(jobs, dw.Costs(tardiness=1), dw.DueDates(due), calendar=calendar, **given)


def in_order(problem, machine=None):
    return dw.evaluate(problem, range(len(problem.jobs)), machine=machine)


WEEK = in_order(book({"a": (6, 99), "b": (4, 99), "c": (5, 99), "d": (4, 24)}, MONDAY))


@pytest.mark.quick
def test_the_job_under_way_goes_on_and_the_changes_are_named():
    today = book({"d": (4, 16), "rush": (8, 10), "c": (5, 91), "b": (2, 91)}, TUESDAY)
    result = dw.replan(today, WEEK)
    assert result.completion.tolist() == [14, 10, 19, 2]
    assert result.problem.machines[0].queue == (3,)
    assert result.changes == dw.Changes(
        earlier_cost=0,
        kept_cost=3,
        new=("rush",),
        gone=("a",),
        other_machine={},
        other_day={"c": "2027-01-05"},
        newly_late=(),
        frozen=("b",),
        own_releases={},
        quoted=(),
    )
    assert result.to_table()["change"] == ["frozen", "new", "", "was to end 2027-01-05"]


@pytest.mark.parametrize(("freeze", "frozen"), [(0, "b"), (2, "b"), (2.1, "bc"), (math.inf, "bcd")])
def test_the_freeze_counts_from_the_new_start(freeze, frozen):
    today = book({"b": (2, 91), "c": (5, 91), "d": (4, 16)}, TUESDAY)
    assert dw.replan(today, WEEK, freeze=freeze).changes.frozen == tuple(frozen)


@pytest.mark.parametrize(
    ("calendar", "start"),
    [
        (TUESDAY, 2),
        (TUESDAY.replace(hours="Mon-Fri 6-22"), 4),
        (TUESDAY.replace(hours=None), 10),
        (TUESDAY.replace(unit="min"), 120),
    ],
)
def test_a_frozen_job_starts_no_sooner_by_the_clock(calendar, start):
    result = dw.replan(book({"c": (5, 999)}, calendar), WEEK, freeze=math.inf)
    assert result.start.tolist() == [start]


def test_fractions_of_a_second_make_no_frozen_job_late():
    share = 1 / 7 + 1e-4  # The next job starts 0.65 s after a whole second.
    earlier = in_order(book({"a": (8 + share, 99), "b": (1 - share, 9)}, MONDAY))
    today = book({"a": (share, 91), "b": (1 - share, 1)}, TUESDAY)
    result = dw.replan(today, earlier, freeze=8)
    assert (result.objective, result.changes.newly_late) == (0, ())
    held = dw.replan(book({"b": (1 - share, 1)}, TUESDAY), earlier, freeze=8)
    assert (held.objective, held.start[0]) == (0, pytest.approx(share, abs=1e-9))


def lines(stops=(), time=None):
    return [dw.Machine("L1", stops=stops, time=time), dw.Machine("L2")]


ORDERS = {"a": (2, 9), "b": (2, 9)}
ON_L1 = in_order(book(ORDERS, machines=lines()), [0, 0])


def test_work_moves_off_a_machine_that_is_down_unless_it_is_frozen():
    today = book(ORDERS, machines=lines([(0, 20)])[::-1])
    assert dw.replan(today, ON_L1).changes.other_machine == {"a": "L1", "b": "L1"}
    result = dw.replan(today, ON_L1, freeze=1)
    assert (result.completion.tolist(), result.changes.newly_late) == ([22, 2], ("a",))


@pytest.mark.parametrize(
    ("given", "note"),
    [
        ({"machines": lines(time=[math.inf, 2])}, "gone or may not run them: 'a'"),
        ({"machines": [dw.Machine("L2"), dw.Machine("L3")]}, "gone or may not run them: 'a'"),
        ({"machines": ["L2", "L1"]}, "gone or may not run them: 'a'"),
        ({"machines": lines([(0, 20)]), "deadline": [9, 99]}, "to meet their deadlines: 'a'"),
    ],
)
def test_a_frozen_job_that_cannot_stay_is_set_free(given, note):
    with pytest.warns(dw.InputWarning, match=f"set free.*{note}"):
        result = dw.replan(book(ORDERS, **given), ON_L1, freeze=1)
    assert (result.changes.frozen, result.changes.other_machine["a"]) == ((), "L1")


def test_the_users_own_queue_comes_first_and_is_never_set_free():
    machines = [dw.Machine("L1", queue=[1]), dw.Machine("L2")]
    result = dw.replan(book(ORDERS, machines=machines), ON_L1, freeze=9)
    assert (result.problem.machines[0].queue, result.changes.frozen) == ((1, 0), ("a",))
    with pytest.raises(dw.InputError, match="in the queue of machine 'L1', job 'b' ends at 2"):
        dw.replan(book(ORDERS, machines=machines, deadline=[9, 1]), ON_L1, freeze=9)


def test_data_that_may_be_stale_gets_a_note():
    with pytest.warns(dw.InputWarning, match="planned to be done by now.*: 'a'"):
        dw.replan(book({"a": (6, 99)}, TUESDAY), WEEK)
    machines = [dw.Machine("Press", family="red")]
    today = book({"b": (2, 9)}, TUESDAY, family=["white"], setups=dw.Setups(1), machines=machines)
    with pytest.warns(dw.InputWarning, match="under way, but get a setup.*: 'b'"):
        assert dw.replan(today, WEEK).changes.other_machine == {}


def test_a_job_under_way_saves_the_same_share_of_what_is_left():
    def problem(time, calendar):
        jobs = dw.Jobs.from_times([time], [time / 4], 1, name=["a"])
        return dw.Problem(jobs, dw.Costs(tardiness=1), dw.DueDates(99), calendar=calendar)

    earlier = dw.evaluate(problem(20, MONDAY), [0], 10)
    result = dw.replan(problem(4, TUESDAY), earlier)
    assert (result.time[0], result.objective, result.unavoidable) == (2, 2, 2)
    assert dw.verify(result.problem, result).optimal


def test_names_match_whatever_their_case_and_spaces_if_that_is_clear():
    earlier = in_order(book({"SO 1": (1, 9), "so2": (1, 9), "SO2": (1, 9), "x": (1, 9)}))
    changes = dw.replan(book({"so1": (1, 9), "So2": (1, 9), "x": (1, 9)}), earlier).changes
    assert (changes.new, changes.gone) == (("So2",), ("so2", "SO2"))


def jobs_named(names):
    return dw.Problem(dw.Jobs([1] * 2, name=names), dw.Costs(completion=1))


@pytest.mark.parametrize(
    ("today", "then", "message"),
    [
        (["a", "a"], ["a", "b"], "names repeat in today's problem: 'a'"),
        (["a", "b"], ["b", "b"], "names repeat in the earlier plan: 'b'"),
        (["a", "b"], ["c", "d"], "shares no order"),
        (["a", "b"], None, "the jobs of the earlier plan have no names"),
        (["a", ""], ["a", "b"], "job 2 of today's problem has no name"),
    ],
)
def test_names_that_cannot_be_matched(today, then, message):
    with pytest.raises(dw.InputError, match=message):
        dw.replan(jobs_named(today), dw.solve(jobs_named(then)))


@pytest.mark.parametrize(
    ("previous", "given", "message"),
    [
        (WEEK.problem, {}, "must be a Result, not Problem"),
        (WEEK, {"freeze": -1}, "freeze"),
        (WEEK.replace(sequence=np.zeros(4, int)), {}, "does not hold each job once"),
        (WEEK.replace(start=np.zeros(3)), {}, "start does not have a number for each job"),
        (WEEK.replace(objective=math.nan), {}, "objective is no number"),
        (WEEK.replace(machine=np.ones(4, int)), {}, "a machine that its problem does not have"),
        (in_order(book({"a": (1, 1)})), {}, "today's problem has a calendar, but the earlier plan"),
        (in_order(book({"a": (1e9, 1), "b": (1, 1)}, TUESDAY)), {}, "beyond the year 9999"),
    ],
)
def test_bad_arguments(previous, given, message):
    with pytest.raises(dw.InputError, match=message):
        dw.replan(WEEK.problem, previous, **given)


def test_a_new_plan_is_saved_whole_and_can_be_replanned(tmp_path):
    result = dw.replan(book({"b": (2, 1), "c": (5, 9), "e": (1, 3)}, TUESDAY), WEEK, freeze=3)
    dw.save(result, tmp_path / "tuesday.json")
    loaded = dw.load(tmp_path / "tuesday.json")
    assert loaded == result == pickle.loads(pickle.dumps(result))
    assert dw.replan(book({"e": (1, 3)}, TUESDAY), loaded).changes.gone == ("b", "c")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"gone": ["a", "c", "d"]', '"gone": "a"', "gone must be a list"),
        ('"gone": ["a", "c", "d"]', '"gone": [1]', "gone must hold text"),
        ('"quoted": []', '"quoted": ["z"]', "quoted has 'z', which is no job"),
        ('"earlier_cost": 0.0', '"earlier_cost": "0"', "earlier_cost must be a number"),
    ],
)
def test_damaged_changes_are_refused(tmp_path, old, new, message):
    path = tmp_path / "plan.json"
    dw.save(dw.replan(book({"b": (2, 9)}, TUESDAY), WEEK), path)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(dw.InputError, match=message):
        dw.load(path)


def test_a_job_that_began_in_a_shift_that_is_past_is_under_way():
    saturday = dw.Calendar("2027-01-09", f"{HOURS}; 2027-01-09 8-12")
    today = book({"a": (4, 99), "rush": (1, 1)}, MONDAY.replace(start="2027-01-11"))
    assert dw.replan(today, in_order(book({"a": (8, 99)}, saturday))).changes.frozen == ("a",)


def test_a_start_before_the_earlier_one_gets_a_note():
    with pytest.warns(dw.InputWarning, match="starts before the earlier one"):
        dw.replan(book({"a": (6, 99)}, MONDAY.replace(start="2026-12-04")), WEEK)


@pytest.mark.parametrize(("release", "hopeless"), [(0, "none"), (1, "b")])
def test_being_frozen_does_not_make_a_job_late_even_if_first(release, hopeless):
    problem = book({"a": (3, 3), "b": (3, 3)}, release=[0, release])
    result = dw.replan(problem, in_order(problem), freeze=4)
    assert f"Late even if first  {hopeless}\n" in str(result)


def test_a_deadline_that_the_freeze_breaks_says_so():
    today = book({"a": (5, 9), "rush": (2, 9)}, deadline=[99, 3])
    with pytest.raises(dw.InputError, match="'rush' cannot meet.*freezing less may help: 'a'"):
        dw.replan(today, in_order(book({"a": (5, 9)})), freeze=1)


def test_a_job_that_starts_as_the_freeze_ends_is_free_despite_rounding():
    problem = book({"a": (0.1, 9), "b": (0.7, 9), "c": (1, 9)})
    assert in_order(problem).start[2] < 0.8
    assert dw.replan(problem, in_order(problem), freeze=0.8).changes.frozen == ("a", "b")
