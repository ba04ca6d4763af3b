"""The exact step for times on a grid: best-first branch and bound over a Lagrangian bound.

`boxes.py` has covered all windows with boxes, each with a bound from the convex relaxation. The
*core* is the smallest range of windows that holds every box which could still hide a better plan.
This file searches the core. `ascent.py` bounds each node, by cheapest paths along the time grid.

A branch cuts a node's schedules in two: by whether a job takes some role, by a job's processing
time, or by a *boundary*, which is an edge of the window or a time at which two zones meet. The two
halves cover their parent, so the least bound of any leaf holds for the whole core. The branches
and each leaf's duals are the proof. All times are in steps of the grid.
"""

import copy
import heapq
import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from duewindow._solvers.shared.tree import Tree
from duewindow._solvers.zones.ascent import Ascent
from duewindow._solvers.zones.boxes import LEAF, BoxNode
from duewindow._solvers.zones.catalogue import ALL_ROLES, Catalogue
from duewindow._solvers.zones.grid import Grid
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.model import BEFORE, LATE, ROLES
from duewindow._solvers.zones.network import Scope
from duewindow._solvers.zones.path import BOUNDARIES, SIZE, START
from duewindow._solvers.zones.subgradient import Averages
from duewindow._solvers.zones.tuning import (
    GRID_WORK,
    LEAST_ROLE_SCORE,
    LUMP_STAKE,
    MOST_TIME_SCORE,
    PATIENCE,
)
from duewindow._types import Floats, Mask

BY_ROLE, BY_TIME = len(BOUNDARIES), len(BOUNDARIES) + 1
ROLE_BITS = 1 << np.array(ROLES)
NOT_A_CHOICE = -1.0  # the score of a branch that would leave one half empty


class Branch(NamedTuple):
    """How a node is cut in two. Certificates store these three numbers."""

    kind: int  # BY_ROLE, BY_TIME, the number of a boundary, or LEAF
    job: int = 0  # unused for a boundary
    value: int = 0  # the bit of the first half's one role, or else that half's highest value


@dataclass(eq=False)
class Node(Tree):
    """A set of schedules, with duals that bound their cost, and perhaps two halves."""

    scope: Scope
    duals: Floats
    bound: float = -math.inf  # the best that holds here, perhaps from an ancestor
    proven: float = -math.inf  # what the duals give for this very scope
    branch: Branch = Branch(LEAF)  # noqa: RUF009 - a tuple, so it is safe to share

    def split(self, branch: Branch) -> list[Self]:
        """Make and return the halves, which start from this node's duals and bound."""
        kind, job, value = branch
        first, second = copy.deepcopy(self.scope), copy.deepcopy(self.scope)
        if kind == BY_ROLE:
            first.roles[job] &= value
            second.roles[job] &= ALL_ROLES - value
        elif kind == BY_TIME:
            first.longest[job] = value
            second.shortest[job] = value + 1
        else:
            first.high[kind] = value
            second.low[kind] = value + 1
        self.branch = branch
        self.halves = [type(self)(scope, self.duals, self.bound) for scope in (first, second)]
        return self.halves

    def trim(self) -> None:
        """Undo each branch whose halves prove no more than their parent, and update ``proven``.

        A half cannot borrow its parent's duals as proof: once a chosen size is down to one value,
        the window need not close on a job's point, so the half has paths that the parent had not.
        """
        for node in reversed(list(self.walk())):
            by_halves = min((half.proven for half in node.halves), default=-math.inf)
            if by_halves > node.proven:
                node.proven = by_halves
            else:
                node.branch = Branch(LEAF)
                node.halves = []


