"""The small simplex method behind the cutting planes."""

import numpy as np
import pytest
from scipy.optimize import linprog

from duewindow._solvers.shared.simplex import peak_of


def planes(seed):
    rng = np.random.default_rng(seed)
    count, axes = rng.integers(1, 9), 1 + seed % 3
    return rng.random((count, axes)), rng.random(count), rng.integers(-3, 4, (count, axes)) * 1.0


@pytest.mark.parametrize("seed", range(60))
def test_the_peak_is_that_of_a_general_solver(seed):
    points, values, slopes = planes(seed)
    rows, axes = np.column_stack((-slopes, np.ones(values.size))), slopes.shape[1]
    limits, bounds = values - (slopes * points).sum(axis=1), [(0, 1)] * axes + [(None, None)]
    best = -linprog([0] * axes + [-1], rows, limits, bounds=bounds).fun
    peak = peak_of(points, values, slopes)
    assert peak.height == pytest.approx(best)
    assert (values + (slopes * (peak.point - points)).sum(axis=1)).min() == pytest.approx(best)
    assert sum(peak.shares.values()) == pytest.approx(1)


def test_a_singular_pivot_leaves_the_last_basis(monkeypatch):
    inverses = [np.linalg.inv]

    def once(matrix):
        if not inverses:
            raise np.linalg.LinAlgError
        return inverses.pop()(matrix)

    monkeypatch.setattr(np.linalg, "inv", once)
    peak = peak_of(np.array([[0.0], [1.0]]), np.array([1.0, 0.0]), np.array([[1.0], [-2.0]]))
    assert (peak.point.tolist(), peak.height, peak.shares) == ([1], 2, {0: 1})
