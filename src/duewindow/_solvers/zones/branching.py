"""The exact step for times on a grid: branch and bound over the paths' Lagrangian bound.

It takes over the *core* of each case: the windows that the convex relaxation cannot rule out.
The branches and each leaf's duals are the proof.
"""

import copy
import heapq
import itertools
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from duewindow._solvers.shared.tree import Tree
from duewindow._solvers.zones.ascent import Ascent
from duewindow._solvers.zones.boxes import LEAF, BoxNode
from duewindow._solvers.zones.catalogue import ALL_ROLES, Catalogue
from duewindow._solvers.zones.forecast import WORK
from duewindow._solvers.zones.grid import Grid
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.model import BEFORE, LATE
from duewindow._solvers.zones.network import Scope
from duewindow._solvers.zones.path import EARLY_END, MARKS, SIZE
from duewindow._solvers.zones.subgradient import Averages
from duewindow._types import Floats

PATIENCE = 20  # of the ascent at the root, and half that below it
TIME_SCORE = 0.4  # at most, so that a role which half of the paths take (0.5) goes first
STAKE = 0.1  # A lump sum in doubt goes first if it makes up this share of the node's shortfall.
BY_ROLE, BY_TIME = len(MARKS), len(MARKS) + 1  # The other kinds of branch are the marks.

Branch = tuple[int, int, int]  # the kind, the job, and the role's bit or the highest value below


@dataclass(eq=False)
class Node(Tree):
    """A scope, with duals and perhaps two halves."""

    scope: Scope
    duals: Floats
    bound: float = -math.inf  # the best that holds here, perhaps from an ancestor
    proven: float = -math.inf  # what the duals give for this very scope
    branch: Branch = (LEAF, 0, 0)

    def split(self, branch: Branch) -> list[Self]:
        kind, job, value = branch
        below, above = (copy.deepcopy(self.scope) for _ in range(2))
        if kind == BY_ROLE:
            below.roles[job] &= value
            above.roles[job] &= ALL_ROLES - value
        elif kind == BY_TIME:
            below.longest[job], above.shortest[job] = value, value + 1
        else:
            below.high[kind], above.low[kind] = value, value + 1
        self.branch, self.halves = (
            branch,
            [type(self)(s, self.duals, self.bound) for s in (below, above)],
        )
        return self.halves

    def trim(self) -> None:
        """Undo each branch whose halves prove no more than their parent.

        A half cannot borrow its parent's duals as proof: once a chosen size is down to one value,
        the window need not close on a job's point, so the half has paths that the parent had not.
        """
        for node in reversed(list(self.walk())):
            below = min((half.proven for half in node.halves), default=-math.inf)
            if below > node.proven:
                node.proven = below
            else:
                node.branch, node.halves = (LEAF, 0, 0), []


def close_cores(
    incumbent: ZoneIncumbent, grid: Grid, roots: list[BoxNode], share: float
) -> tuple[float, dict[str, Floats]]:
    """Search each case's core with a share of the work. Return the bound, and its proof."""
    bound, cores, branches, duals = math.inf, [], [], []
    budget = WORK * incumbent.limits.effort * share
    for number, root in enumerate(roots):
        boxes = root.leaves()
        weak = [part for part in boxes if not incumbent.limits.closed(incumbent.cost, part.bound)]
        bound = min([bound, *(part.bound for part in boxes if part not in weak)])
        if not weak:
            continue
        ascent = Ascent(incumbent, Catalogue(root.case, grid), budget)
        top = _search(ascent, _core(grid, root, weak))
        budget -= ascent.work
        top.trim()
        exact = grid.rounded_up(top.proven)
        bound = min(bound, *(max(part.bound, exact) for part in weak))
        cores.append((number, *top.scope.low[:2], *top.scope.high[:2]))
        branches += [node.branch for node in top.walk()]
        duals += [leaf.duals for leaf in top.leaves()]
    parts = {
        "grid": (grid.unit, grid.cost_step),
        "cores": cores,
        "branches": branches,
        "duals": duals,
    }
    return bound, {key: np.array(values) for key, values in parts.items()}


