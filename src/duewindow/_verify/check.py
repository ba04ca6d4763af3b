"""Hold a result's claims against what can be recomputed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from duewindow._errors import InputError
from duewindow._model.internal import kind_name
from duewindow._model.problem import Problem, check_problem
from duewindow._model.result import PROVEN, Result
from duewindow._verify import capped, machines, orders, positions, timeline, worst, zones
from duewindow._verify.require import ROUNDING, TOLERANCE, finite, require
from duewindow._verify.schedule import Charge, Repriced, reprice, total_cost
from duewindow._verify.terms import Terms, terms_of

# For each kind of certificate: its bound on the net objective, and the size of the terms summed.
Bounds = dict[str, machines.Bound]
TOTAL: Bounds = {
    "positions": positions.recompute_bound,
    "zones": zones.recompute_bound,
    "orders": orders.recompute_bound,
    **dict.fromkeys(timeline.KINDS, timeline.recompute_bound),
    "parallel": machines.identical_bound,
}
TOTAL["machines"] = partial(machines.dedicated_bound, TOTAL)
# For each kind of goal: how it charges for a schedule, and the certificates that bound that.
Pricing = Callable[[Problem, Terms, Repriced, Result], Charge]
GOALS: dict[str | None, tuple[Pricing, Bounds]] = {
    None: (total_cost, TOTAL),
    "budget": (capped.within_cap, capped.bounds_under_cap(TOTAL)),
    "cost-limit": (capped.within_cap, capped.bounds_under_cap(TOTAL)),
    "worst-job": (worst.worst_job, {"worst": worst.recompute_bound}),
    "worst-term": (worst.worst_term, {"worst": worst.recompute_bound}),
}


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
    optimal
        The certificate alone proves that no schedule costs less.
    """

    objective: float
    lower_bound: float
    rests_on_highs: bool
    optimal: bool = False

    def __str__(self) -> str:
        form = ",.12g" if self.objective < 1e9 else ",.15g"
        text = f"Verified: the schedule is feasible and costs {self.objective:{form}}.\n"
        if self.optimal:
            return text + "The certificate proves that no schedule costs less."
        text += (
            f"The certificate proves that no schedule costs less than {self.lower_bound:{form}}."
        )
        if self.rests_on_highs:
            text += "\nThe result's own, higher bound rests on HiGHS, and was not recomputed."
        return text


def verify(problem: Problem, result: Result) -> Verification:
    """Check a result's feasibility, cost, lower bound, gap and status, without the solvers.

    It takes O(n log n) time, or O(n²) for jobs that were solved by matrix. The proof of an
    exact step is replayed, which can take about as long as finding it did.

    Raises
    ------
    VerificationError
        At the first check that fails.
    """
    check_problem(problem)
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, not {type(result).__name__}")
    stated, claimed, _, _ = (
        float(finite(field, getattr(result, field), ()))
        for field in ("objective", "lower_bound", "gap", "unavoidable")
    )
    with np.errstate(all="ignore"):  # A NaN fails the check that it reaches.
        terms = terms_of(problem)
        repriced = reprice(problem, terms, result)
        pricing, proofs = GOALS[kind_name(problem.goal) if problem.goal else None]
        charge = pricing(problem, terms, repriced, result)
        _check_cost(result, charge)
        net_bound, noise = _net_bound(problem, terms, result, proofs, repriced.horizon)
    objective, unavoidable = charge.objective, charge.unavoidable
    proven = unavoidable + net_bound if result.certificate else 0.0
    allowed = TOLERANCE * net_bound + noise + ROUNDING * unavoidable
    unproven = claimed > proven + allowed
    if unproven:
        message = f"lower_bound is {claimed!r}, but the certificate proves only {proven!r}"
        require(claimed <= positions.word_of_highs(problem, terms, result), message)
    _check_verdict(result, unavoidable)
    optimal = not unproven and stated - proven <= PROVEN * (stated - unavoidable) + allowed
    return Verification(objective, proven, unproven, optimal and result.status == "optimal")


def _check_cost(result: Result, charge: Charge) -> None:
    costs, total = charge.breakdown, float(finite("the recomputed cost", charge.objective, ()))
    allowed = TOLERANCE * abs(total - charge.unavoidable) + charge.noise
    message = f"objective is {result.objective!r}, but the schedule costs {total!r}"
    require(abs(result.objective - total) <= allowed, message)
    require(result.breakdown.keys() == costs.keys(), "breakdown has the wrong terms")
    for term, cost in costs.items():
        message = f"the {term} term is {result.breakdown[term]!r}, but should be {cost!r}"
        require(abs(result.breakdown[term] - cost) <= allowed + charge.other_noise, message)


def _net_bound(
    problem: Problem, terms: Terms, result: Result, proofs: Bounds, horizon: float
) -> tuple[float, float]:
    """Return the certificate's bound on the net cost, and the rounding forgiven in it."""
    if result.certificate is None:
        return 0.0, 0.0
    kind = str(result.certificate.kind)
    require(kind in proofs, f"a certificate of kind {kind!r} proves nothing about this goal")
    machines.check_fits(kind, problem, terms)
    recomputed = finite("the recomputed bound", proofs[kind](problem, terms, result), (2,))
    bound, size = recomputed.tolist()
    # Terms as large as the problem's own are forgiven their rounding. Larger ones pay for it.
    natural = 4 * (terms.steepest * horizon + max(bound, 0.0))
    bound -= ROUNDING * max(size - natural, 0.0)
    return max(bound, 0.0), ROUNDING * min(size, natural)


def _check_verdict(result: Result, unavoidable: float) -> None:
    """Check that the gap and the status follow from the objective and the bound."""
    stated, claimed = result.objective, result.lower_bound
    require(claimed <= stated, "lower_bound is above the objective")
    gap = 1 - claimed / stated if stated else 0.0
    require(abs(result.gap - gap) <= 5 * ROUNDING, f"gap is {result.gap!r}, but should be {gap!r}")
    # Results of format version 1 set nothing aside as unavoidable.
    agrees = (
        result.unavoidable == 0 or abs(result.unavoidable - unavoidable) <= 4 * ROUNDING * stated
    )
    require(agrees, f"unavoidable is {result.unavoidable!r}, but should be {unavoidable!r}")
    beyond = stated - claimed - PROVEN * (stated - result.unavoidable)
    statuses = {"optimal": beyond <= 4 * ROUNDING * stated, "feasible": beyond > -ROUNDING * stated}
    message = f"status is {result.status!r}, but the bound is {stated - claimed:.3g} below the cost"
    require(statuses.get(str(result.status), False), message)
