"""What a file says and a plan does not use is named in the verdict, or is an error."""

from pathlib import Path

import openpyxl
import pytest

import duewindow as dw
from duewindow._report.page.axis import time_axis
from duewindow._report.page.layout import job_marks
from tests.files.helpers import book

JOBS = [["Order", "Hours", "Due"], ["a", 4, 4], ["b", 3, 9]]
WEEK = "--hours 'Mon-Fri 6-22'"


@pytest.fixture
def solve(run):
    def solve(content, flags="", code=0):
        Path("book").write_bytes(content.encode() if isinstance(content, str) else content)
        return run(f"solve book {flags}", code)

    return solve


def verdict(shown):
    return shown.out.partition("\n")[0]


@pytest.mark.parametrize("header", ["Priority", "Order prio", "Rank", "Urgency", "Priorität"])
@pytest.mark.parametrize("cells", [(1, 3), ("High", "Low"), ("A", "C")])
def test_priorities_are_named_with_no_flag_that_would_invert_them(solve, header, cells):
    shown = solve(f"Order,Hours,Due,{header}\nx,4,4,{cells[0]}\ny,4,4,{cells[1]}\n")
    assert f"Column {header!r} is not used; a rank is no price" in verdict(shown)
    assert "--column" not in shown.out + shown.err


@pytest.mark.parametrize(
    ("header", "cell"),
    [("w_early", 2), ("tardy_wt", 2), ("cLate", 2), ("w_E", 2), ("Weight", "High")],
)
def test_unused_weights_are_named(solve, header, cell):
    shown = solve(f"job,time,{header}\na,4,{cell}\n", "--window-start 9 --window-size 0")
    assert f"Column {header!r} is not used" in verdict(shown)


@pytest.mark.parametrize(
    ("headers", "flags", "is_doubted"),
    [
        ("Time (h),Due date (D)", WEEK, True),
        ("Time (h),Deadline [d]", WEEK, True),
        ("Time,Due date (D)", "--start 2027-01-04", True),
        ("Time (h),Due date (D)", f"{WEEK} --column 'Due date (D)=due'", False),
        ("Time (h),Due date (days)", WEEK, False),
        ("Time (d),Due date (d)", WEEK, False),
    ],
)
def test_a_unit_that_may_be_a_symbol(solve, headers, flags, is_doubted):
    said = verdict(solve(f"{headers}\n4,5\n", flags))
    assert ("may be only its symbol" in said) == is_doubted
    assert "ignores" not in said


@pytest.mark.parametrize(
    ("rows", "flags", "is_named"),
    [
        ([["From", "To", "Changeover (h)"], ["Red", "White", 3]], "", True),
        ([["From", "To", "Changeover (h)"], ["Red", "White", 3]], "--sheet Orders", True),
        ([["First", "Then"], ["a", "b"]], "", True),
        ([["Closed"], ["2027-01-05"]], "", True),
        (JOBS, "", True),
        (JOBS, "--sheet Orders", False),
        ([["Read me"], ["Ask the office."]], "", False),
        ([], "", False),
    ],
)
def test_other_sheets_with_a_table_are_named(solve, rows, flags, is_named):
    assert ("'Other'" in verdict(solve(book(Orders=JOBS, Other=rows), flags))) == is_named


@pytest.mark.parametrize(
    "content",
    [
        "3\n\n8 7 9\n10 15 20\n2 3 1\n\n0 5 6\n4 0 7\n3 2 0\n",
        "\n2\n\n8 7 9\n10 15 20\n2 3 1\n",
        "3 1\n\n8 7 9 4\n10 15 20 4\n",
        "8,7,9\n\n10 15 20\n",
    ],
)
def test_rows_of_numbers_are_never_remarks(solve, content):
    assert "remarks" not in solve(content, "--header time,due,tardiness_cost", 2).err


@pytest.mark.parametrize(
    ("content", "is_noted"),
    [("4 13\n7 6\n", True), ("2\n\n4,13\n7,6\n", True), ("4 13\n7 6\n1 2\n", False)],
)
def test_a_square_of_numbers_could_run_either_way(solve, content, is_noted):
    assert ("read by row" in solve(content, "--header time,due").err) == is_noted


@pytest.mark.parametrize("start", ["2027-01-09", "2027-01-11", "'2027-01-11 06:00'"])
def test_what_was_due_before_the_start_is_shown_there(solve, run, start):
    content, flags = "Order,Hours,Due date\na,4,2027-01-08\n", f"--start {start} {WEEK}"
    assert "Fri 2027-01-08 22:00" in solve(content, flags).out
    solve(content, f"{flags} -o plan.json")
    assert "Fri 2027-01-08 22:00 = 0" in run("check plan.json").out
    result = dw.load("plan.json")
    assert str(result.to_table()["window_end"][0]).startswith("2027-01-08T22:00")
    (days,) = time_axis(result).place(job_marks(result)["due"])
    assert days == pytest.approx(20826 + 22 / 24, abs=1e-4)  # days since 1970


def test_a_windows_dates_are_judged_as_a_files_are(run):
    flags = "--start 2027-01-04T00:00+01:00 --window-size 0 --window-start"
    assert "start 10, size 0" in run(f"check jobs.csv {flags} 2027-01-04T09:00Z").out
    assert "check its year" in run(f"check jobs.csv {flags} 2072-01-04").err


@pytest.mark.parametrize(("piece", "fits"), [("a", 32_767), ("😀", 16_383), ("a\r\n", 3640)])
def test_a_long_text_is_written_whole_or_refused(tmp_path, piece, fits):
    dw.save(dw.Jobs([1], name=[piece * fits]), path := tmp_path / "jobs.xlsx")
    assert openpyxl.load_workbook(path).active["A2"].value.replace("_x000D_", "\r") == piece * fits
    with pytest.raises(dw.InputError, match="over Excel's limit"):
        dw.save(dw.Jobs([1], name=[piece * (fits + 1)]), path)


def test_direction_marks_are_spelt_out(solve):
    marks = "\u061c\u200e\u200f\u202e\u2067"
    solve(f"job,time\na{marks}b,1\n", "--alpha 1 -o plan.html")
    page = Path("plan.html").read_text("utf-8")
    assert ascii(marks)[1:-1] in page
    assert not set(marks) & set(page)
