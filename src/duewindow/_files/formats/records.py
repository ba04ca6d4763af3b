"""Jobs in JSON, as a list of records or as named columns."""

from collections.abc import Iterable, Mapping
from typing import Any

from duewindow._errors import InputError
from duewindow._files.formats.document import PROBLEM, VERSION
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.sheets.headers import EXTRA, Column, match_headers, recognised
from duewindow._files.sheets.layout import MAX_COLUMNS, SAMPLE_ROWS
from duewindow._files.sheets.sheet import RECORD, Row, Sheet, from_columns
from duewindow._files.words.meanings import meaning
from duewindow._model.values import check_count


def read_records(data: Any, options: Options, log: Log) -> Sheet:
    """Gather jobs from records or columns, bare or under one key such as ``"jobs"``."""
    data = _unwrap(data, options.columns, log)
    if isinstance(data, list) and all(isinstance(record, dict) for record in data):
        check_count(len(data))
        keys = list(dict.fromkeys(key for record in data for key in record))
        sample = ([record.get(key) for record in data[:SAMPLE_ROWS]] for key in keys)
        found = match_keys(keys, sample, options, log)
        read = sum(not field.startswith(EXTRA) for field in found)
        absent = "" if read == len(keys) else None  # Another key may be its misspelling.
        cells = {f: [_cell(record, c.header, absent) for record in data] for f, c in found.items()}
    elif isinstance(data, dict):
        # pandas writes a column as an object keyed by row.
        data = {key: list(v.values()) if isinstance(v, dict) else v for key, v in data.items()}
        firsts = [v[:SAMPLE_ROWS] if isinstance(v, list) else [] for v in data.values()]
        found = match_keys(list(data), firsts, options, log)
        cells = {field: _without_nulls(data[column.header]) for field, column in found.items()}
    else:
        raise InputError('expected a list of jobs such as [{"time": 3}], or {"time": [3, 5]}')
    return from_columns(found, cells, RECORD)


def match_keys(
    keys: list[str], sample: Iterable[Row], options: Options, log: Log
) -> dict[str, Column]:
    """Match the names of columns, given the first cells of each."""
    if len(keys) > MAX_COLUMNS:
        raise InputError(f"there are more keys than the limit of {MAX_COLUMNS:,}")
    return match_headers(keys, options, log, sample)


def _cell(record: dict[str, Any], key: str, absent: str | None) -> Any:
    """Read ``null`` as an empty cell."""
    return absent if key not in record else "" if record[key] is None else record[key]


def _unwrap(data: Any, columns: Mapping[str, str] | None, log: Log) -> Any:
    if not isinstance(data, dict):
        return data
    if isinstance(data.get("data"), list) and data.keys() & {"columns", "schema"}:
        return _from_pandas(data)
    inner = [key for key, value in data.items() if isinstance(value, list | dict)]
    jobs = [key for key in inner if key.lower() == "jobs"]
    # Beside a list of jobs, a lone "hours": 8 is a setting and no column.
    keys = [key for key in data if key in inner or not jobs or _is_firm(key)]
    if recognised(keys[:MAX_COLUMNS], columns) - {"name"}:
        return data
    if "costs" in data or "window" in data:
        raise InputError(f'a whole problem needs "format": "{PROBLEM}" and "version": {VERSION}')
    if len(inner := jobs or inner) != 1:
        return data
    if spare := [key for key in data if key != inner[0]]:
        log.note(f"keys not used: {spare[:12]}")
    return data[inner[0]]


def _from_pandas(data: dict[str, Any]) -> Any:
    """Return the records of pandas' "split" and "table" layouts."""
    rows, headers = data["data"], data.get("columns")
    if isinstance(headers, list) and all(
        isinstance(r, list) and len(r) == len(headers) for r in rows
    ):
        return [dict(zip(map(str, headers), row, strict=True)) for row in rows]
    return rows


def _is_firm(key: str) -> bool:
    return (found := meaning(key)) is not None and found.firm


def _without_nulls(column: Any) -> Any:
    if isinstance(column, list):
        return ["" if cell is None else cell for cell in column] if None in column else column
    return "" if column is None else column
