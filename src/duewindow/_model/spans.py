"""Spans of time, such as a machine's stops. A *span* is a row of two times."""

import numpy as np
from numpy.typing import ArrayLike

from duewindow._types import Floats

NO_SPANS = np.empty((0, 2))


def merged(given: ArrayLike) -> Floats:
    """Join the spans that overlap or touch, and drop what lies before time 0."""
    spans: Floats = np.reshape(given, (-1, 2)).clip(min=0.0)
    spans = spans[spans[:, 0] < spans[:, 1]]
    if not spans.size:
        return NO_SPANS
    begins, ends = spans[spans[:, 0].argsort()].T
    ends = np.maximum.accumulate(ends)
    is_apart = begins[1:] > ends[:-1]
    return np.column_stack((begins[np.append(True, is_apart)], ends[np.append(is_apart, True)]))


def covered_by(spans: Floats, times: Floats) -> Floats:
    """Return how much of some merged spans lies before each time. That is a polyline."""
    if not spans.size:
        return np.zeros(np.shape(times))
    at_edges = np.append(0.0, np.diff(spans).cumsum()).repeat(2)[1:-1]
    covered: Floats = np.interp(times, spans.ravel(), at_edges)
    return covered
