"""What earlier releases saved still opens. Never regenerate the files under tests/data."""

import pickle
from pathlib import Path

import pytest

import duewindow as dw

pytestmark = pytest.mark.quick

DATA = Path(__file__).parents[1] / "data"


def still_holds(saved):
    assert dw.verify(saved.problem, saved).objective == pytest.approx(saved.objective)
    assert dw.solve(saved.problem).objective == pytest.approx(saved.objective)


@pytest.mark.parametrize("path", sorted(DATA.glob("version-*.json")), ids=lambda path: path.stem)
def test_saved_results_open_and_verify(path, tmp_path):
    saved = dw.load(path)
    still_holds(saved)
    dw.save(saved, tmp_path / "again.json")
    assert dw.load(tmp_path / "again.json") == saved


@pytest.mark.parametrize(
    ("module", "name"),
    [*(("reading", name) for name in ("load", "read_jobs", "read_problem")), ("writing", "save")],
)
def test_pickled_references_to_the_file_functions_load(module, name):
    assert pickle.loads(f"cduewindow._files.{module}\n{name}\n.".encode()) is getattr(dw, name)


def test_a_pickled_error_of_from_table_loads():
    error = pickle.loads(b"cduewindow._files.log\nNoJobsError\n(Vno column\ntR.")
    assert isinstance(error, dw.InputError)


@pytest.mark.parametrize("version", [1, 2])
def test_pickles_load(version):
    saved = pickle.loads((DATA / f"version-{version}.pickle").read_bytes())
    for result in saved["results"]:
        still_holds(result)
        assert result.replace().problem.replace() == result.problem
    assert hash(saved["results"][4 if version == 1 else 3].problem.costs) == hash(
        dw.Costs(completion=1)
    )
    assert "no schedule costs less" in str(saved["check"])
    assert [isinstance(error, dw.InputError) for error in saved["errors"]] == [True, True]
    assert [name for name, item in saved["names"].items() if item is not getattr(dw, name)] == []
