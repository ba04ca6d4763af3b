"""JSON text, and jobs written in it as a list of records or as named columns."""

import json
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from duewindow._errors import InputError, InputWarning
from duewindow._files.headers import match_headers, recognised, total_labels
from duewindow._files.sheet import MAX_COLUMNS, Sheet
from duewindow._model.values import check_count, common_length

MAX_DEPTH = 32
_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_START = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[\]{"\d-])')


def looks_like_json(text: str) -> bool:
    """Tell JSON from a table whose title happens to begin with a bracket."""
    return _START.match(text) is not None


def parse_json(text: str) -> Any:
    """Parse one JSON value, or JSON Lines as a list."""
    _check_depth(text)
    try:
        try:
            return json.loads(text, object_pairs_hook=_unique)
        except json.JSONDecodeError as error:
            lines = [line for line in re.split("[\r\n]", text) if line.strip()]
            if error.msg != "Extra data" or not all(line.rstrip()[-1] == "}" for line in lines):
                raise
            return json.loads(f"[{','.join(lines)}]", object_pairs_hook=_unique)
    except ValueError as error:
        raise InputError(f"this is not valid JSON: {error}") from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        raise ValueError(f"the key {Counter(k for k, _ in pairs).most_common(1)[0][0]!r} repeats")
    return mapping


def _check_depth(text: str) -> None:
    if text.count("[") + text.count("{") > MAX_DEPTH:
        bare = np.frombuffer(_STRING.sub("", text).encode(errors="replace"), np.uint8)
        brackets = bare[np.isin(bare, list(b"[]{}"))]
        if np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum().max(initial=0) > MAX_DEPTH:
            raise InputError(f"the JSON is nested past the limit of {MAX_DEPTH} levels")


def read_records(data: Any, columns: Mapping[str, str] | None) -> Sheet:
    """Gather jobs from records or columns, bare or under one key such as ``"jobs"``."""
    data = _unwrap(data, columns)
    if isinstance(data, list) and all(isinstance(record, dict) for record in data):
        check_count(len(data))
        keys = list(dict.fromkeys(key for record in data for key in record))
        found = _match(keys, columns)
        cells = {f: [_cell(record, key) for record in data] for f, key in found.items()}
    elif isinstance(data, dict):
        found = _match(list(data), columns)
        cells = _equal_columns({field: data[key] for field, key in found.items()})
    else:
        raise InputError('expected a list of jobs such as [{"time": 3}], or {"time": [3, 5]}')
    rows = np.arange(1, len(next(iter(cells.values()))) + 1)
    return Sheet(cells, found, rows, dict(total_labels(cells.get("name", ()))), "record")


def _cell(record: dict[str, Any], key: str) -> Any:
    """Read ``null`` as an empty cell. An absent key, perhaps misspelt, is a missing one."""
    return "" if key in record and record[key] is None else record.get(key)


def _match(keys: list[str], columns: Mapping[str, str] | None) -> dict[str, str]:
    if len(keys) > MAX_COLUMNS:
        raise InputError(f"there are more keys than the limit of {MAX_COLUMNS:,}")
    return {field: keys[index] for field, index in match_headers(keys, columns).items()}


def _unwrap(data: Any, columns: Mapping[str, str] | None) -> Any:
    if not isinstance(data, dict) or recognised(list(data)[:MAX_COLUMNS], columns) - {"name"}:
        return data
    if "costs" in data or "window" in data:
        raise InputError('a whole problem needs "format": "duewindow-problem" and "version": 1')
    inner = [key for key, value in data.items() if isinstance(value, list | dict)]
    inner = [key for key in inner if key.lower() == "jobs"] or inner
    if len(inner) != 1:
        return data
    if spare := [key for key in data if key != inner[0]]:
        warnings.warn(f"keys not used: {spare[:12]}", InputWarning, stacklevel=2)
    return data[inner[0]]


def _equal_columns(given: dict[str, Any]) -> dict[str, list[Any]]:
    """Broadcast single values. pandas writes a column as an object keyed by row."""
    given = {f: list(v.values()) if isinstance(v, dict) else v for f, v in given.items()}
    lengths = {field: len(value) for field, value in given.items() if isinstance(value, list)}
    n = common_length(lengths)
    return {field: value if field in lengths else [value] * n for field, value in given.items()}
