"""Parse and write JSON. Large values go through orjson, and small ones spare its import."""

import json
import math
import os
import re
import struct
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from duewindow._errors import InputError
from duewindow._files.formats.encodings import as_text

MAX_DEPTH = 32
BULK_BYTES = 1 << 19  # Text of this size is parsed by orjson.
BULK_ITEMS = 5000  # A list of this length is written by orjson.
PIECE_BYTES = 1 << 16  # Of a long list, only so much is Python objects at any time.
_LONG_LIST = re.compile(rb"\[[-+.,\deE\s]{2000}")
_START = re.compile(rb'\s*(?:\{\s*["}]|\[\s*[\[\]{"\d-])')
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'":[]{}'))
# orjson rounds an integer that needs over 64 bits. Here digits become 0, and all that may precede
# an integer a space.
_DIGITS = bytes.maketrans(b"123456789:,[-\t\r\n", b"0" * 9 + b" " * 7)
_LONG_INTEGER = b" " + b"0" * 19
_STRING = re.compile(rb'"[^"]*"?')
# Controls that JSON allows raw but a terminal obeys, and halves of pairs that UTF-8 cannot hold.
_UNSAFE = "[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"


def looks_like_json(data: bytes) -> bool:
    """Tell JSON from a table whose title happens to begin with a bracket."""
    return _START.match(data) is not None


def parse_with_arrays(data: bytes, is_array: Callable[[Any, tuple[str, ...]], bool]) -> Any:
    """Parse as :func:`parse_json` does, but give arrays for long lists of numbers.

    ``is_array`` gets the content and the keys that lead to a list, and tells if it may be one.
    """
    lists: dict[str, tuple[int, int]] = {}
    outline, stop = [], 0
    while len(data) >= BULK_BYTES and (found := _LONG_LIST.search(data, stop)):
        end = data.find(b"]", found.end()) + 1 or len(data)
        lists[label := f"list {os.urandom(16).hex()}"] = found.start(), end
        # Within a string, the label makes a syntax error.
        outline += [data[stop : found.start()], f'["{label}"]'.encode()]
        stop = end

    def fill(value: Any, keys: tuple[str, ...]) -> Any:
        if type(value) is dict:
            return {key: fill(item, (*keys, key)) for key, item in value.items()}
        if type(value) is not list or len(value) != 1 or str(value[0]) not in lists:
            return value
        start, stop = lists.pop(value[0])
        array = _numbers(data, start, stop) if is_array(content, keys) else None
        return parse_json(data[start:stop], len(keys)) if array is None else array

    if lists:
        with suppress(InputError):  # Only the whole text gives an error its line and column.
            content = parse_json(b"".join([*outline, data[stop:]]))
            filled = fill(content, ())
            if not lists:
                return filled
    return parse_json(data)


def _numbers(data: bytes, start: int, stop: int) -> NDArray[Any] | None:
    """Parse a list piece by piece, if it holds only numbers. Whole ones stay whole."""
    import orjson

    pieces, last = [], stop - 1
    while start < last:
        end = data.find(b",", start + PIECE_BYTES, last)
        text = data[start + 1 : (start := last if end < 0 else end)]
        try:
            items = orjson.loads(b"[%b]" % text)
            if not items or b"t" in text or b"f" in text:  # True and False pack as numbers.
                return None
            code = "d" if b"." in text or b"e" in text or b"E" in text else "q"
            pieces.append(np.frombuffer(struct.Struct(f"{len(items)}{code}").pack(*items), code))
        except (orjson.JSONDecodeError, struct.error):
            return None
    return np.concatenate(pieces)


def parse_json(data: bytes, depth: int = 0) -> Any:
    """Parse one JSON value in UTF-8, or JSON Lines as a list. It lies ``depth`` levels deep."""
    structure = _structure(data)
    steps = np.frombuffer(structure.translate(bytes.maketrans(b"[{]}:", b"\2\2\0\0\1")), np.int8)
    if (steps - 1).cumsum().max(initial=0) > MAX_DEPTH - depth:
        raise InputError(f"the JSON is nested past the limit of {MAX_DEPTH} levels")
    if len(data) >= BULK_BYTES and _LONG_INTEGER not in data.translate(_DIGITS):
        import orjson

        # orjson keeps the last of two equal keys. Whatever is amiss, json will say what.
        with suppress(orjson.JSONDecodeError):
            if _has_keys(content := orjson.loads(data), structure.count(b":")):
                return content
    return _parse_strictly(as_text(data))


def _structure(data: bytes) -> bytes:
    """Return the brackets and colons that stand outside strings."""
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    return _STRING.sub(b"", data.translate(None, _NOT_STRUCTURE).replace(b'""', b""))


def _has_keys(content: Any, count: int) -> bool:
    """Tell whether the objects hold so many keys in all. Lists of numbers are not searched."""
    level = [content]
    while level and (count := count - sum(len(x) for x in level if type(x) is dict)) > 0:
        nested = (x.values() if type(x) is dict else x for x in level if _holds_objects(x))
        level = [item for items in nested for item in items]
    return count == 0


def _holds_objects(value: Any) -> bool:
    return type(value) is dict or (type(value) is list and bool(value) and _holds_objects(value[0]))


def _parse_strictly(text: str) -> Any:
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


def write_json(content: dict[str, Any], file: IO[bytes]) -> None:
    """Write strict JSON with one key to a line. Floats round-trip, and infinity is null."""
    file.writelines(_pieces(content, b""))
    file.write(b"\n")


def _pieces(value: Any, indent: bytes) -> Iterator[bytes]:
    inner = indent + b"  "
    if isinstance(value, dict) and value:
        for i, (key, item) in enumerate(value.items()):
            yield b"%s\n%s%s: " % (b"," if i else b"{", inner, _encode(key))
            yield from _pieces(item, inner)
        yield b"\n%s}" % indent
    elif isinstance(value, list | tuple) and value and isinstance(value[0], dict | np.ndarray):
        for i, item in enumerate(value):
            yield b"%s\n%s" % (b"," if i else b"[", inner)
            yield from _pieces(item, inner)
        yield b"\n%s]" % indent
    elif isinstance(value, np.ndarray):
        yield _array(value)
    else:
        yield _encode(value)


def _array(values: Any) -> bytes:
    if values.size >= BULK_ITEMS:
        import orjson

        return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)
    return json.dumps(np.where(np.isfinite(values), values, np.array(None)).tolist()).encode()


def _encode(value: Any) -> bytes:
    if isinstance(value, list | tuple) and len(value) >= BULK_ITEMS:
        import orjson

        with suppress(orjson.JSONEncodeError):  # It refuses half of a surrogate pair.
            data = orjson.dumps(value)
            return data if data.isascii() and b"\x7f" not in data else _made_safe(data.decode())
    return _made_safe(json.dumps(_plain(value), ensure_ascii=False, allow_nan=False))


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _made_safe(text: str) -> bytes:
    return re.sub(_UNSAFE, lambda match: f"\\u{ord(match[0]):04x}", text).encode()
