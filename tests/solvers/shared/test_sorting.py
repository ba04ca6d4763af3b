"""The radix sort, against Python's own."""

import numpy as np
import pytest

from duewindow import _threads
from duewindow._solvers.shared.sorting import sort_with_order

SHAPES = {
    **{f"spread of {s}": lambda u, s=s: 1 + s * u for s in (0, 1e-13, 1e-11, 1, 1e300)},
    "zeros": lambda u: 0 * u,
    "rising": np.sort,
    "falling": lambda u: np.sort(u)[::-1],
    "cents": lambda u: np.round(10 * u, 2),
    "all scales": lambda u: 10 ** (600 * u - 300),
    "two tight clusters": lambda u: np.where(u < 0.2, 1, 1e9) * (1 + 1e-9 * u),
    "clusters in clusters": lambda u: 1 + 2 ** (-52 * u),
    "unlike the sample": lambda u: np.where(np.arange(u.size) % (u.size // 500 + 1), 2 * u, 1),
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize(("size", "large"), [(100, 4), (801, 4), (5003, 10**6), (45_001, 4)])
def test_the_sort_is_stable(shape, size, large, monkeypatch):
    monkeypatch.setattr(_threads, "LARGE", large)
    values = shape(np.random.default_rng(size).random(size))
    values[1:9] = [0, -0.0, 5e-324, np.inf] * 2
    ordered, order = sort_with_order(values)
    assert ordered.tolist() == sorted(values.tolist())
    assert order.tolist() == sorted(range(size), key=values.tolist().__getitem__)
