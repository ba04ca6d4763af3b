"""Jobs in a Parquet file."""

import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from duewindow._errors import InputError
from duewindow._files.formats.records import match_keys
from duewindow._files.load_polars import require_polars
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.pipeline.offsets import note_as_written, start_zone
from duewindow._files.sheets.headers import EXTRA, Column, recognised
from duewindow._files.sheets.layout import SAMPLE_ROWS
from duewindow._files.sheets.sheet import RECORD, Cells, Sheet, from_columns, holds_text
from duewindow._files.words.dates import DATE_FIELDS
from duewindow._model.values import check_count

if TYPE_CHECKING:
    import polars as pl

MAX_DECIMAL_DIGITS = 38
_ANY_ZONE = "POLARS_IGNORE_TIMEZONE_PARSE_ERROR"


def read_parquet(data: bytes, options: Options, log: Log) -> Sheet:
    """Gather the columns that are needed. Of the others, at most the first rows are unpacked."""
    polars = require_polars()
    try:
        with _any_time_zone():
            table = polars.scan_parquet(io.BytesIO(data))
            check_count(n := table.select(polars.len()).collect().item())
            table = table.with_columns(_range_index(data, n, options))
            schema = table.collect_schema()
            found = match_keys(schema.names(), _first_cells(table), options, log)
            found = _without_wide_decimals(found, schema)
            # One column may serve two fields, as a status does that is also copied.
            wanted = [polars.nth(column.position).alias(f) for f, column in found.items()]
            frame = table.select(wanted).collect()
            cells = {}
            for field, series in zip(found, frame, strict=True):
                if field in DATE_FIELDS:
                    cells[field] = _dates(series.alias(found[field].header), options, log)
                else:
                    cells[field] = _cells(field, series)
    except (polars.exceptions.PolarsError, polars.exceptions.PanicException, OSError) as error:
        raise InputError(f"this is not a readable Parquet file ({error})") from None
    return from_columns(found, cells, RECORD)


def _first_cells(table: "pl.LazyFrame") -> Iterator[list[Any]]:
    """Yield the first cells of each column of text or dates. The others are not unpacked."""
    import polars as pl

    telling = (pl.String, pl.Binary, pl.Categorical, pl.Enum, pl.Date, pl.Datetime)
    is_telling = [dtype in telling for dtype in table.collect_schema().dtypes()]
    positions = [position for position, tells in enumerate(is_telling) if tells]
    # Older versions of polars refuse `nth` of an empty list.
    sample = table.select(map(pl.nth, positions)).head(SAMPLE_ROWS).collect()
    columns = iter(sample.cast({pl.Datetime: pl.Date}))
    for tells in is_telling:
        yield list(_cells("name", next(columns))) if tells else [None]


def _without_wide_decimals(found: dict[str, Column], schema: "pl.Schema") -> dict[str, Column]:
    """Drop the spare columns that have more digits than polars can unpack, and refuse others."""
    kept = {}
    for field, column in found.items():
        if (getattr(schema[column.header], "precision", None) or 0) <= MAX_DECIMAL_DIGITS:
            kept[field] = column
        elif not field.startswith(EXTRA):
            raise InputError(
                f"column {column.header!r} holds decimals of over {MAX_DECIMAL_DIGITS} digits, "
                "which cannot be read; save it as floating-point numbers"
            )
    return kept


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


def _dates(column: "pl.Series", options: Options, log: Log) -> Cells:
    """Return a column of dates by job. It is an array, unless each date's offset is needed."""
    import polars as pl

    if column.dtype not in (pl.Date, pl.Datetime):
        return _cells("due", column)
    if (zone := getattr(column.dtype, "time_zone", None)) is None:
        return column.to_numpy()
    if zone.startswith(("+", "-")) or start_zone(options.start) is not None:
        return _cells("due", column)
    note_as_written(column.name, log)
    return column.dt.replace_time_zone(None).to_numpy()


def _cells(field: str, column: "pl.Series") -> Cells:
    import polars as pl

    if not holds_text(field) and column.dtype.is_numeric():
        # By way of text, a single-precision 0.1 stays 0.1.
        exact = column.cast(pl.String) if column.dtype == pl.Float32 else column
        return exact.cast(pl.Float64).to_numpy()
    if column.dtype == pl.Binary:
        return [(cell or b"").decode(errors="backslashreplace") for cell in column.to_list()]
    if column.dtype in (pl.Date, pl.Datetime) and not column.dt.year().is_between(1, 9999).all():
        column = column.dt.to_string()  # Python has no such dates.
    return ["" if cell is None else cell for cell in column.to_list()]
