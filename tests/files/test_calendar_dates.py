"""Calendar dates in tables, and the options that turn them into working time."""

import io
import json
import math
from datetime import date, datetime, timedelta, timezone
from unittest import mock

import numpy as np
import pandas as pd
import polars as pl
import pytest

import duewindow as dw
from duewindow._files.formats import delimited
from tests.files.helpers import book, noted
from tests.files.test_dates import parquet

START, OFFICE = "2027-05-20", "Mon-Fri 08:00-12:00,13:00-17:00"  # a Thursday


def problem(content, **options):
    return noted(content, dw.read_problem, **{"start": START} | options)


def table(*cells):
    return "hours\tdue\n" + "".join(f"1\t{cell}\n" for cell in cells)


def due(content, **options):
    return problem(content, **options)[0].window.due.tolist()


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        *[(cell, 48) for cell in ("2027-05-21", "21.05.2027", "21. 5. 27", "5/21/2027", "21/5/27")],
        *[(cell, 48) for cell in ("21-May-27", "2027年5月21日", "20270521", "May 21st, 2027")],
        *[(cell, 48) for cell in ("Fri 5/21/27", "21. Mai 2027", "2027/5/21", "21MAY2027")],
        *[(cell, 48) for cell in ("2027-05-21 00:00:00", "2027-05-21 24:00")],
        *[(cell, 38.5) for cell in ("2027-05-21T14:30:00.000+02:00", "5/21/2027 2:30 PM")],
        *[(cell, 38.5) for cell in ("21.05.2027, 14:30 Uhr", "2027年5月21日14:30")],
        ("21 May 2027 12:30 am", 24.5),
        ("2027-05-18", -24),
        ("46528", 48),
        ("46528.25", 30),
    ],
)
@pytest.mark.parametrize("bulk_bytes", [0, math.inf])
def test_spellings(cell, hours, bulk_bytes):
    with mock.patch.object(delimited, "BULK_BYTES", bulk_bytes):
        assert due(table(cell, "", cell)) == [hours, math.inf, hours]


@pytest.mark.parametrize(
    ("cells", "options", "days"),
    [
        (("6/7/2027", "21/5/2027"), {}, [48, 2]),
        (("6/7/2027", "5/21/2027"), {}, [19, 2]),
        (("06.07.2027", "-"), {}, [48, math.inf]),
        (("06.07.2027",), {"dates": "mdy"}, [19]),
        (("6/6/2027", "9999-12-31"), {}, [18, math.inf]),
        (("2027-05-21", "2027-05-21 00:00", "2027-05-21 12:00"), {}, [2, 1, 1.5]),
    ],
)
def test_the_whole_column_decides(cells, options, days):
    assert due(table(*cells), **options) == [24 * day for day in days]


def test_another_column_settles_the_order_and_gives_the_start():
    found, _ = problem("hours,release,due\n1,5/21/2027,6/1/2027\n1,5/20/2027,", start=None)
    assert found.calendar == dw.Calendar(START)
    assert (found.release.tolist(), found.window.due[0]) == ([24, 0], 13 * 24)


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        ([date(2027, 5, 21), None], [48, math.inf]),
        ([datetime(2027, 5, 21), datetime(2027, 5, 22)], [48, 72]),
        ([datetime(2027, 5, 21), datetime(2027, 5, 22, 6)], [24, 54]),
    ],
)
def test_date_cells(cells, hours):
    columns = {"hours": [1, 1], "due": cells}
    assert due(book(a=[list(columns), *zip(*columns.values(), strict=True)])) == hours
    assert due(parquet(columns)) == due(json.dumps(columns, default=str)) == hours
    for frame in (columns, pd.DataFrame(columns), pl.DataFrame(columns), pl.LazyFrame(columns)):
        assert dw.read_problem(frame, start=START).window.due.tolist() == hours


def test_numpy_dates():
    days = np.array(["2027-05-21"], "M8[ns]")
    found = dw.read_problem({"hours": [1], "due": list(days), "made": days}, start=START)
    assert (found.window.due.tolist(), found.extra) == ([48], {"made": ("2027-05-21",)})


