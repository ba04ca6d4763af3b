"""Branch and bound over a chosen start and size.

With the duals fixed, the bound is concave in the window's edges, so over a box it is least at a
corner. Boxes far from the best window may be wide, and those near it must be small.
"""

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from duewindow._solvers.zones.cases import Case
from duewindow._solvers.zones.descent import EDGES
from duewindow._solvers.zones.relaxation import Box, Dual
from duewindow._solvers.zones.search import Search
from duewindow._types import Floats

LEAF = -1
WORK, WORK_A_JOB = 1e8, 70  # in jobs priced
SHRINK = 6  # A cut around the anchor lies this many times nearer to it than the box is wide.
NEAR = 0.3  # A box is tuned this far along from the side that faces the anchor.


@dataclass(eq=False)
class Cell:
    """A box, and either its bound or its two halves."""

    case: Case
    box: Box
    dual: Dual
    bound: float
    value: float | None = None  # the bound for the one window that its duals were tuned to
    cut: tuple[int, float] = (LEAF, 0.0)
    halves: list["Cell"] = field(default_factory=list)

    def walk(self) -> Iterator["Cell"]:
        yield self
        for half in self.halves:
            yield from half.walk()

    def leaves(self) -> list["Cell"]:
        return [cell for cell in self.walk() if not cell.halves]

    def split(self, edge: int, at: float) -> list["Cell"]:
        def moved(corner: tuple[float, float]) -> tuple[float, float]:
            return (corner[0], at) if edge else (at, corner[1])

        low, high = self.box
        boxes = Box(low, moved(high)), Box(moved(low), high)
        self.cut, self.halves = (
            (edge, at),
            [Cell(self.case, b, self.dual, self.bound) for b in boxes],
        )
        return self.halves

    def holds_anchor(self) -> bool:
        (low, high), anchor = self.box, self.case.anchor.window
        return all(low[edge] <= anchor[edge] <= high[edge] for edge in self.case.bent)


def bound_boxes(search: Search, cases: list[Case], *, to_prune: bool) -> list[Cell]:
    """Split the weakest box until the bound is near the relaxation's optimum. Return the roots.

    ``to_prune`` also clears away every box that cannot hold a better plan, for the exact step.
    """
    roots = [Cell(c, c.root, c.anchor.dual, c.anchor.bound, c.anchor.value) for c in cases]
    numbers, limits = itertools.count(), search.limits
    waiting = [(cell.bound, next(numbers), cell) for cell in roots if cell.case.bent]
    heapq.heapify(waiting)
    budget = (WORK + WORK_A_JOB * search.model.n) * limits.effort
    budget += sum(case.work for case in cases)
    while waiting and not limits.out_of_time():
        best = min(case.anchor.value for case in cases)
        gap = max(search.cost - best, 0.0)
        loss = max(gap if to_prune else gap / 4, limits.gap * search.cost / 2)
        goal = search.cost * (1 - limits.gap / 2) if to_prune else min(best, search.cost) - loss
        cell = heapq.heappop(waiting)[2]
        if cell.bound >= goal:
            break
        if sum(case.work for case in cases) > budget:
            search.exhausted = True
            break
        limits.tell(search.cost, cell.bound)
        if cell.value is None or cell.value - cell.bound > loss:
            for part in _refine(cell, goal, loss):
                heapq.heappush(waiting, (part.bound, next(numbers), part))
    return roots


def _refine(cell: Cell, goal: float, loss: float) -> list[Cell]:
    """Give a cell duals of its own, or else split it."""
    case, (low, high), anchor = cell.case, cell.box, cell.case.anchor
    if cell.value is None:
        if cell.holds_anchor():
            dual, cell.value = anchor.dual, anchor.value
            bound = case.read(dual, cell.box)
        else:
            dual, _, cell.value, bound, error = case.tune(_tuning_point(cell), cell.box, goal)
            if cell.value + 4 * error < anchor.value - loss:
                case.settle()
        if bound > cell.bound:
            cell.dual, cell.bound = dual, bound
        return [cell]
    edge = max(case.bent, key=lambda edge: high[edge] - low[edge])
    width = high[edge] - low[edge]
    if width <= 1e-9 * case.root.high[edge]:
        return []
    if not cell.holds_anchor():
        return cell.split(edge, _along(cell, edge, 0.4))
    parts = []
    if (below := anchor.window[edge] - width / SHRINK) > low[edge]:
        outer, cell = cell.split(edge, below)
        parts.append(outer)
    if (above := anchor.window[edge] + width / SHRINK) < high[edge]:
        cell, outer = cell.split(edge, above)
        parts.append(outer)
    return [*parts, cell]


def _along(cell: Cell, edge: int, share: float) -> float:
    """Go a share of the way across the box, away from the anchor."""
    low, high, anchor = cell.box.low[edge], cell.box.high[edge], cell.case.anchor.window[edge]
    if low <= anchor <= high:
        share = 0.5
    return low + (share if anchor <= high else 1 - share) * (high - low)


def _tuning_point(cell: Cell) -> tuple[float, float]:
    start, size = (_along(cell, edge, NEAR) for edge in EDGES)
    return start, size


def boxes_data(roots: list[Cell]) -> dict[str, Floats]:
    """Write the trees in preorder. A leaf holds the number of its duals."""
    duals: dict[int, tuple[int, Dual]] = {}
    rows = []
    for cell in (cell for root in roots for cell in root.walk()):
        if cell.halves:
            rows.append(cell.cut)
        else:
            rows.append((LEAF, duals.setdefault(id(cell.dual), (len(duals), cell.dual))[0]))
    options = [root.case.relaxation.options for root in roots]
    return {
        "knots": np.concatenate([part.knots for part in options]),
        "knot_counts": np.concatenate([np.diff(part.offsets) for part in options]),
        "boxes": np.array(rows),
        "curves": np.concatenate([dual.curves for _, dual in duals.values()]),
        "multipliers": np.array([(dual.start, dual.size) for _, dual in duals.values()]),
    }
