"""Each holiday, and each line of a file of them, is understood whole or is an error."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

import duewindow as dw
from tests.files.test_whole_dates import read, table

pytestmark = pytest.mark.quick

DAYS = ("2027-05-21", "2027-05-24", "2027-05-25")


def holidays(given):
    found, notes = read(table(3), holidays=given)
    return found.calendar.holidays, notes


@pytest.mark.parametrize(
    "given",
    [
        "2027-05-21, 2027-05-24..2027-05-25",
        "May 21, 2027; 24.05.2027 - 25.05.2027",
        "20270521, 20270524,20270525",
        [date(2027, 5, 21), *DAYS[1:]],
        np.array([*DAYS, "NaT"], "M8[ns]"),
        pd.Series(pd.to_datetime([*DAYS, None])),
        pd.Series([*DAYS, None], dtype="string"),
    ],
)
def test_dates_and_ranges(given):
    assert holidays(given)[0] == DAYS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "name"),
    [
        (
            "Date,Name\n21.05.2027,Fair 2027 # 1.1.27\n\n2027-05-24 to 2027-05-25 Stocktaking",
            "Fair",
        ),
        ('Holidays 2027\n"Fair, town",May 21, 2027\n"May 24, 2027"\n2027-05-25 00:00:00', "Fair"),
        ("Datum;Feiertag\r\n21.05.27;\r\n24.05.27;1. Festtag\r\n25.05.27;2. Festtag", "1. Festtag"),
        ("2027-05-21,21st of May\n24.05.2027,Monday\nTue,2027-05-25", "21st of May"),
        ("2027-05-21\tGood Friday\n# half a day\n2027-05-24/2027-05-25", "Good Friday"),
    ],
)
def test_files(tmp_path, text, name, encoding):
    (path := tmp_path / "days.csv").write_text(text, encoding)
    days, notes = holidays(path)
    assert days == DAYS
    assert f"taken for names: '{name}" in notes


@pytest.mark.parametrize(
    "line",
    [
        *(
            "Jan 6",
            "7-Jan",
            "06.01.",
            "Easter Monday",
            "every Friday",
            "6",
            "Jan 6-8",
            "2027-02-30",
        ),
        *("2027-01-06,2027-01-08", "2027-01-06;2027-01-08;2027-01-11", "2027-01-06,Jan 8"),
        *("2027-01-06,3", "2027-01-06,0.5", "2027-01-06 -", "2027-01-06..", "2027-01-06 12:00"),
        *("2027-01-06 afternoon", "2027-01-06,Fair (half day)", "2027-01-06;nachmittags"),
        *("2027-01-06 PM", "2027-01-06 until Friday", "2027-01-06,08:00-12:00", "2027-01-06 ½ day"),
        *("2027-01-06 Fair?", "not 2027-01-06", "2027-01-06 + 2 days", "Holidays of the office"),
        *("2027-01-06 12:00..2027-01-08", "2027-01-06..2027-01-08 12:00", "2027-01-06 - Friday"),
        *("2027-01-06,Mon", "2027-01-06,no", "2027-01-06;FALSE"),
    ],
)
def test_no_line_is_dropped_or_cut(tmp_path, line):
    (path := tmp_path / "days.txt").write_text(f"2027-01-05\n{line}\n2027-01-20", "utf-8")
    with pytest.raises(dw.InputError, match="days.txt, line 2: "):
        holidays(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("none", "no text file"),
        ("PK\3\4\0 12", "no text file"),
        ("Holidays 2027", "no dates"),
        ("Christmas\n2027-01-05", "line 1"),
        ("Date,Half day\n2027-01-05,yes", "line 1"),
    ],
)
def test_files_that_are_no_lists_of_days(tmp_path, text, message):
    (path := tmp_path / "days.txt").write_text(text)
    with pytest.raises(dw.InputError, match=message):
        holidays(path)


def test_a_line_that_is_taken_for_a_header_has_a_note(tmp_path):
    (path := tmp_path / "days.txt").write_text("Holidays: Easter too\nDate\n2027-01-05")
    days, notes = holidays(path)
    assert days == ("2027-01-05",)
    assert "line 1 is taken for a header: 'Holidays: Easter too'" in notes


def test_half_a_day_is_refused_as_a_date_object_too():
    with pytest.raises(dw.InputError, match="give whole days"):
        holidays([datetime(2027, 1, 5, 12)])
