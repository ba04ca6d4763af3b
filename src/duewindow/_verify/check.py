"""The entry point of the verifier, which holds a result's claims against what can be recomputed.

It checks that the schedule is feasible and prices it, recomputes the lower bound from the
certificate, and checks that the gap and the status follow from those two.

A given window or given dates force some cost on every plan, which is called *unavoidable*. The
rest is the *net* cost. Beside a timestamp the first can dwarf the second, so bounds and tolerances
refer to the net cost. *Noise* is the most that rounding can have moved a figure. A bound comes with
its *magnitude*, the total size of the terms that were summed for it, to which its noise is
proportional.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from duewindow._errors import InputError
from duewindow._model.internal import kind_name
from duewindow._model.problem import Problem, check_problem
from duewindow._model.result import PROVEN, Result
from duewindow._verify import capped, machines, orders, positions, timeline, worst, zones
from duewindow._verify.plant.rest import rest_of
from duewindow._verify.problems import check_fields
from duewindow._verify.require import ROUNDING, TOLERANCE, finite, require
from duewindow._verify.schedule import Charge, Repriced, reprice, total_cost
from duewindow._verify.terms import Terms, terms_of

# For each kind of certificate, the function that returns its net bound and that bound's magnitude.
Bounds = dict[str, machines.Bound]
TOTAL: Bounds = {
    "positions": positions.recompute_bound,
    "zones": zones.recompute_bound,
    "orders": orders.recompute_bound,
    **dict.fromkeys(timeline.KINDS, timeline.recompute_bound),
    "parallel": machines.identical_bound,
}
TOTAL["machines"] = partial(machines.dedicated_bound, TOTAL)  # It holds one of these per machine.

# For each kind of goal: how it charges for a schedule, and the certificates that bound that.
# With no goal, the objective is the total cost.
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
    check_fields(problem)
    stated_cost = float(finite("objective", result.objective, ()))
    stated_bound = float(finite("lower_bound", result.lower_bound, ()))
    finite("gap", result.gap, ())
    finite("unavoidable", result.unavoidable, ())

    pricing, proofs = GOALS[kind_name(problem.goal) if problem.goal else None]
    with np.errstate(all="ignore"):  # A NaN fails the check that it reaches.
        terms = terms_of(problem)
        repriced = reprice(problem, terms, result)
        if terms.plant is not None and terms.dates is not None:
            terms = terms._replace(rest=rest_of(problem, terms.plant, terms.dates, result))
        charge = pricing(problem, terms, repriced, result)
        _check_cost(result, charge)
        net_bound, noise = _net_bound(problem, terms, result, proofs, repriced.horizon)

    unavoidable = charge.unavoidable
    proven = unavoidable + net_bound if result.certificate else 0.0
    allowed = TOLERANCE * net_bound + noise + ROUNDING * unavoidable
    rests_on_highs = stated_bound > proven + allowed
    if rests_on_highs:  # The only excuse for a higher claim is a bound of HiGHS, the MILP solver.
        message = f"lower_bound is {stated_bound!r}, but the certificate proves only {proven!r}"
        require(stated_bound <= positions.bound_from_highs(problem, terms, result), message)
    _check_gap_and_status(result, unavoidable)
    is_tight = stated_cost - proven <= PROVEN * (stated_cost - unavoidable) + allowed
    optimal = not rests_on_highs and is_tight and result.status == "optimal"
    return Verification(charge.objective, proven, rests_on_highs, optimal)


def _check_cost(result: Result, charge: Charge) -> None:
    """Check the stated objective, and each term of the breakdown, against the recomputed ones."""
    total = float(finite("the recomputed cost", charge.objective, ()))
    allowed = TOLERANCE * abs(total - charge.unavoidable) + charge.noise
    message = f"objective is {result.objective!r}, but the schedule costs {total!r}"
    require(abs(result.objective - total) <= allowed, message)
    require(result.breakdown.keys() == charge.breakdown.keys(), "breakdown has the wrong terms")
    for term, cost in charge.breakdown.items():
        message = f"the {term} term is {result.breakdown[term]!r}, but should be {cost!r}"
        require(abs(result.breakdown[term] - cost) <= allowed + charge.other_noise, message)


def _net_bound(
    problem: Problem, terms: Terms, result: Result, proofs: Bounds, horizon: float
) -> tuple[float, float]:
    """Return the certificate's bound on the net cost, and the noise that is forgiven in it.

    ``proofs`` are the kinds of certificate that suit the goal. No sensible plan runs beyond the
    time ``horizon``.
    """
    if result.certificate is None:
        return 0.0, 0.0
    kind = str(result.certificate.kind)
    require(kind in proofs, f"a certificate of kind {kind!r} proves nothing about this goal")
    machines.check_fits(kind, problem, terms)
    recomputed = finite("the recomputed bound", proofs[kind](problem, terms, result), (2,))
    bound, magnitude = recomputed.tolist()
    # Terms as large as the problem's own are forgiven their rounding. The rounding of larger ones
    # is taken off the bound, so that huge duals cannot widen the tolerance.
    natural = terms.natural_magnitude(horizon, bound)
    bound -= ROUNDING * max(magnitude - natural, 0.0)
    return max(bound, 0.0), ROUNDING * min(magnitude, natural)


def _check_gap_and_status(result: Result, unavoidable: float) -> None:
    """Check that the gap and the status follow from the stated objective and bound.

    Each figure is a few operations away from stored ones, and is allowed a few times `ROUNDING`.
    """
    cost, bound = result.objective, result.lower_bound
    require(bound <= cost, "lower_bound is above the objective")
    gap = 1 - bound / cost if cost else 0.0
    require(abs(result.gap - gap) <= 5 * ROUNDING, f"gap is {result.gap!r}, but should be {gap!r}")

    noise = 4 * ROUNDING * cost
    # Results of format version 1 set nothing aside as unavoidable. And a cost that rounding has put
    # below the unavoidable one, as when a job's end is moved back to a stop, is all unavoidable.
    is_all_or_none = result.unavoidable in (0, min(cost, unavoidable))
    agrees = is_all_or_none or abs(result.unavoidable - unavoidable) <= noise
    require(agrees, f"unavoidable is {result.unavoidable!r}, but should be {unavoidable!r}")

    # This is how far the gap exceeds the largest that counts as optimal. Within rounding of 0,
    # either status is right.
    excess = cost - bound - PROVEN * (cost - result.unavoidable)
    is_right = {"optimal": excess <= noise, "feasible": excess > -ROUNDING * cost}
    message = f"status is {result.status!r}, but the bound is {cost - bound:.3g} below the cost"
    require(is_right.get(str(result.status), False), message)
