"""A result may never widen its own tolerance."""

import numpy as np
import pytest

import duewindow as dw

UNIT = dw.Costs(earliness=1, tardiness=1)


def as_optimal(result, **changes):
    forged = result.replace(gap=0.0, status="optimal", limit=None, **changes)
    return forged.replace(lower_bound=forged.objective)


@pytest.mark.parametrize("scale", [-(2.0**56), 2.0**56, -1e300, 2.0**53])
@pytest.mark.parametrize("pattern", [[1, 1], [1, 0], [0, 1]])
def test_huge_potentials(scale, pattern):
    jobs = dw.ConvexJobs([20, 5], 1, 1, 1, 1)
    problem = dw.Problem(jobs, dw.Costs(completion=1.3))
    poor = dw.evaluate(problem, [0, 1])
    certificate = dw.Certificate(potentials=scale * np.array(pattern))
    with pytest.raises(dw.VerificationError, match="proves only"):
        dw.verify(problem, as_optimal(poor, certificate=certificate))


@pytest.mark.parametrize("power", range(40, 70, 3))
@pytest.mark.parametrize("field", ["thresholds", "start_multiplier", "size_multiplier"])
def test_huge_duals_prove_no_more_than_the_optimum(field, power):
    problem = dw.Problem(dw.Jobs([3, 8, 13, 21]), UNIT, dw.CommonWindow(24, 8))
    best = dw.solve(problem, effort=0)
    value = np.full(3, 2.0**power) if field == "thresholds" else 2.0**power
    modest = best.replace(lower_bound=0.0, gap=1.0, status="feasible")
    forged = modest.replace(certificate=best.certificate.replace(**{field: value}))
    assert dw.verify(problem, forged).lower_bound <= best.objective * (1 + 1e-12)


@pytest.mark.parametrize("jobs", [dw.Jobs([3, 4, 5]), dw.ConvexJobs([3, 4, 5], 1, 0, 0, 1)])
def test_all_jobs_at_once_far_away(jobs):
    problem = dw.Problem(jobs, UNIT, dw.CommonWindow(size=0))
    real, far, none = dw.solve(problem), np.full(3, 1e17), np.zeros(3)
    forged = as_optimal(
        real,
        **{"start": far, "completion": far, "window_start": 1e17, "window_end": 1e17},
        **{"earliness": none, "tardiness": none, "objective": 0.0},
        breakdown=dict.fromkeys(real.breakdown, 0.0),
    )
    with pytest.raises(dw.VerificationError, match="start plus time"):
        dw.verify(problem, forged)


@pytest.mark.parametrize("overlap", [3e-3, 2e-5])
def test_small_overlaps_do_not_add_up(overlap):
    problem = dw.Problem(dw.Jobs(np.ones(1000)), dw.Costs(), dw.CommonWindow(1.7e12, 5000))
    real = dw.solve(problem)
    start = np.empty(1000)
    start[real.sequence] = 1.7e12 + np.arange(1000) * (1 - overlap)
    forged = real.replace(start=start, completion=start + 1, earliness=np.zeros(1000))
    with pytest.raises(dw.VerificationError, match="before the one ahead"):
        dw.verify(problem, forged)


def test_a_huge_window_end():
    costs = dw.Costs(completion=1, earliness=2, tardiness=1)
    problem = dw.Problem(dw.Jobs([3, 4, 5]), costs, dw.CommonWindow(20))
    forged = as_optimal(dw.solve(problem), window_end=1e18, objective=1.0)
    with pytest.raises(dw.VerificationError, match="objective is"):
        dw.verify(problem, forged)


def test_a_timestamp_hides_no_false_cost_or_bound():
    problem = dw.Problem(
        dw.Jobs([3, 8, 29]), UNIT.replace(window_end=1), dw.CommonWindow(1.7e12, 0)
    )
    poor = dw.evaluate(problem, range(3))
    with pytest.raises(dw.VerificationError, match="proves only"):
        dw.verify(problem, as_optimal(poor))
    with pytest.raises(dw.VerificationError, match="objective is"):
        dw.verify(problem, as_optimal(poor, objective=poor.lower_bound))
    with pytest.raises(dw.VerificationError, match="unavoidable is"):
        dw.verify(problem, poor.replace(unavoidable=-1e20, status="optimal"))


@pytest.mark.parametrize(
    "problem",
    [
        dw.generate(12),
        dw.generate(12).replace(window=dw.SlackWindow()),
        dw.generate(40).replace(window=dw.CommonWindow(99, 50)),
        dw.Problem(dw.ConvexJobs([1, 9, 30], 1, 1, 1, 2), UNIT, dw.CommonWindow(2, 0)),
    ],
    ids=["late start", "nothing given", "too many jobs", "convex"],
)
def test_the_word_of_highs_on_a_problem_it_never_sees(problem):
    poor = dw.evaluate(problem, range(len(problem.jobs))[::-1])
    forged = as_optimal(poor, certificate=poor.certificate.replace(highs_bound=poor.objective))
    with pytest.raises(dw.VerificationError, match="proves only"):
        dw.verify(problem, forged)
