"""A cell is understood whole or is an error, and every format gives the same moment."""

import io
import json
from datetime import UTC, date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pandas as pd
import polars as pl
import pytest
import xlsxwriter
import xlwt

import duewindow as dw
from tests.files.helpers import as_file, noted, patched
from tests.files.test_workbooks import ods

pytestmark = pytest.mark.quick

START = "2027-01-04"  # a Monday


def read(content, **options):
    """Return the problem and the notes, for a file's content or a data frame."""
    options = {"start": START} | options
    if isinstance(content, str | bytes):
        return noted(content, dw.read_problem, **options)
    return noted(b"", lambda _: dw.read_problem(content, **options))


def due(content, **options):
    return read(content, **options)[0].window.due.tolist()


def table(*cells, header="due"):
    return f"hours\t{header}\n" + "".join(f"1\t{cell}\n" for cell in cells)


def in_each_format(cells, header="due"):
    """Yield a column of date objects as text, JSON, Parquet and data frames."""
    columns = {"hours": [1] * len(cells), header: cells}
    yield table(*(cell.isoformat() for cell in cells), header=header)
    yield json.dumps(columns, default=str)
    pl.DataFrame(columns).write_parquet(file := io.BytesIO())
    yield from (file.getvalue(), columns, pl.DataFrame(columns), pd.DataFrame(columns))


def serials(values, number_format=None, header="due", **settings):
    """Return a workbook whose cells hold these numbers."""
    with xlsxwriter.Workbook(file := io.BytesIO(), settings) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["hours", header])
        sheet.write_column(1, 0, [1] * len(values))
        sheet.write_column(1, 1, values, book.add_format({"num_format": number_format or "0"}))
    return file.getvalue()


def ods_dates(cells):
    def cell(kind, attribute, value):
        typed = f'office:value-type="{kind}" office:{attribute}="{value}"'
        return f"<table:table-cell {typed}><text:p>{value}</text:p></table:table-cell>"

    rows = [cell("string", "string-value", "hours") + cell("string", "string-value", "due")]
    for value in cells:
        is_number = isinstance(value, int)
        last = cell("float", "value", value) if is_number else cell("date", "date-value", value)
        rows.append(cell("float", "value", 1) + last)
    return ods([f"<table:table-row>{row}</table:table-row>" for row in rows])


@pytest.mark.parametrize(
    "cell",
    [
        *("Jan 12-14", "Jan 12-28", "Jan 12/27", "Jan 12–27", "Jan 12 & 27", "12-14 Jan 2027"),
        *("1/12-27", "12.-14.01.", "12-13.01.2027", "2027-01-12/13", "2027-01-12..2027-01-13"),
        *("<2027-01-12", "~12.01.2027", "2027-01-12?", "2027-01-12+", "2027-01-12 -", "2027-01"),
        *("Fri 2027-01-12", "Mon-Tue 2027-01-12", "2027-W02", "2027-W54-1", "KW 2", "Q1 2027"),
        *(f"2027-01-12 {time}" for time in ("08:00-12:00", "08:00-10:00", "22:00-06:00", "8-12")),
        *(f"2027-01-12 {time}" for time in ("08:00-10", "8:00 -1000", "14:00 am", "08:00+30")),
        *("2027-01-12T08:00-12:00", "2027-01-12 08:00:00-16:00", "2027-01-12 08:00 CET"),
    ],
)
@pytest.mark.parametrize("others", [(), ("2027-01-05",)])
def test_what_is_not_one_date_is_an_error(cell, others):
    with pytest.raises(dw.InputError, match="column 'due'"):
        read(table(*others, cell))


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-W02-2", "2027W022", "Tue, 12 Jan 2027", "2027-01-12 (Tue)", "Di. 12.01.27"),
        *("12-janv.-27", "Jan. 12, 27", "12 Jan '27", "Jan 12-2027", "12th of January, 2027"),
        *("'2027-01-12", "\u200e2027-\u200e01-\u200e12", "2027–01–12", "12. 1. 2027."),
        *("2027-01-12 - 24:00", "2027-01-12T24:00-05:00", "2027-01-12 23:59:59.9999-05:00"),
    ],
)
def test_one_date_is_read(cell):
    assert due(table(cell), dates="dmy") == [9 * 24]


def test_a_column_of_words_is_only_left_out():
    found, notes = read(table("yes", "no", header="ready"))
    assert found.release is None
    assert "it holds no times" in notes


def test_fractions_of_a_second_round_alike():
    cells = [datetime(2027, 1, 4, hour, 59, 59, 999_999) for hour in (9, 23)]
    for cells_given, hours in ((cells, [10, 24]), (cells[1:], [24])):
        for content in (
            *in_each_format(cells_given),
            ods_dates(map(datetime.isoformat, cells_given)),
        ):
            assert due(content) == hours


