"""Extend the convex relaxation's bound to every window, by branch and bound over boxes.

A *box* is a range of starts and of sizes, which are the window's two *edges*. Boxes are needed only
for a chosen edge in which the relaxed cost is not convex. With the duals fixed, the bound is a sum
of minima of linear functions of the edges. So it is concave, and over a box it is least at a
corner. The least bound of any box then holds for all windows.

A *case* is one relaxation: for the plans that are done before the window, or for the others. To
*tune* a box is to solve its case for one window within it, which gives duals that suit that box.

The *anchor* is the best window that the relaxation has found. Boxes far from it may be wide, since
the cost there is far higher. Those near it must be small.
"""

import heapq
import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np

from duewindow._solvers.shared.tree import Tree
from duewindow._solvers.zones.cases import Case
from duewindow._solvers.zones.descent import EDGES, SIZE
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.relaxation import Box, Dual
from duewindow._solvers.zones.tuning import (
    BOX_WORK,
    BOX_WORK_A_JOB,
    CUT_POINT,
    ERROR_MARGIN,
    LEEWAY,
    NARROWEST_BOX,
    SHRINK,
    TUNING_POINT,
)
from duewindow._types import Floats

LEAF = -1  # In a certificate's tree, this stands in for the kind of a cut.


@dataclass(eq=False)
class BoxNode(Tree):
    """A box with the duals that bound it, and perhaps two halves."""

    case: Case
    box: Box
    dual: Dual
    bound: float
    value: float | None = None  # the bound at the window that it was tuned to; None until then
    cut: tuple[int, float] = (LEAF, 0.0)  # the edge and the value at which it is split

    def split(self, edge: int, at: float) -> list[Self]:
        """Make and return the lower and the upper half, which inherit the duals and the bound."""

        def moved(corner: tuple[float, float]) -> tuple[float, float]:
            start, size = corner
            return (start, at) if edge == SIZE else (at, size)

        low, high = self.box
        boxes = Box(low, moved(high)), Box(moved(low), high)
        self.cut = (edge, at)
        self.halves = [type(self)(self.case, box, self.dual, self.bound) for box in boxes]
        return self.halves

    def holds_anchor(self) -> bool:
        low, high = self.box
        anchor = self.case.anchor.window
        return all(low[edge] <= anchor[edge] <= high[edge] for edge in self.case.nonconvex)


def bound_boxes(incumbent: ZoneIncumbent, cases: list[Case], unit: float) -> list[BoxNode]:
    """Refine the weakest box until its bound is near the relaxation's optimum. Return the roots.

    ``unit`` is the step of the grid on which an exact step will follow, or 0. With a grid, this
    also rules out as many boxes as it can, and leaves those no wider than a step to that search.
    """
    limits = incumbent.limits
    has_grid = unit > 0
    roots = [BoxNode(c, c.root, c.anchor.dual, c.anchor.bound, c.anchor.value) for c in cases]
    tie_breaker = itertools.count()
    waiting = [(node.bound, next(tie_breaker), node) for node in roots if node.case.nonconvex]
    heapq.heapify(waiting)
    budget = (BOX_WORK + BOX_WORK_A_JOB * incumbent.model.n) * limits.effort
    budget += sum(case.work for case in cases)
    while waiting and not limits.out_of_time():
        optimum = min(case.anchor.value for case in cases)
        gap = max(incumbent.cost - optimum, 0.0)
        # A box whose bound is within the leeway of its own value would gain little from a split.
        # With a grid to follow, the aim is to rule boxes out. Otherwise it is only to come near the
        # relaxation's optimum, which no bound from boxes can pass.
        leeway = max(gap if has_grid else LEEWAY * gap, limits.gap * incumbent.cost / 2)
        goal = incumbent.cutoff if has_grid else min(optimum, incumbent.cost) - leeway
        _, _, node = heapq.heappop(waiting)
        if node.bound >= goal:
            break
        if sum(case.work for case in cases) > budget:
            break
        limits.tell(incumbent.cost, node.bound)
        parts = []
        if node.value is None:
            _tune(node, goal, leeway)
            parts = [node]
        elif node.value - node.bound > leeway:
            parts = _split(node, unit)
        for part in parts:
            heapq.heappush(waiting, (part.bound, next(tie_breaker), part))
    return roots


def _tune(node: BoxNode, goal: float, leeway: float) -> None:
    """Give a node a value, and duals of its own if they beat those that it inherited."""
    case, anchor = node.case, node.case.anchor
    if node.holds_anchor():
        node.value = anchor.value
        dual, bound = anchor.dual, case.bound_for(anchor.dual, node.box)
    else:
        start, size = (_along(node, edge, TUNING_POINT) for edge in EDGES)
        estimate = case.tune((start, size), node.box, goal)
        node.value = estimate.value
        dual, bound = estimate.dual, estimate.bound
        if estimate.value + ERROR_MARGIN * estimate.error < anchor.value - leeway:
            case.seek_better_anchor()  # The old one was only a local optimum.
    if bound > node.bound:
        node.dual, node.bound = dual, bound


def _split(node: BoxNode, unit: float) -> list[BoxNode]:
    """Cut a box's widest edge, on both sides of the anchor if it holds that. Return the leaves."""
    case = node.case
    low, high = node.box
    edge = max(case.nonconvex, key=lambda edge: high[edge] - low[edge])
    width = high[edge] - low[edge]
    if width <= max(unit, NARROWEST_BOX * case.root.high[edge]):
        return []
    if not node.holds_anchor():
        return node.split(edge, _along(node, edge, CUT_POINT))
    anchor = case.anchor.window[edge]
    parts = []
    if (below := anchor - width / SHRINK) > low[edge]:
        outer, node = node.split(edge, below)
        parts.append(outer)
    if (above := anchor + width / SHRINK) < high[edge]:
        node, outer = node.split(edge, above)
        parts.append(outer)
    return [*parts, node]


def _along(node: BoxNode, edge: int, share: float) -> float:
    """Go a share of the way across the box from the anchor's side, or halfway if it is within."""
    low, high = node.box.low[edge], node.box.high[edge]
    anchor = node.case.anchor.window[edge]
    if low <= anchor <= high:
        share = 0.5
    elif anchor > high:
        share = 1 - share
    return low + share * (high - low)


def boxes_data(roots: list[BoxNode]) -> dict[str, Floats]:
    """Return the certificate's arrays. Trees are in preorder, and a leaf names its duals."""
    numbers: dict[int, int] = {}  # by the identity of a set of duals, which leaves may share
    duals: list[Dual] = []
    rows = []
    for root in roots:
        for node in root.walk():
            if node.halves:
                rows.append(node.cut)
                continue
            if id(node.dual) not in numbers:
                numbers[id(node.dual)] = len(duals)
                duals.append(node.dual)
            rows.append((LEAF, numbers[id(node.dual)]))
    tables = [root.case.relaxation.options for root in roots]
    return {
        "knots": np.concatenate([options.knots for options in tables]),
        "knot_counts": np.concatenate([np.diff(options.offsets) for options in tables]),
        "exemption": np.array(roots[0].case.relaxation.exemption),
        "boxes": np.array(rows),
        "curves": np.concatenate([dual.curves for dual in duals]),
        "multipliers": np.array([(dual.start, dual.size) for dual in duals]),
    }
