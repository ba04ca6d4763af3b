"""From an order book to a schedule in dates."""

import csv
import sys
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import openpyxl
import pandas as pd
import polars as pl
import pytest

import duewindow as dw
from duewindow._files.output import write_tables

pytestmark = pytest.mark.quick

WEEK = "--start 2027-01-08 --hours 'Mon-Fri 08:00-12:00,13:00-17:00'"  # from a Friday
BOOK = 'order,qty,pcs/h,due,"=Who, exactly",Start\nB,8,2,2027-01-07,=x,a\nA,16,2,2027-01-11,y,b\n'
BOOK += "C,2,2,,z,c\n"
STARTS = [datetime(2027, 1, 8, 8), datetime(2027, 1, 8, 13), datetime(2027, 1, 11, 13)]
ENDS = [datetime(2027, 1, 8, 12), datetime(2027, 1, 11, 12), datetime(2027, 1, 11, 14)]
DUE = [datetime(2027, 1, 7, 17), datetime(2027, 1, 11, 17), None]
SOLVE = f"solve book.csv {WEEK} --gamma 9 --makespan-cost 1"


@pytest.fixture(autouse=True)
def order_book(run):
    Path("book.csv").write_text(BOOK)


def test_text_shows_dates(run):
    Path("book.csv").write_text(BOOK.replace("C,2,2,,z,c\n", ""))
    shown = run(SOLVE).out
    assert "runs from Fri 2027-01-08 08:00 to Mon 2027-01-11 12:00" in shown
    assert "A    Fri 2027-01-08 13:00  Mon 2027-01-11 12:00" in shown
    assert "Mon 2027-01-11 24:00 = 16" in run(f"check book.csv {WEEK}").out


def test_tables_hold_dates_and_the_other_columns(run):
    Path("book.csv").write_text(BOOK.replace("C,2,2,,", "C,2,2,2027-02-01,"))
    for suffix in ("json", "xlsx", "parquet"):
        run(f"solve book.csv {WEEK} --gamma 9 --alpha 0.01 -o plan.{suffix}")
    result = dw.load("plan.json")
    order = result.sequence.tolist()
    assert order == [0, 2, 1]
    starts = [*STARTS[:2], datetime(2027, 1, 8, 14)]
    header, *rows = openpyxl.load_workbook("plan.xlsx").active
    sheet = {cell.value: [row[k].value for row in rows] for k, cell in enumerate(header)}
    assert {cell.data_type for cell in (*header, rows[0][-2])} == {"s"}
    frames = pl.read_parquet("plan.parquet"), pl.DataFrame(result.to_table())
    for table in (sheet, pd.DataFrame(result.to_table()), *frames):
        assert (list(table["start"]), list(table["qty"])) == (starts, [8, 2, 16])
        assert list(table["=Who, exactly"]) == ["=x", "z", "y"]
        assert list(table["Start (file)"]) == ["a", "c", "b"]


@pytest.mark.parametrize("bulk_rows", [0, 100])
def test_csv_holds_dates(run, bulk_rows):
    run(f"{SOLVE} -o plan.json")
    result = dw.evaluate(dw.load("plan.json").problem, range(3))
    with mock.patch.object(write_tables, "BULK_ROWS", bulk_rows):
        dw.save(result, "plan.csv")
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    for field, dates in (("start", STARTS), ("completion", ENDS), ("window_end", DUE)):
        assert [row[field] for row in rows] == [str(date or "") for date in dates]
    assert [row["window_start"] for row in rows[:2]] == list(map(str, DUE[:2]))
    assert rows[0]["'=Who, exactly"] == "'=x"
    dw.save(result, "plan.xlsx")
    assert openpyxl.load_workbook("plan.xlsx").active["K4"].value is None


def test_verify_takes_the_calendar_from_the_result(run):
    run(f"{SOLVE} --holidays 2027-01-11 -o plan.json")
    run("verify book.csv plan.json")
    run("verify book.csv plan.json --holidays 2027-01-12", 1)
    run(f"check plan.json {WEEK} --holidays 2027-01-11")
    assert "calendar cannot change" in run("check plan.json --start 2027-01-11", 2).err


@pytest.mark.parametrize("flags", ["", "--window none", "--method flow"])
def test_verify_takes_quantities_only_if_the_result_did(run, flags):
    Path("book.csv").write_text("qty,cycle time\n5,2\n1,3\n")
    run(f"solve book.csv --alpha 1 {flags} -o plan.json")
    assert dw.load("plan.json").objective == (7 if flags else 16)
    for given in ("", "--alpha 1"):
        assert ("quantities" in run(f"verify book.csv plan.json {given}").out) == bool(flags)


@pytest.mark.parametrize(
    ("flags", "start", "size"),
    [
        ("--window-start 2027-01-11 --window-end 12.01.2027", 8, 16),
        ("--window-start 2027-01-11 --window-size 0", 16, 0),
        ("--window-end '2027-01-11 10:00' --window-size 3", 7, 3),
    ],
)
def test_a_window_in_dates(run, flags, start, size):
    assert f"start {start}, size {size}, from " in run(f"check jobs.csv {WEEK} {flags}").out


def test_the_papers_model_gets_a_calendar(run):
    flags = "--window-start 2027-02-01 --window-end 2027-02-02 --beta 1 --gamma 1"
    shown = run(f"solve jobs.csv {WEEK} {flags}").out
    assert "Window    Mon 2027-02-01 08:00 to Tue 2027-02-02 17:00" in shown


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--window-start 2027-01-11", "with --start"),
        (f"{WEEK} --window slack --window-start 2027-01-11", "only for a common window"),
        (f"{WEEK} --window-start 2027-01-05", "before the plan's start"),
        ("--start tomorrow", "--start: 'tomorrow' is not a date"),
        (f"{WEEK} --window-start soon", "--window-start: 'soon' is not a date"),
    ],
)
def test_bad_windows(run, flags, message):
    assert message in run(f"check jobs.csv {flags}", 2).err


def test_a_clash_of_deadlines_is_told_in_dates(run):
    Path("book.csv").write_text("job,hours,hard deadline\na,5,2027-01-08\nb,6,2027-01-08\n")
    span = "between Fri 2027-01-08 08:00 and Fri 2027-01-08 17:00 (8 h of working time)"
    assert span in run(f"solve book.csv {WEEK}", 2).err


def test_a_name_that_implies_no_format_is_refused(run):
    with pytest.raises(dw.InputError, match="must end in .*html"):
        dw.save(dw.Jobs([1]), "plan.htm")


def test_verify_needs_a_result(run):
    dw.save(dw.read_problem("book.csv", start="today"), "saved.json")
    assert "holds a problem" in run("verify saved.json", 2).err


def test_the_page_gets_the_result_and_the_caveat(run, monkeypatch):
    page = SimpleNamespace(page=lambda result, remarks: f"é {remarks.caveat}", notebook_table=repr)
    monkeypatch.setitem(sys.modules, "duewindow._report.page", page)
    run("solve book.csv --window none --alpha 1 -o plan.html")
    assert Path("plan.html").read_text("utf-8").startswith("é But the plan ignores the file's due")
    result = dw.solve(dw.generate(3))
    dw.save(result, "plan.html")
    assert (Path("plan.html").read_text("utf-8"), result._repr_html_()) == ("é ", repr(result))
    with pytest.raises(dw.InputError, match="a page shows a result"):
        dw.save(result.problem.jobs, "plan.html")