@pytest.mark.parametrize("number_format", ["yyyy-mm-dd hh:mm", "yyyy-mm-dd", None])
@pytest.mark.parametrize("fraction", [0.99999999999, 0.999999995, 0.9999999])
def test_the_last_moment_of_a_day_in_a_workbook(number_format, fraction):
    assert due(serials([46391 + fraction], number_format)) == [24]


def test_times_in_utc_are_converted_to_the_starts_offset():
    cells = [datetime(2027, 1, 4, 9, tzinfo=UTC), datetime(2027, 1, 5, 2, tzinfo=UTC)]
    west = timezone(timedelta(hours=-5))
    for content in in_each_format(cells):
        for start in ("2027-01-04T00:00-05:00", datetime(2027, 1, 4, tzinfo=west)):
            found, notes = read(content, start=start)
            assert found.window.due.tolist() == [4, 21]
            assert "converted to the start's zone" in notes
        found, notes = read(content)
        assert found.window.due.tolist() == [9, 26]
        assert "give --start an offset" in notes


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        (["2027-01-04T23:00:00.000Z"], [48]),  # a local midnight, and so a day with no time
        (["2027-01-04T22:59:59.999Z"], [24]),
        (["2027-01-04T18:00+09:00", "2027-01-04 10:00", "2027-01-05"], [10, 10, 48]),
    ],
)
def test_a_time_of_day_is_judged_once_it_is_local(cells, hours):
    assert due(table(*cells), start="2027-01-04T00:00+01:00") == hours


def test_a_start_in_a_named_zone_knows_summer_time():
    start = datetime(2027, 3, 27, tzinfo=ZoneInfo("Europe/Berlin"))
    assert due(table("2027-03-27T09:00Z", "2027-03-29T09:00Z"), start=start) == [10, 48 + 11]


@pytest.mark.parametrize("offsets", [("+01:00", "+02:00"), ("Z", "+01:00"), ("-05:00", "-04:00")])
@pytest.mark.parametrize(("first", "hours"), [("27T16", 16), ("28T00", 24)])
def test_winter_and_summer_offsets_are_local(offsets, first, hours):
    cells = f"2027-03-{first}:00:00{offsets[0]}", f"2027-03-28T16:00:00{offsets[1]}"
    assert due(table(*cells), start="2027-03-27") == [hours, 40]


def test_the_offsets_of_two_places_need_one_in_the_start():
    content = "hours,release,due\n1,2027-01-04T08:00Z,2027-01-05T18:00+09:00"
    with pytest.raises(dw.InputError, match="row 2.*another offset.*give --start an offset"):
        read(content)
    assert due(content, start="2027-01-04T00:00Z") == [33]


def test_serial_numbers_count_from_the_workbooks_own_day():

    old = xlwt.Workbook()
    sheet = old.add_sheet("a")
    for row, cells in enumerate((("hours", "due"), (1, 44930))):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    old.dates_1904 = True
    old.save(file := io.BytesIO())
    setting = (
        b'<office:spreadsheet><table:calculation-settings><table:null-date table:date-value="1904'
        b'-01-01"/></table:calculation-settings>'
    )
    other = patched(
        ods_dates([44930]), lambda _, xml: xml.replace(b"<office:spreadsheet>", setting)
    )
    for content in (serials([44930], date_1904=True), file.getvalue(), other, serials([46392])):
        assert due(content) == [48]


def test_dates_of_numpy_and_python_may_be_mixed_with_gaps():
    cells = [pd.Timestamp("2027-01-05").to_datetime64(), None, date(2027, 1, 4)]
    assert due({"hours": [1, 1, 1], "due": cells}) == [48, float("inf"), 24]


def test_a_decimal_that_polars_cannot_unpack_may_be_unused():
    """Polars writes no such column, so the precision in the file's schema is raised."""
    ledger = pl.Series([1, 2]).cast(pl.Decimal(37, 11))
    pl.DataFrame({"hours": [3, 4], "ledger": ledger}).write_parquet(
        file := io.BytesIO(), statistics=False
    )
    # Thrift writes a small number as a marker and twice its value. The second schema is hidden.
    content = file.getvalue().replace(b"\x15\x16\x15\x4a", b"\x15\x16\x15\x50")
    content = content.replace(b"\x15\x0e\x15\x20", b"\x15\x0e\x15\x40")  # 32 bytes a value
    content = content.replace(b"ARROW:schema", b"ARROW:hidden")
    assert pl.read_parquet_schema(as_file(content))["ledger"].precision == 40
    for start in (None, START):
        found, notes = read(content, start=start)
        assert (found.jobs.time.tolist(), found.extra) == ([3, 4], None)
        assert "not used: 'ledger'" in notes
    with pytest.raises(dw.InputError, match="column 'ledger' holds decimals of over 38 digits"):
        read(content, columns={"ledger": "due"})
