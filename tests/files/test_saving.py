"""Saved files come back whole, and text stays text."""

import csv
import json

import openpyxl
import pytest

import duewindow as dw
from duewindow._files import writing
from tests.instances import RULES, problem_for

pytestmark = pytest.mark.quick

NAMES = ("=1+1", "-2", "@x", "'=y", "007", "车削", 'a,"b"', "x\ny", "\x1b[31m", "\x9b2J", "#N/A")
JOBS = dw.Jobs([2.5**k for k in range(len(NAMES))], 0.5, 1, 0.25, NAMES)


@pytest.fixture
def result():
    return dw.solve(dw.Problem(JOBS, dw.Costs(completion=1)))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("kind", ["linear", "bounded", "unbounded"])
def test_json_round_trips_exactly(rule, kind, tmp_path):
    problem, path = problem_for(rule, 0, 5, kind), tmp_path / "saved.json"
    for item in (problem, dw.solve(problem)):
        dw.save(item, path)
        assert dw.load(path) == item
        assert json.loads(path.read_bytes(), parse_constant=pytest.fail)["version"] == 4


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_jobs_round_trip(suffix, tmp_path):
    for jobs in (JOBS, dw.Jobs([3]), dw.ConvexJobs([3, 4], 2, 1, max_resource=[5, float("inf")])):
        dw.save(jobs, tmp_path / f"jobs.{suffix}")
        assert dw.read_jobs(tmp_path / f"jobs.{suffix}") == jobs


def test_csv_holds_exact_numbers_and_no_formulas(result, tmp_path):
    dw.save(result, tmp_path / "plan.csv")
    with open(tmp_path / "plan.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == ["'" + name for name in NAMES[:4]] + list(NAMES[4:])
    assert [float(row["completion"]) for row in rows] == result.completion.tolist()


def test_a_workbook_holds_names_as_text(result, tmp_path):
    dw.save(result, tmp_path / "plan.xlsx")
    saved = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {cell.data_type for cell in saved["Schedule"]["C"]} == {"s"}
    assert saved["Schedule"]["C2"].value == "=1+1"
    assert dict(saved["Summary"].values)["objective"] == pytest.approx(result.objective)


def test_no_control_character_reaches_a_terminal(result, tmp_path):
    dw.save(result, tmp_path / "plan.json")
    for text in (str(result), (tmp_path / "plan.json").read_text("utf-8")):
        assert not {"\x1b", "\x9b"} & set(text)
        assert "车削" in text


def test_a_failed_write_leaves_the_old_file(result, tmp_path, monkeypatch):
    def fill_disk(_, file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(writing, "write_json", fill_disk)
    (tmp_path / "plan.json").write_text("old")
    with pytest.raises(dw.InputError, match="No space left"):
        dw.save(result, tmp_path / "plan.json")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("plan.json", "old")]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 4', '"version": 5', "version 5 is unknown"),
        ('"limit": null', '"limit": "none"', "limit must be"),
        ('"duewindow-result"', '"other"', "no saved problem"),
        ('"resource_cost"', '"resource_cots"', "unknown key 'resource_cots'"),
        ('"status": "optimal",', "", "lacks the key 'status'"),
        ('"sequence": [0', '"sequence": [0.5', "whole numbers"),
        ('"kind": "linear"', '"kind": []', "kind"),
    ],
)
def test_a_damaged_document_is_refused(result, tmp_path, old, new, message):
    path = tmp_path / "plan.json"
    dw.save(result, path)
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))
    with pytest.raises(dw.InputError, match=message):
        dw.load(path)
