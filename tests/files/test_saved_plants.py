"""Plants and their results as JSON."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

import duewindow as dw
from duewindow._files.formats.json_text import BULK_BYTES, BULK_ITEMS

pytestmark = pytest.mark.quick

JOBS = dw.Jobs([4, 3, 5], name=list("ABC"))
COSTS = dw.Costs(completion=1)
MATRIX = np.arange(9).reshape(3, 3) / 7
OLD = dw.Machine("Old", speed=0.3, ready=2, stops=[(6, 8), (1, 7)], family="1", queue=[2, 0])
NEW = dw.Machine("Neu ⚙", time=[2, math.inf, 0], family=0, setups=dw.Setups(MATRIX))
PLANTS = {
    "one number": {"setups": dw.Setups(2, cost=3, first=1)},
    "matrices": {"setups": dw.Setups(MATRIX, cost=MATRIX.T, first=[1, 2, 3])},
    "one family": {"family": [0, 0, 0], "setups": dw.Setups([[2]], first=[1])},
    "numbers as keys": {"setups": dw.Setups({0: 1, 1: 2, 2: 3, (0, 1): 4}, cost={})},
    "mixed keys": {
        "family": ["a, b", 7, "8"],
        "setups": dw.Setups({"a, b": 1, 7: 2, "8": 3, (7, "8"): 4}, first={7: 1, 8: 2, "a, b": 0}),
    },
    "own machines": {"machines": ["saw", "mill", "saw"], "setups": dw.Setups(2)},
    "identical machines": {"machines": 2, "setups": dw.Setups(2)},
    "listed machines": {"machines": [OLD, NEW], "family": [1, 0, 2]},
    "no setups": {"machines": [OLD]},
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plant.json"


@pytest.mark.parametrize("form", PLANTS)
def test_each_form_loads_back(form, path):
    problem = dw.Problem(JOBS, COSTS, **PLANTS[form])
    dw.save(problem, path)
    assert dw.load(path) == dw.read_problem(path) == problem
    dw.save(result := dw.solve(problem), path)
    assert dw.load(path) == result
    assert dw.verify(problem, dw.load(path)).optimal
    assert ("setup" in json.loads(path.read_bytes())) == (form != "no setups")


@pytest.mark.parametrize("as_mapping", [False, True])
def test_a_large_plant_loads_back(as_mapping, path):
    rng, n, families = np.random.default_rng(0), 2 * BULK_ITEMS, 200
    matrix = rng.random((families, families))
    time = np.where(np.arange(n) % 999 == 998, math.inf, rng.random(n))
    stops = np.arange(n).reshape(-1, 2) + 0.5
    problem = dw.Problem(
        dw.Jobs(rng.random(n)),
        COSTS,
        family=rng.integers(families, size=n),
        setups=dw.Setups(dict(np.ndenumerate(matrix)) if as_mapping else matrix),
        machines=[dw.Machine("a", time=time, stops=stops), dw.Machine("b", queue=range(n // 2))],
    )
    dw.save(problem, path)
    assert path.stat().st_size > BULK_BYTES
    assert dw.load(path) == problem


def test_a_large_result_loads_back(path):
    n = 10 * BULK_ITEMS
    problem = dw.Problem(dw.Jobs(np.ones(n)), COSTS, family=np.arange(n) % 3, setups=dw.Setups(2))
    small = dw.solve(dw.Problem(JOBS, COSTS))
    by_job = dict.fromkeys(("resource", "time", "start", "completion", "setup"), np.arange(n) / 3)
    result = small.replace(problem=problem, machine=None, sequence=np.arange(n), **by_job)
    dw.save(result, path)
    assert dw.load(path) == result


def documented():
    manual = (Path(__file__).parents[2] / "docs" / "files.md").read_text("utf-8")
    (text,) = (b for b in re.findall("```json(.*?)```", manual, re.DOTALL) if '"setups"' in b)
    return json.loads(text)


def test_the_manuals_example_opens(path):
    path.write_text(json.dumps(documented()))
    problem = dw.load(path)
    assert problem.setups == dw.Setups({("red", "white"): 3, "red": 1}, cost=20)
    assert problem.machines[1] == dw.Machine("New", time=[2, 2, math.inf])


def mapping(keys, values):
    return {"setups": {"time": {"keys": keys, "values": values}}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"setups": 2}, "setups must be a JSON object"),
        ({"setups": {"cost": 2}}, "setups lacks the key 'time'"),
        ({"setups": {"time": 2, "costs": 2}}, "unknown key 'costs'"),
        ({"setups": {"time": None}}, "setup time must be a number"),
        ({"setups": {"time": [[0, None], [1, 0]]}}, "only numbers"),
        ({"setups": {"time": {"red": 1, "white": 2}}}, 'an object of "keys" and "values"'),
        (mapping(["red"], [1, 2]), "1 keys, but 2 values"),
        (mapping(["red", "red"], [1, 2]), "'red' twice"),
        (mapping([["red", ["white"]]], [1]), "no family or pair"),
        (mapping([[]], [1]), "each must be a pair"),
        (mapping(["red"], [[1]]), "for 'red' must be a number"),
        (mapping(["red"], [1]), "from 'red' to 'white'"),
        ({"family": {"A": "red"}}, "family must be a column"),
        ({"family": [["red"], ["red"], ["red"]]}, "family.*one name or number"),
        ({"machines": {"name": "a"}}, "machines must be"),
        ({"machines": [{"name": "a"}, "b"]}, r"machines\[1\] must be a JSON object"),
        ({"machines": [{"speed": 2}]}, r"machines\[0\] lacks the key 'name'"),
        ({"machines": [{"name": "a", "stop": []}]}, "unknown key 'stop'"),
        ({"machines": [{"name": "a", "stops": [[1, None]]}]}, "'a': the edge of a stop"),
        ({"machines": [{"name": "a", "family": {}}]}, "'a': family must be"),
        ({"machines": [{"name": "a", "time": [1, "2", 3]}]}, "'a': .*not a number"),
        ({"machines": [{"name": "a", "queue": [0.5]}]}, "'a': queue must hold"),
        ({"machines": [{"name": "a", "setups": []}]}, r"setups of machines\[0\] must be"),
        ({"machines": [{"name": "a"}, {"name": "b", "setups": {"time": -1}}]}, r"machines\[1\]"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_json_names_the_fault(changes, message, path):
    path.write_text(json.dumps(documented() | changes))
    with pytest.raises(dw.InputError, match=message):
        dw.load(path)
