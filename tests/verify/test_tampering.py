"""`verify` rejects whatever is tampered with."""

import numpy as np
import pytest

import duewindow as dw
from tests.instances import problem_for

pytestmark = pytest.mark.quick


def nudged(values, by=0.5):
    changed = values.copy()
    changed[changed.argmin()] += by
    return changed


def proof(result, **changes):
    return {"certificate": result.certificate.replace(**changes)}


TAMPERING = {
    "each job once": lambda r: {"sequence": np.append(r.sequence[1:], r.sequence[1])},
    "before the one ahead": lambda r: {"sequence": r.sequence[::-1]},
    "shape": lambda r: {"resource": r.resource[1:]},
    "time does not follow": lambda r: {"resource": r.resource / 2},
    "out of bounds": lambda r: {"resource": r.resource + 1e3},
    "not finite": lambda r: {"start": r.start * np.nan},
    "before time 0": lambda r: {"start": r.start - 1e6, "completion": r.completion - 1e6},
    "start plus time": lambda r: {"completion": nudged(r.completion)},
    "earliness does not": lambda r: {"earliness": nudged(r.earliness)},
    "tardiness does not": lambda r: {"window_end": r.window_end + 1},
    "open at the given": lambda r: {"window_start": r.window_start - 1},
    "objective is": lambda r: {"objective": r.objective * (1 - 1e-9)},
    "resource term": lambda r: {"breakdown": r.breakdown | {"resource": 0.0}},
    "lower_bound is": lambda r: {"lower_bound": r.lower_bound * (1 + 1e-9)},
    "gap is": lambda r: {"lower_bound": r.lower_bound / 2},
    "status is": lambda r: {"status": "feasible"},
    "proves only 0": lambda r: {"certificate": None},
    "proves only": lambda r: proof(r, thresholds=r.certificate.thresholds * 1.05),
    "certificate proves": lambda r: proof(r, start_multiplier=5.0),
    "do not descend": lambda r: proof(r, thresholds=r.certificate.thresholds[::-1]),
    "are negative": lambda r: proof(r, start_multiplier=-5.0),
    "needs thresholds": lambda r: proof(r, thresholds=None, potentials=r.time),
}


@pytest.mark.parametrize("method", ["flow", "hungarian"])
@pytest.mark.parametrize("message", TAMPERING)
def test_tampering_is_rejected(message, method):
    problem = dw.generate(40)
    result = dw.solve(problem, method)
    with pytest.raises(dw.VerificationError, match=message):
        dw.verify(problem, result.replace(**TAMPERING[message](result)))


@pytest.mark.parametrize("kind", ["linear", "bounded", "unbounded"])
@pytest.mark.parametrize("rule", ["chosen", "slack", "both ends", "fixed individual"])
def test_no_certificate_proves_more_than_the_optimum(kind, rule):
    problem, rng = problem_for(rule, 2, 6, kind), np.random.default_rng(0)
    result = dw.solve(problem)
    modest = result.replace(lower_bound=0.0, gap=1.0, status="feasible")
    field = "potentials" if kind == "bounded" else "thresholds"
    for _ in range(50):
        duals = getattr(result.certificate, field)
        duals = duals * rng.uniform(0.8, 1.2, duals.size)
        forged = dw.Certificate(
            start_multiplier=rng.exponential(10),
            size_multiplier=rng.exponential(10),
            **{field: duals if kind == "bounded" else -np.sort(-duals)},
        )
        bound = dw.verify(problem, modest.replace(certificate=forged)).lower_bound
        assert bound <= result.objective * (1 + 1e-12)


def test_a_poor_plan_cannot_claim_to_be_optimal():
    problem = dw.generate(40)
    poor = dw.evaluate(problem, range(40))
    with pytest.raises(dw.VerificationError, match="proves only"):
        dw.verify(problem, poor.replace(lower_bound=poor.objective, gap=0.0, status="optimal"))


@pytest.mark.parametrize(
    ("window", "message"),
    [
        (dw.SlackWindow(), "share one slack"),
        (dw.IndividualWindows(3), "size is not"),
        (dw.CommonWindow(), "shape"),
    ],
)
def test_a_result_of_another_rule_is_rejected(window, message):
    problem = dw.generate(9).replace(window=dw.IndividualWindows())
    with pytest.raises(dw.VerificationError, match=message):
        dw.verify(problem.replace(window=window), dw.solve(problem))


@pytest.mark.parametrize("sequence", [[0, 1, 2.5], [-1, 1, 2], [0, 1, 3], [0, 1, 1e300]])
def test_a_sequence_of_other_numbers_is_not_rounded_to_jobs(sequence):
    result = dw.solve(problem := dw.Problem(dw.Jobs([1, 2, 3]), dw.Costs(completion=1)))
    with pytest.raises(dw.VerificationError, match="each job once"):
        dw.verify(problem, result.replace(sequence=np.array(sequence)))


def test_each_own_machine_is_bounded_with_its_own_jobs():
    jobs = dw.Jobs.from_times([4, 9, 2, 7, 5, 3], [1, 3, 2, 2, 4, 1], 2)
    problem = dw.Problem(jobs, dw.Costs(completion=1), machines=[1, 0, 1, 0, 0, 1])
    result = dw.solve(problem)
    assert "0/positions/thresholds" in result.certificate.data
    assert dw.verify(problem, result).optimal
