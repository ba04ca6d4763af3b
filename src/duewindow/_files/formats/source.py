"""Fetch a file's bytes."""

import os
import sys
from typing import IO, Any

from duewindow._errors import InputError

MAX_BYTES = 1 << 30
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how these files begin
PARQUET = b"PAR1"
Source = str | os.PathLike[str] | IO[Any]


def source_name(source: Source) -> str:
    """Name the source for messages."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    return str(getattr(source, "name", "the input"))


def fetch(source: Source) -> bytes | str:
    """Read a path, ``"-"`` for standard input, or an open file, up to the size limit."""
    too_large = InputError(f"the file is over the limit of {MAX_BYTES >> 30} GiB")
    try:
        if not isinstance(source, str | os.PathLike):
            data = _read(source)
        elif source == "-":
            if sys.stdin is None:
                raise InputError("cannot be read: it is closed")
            data = _read(getattr(sys.stdin, "buffer", sys.stdin))
        elif (size := os.stat(source).st_size) > MAX_BYTES:
            raise too_large
        else:
            with open(source, "rb") as file:
                data = _read(file, size)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if len(data) > MAX_BYTES:
        raise too_large
    return data


def _read(file: IO[Any], expected: int = 0) -> bytes | str:
    """Read to the end or the limit. A file of the expected size comes in one piece, uncopied."""
    if not hasattr(file, "read"):
        raise InputError(f"expected a path or an open file, not {type(file).__name__}")
    parts, size = [], 0
    while size <= MAX_BYTES and (part := file.read(max(expected - size, 1 << 20))):
        parts.append(part)
        size += len(part)
    return parts[0][:0].join(parts) if parts else b""