def close_cores(
    incumbent: ZoneIncumbent, grid: Grid, roots: list[BoxNode], share: float
) -> tuple[float, dict[str, Floats]]:
    """Search the core of each tree of boxes, with this share of the usual work in all.

    Return a bound on all schedules, and the arrays that it adds to the certificate.
    """
    bound = math.inf
    cores, branches, duals = [], [], []
    budget = GRID_WORK * incumbent.limits.effort * share
    for number, root in enumerate(roots):
        open_boxes = []
        for box in root.leaves():
            if incumbent.limits.closed(incumbent.cost, box.bound):
                bound = min(bound, box.bound)
            else:
                open_boxes.append(box)
        if not open_boxes:
            continue
        ascent = Ascent(incumbent, Catalogue(root.case, grid), budget)
        top = _search(ascent, _core(grid, root, open_boxes))
        budget -= ascent.work
        top.trim()
        core_bound = grid.rounded_up(top.proven)
        bound = min(bound, *(max(box.bound, core_bound) for box in open_boxes))
        low, high = top.scope.low, top.scope.high
        cores.append((number, low[START], low[SIZE], high[START], high[SIZE]))
        branches += [node.branch for node in top.walk()]
        duals += [leaf.duals for leaf in top.leaves()]
    parts = {
        "grid": (grid.unit, grid.cost_step),
        "cores": cores,
        "branches": branches,
        "duals": duals,
    }
    return bound, {key: np.array(values) for key, values in parts.items()}


def _core(grid: Grid, root: BoxNode, open_boxes: list[BoxNode]) -> Scope:
    """Return the scope that holds the windows of all the open boxes, and restricts nothing else."""
    low = np.zeros(len(BOUNDARIES), np.int64)
    high = np.full(len(BOUNDARIES), grid.total, np.int64)
    for edge, given in enumerate(root.case.window):
        if given is None:
            least = min(node.box.low[edge] for node in open_boxes) / grid.unit
            most = max(node.box.high[edge] for node in open_boxes) / grid.unit
            low[edge] = math.floor(least)
            high[edge] = min(math.ceil(most), grid.total)
        else:
            low[edge] = high[edge] = grid.capacity(given)
    roles = np.full(grid.longest.size, ALL_ROLES, np.uint8)
    return Scope(roles, grid.shortest, grid.longest, low, high)


def _search(ascent: Ascent, scope: Scope) -> Node:
    """Grow a tree over the scope, always at the node with the least bound. Return its root."""
    incumbent = ascent.incumbent
    top = Node(scope, ascent.catalogue.first_duals(ascent.gap))
    # A size of 0 lets a job cross both edges at once, so it is a node of its own.
    size_may_be_zero = scope.low[SIZE] == 0 < scope.high[SIZE]
    first_nodes = top.split(Branch(SIZE, value=0)) if size_may_be_zero else [top]
    tie_breaker = itertools.count()
    waiting = [(node.bound, next(tie_breaker), node) for node in first_nodes]
    while waiting and not incumbent.limits.out_of_time():
        least_bound, _, node = heapq.heappop(waiting)
        if not least_bound < ascent.enough:
            break
        is_root = least_bound == -math.inf
        if not is_root:
            ascent.note(least_bound)
            if ascent.must_stop():
                break
        incumbent.limits.tell(incumbent.cost, max(node.bound, incumbent.bound))
        low, high = node.scope.low, node.scope.high
        loose_edges = [edge for edge in ascent.catalogue.case.nonconvex if low[edge] < high[edge]]
        patience = PATIENCE if is_root and not loose_edges else PATIENCE // 2
        node.proven, node.duals, averages = ascent.run(
            node.scope, node.duals, patience, root=is_root
        )
        node.bound = max(node.bound, node.proven)
        if node.bound < ascent.enough and (branch := _choose(ascent, node, averages, loose_edges)):
            for half in node.split(branch):
                heapq.heappush(waiting, (half.bound, next(tie_breaker), half))
    return top


