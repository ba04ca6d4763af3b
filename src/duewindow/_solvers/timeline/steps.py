"""The steps of the timeline solver, in order.

1. A few jobs are solved outright, by a dynamic programme over subsets.
2. Classical rules give a first plan, and a short local search improves it.
3. A price on the machines' time gives a bound, and an order to search from.
4. Shortest paths on a grid of times raise the bound, and on one machine may prove the plan.
5. While a gap is left, rounds of annealing look for a better plan.

Each step offers its plans and bounds to one search, which keeps the best. So any step after the
first plan may be cut short or left out. The *gap* is the best plan's cost less the best bound.
"""

import math

import numpy as np

from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.grid.lattice import exact_unit, lattice_of, rounding_unit
from duewindow._solvers.timeline.grid.sublimation import Sublimation
from duewindow._solvers.timeline.price.curve import curve_of_plan
from duewindow._solvers.timeline.price.steps import by_price_of_time, prove_by_curve
from duewindow._solvers.timeline.search.clashes import refuse_overload
from duewindow._solvers.timeline.search.deadlines import route_within_deadlines
from duewindow._solvers.timeline.search.dispatch import dispatched, held_to, rule_orders
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._solvers.timeline.search.rounds import anneal_in_rounds
from duewindow._solvers.timeline.timing.subsets import best_by_subsets
from duewindow._solvers.timeline.tuning import FEW_JOBS, MOST_CELLS, MOST_SUBSET_JOBS
from duewindow._types import Floats


def run(search: LocalSearch) -> None:
    """Leave the best plan and bound in the search, which may hold a plan to start from."""
    line = search.line
    search.prove(0.0, "curve", {"knots": np.empty(0), "prices": np.empty(0)})
    if search.cost == math.inf and line.jobs["deadline"].min() < math.inf:
        refuse_overload(line, search.limits)
    if search.finished() or (line.n <= FEW_JOBS and _by_subsets(search)):
        return
    _first_plan(search)
    if not search.finished():
        _narrow(search)


def _by_subsets(search: LocalSearch) -> bool:
    """Solve by subsets, and tell whether that gave a plan."""
    if (found := best_by_subsets(search.line, search.limits)) is None:
        return False
    plan, bound = found
    search.offer(plan)
    # The optimum and the plan's cost are one number, worked out in two ways.
    search.prove(search.cost if search.cost - bound <= plan.noise() else bound, "subsets", {})
    return search.cost < math.inf


def _first_plan(search: LocalSearch) -> None:
    """Try the classical rules, and see to it that some plan meets the deadlines."""
    line = search.line
    time = line.jobs["longest"]
    for order in rule_orders(line):
        plan = search.timed(dispatched(line, order, time, wait=False))
        if plan.cost == math.inf:
            mended = held_to(line, order, time, line.jobs["deadline"], plan.end.max())
            search.timed(dispatched(line, mended, time, wait=False))
        if search.finished():
            return
    if search.cost == math.inf:
        no_ends = np.full(line.n, np.nan)  # No job tries to escape a lump sum.
        search.timed(route_within_deadlines(line, search.limits), no_ends)


def _narrow(search: LocalSearch) -> None:
    """Improve the plan and the bound in turn, the quick steps first."""
    line, effort = search.line, search.limits.effort
    is_small = line.n <= tuning.SMALL_PROBLEM
    is_searched = line.n <= tuning.MEDIUM_PROBLEM
    unit = exact_unit(line, MOST_CELLS * min(effort, tuning.MOST_CELL_EFFORT))  # 0 if none fits
    grid_is_strong = is_small and unit > 0

    duals = None
    if is_searched:
        search.descend(search.plan, tuning.FIRST_DESCENT_WORK)
        if is_small:
            search.anneal([search.plan], tuning.FIRST_ANNEALING_WORK * line.n**2)
        duals = prove_by_curve(search, curve_of_plan(search.plan))
    if not search.finished():
        duals = by_price_of_time(search, roughly=grid_is_strong)
    if is_searched and not (grid_is_strong and line.machines == 1):
        # The better the plan, the more the grid can prune.
        search.anneal(
            [search.plan], tuning.MIDDLE_WORK_A_JOB * line.n * min(effort, 1), tuning.WARM
        )
    search.polish()
    if search.finished() or effort == 0:
        return

    if duals is not None and (unit > 0 or is_small):
        _by_grid(search, unit, duals, tuning.PROOF_WORK if grid_is_strong else tuning.BOUND_WORK)
    if line.n <= MOST_SUBSET_JOBS and not search.finished():
        _by_subsets(search)
    anneal_in_rounds(search)


def _by_grid(search: LocalSearch, unit: float, duals: Floats, work: float) -> None:
    """Run the exact step on the grid of this unit, or with a unit of 0 on a rounded one."""
    line, effort = search.line, search.limits.effort
    is_exact = unit > 0
    if not is_exact:
        cells = min(tuning.ROUNDED_CELLS, tuning.ROUNDED_CELLS_A_PAIR * line.n**2)
        unit = rounding_unit(line, cells * min(effort, tuning.MOST_ROUNDED_EFFORT))
    lattice = lattice_of(line, unit, search.cost, is_exact=is_exact)
    Sublimation(search, lattice, duals, effort * work).run()
    search.polish()
