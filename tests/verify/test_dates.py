"""Forged plans and certificates, for dates by job and several machines."""

import numpy as np
import pytest

import duewindow as dw
from tests.solvers.timeline.reference import recipe
from tests.verify.test_forgeries import as_optimal

PROBLEMS = {
    "subsets": recipe(8, 0.6, 0.4, early=True, released=True),
    "grid": recipe(30, 0.6, 0.4, 1, early=True, released=True),
    "curve": recipe(200, 0.6, 0.4, whole=False),
    "machines": recipe(40, 0.9, 0.2).replace(machines=np.arange(40) % 2),
    "parallel": dw.generate(30).replace(machines=3),
}


@pytest.fixture(scope="module", params=PROBLEMS)
def best(request):
    result = dw.solve(PROBLEMS[request.param])
    assert result.certificate.kind == request.param
    return result


def with_data(result, **data):
    proof = result.certificate
    return result.replace(certificate=proof.replace(data=proof.data | data))


def test_a_true_proof_does_not_make_a_poor_plan_optimal(best):
    poor = dw.evaluate(best.problem, best.sequence[::-1])
    with pytest.raises(dw.VerificationError, match="proves only"):
        dw.verify(best.problem, as_optimal(poor, certificate=best.certificate))


def damaged(values, rng):
    yield from (values[:0], values[1:], values[::-1], np.append(values, 1.0))
    yield from (values * factor for factor in (0, -1, 0.5, 1.01, 2, 2.0**60))
    for value in (np.nan, np.inf, -np.inf, -3, 0.5, 1e18, 1e300) if values.size else ():
        yield np.where(np.arange(values.size) == rng.integers(values.size), value, values)


def test_no_damage_proves_more_than_the_optimum(best):
    rng, proof = np.random.default_rng(0), best.certificate
    poor = dw.evaluate(best.problem, best.sequence[::-1])
    modest = poor.replace(certificate=proof, lower_bound=0.0, gap=1.0, status="feasible")
    forgeries = [modest.replace(certificate=proof.replace(kind=kind)) for kind in PROBLEMS]
    if len(best.problem.jobs) > 15:
        del forgeries[0]
    for key, values in (proof.data or {}).items():
        forgeries += [with_data(modest, **{key: wrong}) for wrong in damaged(values, rng)]
    for forged in forgeries:
        try:
            bound = dw.verify(best.problem, forged).lower_bound
        except dw.VerificationError:
            continue
        assert bound <= best.objective * (1 + 1e-9)


@pytest.mark.parametrize("factor", [1.01, 2, 1000])
def test_a_raised_cutoff_is_not_taken_on_trust(factor):
    best = dw.solve(problem := PROBLEMS["grid"])
    poor = dw.evaluate(problem, best.sequence[::-1])
    poor = poor.replace(certificate=best.certificate, lower_bound=0.0, gap=1.0, status="feasible")
    forged = with_data(poor, grid=best.certificate.data["grid"] * [1, 1, 1, factor])
    assert dw.verify(problem, forged).lower_bound <= best.objective


def test_real_times_do_not_pass_as_a_grid():
    best = dw.solve(problem := recipe(20, 0.6, 0.4, whole=False))
    data = best.certificate.data
    with pytest.raises(dw.VerificationError, match="grid"):
        dw.verify(problem, with_data(best, grid=data["grid"] + [0, 0, 1, 0]))


def test_a_step_must_divide_the_lump_sums():
    problem = recipe(200, 0.6, 0.4).replace(costs=dw.Costs(late_job=3))
    with pytest.raises(dw.VerificationError, match="step"):
        dw.verify(problem, with_data(dw.solve(problem), step=np.array([1000.0])))


def test_subsets_of_many_jobs_are_refused():
    best = dw.solve(problem := PROBLEMS["grid"])
    with pytest.raises(dw.VerificationError, match="jobs"):
        dw.verify(problem, best.replace(certificate=dw.Certificate(kind="subsets")))


def test_a_proof_for_one_machine_does_not_hold_for_two():
    one = dw.solve(dw.generate(6))
    two = dw.evaluate(one.problem.replace(machines=2), range(6))
    with pytest.raises(dw.VerificationError, match="proves nothing"):
        dw.verify(two.problem, two.replace(certificate=one.certificate))


def test_the_makespan_is_paid_only_once():
    problem = dw.Problem(dw.Jobs([3, 4, 5]), dw.Costs(makespan=1), None, machines=[0, 0, 1])
    with pytest.raises(dw.VerificationError, match="shares"):
        dw.verify(problem, with_data(dw.solve(problem), makespan=np.ones(2)))


@pytest.mark.parametrize(
    ("stricter", "reason"),
    [
        ({"release": [1, 0, 0]}, "release"),
        ({"deadline": [9, 9, 4]}, "deadline"),
        ({"machines": 2}, "machine"),
        ({"machines": [0, 0, 0]}, "its own machine"),
    ],
)
def test_a_plan_that_breaks_a_constraint(stricter, reason):
    problem = dw.Problem(dw.Jobs([3, 4, 5]), dw.Costs(completion=1), None, machines=3)
    with pytest.raises(dw.VerificationError, match=reason):
        dw.verify(problem.replace(**stricter), dw.solve(problem))


def test_two_jobs_at_once_on_one_machine():
    problem = dw.Problem(dw.Jobs([3, 4]), dw.Costs(completion=1), None, machines=2)
    with pytest.raises(dw.VerificationError, match="before the one ahead"):
        dw.verify(problem, dw.solve(problem).replace(machine=np.zeros(2, int)))


@pytest.mark.parametrize(
    ("kind", "key", "forge", "reason"),
    [
        ("curve", "prices", lambda prices: prices[1:], "one price for each knot"),
        ("curve", "prices", lambda prices: -prices, "no curve"),
        ("curve", "knots", lambda knots: knots[::-1], "no curve"),
        ("curve", "step", lambda _: np.zeros(1), "one step above 0"),
        ("grid", "grid", lambda grid: -grid, "a unit and a step"),
        ("grid", "grid", lambda grid: grid * [1, 1, 1, 2**50], "step is too fine"),
        ("grid", "grid", lambda grid: grid * [2**-20, 1, 1, 1], "grid is too fine"),
        ("grid", "ranks", lambda ranks: ranks // 2, "each job once"),
        ("grid", "ranks", lambda ranks: np.append(ranks, 0), "each job once"),
        ("grid", "ranks", lambda ranks: ranks + 0.5, "each job once"),
        ("grid", "duals", lambda duals: duals[30:], "one row of duals"),
        ("grid", "steps", lambda steps: np.append(0, steps), "splits where"),
        ("grid", "steps", lambda steps: np.insert(steps, -1, [-2, -2]), "twice"),
        ("machines", "1/other/at", lambda _: np.zeros(2), "needs one certificate"),
    ],
)
def test_a_malformed_certificate_is_named(kind, key, forge, reason):
    best = dw.solve(PROBLEMS[kind])
    with pytest.raises(dw.VerificationError, match=reason):
        dw.verify(best.problem, with_data(best, **{key: forge(best.certificate.data.get(key))}))


def test_negative_multipliers_on_machines():
    best = dw.solve(PROBLEMS["parallel"])
    forged = best.replace(certificate=best.certificate.replace(start_multiplier=-1.0))
    with pytest.raises(dw.VerificationError, match="negative"):
        dw.verify(best.problem, forged)
