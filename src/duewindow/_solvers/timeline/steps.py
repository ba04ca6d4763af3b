"""The steps of the timeline solver, in order."""

import math
from contextlib import suppress

import numpy as np

from duewindow._errors import DeadlineError
from duewindow._jit import solver_clock
from duewindow._solvers.shared.units import common_unit
from duewindow._solvers.timeline.grid.lattice import exact_unit, lattice_of, rounding_unit
from duewindow._solvers.timeline.grid.sublimation import Sublimation
from duewindow._solvers.timeline.price.curve import Curve, curve_of_plan, exact_bound
from duewindow._solvers.timeline.price.newton import Fit, fit_curve, preferences
from duewindow._solvers.timeline.search.deadlines import (
    UndecidedError,
    order_within_deadlines,
    refute_quickly,
)
from duewindow._solvers.timeline.search.dispatch import dispatched, held_to, rule_orders
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._solvers.timeline.timing.ordered import FEW_JOBS
from duewindow._solvers.timeline.timing.subsets import best_by_subsets
from duewindow._types import Floats

MOST_SUBSET_JOBS = 15  # Subsets come first for a few jobs, and up to this many as a last resort.
SMALL = 150  # Up to this many jobs, a grid is the main means of proof.
MEDIUM = 3000  # Up to this many, work that grows as n² is cheap.
MOST_CELLS, ROUNDED_CELLS = 1.2e7, 2e6
PROOF_WORK, BOUND_WORK = 2e10, 1e9  # nodes and arcs visited, where a proof is likely and where not
MOST_KNOTS = 1024
WIDE_GAP = 0.02  # from which more knots are worth a try


def run(search: LocalSearch) -> None:
    """Leave the best plan and bound in the search."""
    line, limits = search.line, search.limits
    search.prove(0.0, "curve", {"knots": np.empty(0), "prices": np.empty(0)})
    if line.jobs["deadline"].min() < math.inf:
        refute_quickly(line, limits)
    if line.n <= FEW_JOBS and _by_subsets(search):
        return
    _first_plan(search)
    if not search.finished():
        _narrow(search)


def _by_subsets(search: LocalSearch) -> bool:
    if (found := best_by_subsets(search.line, search.limits)) is None:
        return False
    plan, bound = found
    search.offer(plan)
    # Both are one number but for rounding.
    search.prove(search.cost if search.cost - bound <= plan.noise() else bound, "subsets", {})
    return search.cost < math.inf


def _first_plan(search: LocalSearch) -> None:
    """Try the classical rules, and see to it that some plan meets the deadlines."""
    line, time, deadline = search.line, search.line.jobs["longest"], search.line.jobs["deadline"]
    plans = []
    for order in rule_orders(line):
        plans.append(search.timed(dispatched(line, order, time, wait=False)))
        if plans[-1].cost == math.inf:
            mended = held_to(line, order, time, deadline, plans[-1].end.max())
            search.timed(dispatched(line, mended, time, wait=False))
        if search.finished():
            break
    if search.cost == math.inf:  # The earliest deadline first, at the shortest times.
        order, time = deadline.argsort(kind="stable"), line.jobs["shortest"]
        urgent = search.timed(dispatched(line, order, time, wait=False), np.full(line.n, np.nan))
    if search.cost == math.inf:
        search.descend(urgent, 300 * line.n * min(line.n, 1000))
    if search.cost == math.inf:
        with suppress(UndecidedError):
            order = order_within_deadlines(line, search.limits, FEW_JOBS)
            search.timed(dispatched(line, order, time), np.full(line.n, np.nan))
    if search.cost == math.inf:
        raise DeadlineError(
            "no plan was found that meets every deadline, though one may exist; allow more "
            "effort or time, or make some deadlines due dates"
        )


