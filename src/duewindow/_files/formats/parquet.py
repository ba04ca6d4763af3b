"""Jobs in a Parquet file."""

import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from duewindow._errors import InputError
from duewindow._files.formats.records import match_keys
from duewindow._files.load_polars import require_polars
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.sheets.headers import recognised
from duewindow._files.sheets.layout import SAMPLE_ROWS
from duewindow._files.sheets.sheet import RECORD, Cells, Sheet, from_columns, holds_text
from duewindow._files.words.dates import DATE_FIELDS
from duewindow._model.values import check_count

if TYPE_CHECKING:
    import polars as pl

_ANY_ZONE = "POLARS_IGNORE_TIMEZONE_PARSE_ERROR"


def read_parquet(data: bytes, options: Options, log: Log) -> Sheet:
    """Gather the columns that are needed. The others are unpacked only in their first rows."""
    polars = require_polars()
    try:
        with _any_time_zone():
            table = polars.scan_parquet(io.BytesIO(data))
            check_count(n := table.select(polars.len()).collect().item())
            table = table.with_columns(_range_index(data, n, options))
            sample = table.head(SAMPLE_ROWS).collect()
            is_text = (polars.String, polars.Binary, polars.Categorical, polars.Enum)
            sample = sample.cast({polars.Datetime: polars.Date})
            firsts = (
                list(_cells("name", c)) if c.dtype in (*is_text, polars.Date) else [None]
                for c in sample
            )
            found = match_keys(sample.columns, firsts, options, log)
            frame = table.select(polars.nth([c.position for c in found.values()])).collect()
            cells = {f: _cells(f, column) for f, column in zip(found, frame, strict=True)}
    except (polars.exceptions.PolarsError, polars.exceptions.PanicException, OSError) as error:
        raise InputError(f"this is not a readable Parquet file ({error})") from None
    return from_columns(found, cells, RECORD)


@contextmanager
def _any_time_zone() -> Iterator[None]:
    """Keep polars from panicking at a column whose zone is an offset, such as +05:30."""
    is_set = _ANY_ZONE in os.environ
    os.environ.setdefault(_ANY_ZONE, "1")
    try:
        yield
    finally:
        if not is_set:
            os.environ.pop(_ANY_ZONE, None)


def _range_index(data: bytes, n: int, options: Options) -> "list[pl.Expr]":
    """Return an index of names such as 101, 102, 103, which pandas keeps only as a range."""
    import polars as pl

    with suppress(AttributeError, LookupError, TypeError, ValueError):  # Other writers have none.
        (index,) = json.loads(pl.read_parquet_metadata(io.BytesIO(data))["pandas"])["index_columns"]
        name, span = index["name"], range(index["start"], index["stop"], index["step"])
        is_new = name not in pl.read_parquet_schema(io.BytesIO(data))
        if is_new and len(span) == n and recognised([name], options.columns) == {"name"}:
            return [pl.int_range(span.start, span.stop, span.step).alias(name)]
    return []


def _cells(field: str, column: "pl.Series") -> Cells:
    import polars as pl

    if not holds_text(field) and column.dtype.is_numeric():
        # By way of text, a single-precision 0.1 stays 0.1.
        exact = column.cast(pl.String) if column.dtype == pl.Float32 else column
        return exact.cast(pl.Float64).to_numpy()
    is_offset = str(getattr(column.dtype, "time_zone", ""))[:1] in ("+", "-")
    if field in DATE_FIELDS and column.dtype in (pl.Date, pl.Datetime) and not is_offset:
        return (column if column.dtype == pl.Date else column.dt.replace_time_zone(None)).to_numpy()
    if column.dtype == pl.Binary:
        return [(cell or b"").decode(errors="backslashreplace") for cell in column.to_list()]
    if column.dtype in (pl.Date, pl.Datetime) and not column.dt.year().is_between(1, 9999).all():
        column = column.dt.to_string()  # Python has no such dates.
    return ["" if cell is None else cell for cell in column.to_list()]
