"""The flags for a plant's tables and for clock time."""

import re
from pathlib import Path

import pytest

WEEK = "--start 2027-01-04 --hours 'Mon-Fri 8-16'"
TABLES = f"orders.csv --machines lines.csv --setups setups.csv --stops stops.csv {WEEK}"
FILES = {
    "orders": "Order,Family,Hours,Due date,Late cost per day\nA,Red,6,2027-01-04,24\n"
    "B,White,4,2027-01-04,24\n",
    "lines": "Line,Set up for,Crew\nL1,Red,2\n",
    "setups": "From,To,Setup (min)\nRed,White,60\nWhite,Red,120\n",
    "stops": "Line,From,To,Reason\nL1,2027-01-04 09:00,2027-01-04 10:00,Oil\n",
}


@pytest.fixture(autouse=True)
def _files(run):
    for name, text in FILES.items():
        Path(f"{name}.csv").write_text(text)


@pytest.mark.parametrize(
    ("flags", "cost"), [("", 12), ("--stops none", 9), ("--stops none --lateness clock", 11)]
)
def test_a_plant_is_solved_and_verified(run, flags, cost):
    assert re.search(rf"Total cost +{cost:g}\n", run(f"solve {TABLES} {flags}").out)
    run(f"solve {TABLES} {flags} -o plan.json")
    run(f"verify {TABLES.replace('orders.csv', 'orders.csv plan.json')} {flags}")


def test_a_result_alone_takes_no_table(run):
    run(f"solve {TABLES} -o plan.json")
    assert "need the file of jobs" in run("verify plan.json --setups 3", 2).err


def test_check_shows_each_table(run):
    shown = " ".join(run(f"check {TABLES}").out.split())
    assert "Machines, from lines.csv Line Set up for row = machine = family 2 L1 Red" in shown
    assert "= from = to = time (h) 2 Red White 1 3 White Red 2" in shown
    assert "L1 Mon 2027-01-04 09:00 = 1 Mon 2027-01-04 10:00 = 2" in shown
    assert "The columns 'Crew' of lines.csv are not used" in shown


def test_a_sweep_gives_each_machine_its_nights(run):
    line = f"sweep orders.csv {WEEK} --lateness clock --vary machines --from 1 --to 2 --format csv"
    rows = [row.split(",") for row in run(line).out.splitlines()[1:]]
    assert [float(row[2]) for row in rows] == [10, 0]
    Path("stops.csv").write_text("Machine,From,To\nM1,1,2\n")
    line = "sweep orders.csv --stops stops.csv --vary machines --from 2 --to 3"
    assert "their number cannot vary" in run(f"{line} {WEEK}", 2).err


def test_unequal_days_point_to_clock_time(run):
    line = "check orders.csv --start 2027-01-04 --hours 'Mon-Thu 8-16; Fri 8-12'"
    assert "--lateness clock" in run(line, 2).err
    run(f"{line} --lateness clock")


def test_a_table_is_never_overwritten(run):
    run(f"solve {TABLES} -o setups.csv", 2)
    assert Path("setups.csv").read_text() == FILES["setups"]


def test_a_fraction_of_machines_is_no_file(run):
    assert "not a whole number" in run("check orders.csv --machines 2.5", 2).err


def test_check_says_that_a_stop_lies_in_time_off(run):
    Path("stops.csv").write_text("Line,From,To\nL1,2027-01-09,2027-01-10\n")
    assert "L1 no working time = 40 no working time = 40" in " ".join(
        run(f"check {TABLES}").out.split()
    )


def test_a_plan_in_clock_time_is_verified_without_its_calendars_flags(run):
    run(f"solve orders.csv {WEEK} --lateness clock -o plan.json")
    assert "Verified" in run("verify orders.csv plan.json").out


def test_a_window_that_ends_before_it_starts_is_told_in_dates(run):
    line = f"solve jobs.csv {WEEK} --window-start 2027-01-12 --window-end 2027-01-08 --gamma 1"
    assert "2027-01-08 is before the window's start of 2027-01-12" in run(line, 2).err
