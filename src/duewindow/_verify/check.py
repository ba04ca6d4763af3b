"""Hold a result's claims against what can be recomputed."""

from dataclasses import dataclass

import numpy as np

from duewindow._errors import InputError
from duewindow._model.problem import Problem, check_problem
from duewindow._model.result import PROVEN, Result
from duewindow._verify.bound import recompute_bound
from duewindow._verify.schedule import finite, reprice, require

TOLERANCE = 1e-11


@dataclass(frozen=True)
class Verification:
    """What :func:`verify` recomputed.

    Attributes
    ----------
    objective
        The schedule's cost, from its definition.
    lower_bound
        The bound that the certificate proves.
    rests_on_highs
        The result claims a higher bound than that, on the word of HiGHS.
    """

    objective: float
    lower_bound: float
    rests_on_highs: bool

    def __str__(self) -> str:
        text = f"Verified: the schedule is feasible and costs {self.objective:,.12g}.\n"
        if not self.rests_on_highs and self.lower_bound >= self.objective * (1 - PROVEN):
            return text + "The certificate proves that no schedule costs less."
        text += f"The certificate proves that no schedule costs less than {self.lower_bound:,.12g}."
        if self.rests_on_highs:
            text += "\nThe result's own, higher bound rests on HiGHS, and was not recomputed."
        return text


def verify(problem: Problem, result: Result) -> Verification:
    """Check a result's feasibility, cost, lower bound, gap and status, without the engines.

    It takes O(n log n) time, or O(n²) for convex jobs that were solved by matrix.

    Raises
    ------
    VerificationError
        At the first check that fails.
    """
    check_problem(problem)
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, not {type(result).__name__}")
    with np.errstate(all="ignore"):  # A NaN fails the check that it reaches.
        objective = _check_cost(problem, result)
        proven, size = 0.0, 0.0
        if result.certificate is not None:
            proven, size = recompute_bound(problem, result.certificate, np.asarray(result.time))
    finite("the recomputed bound", (proven, size), (2,))
    proven = max(proven, 0.0)
    claimed = float(finite("lower_bound", result.lower_bound, ()))
    unproven = claimed > proven + TOLERANCE * min(size, 100 * claimed)
    if unproven:
        reported = result.certificate.highs_bound if result.certificate else None
        message = f"lower_bound is {claimed!r}, but the certificate proves only {proven!r}"
        require(reported is not None and claimed <= reported, message)
    require(claimed <= result.objective, "lower_bound is above the objective")
    gap = 1 - claimed / result.objective if result.objective else 0.0
    require(abs(result.gap - gap) <= 1e-14, f"gap is {result.gap!r}, but should be {gap!r}")
    status = "optimal" if result.gap <= PROVEN else "feasible"
    require(result.status == status, f"status is {result.status!r}, but the gap is {gap:.3g}")
    return Verification(objective, proven, unproven)


def _check_cost(problem: Problem, result: Result) -> float:
    terms, blur = reprice(problem, result)
    total = float(finite("the recomputed cost", sum(terms.values()), ()))
    allowed = TOLERANCE * total + blur
    message = f"objective is {result.objective!r}, but the schedule costs {total!r}"
    require(abs(result.objective - total) <= allowed, message)
    require(result.breakdown.keys() == terms.keys(), "breakdown has the wrong terms")
    for term, cost in terms.items():
        message = f"the {term} term is {result.breakdown[term]!r}, but should be {cost!r}"
        require(abs(result.breakdown[term] - cost) <= allowed, message)
    return total
