"""Branch and bound over a chosen start and size.

With the duals fixed, the bound is concave in the window's edges, so over a box it is least at a
corner. Boxes far from the best window may be wide, and those near it must be small.
"""

import heapq
import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np

from duewindow._solvers.shared.tree import Tree
from duewindow._solvers.zones.cases import Case
from duewindow._solvers.zones.descent import EDGES
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.relaxation import Box, Dual
from duewindow._types import Floats

LEAF = -1
WORK, WORK_A_JOB = 1e8, 70  # in jobs priced
SHRINK = 6  # A cut around the anchor lies this many times nearer to it than the box is wide.
NEAR = 0.3  # A box is tuned this far along from the side that faces the anchor.


@dataclass(eq=False)
class BoxNode(Tree):
    """A box, and either its bound or its two halves."""

    case: Case
    box: Box
    dual: Dual
    bound: float
    value: float | None = None  # the bound for the one window that its duals were tuned to
    cut: tuple[int, float] = (LEAF, 0.0)

    def split(self, edge: int, at: float) -> list[Self]:
        def moved(corner: tuple[float, float]) -> tuple[float, float]:
            return (corner[0], at) if edge else (at, corner[1])

        low, high = self.box
        boxes = Box(low, moved(high)), Box(moved(low), high)
        self.cut, self.halves = (
            (edge, at),
            [type(self)(self.case, b, self.dual, self.bound) for b in boxes],
        )
        return self.halves

    def holds_anchor(self) -> bool:
        (low, high), anchor = self.box, self.case.anchor.window
        return all(low[edge] <= anchor[edge] <= high[edge] for edge in self.case.nonconvex)


def bound_boxes(incumbent: ZoneIncumbent, cases: list[Case], unit: float) -> list[BoxNode]:
    """Split the weakest box until the bound is near the relaxation's optimum. Return the roots.

    On a grid with this ``unit``, also clear away the boxes that cannot hold a better plan, and
    leave those no wider than a unit to the exact step.
    """
    to_prune = unit > 0
    roots = [BoxNode(c, c.root, c.anchor.dual, c.anchor.bound, c.anchor.value) for c in cases]
    numbers, limits = itertools.count(), incumbent.limits
    waiting = [(node.bound, next(numbers), node) for node in roots if node.case.nonconvex]
    heapq.heapify(waiting)
    budget = (WORK + WORK_A_JOB * incumbent.model.n) * limits.effort
    budget += sum(case.work for case in cases)
    while waiting and not limits.out_of_time():
        best = min(case.anchor.value for case in cases)
        gap = max(incumbent.cost - best, 0.0)
        # A bound this far below the relaxation's value adds little to the gap that is there anyway.
        leeway = max(gap if to_prune else gap / 4, limits.gap * incumbent.cost / 2)
        # A box is done once it cannot hold a better plan, or else once it is within the leeway.
        cutoff = incumbent.cost * (1 - limits.gap / 2)
        goal = cutoff if to_prune else min(best, incumbent.cost) - leeway
        node = heapq.heappop(waiting)[2]
        if node.bound >= goal:
            break
        if sum(case.work for case in cases) > budget:
            incumbent.exhausted = True
            break
        limits.tell(incumbent.cost, node.bound)
        if node.value is None or node.value - node.bound > leeway:
            for part in _refine(node, goal, leeway, unit):
                heapq.heappush(waiting, (part.bound, next(numbers), part))
    return roots


def _refine(node: BoxNode, goal: float, leeway: float, unit: float) -> list[BoxNode]:
    """Give a node duals of its own, or else split it."""
    case, (low, high), anchor = node.case, node.box, node.case.anchor
    if node.value is None:
        if node.holds_anchor():
            dual, node.value = anchor.dual, anchor.value
            bound = case.read(dual, node.box)
        else:
            dual, _, node.value, bound, error = case.tune(_tuning_point(node), node.box, goal)
            if node.value + 4 * error < anchor.value - leeway:
                case.settle()
        if bound > node.bound:
            node.dual, node.bound = dual, bound
        return [node]
    edge = max(case.nonconvex, key=lambda edge: high[edge] - low[edge])
    width = high[edge] - low[edge]
    if width <= max(unit, 1e-9 * case.root.high[edge]):
        return []
    if not node.holds_anchor():
        return node.split(edge, _along(node, edge, 0.4))
    parts = []
    if (below := anchor.window[edge] - width / SHRINK) > low[edge]:
        outer, node = node.split(edge, below)
        parts.append(outer)
    if (above := anchor.window[edge] + width / SHRINK) < high[edge]:
        node, outer = node.split(edge, above)
        parts.append(outer)
    return [*parts, node]


def _along(node: BoxNode, edge: int, share: float) -> float:
    """Go a share of the way across the box, away from the anchor."""
    low, high, anchor = node.box.low[edge], node.box.high[edge], node.case.anchor.window[edge]
    if low <= anchor <= high:
        share = 0.5
    return low + (share if anchor <= high else 1 - share) * (high - low)


def _tuning_point(node: BoxNode) -> tuple[float, float]:
    start, size = (_along(node, edge, NEAR) for edge in EDGES)
    return start, size


def boxes_data(roots: list[BoxNode]) -> dict[str, Floats]:
    """Write the trees in preorder. A leaf holds the number of its duals."""
    duals: dict[int, tuple[int, Dual]] = {}
    rows = []
    for node in (node for root in roots for node in root.walk()):
        if node.halves:
            rows.append(node.cut)
        else:
            rows.append((LEAF, duals.setdefault(id(node.dual), (len(duals), node.dual))[0]))
    options = [root.case.relaxation.options for root in roots]
    return {
        "knots": np.concatenate([part.knots for part in options]),
        "knot_counts": np.concatenate([np.diff(part.offsets) for part in options]),
        "exemption": np.array(roots[0].case.relaxation.exemption),
        "boxes": np.array(rows),
        "curves": np.concatenate([dual.curves for _, dual in duals.values()]),
        "multipliers": np.array([(dual.start, dual.size) for _, dual in duals.values()]),
    }
