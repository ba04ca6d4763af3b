"""Setups and machines: the forms in which they are given, and what is refused."""

import math
import pickle
import tracemalloc

import numpy as np
import pytest

import duewindow as dw
from duewindow._model import plant

pytestmark = pytest.mark.quick

JOBS = dw.Jobs([4, 3, 5], name=list("ABC"))
COSTS = dw.Costs(completion=1)
COLOURS = ["red", "blue", "red"]
MATRIX = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]


def problem_with(**fields):
    return dw.Problem(JOBS, COSTS, **fields)


def in_order(**fields):
    """Run A, B and C in turn. The verifier reads the setups by itself, and must agree."""
    result = dw.evaluate(problem := problem_with(**fields), [0, 1, 2])
    dw.verify(problem, result)
    return result


@pytest.mark.parametrize(
    ("family", "table", "expected"),
    [
        (None, 2, [0, 2, 2]),
        (["red", "red", "blue"], 2, [0, 0, 2]),
        (None, MATRIX, [0, 2, 6]),
        (np.array([2, 2, 0]), np.array(MATRIX), [0, 9, 7]),
        ([2.0, 1.0, 1.0], MATRIX, [0, 8, 5]),
        (COLOURS, {("red", "blue"): 1, ("blue", "red"): 3}, [0, 1, 3]),
        (["red"] * 3, {("red", "red"): 2, ("red", "green"): 9}, [0, 2, 2]),
        (COLOURS, {"red": 5, "blue": 6}, [0, 6, 5]),
        (["red", "red", "blue"], {"red": 5, "blue": 6}, [0, 0, 6]),
        (COLOURS, {("red", "blue"): 1, "red": 5, "blue": 6}, [0, 1, 5]),
        ([7, "x", 7], {(7, "x"): 1, ("x", "7"): 2}, [0, 1, 2]),
        (None, {0: 1, 1: 2, 2: 3}, [0, 2, 3]),
        (None, {"A": 1, "B": 2, "C": 3}, [0, 2, 3]),
    ],
)
def test_each_form_of_times_and_costs(family, table, expected):
    timed = in_order(family=family, setups=dw.Setups(table))
    assert timed.setup.tolist() == expected
    assert timed.completion.tolist() == np.cumsum(JOBS.time + expected).tolist()
    assert "setup" not in timed.breakdown
    priced = in_order(family=family, setups=dw.Setups(0, cost=table))
    assert priced.breakdown["setup"] == sum(expected)


def test_a_change_with_no_cost_is_free():
    result = in_order(family=COLOURS, setups=dw.Setups(1, cost={("blue", "red"): 7}))
    assert result.breakdown["setup"] == 7


@pytest.mark.parametrize("first", [6, [9, 6], {0: 9, 1: 6}])
def test_the_first_setup_is_free_and_only_for_a_machine_with_no_family(first):
    fields = {"family": [1, 1, 1], "setups": dw.Setups(2, cost=5, first=first)}
    for family, time, cost in ((None, 6, 0), (math.nan, 6, 0), ("", 6, 0), (1, 0, 0), (0, 2, 5)):
        result = in_order(**fields, machines=dw.Machine("saw", family=family))
        assert (result.setup[0], result.breakdown["setup"]) == (time, cost)


def test_a_machines_family_matches_by_its_text():
    result = in_order(
        family=[0, 1, 1], setups=dw.Setups(MATRIX), machines=dw.Machine(1, family="1")
    )
    assert result.setup.tolist() == [4, 2, 5]


@pytest.mark.parametrize(
    ("arguments", "ends"),
    [
        ({}, [4, 7, 12]),
        ({"speed": 2}, [2, 3.5, 6]),
        ({"speed": 2, "time": [1, 1, 1]}, [1, 2, 3]),
        ({"ready": 10}, [14, 17, 22]),
        ({"ready": -10}, [4, 7, 12]),
        ({"stops": [(4, 6)]}, [4, 9, 14]),
        ({"stops": np.array([(6, 9), (5, 7), (1, 1), (-3, -2)])}, [4, 11, 16]),
        ({"stops": [(0, 5)], "ready": 2}, [9, 12, 17]),
        ({"stops": [(5, 7)], "setups": dw.Setups(2)}, [4, 11, 18]),
        ({"queue": np.array([2, 1])}, [12, 8, 5]),
    ],
    ids=str,
)
def test_each_argument_of_a_machine(arguments, ends):
    assert in_order(machines=[dw.Machine("saw", **arguments)]).completion.tolist() == ends