def _core(grid: Grid, root: BoxNode, weak: list[BoxNode]) -> Scope:
    low, high = [], []
    for edge, given in enumerate(root.case.window):
        least = min(part.box.low[edge] for part in weak) / grid.unit
        most = max(part.box.high[edge] for part in weak) / grid.unit
        low.append(math.floor(least) if given is None else grid.capacity(given))
        high.append(min(math.ceil(most), grid.total) if given is None else grid.capacity(given))
    roles = np.full(grid.longest.size, ALL_ROLES, np.uint8)
    return Scope(
        roles,
        grid.shortest,
        grid.longest,
        np.array(low + [0] * 4),
        np.array(high + [grid.total] * 4),
    )


def _search(ascent: Ascent, scope: Scope) -> Node:
    """Always work on the node with the least bound."""
    incumbent, numbers = ascent.incumbent, itertools.count()
    top = Node(scope, ascent.catalogue.first_duals(ascent.gap))
    # A size of 0 lets a job cross both edges at once, so it is a node of its own.
    first = top.split((SIZE, 0, 0)) if scope.low[SIZE] == 0 < scope.high[SIZE] else [top]
    waiting = [(node.bound, next(numbers), node) for node in first]
    while waiting and waiting[0][0] < ascent.enough:
        if not (root := waiting[0][0] == -math.inf):
            ascent.note(waiting[0][0])
            if ascent.spent():
                incumbent.exhausted = True
                break
        node = heapq.heappop(waiting)[2]
        incumbent.limits.tell(incumbent.cost, max(node.bound, incumbent.bound))
        low, high = node.scope.low, node.scope.high
        nonconvex = [e for e in ascent.catalogue.case.nonconvex if low[e] < high[e]]
        patience = PATIENCE if root and not nonconvex else PATIENCE // 2
        node.proven, node.duals, averages = ascent.run(node.scope, node.duals, patience, root=root)
        node.bound = max(node.bound, node.proven)
        if node.bound < ascent.enough and (branch := _choose(ascent, node, averages, nonconvex)):
            for half in node.split(branch):
                heapq.heappush(waiting, (half.bound, next(numbers), half))
    return top


def _choose(ascent: Ascent, node: Node, averages: Averages, nonconvex: list[int]) -> Branch | None:
    """Branch on an edge that jobs pay for, or else on what the recent paths disagree on most."""
    scope = node.scope
    if nonconvex:
        edge = max(nonconvex, key=lambda edge: scope.high[edge] - scope.low[edge])
        low, width = scope.low[edge], scope.high[edge] - scope.low[edge]
        return edge, 0, low + int(np.clip(averages.marks[edge] - low, width / 4, width * 3 / 4))
    bits, roles = 1 << np.arange(averages.roles.shape[1]), averages.roles
    open_roles = (scope.roles[:, None] & bits > 0) & (scope.roles[:, None] != bits)
    elsewhere = roles.sum(axis=1, keepdims=True) - roles + 1e-3
    # Which jobs pay a lump sum is a knapsack problem, and no other branch settles it.
    c, stakes = ascent.catalogue.columns, np.zeros(roles.shape)
    stakes[:, BEFORE], stakes[:, LATE] = c.early_lump, c.late_lump
    stakes *= open_roles * np.minimum(roles, elsewhere - 1e-3)
    if stakes.max() > STAKE * (ascent.enough - node.bound):
        job, role = np.unravel_index(stakes.argmax(), stakes.shape)
        return BY_ROLE, int(job), int(bits[role])
    # If a branch bars one job from a role, a job with the same data just takes its place.
    # A branch on a mark holds for all jobs, so it comes first.
    moving = np.where(scope.low < scope.high, averages.mark_spread, 0.0)
    moving[:EARLY_END] = 0.0  # The window's own marks need no branch unless they are nonconvex.
    if moving.max() > 1:
        mark = int(moving.argmax())
        return mark, 0, int(np.clip(averages.marks[mark], scope.low[mark], scope.high[mark] - 1))
    weight = np.sqrt(scope.longest / max(scope.longest.max(), 1))
    member = np.where(open_roles, np.minimum(roles, elsewhere) * weight[:, None], -1.0)
    job, role = np.unravel_index(member.argmax(), member.shape)
    spread = np.where(
        scope.shortest < scope.longest,
        np.minimum(averages.time_spread / 2, TIME_SCORE) * weight,
        -1.0,
    )
    if spread.max() > member.max():
        j = int(spread.argmax())
        return BY_TIME, j, int(np.clip(averages.time[j], scope.shortest[j], scope.longest[j] - 1))
    return (BY_ROLE, int(job), int(bits[role])) if member.max() > 0 else None
