"""Jobs from a pandas or polars table, or a dict of columns."""

from collections.abc import Iterable, Mapping
from typing import Any

from duewindow._errors import InputError, JobError
from duewindow._files.headers import match_headers, recognised, total_labels
from duewindow._model.jobs import AnyJobs, build_jobs


def jobs_from_table(table: Any, columns: Mapping[str, str] | None) -> AnyJobs:
    """Build the kind of jobs that the table's headers describe."""
    return build_jobs(table_columns(table, columns))


def table_columns(table: Any, columns: Mapping[str, str] | None) -> dict[str, Any]:
    """Pick the fields out of a pandas or polars table, or a dict of columns."""
    if not isinstance(table, Mapping) and not hasattr(table, "columns"):
        raise InputError(f"expected a table or a dict of columns, not {type(table).__name__}")
    labels = list(table) if isinstance(table, Mapping) else list(table.columns)
    found = match_headers([str(label) for label in labels], columns)
    fields = {field: table[labels[index]] for field, index in found.items()}
    index = getattr(table, "index", None)  # pandas keeps row labels apart from the columns.
    if "name" not in fields and recognised([str(getattr(index, "name", ""))], None) == {"name"}:
        fields["name"] = index
    for texts in (fields.get("name"), index):
        for j, text in total_labels(texts if isinstance(texts, Iterable) else ()):
            raise JobError("name", j, "looks like a row of totals; drop that row", text)
    return fields
