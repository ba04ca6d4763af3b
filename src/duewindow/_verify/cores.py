"""Replay the branch and bound of the exact step, for a certificate of kind "zones".

Where all given times are multiples of one unit, some best plan lies on that grid. The solver's
exact step covers a *core*: the box of windows that its relaxation could not rule out. There is at
most one core for each *case*. Case 1 holds the plans that are done before a given start, and case 0
all others.

A tree splits the core's plans by a job's role, by a job's time, or by a moment of the schedule.
Each leaf has a dual λ for each job, and Σλ plus the cheapest path of `paths.py` bounds the leaf's
plans. Every split keeps all plans, so the least bound of any leaf holds for the core. Costs are
*net* of what a given window forces on every plan.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from duewindow._model.result import Certificate
from duewindow._types import Floats, Indices
from duewindow._verify.boxes import Box
from duewindow._verify.jobs import Linear
from duewindow._verify.paths import ANY_ROLE, MARKS, SIZE, START, Grid, Scope, cheapest_path
from duewindow._verify.require import OFF_GRID, ROUNDING, STEP_MARGIN, has_array, require, rows_of
from duewindow._verify.terms import Terms

# A branch is a row (kind, job, value). The kinds 0 to 5 split the range of that mark of a path.
LEAF, ROLE, TIME = -1, 6, 7
INVALID = -2
LARGEST_ENTRY = 1e15  # A larger one is cut to this, so that it fits a 64-bit integer.

# These bound the memory and the time that a certificate can demand.
MOST_STEPS = 1 << 25  # of the grid, in the work of all jobs
MOST_CELLS = 1e10  # those steps, times the number of times that all jobs can take

DUAL_ROUNDING = 1e-15  # A result may pick huge duals, so a leaf's bound loses this share of Σ|λ|.


class Core(NamedTuple):
    """A bound for the windows in a box."""

    bound: float
    magnitude: float  # the size of the terms summed for it
    box: Box  # It reaches half a unit beyond its outermost grid points.

    def covers(self, box: Box, given_start: float | None, given_size: float | None) -> bool:
        """Tell whether every grid point of a box is in this one. Given edges always agree."""
        covers_start = given_start is not None or _includes(self.box.start, box.start)
        return covers_start and (given_size is not None or _includes(self.box.size, box.size))


def _includes(outer: tuple[float, float], inner: tuple[float, float]) -> bool:
    (outer_low, outer_high), (low, high) = outer, inner
    return outer_low <= low and high <= outer_high


def core_bounds(jobs: Linear, terms: Terms, certificate: Certificate) -> dict[int, Core]:
    """Return the exact step's bound for each case that has one."""
    if not has_array(certificate, "grid"):
        return {}
    stated = rows_of(certificate, "grid", 2)
    require(len(stated) == 1, "the certificate's grid is no grid")
    unit, cost_step = stated[0].tolist()  # A cost step of 0 stands for none.
    require(unit > 0 and cost_step >= 0, "the certificate's grid is no grid")
    grid = _grid_of(jobs, unit)
    branches = iter(rows_of(certificate, "branches", 3).tolist())
    duals = iter(rows_of(certificate, "duals", terms.alpha.size))

    cores = {}
    for case, *corners in rows_of(certificate, "cores", 5).tolist():
        require(case in (0, 1), "a core of the certificate belongs to no case")
        done_early = case == 1
        root = _root(terms, grid, corners, done_early)
        bound, magnitude = math.inf, 0.0
        for scope in _leaves(root, branches):
            dual = next(duals, None)
            require(dual is not None, "a leaf of the certificate has no duals")
            assert dual is not None
            value = cheapest_path(terms, grid, scope, dual, done_early) + dual.sum()
            require(not math.isnan(value), "the recomputed bound is not a number")
            dual_size = float(np.abs(dual).sum())
            leaf = (value - DUAL_ROUNDING * dual_size, dual_size)
            bound, magnitude = min((bound, magnitude), leaf)
        if cost_step and math.isfinite(bound):
            _check_cost_step(terms, grid, cost_step)
            steps = math.ceil((bound - ROUNDING * magnitude) / cost_step - STEP_MARGIN)
            bound = max(bound, cost_step * steps)
        low, high = (root.low - 0.5) * unit, (root.high + 0.5) * unit
        box = Box(start=(low[START], high[START]), size=(low[SIZE], high[SIZE]))
        cores[int(case)] = Core(bound, magnitude, box)
    return cores