def test_a_machines_own_setups_replace_the_problems():
    machine = dw.Machine("saw", setups=dw.Setups(1))
    result = in_order(machines=[machine], setups=dw.Setups(9, cost=9))
    assert result.setup.tolist() == [0, 1, 1]
    assert "setup" not in result.breakdown


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": -1}, "setup time is negative"),
        ({"time": math.inf}, "a change cannot be forbidden"),
        ({"time": [[0, math.inf], [1, 0]]}, r"at \[0, 1\] is inf; a change cannot be forbidden"),
        ({"time": {("a", "b"): math.inf}}, r"for \('a', 'b'\) is inf"),
        ({"time": [[0, 1], [math.nan, 0]]}, r"at \[1, 0\] is NaN"),
        ({"time": "2"}, "must be a number"),
        ({"time": [["0", "1"], ["1", "0"]]}, "only numbers, not '0'"),
        ({"time": [[0, None], [1, 0]]}, "only numbers, not None"),
        ({"time": [[0, 10**400], [1, 0]]}, "cannot be forbidden"),
        ({"time": []}, "square matrix"),
        ({"time": [1, 2]}, "square matrix"),
        ({"time": [[0, 1, 2], [1, 0, 2]]}, "square matrix"),
        ({"time": [[0, 1], [1]]}, "square matrix"),
        ({"time": {("a", "b", "c"): 1}}, "each must be a pair"),
        ({"time": {(None, "b"): 1}}, "a family is missing"),
        ({"time": {1: 1, "1": 2}}, "two entries for '1'"),
        ({"time": {"a": {"b": 1}}}, "for 'a' must be a number"),
        ({"time": 1, "cost": -1}, "setup cost is negative"),
        ({"time": 1, "first": {("a", "b"): 1}}, "each must be a family"),
        ({"time": 1, "first": [[1, 2], [3, 4]]}, "first setup must be one-dimensional"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_setups(arguments, message):
    with pytest.raises(dw.InputError, match=message):
        dw.Setups(**arguments)


def test_a_labelled_table_is_refused_since_its_labels_would_be_lost():
    frame = pytest.importorskip("pandas").DataFrame([[0, 1], [2, 0]], [1, 0], [1, 0])
    with pytest.raises(dw.InputError, match="to_dict"):
        dw.Setups(frame)
    result = in_order(family=[1, 0, 1], setups=dw.Setups(frame.stack().to_dict()))
    assert result.setup.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"speed": 0}, "speed is 0"),
        ({"speed": math.inf}, "speed is infinite"),
        ({"time": 3}, "for one factor, use speed"),
        ({"time": [1, -1]}, "is negative"),
        ({"time": [1, 1e200]}, "use inf where"),
        ({"ready": math.inf}, "ready must be one time"),
        ({"ready": "noon"}, "ready must be one time"),
        ({"ready": [1, 2]}, "ready must be one time"),
        ({"stops": 3}, "stops must be a list"),
        ({"stops": (6, 8)}, "each stop must be a pair"),
        ({"stops": [(6, math.nan)]}, "edge of a stop"),
        ({"stops": [(8, 6)]}, "ends before it begins"),
        ({"family": ["red", "blue"]}, "one name or number"),
        ({"family": np.arange(2)}, "one name or number"),
        ({"setups": 2}, r"must be Setups\(…\)"),
        ({"queue": {0, 1}}, "queue must be a list"),
        ({"queue": ["A"]}, "0-based job indices"),
        ({"queue": [-1]}, "0-based job indices"),
        ({"queue": [True]}, "0-based job indices"),
    ],
    ids=str,
)
def test_a_bad_machine_is_named(arguments, message):
    with pytest.raises(dw.InputError, match=f"machine 'saw': .*{message}"):
        dw.Machine("saw", **arguments)


@pytest.mark.parametrize("name", ["", None, ["saw", "mill"]])
def test_a_machine_needs_a_name(name):
    with pytest.raises(dw.InputError, match="needs one name"):
        dw.Machine(name)


def saw(**arguments):
    return dw.Machine("saw", **arguments)