def _narrow(search: LocalSearch) -> None:
    line, effort, n = search.line, search.limits.effort, search.line.n
    unit, duals = exact_unit(line, MOST_CELLS * min(effort, 2)), None
    if n <= MEDIUM:
        search.descend(search.plan, 1e7)
        if n <= SMALL:
            search.iterate(50 * n**2)
        duals = _prove_by(search, curve_of_plan(search.plan))
    if not search.finished():
        duals = _by_price_of_time(search, is_start=bool(unit) and n <= SMALL)
    if n <= MEDIUM and not (unit and n <= SMALL and line.machines == 1):
        search.iterate(min(2e4 * n * line.machines**0.5, 1e8) * min(effort, 100))
    search.polish()
    if search.finished() or not effort:
        return
    if duals is not None and (unit or n <= SMALL):
        cells = min(ROUNDED_CELLS, 1000 * n**2) * min(effort, 8)
        lattice = lattice_of(
            line, unit or rounding_unit(line, cells), search.cost, is_exact=bool(unit)
        )
        work = PROOF_WORK if unit and n <= SMALL else BOUND_WORK
        Sublimation(search, lattice, duals, effort * work).run()
        search.polish()
    if n <= MOST_SUBSET_JOBS and not search.finished():
        _by_subsets(search)
    for _ in range(math.ceil(8 * min(effort, 100)) if n <= MEDIUM else 0):
        cost, gap = search.cost, search.cost - search.bound
        if gap > WIDE_GAP * cost:  # The plan may be at fault.
            search.iterate(min(2e5 * n, 2e7))
            search.polish()
        if cost - search.cost < gap / (50 * effort):
            break


def _by_price_of_time(search: LocalSearch, *, is_start: bool) -> Floats | None:
    """Fit the curve, take its bound and follow it. Return each job's dual.

    If it only gives the grid a start, a rough fit will do.
    """
    n, limits, fit, duals = search.line.n, search.limits, None, None
    knots, precision = (32, 0.02) if is_start else (256 if 600 < n <= MEDIUM else 128, 0.001)
    while not search.finished():
        # Half of the time is kept for what a fit is good for.
        halved, before = (
            limits._replace(deadline=solver_clock() + limits.seconds_left() / 2),
            search.bound,
        )
        if (fit := fit_curve(search.plan, knots, precision, halved, fit)) is None:
            break
        was_cut, duals = halved.out_of_time(), _prove_by(search, fit.curve)
        _follow(search, fit)
        gap = search.cost - search.bound
        pays = gap > WIDE_GAP * search.cost and search.bound - before > gap / 8
        has_room = knots < min(MOST_KNOTS, 2 * n, 3e7 / n) and not is_start and limits.effort
        if not was_cut and not (pays and has_room):
            break
        knots *= 2 - was_cut
    return duals


def _prove_by(search: LocalSearch, curve: Curve) -> Floats | None:
    """Take a curve's bound, and return each job's dual."""
    line, jobs = search.line, search.line.jobs
    if (found := exact_bound(line, curve, search.limits)) is None:
        return None
    bound, data = found[0], {"knots": curve.knot, "prices": curve.price}
    rates = jobs["alpha"] + jobs["beta"] + jobs["gamma"]
    if not (rates.any() or line.makespan or line.compressible):  # Only lump sums are paid.
        lumps = np.union1d(jobs["early_lump"], jobs["late_lump"])
        if step := common_unit(lumps, lumps, 1e-6 * lumps[-1]):
            bound = max(bound, step * math.ceil(bound / step * (1 - 1e-9) - 1e-6))
            data["step"] = np.array([step])
    search.prove(bound, "curve", data)
    return found[1]


def _follow(search: LocalSearch, fit: Fit) -> None:
    """Run the jobs in the order in which they would buy time."""
    line, jobs = search.line, search.line.jobs
    if search.finished() or (middles := preferences(line, fit, search.limits)) is None:
        return
    plans, time = [], middles[:, 2]
    for middle in middles.T[: 1 + (line.n <= 100 * MEDIUM)]:
        order, end = middle.argsort(kind="stable"), middle + time / 2
        plans.append(search.timed(dispatched(line, order, time, wait=False), end))
        if search.finished():
            return
        # A small error in the load would move every job that ends on its due date off it.
        latest = np.where(end <= jobs["due"] + time / 2, jobs["due"], np.inf).clip(
            max=jobs["deadline"]
        )
        order = order[(end > latest - time)[order].argsort(kind="stable")]
        order = held_to(line, order, time, latest, plans[-1].end.max())
        plans.append(search.timed(dispatched(line, order, time, wait=False), end.clip(max=latest)))
    for plan in sorted(plans, key=lambda plan: plan.cost)[: 1 + (line.n <= SMALL)]:
        search.descend(plan, 5e8)
    if plans[0].cost == math.inf:
        search.descend(search.plan, 5e8)
