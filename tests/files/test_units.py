"""Durations, money, and conversion between units."""

from datetime import time, timedelta

import pytest

import duewindow as dw
from tests.files.helpers import book, noted, read

FULL = "time,min_time,compression_cost\n"


@pytest.mark.parametrize(
    ("content", "times", "note"),
    [
        ("time\n1:30\n0:45", [1.5, 0.75], "in hours"),
        ("time\n01:30:00\n1 days 00:45:00", [1.5, 24.75], "in hours"),
        ("time (mm:ss)\n1:30", [1.5], "in min"),
        ("time (min)\n2:10:00", [130], "converted to min"),
        ("time\n90 min\n45 mins", [90, 45], "in min"),
        ("time\n3 days\n1 day?", [3, 1], "in days"),
        ("time\n1h30\n1 h 15 min\nPT2H", [1.5, 1.25, 2], "in hours"),
        ("time\n90分钟\n2小时", [1.5, 2], "converted to h"),
        ("job;time\na;1,5 Std.\nb;30 min", [1.5, 0.5], "converted to h"),
        ("time (h)\n90 min\n2", [1.5, 2], "converted to h"),
        ("time,unit\n2,h\n45,min", [2, 0.75], "converted to h"),
        ("time,unit\n2,m\n45,kg", [2, 45], "'unit' is not used"),
        ("job,time\na,90 min\nb,30 min\nTotal,120", [90, 30], "totals"),
        (book(a=[["time"], [time(1, 30)], [timedelta(hours=30)]]), [1.5, 30], "in hours"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_durations(content, times, note):
    jobs, notes = noted(content)
    assert jobs.time.tolist() == times
    assert note in notes


def test_a_time_cell_of_over_a_day():
    def as_clock(sheet):
        sheet["A2"].number_format = "h:mm"

    assert read(book(as_clock, a=[["time"], [1.25]])).time.tolist() == [30]


@pytest.mark.parametrize(
    "content",
    [
        "time (min),min_time (min),compression_cost (€/h)\n120,90,30",
        "time_min,min_time_min,compression_cost_per_hour\n120,90,30",
        "time (min),min_time (h),compression_cost\n120,1.5,0.5",
        "time (min),min_time (Minuten),compression_cost\n120,90,30 EUR/h",
        FULL + "min,s,$/h\n120,5400,30",
    ],
)
def test_all_is_brought_to_the_unit_of_the_time(content):
    jobs, notes = noted(content)
    assert jobs == dw.Jobs.from_times([120], [90], [0.5])
    assert "converted to min" in notes


@pytest.mark.parametrize(
    ("cell", "price"),
    [("45 EUR", 45), ("US$ 45", 45), ("$1,500", 1500), ("45,- €", 45), ("$-", 0), ("￥４５", 45)],
)
def test_money(cell, price):
    assert read(f'{FULL}10,6,"{cell}"').resource_cost.tolist() == [price]


def test_a_sign_agrees_with_its_code():
    assert read(FULL + "10,6,$4\n10,6,5 USD").resource_cost.tolist() == [4, 5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time\n12¹", "footnote mark"),
        ("time\n1½", "not a number"),
        ("time\n10-12", "not a number"),
        ("time\n12 pcs", "not a number"),
        ("time\n30 min 1 h", "not a number"),
        ("time\n1.5 h\n2", "row 3.*has no unit"),
        ("time\n2 days\n4 hrs", "different units"),
        ("time (min)\n1:30", "clock time.*unclear"),
        ("time,unit\n2,h\n1,shift", "'shift' is no unit of time"),
        ("time (h),min_time,cost per day\n10,6,4", "different units"),
        ("time (shifts),min_time (h),cost slope\n10,6,4", "different units"),
        (FULL + "10,90 min,4", "has no unit"),
        (FULL + "2 h,1,4\n90 min,60,4", "'min_time'.*has no unit"),
        (FULL + "10,6,4 h", "cannot be in h"),
        (FULL + "10,6,$4\n10,6,€5", "currencies differ"),
        ("time,min_time,cost slope (€)\n10,6,£4", "currencies differ"),
        (FULL + '10,6,"1,500 €"', "--decimal"),
    ],
)
def test_what_cannot_be_known_is_refused(content, message):
    with pytest.raises(dw.InputError, match=message):
        read(content)
