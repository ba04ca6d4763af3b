"""The quick ways for large files give what the plain ways give."""

import csv
import io
import json
import math
import os
import subprocess
import sys
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import duewindow as dw
from duewindow._files.formats import bulk, delimited, json_text
from duewindow._files.output import write_tables
from tests.files.helpers import noted, read

NAMES = [
    "a",
    " b ",
    "",
    "007",
    "车削",
    "'=x",
    '"c,d"',
    '"e""f"',
    '5" pipe',
    '"g\nh"',
    '"i" ',
    ' "j"',
]
NAMES += ["Total", "Parts total", "# k", "Due date", "Note: x", '"l', 'm"']
NUMBERS = [
    "1",
    "2",
    "3",
    "0",
    "",
    "2.5",
    "1.234",
    "2,5",
    "1,234",
    '"2"',
    " 1",
    "1e0",
    "nan",
    "-",
    "x",
]
NUMBERS += ["1"] * 30
cell = st.sampled_from
row = st.one_of(
    *[
        st.tuples(
            cell(NAMES + ["n"] * 30), cell(["9", "9", "18", "9.5"]), cell(NUMBERS), cell(NUMBERS)
        )
    ]
    * 6,
    st.lists(cell(NAMES + NUMBERS), max_size=5),
)


def outcome(content):
    try:
        return noted(content, dw.read_problem)
    except dw.InputError:
        return None


@settings(max_examples=400, deadline=None, derandomize=True)
@given(
    st.lists(row, min_size=1, max_size=5), cell(",;\t"), cell(["\n", "\r\n", "\r"]), st.booleans()
)
def test_polars_reads_what_the_stages_read(rows, delimiter, end, is_ended):
    lines = [["job", "time", "min_time", "cost slope"], ["first", "9", "1", "1"], *rows]
    content = end.join(map(delimiter.join, lines)) + end * is_ended
    expected = outcome(content)
    with mock.patch.object(delimited, "BULK_BYTES", 0), mock.patch.object(bulk, "BATCH_BYTES", 20):
        found = outcome(content)
    assert found == expected


@pytest.fixture
def in_bulk(monkeypatch):
    monkeypatch.setattr(delimited, "BULK_BYTES", 0)
    monkeypatch.setattr(bulk, "BATCH_BYTES", 500)


FILLER = "".join(f"job {j},9,1,1\n" for j in range(200))
HEADER = "job,time,min_time,cost slope\n"


@pytest.mark.usefixtures("in_bulk")
@pytest.mark.parametrize(
    ("content", "times"),
    [
        (f"Plan\n\n{HEADER}\n{FILLER}" + '"a, ""b""",5,,\nTotal,1805,,\n\nNote: draft\n\n', [9, 5]),
        (f"{HEADER}a,1.5,1,1\n{FILLER}".replace(",", ";").replace(".", ","), [1.5, 9]),
        (f"{HEADER}{FILLER}".replace(",", "\t").replace("\n", "\r\n"), [9, 9]),
    ],
    ids=["title, quotes and footer", "decimal commas", "tabs"],
)
def test_ordinary_large_files_take_the_quick_way(content, times, monkeypatch):
    monkeypatch.setattr(delimited, "read_rows", None)
    assert read(content).time[[0, -1]].tolist() == times


@pytest.mark.usefixtures("in_bulk")
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("cut,3", "row 202, column 'min_time': the value is missing"),
        ("a,3,nan,nan\n", "'nan' is not a number"),
        ('"a,3,1,1\nb",3,1,1\n', "quotes in lines 202 and 203"),
        ("a,3,1,1,1\n", "row 202 has 5 cells"),
        ("\na,-3,1,1\n", "row 203, column 'time' .*negative"),
    ],
)
def test_a_fault_far_down_is_found(rows, message):
    with pytest.raises(dw.InputError, match=message):
        read(HEADER + FILLER + rows)


@pytest.mark.parametrize(
    "content",
    [
        '"Plan\nof week 3"\njob,0\n' + "a,1\n" * 3,
        f"Plan\r{HEADER}{FILLER}",
        f'{HEADER}{FILLER}"a"b"c",3,1,1\n',
        f'{HEADER}{FILLER} "a",3,1,1\n',
    ],
    ids=["title of two lines", "mixed line ends", "quotes within", "space before a quote"],
)
def test_what_polars_would_read_otherwise_goes_the_plain_way(content, request):
    columns = {"0": "time"} if "job,0" in content else None
    expected = noted(content, columns=columns)
    request.getfixturevalue("in_bulk")
    assert noted(content, columns=columns) == expected


