"""Due dates, windows, release times and deadlines by job."""

import io
import json
import math
import warnings
from unittest import mock

import numpy as np
import polars as pl
import pytest

import duewindow as dw
from duewindow._files.formats import delimited
from tests.files.helpers import as_file, book, noted

INF = math.inf
ORDERS = "job,time,due,weight,release\na,6,9,2,0\nb,3,5,5,4\n"


def problem(content, **options):
    return noted(content, dw.read_problem, **options)


def parquet(columns):
    pl.DataFrame(columns).write_parquet(file := io.BytesIO())
    return file.getvalue()


COLUMNS = {
    "time (min)": [60, 30, 45],
    "Window start (h)": [-2, None, 1],
    "Window end (h)": [-1, 2, None],
    "release": [None, 5, 0],
    "deadline": [200, None, None],
}
ROWS = [list(COLUMNS), *zip(*COLUMNS.values(), strict=True)]
TEXT = "\n".join(",".join("" if c is None else str(c) for c in row) for row in ROWS)


@pytest.mark.parametrize(
    "content",
    [TEXT, book(a=ROWS), json.dumps(COLUMNS), parquet(COLUMNS)],
    ids=["csv", "xlsx", "json", "parquet"],
)
@pytest.mark.parametrize("bulk_bytes", [0, INF])
def test_all_four_dates(content, bulk_bytes):
    with mock.patch.object(delimited, "BULK_BYTES", bulk_bytes):
        found, notes = problem(content)
    assert found == dw.Problem(
        dw.Jobs([60, 30, 45]),
        dw.Costs(tardiness=1),
        dw.DueDates([-60, 120, INF], window_start=[-120, -INF, 60]),
        release=[0, 5, 0],
        deadline=[200, INF, INF],
    )
    assert "total tardiness is minimised" in notes


@pytest.mark.parametrize(
    ("headers", "columns", "due", "deadline"),
    [
        ("deadline,x", None, [9], None),
        ("deadline,x", {"deadline": "deadline"}, None, [9]),
        ("hard deadline,x", None, None, [9]),
        ("Deadline (hard),x", None, None, [9]),
        ("d_j,deadline", None, [9], [12]),
        ("hard deadline,deadline", None, [12], [9]),
        ("x,deadline", {"x": "due"}, [9], [12]),
    ],
)
def test_which_deadline_is_hard(headers, columns, due, deadline):
    found, _ = problem(f"time,{headers}\n3,9,12", columns=columns)
    assert found.window == (due and dw.DueDates(due))
    assert (None if found.deadline is None else found.deadline.tolist()) == deadline


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("time,window start\n3,9", "needs a column for the window's end"),
        ("time,due\n3,46391", "serial numbers"),
        ("time,due (days)\n3,9", "taken to be in days"),
        ("time,due,early cost\n3,9,1", "being late has no price"),
        ("time,due\n3,\n", "it is empty"),
    ],
)
def test_doubts_have_a_note(content, note):
    assert note in problem(content)[1]


def test_a_lone_deadline_has_a_note():
    assert "--column 'deadline=deadline'" in problem("time,deadline\n3,9")[1]


@pytest.mark.parametrize(
    ("content", "given", "costs"),
    [
        (ORDERS, None, dw.Costs(tardiness=[2, 5])),
        (ORDERS, dw.Costs(earliness=1), dw.Costs(earliness=1, tardiness=[2, 5])),
        (ORDERS, dw.Costs(tardiness=3), dw.Costs(tardiness=3)),
        (ORDERS, dw.Costs(late_job=1), dw.Costs(late_job=1)),
        (ORDERS.replace("weight", "priority"), None, dw.Costs(tardiness=1)),
        (ORDERS.replace("weight", "Weight (kg)"), None, dw.Costs(tardiness=1)),
        (ORDERS.replace("weight", "x"), dw.Costs(completion=1), dw.Costs(completion=1)),
        (ORDERS.replace("due", "x"), None, dw.Costs(completion=1)),
    ],
    ids=range(8),
)
def test_default_prices(content, given, costs):
    found, _ = problem(content, costs=given)
    assert (found.costs, found.release.tolist()) == (costs, [0, 4])


