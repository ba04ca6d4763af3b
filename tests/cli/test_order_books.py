"""Order books that could be misread: the right cost, or a message with a way out."""

import json
from datetime import datetime
from pathlib import Path

import openpyxl
import polars as pl
import pytest

WEEK = "--start 2027-01-11 --hours 'Mon-Fri 8-12,13-17'"
DUE = "Order,Hours,Due date\na,6,2027-01-12\n"
STEPS = "Order,{},Hours\na,x,2\na,y,4\nb,x,1\n"
WINDOW = "--window-start 20270112 --window-end 20270113"


@pytest.fixture
def solve(run):
    def solve(text, flags=WEEK, code=0):
        Path("book.csv").write_text(text)
        return run(f"solve book.csv {flags}", code)

    return solve


@pytest.mark.parametrize(
    ("text", "flags", "cost"),
    [
        ("Order,Hours\na,28\n", f"{WINDOW} --gamma 3", 12),
        ("Order,Remaining Hours\na,5\n", "--alpha 1", 5),
        ("Order,Total Time\na,5\n", "--alpha 1", 5),
        ("Order,Hours,Total Time\na,5,7\n", "--alpha 1 --column 'Total Time=time'", 7),
        ("Order,Hours,Due\na,9,11.01.2027\nb,50,00.00.0000\n", "", 1),
    ],
)
def test_costs(solve, text, flags, cost):
    assert json.loads(solve(text, f"{WEEK} {flags} --format json").out)["objective"] == cost


@pytest.mark.parametrize(
    ("column", "code", "said"),
    [
        ("Due week\na,6,3", 0, "not as calendar weeks"),
        ("Due date\na,6,12.01", 0, "holds no dates"),
        ("Due date\na,6,12-Jan", 2, "year is missing"),
        ("Due date\na,6,12.01.", 2, "year is missing"),
        ("Release\na,6,Jan 12", 2, "year is missing"),
        ("Due date\na,6,270112", 2, "write them in full"),
    ],
)
def test_doubtful_dates(solve, column, code, said):
    assert said in solve(f"Order,Hours,{column}\n", code=code).err


@pytest.mark.parametrize(
    ("header", "flags"),
    [("Work Center", "--machines 2"), ("Operation", WEEK), ("Op No", f"{WEEK} --machines 2")],
)
def test_steps_of_one_order_get_a_caveat(solve, header, flags):
    assert "sequence of operations" in solve(STEPS.format(header), f"{flags} --alpha 1").out


@pytest.mark.parametrize("flags", [WEEK, "--alpha 1"])
@pytest.mark.parametrize("cell", ["2027-01-12", "12-Jan-27", "1/12/2027 10:00"])
def test_unused_dates_are_named_under_any_header(solve, cell, flags):
    assert "--column 'ETD=due'" in solve(f"Order,Hours,ETD\na,6,{cell}\n", flags).out


def test_a_sheet_of_totals_gives_way_to_the_jobs(run):
    book = openpyxl.Workbook()
    for sheet, header in ((book.active, "Total hours"), (book.create_sheet("Open"), "Hours")):
        sheet.append(["Order", header])
        sheet.append(["a", 4])
    book.save("book.xlsx")
    assert "read sheet 'Open'" in run("solve book.xlsx --alpha 1").err
    run("solve book.xlsx --alpha 1 --sheet Sheet")


def test_unused_dates_are_named_in_parquet(run):
    table = {"job": ["a"], "time": [1], "ETD": [datetime(2027, 1, 12)]}
    pl.DataFrame(table).write_parquet("book.parquet")
    assert "--column 'ETD=due'" in run("solve book.parquet --alpha 1").out


@pytest.mark.parametrize(
    ("header", "cell", "said"),
    [
        ("Not before", "2027-01-12", "--column 'Not before=release'"),
        ("Ship Date", "2027-01-20", "ignores the file's column 'Ship Date'."),
        ("Due time", "10:00", "join it to 'Due date'"),
    ],
)
def test_a_column_beside_the_due_dates(solve, header, cell, said):
    assert said in solve(f"Order,Hours,Due date,{header}\na,6,2027-01-12,{cell}\n").out


def test_due_dates_replace_the_windows_flags(solve):
    assert "given in place of --window-start and" in solve(DUE, f"{WEEK} {WINDOW}").out


def test_unequal_days_name_the_column(solve):
    flags = "--start 2027-01-11 --hours 'Mon-Thu 8-17; Fri 8-12'"
    said = solve("Order,Hours,Due (days)\na,6,1\n", flags, 2).err
    assert "'Due (days)' counts in days" in said


def test_verify_says_which_prices_are_the_results(solve, run):
    solve("job,time,due,Priority\na,6,2,2\nb,1,1,3\n", "--column Priority=tardiness_cost -o p.json")
    shown = run("verify book.csv p.json")
    assert "tardiness_cost is taken from the result" in shown.out
    assert "ignore" not in shown.out + shown.err
    assert "no price" not in shown.err


def test_verify_says_that_the_jobs_differ(solve, run):
    solve("job,hours,Setup hours,due\na,6,1,2\n", "--column 'Setup hours=setup' -o p.json")
    assert "repeat the solve's flags" in run("verify book.csv p.json", 1).err
    run("verify book.csv p.json --column 'Setup hours=setup'")


def test_a_sweep_counts_as_solve_does(solve, run):
    solve(DUE, f"{WEEK} -o p.json")
    shown = run("sweep p.json --vary machines --from 1 --to 2 --format csv").out
    assert "-0" not in shown
    assert pl.read_csv(shown.encode())["on_time_jobs"].to_list() == [1, 1]


@pytest.mark.parametrize("span", ["2027-01-11 --to 2027-01-13", "20270111 --to 20270113"])
def test_a_sweep_refuses_dates(run, span):
    assert "not dates" in run(f"sweep jobs.csv {WEEK} --vary window-start --from {span}", 2).err
