"""The steps of the timeline solver, in order.

1. A few jobs are solved outright, by a dynamic programme over subsets.
2. Classical rules give a first plan, and a short local search improves it.
3. A price on the machines' time gives a bound, and an order to search from.
4. Shortest paths on a grid of times raise the bound, and on one machine may prove the plan.
5. While a gap is left, rounds of annealing look for a better plan.

A *plant* has setups, or machines that differ or stop. Its own grid takes the place of steps 3
and 4, and at the end its plan sheds the setups that it does not need.

Each step offers its plans and bounds to one search, which keeps the best. So any step after the
first plan may be cut short or left out. The *gap* is the best plan's cost less the best bound.
"""

import math

import numpy as np

from duewindow._errors import DeadlineError
from duewindow._jit.interpreter import compiled_if
from duewindow._solvers.shared.tolerances import SAME_COST
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.families.steps import PlantBound
from duewindow._solvers.timeline.grid.lattice import exact_unit, lattice_of, rounding_unit
from duewindow._solvers.timeline.grid.sublimation import Sublimation
from duewindow._solvers.timeline.jobs import FORGIVEN
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.plant import routed
from duewindow._solvers.timeline.price.curve import curve_of_plan
from duewindow._solvers.timeline.price.steps import (
    bound_by_price_of_time,
    by_price_of_time,
    prove_by_curve,
)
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
    is_few = line.n <= (FEW_JOBS if line.plant is None else tuning.FEW_PLANT_JOBS)
    if is_few and (line.plant is not None or not search.finished()) and _by_subsets(search):
        return
    with compiled_if(line.plant is not None and not is_few):
        if not search.finished():
            _first_plan(search)
        if not search.finished():
            (_narrow if line.plant is None else _narrow_in_plant)(search)
        search.tidy()


def _by_subsets(search: LocalSearch) -> bool:
    """Solve by subsets, and tell whether that gave a plan."""
    if (found := best_by_subsets(search.line, search.limits)) is None:
        return False
    plan, bound = found
    search.offer(plan)
    search.offer(_without_needless_compression(plan))
    # The optimum and the plan's cost are one number, worked out in two ways.
    search.prove(search.cost if search.cost - bound <= plan.noise() else bound, "subsets", {})
    if search.cost < math.inf and search.plan.setup_time:
        _tidy_by_subsets(search)
    return search.cost < math.inf


def _without_needless_compression(plan: TimelinePlan) -> TimelinePlan:
    """Give their whole time back to the jobs that save only rounding, as 0.1 + 0.2 − 0.3 is."""
    line = plan.line
    jobs = line.jobs if line.plant is None else routed(line.plant, line.jobs, plan.route).bare
    is_needless = jobs["longest"] - plan.time <= FORGIVEN * plan.completion
    if not (is_needless & (plan.resource > 0)).any():
        return plan
    return make_plan(line, plan.route, np.where(is_needless, jobs["longest"], plan.time), plan.end)


def _tidy_by_subsets(search: LocalSearch) -> None:
    """Solve again with a tiny price on setup time, and keep that plan if it is no dearer."""
    line, best = search.line, search.plan
    assert line.plant is not None
    price = tuning.TIE_WEIGHT * (best.cost + line.unavoidable or 1.0) / best.setup_time
    priced = line.plant._replace(setup_cost=line.plant.setup_cost + price * line.plant.setup_time)
    if (found := best_by_subsets(line._replace(plant=priced), search.limits)) is not None:
        plan = make_plan(line, found[0].route, found[0].time, found[0].end)
        if plan.cost <= best.cost * (1 + SAME_COST) and plan.setup_time < best.setup_time:
            search.plan, search.cost = plan, plan.cost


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
    if search.cost == math.inf:
        raise DeadlineError(
            "no plan was found that meets every deadline, though one misses them only in the last "
            "digits; move the deadlines a little later"
        )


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
        prove_by_curve(search, curve_of_plan(search.plan))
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


def _narrow_in_plant(search: LocalSearch) -> None:
    """Improve the plan and the bound. If no grid is affordable, the price of time must do."""
    line, effort = search.line, search.limits.effort
    assert line.plant is not None
    assert search.certificate is not None
    search.descend(search.plan, tuning.PLANT_DESCENT_WORK)
    if line.n <= tuning.MEDIUM_PROBLEM:
        search.anneal(
            [search.plan], tuning.PLANT_ANNEALING_WORK * line.n * min(effort, 1), tuning.WARM
        )
    search.polish()
    steps = line.n * line.plant.families * np.unique(line.plant.kinds()).size
    is_few = line.n <= MOST_SUBSET_JOBS and steps * 2**line.n <= tuning.MOST_SUBSET_STEPS
    if effort > 0 and not search.finished():
        PlantBound(search).run()
    if effort > 0 and is_few and not search.finished():
        _by_subsets(search)
    if not search.finished() and search.certificate.kind == "curve":
        bound_by_price_of_time(search)
    anneal_in_rounds(search)
    search.polish()


def _by_grid(search: LocalSearch, unit: float, duals: Floats, work: float) -> None:
    """Run the exact step on the grid of this unit, or with a unit of 0 on a rounded one."""
    line, effort = search.line, search.limits.effort
    is_exact = unit > 0
    if not is_exact:
        cells = min(tuning.ROUNDED_CELLS, tuning.ROUNDED_CELLS_A_PAIR * line.n**2)
        unit = rounding_unit(line, cells * min(effort, tuning.MOST_ROUNDED_EFFORT))
    lattice = lattice_of(line, unit, search.cost, is_exact=is_exact)
    Sublimation(search, lattice, duals[lattice.ranked] / lattice.step, effort * work).run()
    search.polish()
