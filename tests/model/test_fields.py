"""Every field of a problem is compared, saved, carried along, and solved or refused.

A new field fails these tests until it has a line in `SAMPLES`, and then until each layer knows it.
"""

import ast
import dataclasses
import inspect
import json
import pickle
from typing import Any, NamedTuple

import numpy as np
import pytest

import duewindow as dw
from duewindow._files.formats.detect import read_any
from duewindow._files.formats.document import VERSION
from duewindow._files.options import Options
from duewindow._files.problem import Request, build_problem
from duewindow._model.subsets import some_jobs
from duewindow._solvers.shared import features
from duewindow._verify import problems

pytestmark = pytest.mark.quick

PLAIN = dw.Problem(dw.Jobs.from_times([4, 2, 6], [3, 2, 1], 1), dw.Costs(completion=1))
PART = np.array([2, 0])
PLAIN_PART = dw.Problem(dw.Jobs.from_times([6, 4], [1, 3], 1), PLAIN.costs)
LEFT_OUT = object()


class Sample(NamedTuple):
    value: Any  # Unless it only labels a plan, it must make the best plan of PLAIN wrong.
    in_part: Any  # What the jobs in PART keep of it, on a machine of their own.
    is_label: bool = False


SAMPLES = {
    "jobs": Sample(dw.Jobs([5, 7, 9], name=list("abc")), dw.Jobs([9, 5], name=list("ca"))),
    "costs": Sample(dw.Costs(completion=[9, 1, 2]), dw.Costs(completion=[2, 9])),
    "window": Sample(
        dw.DueDates([4, 5, 6], window_start=[1, 2, 3]), dw.DueDates([6, 4], window_start=[3, 1])
    ),
    "goal": Sample(dw.Budget(0.5), LEFT_OUT),
    "release": Sample([1, 5, 7], [7, 1]),
    "deadline": Sample([3, np.inf, 20], [20, 3]),
    "machines": Sample(["saw", "mill", "saw"], LEFT_OUT),
    "calendar": Sample(dw.Calendar("2026-03-02"), dw.Calendar("2026-03-02"), is_label=True),
    "extra": Sample({"customer": ["Ada", "Bo", "Cy"]}, LEFT_OUT, is_label=True),
    "family": Sample(["red", "blue", "grey"], ["grey", "red"], is_label=True),  # with no setups
    "setups": Sample(dw.Setups(2), dw.Setups(2)),
}
FIELDS = dataclasses.fields(dw.Problem)
each_field = pytest.mark.parametrize("name", [field.name for field in FIELDS])


def with_sample(name):
    return PLAIN.replace(**{name: SAMPLES[name].value})


def expected_part(name):
    kept = SAMPLES[name].in_part
    return PLAIN_PART if kept is LEFT_OUT else PLAIN_PART.replace(**{name: kept})


def test_the_samples_and_both_lists_of_known_fields_name_real_fields():
    names = {field.name for field in FIELDS}
    assert set(SAMPLES) == names
    assert names >= features.KNOWN_FIELDS | problems.KNOWN_FIELDS


def test_the_signature_for_type_checkers_has_every_field():
    nodes = ast.walk(ast.parse(inspect.getsource(dw.Problem)))
    (stub,) = (node.args for node in nodes if getattr(node, "name", "") == "__init__")
    assert [a.arg for a in stub.args[1:]] == [f.name for f in FIELDS if not f.kw_only]
    assert [a.arg for a in stub.kwonlyargs] == [f.name for f in FIELDS if f.kw_only]
    defaults = [ast.literal_eval(value) for value in (*stub.defaults, *stub.kw_defaults)]
    assert defaults == [field.default for field in FIELDS[2:]]


def test_a_pickle_from_before_all_optional_fields_gets_their_defaults():
    old = dw.Problem.__new__(dw.Problem)
    old.__setstate__({"jobs": PLAIN.jobs, "costs": PLAIN.costs})
    assert old == PLAIN


@each_field
def test_a_field_is_compared(name):
    assert with_sample(name) == with_sample(name)
    assert with_sample(name) != PLAIN