def test_dates_with_a_zone_keep_their_wall_clock():
    frame = pl.DataFrame({"hours": [1], "due": [datetime(2027, 5, 20, 9)]})
    frame = frame.with_columns(pl.col("due").dt.replace_time_zone("Asia/Tokyo"))
    other = pd.DataFrame({"hours": [1], "due": [pd.Timestamp("2027-05-20 09:00+05:30")]})
    frame.write_parquet(file := io.BytesIO())
    for source in (frame, other, io.BytesIO(file.getvalue())):
        assert dw.read_problem(source, start=START).window.due.tolist() == [9]
    cells = [datetime(2027, 5, 20, 9, tzinfo=timezone(timedelta(hours=h))) for h in (1, 2)]
    with pytest.raises(dw.InputError, match="the table: position 1.*another offset"):
        dw.read_problem({"hours": [1, 1], "due": cells}, start=START)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (table("6/7/2027"), {}, "row 2, column 'due': '6/7/2027'.*--dates dmy"),
        (table("21/5/2027", "5/21/2027"), {}, "row 2.*day first, but row 3.*the month"),
        (table("21/5/2027"), {"dates": "mdy"}, "not a date with the month first"),
        (table("27-05-21", "27-05-24"), {}, "could have the year first"),
        (table("2027-05-21", "ASAP"), {}, "row 3, column 'due': 'ASAP' is not a date"),
        (table("2027-05-21", "2027-02-30"), {}, "row 3.* is not a date"),
        (table("2027-05-21", "12"), {}, "row 3.* is not a date"),
        (table("2027-05-21 25:00"), {}, "row 2.*no valid time of day"),
        (table("2027-05-21 10:00Z", "2027-05-21 10:00+02:00"), {}, "row 3.*another offset"),
        (table("2027-05-21"), {"start": None}, "--start"),
        (table("2027-05-21"), {"start": ""}, "--start: '' is not a date"),
        (table(3), {"dates": "ymd"}, "dates must be"),
        (table(3), {"start": None, "hours": "Mon"}, "does not end in a shift"),
        (table(3), {"start": None, "holidays": START}, "--holidays needs --start"),
        (table(3), {"holidays": "2027-05-22..2027-05-21"}, "give whole days, or ranges"),
        (table(3), {"holidays": "2027-05-22 12:00"}, "give whole days"),
        (table(3), {"holidays": "absent.txt"}, "there is no file"),
        ("months,due\n1,2027-05-21", {}, "a month has no fixed length"),
        ("time,late cost per day,due\n1,5,2027-05-21", {}, "needs the times' unit"),
        ("hours,due (days)\n1,2", {"hours": "Mon 8-9; Tue 8-10"}, "a day has no length"),
        ("hours,due (days)\n1,2", {"start": None}, "--hours"),
    ],
    ids=range(21),
)
def test_refusals(content, options, message):
    with pytest.raises(dw.InputError, match=message):
        problem(content, **options)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("time,due\n1,2027-05-21", "taken to be in hours"),
        (table("2027-05-21"), "round the clock"),
        (table("2027-05-21 00:00", "2027-05-21 10:00"), "start of the day in row 2"),
        (book(a=[["hours", "due"], [1, date(2027, 1, 6)], [1, "21/5/2027"]]), "mixes date cells"),
    ],
    ids=range(4),
)
def test_doubts_have_a_note(content, note):
    assert note in problem(content)[1]


def test_dates_that_no_price_depends_on_need_no_start():
    found, notes = problem(table("6/7/2027"), start=None, costs=dw.Costs(completion=1))
    assert (found.window, found.calendar) == (None, None)
    assert "to use it, pass --start" in notes


def test_days_and_weeks_are_working_time():
    content = "hours,due (weeks),late cost per day\n1,2,16"
    found, _ = problem(content, start=None, hours=OFFICE)
    assert (found.window.due[0], found.costs.tardiness[0], found.calendar) == (80, 2, None)
    assert problem(content)[0].costs.tardiness[0] == 16 / 24
    assert due("days,due\n1,2027-05-24", hours=OFFICE) == [3]


def test_a_unit_shows_that_numbers_are_no_serial_dates():
    assert due("hours,due (h)\n1,46528") == [46528]


def test_today():
    before = date.today()
    start = problem(table(3), start="today")[0].calendar.start.item()
    assert start in {datetime(d.year, d.month, d.day) for d in (before, date.today())}
