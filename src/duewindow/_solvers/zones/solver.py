"""The zone solver: the convex relaxation and its rounding, and then the exact steps."""

import math

from duewindow._errors import InputError
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._solvers.shared.aim import TOTAL_COST, Aim
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.plan import Plan
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.zones.boxes import bound_boxes, boxes_data
from duewindow._solvers.zones.branching import close_cores
from duewindow._solvers.zones.cases import Case
from duewindow._solvers.zones.grid import MOST_GRID_JOBS, Grid, grid_of
from duewindow._solvers.zones.listing import MOST_JOBS, can_list, list_orders
from duewindow._solvers.zones.model import Model, model_of
from duewindow._solvers.zones.ordered import best_for_order
from duewindow._solvers.zones.rounding import round_shares
from duewindow._solvers.zones.search import Search
from duewindow._solvers.zones.timing import make_plan
from duewindow._types import Floats, Indices

METHOD = "zones"
ROUNDINGS = 8
SHARE_BEFORE_LISTING = 0.01  # of the grid's work, where listing the orders can finish the job
SHARE_FOR_EQUAL_PRICES = 0.02  # Their gaps are tiny already, and close soon or hardly ever.


class Zones:
    """The solver for linear jobs with their own prices, or with lump sums."""

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        if method != "auto":
            raise InputError(
                f"method {method!r} needs position weights, and there are none where jobs have "
                "their own prices or lump sums; use 'auto'"
            )
        search = Search(model_of(problem), limits)
        _narrow(search, _grid(search))
        return search.solution(METHOD)

    def evaluate(self, problem: Problem, sequence: Indices, resource: Floats | None) -> Solution:
        plan, search = (
            self.arrange(problem, sequence, resource),
            Search(model_of(problem), Limits()),
        )
        search.offer(plan)
        _narrow(search, _grid(search))
        return search.solution(METHOD)._replace(plan=plan, exhausted=False)

    def arrange(self, problem: Problem, sequence: Indices, resource: Floats | None) -> Plan:
        model = model_of(problem)
        return (
            best_for_order(model, sequence)
            if resource is None
            else make_plan(model, sequence, resource)
        )


def close_gap(problem: Problem, solution: Solution, limits: Limits) -> Solution:
    """Run the exact steps from another solver's solution, where they apply."""
    if not isinstance(problem.jobs, Jobs) or len(problem.jobs) > MOST_GRID_JOBS:
        return solution
    search = _resumed(model_of(problem), solution, limits, TOTAL_COST)
    if (grid := _grid(search)) is not None:
        _narrow(search, grid, SHARE_FOR_EQUAL_PRICES)
    else:
        _list(search)
    return search.solution(solution.method)


def best_capped_plan(problem: Problem, sequence: Indices, aim: Aim, limits: Limits) -> Plan:
    """Give an order of linear jobs its best resources under a cap, or the nearest to it."""
    return best_for_order(model_of(problem), sequence, aim, limits.out_of_time)


def close_capped_gap(problem: Problem, solution: Solution, limits: Limits, aim: Aim) -> Solution:
    """List the orders of a few linear jobs, under a cap on one part of the cost."""
    if not isinstance(problem.jobs, Jobs) or len(problem.jobs) > MOST_JOBS:
        return solution
    search = _resumed(model_of(problem), solution, limits, aim)
    _list(search)
    return search.solution(solution.method)


def _resumed(model: Model, solution: Solution, limits: Limits, aim: Aim) -> Search:
    search = Search(model, limits, aim)
    search.plan, search.bound, search.certificate = (
        solution.plan,
        solution.bound,
        solution.certificate,
    )
    search.cost = aim.score(solution.plan)
    return search


def _grid(search: Search) -> Grid | None:
    return grid_of(search.model, search.limits.effort)


def _narrow(search: Search, grid: Grid | None, share: float = 1.0) -> None:
    model = search.model
    cases = []
    for done_early in (False, True)[: 1 + model.may_finish_early]:
        cases.append(Case(search, done_early=done_early))
        round_shares(search, cases[-1].relaxation, 1 if grid else ROUNDINGS)
    # Listing is quicker than boxes for the few jobs that it takes.
    if bent := any(case.bent for case in cases):
        _list(search)
        if search.finished() and search.bound > -math.inf:
            return
    roots = bound_boxes(search, cases, grid.unit if grid else 0.0)
    boxes = boxes_data(roots)
    search.prove(min(leaf.bound for root in roots for leaf in root.leaves()), "zones", boxes)
    if grid is not None and not search.finished():
        share = SHARE_BEFORE_LISTING if can_list(model) else share
        bound, paths = close_cores(search, grid, roots, share)
        search.prove(bound, "zones", boxes | paths)
    if not bent:
        _list(search)


def _list(search: Search) -> None:
    if search.limits.effort and can_list(search.model) and not search.finished():
        list_orders(search)
