"""Run the steps of the zone solver, which takes linear jobs with their own prices.

1. A convex relaxation, in which a job may split among zones, gives a lower bound (`cases.py`).
2. Rounding its solution gives plans (`rounding.py`).
3. If the window is chosen, boxes of windows extend the bound to all of them (`boxes.py`).
4. An exact step narrows the gap. It enumerates the orders of a few jobs (`enumeration.py`), or
   runs a branch and bound where all times lie on a grid (`branching.py`).
5. If lump sums leave a wide gap, annealing looks for a better plan (`annealing.py`), and the exact
   step runs on a copy of the problem with rounded times (`coarse.py`).

Every step hands its plans and proven bounds to one incumbent, which keeps the best of each. So the
search may stop after any of them. Other solvers borrow the exact steps through the functions here.
"""

import math

from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.shared.aim import TOTAL_COST, Aim
from duewindow._solvers.shared.limits import UNTIMED, Limits
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.total import Found, SumSolver
from duewindow._solvers.zones.annealing import anneal
from duewindow._solvers.zones.boxes import bound_boxes, boxes_data
from duewindow._solvers.zones.branching import close_cores
from duewindow._solvers.zones.cases import Case, main_case
from duewindow._solvers.zones.coarse import CoarseIncumbent, coarse_units, is_wide
from duewindow._solvers.zones.enumeration import can_enumerate, enumerate_orders
from duewindow._solvers.zones.grid import Grid, grid_of
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.model import Model, model_of
from duewindow._solvers.zones.ordered import best_for_order
from duewindow._solvers.zones.rounding import round_shares
from duewindow._solvers.zones.tuning import (
    FIRST_RUNS,
    LAST_RUNS,
    MOST_ENUMERATED_JOBS,
    MOST_GRID_JOBS,
    QUICK_ENTRIES,
    ROUNDINGS,
    SHARE_AFTER_ENUMERATION,
    SHARE_BEFORE_ENUMERATION,
    SHARE_FOR_EQUAL_PRICES,
    WORTH_ANNEALING,
)
from duewindow._types import Floats, Indices

METHOD = "zones"


class Zones(SumSolver[Plan]):
    """The solver for linear jobs with their own prices, or with lump sums."""

    def search(self, problem: Problem, method: str, limits: Limits) -> Found[Plan]:
        incumbent = ZoneIncumbent(model_of(problem), limits)
        _search(incumbent)
        return incumbent.found(METHOD)

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        """Return the best plan with this order. The bound is for all orders, so it searches."""
        plan = self.arrange(problem, sequence, resource)
        incumbent = ZoneIncumbent(model_of(problem), limits)
        incumbent.offer(plan)
        _search(incumbent)
        return incumbent.found(METHOD)._replace(plan=plan).solution(problem)

    def arrange(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits = UNTIMED
    ) -> Plan:
        model = model_of(problem)
        if resource is None:
            return best_for_order(model, sequence, give_up=limits.out_of_time)
        return model.plan(sequence, resource)

    def unavoidable(self, problem: Problem) -> float:
        return model_of(problem).prices.unavoidable


def close_gap(problem: Problem, found: Found[Plan], limits: Limits) -> Found[Plan]:
    """Run the exact steps from another solver's plan and bound, where they apply."""
    if not isinstance(problem.jobs, Jobs) or len(problem.jobs) > MOST_GRID_JOBS:
        return found
    incumbent = _resumed(model_of(problem), found, limits, TOTAL_COST)
    _enumerate(incumbent)
    if not incumbent.finished() and (grid := _grid(incumbent)) is not None:
        _narrow_gap(incumbent, grid, SHARE_FOR_EQUAL_PRICES)
    return incumbent.found(found.method)


def best_capped_plan(problem: Problem, sequence: Indices, aim: Aim, limits: Limits) -> Plan:
    """Give an order of linear jobs its best resources under a cap, or the nearest to it."""
    return best_for_order(model_of(problem), sequence, aim, limits.out_of_time)


