"""Quantities, setups, machines, and the columns that are only carried along."""

import csv
import json
import math
from datetime import date
from unittest import mock

import pandas as pd
import pytest

import duewindow as dw
from duewindow._files.formats import delimited
from tests.files.helpers import book, noted, read
from tests.files.test_dates import parquet, problem

CYCLE = "job,Qty,Cycle time (min),Setup (h)\na,10,3,0.5\nb,4,2,\n"


@pytest.mark.parametrize(
    ("header", "time"),
    [
        *[(h, 2000) for h in ("Cycle Time (seconds)", "Time per piece", "min/pc", "unit_time")],
        *[(h, 2000) for h in ("Run time (min/pc)", "Minutes per unit", "Stückzeit [min]")],
        *[(h, 2) for h in ("Run Time (min/1000)", "Time (h per 1,000 pcs)")],
        *[(h, 125) for h in ("Pieces per hour", "Rate (pcs/h)", "UPH", "Output (units/min)")],
        *[(h, 4) for h in ("Hours", "Processing time (min)", "Time per order")],
    ],
)
def test_paces(header, time):
    columns = {header: "time"} if "order" in header else None
    assert problem(f"Remaining QTY;{header}\n500;4", columns=columns)[0].jobs == dw.Jobs([time])


@pytest.mark.parametrize(
    ("content", "options", "times", "note"),
    [
        (CYCLE, {}, [60, 8], "'Qty' x 'Cycle time (min)' + 'Setup (h)'"),
        (CYCLE + "Total,14,,0.5", {}, [60, 8], "left out as totals"),
        (CYCLE.replace("(h)", ""), {}, [30.5, 8], "taken to be in min too"),
        (CYCLE.replace("(h)", "($)"), {}, [30, 8], "schedule: 'Setup ($)'"),
        (CYCLE, {"window_share": 1}, [3, 2], "--column 'Cycle time (min)=unit_time'"),
        (CYCLE, {"window_share": 1, "columns": {"Cycle time (min)": "unit_time"}}, [60, 8], ""),
        (CYCLE.replace("Qty", "Qty (kg)"), {}, [3, 2], "--column 'Qty (kg)=quantity'"),
        (CYCLE.replace("Cycle t", "T"), {}, [3, 2], "--column 'Setup (h)=setup'"),
        (CYCLE.replace("Cycle t", "T"), {"columns": {"Setup (h)": "setup"}}, [33, 2], ""),
        ("qty,cycle time,hours\n2,3,7", {}, [7], "quantities"),
        ("qty,cycle time,min time,compression cost\n2,3,1,1", {}, [3], "quantities"),
        ("order qty,open qty,pcs/h\n8,6,2", {"window_share": 1}, [3], "'order qty'"),
        ("qty,unit,cycle time,due (h)\n2,m,3,1", {}, [6], "taken to be in h"),
    ],
    ids=range(13),
)
def test_what_makes_the_time(content, options, times, note):
    found, notes = problem(content, **options)
    assert found.jobs.time.tolist() == times
    assert note in notes


def test_read_jobs_takes_a_cycle_time_for_the_whole_job():
    assert read(CYCLE).time.tolist() == [3, 2]


def test_a_setup_cannot_be_cut():
    jobs = read("time,min time,compression cost,setup\n5,3,1,2", columns={"setup": "setup"})
    assert jobs == dw.Jobs.from_times([7], [5], [1])


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("qty,cycle time\n2,3\n,3", None, "row 3, column 'qty': the value is missing"),
        ("qty,cycle time\n-2,-3", None, "row 2, column 'qty'.*negative"),
        ("qty,pcs/h\n2,0", None, "row 2, column 'pcs/h'.*speed of 0"),
        ("qty,pcs/h,cycle time\n2,1,1", None, "could both be the time per piece"),
        ("job,pcs/h\na,2", None, "needs a quantity"),
        ("time\n2", {"time": "unit_time"}, "no column for quantity"),
        ("time,n\n2,3", {"n": "quantity"}, "no column for unit_time"),
    ],
)
def test_bad_quantities(content, columns, message):
    with pytest.raises(dw.InputError, match=message):
        problem(content, columns=columns)


@pytest.mark.parametrize("header", ["Work centre", "EQP Code", "產線", "Centro trabalho", "Line"])
def test_machine_headers(header):
    found, _ = problem(f"time,{header}\n1,Saw A\n2,Mill\n3,ｓaw  a.")
    assert found.machines == ("Saw A", "Mill", "Saw A")


@pytest.mark.parametrize("header", ["Line", "Machines", "Machine 1", "Machine (h)"])
def test_other_numbers_are_no_machines(header):
    assert problem(f"time,{header}\n1,1\n2,2")[0].machines == 1


