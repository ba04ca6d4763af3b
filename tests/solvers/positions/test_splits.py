"""The table of (k, m) splits."""

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.positions import splits as _splits
from tests import reference
from tests.instances import linear_jobs


@pytest.mark.parametrize("start", [100, None])
@pytest.mark.parametrize("alpha", [1, 4, 7])
def test_each_entry_is_the_best_schedule_with_that_split(alpha, start):
    costs = dw.Costs(completion=alpha, earliness=4, tardiness=6, window_end=1, makespan=2)
    problem = dw.Problem(
        linear_jobs(np.random.default_rng(alpha), 3), costs, dw.CommonWindow(start)
    )
    table = dw.split_costs(problem)
    assert table.shape == (4, 4)
    for k, m in np.ndindex(4, 4):
        expected = np.nan if k + m > 3 else reference.by_permutations(problem, (k, m))
        assert table[k, m] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("family", ["uniform", "integer", "identical", "break-even"])
@pytest.mark.parametrize(("n", "alpha"), [(1, 1), (25, 0), (40, 1), (12, 4)])
def test_the_minimum_is_the_optimum(family, n, alpha):
    problem = dw.generate(n, family)
    problem = problem.replace(costs=problem.costs.replace(completion=alpha))
    assert np.nanmin(dw.split_costs(problem)) == pytest.approx(
        dw.solve(problem).objective, rel=1e-12
    )


def test_the_batch_size_changes_nothing(monkeypatch):
    whole = dw.split_costs(dw.generate(15))
    monkeypatch.setattr(_splits, "BATCH_BYTES", 1)
    np.testing.assert_allclose(dw.split_costs(dw.generate(15)), whole, rtol=1e-13)


def test_refusals():
    with pytest.raises(dw.InputError, match="limit is 1,000"):
        dw.split_costs(dw.generate(1001))
    with pytest.raises(dw.InputError, match="size is chosen"):
        dw.split_costs(dw.generate(5).replace(window=dw.SlackWindow()))
