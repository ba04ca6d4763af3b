"""`verify` rejects min-max results that are tampered with."""

import numpy as np
import pytest

import duewindow as dw
from tests.instances import RULES, problem_for

goals = pytest.mark.parametrize("goal", [dw.WorstJob(), dw.WorstTerm()], ids=repr)
JOBS = dw.Jobs.from_times([3, 8, 29, 5], [2, 4, 20, 5], [1, 3, 7, 1])
COSTS = dw.Costs(completion=0.5, earliness=4, tardiness=6, window_start=0.25, makespan=1)


def data(result, **changes):
    certificate = result.certificate
    return {"certificate": certificate.replace(data=certificate.data | changes)}


def shares(result):
    return result.certificate.data["shares"]


def as_optimal(result):
    return result.replace(lower_bound=result.objective, gap=0.0, status="optimal")


TAMPERING = {
    "objective is": lambda r: {"objective": r.objective * (1 - 1e-9)},
    "resource term": lambda r: {"breakdown": r.breakdown | {"resource": 0.5}},
    "term is": lambda r: {"breakdown": dict.fromkeys(r.breakdown, 0.0)},
    "wrong terms": lambda r: {"breakdown": {}},
    "not finite": lambda r: {"breakdown": r.breakdown | {"earliness": np.nan}},
    "lower_bound is": lambda r: {"lower_bound": r.lower_bound * (1 + 1e-9)},
    "unavoidable is": lambda r: {"unavoidable": r.objective},
    "proves only": lambda r: data(r, shares=np.ones_like(shares(r))),
    "are negative": lambda r: data(r, remainders=-np.ones_like(shares(r)) / 1e3),
    "all 0": lambda r: data(r, shares=0 * shares(r), remainders=0 * shares(r)),
    "shape": lambda r: data(r, shares=shares(r)[1:]),
    "pair up": lambda r: data(r, shares=np.tile(shares(r), 2)),
    "is missing": lambda r: {"certificate": r.certificate.replace(data=None)},
    "certificate proves only": lambda r: data(r, shares=np.zeros(0), remainders=np.zeros(0)),
    "nothing about this goal": lambda r: {
        "certificate": dw.solve(r.problem.replace(goal=None)).certificate
    },
}


@goals
@pytest.mark.parametrize("message", TAMPERING)
def test_tampering_is_rejected(message, goal):
    problem = dw.Problem(JOBS, COSTS, dw.CommonWindow(40, 2), goal)
    result = dw.solve(problem)
    with pytest.raises(dw.VerificationError, match=message):
        dw.verify(problem, result.replace(**TAMPERING[message](result)))


@goals
@pytest.mark.parametrize("start", [40, 1.7e12])
@pytest.mark.parametrize("scale", [1, 1e200])
def test_a_poor_plan_cannot_claim_to_be_optimal(start, scale, goal):
    costs = dw.Costs(earliness=4, tardiness=6)
    problem = dw.Problem(JOBS, costs, dw.CommonWindow(start, 2), goal)
    poor = as_optimal(dw.evaluate(problem, range(4)))
    scaled = {key: values * scale for key, values in poor.certificate.data.items()}
    with pytest.raises(dw.VerificationError, match="proves only"):
        dw.verify(problem, poor.replace(**data(poor, **scaled)))


@goals
def test_the_breakdown_must_be_that_of_a_worst_job_or_term(goal):
    costs = dw.Costs(earliness=1, tardiness=6)
    problem = dw.Problem(dw.Jobs([4, 3]), costs, dw.CommonWindow(5, 0), goal)
    result = dw.solve(problem)
    assert (result.earliness.max(), result.breakdown["tardiness"]) == (1, 12)
    milder = result.breakdown | {"earliness": 1.0, "tardiness": 0.0}
    with pytest.raises(dw.VerificationError, match="term is"):
        dw.verify(problem, result.replace(breakdown=milder))


@goals
def test_many_jobs_do_not_widen_the_tolerance(goal):
    problem = dw.Problem(
        dw.Jobs(np.ones(10_001)),
        dw.Costs(earliness=1, tardiness=1),
        dw.CommonWindow(1.7e12, 0),
        goal,
    )
    result = dw.solve(problem)
    with pytest.raises(dw.VerificationError, match="objective is"):
        dw.verify(problem, as_optimal(result.replace(objective=result.objective - 1)))


def test_a_min_max_proof_says_nothing_of_the_total_cost():
    problem = dw.Problem(JOBS, COSTS, dw.CommonWindow(40, 2))
    proof = dw.solve(problem.replace(goal=dw.WorstJob())).certificate
    with pytest.raises(dw.VerificationError, match="nothing about this goal"):
        dw.verify(problem, dw.solve(problem).replace(certificate=proof))


@goals
@pytest.mark.parametrize("rule", RULES)
def test_no_certificate_proves_more_than_the_optimum(rule, goal):
    problem, rng = problem_for(rule, 2, 4).replace(goal=goal), np.random.default_rng(0)
    result = dw.solve(problem)
    modest = result.replace(lower_bound=0.0, gap=1.0, status="feasible")
    if result.objective == result.unavoidable == 0:
        modest = result
    near = np.tile(shares(result), 15)
    forged = near * rng.uniform(0.5, 1.5, near.size) + rng.random(near.size) ** 8
    claim = modest.replace(**data(result, shares=forged, remainders=0 * forged))
    assert dw.verify(problem, claim).lower_bound <= result.objective * (1 + 1e-12)