@pytest.mark.parametrize(
    ("content", "options", "machines", "note"),
    [
        ("time,machine\n1,7", {"machines": 3}, 3, "--machines overrides it"),
        ("time,machine\n1,7", {"window_share": 1}, 1, "--window given"),
        ("time,machine,late cost\n1,7,1", {}, 1, "both ends of the window"),
        ("time,machine,late cost,due\n1,7,1,soon", {}, 1, "both ends of the window"),
        ("workload,exponent,resource_cost,machine\n5,1,2,A", {}, 1, "convex"),
        ("time,machine\n1,7\n2,", {}, 1, "fill in row 3, column 'machine'"),
        ("job,time,machine\na,1,7\nb,2,8\nTotal,3,", {"window": "given"}, ("7", "8"), ""),
        ("job,time,machine\na,1,7\na,2,8", {}, ("7", "8"), "job shop"),
        ("order,operation,time,machine\n5,a,1,7\n5,b,2,8", {}, ("7", "8"), "job shop"),
    ],
    ids=range(9),
)
def test_when_machines_are_used(content, options, machines, note):
    found, notes = problem(content, **options)
    assert found.machines == machines
    assert note in notes
    assert ("job shop" in notes) == (note == "job shop")


def test_a_missing_machine_is_refused_on_request():
    with pytest.raises(dw.InputError, match="row 3, column 'machine': the machine is missing"):
        problem("time,machine\n1,7\n2,", window="given")


@pytest.mark.parametrize("bulk_bytes", [0, math.inf])
def test_other_columns_are_kept(bulk_bytes, tmp_path):
    columns = {"time": [1, 2], "machine": [7, 8], "PO": [41, 42], "Bin": ["007", None]}
    columns |= {"Entered": [date(2027, 1, 4)] * 2}
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    text = "\n".join(",".join(str(cell or "") for cell in row) for row in rows)
    extra = {"PO": [41, 42], "Bin": ["007", ""], "Entered": ["2027-01-04"] * 2}
    expected = dw.Problem(dw.Jobs([1, 2]), dw.Costs(), machines=("7", "8"), extra=extra)
    with mock.patch.object(delimited, "BULK_BYTES", bulk_bytes):
        for content in (text, book(a=rows), parquet(columns), json.dumps(columns, default=str)):
            assert problem(content)[0] == expected
    assert dw.read_problem(pd.DataFrame(columns)) == expected
    weighed = dw.read_problem(columns | {"kg": [0.5, None], "odd": [1, 2, 3]})
    assert list(weighed.extra) == [*extra, "kg"]
    dw.save(weighed, tmp_path / "saved.json")
    assert dw.load(tmp_path / "saved.json") == weighed != expected


def test_other_columns_do_not_change_what_is_read():
    rows = [["time", "due", "note"], [1, 2, "a"], [None, None, "more"], [3, 4, "b"]]
    merged = book(lambda sheet: [sheet.merge_cells(span) for span in ("A2:A3", "B2:B3")], a=rows)
    with pytest.raises(dw.InputError, match="row 3.*missing"):  # It is no second job.
        problem(merged)
    records = [{"time": 1, "due": 2, "late_job_cost": 5}, {"time": 1, "due": 2, "lte": 5}]
    with pytest.raises(dw.InputError, match="record 2.*missing"):
        problem(json.dumps(records))


def test_only_an_order_book_keeps_other_columns():
    assert problem("time,note\n1,a")[0].extra is None
    assert problem("time,due,note\n1,soon,a")[0].extra is None
    assert problem("time,due,note\n1,2,a", columns={"note": "ignore"})[0].extra is None
    assert list(noted("time,due,note,note\n1,2,a,b", dw.read_problem)[0].extra) == ["note", "note'"]


@pytest.mark.parametrize(("extra", "message"), [([1], "must map"), ({"a": [1, 2]}, "one entry")])
def test_bad_extra_columns(extra, message):
    with pytest.raises(dw.InputError, match=message):
        dw.Problem(dw.Jobs([1]), dw.Costs(), extra=extra)


def test_the_note_tells_copied_columns_from_unused_ones():
    notes = problem("time,due,customer\n1,2,Acme")[1]
    assert "columns only copied into the written schedule: 'customer'" in notes
    assert "not used" not in notes
    assert "columns not used: 'customer'" in problem("time,due,customer\n1,soon,Acme")[1]
    notes = problem('{"time": [1], "due": [2], "customer": ["Acme"], "tags": [1, 2]}')[1]
    assert "written schedule: 'customer'" in notes
    assert "columns not used: 'tags'" in notes


@pytest.mark.parametrize("calendar", [None, dw.Calendar("2027-01-04")])
@pytest.mark.parametrize("opens", [None, [1, -math.inf, 3]])
def test_a_job_with_no_window_has_empty_cells(opens, calendar, tmp_path):
    window = dw.DueDates([2, math.inf, math.inf], window_start=opens)
    given = dw.Problem(dw.Jobs([1, 2, 3]), dw.Costs(tardiness=1), window, calendar=calendar)
    dw.save(dw.evaluate(given, [1, 2, 0]), tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    filled = {row["job"]: (bool(row["window_start"]), bool(row["window_end"])) for row in rows}
    assert filled == {"0": (True, True), "1": (False, False), "2": (bool(opens), False)}