@pytest.mark.usefixtures("in_bulk")
def test_a_point_far_down_is_not_taken_for_a_decimal():
    table = (HEADER + FILLER).replace(",", ";")
    assert read(table.replace(";9;", ";9,5;") + "z;1.234;1;1\n").time[-1] == 1234
    with pytest.raises(dw.InputError, match="--decimal"):
        read(table + "z;1.234;1;1\n")


def test_polars_writes_what_python_writes(monkeypatch, tmp_path):
    names = ["=1+1", " -2", "'=y", "\t", "车削", 'a,"b"', "x\ny", "c;d", "", "\x1c+", "\ud800"]
    jobs = dw.Jobs(np.geomspace(1e-9, 1e17, len(names)), name=names)
    result = dw.solve(dw.Problem(jobs, dw.Costs(completion=1)))
    monkeypatch.setattr(write_tables, "ROWS_PER_WRITE", 4)
    written = []
    for rows in (math.inf, 0):
        monkeypatch.setattr(write_tables, "BULK_ROWS", rows)
        dw.save(result, tmp_path / "plan.csv")
        with open(tmp_path / "plan.csv", encoding="utf-8", newline="") as file:
            header, *body = csv.reader(file)
        written.append([header, *([*r[:3], *(c and float(c) for c in r[3:])] for r in body)])
    assert written[0] == written[1]


@pytest.fixture(params=[False, True], ids=["json", "orjson"])
def either_library(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(json_text, "BULK_BYTES", 0)
        monkeypatch.setattr(json_text, "BULK_ITEMS", 0)


@pytest.mark.usefixtures("either_library")
@pytest.mark.parametrize("name", ['a: {"[', "back\\", "\x9b\u2028车", "\x7f", "\ud800"])
def test_json_round_trips(name):
    grid = np.array([[0.1, math.inf], [1e-300, 3]])
    content = {"name": (name,), "grid": grid.T, "boxes": [{"at": np.arange(2)}, {}], "no": None}
    json_text.write_json(content, file := io.BytesIO())
    data = file.getvalue()
    expected = {"name": [name], "grid": [[0.1, 1e-300], [None, 3]], "no": None}
    assert (
        json_text.parse_json(data) == json.loads(data) == expected | {"boxes": [{"at": [0, 1]}, {}]}
    )
    assert data.decode().replace("\n", "").isprintable()


@pytest.mark.usefixtures("either_library")
@pytest.mark.parametrize("text", ['{"a": "\\":", "a": 2}', '[{"b": 1}, {"b": {"a": 1, "a": 2}}]'])
def test_a_repeated_key_is_refused(text):
    with pytest.raises(dw.InputError, match="the key 'a' repeats"):
        dw.load(io.StringIO(text))


def test_a_large_document_is_parsed_once(monkeypatch, tmp_path):
    problem = dw.generate(50_000)
    problem = problem.replace(jobs=problem.jobs.replace(name=['at 9:00 "a"'] * 50_000))
    dw.save(problem, tmp_path / "problem.json")
    monkeypatch.setattr(json_text, "_parse_strictly", None)
    assert dw.load(tmp_path / "problem.json") == problem


def python(script, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout


def test_a_small_file_loads_no_native_library(tmp_path):
    script = """
import sys, duewindow as dw
for name in sys.argv[1:]:
    dw.save(dw.Jobs([1, 2]), name)
    dw.read_jobs(name)
print({"polars", "orjson", "python_calamine", "openpyxl"} & set(sys.modules))
"""
    assert python(script, tmp_path / "a.csv", tmp_path / "a.json") == "set()\n"


@pytest.mark.skipif(os.name != "posix", reason="needs fork")
@pytest.mark.parametrize("before", ["dw.read_jobs(path)", "import polars; polars.read_csv(path)"])
def test_a_forked_worker_does_not_wait_for_polars(before, tmp_path):
    (tmp_path / "jobs.csv").write_text("time\n" + "1.25\n" * 500_000)
    script = f"""
import multiprocessing, sys, duewindow as dw
path = sys.argv[1]
def work():
    dw.save(jobs := dw.read_jobs(path), path + ".csv")
    try:
        dw.save(jobs, path + ".parquet")
    except dw.InputError as error:
        return len(jobs), "spawn" in str(error)
{before}
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(work).get(60))
"""
    assert python(script, tmp_path / "jobs.csv") == "(500000, True)\n"
