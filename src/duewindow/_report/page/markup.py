"""The pieces of HTML that hold users' text, which stays text."""

import html
from collections.abc import Iterable

from duewindow._report.text import shorten

MAX_TEXT = 200


def text(value: str, limit: int = MAX_TEXT) -> str:
    """Make text safe inside an element. Control and direction characters are spelt out."""
    return html.escape(shorten(value, limit))


def pairs(name: str, rows: Iterable[tuple[str, ...]]) -> str:
    """Lay out labels with their values."""
    lines = (f"<tr><th>{text(label)}<td>{text(value, 10 * MAX_TEXT)}" for label, value in rows)
    return f'<table id="{name}">{"".join(lines)}</table>'
