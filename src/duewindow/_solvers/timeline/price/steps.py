"""Use the price of time: take its bound, and run the jobs in the order that it suggests.

Give the machines' time a price π(t), and let each job buy the time that suits it best, as if it
were alone. What the jobs then pay, less the worth of all the machines' time, is a lower bound on
every plan. `newton.py` fits the curve π for the best bound. At such prices the jobs hardly overlap,
so the order of the times that they buy is close to a good plan.

A job's *dual* is what it pays at the curve, its own cost included. The grid starts from those.
"""

import math

import numpy as np

from duewindow._jit import solver_clock
from duewindow._solvers.shared.units import common_unit
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.price.curve import Curve, exact_bound
from duewindow._solvers.timeline.price.newton import Fit, fit_curve, preferences
from duewindow._solvers.timeline.search.dispatch import dispatched, held_to
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._types import Floats

FINEST_LUMP_STEP = 1e-6  # as a share of the largest lump sum. A finer one gains nothing.
# Before it is rounded up to whole steps, a bound is lowered by this share of itself, and this
# share of a step. Noise must not lift it by a whole step.
RELATIVE_MARGIN, STEP_MARGIN = 1e-9, 1e-6


def by_price_of_time(search: LocalSearch, *, roughly: bool) -> Floats | None:
    """Fit ever finer curves while that pays, and use each. Return the duals of the last.

    One rough fit will do where it only gives the grid a start.
    """
    n, limits = search.line.n, search.limits
    if not search.line.jobs["longest"].any():  # No job would buy any time.
        return None
    if roughly:
        knots, precision = tuning.ROUGH_KNOTS, tuning.ROUGH_PRECISION
    elif tuning.JOBS_FOR_MORE_KNOTS < n <= tuning.MEDIUM_PROBLEM:
        knots, precision = 2 * tuning.USUAL_KNOTS, tuning.USUAL_PRECISION
    else:
        knots, precision = tuning.USUAL_KNOTS, tuning.USUAL_PRECISION
    most_knots = min(tuning.MOST_KNOTS, 2 * n, tuning.MOST_JOBS_TIMES_KNOTS / n)
    may_refine = not roughly and limits.effort > 0

    fit = duals = None
    while not search.finished():
        bound_before = search.bound
        # Half of the time is kept for what a fit is good for.
        half = limits._replace(deadline=solver_clock() + limits.seconds_left() / 2)
        if (fit := fit_curve(search.plan, knots, precision, half, fit)) is None:
            break
        was_cut_short = half.out_of_time()
        duals = prove_by_curve(search, fit.curve)
        _follow(search, fit)
        if was_cut_short:
            continue  # The fit goes on from where it was, with the same knots.
        gap = search.cost - search.bound
        is_wide = gap > tuning.WIDE_GAP * search.cost
        has_paid = search.bound - bound_before > tuning.LEAST_KNOT_GAIN * gap
        if not (may_refine and is_wide and has_paid and knots < most_knots):
            break
        knots *= 2
    return duals


def bound_by_price_of_time(search: LocalSearch) -> None:
    """Take only the bound of one rough curve. For a plant it is that of the relaxation."""
    if not search.line.jobs["longest"].any():
        return
    half = search.limits._replace(deadline=solver_clock() + search.limits.seconds_left() / 2)
    if (
        fit := fit_curve(search.plan, tuning.ROUGH_KNOTS, tuning.ROUGH_PRECISION, half)
    ) is not None:
        prove_by_curve(search, fit.curve)


def prove_by_curve(search: LocalSearch, curve: Curve) -> Floats | None:
    """Give the search a curve's bound. Return each job's dual, unless the time ran out."""
    if (found := exact_bound(search.line, curve, search.limits)) is None:
        return None
    bound, duals = found
    data = {"knots": curve.knot, "prices": curve.price}
    if step := _cost_step(search.line):
        steps = math.ceil(bound / step * (1 - RELATIVE_MARGIN) - STEP_MARGIN)
        bound = max(bound, step * steps)
        data["step"] = np.array([step])
    search.prove(bound, "curve", data)
    return duals


def _cost_step(line: Timeline) -> float:
    """Where only lump sums are paid, return a number that divides them all. Otherwise return 0."""
    jobs = line.jobs
    rates = jobs["alpha"] + jobs["beta"] + jobs["gamma"]
    if rates.any() or line.makespan or line.compressible or line.plant is not None:
        return 0.0
    lumps = np.union1d(jobs["early_lump"], jobs["late_lump"])
    return common_unit(lumps, lumps, FINEST_LUMP_STEP * lumps[-1])


def _follow(search: LocalSearch, fit: Fit) -> None:
    """Run the jobs in the order in which they would buy time, and descend from there."""
    line, jobs = search.line, search.line.jobs
    if search.finished() or (wishes := preferences(line, fit, search.limits)) is None:
        return
    *middles, time = wishes.T  # two measures of where a job would have its middle, and its time
    if line.n > tuning.MOST_JOBS_FOR_TWO_ORDERS:
        middles = middles[:1]

    plans = []
    for middle in middles:
        order = middle.argsort(kind="stable")
        end = middle + time / 2
        plans.append(search.timed(dispatched(line, order, time, wait=False), end))
        if search.finished():
            return
        # A small error in the load would move every job that ends on its due date off it. So hold
        # the jobs to the due dates that they nearly meet, and let those that end there go last.
        nearly_meets = end <= jobs["due"] + time / 2
        latest = np.minimum(np.where(nearly_meets, jobs["due"], np.inf), jobs["deadline"])
        is_at_latest = end > latest - time
        order = order[is_at_latest[order].argsort(kind="stable")]
        order = held_to(line, order, time, latest, plans[-1].end.max())
        plans.append(search.timed(dispatched(line, order, time, wait=False), end.clip(max=latest)))
        if search.finished():
            return

    descents = 2 if line.n <= tuning.SMALL_PROBLEM else 1
    for plan in sorted(plans, key=lambda plan: plan.cost)[:descents]:
        search.suggestions.append(search.descend(plan, tuning.FOLLOWING_WORK))
    if plans[0].cost == math.inf:  # Deadlines are in the curve's way, so the rules may do better.
        search.descend(search.plan, tuning.FOLLOWING_WORK)