def _choose(
    ascent: Ascent, node: Node, averages: Averages, loose_edges: list[int]
) -> Branch | None:
    """Choose a branch, or ``None`` if nothing is left to decide.

    ``loose_edges`` are the chosen edges that still have a range, and that jobs behind them pay for.
    The paths understate that cost, so these go first. Then comes what recent paths disagree on.
    """
    scope = node.scope
    if loose_edges:
        return _branch_on_edge(scope, averages, loose_edges)
    return (
        _branch_on_lump_sum(ascent, node, averages)
        or _branch_on_boundary(scope, averages)
        or _branch_on_job(scope, averages)
    )


def _branch_on_edge(scope: Scope, averages: Averages, edges: list[int]) -> Branch:
    """Cut the widest range where the paths put that edge, but within its middle half."""
    edge = max(edges, key=lambda edge: scope.high[edge] - scope.low[edge])
    low = scope.low[edge]
    width = scope.high[edge] - low
    offset = np.clip(averages.boundaries[edge] - low, width / 4, width * 3 / 4)
    return Branch(edge, value=low + int(offset))


def _branch_on_lump_sum(ascent: Ascent, node: Node, averages: Averages) -> Branch | None:
    """Decide whether a job pays its lump sum, if enough of the shortfall rests on that.

    Which jobs pay is a knapsack problem, and no other branch settles it.
    """
    stakes = np.zeros(averages.roles.shape)
    stakes[:, BEFORE] = ascent.catalogue.columns.early_lump
    stakes[:, LATE] = ascent.catalogue.columns.late_lump
    doubt = np.minimum(averages.roles, _other_roles(averages) - LEAST_ROLE_SCORE)
    stakes *= np.where(_undecided_roles(node.scope), doubt, 0.0)
    if not stakes.max() > LUMP_STAKE * (ascent.enough - node.bound):
        return None
    return _best_role_branch(stakes)


def _branch_on_boundary(scope: Scope, averages: Averages) -> Branch | None:
    """Cut at a time where two zones meet, if the paths differ on it by more than a step.

    This goes before a branch on one job, since a job with the same data would just take its place.
    """
    spread = np.where(scope.low < scope.high, averages.boundary_spread, 0.0)
    spread[[START, SIZE]] = 0.0  # The paths price these edges exactly, unless they are loose.
    if not spread.max() > 1:
        return None
    boundary = int(spread.argmax())
    at = np.clip(averages.boundaries[boundary], scope.low[boundary], scope.high[boundary] - 1)
    return Branch(boundary, value=int(at))


def _branch_on_job(scope: Scope, averages: Averages) -> Branch | None:
    """Decide the role or the time that is most in doubt. Longer jobs count for more."""
    weight = np.sqrt(scope.longest / max(scope.longest.max(), 1))
    role_doubt = np.minimum(averages.roles, _other_roles(averages))
    role_scores = np.where(_undecided_roles(scope), role_doubt * weight[:, None], NOT_A_CHOICE)
    time_doubt = np.minimum(averages.time_spread / 2, MOST_TIME_SCORE)
    time_scores = np.where(scope.shortest < scope.longest, time_doubt * weight, NOT_A_CHOICE)
    if time_scores.max() > role_scores.max():
        job = int(time_scores.argmax())
        at = np.clip(averages.time[job], scope.shortest[job], scope.longest[job] - 1)
        return Branch(BY_TIME, job, int(at))
    return _best_role_branch(role_scores) if role_scores.max() > 0 else None


def _undecided_roles(scope: Scope) -> Mask:
    """Mark, by job and role, the roles that a job may take but does not have to."""
    allowed = scope.roles[:, None]
    undecided: Mask = ((allowed & ROLE_BITS) > 0) & (allowed != ROLE_BITS)
    return undecided


def _other_roles(averages: Averages) -> Floats:
    """Return, by job and role, the share of the paths in which the job takes another role."""
    shares: Floats = averages.roles.sum(axis=1, keepdims=True) - averages.roles + LEAST_ROLE_SCORE
    return shares


def _best_role_branch(scores: Floats) -> Branch:
    job, role = np.unravel_index(scores.argmax(), scores.shape)
    return Branch(BY_ROLE, int(job), int(ROLE_BITS[role]))
