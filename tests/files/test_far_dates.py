"""A date that lies implausibly far from the plan's start never passes in silence."""

import math
from datetime import date, datetime

import pytest

import duewindow as dw
from tests.files.helpers import book
from tests.files.test_whole_dates import due, in_each_format, ods_dates, read, serials, table

pytestmark = pytest.mark.quick

PLACEHOLDERS = [
    *("0001-01-01", "1753-01-01", "1899-12-30", "1900-01-01", "1904-01-01", "1969-12-31T19:00"),
    *("1970-01-01", "2000-01-01", "2049-12-31", "2099-12-31", "9999-12-31T23:59:59.999999"),
]


@pytest.mark.parametrize("placeholder", PLACEHOLDERS)
def test_a_placeholder_is_no_date_in_any_format(placeholder):
    cells = [datetime(2027, 1, 5), datetime.fromisoformat(placeholder)]
    contents = [*in_each_format(cells), ods_dates(map(datetime.isoformat, cells))]
    if 1899 <= cells[1].year < 9999:
        contents.append(book(a=[["hours", "due"], *([1, cell] for cell in cells)]))
    for content in contents:
        found, notes = read(content)
        assert found.window.due.tolist() == [48, math.inf]
        assert "taken for a placeholder" in notes


@pytest.mark.parametrize(
    "content",
    [
        *(table("05.01.27", cell) for cell in ("31.12.99", "01.01.70", "01.01.1900", "0")),
        *(table("20270105", cell) for cell in ("0", "00000000", "99991231", "00010101")),
        *(serials([46392, cell]) for cell in (0, 2958465)),
        *(serials([46392, cell], "yyyy-mm-dd") for cell in (0, 1, 60)),
        table("2027-01-05T00:00+09:00", "0001-01-01T00:00:00+00:00"),
    ],
    ids=range(14),
)
def test_other_spellings_of_no_date(content):
    found, notes = read(content)
    assert found.window.due.tolist() == [48, math.inf]
    assert "row 3, column 'due'" in notes


@pytest.mark.parametrize("day", [date(1900, 1, 1), date(2099, 12, 31)])
def test_a_whole_column_may_be_placeholders(day):
    rows = [["hours", "release", "due", "hard deadline"], *[[1, day, date(2027, 1, 5), day]] * 2]
    found, notes = read(book(a=rows))
    assert found.release is None or not found.release.any()
    assert found.deadline is None or (found.deadline == math.inf).all()
    assert notes.count("taken for a placeholder") == 2


@pytest.mark.parametrize(
    ("year", "said"), [(2017, "over a year before"), (2037, "many years after"), (2028, None)]
)
def test_a_doubtful_year_is_used_with_a_note(year, said):
    found, notes = read(table("2026-06-01", f"{year}-01-03"))
    assert found.window.due[1] == 24 * (date(year, 1, 4) - date(2027, 1, 4)).days
    assert notes.count("check its year") == (said is not None)
    assert said is None or f"row 3, column 'due': the date {year}-01-03 lies {said}" in notes


def test_a_long_plan_has_far_dates():
    found, notes = read("hours,due\n300000,2060-01-03\n1,9999-12-31")
    assert found.window.due.tolist() == [24 * (date(2060, 1, 4) - date(2027, 1, 4)).days, math.inf]
    assert "row 2" not in notes
    assert due("hours,due\n1e9,9999-12-31") == [math.inf]


@pytest.mark.parametrize(
    ("content", "start", "message"),
    [
        (table("2027-01-05", "2027-01-06"), "2072-01-04", "no date lies nearer; check --start"),
        (table("1900-01-01", "2027-01-05", header="release"), None, "either may be a placeholder"),
        (table(46392, 46393, 25569), "2027-01-04", "row 4.*25569 is no date near"),
        (table(270112, 0), "2027-01-04", "far beyond all the work"),
        (table(1799712000, 0, "-"), "2027-01-04", "far beyond all the work"),
    ],
)
def test_what_cannot_be_told_is_an_error(content, start, message):
    with pytest.raises(dw.InputError, match=message):
        read(content, start=start)


def test_times_from_the_start_may_pass_the_starts_serial_number():
    assert due(table(10, 20_000, 46_392)) == [10, 20_000, 46_392]
    assert due(table(0, "-")) == [0, math.inf]


def test_a_far_holiday_has_a_note():
    assert "check their years: '2072-01-06'" in read(table(3), holidays="2072-01-06")[1]
    assert "check their years" not in read(table(3), holidays="2026-01-06,2028-01-06")[1]
