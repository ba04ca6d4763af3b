"""Read the plant's tables that flags name: as text, workbooks or data frames."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from duewindow._errors import InputError
from duewindow._files.formats.delimited import split_plain_table
from duewindow._files.formats.encodings import as_text, as_utf8
from duewindow._files.formats.frames import frame_rows, is_frame
from duewindow._files.formats.source import PARQUET, WORKBOOKS, fetch, source_name
from duewindow._files.log import Log
from duewindow._files.options import NO_TABLE, Options
from duewindow._files.sheets.plant_tables import Table, Tables, find_table, one_setup
from duewindow._files.words.cells import is_number


def read_plant_files(options: Options, log: Log) -> Tables:
    """Return each table that is asked for."""
    tables = {}
    for kind, source in options.plant.items():
        if isinstance(source, str) and source == NO_TABLE:
            continue
        if kind == "setups" and isinstance(source, Real):
            tables[kind] = one_setup(float(source))
        elif kind == "setups" and isinstance(source, str) and is_number(source):
            tables[kind] = one_setup(source)
        else:
            name = f"the table of {kind}" if is_frame(source) else source_name(source)
            try:
                tables[kind] = _read(kind, name, source, options, log)
            except InputError as error:
                raise InputError(f"--{kind} {name}: {error}") from None
    return tables


def asked_tables(**sources: Any) -> Mapping[str, Any]:
    """Keep the sources that are given, by kind. A count of machines is no table."""
    machines = sources.get("machines")
    is_table = isinstance(machines, str) or any(
        hasattr(machines, a) for a in ("__fspath__", "read")
    )
    if not (is_table or is_frame(machines)):
        sources["machines"] = None
    return {kind: source for kind, source in sources.items() if source is not None}


def _read(kind: str, name: str, source: Any, options: Options, log: Log) -> Table:
    if is_frame(source):
        return find_table(kind, name, frame_rows(source))
    data = fetch(source)
    if isinstance(data, bytes) and data.startswith(WORKBOOKS):
        from duewindow._files.formats.workbook import read_plant_table  # It loads calamine.

        return read_plant_table(data, kind, name)
    if isinstance(data, bytes) and data.startswith(PARQUET):
        raise InputError("a plant's table must be text or a workbook, not Parquet")
    own = Log()
    text = as_text(as_utf8(data, options.encoding, own))
    log.notes += [f"{name}: {note}" for note in own.notes]
    delimiter, rows = split_plain_table(text)
    table = find_table(kind, name, rows)
    table.sheet.point_is_usual = delimiter == ","
    return table
