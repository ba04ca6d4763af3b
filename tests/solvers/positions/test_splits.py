"""The table of (k, m) splits."""

from threading import get_ident

import numpy as np
import pytest

import duewindow as dw
from duewindow._model.generate import FAMILIES
from duewindow._solvers import splits as _splits
from duewindow._solvers.positions.assignment import chain
from tests import reference
from tests.instances import costs_for, linear_jobs
from tests.solvers.positions.test_engines import awkward


@pytest.mark.parametrize("method", ["auto", "hungarian"])
@pytest.mark.parametrize("start", [100, None])
@pytest.mark.parametrize("alpha", [1, 4, 7])
def test_each_entry_is_the_best_schedule_with_that_split(alpha, start, method):
    costs = dw.Costs(completion=alpha, earliness=4, tardiness=6, window_end=1, makespan=2)
    problem = dw.Problem(
        linear_jobs(np.random.default_rng(alpha), 3), costs, dw.CommonWindow(start)
    )
    table = dw.split_costs(problem, method)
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


def assert_methods_agree(problem):
    chained, by_matrix = (dw.split_costs(problem, method) for method in ("flow", "hungarian"))
    # With α > β an entry is a difference, which may be near zero.
    noise = 1e-13 * np.nanmax(by_matrix) * (problem.costs.completion > problem.costs.earliness)
    np.testing.assert_allclose(chained, by_matrix, rtol=1e-12, atol=noise)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_methods_agree_on_every_family(family):
    assert_methods_agree(dw.generate(45, family))


@pytest.mark.parametrize("seed", range(60))
def test_the_methods_agree_on_ties_outliers_and_zero_prices(seed):
    rng = np.random.default_rng(seed)
    ends, cost, _ = awkward(seed, 24)
    jobs = dw.Jobs(ends[1::2], ends[1::2] - ends[::2], 1, cost)
    window = dw.CommonWindow(rng.choice([None, 0.0, 50.0]))
    assert_methods_agree(dw.Problem(jobs, costs_for(rng, window), window))


@pytest.mark.parametrize("method", ["auto", "hungarian"])
def test_the_batch_size_changes_nothing(method, monkeypatch):
    whole = dw.split_costs(dw.generate(15), method)
    for size in ("MATRIX_BYTES", "WEIGHT_BYTES", "CHAIN_LENGTH"):
        monkeypatch.setattr(_splits, size, 1)
    np.testing.assert_allclose(dw.split_costs(dw.generate(15), method), whole, rtol=1e-13)


@pytest.mark.parametrize("family", ["uniform", "identical", "skewed-fee"])
def test_a_split_takes_about_one_search(family, monkeypatch):
    reached, real, n = [], chain._solve_rows, 150
    monkeypatch.setattr(chain, "_solve_rows", lambda *given: reached.append(real(*given)))
    splits = np.isfinite(dw.split_costs(dw.generate(n, family))).sum()
    assert 0 < sum(reached) / splits < 2.5 * n  # The line has 2n nodes.


def test_progress_is_reported_on_the_calling_thread():
    calls = []
    _splits.split_table(dw.generate(30), "auto", lambda *now: calls.append((*now, get_ident())))
    assert calls == sorted(calls)
    assert calls[-1] == (31 * 32 // 2, 31 * 32 // 2, get_ident())


def test_price_columns_that_are_all_equal():
    problem = dw.generate(6)
    columns = problem.replace(costs=problem.costs.replace(earliness=[4] * 6, late_job=[0] * 6))
    np.testing.assert_array_equal(dw.split_costs(columns), dw.split_costs(problem))


def test_refusals():
    with pytest.raises(dw.InputError, match="limit is 1,000"):
        dw.split_costs(dw.generate(1001))
    with pytest.raises(dw.InputError, match="size is chosen"):
        dw.split_costs(dw.generate(5).replace(window=dw.SlackWindow()))
    problem = dw.generate(3)
    with pytest.raises(dw.InputError, match="method must be"):
        dw.split_costs(problem, "paper")
    with pytest.raises(dw.InputError, match="goal=None"):
        dw.split_costs(problem.replace(goal=dw.WorstJob()))
    for own in ({"earliness": [1, 2, 3]}, {"late_job": 5}):
        with pytest.raises(dw.InputError, match="same prices for every job"):
            dw.split_costs(problem.replace(costs=problem.costs.replace(**own)))