@each_field
def test_a_field_is_saved(name, tmp_path):
    problem = with_sample(name)
    dw.save(problem, path := tmp_path / "problem.json")
    assert dw.load(path) == problem
    assert dw.read_problem(path) == problem
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_a_keyword_field_that_is_not_set_is_not_saved(tmp_path):
    dw.save(PLAIN.replace(machines=1.0), path := tmp_path / "problem.json")
    keys = ["format", "version", "jobs", "costs", "window", "goal"]
    assert list(json.loads(path.read_bytes())) == keys


# Setups need a table of their own, and families are read only beside it.
@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - {"family", "setups"}))
def test_a_field_is_read_with_a_table(name, tmp_path):
    (path := tmp_path / "jobs.csv").write_text(
        "job,time,due,release,deadline,machine,customer\na,4,9,1,30,saw,Ada\nb,2,5,0,20,mill,Bo\n"
    )
    table, _ = read_any(path, Options(dating="auto", start="2026-03-02"))
    problem = build_problem(table, Request({"tardiness": 2.0}, goal=dw.Budget(1)))
    assert repr(getattr(problem, name)) != repr(getattr(PLAIN, name))


@each_field
def test_a_field_is_carried_to_the_solvers_part(name):
    assert some_jobs(with_sample(name), PART) == expected_part(name)


@each_field
def test_a_field_is_carried_to_the_verifiers_part(name):
    expected = expected_part(name) if name in problems.CHECKED_FIELDS else PLAIN_PART
    expected = expected.replace(
        jobs=expected.jobs.replace(name=None), costs=expected.costs.replace(makespan=3)
    )
    assert problems.machine_problem(with_sample(name), PART, 3.0) == expected


@each_field
def test_a_field_is_solved_or_refused(name):
    problem, blind = with_sample(name), dw.solve(PLAIN)
    if SAMPLES[name].is_label:
        assert dw.solve(problem) == blind.replace(problem=problem)
        assert dw.verify(problem, blind).optimal
        return
    with pytest.raises(dw.VerificationError):
        dw.verify(problem, blind)
    if name in features.KNOWN_FIELDS:
        assert dw.verify(problem, dw.solve(problem)).optimal
    else:
        with pytest.raises(dw.InputError, match=name):
            dw.solve(problem)


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Extended(dw.Problem):
    """A problem with fields that were added here, and nowhere else."""

    colour: Any = None
    crews: Any = 1


def extended(**fields):
    return Extended(PLAIN.jobs, PLAIN.costs, **fields)


UNKNOWN = [{"colour": np.array([7, 8, 9])}, {"colour": ()}, {"colour": 0}, {"crews": 2}]


@pytest.mark.parametrize("fields", UNKNOWN, ids=str)
@pytest.mark.parametrize("known", [{}, {"window": dw.DueDates(5)}, {"machines": [0, 1, 0]}])
def test_an_unknown_field_is_refused_if_it_is_set(fields, known):
    (name,) = fields
    result = dw.solve(extended(**known))
    assert dw.verify(extended(**known), result).optimal
    problem = extended(**known, **fields)
    with pytest.raises(dw.InputError, match=f"no solver takes a problem with {name}"):
        dw.solve(problem)
    with pytest.raises(dw.InputError, match=f"no solver takes a problem with {name}"):
        dw.evaluate(problem, range(3))
    with pytest.raises(dw.VerificationError, match=f"no check for a problem with {name}"):
        dw.verify(problem, result)


def test_an_unknown_field_is_compared_and_carried():
    problem = extended(colour=("red", "blue", "grey"), crews=2)
    assert problem != problem.replace(crews=3)
    assert build_problem(problem, Request({})) == problem
    part = some_jobs(problem, PART)
    assert (part.colour, part.crews) == (("grey", "red"), 2)


def test_empty_extra_cells_are_equal_though_fields_follow_them():
    first, second = (extended(extra={"note": [1.5, None, 2.5]}) for _ in range(2))
    assert first == second


def test_an_unknown_field_is_saved_and_then_refused_by_a_reader_without_it(tmp_path):
    dw.save(extended(crews=2), path := tmp_path / "problem.json")
    assert json.loads(path.read_bytes())["crews"] == 2
    with pytest.raises(dw.InputError, match="unknown key 'crews'"):
        dw.load(path)


def test_a_problem_without_its_format_is_told_the_current_version(tmp_path):
    (path := tmp_path / "problem.json").write_text('{"jobs": [{"time": 3}], "costs": {}}')
    with pytest.raises(dw.InputError, match=f'"version": {VERSION}'):
        dw.read_problem(path)
