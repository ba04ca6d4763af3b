"""Workbooks and Parquet."""

import io
import re
import zipfile
from datetime import datetime, timedelta

import polars as pl
import pytest
import xlsxwriter
import xlwt

import duewindow as dw
from tests.files.helpers import book, noted, patched, read

ROWS = [["job", "time", "min_time", "cost slope"], ["Frame", 15, 10, 4], ["Axle", 4, 3, 4]]
JOBS = dw.Jobs.from_times([15, 4], [10, 3], 4, ["Frame", "Axle"])


def by_xlsxwriter(rows, saved=()):
    """Write as pandas and polars do. ``saved`` has the cells of formulas with a value."""
    with xlsxwriter.Workbook(file := io.BytesIO()) as made:
        sheet = made.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        for cell, value in dict(saved).items():
            sheet.write_formula(cell, "=A1", None, value)
    return file.getvalue()


def ods(rows):
    """Return a spreadsheet, given the XML of its rows."""
    office = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{office}:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="a">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def ods_row(values):
    cells = (
        f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        if isinstance(value, str)
        else f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        for value in values
    )
    return f"<table:table-row>{''.join(cells)}</table:table-row>"


def test_xls():
    sheet = (made := xlwt.Workbook()).add_sheet("a")
    for i, row in enumerate(ROWS):
        for j, value in enumerate(row[: 4 if i == 0 else 3]):
            sheet.write(i, j, value)
    sheet.write_merge(1, 2, 3, 3, 4)
    made.save(file := io.BytesIO())
    assert read(file.getvalue()) == JOBS


def test_ods_with_a_merged_cell_and_a_hidden_row():
    header, first, second = map(ods_row, ROWS)
    assert read(ods(header + first + second)) == JOBS
    first = first.replace('value="4"', 'value="4" table:number-rows-spanned="2"')
    second = ods_row(ROWS[2][:3]).replace("row>", 'row table:visibility="filter">', 1)
    jobs, notes = noted(ods(header + first + second))
    assert jobs == JOBS
    assert "hidden or filtered out: row 3" in notes


@pytest.mark.parametrize("write", [by_xlsxwriter, lambda rows: book(a=rows)])
def test_formulas_that_were_never_computed(write):
    with pytest.raises(dw.InputError, match=r"row 3, column 'min_time': =B3\*0.7 is a formula"):
        read(write([*ROWS[:2], ["Axle", 4, "=B3*0.7", 4]]))
    with pytest.raises(dw.InputError, match="row 2, column 'job': .* is a formula"):
        read(write([["job", "time"], ['="J"&ROW()', 4]]))
    with pytest.raises(dw.InputError, match="row 4, column 'time': .* is a formula"):
        read(write([*ROWS, ["Lid", "=SUM(E4:F4)", 0, 0]]))
    assert read(write([*ROWS, [None, "=SUM(B2:B3)", "=SUM(C2:C3)"]])) == JOBS
    assert read(write([[*row, "=1+1"] for row in ROWS])) == JOBS


def test_a_computed_zero_is_a_zero():
    assert read(by_xlsxwriter(ROWS, {"D2": 4, "D3": 0})).resource_cost.tolist() == [4, 0]
    stale = by_xlsxwriter(ROWS, {"D3": 0})
    computed = patched(stale, lambda _, xml: xml.replace(b' fullCalcOnLoad="1"', b""))
    assert read(computed).resource_cost.tolist() == [4, 0]


def test_a_formula_may_give_empty_text():
    def compute(_, xml):
        return re.sub(rb'(r="[CD]3")>', rb'\1 t="str">', xml)

    workbook = book(a=[*ROWS[:2], ["Axle", 4, '=""', '=""']])
    assert read(patched(workbook, compute)).max_resource.tolist() == [5, 0]


def without_places(name, xml):
    return re.sub(rb' r="[A-Z]*\d+"', b"", xml) if "worksheets" in name else xml


