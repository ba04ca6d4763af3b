"""Jobs in a Parquet file."""

import io
from typing import TYPE_CHECKING

from duewindow._errors import InputError
from duewindow._files.formats.records import match_keys
from duewindow._files.load_polars import require_polars
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.sheets.layout import SAMPLE_ROWS
from duewindow._files.sheets.sheet import RECORD, TEXT_FIELDS, Cells, Sheet, from_columns
from duewindow._model.values import check_count

if TYPE_CHECKING:
    import polars as pl


def read_parquet(data: bytes, options: Options, log: Log) -> Sheet:
    """Gather the known columns. The others are never unpacked beyond their first rows."""
    polars = require_polars()
    try:
        table = polars.scan_parquet(io.BytesIO(data))
        check_count(table.select(polars.len()).collect().item())
        sample = table.head(SAMPLE_ROWS).collect()
        firsts = (c.to_list() if c.dtype == polars.String else [None] for c in sample)
        found = match_keys(sample.columns, firsts, options, log)
        frame = table.select(polars.nth([c.position for c in found.values()])).collect()
    except (polars.exceptions.PolarsError, polars.exceptions.PanicException, OSError) as error:
        raise InputError(f"this is not a readable Parquet file ({error})") from None
    cells = {field: _cells(field, column) for field, column in zip(found, frame, strict=True)}
    return from_columns(found, cells, RECORD)


def _cells(field: str, column: "pl.Series") -> Cells:
    import polars as pl

    if field not in TEXT_FIELDS and column.dtype.is_numeric():
        # By way of text, a single-precision 0.1 stays 0.1.
        exact = column.cast(pl.String) if column.dtype == pl.Float32 else column
        return exact.cast(pl.Float64).to_numpy()
    return ["" if cell is None else cell for cell in column.to_list()]
