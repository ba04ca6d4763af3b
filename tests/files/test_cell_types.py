"""A cell means the same in every format, and at every size."""

import base64
import io
import json
import re
from unittest import mock

import polars as pl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import duewindow as dw
from duewindow._files.formats import delimited, json_text
from tests.files.helpers import as_file, book, noted, patched, read
from tests.files.test_qualifiers import CRASH, formatted
from tests.files.test_workbooks import ods, ods_row

SHARE = dw.Jobs.from_times(120, 90, 5)


def with_cells(header, *rows):
    """Return an .ods file whose rows each end in one cell that is given as attributes and text."""
    end = "</table:table-row>"
    cell = "<table:table-cell {}>{}</table:table-cell>"
    lines = (
        ods_row(values).replace(end, cell.format(kind, text and f"<text:p>{text}</text:p>") + end)
        for *values, kind, text in rows
    )
    return ods(ods_row(header) + "".join(lines))


def typed(kind, value, more=""):
    return f'office:value-type="{kind}" office:value="{value}" {more}'


def reordered(_, xml):
    return re.sub(rb'(r="\w+") (s="\d+") (t="n")', rb"\3 \2 \1", xml)


def across(sheet):
    sheet["B3"].number_format = sheet["C3"].number_format = "0%"


def test_a_percentage():
    header = ["time", "compression cost", "min time"]
    assert read(with_cells(header, [120, 5, typed("percentage", 0.75), "75%"])) == SHARE
    assert read(patched(formatted(CRASH, B="0%"), reordered)) == SHARE
    rows = [["time", 120, 120], [], ["min time", 0.75, 0.75], ["compression cost", 5, 5]]
    assert read(book(across, a=rows)).max_resource.tolist() == [30, 30]


def test_a_unit_that_a_cell_shows():
    content = with_cells(["time (h)", "due"], [2, typed("float", 90), "90 min"])
    assert dw.read_problem(as_file(content)).window == dw.DueDates([1.5])


FEES = ["time", "late job cost"]
FAR = '<table:table-row table:number-rows-repeated="900000"><table:table-cell/></table:table-row>'
FAR += ods_row([1]).replace("><", '><table:table-cell table:number-columns-repeated="702"/><', 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            with_cells(
                FEES,
                [3, typed("currency", 5, 'office:currency="EUR"'), ""],
                [4, typed("currency", 8, 'office:currency="JPY"'), ""],
            ),
            "different units or currencies",
        ),
        (with_cells(FEES, [3, 'table:formula="of:=1/0"', "Err:502"]), "'Err:502' is not a number"),
        (with_cells(FEES, [3, 'table:formula="of:=5*10"', ""]), "no saved value"),
        (
            with_cells(["time"], ['office:value-type="time" office:time-value="-PT01H30M00S"', ""]),
            "negative",
        ),
        (ods(ods_row(["time"]) + FAR), "column AAA and row 900002"),
        (formatted([["time"], [-0.0625]], A="h:mm"), r"negative \(-1.5\)"),
        (formatted([["time", "late cost"], [3, 0.05]], B="0%"), "a percentage"),
    ],
    ids=range(7),
)
def test_refusals(content, message):
    with pytest.raises(dw.InputError, match=message):
        dw.read_problem(as_file(content))


def test_durations_over_a_day():
    def from_1904(sheet):
        sheet.parent.epoch, sheet["A2"].number_format = CALENDAR_MAC_1904, "h:mm"

    assert read(book(from_1904, a=[["time"], [26 / 24]])).time.tolist() == [26]
    assert read('{"time": ["P0DT1H30M0S", "P1DT2H0M0S"]}').time.tolist() == [1.5, 26]


@pytest.mark.parametrize(
    "content",
    [book(a=[["job", "time"], ["a", 14], ["b", 6], [None, 0]]), "job,time\nа,14\nб,6\nИтого,20"],
    ids=range(2),
)
def test_rows_that_are_no_jobs(content):
    jobs, notes = noted(content)
    assert (jobs.time.tolist(), "left out" in notes) == ([14, 6], True)


def test_a_unit_above_two_kinds_of_time():
    rows = [
        ["Job", "Hours", None, "Cost slope"],
        [None, "Normal time", "Crash time"],
        ["a", 120, 90, 5],
    ]
    assert read(book(a=rows)) == SHARE.replace(name=["a"])


def parquet(columns, **options):
    pl.DataFrame(columns).write_parquet(file := io.BytesIO(), **options)
    return file.getvalue()


def test_parquet_names():
    assert read(parquet({"name": [b"A"], "time": [3]})).name == ("A",)
    far = pl.Series([3_000_000]).cast(pl.Date)
    assert "10183" in read(parquet({"name": far, "time": [3]})).name[0]


@pytest.mark.skipif(not hasattr(pl, "read_parquet_metadata"), reason="needs a newer polars")
def test_a_range_of_names_in_parquet():
    index = {"kind": "range", "name": "id", "start": 101, "stop": 103, "step": 1}
    metadata = {"pandas": json.dumps({"index_columns": [index]})}
    assert read(parquet({"time": [3, 4]}, metadata=metadata)).name == ("101", "102")


@pytest.mark.skipif(not hasattr(pl, "read_parquet_metadata"), reason="needs a newer polars")
def test_an_offset_in_a_parquet_column(capfd):
    data = parquet({"time": [3], "made": pl.Series([0]).cast(pl.Datetime("us", "Israel"))})
    schema = pl.read_parquet_metadata(io.BytesIO(data))["ARROW:schema"].encode()
    offset = base64.b64encode(base64.b64decode(schema).replace(b"Israel", b"+05:30"))
    data = data.replace(schema, offset)
    assert read(data) == dw.Jobs([3])
    dated = dw.read_problem(io.BytesIO(data), start="1970-01-01", columns={"made": "due"})
    assert dated.window.due.tolist() == [5.5]
    assert not capfd.readouterr().err


def test_a_large_file_keeps_the_note_on_a_doubtful_point():
    with mock.patch.object(delimited, "BULK_BYTES", 0):
        assert "--decimal ," in noted("job,time\na,1.200\nb,950\n")[1]


def test_a_number_that_the_sample_cuts_short_is_no_evidence():
    content = "job;time\na;950\nb;1.234\n"
    with (
        mock.patch.multiple(delimited, BULK_BYTES=0, HEAD_BYTES=len(content) - 2),
        pytest.raises(dw.InputError, match="name the decimal mark"),
    ):
        read(content)


def test_large_json_keeps_long_ids():
    with mock.patch.object(json_text, "BULK_BYTES", 0):
        assert read(json.dumps([{"id": 10**20 + 1, "time": 3}])).name == (str(10**20 + 1),)
