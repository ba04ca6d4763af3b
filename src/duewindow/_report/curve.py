"""The trade-off curve as a table."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from duewindow._errors import InputError
from duewindow._model.punctuality import LATE, timing
from duewindow._model.result import Result
from duewindow._report.text import align, figure

HEADERS = {
    "resource_cost": ("resource", "cost"),
    "other_cost": ("other", "costs"),
    "total_cost": ("total", "cost"),
    "saved_per_unit": ("saved for", "each 1 more"),
    "late_jobs": ("late", "jobs"),
}


def curve_table(results: Sequence[Result]) -> dict[str, Any]:
    """Return a column for each fact, and a row for each result."""
    if not results or not all(isinstance(result, Result) for result in results):
        raise InputError("expected the list of results that trade_off returns")
    spend = np.array([result.breakdown["resource"] for result in results])
    other = np.array([math.fsum((r.breakdown | {"resource": 0.0}).values()) for r in results])
    more, saved = np.diff(spend, prepend=spend[0]), -np.diff(other, prepend=other[0])
    total = spend + other
    return {
        "budget": np.array([getattr(r.problem.goal, "amount", math.nan) for r in results]),
        "resource_cost": spend,
        "other_cost": other,
        "total_cost": total,
        "saved_per_unit": np.divide(saved, more, out=np.full(more.size, math.nan), where=more > 0),
        "late_jobs": np.array([np.count_nonzero(timing(result) == LATE) for result in results]),
        "cheapest": (np.arange(total.size) == total.argmin()).astype(np.int64),
        "gap": np.array([result.gap for result in results]),
        "status": [result.status for result in results],
    }


def curve_text(table: dict[str, Any]) -> str:
    """Lay out the table, with the cheapest total marked."""
    headers = HEADERS | ({"gap": ("", "gap")} if "feasible" in table["status"] else {})
    columns = [
        [*header, *("" if math.isnan(value) else figure(value) for value in table[name])]
        for name, header in headers.items()
    ]
    marks = ["", "", *("<- cheapest total" * int(mark) for mark in table["cheapest"])]
    return align(list(zip(*columns, marks, strict=True)), ">" * len(columns) + "<")
