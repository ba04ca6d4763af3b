"""Files as people save them."""

import io
import json
from datetime import date

import openpyxl
import pytest

import duewindow as dw
from duewindow._files.formats import source, workbook
from tests.files.helpers import book, patched, read

CLEAN = "name,time,min_time,compression_cost\n007,1200.5,900,4\nlathe,7,5.25,9\nmill,20,10,1\n"
JOBS = dw.Jobs.from_times([1200.5, 7, 20], [900, 5.25, 10], [4, 9, 1], ["007", "lathe", "mill"])
HEADER, BODY = CLEAN.split("\n", 1)
ROWS = [HEADER.split(","), ["007", 1200.5, 900, 4], ["lathe", 7, 5.25, 9], ["mill", 20, 10, 1]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def with_saved_formula():
    return patched(book(a=ROWS), lambda _, xml: xml.replace(b"<v>900", b"<f>30*30</f><v>900"))


RECORDS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]
SAME = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r").rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "padding": CLEAN.replace(",", " , "),
    "decimal commas": EUROPEAN,
    "declared separator": "sep=;\n" + EUROPEAN,
    "point thousands": EUROPEAN.replace("1200", "1.200"),
    "space thousands": EUROPEAN.replace("1200", "1\u202f200"),
    "comma thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "currency": CLEAN.replace(",4\n", ",$4\n"),
    "title and gaps": f"Plan; week 12, draft\n\nJobs\n{HEADER}\n,,,\n\n{BODY}\n \n",
    "comment": CLEAN + "# checked on Monday\n",
    "repeated header": CLEAN.replace("mill", HEADER + "\nmill"),
    "extra columns": CLEAN.replace("cost\n", "cost,date,order date,notes\n"),
    "synonyms": "Job Name,Normal  Time (h),MIN-TIME [h],Cost Slope\n" + BODY,
    "chinese": ("工件,正常加工时间,最短加工时间,单位压缩费用\n" + BODY).encode("gbk"),
    "total": CLEAN + "Total,1227.5,915.25,14\n",
    "total with gaps": CLEAN + "合计：,1227.5,-,\n",
    "total in other words": CLEAN + "Total hours,1227.5,915.25,\n",
    "total without a label": CLEAN + ",1227.5,915.25,14\n",
    "subtotal": CLEAN.replace("mill", "Subtotal,1207.5,905.25,13\nmill"),
    "records": json.dumps(RECORDS),
    "columns": json.dumps({"jobs": {key: [r[key] for r in RECORDS] for key in ROWS[0]}}),
    "lines": "\r".join(map(json.dumps, RECORDS)),
    "workbook": book(a=[["Plan"], [], *([None, *row] for row in ROWS)], b=[["other"]]),
    "workbook of text": book(a=[line.split(";") for line in EUROPEAN.splitlines()]),
    "workbook with a formula": with_saved_formula(),
    "workbook with a total": book(a=[*ROWS, ["Total", "=SUM(B2:B4)"]]),
}


@pytest.mark.parametrize("variant", SAME)
def test_an_ordinary_file_reads_like_a_clean_one(variant):
    assert read(SAME[variant]) == JOBS


@pytest.mark.parametrize(
    "header",
    [
        "单位资源费用,资源上界,压缩率,正常加工时间,工件",
        "b,ū,a,p̄,job",
        "Resource Cost,maximum resource,Rate,TIME,ID",
    ],
)
def test_the_papers_form(header):
    assert read(f"{header}\n4,3,1.5,12,车削\n") == dw.Jobs(12, 1.5, 3, 4, ["车削"])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Fräsen", "cp1252"), ("Größe", "cp1252"), ("Café", "cp1252"), ("车削", "gbk"), ("钻", "gbk")],
)
def test_legacy_encodings_are_told_apart_and_reported(name, encoding):
    with pytest.warns(dw.InputWarning, match="read as"):
        assert read(f"name,time\n{name},3\n".encode(encoding)).name == (name,)


UNCLEAR = [
    ("name;time\na;1.234\n", "row 2.*--decimal", {"decimal": ","}, 1234),
    ('name,time\na,"1,234"\n', "could be 1234 or 1.234", {"decimal": "."}, 1234),
    ("name,time\nВал,5\n".encode("koi8-r") + b"\x81,6", "--encoding", {"encoding": "koi8-r"}, 6),
    ("name,effort\na,5\n", "no column for time.*--column", {"columns": {"effort": "time"}}, 5),
    ("time,duration\n1,5\n", "could both be time", {"columns": {"duration": "time"}}, 5),
    ("time,min_tme\n5,1\n", "'min_tme' looks like min_time", {"columns": {"min_tme": "ignore"}}, 5),
    ("name,time\na,3\nTotal,5\n", "row 3.*--totals", {"totals": "keep"}, 5),
    ("name,time\na,3\nTotal,5\n", "row 3.*--totals", {"totals": "skip"}, 3),
    (CLEAN + "end,1227.5,915.25,14\n", "row 5 equals the sum", {"totals": "skip"}, 20),
    ("name:time\na:5\n", "no header", {"delimiter": ":"}, 5),
    (book(old=[["time"], ["?"]], jobs=ROWS), "'old'.*--sheet", {"sheet": "Jobs"}, 20),
]


@pytest.mark.parametrize(("content", "message", "option", "last"), UNCLEAR, ids=range(len(UNCLEAR)))
def test_what_is_unclear_names_the_flag_that_settles_it(content, message, option, last):
    with pytest.raises(dw.InputError, match=message):
        read(content)
    assert read(content, **option).time[-1] == last