def close_capped_gap(problem: Problem, found: Found[Plan], limits: Limits, aim: Aim) -> Found[Plan]:
    """Enumerate the orders of a few linear jobs, under a cap on one part of the cost."""
    if not isinstance(problem.jobs, Jobs) or len(problem.jobs) > MOST_ENUMERATED_JOBS:
        return found
    incumbent = _resumed(model_of(problem), found, limits, aim)
    _enumerate(incumbent)
    return incumbent.found(found.method)


def _resumed(model: Model, found: Found[Plan], limits: Limits, aim: Aim) -> ZoneIncumbent:
    """Start an incumbent from what another solver found."""
    incumbent = ZoneIncumbent(model, limits, aim)
    incumbent.plan = found.plan
    incumbent.cost = aim.score(found.plan)
    incumbent.bound = found.bound
    incumbent.certificate = found.certificate
    return incumbent


def _grid(incumbent: ZoneIncumbent) -> Grid | None:
    return grid_of(incumbent.model, incumbent.limits.effort)


def _search(incumbent: ZoneIncumbent) -> None:
    """Run all five steps."""
    grid = _grid(incumbent)
    _narrow_gap(incumbent, grid)
    if not incumbent.model.has_lumps or can_enumerate(incumbent.model):
        return
    if is_wide(incumbent, WORTH_ANNEALING):
        anneal(incumbent, FIRST_RUNS)
        _search_coarse_grids(incumbent, grid.unit if grid else 0.0)
        if is_wide(incumbent):
            anneal(incumbent, LAST_RUNS)


def _search_coarse_grids(incumbent: ZoneIncumbent, own_unit: float) -> None:
    """Solve ever finer roundings of the problem, down to the unit of its own grid, or 0."""
    for unit in coarse_units(incumbent, own_unit):
        coarse = CoarseIncumbent(incumbent, unit)
        if (grid := _grid(coarse)) is None:
            return
        if coarse.promising():
            _narrow_gap(coarse, grid)
            coarse.hand_back()
            if not coarse.finer_could_help():
                return


def _narrow_gap(incumbent: ZoneIncumbent, grid: Grid | None, share: float = 1.0) -> None:
    """Run steps 1 to 4. The search of the grid, if there is one, gets this share of its work."""
    model = incumbent.model
    will_enumerate = can_enumerate(model) and incumbent.limits.effort > 0
    cases = [main_case(incumbent)]
    if model.may_finish_early:
        cases.append(Case(incumbent, exemption=0.0, done_early=True))
    for case in cases:
        round_shares(incumbent, case.relaxation, 1 if grid or will_enumerate else ROUNDINGS)

    needs_boxes = any(case.nonconvex for case in cases)
    if needs_boxes:  # Enumeration is quicker than boxes, for the few jobs that it takes.
        _enumerate(incumbent)
        if incumbent.finished() and incumbent.bound > -math.inf:
            return
    roots = bound_boxes(incumbent, cases, grid.unit if grid else 0.0)
    box_proof = boxes_data(roots)
    incumbent.prove(min(leaf.bound for root in roots for leaf in root.leaves()), "zones", box_proof)

    def search_grid(share: float) -> None:
        if grid is not None and not incumbent.finished():
            bound, grid_proof = close_cores(incumbent, grid, roots, share)
            incumbent.prove(bound, "zones", box_proof | grid_proof)

    if will_enumerate and not needs_boxes:
        if grid is not None and grid.entries() <= QUICK_ENTRIES:
            search_grid(SHARE_BEFORE_ENUMERATION)
        _enumerate(incumbent)
    search_grid(SHARE_AFTER_ENUMERATION if will_enumerate else share)


def _enumerate(incumbent: ZoneIncumbent) -> None:
    """Enumerate the orders, if the jobs are few and a gap is left."""
    if incumbent.limits.effort and can_enumerate(incumbent.model) and not incumbent.finished():
        enumerate_orders(incumbent)
