"""Whatever a certificate's arrays hold, they prove no more than the optimum."""

import contextlib

import numpy as np
import pytest

import duewindow as dw
from duewindow._verify import orders
from tests import pairs
from tests.solvers.zones.test_large import real_prices, whole_prices


def budgeted(problem):
    return problem.replace(goal=dw.Budget(dw.solve(problem).breakdown["resource"] / 3))


# The array that marks each kind of proof, and a problem that gets one.
PROBLEMS = {
    "curves": lambda: real_prices(30, late_job=np.arange(30.0)),
    "boxes": lambda: real_prices(20).replace(window=dw.CommonWindow(None, 99.5)),
    "duals": lambda: whole_prices(16, 0, 0.2, 0.1),
    "rows": lambda: pairs.problem_for("both ends", 2, 5),
    "branches": lambda: budgeted(dw.generate(40)),
}


def edits(values, rng):
    one = np.arange(values.size) == rng.integers(max(values.size, 1))
    yield from (values * factor for factor in (0, -1, 1.01, 2, 2.0**60, np.nan))
    yield from (values + shift for shift in (1, -(2.0**56), 2.0**56))
    yield from (np.where(one, value, values) for value in (-1, 0.5, 1e18, np.inf))
    yield from (values[:0], values[1:], values[:-1], values[::-1], np.tile(values, 2))


@pytest.mark.parametrize("mark", PROBLEMS)
def test_edited_arrays(mark):
    problem, rng = PROBLEMS[mark](), np.random.default_rng(0)
    honest, passed = dw.solve(problem), 0
    assert mark in honest.certificate.data
    modest = honest.replace(lower_bound=0.0, gap=1.0, status="feasible")
    for key, values in honest.certificate.data.items():
        for edited in edits(np.asarray(values), rng):
            with contextlib.suppress(dw.VerificationError, dw.InputError):
                proof = honest.certificate.replace(data={**honest.certificate.data, key: edited})
                bound = dw.verify(problem, modest.replace(certificate=proof)).lower_bound
                assert bound <= honest.objective * (1 + 1e-12), (key, edited)
                passed += 1
    assert passed


@pytest.mark.parametrize("mark", PROBLEMS)
def test_a_poor_plan_cannot_borrow_a_proof(mark):
    problem = PROBLEMS[mark]()
    best = dw.solve(problem)
    poor = dw.evaluate(problem, best.sequence[::-1])
    claims = {"lower_bound": poor.objective, "gap": 0.0, "status": "optimal", "limit": None}
    with pytest.raises(dw.VerificationError, match="proves only"):
        dw.verify(problem, poor.replace(certificate=best.certificate, **claims))


@pytest.mark.parametrize(
    ("grid", "message"), [([2, 1], "times do not lie"), ([1, 1000], "costs do not lie")]
)
def test_a_coarser_grid_or_cost_step_is_refused(grid, message):
    problem = PROBLEMS["duals"]()
    result = dw.solve(problem)
    proof = result.certificate.replace(data={**result.certificate.data, "grid": np.array(grid)})
    with pytest.raises(dw.VerificationError, match=message):
        dw.verify(problem, result.replace(certificate=proof))


def test_a_false_claim_is_refuted_without_enumeration_every_order(monkeypatch):
    problem = pairs.problem_for("both ends", 2, 9)
    poor = dw.evaluate(problem, dw.solve(problem).sequence[::-1])
    data = poor.certificate.data | {"bound": np.array([poor.objective - poor.unavoidable])}
    claims = {"lower_bound": poor.objective, "gap": 0.0, "status": "optimal", "limit": None}
    monkeypatch.setattr(orders, "MOST_ENTRIES", 2e5)
    with pytest.raises(dw.VerificationError, match="proves only"):
        dw.verify(problem, poor.replace(certificate=poor.certificate.replace(data=data), **claims))


def test_orders_listed_at_one_scale_bound_a_budget():
    plain = PROBLEMS["rows"]()
    dearer = dw.solve(
        plain.replace(jobs=plain.jobs.replace(resource_cost=2 * plain.jobs.resource_cost))
    )
    result = dw.solve(problem := plain.replace(goal=dw.Budget(0.5)))
    proof = dearer.certificate.replace(data=dearer.certificate.data | {"scale": np.array([2.0])})
    modest = result.replace(lower_bound=0.0, gap=1.0, status="feasible", certificate=proof)
    expected = dearer.objective - 2 * problem.goal.amount
    assert dw.verify(problem, modest).lower_bound == pytest.approx(expected)