def _grid_of(jobs: Linear, unit: float) -> Grid:
    """Check that the jobs' times are multiples of the unit, and count them in it."""
    shortest = _in_steps(jobs.shortest, unit, jobs.longest, "times")
    longest = _in_steps(jobs.longest, unit, jobs.longest, "times")
    total = int(longest.sum())
    cells = float((longest - shortest + 1).sum()) * total
    require(total <= MOST_STEPS and cells <= MOST_CELLS, "the certificate's grid is too fine")
    unit_fee = np.where(jobs.shortest < jobs.longest, jobs.jobs.resource_cost / jobs.jobs.rate, 0.0)
    return Grid(unit, shortest, longest, total, jobs.longest.sum(), unit_fee)


def _in_steps(values: Floats, unit: float, scale: Floats, what: str) -> Indices:
    """Check that values are multiples of a unit, within the rounding at ``scale``, and divide."""
    steps = np.rint(values / unit)
    on_grid = (np.abs(values - unit * steps) <= OFF_GRID * scale) & (steps < 2.0**53)
    require(on_grid.all(), f"the {what} do not lie on the certificate's grid")
    return steps.astype(np.int64)


def _root(terms: Terms, grid: Grid, corners: list[float], done_early: bool) -> Scope:
    """Return the scope of all plans in a core.

    ``corners`` are its least start and size and then its greatest, in steps. An edge that is given
    overrides them.
    """
    low = np.zeros(len(MARKS), np.int64)
    high = np.full(len(MARKS), grid.total)
    low[START], low[SIZE], high[START], high[SIZE] = np.clip(corners, 0, grid.total)
    given_size = 0.0 if done_early else terms.rule.size
    for mark, given in ((START, terms.rule.start), (SIZE, given_size)):
        if given is None:
            continue
        if given >= grid.work:  # It holds all jobs, so it need not be on the grid.
            low[mark] = high[mark] = grid.total
        else:
            room = np.array(given)
            low[mark] = high[mark] = _in_steps(room, grid.unit, room, "window")
    require((low <= high).all(), "a core of the certificate is empty")
    return Scope(np.full(grid.longest.size, ANY_ROLE), grid.shortest, grid.longest, low, high)


def _leaves(root: Scope, branches: Iterator[list[float]]) -> Iterator[Scope]:
    """Yield the leaves of the next tree in ``branches``, which lists its nodes in preorder."""
    waiting = [root]
    while waiting:
        scope = waiting.pop()
        row = next(branches, [INVALID] * 3)  # A tree that ends too soon fails next.
        kind, job, value = (int(np.clip(entry, INVALID, LARGEST_ENTRY)) for entry in row)
        is_known = LEAF <= kind <= TIME and 0 <= job < scope.roles.size
        require(is_known, "the certificate's branches do not cover every plan")
        if kind == LEAF:
            # With a size of 0, one job can cross both edges. Paths allow that only at one size.
            require(scope.low[SIZE] > 0 or scope.high[SIZE] == 0, "a size of 0 needs its own leaf")
            yield scope
        else:
            first, second = _halves(scope, kind, job, value)
            waiting += [second, first]


def _halves(scope: Scope, kind: int, job: int, value: int) -> tuple[Scope, Scope]:
    """Split a scope in two. The first has the roles in the bits of ``value``, or is up to it."""
    first = Scope._make(map(np.copy, scope))
    second = Scope._make(map(np.copy, scope))
    if kind == ROLE:
        first.roles[job] &= value
        second.roles[job] &= ~value
    elif kind == TIME:
        require(scope.shortest[job] <= value < scope.longest[job], "a branch splits nothing")
        first.longest[job] = value
        second.shortest[job] = value + 1
    else:
        require(scope.low[kind] <= value < scope.high[kind], "a branch splits nothing")
        first.high[kind] = value
        second.low[kind] = value + 1
    return first, second


def _check_cost_step(terms: Terms, grid: Grid, cost_step: float) -> None:
    """Check that the net cost of every plan on the grid is a multiple of the step.

    A bound may then be rounded up to one. Such a cost is made of prices times whole steps of the
    grid, and of sums that are paid once: lump sums, and the cost of waiting for a given start.
    """
    rule, start = terms.rule, terms.rule.start or 0.0
    start_price = terms.start_price if rule.start is None else 0.0
    overall_prices = np.array([terms.theta, start_price, terms.chosen_size_price])
    prices = [terms.alpha, terms.beta, grid.unit_fee, overall_prices]
    sums = [terms.waiting_cost * start, np.array([max(terms.makespan_excess, 0) * start])]
    if rule.start != 0:
        sums.append(terms.early_job)
    for late in terms.ways_to_be_late():
        is_open = np.isfinite(late.lump)
        prices.append(late.rate[is_open])
        sums.append(late.lump[is_open])
    amounts = np.concatenate([np.concatenate(prices) * grid.unit, *sums])
    _in_steps(amounts, cost_step, amounts, "costs")