NO_B = [1, math.inf, 1]
ONE_WAY = dw.Setups({("red", "blue"): 1})


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"setups": 2}, r"must be Setups\(…\)"),
        ({"family": "red"}, "family must be a column"),
        ({"family": ["red"]}, "family has 1 entries, but there are 3 jobs"),
        ({"family": ["red", None, "red"]}, "every job needs its family"),
        ({"family": COLOURS, "setups": ONE_WAY}, "no setup time from 'blue' to 'red'$"),
        ({"family": COLOURS, "machines": saw(setups=ONE_WAY)}, "on machine 'saw' from 'blue'"),
        (
            {"family": ["blue"] * 3, "setups": ONE_WAY, "machines": saw(family="green")},
            "from 'green' to 'blue'$",
        ),
        (
            {"family": COLOURS, "setups": dw.Setups(1, first={"red": 1})},
            r"no family \(see `first`\) to 'blue'$",
        ),
        ({"family": COLOURS, "setups": dw.Setups(MATRIX)}, "there is a family 'blue'"),
        ({"family": [0, 1, 3], "setups": dw.Setups(MATRIX)}, "0 to 2, but there is a family 3"),
        ({"setups": dw.Setups(1, first=[1, 2])}, "0 to 1, but there is a family 2"),
        ({"machines": [saw(), "mill", "saw"]}, "must all be Machines"),
        ({"machines": [saw(), saw()]}, "two machines have the name 'saw'"),
        ({"machines": saw(time=[1, 2])}, "'saw' has 2 times, but there are 3 jobs"),
        ({"machines": saw(time=NO_B)}, "'B'.*none may run it"),
        ({"machines": saw(queue=[3])}, "has job 3; job indices run from 0 to 2"),
        ({"machines": saw(queue=[1, 1])}, "'B', which is queued on 'saw' already"),
        ({"machines": [saw(queue=[1]), dw.Machine("mill", queue=[1])]}, "'mill' has job 'B'"),
        ({"machines": [saw(queue=[1], time=NO_B), dw.Machine("mill")]}, "may not run there"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_parts_that_do_not_fit_together(fields, message):
    with pytest.raises(dw.InputError, match=message):
        problem_with(**fields)


@pytest.mark.parametrize(
    "machines",
    [["a", "b", "a"], [saw(time=NO_B), dw.Machine("mill", time=[math.inf, 1, math.inf])]],
)
def test_a_change_that_no_machine_can_make_needs_no_time(machines):
    assert not in_order(family=COLOURS, setups=dw.Setups({}), machines=machines).setup.any()


def test_a_long_list_of_missing_setups_is_cut():
    with pytest.raises(dw.InputError, match=r"from 0 to 1, nor from 0 to 2, .* 20 more$"):
        dw.Problem(dw.Jobs(np.ones(6)), COSTS, setups=dw.Setups({}))


@pytest.mark.parametrize(
    ("n", "fields", "message"),
    [
        (5001, {"setups": dw.Setups(1)}, "5,001 families are too many.*each job is its own"),
        (4000, {"machines": [dw.Machine(k, setups=dw.Setups(k)) for k in (1, 2)]}, "the 2 table"),
        (100_000, {"machines": [dw.Machine(k) for k in range(501)]}, "on 501 machines"),
        (8000, {"machines": np.arange(8000), "setups": dw.Setups(1)}, "on 8,000 machines"),
    ],
    ids=["families", "tables", "listed machines", "own machines"],
)
def test_too_large_a_plant_is_refused_before_it_takes_memory(n, fields, message):
    tracemalloc.start()
    try:
        with pytest.raises(dw.InputError, match=message):
            dw.Problem(dw.Jobs(np.ones(n)), COSTS, **fields)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < plant.MOST_SETUPS  # in bytes, which is an eighth of the tables


@pytest.mark.parametrize("fields", [{"setups": dw.Setups(1)}, {"machines": [saw()]}], ids=str)
class TestWhatAPlantCannotHave:
    @pytest.mark.parametrize(
        "window", [dw.CommonWindow(), dw.CommonWindow(5), dw.SlackWindow(), dw.IndividualWindows()]
    )
    def test_a_chosen_window(self, fields, window):
        with pytest.raises(dw.InputError, match="need windows that are given"):
            problem_with(window=window, **fields)

    def test_convex_jobs(self, fields):
        with pytest.raises(dw.InputError, match="convex jobs cannot have setups"):
            dw.Problem(dw.ConvexJobs([20, 5], 1, 1, 1, 1), COSTS, **fields)

    def test_a_min_max_goal(self, fields):
        with pytest.raises(dw.InputError, match=r"setups|Machines|plant"):
            dw.solve(problem_with(goal=dw.WorstJob(), **fields))

    @pytest.mark.parametrize("method", ["flow", "hungarian", "paper"])
    def test_a_method(self, fields, method):
        with pytest.raises(dw.InputError, match="method"):
            dw.solve(problem_with(**fields), method=method)


def test_records_are_equal_by_value():
    def variants():
        tables = (0, 1, [[1]], MATRIX, np.transpose(MATRIX), {"a": 1}, {"a": 2}, {("a", "a"): 1})
        setups = [*map(dw.Setups, tables), dw.Setups(1, cost=1), dw.Setups(1, first=[1])]
        changes = {"speed": 2, "time": NO_B, "ready": 1, "stops": [(1, 2)], "family": 0}
        changes |= {"setups": dw.Setups(MATRIX), "queue": [0], "name": "mill"}
        machines = [saw(), *(saw().replace(**{field: value}) for field, value in changes.items())]
        shops = (2, [0, 1, 0], ["saw"] * 3, [saw()], [saw(time=[1, 2, 3])], [saw(time=[1, 2, 4])])
        return [*setups, *machines, *(problem_with(machines=shop) for shop in shops)]

    equal = np.array([[a == b for a in variants()] for b in variants()])
    assert np.array_equal(equal, np.eye(len(equal)))


def test_arrays_are_copied_and_stay_read_only_in_a_pickle():
    matrix, time = np.array(MATRIX, float), np.ones(3)
    problem = problem_with(machines=saw(time=time, setups=dw.Setups(matrix, first=time)))
    matrix[:], time[:] = 0, 0
    again = pickle.loads(pickle.dumps(problem))
    assert again == problem
    for (machine,) in (problem.machines, again.machines):
        for array in (machine.time, machine.setups.time, machine.setups.first):
            assert array.all()
            assert not array.flags.writeable


def test_records_print_briefly():
    assert repr(saw(time=np.ones(999), ready=2)) == "Machine('saw', time=<column>, ready=2.0)"
    assert repr(dw.Setups(MATRIX, cost=2)) == "Setups(<3 × 3 array>, cost=2.0, first=0.0)"