def with_prefixes(name, xml):
    prefixed = re.sub(rb"<(/?)(?=[a-z])", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")
    return prefixed if "worksheets" in name else xml


@pytest.mark.parametrize("change", [lambda _, xml: xml, without_places, with_prefixes])
def test_an_error_value_is_no_empty_cell(change):
    assert read(patched(book(a=ROWS), change)) == JOBS
    with pytest.raises(dw.InputError, match="row 3, column 'min_time': '#REF!' is not"):
        read(patched(book(a=[*ROWS[:2], ["Axle", 4, "#REF!", "#REF!"]]), change))


@pytest.mark.parametrize("write", [by_xlsxwriter, lambda rows: book(a=rows)])
def test_a_name_that_looks_like_an_escape(write, tmp_path):
    jobs = read(write([["job", "time"], ["part_x0041_1", 4]]))
    dw.save(jobs, tmp_path / "again.xlsx")
    assert jobs.name == dw.read_jobs(tmp_path / "again.xlsx").name == ("part_x0041_1",)


def test_a_date_as_a_name():
    assert read(book(a=[["job", "time"], [datetime(2031, 5, 4), 3]])).name == ("2031-05-04",)


def test_the_first_sheet_that_holds_jobs():
    jobs, notes = noted(book(cover=[["Order", 4711]], plan=ROWS, old=ROWS[:2]))
    assert jobs == JOBS
    assert "read sheet 'plan'" in notes
    hidden = book(lambda s: setattr(s, "sheet_state", "hidden"), old=ROWS[:2], plan=ROWS)
    assert noted(hidden) == (JOBS, "")
    with pytest.raises(dw.InputError, match="'plan': no column for time"):
        read(book(cover=[["Plan"]], plan=[["job", "effort"], ["a", 3]]))


def test_hidden_rows_are_jobs_with_a_note():
    jobs, notes = noted(book(lambda s: setattr(s.row_dimensions[3], "hidden", True), a=ROWS))
    assert jobs == JOBS
    assert "hidden or filtered out: row 3" in notes


def test_merged_cells():
    assert read(book(lambda sheet: sheet.merge_cells("D2:D3"), a=ROWS)) == JOBS

    def two_rows_a_job(sheet):
        sheet.merge_cells("A2:A3")
        sheet.merge_cells("B2:B3")

    rows = [["job", "time", "note"], ["Frame", 15, "cut"], [None, None, "weld"]]
    assert read(book(two_rows_a_job, a=rows)) == dw.Jobs([15], name=["Frame"])


def test_a_stray_value_far_out_cannot_exhaust_the_memory():
    with pytest.raises(dw.InputError, match="column ZZ and row 80000"):
        read(book(lambda sheet: sheet.cell(80_000, 702, "x"), a=ROWS))


def test_a_locked_workbook():
    with pytest.raises(dw.InputError, match="locked"):
        read(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"))


def parquet(**columns):
    pl.DataFrame(columns).write_parquet(file := io.BytesIO())
    return file.getvalue()


def test_parquet_round_trips(tmp_path):
    convex = dw.ConvexJobs([3, 4], 2, 1, max_resource=[5, float("inf")])
    for jobs in (convex, JOBS.replace(name=["=1+1", " 007"])):
        dw.save(jobs, tmp_path / "jobs.parquet")
        assert dw.read_jobs(tmp_path / "jobs.parquet") == jobs
    dw.save(dw.solve(dw.Problem(jobs, dw.Costs(completion=1))), tmp_path / "plan.parquet")
    plan = pl.read_parquet(tmp_path / "plan.parquet")
    assert plan["name", "completion", "window_end"].rows() == [
        (" 007", 4, None),
        ("=1+1", 19, None),
    ]


def test_parquet_of_other_types():
    assert read(parquet(id=[7], duration=[timedelta(minutes=90)])) == dw.Jobs([1.5], name=["7"])
    assert read(parquet(time=pl.Series([0.1], dtype=pl.Float32))).time.tolist() == [0.1]
    with pytest.raises(dw.InputError, match="record 2, column 'time': the value is missing"):
        read(parquet(time=[1, None]))
    with pytest.raises(dw.InputError, match="not a readable Parquet"):
        read(parquet(time=[1, 2])[:-20])
