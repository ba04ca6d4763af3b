"""The zone solver: the convex relaxation and its rounding, and then the exact steps."""

import math

from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.shared.aim import TOTAL_COST, Aim
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.total import Found, SumSolver
from duewindow._solvers.zones.annealing import anneal
from duewindow._solvers.zones.boxes import bound_boxes, boxes_data
from duewindow._solvers.zones.branching import close_cores
from duewindow._solvers.zones.cases import Case, main_case
from duewindow._solvers.zones.coarse import CoarseIncumbent, coarse_units, is_wide
from duewindow._solvers.zones.enumeration import MOST_JOBS, can_enumerate, enumerate_orders
from duewindow._solvers.zones.grid import MOST_GRID_JOBS, Grid, grid_of
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.model import Model, model_of
from duewindow._solvers.zones.ordered import best_for_order
from duewindow._solvers.zones.rounding import round_shares
from duewindow._types import Floats, Indices

METHOD = "zones"
ROUNDINGS = 8
FIRST_RUNS, LAST_RUNS = 2, 8  # of annealing, before and after the coarse grids
WORTH_ANNEALING = 0.001  # the least gap, at an effort of 1
# Shares of the grid's work, for a few jobs. A short search of a small grid mostly beats
# enumeration, and a first run can do that much without compiling.
SHARE_BEFORE_ENUMERATION, SHARE_AFTER_ENUMERATION, QUICK_CELLS = 2e-5, 0.01, 5e4
SHARE_FOR_EQUAL_PRICES = 0.02  # Their gaps are tiny already, and close soon or hardly ever.


class Zones(SumSolver[Plan]):
    """The solver for linear jobs with their own prices, or with lump sums."""

    def search(self, problem: Problem, method: str, limits: Limits) -> Found[Plan]:
        incumbent = ZoneIncumbent(model_of(problem), limits)
        _search(incumbent)
        return incumbent.found(METHOD)

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        plan = self.arrange(problem, sequence, resource)
        incumbent = ZoneIncumbent(model_of(problem), limits)
        incumbent.offer(plan)
        _search(incumbent)
        return incumbent.found(METHOD)._replace(plan=plan, exhausted=False).solution(problem)

    def arrange(self, problem: Problem, sequence: Indices, resource: Floats | None) -> Plan:
        model = model_of(problem)
        if resource is None:
            return best_for_order(model, sequence)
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
        _narrow(incumbent, grid, SHARE_FOR_EQUAL_PRICES)
    return incumbent.found(found.method)


def best_capped_plan(problem: Problem, sequence: Indices, aim: Aim, limits: Limits) -> Plan:
    """Give an order of linear jobs its best resources under a cap, or the nearest to it."""
    return best_for_order(model_of(problem), sequence, aim, limits.out_of_time)


def close_capped_gap(problem: Problem, found: Found[Plan], limits: Limits, aim: Aim) -> Found[Plan]:
    """List the orders of a few linear jobs, under a cap on one part of the cost."""
    if not isinstance(problem.jobs, Jobs) or len(problem.jobs) > MOST_JOBS:
        return found
    incumbent = _resumed(model_of(problem), found, limits, aim)
    _enumerate(incumbent)
    return incumbent.found(found.method)


def _resumed(model: Model, found: Found[Plan], limits: Limits, aim: Aim) -> ZoneIncumbent:
    incumbent = ZoneIncumbent(model, limits, aim)
    incumbent.plan, incumbent.bound, incumbent.certificate = found[:3]
    incumbent.cost = aim.score(found.plan)
    return incumbent


def _grid(incumbent: ZoneIncumbent) -> Grid | None:
    return grid_of(incumbent.model, incumbent.limits.effort)


def _search(incumbent: ZoneIncumbent) -> None:
    grid = _grid(incumbent)
    _narrow(incumbent, grid)
    if not incumbent.model.has_lumps or can_enumerate(incumbent.model):
        return
    incumbent.exhausted |= incumbent.limits.effort > 0  # More of it makes a narrower gap wide.
    if is_wide(incumbent, WORTH_ANNEALING):
        anneal(incumbent, FIRST_RUNS)
        _search_coarse_grids(incumbent, grid.unit if grid else 0.0)
        if is_wide(incumbent):
            anneal(incumbent, LAST_RUNS)


def _search_coarse_grids(incumbent: ZoneIncumbent, own_unit: float) -> None:
    for unit in coarse_units(incumbent, own_unit):
        coarse = CoarseIncumbent(incumbent, unit)
        if (grid := _grid(coarse)) is None:
            return
        if coarse.promising():
            _narrow(coarse, grid)
            if not coarse.hand_back():
                return


def _narrow(incumbent: ZoneIncumbent, grid: Grid | None, share: float = 1.0) -> None:
    model = incumbent.model
    will_enumerate = can_enumerate(model) and incumbent.limits.effort > 0
    cases = [main_case(incumbent)]
    if model.may_finish_early:
        cases.append(Case(incumbent, 0.0, done_early=True))
    for case in cases:
        round_shares(incumbent, case.relaxation, 1 if grid or will_enumerate else ROUNDINGS)
    # Enumeration is quicker than boxes for the few jobs that it takes.
    if nonconvex := any(case.nonconvex for case in cases):
        _enumerate(incumbent)
        if incumbent.finished() and incumbent.bound > -math.inf:
            return
    roots = bound_boxes(incumbent, cases, grid.unit if grid else 0.0)
    boxes = boxes_data(roots)
    incumbent.prove(min(leaf.bound for root in roots for leaf in root.leaves()), "zones", boxes)

    def search_grid(share: float) -> None:
        if grid is not None and not incumbent.finished():
            bound, paths = close_cores(incumbent, grid, roots, share)
            incumbent.prove(bound, "zones", boxes | paths)

    if will_enumerate and not nonconvex:
        if grid is not None and grid.cells() <= QUICK_CELLS:
            search_grid(SHARE_BEFORE_ENUMERATION)
        _enumerate(incumbent)
    search_grid(SHARE_AFTER_ENUMERATION if will_enumerate else share)


def _enumerate(incumbent: ZoneIncumbent) -> None:
    if incumbent.limits.effort and can_enumerate(incumbent.model) and not incumbent.finished():
        enumerate_orders(incumbent)
