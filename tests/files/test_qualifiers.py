"""What headers and number formats say besides a unit, and rows that only look like jobs."""

import json

import pytest

import duewindow as dw
from tests.files.helpers import as_file, book, noted, read


def formatted(rows, **formats):
    def edit(sheet):
        for letter, code in formats.items():
            for cell in sheet[letter][1:]:
                cell.number_format = code

    return book(edit, a=rows)


CRASH = [["time", "min time", "compression cost"], [120, 0.75, 5]]


@pytest.mark.parametrize(
    ("content", "least", "price"),
    [
        ("time (min),min time (min),compression cost (per 10 min)\n120,90,50", 90, 5),
        ("time (h),min time (h),compression cost ($/8h)\n120,90,40", 90, 5),
        ("time,max compression (%),compression cost\n120,25,5", 90, 5),
        ("time (h),min time (%),compression cost\n120,75,5", 90, 5),
        (formatted(CRASH, B="0%"), 90, 5),
        (formatted(CRASH, A='0 "min"', B='0.00 "h"'), 45, 5),
        (
            "Tarea,Duración,Duración acelerada,Costo normal,Costo acelerado\na,120,90,10,160",
            90,
            5,
        ),
        ("Task,Time,Max days saved,Cost per day\na,120,30,5", 90, 5),
    ],
    ids=range(8),
)
def test_compression(content, least, price):
    assert read(content).replace(name=None) == dw.Jobs.from_times(120, least, price)


@pytest.mark.parametrize(
    ("header", "field", "value"),
    [
        ("延误费用(元/单)", "late_job", 60),
        ("Verspätungskosten (€/Auftrag)", "late_job", 60),
        ("Late cost per order", "late_job", 60),
        ("Late cost (per 15 min)", "tardiness", 240),
        ("Late cost (per time unit)", "tardiness", 60),
        ("Early ($/h)", "earliness", 60),
    ],
)
def test_prices(header, field, value):
    costs = dw.read_problem(as_file(f"time (h),{header}\n3,60\n")).costs
    assert costs == dw.Costs(**{field: [value]})


def test_a_price_header_of_two_rows():
    rows = [["Job", "Time", "Penalty", None], [None, None, "Early", "Late"], ["a", 3, 1, 2]]
    assert dw.read_problem(as_file(book(a=rows))).costs == dw.Costs(earliness=[1], tardiness=[2])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time (h),tardiness cost (per shift)\n3,1", "for each 'shift'"),
        ("time (h),tardiness cost ($/piece/h)\n3,1", "for each 'piece'"),
        ("time,late penalty (% of value)\n3,1", "a percentage"),
        ("time,earliness cost (€),tardiness cost (k€)\n3,1,1", "different multiples"),
        ("工时,最短时间,正常费用(万元),赶工费用(元)\n3,1,1,12000", "different multiples"),
        ("time (h.mm)\n1.75", "only 60 minutes"),
        ("Time,Task,Minutes\n08:00,a,4\n09:00,b,6\n10:30,c,9", "times of day"),
        (
            formatted([["time", "early cost", "late cost"], [1, 2, 3]], B='0 "€"', C="$0"),
            "currencies differ",
        ),
    ],
    ids=range(8),
)
def test_refusals(content, message):
    with pytest.raises(dw.InputError, match=message):
        dw.read_problem(as_file(content))


def test_a_share_meant_in_percent_is_refused():
    with pytest.raises(dw.InputError, match="write 0.2"):
        dw.read_problem(as_file("time\n3"), dw.Costs(tardiness=1), window_share=20)


@pytest.mark.parametrize(
    ("content", "times", "note"),
    [
        ("time (h.mm)\n1.30\n2.45", [1.5, 2.75], "hours and minutes"),
        ("time (hhmm)\n0130\n0245", [1.5, 2.75], "hours and minutes"),
        ("Job,Time,\na,2,h\nb,30,min", [2, 0.5], "converted to h"),
        ("Job  Dauer\nA  1.200\nB  950", [1.2, 950], "--decimal ,"),
        ("Dauer\n4,5\n6,25\n", [4.5, 6.25], ""),
        ("Job,Time\nA,4\nB,6\n截止日期,25", [4, 6], "settings"),
        ("job,time,min time,cost slope\na,4,3,1\nb,6,5,2\nDeadline,9,7,3", [4, 6, 9], ""),
        ("Firm,Job,Time\nX,a,4\nX,b,6\nX Total,,10\nY,c,9\nY Total,,9", [4, 6, 9], "totals"),
        (
            "Job;Zeit\nA;4\nB;6\nZwischensumme;10\nC;9\nZwischensumme;9\nEndsumme;19",
            [4, 6, 9],
            "totals",
        ),
        ("Job  Setup  Time  Due\nA           4     20\nB    1      6     30", [4, 6], ""),
        ("  job  time\n0   A     4\n1   B     6", [4, 6], ""),
        ('"job" "time"\n"1" "A" 4\n"2" "B" 6', [4, 6], ""),
        (json.dumps({"columns": ["job", "time"], "index": [0], "data": [["a", 4]]}), [4], ""),
        (json.dumps({"schema": {}, "data": [{"job": "a", "time": 4}]}), [4], ""),
        (
            json.dumps([{"time": 4}, {"time": 6, "min_time": 5, "compression_cost": 1}]),
            [4, 6],
            "fixed",
        ),
        (
            book(cover=[["Project", "X"], ["Duration", 19], ["Owner", "Y"]], b=[["time"], [4]]),
            [4],
            "'b'",
        ),
    ],
    ids=range(16),
)
def test_times(content, times, note):
    jobs, notes = noted(content)
    assert (jobs.time.tolist(), note in notes) == (times, True)


def test_rising_durations_can_be_confirmed():
    jobs = read("Time\n8:00\n9:00\n10:30", columns={"Time": "time"})
    assert jobs.time.tolist() == [8, 9, 10.5]


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_a_saved_job_that_is_named_like_a_setting_comes_back(suffix, tmp_path):
    jobs = dw.Jobs([4, 6, 9], name=["Draft", "Review", "Deadline"])
    dw.save(jobs, tmp_path / f"jobs.{suffix}")
    assert dw.read_jobs(tmp_path / f"jobs.{suffix}") == jobs
