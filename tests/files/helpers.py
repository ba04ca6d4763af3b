"""Make small files, and read them."""

import io
import warnings
import zipfile

import openpyxl

import duewindow as dw


def as_file(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def read(content, **options):
    return dw.read_jobs(as_file(content), **options)


def noted(content, reader=dw.read_jobs, **options):
    """Return what was read, and all notes as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", dw.InputWarning)
        found = reader(as_file(content), **options)
    return found, "\n".join(str(warning.message) for warning in caught)


def book(edit=None, **sheets):
    """Return an .xlsx workbook with some rows on each sheet, after ``edit`` saw the first."""
    made, file = openpyxl.Workbook(), io.BytesIO()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(made.worksheets[0])
    made.save(file)
    return file.getvalue()


def patched(workbook, change):
    """Return a workbook with ``change`` applied to each part's name and bytes."""
    archive, file = zipfile.ZipFile(io.BytesIO(workbook)), io.BytesIO()
    with zipfile.ZipFile(file, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, change(name, archive.read(name)))
    return file.getvalue()