@pytest.mark.parametrize(
    ("content", "options", "window"),
    [
        (ORDERS, {"window": dw.SlackWindow()}, dw.SlackWindow()),
        (ORDERS, {"window_share": 1}, dw.CommonWindow(9, 0)),
        (ORDERS, {"costs": dw.Costs(window_end=1)}, dw.CommonWindow()),
        (ORDERS.replace("due", "late cost"), {}, dw.CommonWindow()),
        ("workload,exponent,resource_cost,due\n5,1,2,9", {"costs": dw.Costs(completion=1)}, None),
    ],
    ids=range(5),
)
def test_dates_give_way(content, options, window):
    found, notes = problem(content.replace(",4", ",soon"), **options)
    assert (found.window, found.release) == (window, None)
    assert "plans ignore the file's" in notes


@pytest.mark.parametrize("cell", ["14:00", "soon"])
@pytest.mark.parametrize("bulk_bytes", [0, INF])
def test_other_cells_are_left_with_a_caveat(cell, bulk_bytes):
    with mock.patch.object(delimited, "BULK_BYTES", bulk_bytes):
        found, notes = problem(f"time,due,release\n3,{cell},0\n4,{cell},1\n")
    assert found == dw.Problem(dw.Jobs([3, 4]), dw.Costs())
    assert "plans ignore the file's due dates in column 'due'" in notes


def test_read_jobs_reads_no_dates_and_warns_at_its_caller():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert dw.read_jobs(as_file("time,due\n3,9\n4,?")) == dw.Jobs([3, 4])
        assert dw.Jobs.from_table({"time": [3], "due": ["?"]}) == dw.Jobs([3])
    assert [warning.filename for warning in caught] == [__file__] * 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "job,time,window start,due\na,3,1,9\nb,4,8,7",
            r"row 3, column 'window start' \(job 'b'\)",
        ),
        ("time,due\n3,9\n4,soon", "row 3, column 'due': 'soon' is not a number"),
        ("time,release\n3,0\n4,inf", "row 3, column 'release'"),
        ("time (h),due (days)\n3,9", "no fixed length"),
        ("time,due\n3 h,9\n40 min,8", "column 'due': this time has no unit"),
        ("time,late cost\n3,1\n1e299,1e9", "row 3.*too large"),
    ],
)
def test_bad_dates(content, message):
    with pytest.raises(dw.InputError, match=message):
        problem(content)


@pytest.mark.parametrize(("n", "count"), [(40, 5), (50, 4), (100, 2), (40, 1)])
def test_weighted_tardiness_files(n, count):
    random = np.random.default_rng(n)
    blocks = random.integers(1, [[101], [11], [2000]], (count, 3, n))
    lines = [" ".join(map(str, f[i : i + 20])) for b in blocks for f in b for i in range(0, n, 20)]
    time, weight, due = blocks[-1]
    found, _ = problem("\r\n".join(lines), instance=count)
    assert found == dw.Problem(dw.Jobs(time), dw.Costs(tardiness=weight), dw.DueDates(due))


def test_a_plain_list_of_numbers_is_no_weighted_tardiness_file():
    with pytest.raises(dw.InputError, match="--header time"):
        problem("\n".join(map(str, range(1, 121))))


def test_a_count_above_the_jobs_of_a_large_file():
    with mock.patch.object(delimited, "BULK_BYTES", 0):
        assert problem("2\na,6\nb,3\n", header="name,time")[0].jobs.name == ("a", "b")
        with pytest.raises(dw.InputError, match="announces 4 jobs"):
            problem("4\n6,9\n3,5\n8,20\n", header="time,due")


@pytest.mark.parametrize("gap", [" ", "\t", ","])
@pytest.mark.parametrize("n", [3, 5])
def test_a_count_and_a_row_for_each_field(gap, n):
    time, due = [6, 3, 8, 4, 7][:n], [9, 5, 20, 8, 16][:n]
    content = f"{n}\n{gap.join(map(str, time))}\n{gap.join(map(str, due))}\n"
    found, _ = problem(content, header="time,due")
    assert (found.jobs, found.window) == (dw.Jobs(time), dw.DueDates(due))
    with pytest.raises(dw.InputError, match="announces 9 jobs"):
        problem(f"9{content[1:]}", header="time,due")
    if n > 3:  # Three numbers a line are OR-Library's.
        with pytest.raises(dw.InputError, match="--header time,ignore$"):
            problem(content)
