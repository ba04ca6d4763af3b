"""Read the fields of a record from its dataclass, which is the one place that lists them.

Code that only passes a problem on, such as copying or saving it, loops over these fields, and so
takes a new one along. Code that must understand every field, as the solvers and the verifier
must, names those that it knows and refuses a problem that sets any other.
"""

import dataclasses
from functools import cache
from typing import Any


@cache
def defaults(record_class: type) -> dict[str, Any]:
    """Return each field's default, in order. A required field has ``dataclasses.MISSING``."""
    return {field.name: field.default for field in dataclasses.fields(record_class)}


def field_values(record: object) -> dict[str, Any]:
    """Return a record's fields by name, in order."""
    record_class: type = type(record)
    return {name: getattr(record, name) for name in defaults(record_class)}


def is_set(record: object, name: str) -> bool:
    """Tell whether a field holds anything but its default."""
    record_class: type = type(record)
    value, default = getattr(record, name), defaults(record_class)[name]
    # The types are compared first, since an array would compare entry by entry.
    return type(value) is not type(default) or value != default


def unknown_fields(record: object, known: frozenset[str]) -> list[str]:
    """Name the fields that are set, and are not among the known ones."""
    record_class: type = type(record)
    names = defaults(record_class)
    if known.issuperset(names):  # Every solve comes here, so the usual case is kept quick.
        return []
    return [name for name in names if name not in known and is_set(record, name)]
