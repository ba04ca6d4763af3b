"""Fetch a file's bytes, and turn them into text."""

import codecs
import os
import re
import sys
import warnings
from typing import IO, Any

from duewindow._errors import InputError, InputWarning

MAX_BYTES = 1 << 30
Source = str | os.PathLike[str] | IO[Any]

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = {"cp1252": "Windows-1252", "gb18030": "GBK"}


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
            data = _read(getattr(sys.stdin, "buffer", sys.stdin))
        elif os.stat(source).st_size > MAX_BYTES:
            raise too_large
        else:
            with open(source, "rb") as file:
                data = _read(file)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if len(data) > MAX_BYTES:
        raise too_large
    return data


def _read(file: IO[Any]) -> bytes | str:
    if not hasattr(file, "read"):
        raise InputError(f"expected a path or an open file, not {type(file).__name__}")
    parts, size = [], 0
    while size <= MAX_BYTES and (part := file.read(1 << 24)):
        parts.append(part)
        size += len(part)
    return parts[0][:0].join(parts) if parts else b""


def decode(data: bytes | str, encoding: str | None) -> str:
    """Decode by the given encoding, a byte-order mark, or the evidence of the bytes."""
    if isinstance(data, bytes):
        encoding = encoding or _detect(data)
        try:
            data = data.decode(encoding)
        except LookupError:
            raise InputError(f"unknown encoding {encoding!r}") from None
        except UnicodeDecodeError as error:
            raise _undecodable(error, encoding) from None
    text = data.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"line {line} has a NUL character; remove it, or pass the right --encoding"
        )
    return text


def _undecodable(error: UnicodeDecodeError, encoding: str) -> InputError:
    line = error.object.count(b"\n", 0, error.start) + 1
    return InputError(f"line {line} is not valid {encoding}; name the encoding with --encoding")


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 10:  # Digits and commas have a zero byte in UTF-16.
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.isascii() or data.decode()
    except UnicodeDecodeError as error:
        if b"\0" in head:
            raise InputError("this is neither a text file nor an .xlsx workbook") from None
        # Mostly good UTF-8 means a damaged or mixed file, not another encoding.
        near = data[max(error.start - 65536, 0) : error.start + 65536].decode(errors="replace")
        if sum(c > "\x7f" for c in near) >= 4 * near.count("\ufffd"):
            raise _undecodable(error, "UTF-8") from None
        return _legacy(data, error)
    return "utf-8"


def _legacy(data: bytes, failure: UnicodeDecodeError) -> str:
    """Choose between Windows-1252 and GBK, and say so."""
    readings = {}
    for encoding in _LEGACY:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        readings[encoding] = _foreign_words(text)
    plausible = [e for e, words in readings.items() if _looks_right(e, words)]
    if len(plausible) == 2:
        plausible = _least_messy(readings)
    if not readings:
        raise _undecodable(failure, "UTF-8, Windows-1252 or GBK")
    if len(plausible) != 1:
        samples = ", and ".join(f"{w[0][:20]!r} in {_LEGACY[e]}" for e, w in readings.items())
        raise InputError(
            f"the encoding is unclear: the text reads {samples}; name it with --encoding, "
            "such as --encoding cp1252 or --encoding gbk"
        )
    encoding = plausible[0]
    warnings.warn(
        f"read as {_LEGACY[encoding]}, as in {readings[encoding][0][:20]!r}; "
        "if that looks wrong, pass --encoding",
        InputWarning,
        stacklevel=2,
    )
    return encoding


def _foreign_words(text: str) -> list[str]:
    first = re.search(r"[^\0-\x7f]", text)
    start = max(first.start() - 20, 0) if first else 0
    words = re.findall(r"[^\0-@\[-`{-\x7f]+", text[start : start + 100_000])
    return [word for word in words if not word.isascii()] or [text[:20]]


def _looks_right(encoding: str, words: list[str]) -> bool:
    """Western text has few accents in a row; Chinese text keeps to the everyday characters."""
    text = " ".join(words)
    foreign = sum(c > "\x7f" for c in text)
    if encoding == "cp1252":
        return 2 * sum(map(len, re.findall(r"[^\0-\x7f]{3,}", text))) < foreign
    rare = text.encode("gb2312", "replace").count(b"?")
    everyday = sum(b"\xa1" <= c.encode("gb2312", "replace") < b"\xd8" for c in text)
    return 3 * rare <= foreign <= 2 * everyday


def _least_messy(readings: dict[str, list[str]]) -> list[str]:
    from charset_normalizer.md import mess_ratio

    mess = {e: mess_ratio(" ".join(words), 10.0) for e, words in readings.items()}
    return [e for e in mess if mess[e] < min(mess.values()) + 0.1]