def test_other_cells_settle_the_decimal_mark():
    assert read("name;time\na;1.234\nb;2,5\n").time.tolist() == [1234, 2.5]
    assert read("name;time\na;1.234\nb;0.250\n").time.tolist() == [1.234, 0.25]
    assert (
        read("name,time\na,1.234\n").time.tolist() == read("time\n1.234\n").time.tolist() == [1.234]
    )


BAD = {
    "row 3, column 'time': 'about 7' is not a number": CLEAN.replace(",7,", ",about 7,"),
    "row 3, column 'time': 'nan' is not": CLEAN.replace(",7,", ",nan,"),
    "row 3, column 'time': '1_0' is not": CLEAN.replace(",7,", ",1_0,"),
    "row 3, column 'time': '1.2.3' is not": CLEAN.replace(",7,", ",1.2.3,"),
    r"row 3, column 'time' \(job 'lathe'\): time is negative": CLEAN.replace(",7,", ",-7,"),
    "row 4, column 'min_time' .*more than": CLEAN.replace(",10,", ",30,"),
    "row 4, column 'min_time': the value is missing": CLEAN.replace(",10,", ",,"),
    "row 5, column 'min_time': the value is missing": CLEAN + "cut off,3",
    "row 3 has 5 cells": CLEAN.replace("5.25", "5,25"),
    "row 3 opens a quote": CLEAN.replace("lathe", '"lathe'),
    "'compresion_cost' looks like compression_cost": CLEAN.replace("ess", "es"),
    "'nmae' looks like name": CLEAN.replace("name", "nmae"),
    "no column for resource_cost": "time,rate,max_resource\n3,1,1\n",
    "mix different ways": "time,min_time,compression rate\n3,1,1\n",
    "different units": "time (days),min time (h),compression cost\n90,30,1\n",
    "no jobs": HEADER,
    "it is empty": "",
    "line 3 is not valid UTF-8": "name,time\n车削铣削,1\n".encode() + b"\xff,2\n",
    "line 2 has a NUL": "name,time\nlong name\0,1\n",
    "neither a text file": bytes(range(256)),
    "not a readable .* .xls": b"\xd0\xcf\x11\xe0 and so on",
    "not a readable .xlsx": book(a=ROWS)[:300],
    "row 2, column 'time': 2026-01-02": book(a=[["time"], [date(2026, 1, 2)]]),
    "formula with no saved value": book(a=[["time"], ["=1+2"]]),
    "record 2, column 'time': True": '[{"time": 1}, {"time": true}]',
    "record 2, column 'time': the value is missing": '[{"time": 1}, {"name": "b"}]',
    "the key 'time' repeats": '{"time": [1], "time": [2]}',
    "unequal lengths": '{"time": [1], "name": ["a", "b"]}',
    "not valid JSON.*line 1": '{"time": [1,',
    "nested past the limit": "[" * 100_000,
    "limit of 1,000 columns": "time," + ",".join(map("c{}".format, range(2000))),
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_file_names_the_cause_and_the_place(message):
    with pytest.raises(dw.InputError, match=message):
        read(BAD[message])


@pytest.mark.parametrize(
    ("content", "note", "jobs"),
    [
        (SAME["total"], "left out as totals: row 5", 3),
        (SAME["title and gaps"], "row 4 is the header", 3),
        ("priority,name,time\nAverage,a,3\nTotal,,3\n", "left out as totals: row 3 ", 1),
        (SAME["extra columns"], "not used: 'date'", 3),
        (CLEAN + "fixed,3,,\n", "time is fixed, in row 5", 4),
        ("time\n1\n2\n3\n", "row 4 equals the sum.*kept", 3),
    ],
)
def test_nothing_is_assumed_silently(content, note, jobs):
    with pytest.warns(dw.InputWarning, match=note):
        assert len(read(content)) == jobs


def test_rows_keep_their_numbers_in_a_long_file():
    with pytest.raises(dw.InputError, match="row 1503, column 'time'"):
        read("name,time\n" + "a,1\n" * 700 + "\n" + "a,1\n" * 800 + "b,x\n")


def test_convex_jobs_with_open_bounds():
    jobs = read("workload,exponent,resource_cost,min_resource,max_resource\n8,1,2,,5\n9,2,1,1,\n")
    assert jobs == dw.ConvexJobs([8, 9], [1, 2], [2, 1], [0, 1], [5, float("inf")])


def test_a_number_shown_with_leading_zeros_keeps_them(tmp_path):
    made = openpyxl.Workbook()
    for row in (["job", "time"], [7, 3], [12, 4]):
        made.active.append(row)
    made.active["A2"].number_format = "000"
    made.save(tmp_path / "jobs.xlsx")
    assert dw.read_jobs(tmp_path / "jobs.xlsx").name == ("007", "12")


def test_size_limits(tmp_path, monkeypatch):
    (tmp_path / "jobs.csv").write_text(CLEAN)
    monkeypatch.setattr(workbook, "MAX_BYTES", 1000)
    with pytest.raises(dw.InputError, match="unpacks to over the limit"):
        read(book(a=ROWS))
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    for file in (tmp_path / "jobs.csv", io.StringIO(CLEAN)):
        with pytest.raises(dw.InputError, match="over the limit"):
            dw.read_jobs(file)


def test_an_option_that_cannot_apply_is_refused():
    with pytest.raises(dw.InputError, match="sheet option cannot apply"):
        read(CLEAN, sheet="a")
