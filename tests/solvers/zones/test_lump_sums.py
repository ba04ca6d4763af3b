"""Large lump sums on data that lies on no grid."""

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.zones import coarse, solver
from duewindow._verify.paths import _trailing_minimum
from tests import pairs
from tests.instances import RULES

ROOTS = dw.Problem(
    dw.Jobs(np.sqrt(np.arange(2, 15))),
    dw.Costs(earliness=1, tardiness=1, early_job=500),
    dw.CommonWindow(size=0),
)


def with_large_lumps(rule, seed, n):
    problem = pairs.problem_for(rule, seed, n, whole=False)
    if problem.window is None:
        return problem
    early, late = np.random.default_rng(seed).uniform(20, 300, (2, n))
    return problem.replace(costs=problem.costs.replace(early_job=early, late_job=late))


def proven_with(problem, result, **data):
    """Return what the result's certificate proves with these arrays in it."""
    arrays = {key: np.array(values, float) for key, values in data.items()}
    proof = result.certificate.replace(data=result.certificate.data | arrays)
    modest = result.replace(lower_bound=0.0, gap=1.0, status="feasible", certificate=proof)
    return dw.verify(problem, modest).lower_bound


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "none"])
def test_rounded_bounds_hold_for_a_milp_of_the_true_data(rule, monkeypatch):
    problem = with_large_lumps(rule, 2, 4)
    optimum = pairs.optimum(problem)
    monkeypatch.setattr(solver, "can_enumerate", lambda model: False)
    check = dw.verify(problem, result := dw.solve(problem))
    assert check.objective == pytest.approx(optimum, rel=1e-3)
    assert 0.98 * optimum <= check.lower_bound <= optimum * (1 + 1e-7)
    # Units as long as the jobs leave no room for an error in the direction of any rounding.
    monkeypatch.setattr(coarse.CoarseIncumbent, "promising", lambda self: True)
    monkeypatch.setattr(solver, "is_wide", lambda *_: True)
    for unit in (0.5, 2.0, 16.0):
        monkeypatch.setattr(solver, "coarse_units", lambda *_, unit=unit: [unit])
        result = dw.solve(problem)
        assert dw.verify(problem, result).lower_bound <= optimum * (1 + 1e-7)


def test_a_start_that_is_rounded_up_is_paid_for(monkeypatch):
    """The rounded problem is dearer than the true one here, since all jobs wait for its start."""
    costs = dw.Costs(completion=[9, 8, 7], tardiness=1, early_job=[900, 800, 700], makespan=5)
    problem = dw.Problem(dw.Jobs([1, 2, 3]), costs, dw.CommonWindow(3.5 + 1e-3 * np.pi, 0))
    monkeypatch.setattr(solver, "can_enumerate", lambda model: False)
    result, optimum = dw.solve(problem), pairs.optimum(problem)
    assert "rounding" in result.certificate.data
    assert dw.verify(problem, result).lower_bound == pytest.approx(result.lower_bound)
    assert 0.99 * optimum <= proven_with(problem, result) <= optimum * (1 + 1e-7)


def test_the_price_of_the_exemption_keeps_the_relaxation_above_zero():
    result = dw.solve(ROOTS, effort=0)
    assert dw.verify(ROOTS, result).lower_bound > 0.75 * result.objective


def test_more_effort_rounds_more_finely():
    usual, patient = (dw.solve(ROOTS, effort=effort) for effort in (1, 8))
    assert (usual.limit, usual.gap < 0.005) == ("effort", True)
    assert dw.verify(ROOTS, usual).lower_bound < dw.verify(ROOTS, patient).lower_bound


@pytest.mark.parametrize("rule", ["both ends", "fixed size", "both slacks", "early due date"])
def test_twenty_jobs_have_a_narrow_gap(rule):
    problem = with_large_lumps(rule, 0, 20)
    check = dw.verify(problem, dw.solve(problem))
    assert check.lower_bound >= 0.98 * check.objective


def test_a_timestamp_as_the_start_keeps_the_gap():
    far = ROOTS.replace(window=dw.CommonWindow(1.7e12, 0))
    check = dw.verify(far, dw.solve(far))
    assert check.objective == pytest.approx(dw.solve(ROOTS).objective, abs=0.01)
    assert check.lower_bound >= 0.99 * check.objective


@pytest.mark.parametrize("price", [0, 1e-9, 3, 20, 499, 1e9, 2.0**60])
def test_no_forged_exemption_proves_more_than_the_optimum(price):
    result = dw.solve(ROOTS, effort=0)
    assert proven_with(ROOTS, result, exemption=[price]) <= result.objective


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"exemption": [-50]}, "exemption is out of range"),
        ({"exemption": [1, 2]}, "exemption is out of range"),
        ({"rounding": []}, "rounding is out of range"),
        ({"rounding": [-1]}, "rounding is out of range"),
        ({"rounding": [0]}, "no power of 2"),
        ({"rounding": [0.3]}, "no power of 2"),
        ({"rounding": [2.0**-1000]}, "too fine"),
        ({"rounding": [2.0**-20]}, "do not lie on"),
    ],
)
def test_forged_arrays_are_refused(data, message):
    with pytest.raises(dw.VerificationError, match=message):
        proven_with(ROOTS, dw.solve(ROOTS), **data)


@pytest.mark.parametrize("unit", [2.0**-3, 1, 4, 2.0**70])
def test_a_forged_coarser_rounding_proves_no_more_than_the_optimum(unit):
    result = dw.solve(ROOTS)
    try:
        bound = proven_with(ROOTS, result, rounding=[unit])
    except dw.VerificationError:
        bound = 0.0
    assert bound <= result.objective


def test_a_poor_plan_cannot_borrow_a_rounded_proof():
    best = dw.solve(ROOTS)
    poor = dw.evaluate(ROOTS, best.sequence[::-1])
    claims = {"lower_bound": poor.objective, "gap": 0.0, "status": "optimal", "limit": None}
    with pytest.raises(dw.VerificationError, match="proves only"):
        dw.verify(ROOTS, poor.replace(certificate=best.certificate, **claims))


@pytest.mark.parametrize("size", [1, 2, 7, 12])
def test_the_verifiers_sliding_minimum(size):
    values = np.random.default_rng(size).choice([0, 1, 2, 3, 5, np.inf], size)
    for width in range(1, size + 1):
        expected = [min(values[max(i - width + 1, 0) : i + 1]) for i in range(size)]
        assert _trailing_minimum(values, width).tolist() == expected
